"""tim-vs-experiments: the experiments of §3.4.5, as a batch with figures and findings."""

import logging

from timvs.batch.findings import Finding, findings
from timvs.batch.runs import Batch, Run
from timvs.batch.sheet import Row, render_sheet
from timvs.commands.console import say, say_written
from timvs.dataset.folder import Dataset
from timvs.dataset.inputs import Inputs
from timvs.dataset.outputs import INPUT_KEYS
from timvs.lintim import layouts
from timvs.lintim.figures import read_figures
from timvs.problem.plan import Figures
from timvs.problem.trials import Setup, Trial, Trials, setups
from timvs.report.experiments import experiment_files
from timvs.settings.run import RunSettings
from timvs.support.errors import InputError, NoPlanError, place
from timvs.support.files import write_files
from timvs.support.notation import format_value, parse_integer, parse_number

log = logging.getLogger(__name__)

FOLDER = "experiments"
_VERDICTS = {True: "yes", False: "no", None: "open"}


def run(dataset: Dataset) -> None:
    base, design = _as_in_the_thesis(dataset), setups()
    batch = Batch.open(base, FOLDER)
    runs = batch.runs([(base.changed(**_settings(setup)), _words(setup)) for setup in design])
    trials = Trials(list(map(_trial, design, runs, batch.complete(runs, say))))
    found = findings(trials)
    table = batch.folder / "findings.csv"
    figures = {batch.folder / name: image for name, image in experiment_files(trials).items()}
    write_files({**figures, table: render_sheet(list(map(_row, found)))})
    for finding in found:
        say(f"{finding.number:3}{_VERDICTS[finding.holds]:5}{finding.claim} ({finding.evidence})")
    say_written([batch.results.path, table])
    say(f"The counterparts of Figures 3.9 to 3.20 are in {place(batch.folder)}, as PNG and PDF.")


def _as_in_the_thesis(dataset: Dataset) -> Dataset:
    """Unless there is a preset: the thesis's, but with the dataset's solver and a usable depot."""
    settings = dataset.settings(RunSettings)
    if settings.tim_vs_preset:
        return dataset
    own = {"tim_vs_solver": settings.tim_vs_solver, "tim_vs_preset": "thesis"}
    overrides = {key.lower(): text for key, text in dataset.overrides.items()} | own
    thesis = Dataset.open(dataset.root, overrides)
    try:
        Inputs(thesis).instance  # noqa: B018 (reading it is the check)
    except InputError as error:
        if "vs_depot_index" in overrides or "vs_depot_index" not in str(error):
            raise
        log.warning("Stop 1 cannot be the depot here, as it is in the thesis, so there is none.")
        return thesis.changed(vs_depot_index="-1")
    return thesis


def _settings(setup: Setup) -> dict[str, str]:
    return {
        "tim_vs_algorithm": "alternate",
        "tim_vs_model": setup.model,
        "tim_vs_start": setup.start,
        "tim_vs_all_compatibilities": format_value(setup.all_links),
        "tim_vs_given_compatibilities": "false",
        "tim_vs_seed": str(setup.seed),
        "tim_vs_threads": "1",
    }


def _words(setup: Setup) -> list[str]:
    return [setup.model, "all" if setup.all_links else "one-stop", setup.start, str(setup.seed)]


def _trial(setup: Setup, run: Run, row: Row) -> Trial:
    if not run.has_plan:
        raise NoPlanError(
            f"the figures need all runs, and {run.folder.name} failed: {row['reason']}"
        )
    steps = run.dataset.target(run.dataset.paths.tim_vs_objectives_file)
    travel_time, vehicles, cost = (run.statistics.get(key) for key in INPUT_KEYS)
    classical = None
    if travel_time and vehicles and cost:
        classical = Figures(parse_number(travel_time), parse_integer(vehicles), parse_number(cost))
    return Trial(setup, read_figures(steps, layouts.OBJECTIVES), classical)


def _row(finding: Finding) -> Row:
    return {
        "finding": finding.number,
        "claim": finding.claim,
        "holds": _VERDICTS[finding.holds],
        "evidence": finding.evidence,
    }
