"""distances: the shortest driving times between all stops."""

from timvs.commands.console import say_written
from timvs.dataset.folder import Dataset
from timvs.dataset.inputs import Inputs
from timvs.lintim.ptn import render_distances
from timvs.support.files import write_files


def run(dataset: Dataset) -> None:
    inputs, path = Inputs(dataset), dataset.target(dataset.paths.default_vs_station_distances_file)
    write_files({path: render_distances(inputs.shortest_distances(inputs.stops["stop-id"]))})
    say_written([path])
