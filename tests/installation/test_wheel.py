"""The wheel, installed without a network beside the dependencies that the tests have."""

import os
import subprocess
import sys
import sysconfig

from support.running import statistics
from support.shared import CHECKOUT
from timvs.commands.targets import TARGETS
from timvs.version import __version__


def run(*command, folder):
    environment = {"PATH": os.environ["PATH"]}
    done = subprocess.run(
        command, cwd=folder, env=environment, capture_output=True, text=True, check=False
    )
    assert done.returncode == 0, done.stderr
    return done.stdout.strip()


def test_the_installed_command_has_its_targets_presets_and_fragment(tmp_path, shuttle):
    prefix = tmp_path / "an environment"
    python, timvs = prefix / "bin/python", prefix / "bin/timvs"
    run(sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path, folder=CHECKOUT)
    run(sys.executable, "-m", "venv", "--without-pip", prefix, folder=tmp_path)
    install = "install", "--no-deps", "--no-index", "--no-compile", *tmp_path.glob("*.whl")
    run(sys.executable, "-m", "pip", "--python", python, *install, folder=tmp_path)
    (packages,) = prefix.glob("lib/*/site-packages")
    (packages / "dependencies.pth").write_text(sysconfig.get_path("purelib"))

    assert run(timvs, "--version", folder=tmp_path) == f"timvs {__version__}"
    usage = run(timvs, "--help", folder=tmp_path)
    assert all(f"  {name} " in usage for name in TARGETS)
    sources = (p for p in (CHECKOUT / "src/timvs").rglob("*.*") if "__pycache__" not in p.parts)
    assert all((packages / path.relative_to(CHECKOUT / "src")).exists() for path in sources)
    fragment = run(timvs, "--make-fragment", folder=tmp_path)
    assert fragment.startswith(str(packages.resolve()))
    run("make", "-f", fragment, "tim-vs", "tim_vs_preset=thesis", folder=shuttle)
    assert statistics(shuttle)["tim_vs_input_cost"] == str(4 * 1000 + 4 * 1080)
