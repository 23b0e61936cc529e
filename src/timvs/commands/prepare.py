"""tim-vs-prepare: from a line concept to trips."""

from timvs.commands import ean, rollout, timetable, trips
from timvs.dataset.folder import Dataset
from timvs.settings.periodic import PreparationSettings
from timvs.support.files import check_writable


def run(dataset: Dataset) -> None:
    prepare(dataset)


def prepare(dataset: Dataset, *, is_quick: bool = False) -> None:
    """What a later step would refuse is looked for first, so that no solving is lost."""
    clock = dataset.clock()
    dataset.settings(PreparationSettings)
    rollout.window_of(dataset)
    check_writable([*rollout.outputs(dataset), dataset.target(dataset.paths.default_trips_file)])

    ean.run(dataset)
    timetable.solve(dataset, clock, is_quick=is_quick)
    rollout.run(dataset)
    trips.run(dataset)
