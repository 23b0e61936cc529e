from test_benchmark import cells, stand_in, table, write_feed


def test_planning_together_saves_a_driver(tmp_path):
    """A minute more between two trips of three hours is a break, which one driver needs."""
    write_feed(tmp_path / "long.zip", ["A 6:00 9:00", "B 9:29 12:29"])
    checker = "--duty-checker", stand_in(tmp_path, feasible=True, cost=1)
    rows = table(tmp_path, "tim_vs_threads=1", "--parts", "joint", *checker)
    assert [cells(row, "Plan", "Duties", "Moved trips") for row in rows] == [
        ["operator's blocks", "2", "0"],
        ["vehicles first", "2", "0"],
        ["together", "1", "1"],
    ]
    assert rows[-1]["Checkers"] == "checker.py: feasible, but cost 1"
