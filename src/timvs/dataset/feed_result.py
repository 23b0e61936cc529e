"""A plan of an imported feed as a feed again, with the list of the trips that move."""

import logging
import os
from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np

from timvs.dataset.feed import Feed, feed_copy
from timvs.dataset.folder import Dataset
from timvs.dataset.inputs import Inputs
from timvs.gtfs.archive import Archive
from timvs.gtfs.changes import render_changes
from timvs.gtfs.day import read_day
from timvs.gtfs.planned import PlannedFeed
from timvs.gtfs.record import REMAKE, digest_of
from timvs.lintim.schedule import numbered
from timvs.support.arrays import Ints
from timvs.support.errors import InputError, place
from timvs.support.files import check_writable, write_files

log = logging.getLogger(__name__)

PLANNED, CHANGES = "planned.zip", "changes.csv"


def result_paths(dataset: Dataset) -> tuple[Path, Path]:
    folder = dataset.target(dataset.paths.tim_vs_planned_feed_dir)
    return folder / PLANNED, folder / CHANGES


def feed_of(inputs: Inputs) -> Feed:
    if inputs.feed is None:
        raise InputError(
            f"{place(inputs.dataset.source(inputs.dataset.paths.tim_vs_import_file))} is missing, "
            "so this dataset is not made from a GTFS feed. Import one with tim-vs-from-gtfs."
        )
    return inputs.feed


def check_spares(feed: Path, paths: Iterable[Path]) -> None:
    for path in paths:
        if Path(os.path.realpath(path)).is_relative_to(feed):
            raise InputError(
                f"{place(path)} would be written, but the feed, {place(feed)}, must stay as it is. "
                "Move the feed, or write to another folder."
            )


def write_planned(
    feed: Feed, times: Ints, routes: Sequence[Ints], planned: Path, changes: Path | None = None
) -> None:
    renderers = {planned: planned_feed} | ({changes: changes_file} if changes else {})
    check_spares(Path(feed.record.sources["tim_vs_gtfs_feed"]), renderers)
    check_writable(renderers)
    write_files({path: render(feed, times, routes) for path, render in renderers.items()})


def changes_file(feed: Feed, times: Ints, routes: Sequence[Ints]) -> bytes:
    return render_changes(feed.record, feed.shifts(times), numbered(feed.trips, times, routes))


def planned_feed(feed: Feed, times: Ints, routes: Sequence[Ints]) -> bytes:
    """Each block has the number that its vehicle has in the schedule file."""
    path = feed_copy(feed.path)
    if not path.is_file() or digest_of(path.read_bytes()) != feed.record.feed_digest:
        raise InputError(
            f"{place(path)}, the import's copy of the feed, is missing or changed. {REMAKE}"
        )
    day = read_day(Archive.at(path), feed.date.toordinal(), all_columns=True)
    if not np.array_equal(day.trips.id, feed.trip_names):
        raise InputError(f"{place(feed.path)} is from another version of timvs. {REMAKE}")
    told = len(day.archive.warnings)  # by the import
    content = PlannedFeed(day, feed.shifts(times), numbered(feed.trips, times, routes)).zipped()
    for warning in day.archive.warnings[told:]:
        log.warning("%s", warning)
    return content
