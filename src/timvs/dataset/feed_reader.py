"""Opening a dataset's import, whose settings a later step may not change."""

import os
from pathlib import Path

from timvs.dataset.feed import Feed, feed_copy
from timvs.dataset.folder import Dataset
from timvs.gtfs.record_file import REMAKE, parse_record
from timvs.lintim.text import reading
from timvs.settings.gtfs import FeedSettings
from timvs.support.errors import InputError, place

SOURCE_SETTINGS = ("tim_vs_gtfs_feed", "tim_vs_gtfs_empty_runs_file")


def read_feed(dataset: Dataset) -> Feed | None:
    """None for a dataset that is no import."""
    path = dataset.source(dataset.paths.tim_vs_import_file)
    if not os.path.exists(path):  # noqa: PTH110 (Path.exists raises on overlong names)
        _check_no_import_is_meant(dataset, path)
        return None
    distances = dataset.source(dataset.paths.default_vs_station_distances_file)
    with reading(path):
        feed = Feed(parse_record(path.read_bytes(), path), path, distances.exists())
    _check_settings(dataset, feed)
    return feed


def import_sources(dataset: Dataset) -> dict[str, Path]:
    """The files to import, by their settings. The command line's are first looked for in the
    working directory, and those of a .cnf file in the dataset.
    """
    settings, found = dataset.settings(FeedSettings), {}
    for key in SOURCE_SETTINGS:
        if name := getattr(settings, key):
            paths = [Path(os.path.realpath(home / name)) for home in (dataset.root, Path())]
            if key in map(str.lower, dataset.overrides):
                paths.reverse()
            found[key] = next(filter(os.path.exists, paths), paths[0])
    return found


def _check_settings(dataset: Dataset, feed: Feed) -> None:
    given, paths = dataset.settings(FeedSettings), import_sources(dataset)
    for key, text in feed.record.settings.items():
        if key not in dataset.config or (value := getattr(given, key)) == getattr(
            feed.settings, key
        ):
            continue
        is_open = value is None and key in ("tim_vs_gtfs_feed", "tim_vs_gtfs_date")
        is_same_file = key in paths and feed.record.sources.get(key) in (value, str(paths[key]))
        if not is_open and not is_same_file:
            entry = dataset.config[key]
            raise InputError(
                f"{entry.origin}: {key} is {entry.text or 'unset'}, but the feed was imported with "
                f"{text or 'none'}. It takes effect only at the import: run tim-vs-from-gtfs or "
                "tim-vs-gtfs with it, or leave it out."
            )


def _check_no_import_is_meant(dataset: Dataset, path: Path) -> None:
    if os.path.exists(feed_copy(path)):  # noqa: PTH110
        raise InputError(f"{place(path)} is missing, and with it the feed's rules. {REMAKE}")
    given, default = dataset.settings(FeedSettings).texts(), FeedSettings().texts()
    if keys := [key for key in given if given[key] != default[key]]:
        raise InputError(
            f"{dataset.config[keys[0]].origin}: {keys[0]} takes effect only at the import, and no "
            "feed has been imported here. Run tim-vs-from-gtfs first, or leave it out."
        )
