"""tim-vs-duties: cut the plan that is there into drivers' duties."""

import logging

from timvs.algorithms.joint.jobs import CuttingJob
from timvs.commands.console import Progress, say, say_written
from timvs.commands.duty_summary import say_duties
from timvs.commands.interruption import interruption
from timvs.commands.summary import readable
from timvs.dataset.duties import DUTY_KEYS, duties_content, duties_path, duty_statistics, work_of
from timvs.dataset.folder import Dataset
from timvs.dataset.inputs import Inputs
from timvs.dataset.stored_plan import read_plan
from timvs.lintim.statistics import render_statistics
from timvs.planning.duties import cut
from timvs.planning.supervision import Observer
from timvs.problem.plan_duties import date_counts
from timvs.settings.run import RunSettings
from timvs.support.files import check_writable, write_files

log = logging.getLogger(__name__)


def run(dataset: Dataset) -> None:
    inputs, settings, clock = Inputs(dataset), dataset.settings(RunSettings), dataset.clock()
    plan, statistics = read_plan(inputs), dataset.paths.default_statistic_file
    work = work_of(inputs, plan)
    if faults := plan.evaluation.faults:
        log.warning("The plan is cut as it is, though it is infeasible: %s.", faults[0])
    if settings.tim_vs_solver not in ("auto", "highs"):
        log.warning("Duties are cut with HiGHS, whatever tim_vs_solver names.")
    check_writable(paths := [duties_path(dataset), dataset.target(statistics)])

    problems, counts = [day.problem for day in work], date_counts(plan.instance)
    job = CuttingJob(problems, counts, clock, settings.tim_vs_seed, settings.cores)
    say(f"Cutting {sum(len(day.trips) for day in work):,} legs into duties")
    with interruption() as interrupted:
        with Progress() as progress:

            def show(total: float, bound: float) -> None:
                figures = f"cost {readable(total)}, bound {readable(bound)}"
                progress.show(f"{clock.elapsed:6.1f} s  {figures}")

            duties = cut(work, job, Observer(wants_to_stop=interrupted), show)
        figures = render_statistics(dataset.source(statistics), duty_statistics(duties), DUTY_KEYS)
        write_files(dict(zip(paths, (duties_content(plan.instance, duties), figures), strict=True)))
        say_duties(inputs, duties)
        if interrupted():
            say("Interrupted; these are the best duties so far.")
    say_written(paths)
