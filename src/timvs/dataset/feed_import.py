"""From a GTFS feed to a dataset."""

import logging
from dataclasses import replace
from pathlib import Path

from timvs.dataset.feed import Feed, feed_copy
from timvs.dataset.feed_reader import import_sources
from timvs.dataset.feed_result import check_spares, result_paths
from timvs.dataset.feed_tables import lintim_tables
from timvs.dataset.folder import CONFIG_FILE, Dataset
from timvs.dataset.originals import Originals
from timvs.dataset.outputs import output_paths
from timvs.gtfs.archive import FeedArchive
from timvs.gtfs.day_reader import read_day
from timvs.gtfs.record import Record
from timvs.gtfs.record_file import digest_of, render_record
from timvs.lintim.config import read_config, render_config
from timvs.lintim.statistics import read_statistics, render_statistics
from timvs.lintim.text import encoding_of, reading
from timvs.settings.catalogue import PLAN_SECTIONS, by_key
from timvs.settings.gtfs import FeedSettings
from timvs.settings.section import Entry
from timvs.support.errors import InputError, place
from timvs.support.files import write_files, writing
from timvs.support.locks import locked

log = logging.getLogger(__name__)

FEED_DEFAULTS = {
    "tim_vs_shift_step": "60",
    "tim_vs_keep_window": "false",
    "tim_vs_shift_cost": "2",
    "tim_vs_line_change_cost": "300",
    # A service day may last longer than the default, and a feed has no limit on a vehicle's wait.
    "vs_max_distance": "100000000",
}
_SIGNS_OF_A_DATASET = (
    *("default_stops_file", "default_edges_file", "default_lines_file", "default_od_file"),
    *("default_events_periodic_file", "default_events_expanded_file"),
    *("default_activities_expanded_file", "default_trips_file"),
    *("default_timetable_file", "default_vehicle_schedule_file"),
)
_MADE_FROM_AN_IMPORT = (
    *("default_timetable_file", "default_vehicle_schedule_file", "tim_vs_vehicle_fleets_file"),
    *("tim_vs_objectives_file", "tim_vs_settings_file", "default_timetable_expanded_file"),
    *("default_vs_station_distances_file", "default_compatibilities_file", "tim_vs_duties_file"),
)


def import_feed(dataset: Dataset) -> tuple[Feed, list[Path]]:
    """Write the dataset, and return the paths. A feed that is refused changes nothing."""
    for section in PLAN_SECTIONS:
        dataset.settings(section)
    settings, named = dataset.settings(FeedSettings), import_sources(dataset)
    if "tim_vs_gtfs_feed" not in named:
        raise InputError("no feed is named. Set tim_vs_gtfs_feed to its zip file or folder.")
    _check_is_no_other_dataset(dataset)
    archive, path = (
        FeedArchive.at(named["tim_vs_gtfs_feed"]),
        dataset.target(dataset.paths.tim_vs_import_file),
    )
    service = read_day(archive, settings.tim_vs_gtfs_date)
    copy = archive.zipped()
    feed = Feed(Record.of(service, settings, named, digest_of(copy)), path)

    # The record comes first: it is what tells an import, even half a one, from another dataset.
    files = {path: render_record(feed.record), feed_copy(path): copy}
    for name, table in lintim_tables(feed, dataset.paths).items():
        files[dataset.target(name)] = "".join(table).encode()
    config = _config_file(dataset)
    later = (
        *output_paths(dataset),
        *result_paths(dataset),
        dataset.target(dataset.paths.tim_vs_report_dir),
    )
    check_spares(archive.path, [*files, *config, *later])
    with writing(dataset.root):
        dataset.root.mkdir(parents=True, exist_ok=True)
    with locked(dataset.root):
        is_new = not all(p.is_file() and p.read_bytes() == content for p, content in files.items())
        write_files(files | config)
        if is_new:
            _remove_what_is_stale(dataset)
    for warning in archive.warnings:
        log.warning("%s", warning)
    return feed, [*config, *files]


def with_feed_defaults(dataset: Dataset) -> Dataset:
    """The dataset as the import leaves it, with the clock still running."""
    origin = place(dataset.root / CONFIG_FILE)
    defaults = {key: Entry(key, text, origin) for key, text in FEED_DEFAULTS.items()}
    return replace(dataset, config={**defaults, **dataset.config})


def _check_is_no_other_dataset(dataset: Dataset) -> None:
    record = dataset.source(dataset.paths.tim_vs_import_file)
    if record.exists() or feed_copy(record).exists():
        return
    for setting in _SIGNS_OF_A_DATASET:
        if (path := dataset.source(getattr(dataset.paths, setting))).exists():
            raise InputError(
                f"{place(path)} belongs to a dataset that no import has made, and so is not "
                "replaced. Import into another folder, with -C."
            )


def _config_file(dataset: Dataset) -> dict[Path, bytes]:
    """Config.cnf is the user's, so it only gains the settings that it lacks."""
    path = dataset.root / CONFIG_FILE
    if not path.exists():
        return {path: render_config(FEED_DEFAULTS).encode()}
    present = by_key(read_config(path))
    lines = [f"{key}; {text}\n" for key, text in FEED_DEFAULTS.items() if key not in present]
    with reading(path):
        addition = "".join(["\n", *lines]).encode(encoding_of(path))
        return {path: path.read_bytes() + addition} if lines else {}


def _remove_what_is_stale(dataset: Dataset) -> None:
    """These name the trips and stops of the earlier import by number."""
    paths = dataset.paths
    stale = [dataset.target(getattr(paths, setting)) for setting in _MADE_FROM_AN_IMPORT]
    for path in [*stale, dataset.target(paths.tim_vs_pareto_dir) / "front.csv"]:
        with writing(path):
            path.unlink(missing_ok=True)
    if (path := dataset.target(paths.default_statistic_file)).exists():
        ours = tuple(key for key in read_statistics(path) if key.startswith("tim_vs_"))
        write_files({path: render_statistics(path, {}, ours)})
    if dataset.output_dir is None:
        Originals(dataset.root, {}).discard()
