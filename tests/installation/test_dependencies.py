"""The lists of dependencies agree with each other and with the source."""

import ast
import runpy
import sys
import tomllib

import pytest
from packaging.requirements import Requirement

from support.shared import CHECKOUT

PROJECT = tomllib.loads((CHECKOUT / "pyproject.toml").read_text())["project"]
NEEDED = [Requirement(line) for line in PROJECT["dependencies"]]
ALLOWED = [*NEEDED, *map(Requirement, PROJECT["optional-dependencies"]["cluster"])]


def versions(pins, machine=None):
    pinned = (Requirement(pin) for pin in pins if "==" in pin)
    return {
        pin.name: str(pin.specifier).removeprefix("==")
        for pin in pinned
        if not pin.marker or pin.marker.evaluate(machine)
    }


def imports(path):
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.Import):
            yield from (alias.name.partition(".")[0] for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield node.module.partition(".")[0]


def test_the_source_imports_just_what_is_declared():
    used = {name for path in (CHECKOUT / "src").rglob("*.py") for name in imports(path)}
    used |= {"highspy"}  # through Pyomo
    used -= {"timvs", "markupsafe", *sys.stdlib_module_names}  # MarkupSafe is part of Jinja
    assert used == {requirement.name for requirement in ALLOWED}


def test_a_script_looks_for_all_that_is_needed():
    script = runpy.run_path(CHECKOUT / "scripts/environment.py")
    assert set(script["_NEEDED"]) == {requirement.name for requirement in NEEDED}


@pytest.mark.parametrize(
    "system", [("linux", "x86_64"), ("darwin", "arm64"), ("darwin", "x86_64"), ("win32", "AMD64")]
)
def test_the_tested_and_the_lowest_versions_are_allowed(system):
    machine = dict(zip(("sys_platform", "platform_machine"), system, strict=True))
    lines = [path.read_text() for path in CHECKOUT.glob("requirements*.txt")]
    tested = versions("\n".join(lines).splitlines(), machine)
    assert (tested["numba"] == "0.62.1") == (system == ("darwin", "x86_64"))
    lowest = versions(runpy.run_path(CHECKOUT / "scripts/lowest.py")["floors"](PROJECT))
    for requirement in ALLOWED:
        assert tested[requirement.name] in requirement.specifier
        assert lowest[requirement.name] in requirement.specifier
        assert f">={lowest[requirement.name]}" in str(requirement)
