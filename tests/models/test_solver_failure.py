"""A run whose solver fails, with a program in GLPK's place that only knows its version."""

import os
import subprocess

from support.running import script, statistics

BROKEN = """#!/bin/sh
[ "$1" = --version ] && echo "GLPSOL--GLPK LP/MIP Solver 5.0" && exit 0
exit 3
"""


def test_the_best_plan_so_far_is_written(shuttle, tmp_path):
    program = tmp_path / "glpsol"
    program.write_text(BROKEN)
    program.chmod(0o755)
    done = subprocess.run(
        [*script("tim-vs"), "tim_vs_solver=glpk", "tim_vs_algorithm=exact", "tim_vs_threads=1"],
        cwd=shuttle,
        env=os.environ | {"PATH": f"{tmp_path}{os.pathsep}{os.environ['PATH']}"},
        capture_output=True,
        text=True,
        check=False,
    )
    assert done.returncode == 0, done.stderr
    assert done.stderr.startswith("Warning: the solver glpk failed")
    assert "Traceback" not in done.stdout + done.stderr
    figures = statistics(shuttle)
    assert (figures["tim_vs_vehicles"], figures["tim_vs_status"]) == ("4", "feasible")
