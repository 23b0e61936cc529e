"""tim-vs-export: the instance as (IP1)."""

import logging

from timvs.commands.console import say, say_written
from timvs.dataset.folder import Dataset
from timvs.dataset.inputs import Inputs
from timvs.generic.encoding import GenericEncoding, check_size
from timvs.planning.dispatch import make_job
from timvs.planning.duties import refuse_duties
from timvs.planning.through_files import check_statable, export, result_paths, start_plan
from timvs.support.files import check_writable

log = logging.getLogger(__name__)


def run(dataset: Dataset) -> None:
    inputs = Inputs(dataset.changed(tim_vs_algorithm="generic"))
    inputs.refuse_several_dates("tim-vs-export", "Plan with tim-vs")
    refuse_duties(inputs, "tim-vs-export")
    check_statable(inputs.instance)
    check_size(inputs.instance)
    check_writable(result_paths(dataset))
    job = make_job(inputs, dataset.clock(), follows_goal=False)
    encoding = GenericEncoding(job.instance, start_plan(job))
    if (count := encoding.start.schedule.vehicles) > (fleet := job.instance.fleet).limit:
        log.warning("The start is infeasible: its %d vehicles exceed %s.", count, fleet.limit_name)
    paths, problem = export(dataset, encoding), encoding.problem
    say(f"(IP1) with {len(problem.c):,} whole and {len(problem.C):,} binary variables")
    say_written(paths)
