"""The solvers besides HiGHS that this machine has."""

import shutil
from importlib.util import find_spec

import pytest

SECOND = "scip_direct" if find_spec("pyscipopt") else "glpk" if shutil.which("glpsol") else None
second_solver = pytest.param(
    SECOND, marks=pytest.mark.skipif(not SECOND, reason="neither SCIP nor GLPK is installed")
)
