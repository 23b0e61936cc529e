"""The tutorial's commands give the answers that it quotes, and the manual's links all work."""

import re
import shlex
import shutil

import pytest

from support.running import rows
from support.shared import CHECKOUT
from timvs.commands.cli import main

PAGES = [CHECKOUT / "README.md", *sorted((CHECKOUT / "docs").glob("*.md"))]


def test_the_tutorial(tmp_path, monkeypatch, capsys):
    shutil.copytree(CHECKOUT / "datasets/feed", tmp_path / "datasets/feed")
    monkeypatch.chdir(tmp_path)
    text, said = (CHECKOUT / "docs/tutorial.md").read_text(encoding="utf-8"), ""
    for command, quote in re.findall(r"^    timvs (.*)|^> (.*)", text, re.MULTILINE):
        if command:
            assert main([*shlex.split(command), "tim_vs_threads=1"]) == 0
            said = capsys.readouterr().out
        assert quote in said
    front = [[row[0], row[1], row[7], row[8]] for row in rows(tmp_path / "plan/pareto/front.csv")]
    assert front == [re.findall(r"\d+", row) for row in re.findall(r"^\| \d.*", text, re.MULTILINE)]
    assert "duty" in (tmp_path / "plan/pareto/point-02/gtfs/schedule.csv").read_text()


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    links = re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8"))
    targets = [(page.parent / name if name else page, anchor) for name, anchor in links]
    assert not [path.name for path, _ in targets if not path.exists()]
    assert not [f"{path.name}#{at}" for path, at in targets if at and at not in anchors(path)]
