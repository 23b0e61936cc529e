"""The set-up of a checkout's environment, with a stand-in for its dependencies."""

import os
import shutil
import signal
import subprocess
import sys
import time
import zipfile

import pytest

from support.shared import CHECKOUT

SETTING_UP = "Setting up the Python environment"


@pytest.fixture
def checkout(tmp_path):
    folder = tmp_path / "my checkout"
    (folder / "scripts").mkdir(parents=True)
    shutil.copy(CHECKOUT / "scripts/environment.py", folder / "scripts")
    (folder / "pyproject.toml").touch()
    require(folder, 1)
    return folder


def require(checkout, version):
    name = f"standin-{version}"
    with zipfile.ZipFile(checkout / f"{name}-py3-none-any.whl", "w") as wheel:
        wheel.writestr("standin.py", f"print({version})")
        for file, text in {
            "METADATA": f"Metadata-Version: 2.1\nName: standin\nVersion: {version}\n",
            "WHEEL": "Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n",
            "RECORD": "",
        }.items():
            wheel.writestr(f"{name}.dist-info/{file}", text)
    (checkout / "requirements.txt").write_text(f"--no-index\n./{name}-py3-none-any.whl\n")


def start(checkout):
    return subprocess.Popen(
        [sys.executable, "scripts/environment.py", "-c", "import standin"],
        cwd=checkout,
        env={key: value for key, value in os.environ.items() if key != "PYTHONPATH"},
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
    )


def finish(process):
    """What the stand-in printed, and whether the environment was set up first."""
    out, err = process.communicate()
    assert process.returncode == 0, err
    return out.strip(), SETTING_UP in err


def test_set_up_survives_a_kill_and_a_race_and_follows_the_dependencies(checkout):
    with start(checkout) as killed:
        while killed.poll() is None and not (checkout / ".venv/bin/python").exists():
            time.sleep(0.01)
        os.killpg(killed.pid, signal.SIGKILL)
    both = [start(checkout), start(checkout)]
    assert sorted(map(finish, both)) == [("1", False), ("1", True)]
    assert finish(start(checkout)) == ("1", False)
    require(checkout, 2)
    assert finish(start(checkout)) == ("2", True)

    compiler = checkout / "src/timvs/kernels/compiled.py"
    compiler.parent.mkdir(parents=True)
    for version in "ab":
        compiler.write_text(f"open('log', 'a').write('{version}')")
        os.utime(compiler, (ord(version), ord(version)))
        assert [finish(start(checkout)) for _ in range(2)] == [("2", False)] * 2
    assert (checkout / "log").read_text() == "ab", "compiled once after each change"


def test_a_failed_set_up_is_a_message(checkout):
    (checkout / ".venv").write_text("a file in the folder's place")
    process = start(checkout)
    assert "could not be set up" in process.communicate()[1]
    assert process.returncode == 2
