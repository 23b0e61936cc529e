import base64
import os
import re
import shutil
import subprocess
import sys

import pytest

from support.pages import text_in
from support.quick_plan import write_quick_plan
from support.running import snapshot, succeed, timvs
from support.shared import CHECKOUT
from support.shuttle import FILES, TIMETABLE, change_cell, write_shuttle

NAME = "<script>x()</script> & $\\bad{$ 駅"
FIGURES = ("vehicle-days", "vehicles-in-use", "shifts", "travel-time", "objectives", "front")
# The quick plan has 8 trips of 540 s with 12.5 passengers and 540 s with 10.
OBJECTIVES = "1; 111840; 4; 400000; 0.1\n2; 97200; 2; 200000; 0.2\n"
FRONT = "1; 2; 200000; 97200; -13.1; optimal; point-01\n"


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    """The report of a point of the front."""
    shuttle = write_shuttle(tmp_path_factory.mktemp("report") / "<b>Süd")
    change_cell(shuttle / FILES["stops"], 2, 2, NAME)
    point = shuttle / "pareto" / "point-01"
    write_quick_plan(shuttle, point, delay=60)
    (point / "obj.res").write_text(OBJECTIVES)
    (point.parent / "front.csv").write_text(FRONT)
    assert succeed("tim-vs-report", shuttle, tim_vs_output_dir="pareto/point-01").err == ""
    return point / "report"


def text_of(page):
    return text_in(page.read_text())


def test_the_page_says_what_was_saved(report):
    text = text_of(report / "report.html")
    assert "2 vehicles instead of 4, with 13.1 % less travel time" in text
    assert "Cost 200,000 50.0 % less than 400,000" in text
    assert "Travel time (h) 27.0 13.1 % less than 31.1" in text
    assert "Idle time (h) 0.2" in text  # six gaps of two minutes
    assert f"1 {NAME} – Cliff 4 4 +1:00 +1:00 1:00 2:00" in text
    assert f"Shift (min) 1 8:11 {NAME} 8:29 Cliff +1:00 2 8:31 Cliff" in text
    assert "Vehicles 400,000 200,000 −200,000 In all 400,000 200,000 −200,000" in text
    assert "Point Vehicles Cost Travel time (h) 1 2 200,000 27.0" in text


def test_each_figure_is_there_for_papers_and_in_the_page(report):
    for name in FIGURES:
        assert (report / f"{name}.png").read_bytes().startswith(b"\x89PNG")
        assert (report / f"{name}.pdf").read_bytes().startswith(b"%PDF")
    addresses = re.findall(r'(?:src|href)="([^"]*)"', (report / "report.html").read_text())
    assert all(address.startswith("data:") for address in addresses)
    drawings = [base64.b64decode(address.partition(",")[2]).decode() for address in addresses]
    assert sum("<svg" in drawing for drawing in drawings) == len(FIGURES)
    assert any("&lt;script&gt;x()&lt;/script" in d and ">8:30<" in d for d in drawings)


@pytest.mark.skipif(
    not (shutil.which("chromium") and shutil.which("chromedriver")), reason="Chromium is absent"
)
def test_in_a_browser(report, tmp_path):
    webdriver = pytest.importorskip("selenium.webdriver")
    alone = shutil.copy(report / "report.html", tmp_path)
    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium")
    for flag in (
        *("--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"),
        *("--disable-background-networking", "--disable-component-update"),
        *(["--no-sandbox"] if os.geteuid() == 0 else []),
    ):
        options.add_argument(flag)
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    with webdriver.Chrome(
        options, webdriver.ChromeService(shutil.which("chromedriver"))
    ) as browser:

        def ask(expression):
            return browser.execute_script(f"return {expression}")

        browser.set_window_size(1280, 800)
        browser.get(f"file://{alone}")
        assert browser.title.startswith("<b>Süd")
        assert ask("[...document.images].map(i => i.naturalWidth > 0)") == [True] * len(FIGURES)
        assert ask("document.scripts.length + performance.getEntriesByType('resource').length") == 0
        assert ask("headlines.getBoundingClientRect().bottom < innerHeight")
        assert NAME in browser.find_element("id", "lines").text
        assert "8:29" not in browser.find_element("id", "vehicles").text
        browser.find_element("tag name", "summary").click()
        assert "8:29" in browser.find_element("id", "vehicles").text
        for width in (1280, 500):
            browser.set_window_size(width, 800)
            assert ask("document.documentElement.scrollWidth <= innerWidth")
        assert browser.get_log("browser") == []


def test_an_infeasible_plan_is_shown_as_such_and_without_another_runs_figures(shuttle):
    write_quick_plan(shuttle, shuttle)
    change_cell(shuttle / TIMETABLE, 3, 1, 29401)
    for name, text in (("statistic/obj.res", OBJECTIVES), ("report/objectives.png", "old")):
        (shuttle / name).parent.mkdir()
        (shuttle / name).write_text(text)
    assert "infeasible" in succeed("tim-vs-report", shuttle).err
    text = text_of(shuttle / "report" / "report.html")
    assert "This plan is infeasible" in text
    assert "objectives over the run" not in text
    assert not (shuttle / "report" / "objectives.png").exists()


def test_without_a_plan_the_message_names_the_target(shuttle):
    before = snapshot(shuttle)
    run = timvs("tim-vs-report", shuttle)
    assert run.status == 2
    assert "Make it with tim-vs." in run.err
    assert snapshot(shuttle) == before


def test_no_solver_is_imported(shuttle):
    write_quick_plan(shuttle, shuttle)
    code = (
        "import sys; from timvs.commands.cli import main\n"
        "assert main(['tim-vs-apply']) == main(['tim-vs-restore']) == 0\n"
        "assert 'matplotlib' not in sys.modules\n"
        "assert main(['tim-vs-report']) == 0\n"
        "assert not {'pyomo', 'highspy', 'distributed'} & sys.modules.keys()"
    )
    environment = os.environ | {"PYTHONPATH": str(CHECKOUT / "src")}
    done = subprocess.run(
        [sys.executable, "-c", code], cwd=shuttle, env=environment, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
