"""compatibilities: the links that a vehicle may make between trips."""

from timvs.commands.console import say_written
from timvs.dataset.folder import Dataset
from timvs.dataset.inputs import Inputs
from timvs.lintim.compatibilities import render_compatibilities
from timvs.support import limits
from timvs.support.errors import InputError
from timvs.support.files import write_files


def run(dataset: Dataset) -> None:
    inputs, path = Inputs(dataset), dataset.target(dataset.paths.default_compatibilities_file)
    inputs.refuse_several_dates("The target compatibilities", "Plan without it")
    rule = inputs.distance_links(inputs.trips)
    if (count := rule.count()) > limits.LINKS:
        raise InputError(
            f"the {len(inputs.trips):,} trips have {count:,} links, over the limit of "
            f"{limits.LINKS:,} for a file. tim-vs does not need one; or set "
            "tim_vs_all_compatibilities=false."
        )
    write_files({path: render_compatibilities(inputs.network, rule)})
    say_written([path])
