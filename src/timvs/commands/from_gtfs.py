"""tim-vs-from-gtfs: a dataset of a GTFS feed."""

from timvs.commands.console import say, say_written
from timvs.commands.feed_words import describe_import, notes_on_import
from timvs.dataset.feed_import import import_feed
from timvs.dataset.folder import Dataset


def run(dataset: Dataset) -> None:
    feed, written = import_feed(dataset)
    say("\n".join([describe_import(feed), *notes_on_import(feed)]))
    say_written(written)
