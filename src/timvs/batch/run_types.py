"""The two types of run that a batch can make and a results file can hold."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from timvs.dataset.folder import Dataset
from timvs.dataset.inputs import Inputs
from timvs.dataset.outputs import outcome_files, output_paths, saved_settings
from timvs.dataset.periodic_instance import read_periodic_instance
from timvs.dataset.periodic_plan import (
    PERIODIC_KEYS,
    input_timetable_file,
    periodic_output_paths,
    write_periodic_outcome,
)
from timvs.dataset.periodic_runs import (
    PERIODIC_SECTIONS,
    periodic_input_files,
    periodic_settings,
    wants_periodic,
)
from timvs.dataset.sources import input_files
from timvs.planning import dispatch
from timvs.planning.periodic import solve_periodic_plan
from timvs.planning.supervision import Observer
from timvs.settings.catalogue import SAVED_SECTIONS
from timvs.settings.section import SettingsSection
from timvs.support.files import write_files


@dataclass(frozen=True)
class RunType:
    """What a run reads, does and writes.

    `originals` has the input files whose content is to be taken from elsewhere, or not at all.
    `further_keys` are the statistics that its rows have beside those of tim-vs.
    """

    sections: Sequence[type[SettingsSection]]
    settings: Callable[[Dataset], Mapping[str, str]]
    input_files: Callable[[Dataset], dict[str, Path]]
    output_paths: Callable[[Dataset], Sequence[Path]]
    plan_and_write: Callable[[Dataset], None]
    originals: Callable[[Dataset], Mapping[str, Path | None]] = lambda dataset: {}
    further_keys: Sequence[str] = ()


def _plan_rolled_out(dataset: Dataset) -> None:
    inputs = Inputs(dataset)
    write_files(outcome_files(inputs, dispatch.solve(inputs, dataset.clock(), Observer())))


def _plan_periodic(dataset: Dataset) -> None:
    instance = read_periodic_instance(dataset)
    outcome = solve_periodic_plan(dataset, instance, dataset.clock(), Observer())
    write_periodic_outcome(dataset, outcome)


ROLLED_OUT = RunType(SAVED_SECTIONS, saved_settings, input_files, output_paths, _plan_rolled_out)
PERIODIC = RunType(
    (*SAVED_SECTIONS, *PERIODIC_SECTIONS),
    *(periodic_settings, periodic_input_files, periodic_output_paths, _plan_periodic),
    originals=lambda dataset: {"default_timetable_periodic_file": input_timetable_file(dataset)},
    further_keys=PERIODIC_KEYS,
)


def run_type(dataset: Dataset) -> RunType:
    return PERIODIC if wants_periodic(dataset) else ROLLED_OUT
