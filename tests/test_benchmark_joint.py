"""The benchmark's part on duties. Its runs are made in this process, which is far quicker."""

from pathlib import Path

from support.running import succeed
from support.shared import CHECKOUT
from test_benchmark import stand_in, write_feed
from timvs.lintim.statistics import read_statistics


def test_planning_together_saves_a_driver(tmp_path, monkeypatch, capsys):
    """A minute more between two trips of three hours is a break, which one driver needs."""
    monkeypatch.syspath_prepend(CHECKOUT / "scripts")
    from benchmarking import joint, runs

    def measure(program, folder, settings, output):
        target = Path(program[0]).stem.replace("_", "-")
        succeed(target, folder, **runs.overrides(settings), tim_vs_output_dir=output)
        return runs.Run(runs._figures(read_statistics(output / "statistic.sta")), "", {}, 0, 0)

    monkeypatch.setattr(joint, "measure", measure)
    for module in ("supervision", "duties"):
        monkeypatch.setattr(f"timvs.planning.{module}.findings", lambda run, job, *_: run(job))
    write_feed(feed := tmp_path / "long.zip", ["A 6:00 9:00", "B 9:29 12:29"])
    settings = ["tim_vs_threads=1", "tim_vs_time_limit=-1"]
    joint.compare_with_duties(
        {"long": feed}, settings, None, stand_in(tmp_path, feasible=1, cost=1)
    )

    rows = [line.strip("| ").split(" | ") for line in capsys.readouterr().out.splitlines()[-3:]]
    assert [row[1:5] for row in rows] == [
        ["operator's blocks", "1", "0", "2"],
        ["vehicles first", "1", "0", "2"],
        ["together", "1", "1", "1"],
    ]
    assert rows[-1][-1] == "checker.py: feasible, but cost 1"
