"""tim-vs-gtfs: from a GTFS feed to the planned one, with its report."""

from timvs.commands import from_gtfs, tim_vs, to_gtfs
from timvs.dataset.feed_import import with_feed_defaults
from timvs.dataset.feed_result import result_paths
from timvs.dataset.folder import Dataset
from timvs.support.files import check_writable


def run(dataset: Dataset) -> None:
    """All steps share one dataset, and so the time limit runs from the start of the import."""
    from_gtfs.run(dataset)
    dataset = with_feed_defaults(dataset)
    check_writable(result_paths(dataset))
    tim_vs.run(dataset)
    result = to_gtfs.export(dataset)

    from timvs.commands import report  # only now: matplotlib would take time from the search

    report.run(dataset)
    to_gtfs.say_answer(result)
