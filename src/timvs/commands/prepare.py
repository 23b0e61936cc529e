"""tim-vs-prepare: from a line concept to trips."""

from timvs.commands import ean, rollout, timetable, trips
from timvs.dataset.folder import Dataset
from timvs.dataset.periodic_inputs import PeriodicInputs
from timvs.settings.periodic import PreparationSettings
from timvs.support.errors import InputError
from timvs.support.files import check_writable


def run(dataset: Dataset) -> None:
    prepare(dataset)


def prepare(dataset: Dataset, *, is_quick: bool = False, afresh: bool = False) -> None:
    """What a later step would refuse is looked for first, so that no solving is lost."""
    clock = dataset.clock()
    if dataset.settings(PreparationSettings).rollout_for_nonperiodic_timetabling:
        raise InputError(
            f"{dataset.config['rollout_for_nonperiodic_timetabling'].origin}: with "
            "rollout_for_nonperiodic_timetabling, the rollout does not write the files that trips "
            "are made from. Set it to false, or run the steps one by one."
        )
    rollout.window_of(dataset)
    check_writable([*rollout.outputs(dataset), dataset.target(dataset.paths.default_trips_file)])

    inputs = PeriodicInputs(dataset)
    ean.build(inputs)
    timetable.solve(inputs, clock, is_quick=is_quick, afresh=afresh)
    rollout.expand(inputs)
    trips.run(dataset)
