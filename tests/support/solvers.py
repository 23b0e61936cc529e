"""The solvers besides HiGHS that this machine has."""

import shutil

import pytest

SECOND = "glpk" if shutil.which("glpsol") else None
second_solver = pytest.param(
    SECOND, marks=pytest.mark.skipif(not SECOND, reason="no second solver is installed")
)
