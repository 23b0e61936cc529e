import json
import subprocess
import sys

import numpy as np
import pytest

from support.journeys import Travels, travels
from support.shared import LINTIM, SHARED, needs_shared
from support.solving import tune
from timvs.dataset.folder import Dataset
from timvs.dataset.inputs import Inputs
from timvs.dataset.journeys import read_meter
from timvs.kernels.tuning import TUNING


def test_even_gaps_make_the_shortest_wait():
    """Three departures 10 s apart, and a drive of 4 s. Wishes come from 0 to 40 s, and wait 5 s
    on average. Gaps of 13 and 7 s add (13² + 7² − 2 × 10²) / 2 / 40 s to that.
    """
    case = Travels([[0, 1], [2, 3], [4, 5]], [1, 2] * 3, [10, 14, 20, 24, 30, 34], {(1, 2): 3})
    assert case.meter.input_time == 9
    assert case.meter.time(np.array([10, 14, 23, 27, 30, 34])) == pytest.approx(9 + 9 / 40)


@pytest.mark.parametrize("most_plain_work", [np.inf, 0], ids=["plain", "compiled"])
@pytest.mark.parametrize("widths", [(1, 1), (3, 3), (8, 32)])
def test_every_pair_has_the_time_of_brute_force(monkeypatch, most_plain_work, widths):
    tune(monkeypatch, TUNING, most_plain_work=most_plain_work)
    tune(monkeypatch, TUNING, table_widths=widths)
    served = 0
    for case, times in map(travels, range(100)):
        if not (before := case.by_pair(case.times)):
            assert case.meter is None
            continue
        served += 1
        rows = case.meter.compare(times)
        pairs = list(zip(rows.origin.tolist(), rows.destination.tolist(), strict=True))
        assert dict(zip(pairs, rows.before, strict=True)) == pytest.approx(before)
        assert dict(zip(pairs, rows.after, strict=True)) == pytest.approx(case.by_pair(times))
        assert case.meter.time(times) == pytest.approx(case.journey_time(times))
        share = sum(case.demand[pair] for pair in before) / sum(case.demand.values())
        assert case.meter.share_served == pytest.approx(share)
    assert served > 70


def test_compiling_changes_no_digit(monkeypatch):
    cases = [(case.meter, times) for case, times in map(travels, range(30)) if case.meter]
    figures = []
    for most_plain_work in (np.inf, 0):
        tune(monkeypatch, TUNING, most_plain_work=most_plain_work)
        figures.append([meter.time(times) for meter, times in cases])
    assert figures[0] == figures[1]


@needs_shared
@pytest.mark.parametrize(("name", "jitter"), [("toy", 2000), ("grid", 0), ("athens", 0)])
def test_it_agrees_with_the_checker(tmp_path, name, jitter):
    """With jitter, drives run backwards, as they may in a plan that is evaluated."""
    inputs, rng = Inputs(Dataset.open(LINTIM / name, {})), np.random.default_rng(0)
    events, trips = inputs.network.events, inputs.trips
    times = events.times + rng.integers(jitter + 1, size=len(events))
    times += np.sin(events.times / 900).round().astype(int) * 20
    times[trips.first_event] -= rng.integers(200, size=len(trips))
    rows = (f"{event}; {time}\n" for event, time in zip(events.ids, times, strict=True))
    (tmp_path / "Timetable.tim").write_text("".join(rows))
    words = [SHARED / "check_journeys.py", LINTIM / name, f"tim_vs_output_dir={tmp_path}"]
    expected = json.loads(subprocess.check_output([sys.executable, *words]))
    meter = read_meter(inputs)
    assert meter.input_time == pytest.approx(expected["input_journey_time"], rel=1e-12)
    assert meter.time(times) == pytest.approx(expected["journey_time"], rel=1e-12)
    assert meter.share_served == pytest.approx(expected["share_served"])


def spread_out(seed):
    """A network without ties, in which a move of a second makes and breaks no change."""
    case, times = travels(seed)
    jitter = np.arange(len(times)) ** 2 * 7
    given, times = 100_000 * np.array(case.times) + jitter, 100_000 * times + 3 * jitter + 5
    return Travels(
        case.runs, case.stops, given.tolist(), case.demand, 100_003, 50_001, 10**6
    ), times


def test_the_gradient_is_that_of_brute_force():
    slopes = []
    for case, times in map(spread_out, range(25)):
        if case.meter is not None:
            moves = np.eye(len(times), dtype=np.int64)
            rises = [case.journey_time(times + m) - case.journey_time(times - m) for m in moves]
            gradient = case.meter.sensitivity(times, 0).gradient
            assert gradient == pytest.approx(np.array(rises) / 2, abs=1e-6)
            slopes += gradient.tolist()
    assert np.count_nonzero(slopes) > 50


def test_gaps_have_the_curvature_of_the_wait():
    case = Travels([[0, 1], [2, 3], [4, 5]], [1, 2] * 3, [10, 14, 20, 24, 30, 34], {(1, 2): 3})
    gaps = case.meter.sensitivity(np.array(case.times), 0).gaps
    moves = np.array([2, 2, -3, -3, 1, 1, 0])
    rise = case.journey_time(case.times + moves[:-1]) - case.journey_time(case.times)
    assert gaps.weight @ (moves[gaps.head] - moves[gaps.tail]) ** 2 == pytest.approx(rise)


@pytest.mark.parametrize("late", [0, 1], ids=["made", "missed"])
def test_a_change_weighs_what_hangs_on_it(late):
    """The feeder arrives at 19 s, just in time for the departure at 20 s. The next is at 25 s."""
    times = np.array([10, 19, 20, 30, 25, 35])
    case = Travels([[0, 1], [2, 3], [4, 5]], [1, 2, 2, 3, 2, 3], times.tolist(), {(1, 3): 1})
    loss = case.journey_time(np.add(times, [0, 1, 0, 0, 0, 0])) - case.journey_time(times)
    times[1] += late
    changes = case.meter.sensitivity(times, 2).changes
    assert (changes.tail.tolist(), changes.head.tolist()) == ([1], [2])
    assert changes.weight[0] == pytest.approx(loss) == 2.5
