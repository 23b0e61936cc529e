import subprocess

from support.running import script


def benchmark(*words):
    command = [*script("benchmark"), *map(str, words)]
    return subprocess.run(command, capture_output=True, text=True, check=False)


def test_it_compares_the_methods_and_times_the_steps(shuttle):
    done = benchmark(shuttle.parent, "--seeds", 2, "--time-limit", -1, "--trips", 60)
    assert done.returncode == 0, done.stderr
    table = [line.strip("| ").split(" | ") for line in done.stdout.splitlines()]
    vehicles = {row[1]: row[2] for row in table if row[0] == "shuttle"}
    assert [vehicles[name] for name in ("input", "big-M", "search")] == ["4", "2", "2 2"]
    assert "highspy / search" in done.stdout
    assert [row[1] for row in table if row[0].endswith("trips")] == ["input", "search"]


def test_a_folder_without_datasets_is_named(tmp_path):
    done = benchmark(tmp_path)
    assert done.returncode == 2
    assert str(tmp_path) in done.stderr
