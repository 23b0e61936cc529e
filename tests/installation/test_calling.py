"""The ways of calling a target from a checkout."""

import os
import shutil
import subprocess
import sys

import pytest

from support.running import make, rows, script
from support.shared import CHECKOUT
from timvs.commands.cli import main
from timvs.commands.targets import TARGETS

ODD = """a b; "c" 'd' $HOME $(e) `f` #g=h*"""
DISTANCES = "Station_Distances.vs"


@pytest.fixture
def fragment(tmp_path):
    """The make fragment of a checkout whose path has spaces."""
    checkout = tmp_path / "my check out"
    for name in ("config", "scripts"):
        shutil.copytree(CHECKOUT / name, checkout / name)
    (checkout / "src").symlink_to(CHECKOUT / "src")
    return str(checkout / "config/tim-vs.mk")


def test_every_way_passes_a_value_as_typed(shuttle, fragment):
    escaped = fragment.replace(" ", "\\ ")
    (shuttle / "Makefile").write_text(f"include {escaped}\n")
    words = [f"tim_vs_output_dir={ODD}{way}" for way in range(4)]
    assert make(shuttle, "distances", words[0]).status == 0
    assert make(shuttle, "-f", fragment, "distances", words[1]).status == 0
    subprocess.run([*script("distances"), shuttle / "basis/Config.cnf", words[2]], check=True)
    assert main(["distances", words[3], "-C", str(shuttle)]) == 0
    assert [len(rows(shuttle / f"{ODD}{way}" / DISTANCES)) for way in range(4)] == [9] * 4


@pytest.mark.parametrize("first", [True, False])
def test_the_fragment_leaves_lintims_makefile_alone(shuttle, first):
    include = f"include {CHECKOUT}/config/tim-vs.mk\n"
    own = "SRC_DIR := src\nall:\n\t@echo $(SRC_DIR)\nean clean vs-add ro-rollout:\n\t@echo $@\n"
    (shuttle / "Makefile").write_text(include + own if first else own + include)
    assert make(shuttle, "-s") == (0, "src\n", "")
    assert make(shuttle, "-s", "ean", "clean") == (0, "ean\nclean\n", "")


def test_every_target_has_its_script_and_its_rule(tmp_path):
    run = make(tmp_path, "-n", "-f", CHECKOUT / "config/tim-vs.mk", *TARGETS)
    assert run.out.count("run-target.sh") == len(TARGETS)
    for target in TARGETS:
        with open(script(target)[1]) as file:  # noqa: PTH123
            assert f'launch("{target}")' in file.read()


def test_make_reports_a_failure_and_ignores_the_environment(shuttle, fragment, monkeypatch):
    monkeypatch.setenv("tim_vs_max_shift", "nonsense")
    assert make(shuttle, "-f", fragment, "tim-vs-trips").status == 0
    run = make(shuttle, "-f", fragment, "tim-vs-trips", "DM_latest_time=late")
    assert run.status != 0
    assert "DM_latest_time cannot be 'late'" in run.err


@pytest.mark.parametrize("words", [["nonesuch"], [], ["distances", "stray"], ["distances", "=1"]])
def test_bad_usage_has_status_2(shuttle, words):
    command = [sys.executable, "-m", "timvs", "-C", shuttle, *words]
    done = subprocess.run(
        command, cwd=CHECKOUT / "src", capture_output=True, text=True, check=False
    )
    assert done.returncode == 2
    assert "Traceback" not in done.stderr


def test_targets_that_need_no_solver_import_none(shuttle):
    assert main(["tim-vs", "-C", str(shuttle), "tim_vs_algorithm=sequential"]) == 0
    program = (
        "import sys; from timvs.commands.cli import main\n"
        "assert not any(main([target]) for target in sys.argv[1:])\n"
        "assert not {'pyomo', 'highspy', 'matplotlib'} & sys.modules.keys()"
    )
    targets = "tim-vs-help distances compatibilities tim-vs-trips tim-vs-evaluate tim-vs-export"
    environment = os.environ | {"PYTHONPATH": str(CHECKOUT / "src")}
    command = [sys.executable, "-c", program, *targets.split()]
    assert subprocess.run(command, cwd=shuttle, env=environment, check=False).returncode == 0
