"""The results for the shared feeds, as the validators and the checkers judge them."""

import pytest

from gtfs.feeds import check_dates, inputs_of
from gtfs.plans import store_plan
from gtfs.validators import errors, faults_of_results, new_errors
from support.running import succeed
from support.shared import SHARED, needs_shared
from timvs.dataset.feed_findings import Findings
from timvs.dataset.feed_result import result_paths, write_results
from timvs.dataset.stored_plan import read_plan

pytestmark = needs_shared

FEEDS = SHARED / "gtfs"
SMALL = ("amazon", "island", "redding")
LARGE = ("atb-nord", "cdmx", "hart", "nyc-subway", "umich", "vilnius")


def results(source, folder, dates):
    """The best schedule after every trip has moved by a minute, which breaks no guard."""
    succeed("tim-vs-from-gtfs", folder, tim_vs_gtfs_feed=source, tim_vs_gtfs_date=dates)
    inputs = inputs_of(folder)
    store_plan(inputs, dict.fromkeys(inputs.feed.trip_names, 60))
    findings, paths = Findings(inputs, read_plan(inputs)), result_paths(inputs.dataset)
    assert not findings.stored.evaluation.faults
    write_results(inputs.feed, findings.operations, paths)
    return paths


@pytest.mark.parametrize("dates", ["", "all"], ids=["one day", "all"])
@pytest.mark.parametrize(
    "name", [*SMALL, *(pytest.param(name, marks=pytest.mark.large_feed) for name in LARGE)]
)
def test_a_real_feed_stays_valid(name, dates, tmp_path):
    source = FEEDS / f"{name}.zip"
    assert not new_errors(source, results(source, tmp_path, dates).planned)


def test_the_checker_accepts_the_blocks_of_several_dates(tmp_path):
    """The operator's own blocks overlap, and those of the plan do not."""
    dates = "20081020..20081102"
    paths = results(source := FEEDS / "island.zip", tmp_path, dates)
    assert check_dates(source, paths.planned.parent, tim_vs_gtfs_date=dates)["faults"] == []
    assert errors(source)
    assert not errors(paths.planned)
    assert not faults_of_results(source, paths)
