"""A batch that an earlier release began counts that release's runs as done.

Commit a3faa34 wrote `released/second-batch` in the released shuttle, with the settings of SECOND.
"""

import shutil

import pytest

from support.running import succeed
from support.shared import CHECKOUT

RELEASED = CHECKOUT / "tests/released"
COMMON = {"tim_vs_threads": 1, "tim_vs_algorithm": "alternate"}
FIRST = COMMON | {"tim_vs_sweep": "tim_vs_start=IS1,IS2"}
SECOND = COMMON | {"tim_vs_sweep": "tim_vs_shift_step=60"}


@pytest.mark.parametrize(
    ("batch", "settings"), [("shuttle/batch", FIRST), ("second-batch", SECOND)]
)
def test_old_runs_are_done_unless_a_later_setting_changes_the_plan(tmp_path, batch, settings):
    folder = shutil.copytree(RELEASED / "shuttle", tmp_path / "shuttle")
    shutil.rmtree(folder / "batch")
    shutil.copytree(RELEASED / batch, folder / "batch")
    assert "of which 0 are to do" in succeed("tim-vs-batch", folder, **settings).out
    priced = succeed("tim-vs-batch", folder, **settings, tim_vs_running_cost=1)
    assert "of which 0 are to do" not in priced.out
