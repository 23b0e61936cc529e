"""distances: the shortest driving times between all stops."""

from timvs.commands.console import say_written
from timvs.dataset.folder import Dataset
from timvs.dataset.infrastructure import Infrastructure
from timvs.lintim.ptn import render_distances
from timvs.support.files import write_files


def run(dataset: Dataset) -> None:
    infrastructure, path = (
        Infrastructure(dataset),
        dataset.target(dataset.paths.default_vs_station_distances_file),
    )
    write_files(
        {path: render_distances(infrastructure.over_edges(infrastructure.stops["stop-id"]))}
    )
    say_written([path])
