"""Sets of rules, rides and relief points, and the legs of a plan."""

import numpy as np
import pytest

from gtfs.feeds import feed_of, imported, inputs_of
from support.duty_days import RELIEF_POINTS, RIDES, inputs_in, write_day, write_table
from timvs import InputError
from timvs.algorithms.baseline import input_plan
from timvs.dataset.duty_inputs import DutyInputs
from timvs.dataset.duty_rules import read_duty_rules, rule_texts, rules_of, shipped_rule_sets
from timvs.problem.duty_rules import DutyRules
from timvs.settings.section import Entry

TRIPS = [(1, 1, 21600, 2, 25200), (1, 3, 27000, 4, 30600)]


@pytest.fixture
def day(tmp_path):
    return write_day(tmp_path / "day", TRIPS)


def rules_in(folder, **settings):
    return read_duty_rules(inputs_in(folder, **settings).dataset)


def problem_of(inputs):
    return DutyInputs(inputs).days(inputs.instance)[0].work_of(input_plan(inputs.instance)).problem


def test_the_defaults_are_the_same_everywhere(day):
    assert rules_in(day) == rules_in(day, tim_vs_duty_rules="Default") == DutyRules()


@pytest.mark.parametrize("name", shipped_rule_sets())
def test_each_set_names_its_source_and_reads_back(day, name):
    text, rules = shipped_rule_sets()[name].read_text(), rules_in(day, tim_vs_duty_rules=name)
    assert all(words in text for words in ("Source:", "Left out:", "no statement of the law"))
    assert rules_of({k: Entry(k, v, "") for k, v in rule_texts(rules).items()}) == rules


def test_a_single_setting_overrides_the_set(day):
    rules = rules_in(day, tim_vs_duty_rules="eu", tim_vs_duty_max_stint=15000)
    assert (rules.max_stint, rules.stint_breaks) == (15000, ((2700,), (900, 1800)))
    (day / "own.cnf").write_text("Our agreement\nmax_work; 30000\ntim_vs_duty_rests; 100:5, 200:9")
    rules = rules_in(day, tim_vs_duty_rules="own.cnf", tim_vs_duty_stint_breaks="[60,30+30]")
    assert (rules.max_work, rules.rests) == (30000, ((100, 5), (200, 9)))
    assert rules.stint_breaks == ((60,), (30, 30))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("cost; 1\nleast_rest; 2000", r"line 2: .*least_rest = 2000 contradicts .*\(the default\)"),
        ("max_spread; 30000\nmax_work; 40000", r"line 2: .*max_work = 40000 contra.*line 1"),
        ("split; 1800", "line 1: .*every long rest is a split"),
        ("sign_on; 36000", "line 1: .*leaves no time to drive"),
        ("rests; 100:60000", "line 1: .*fills the whole duty"),
        ("cost; 1\nmax_wrok; 1", "line 2: max_wrok is no rule.*tim_vs_duty_max_work"),
        ("vs_model; TTVS1", "line 1: vs_model is no rule"),
        ("rests; 100", "line 1: rests cannot be '100'"),
        ("stint_breaks; 60+", "line 1: stint_breaks cannot be"),
        ("paid_cost; -1", "line 1: paid_cost cannot be"),
        ("tim_vs_duty_max_work 100", "line 1: .* has no value"),
        ("# nothing", "the file has no rules"),
    ],
)
def test_a_faulty_set_gets_file_line_and_cause(day, text, message):
    (day / "own.cnf").write_text(text)
    with pytest.raises(InputError, match=f"own.cnf.*{message}"):
        rules_in(day, tim_vs_duty_rules="own.cnf")


def test_a_rule_never_passes_for_a_title_in_silence(day, caplog):
    (day / "own.cnf").write_text("max work; 30000\ncost; 5")
    assert rules_in(day, tim_vs_duty_rules="own.cnf") == DutyRules(cost=5)
    assert "own.cnf, line 1 is no rule" in caplog.text


def test_one_limit_may_be_lowered_alone_but_a_set_must_exist(day):
    assert rules_in(day, tim_vs_duty_max_spread=20000).max_spread == 20000
    with pytest.raises(InputError, match=r"cannot be 'uk'.*default, eu, gb"):
        rules_in(day, tim_vs_duty_rules="uk")


@pytest.mark.parametrize(
    ("name", "rows", "message"),
    [
        (RIDES, [(1, 2, 60), (1, 7, 60)], "line 2: to-stop '7' is not in Stop.giv"),
        (RIDES, [(1, 2, 60), (2, 1, 60), (1, 2, 70)], "line 3: the ride is also in line 1"),
        (RIDES, [(1, 2, -2)], "line 1: seconds"),
        (RELIEF_POINTS, [(1, 0, 0), ("x", 0, 0)], "line 2: stop 'x' is not in Stop.giv"),
        (RELIEF_POINTS, [(1, 0, 0), (1, 5, 5)], "line 2: the stop is also in line 1"),
    ],
)
def test_a_faulty_row_gets_file_line_and_cause(day, name, rows, message):
    write_table(day / name, rows)
    with pytest.raises(InputError, match=f"{name.split('/')[1]}, {message}"):
        problem_of(inputs_in(day))


def test_a_named_file_must_exist(day):
    with pytest.raises(InputError, match=r"Walks.giv is missing"):
        problem_of(inputs_in(day, tim_vs_rides_file="Walks.giv"))


def test_a_leg_includes_its_empty_runs(day):
    write_table(day / RIDES, [(1, 2, 77), (2, 1, -1), (9, 1, 5)])
    problem = problem_of(inputs_in(day, vs_depot_index=2))
    legs = problem.legs
    assert (legs.start.tolist(), legs.end.tolist()) == ([21360, 27000], [25440, 31080])
    assert (legs.source.tolist(), legs.target.tolist()) == ([2, 3], [3, 2])
    rides = problem.rides.between(np.array([1, 2, 1]), np.array([2, 1, 3]))
    assert rides.tolist() == [77, np.inf, 480]


def test_a_depot_beside_its_stop_is_a_place_of_its_own(day):
    write_table(day / "basis/Depot.giv", [(5, 1, 1, -1)])
    problem = problem_of(inputs_in(day, gen_vehicle_speed=36))
    assert (problem.legs.start[0], problem.legs.end[1]) == (21600 - 100, 30600 + 720 + 100)
    assert (problem.legs.source[0], problem.legs.target[1]) == (-5, -5)
    assert problem.rides.between(np.array([-5]), np.array([2])).tolist() == [340]


def test_a_feed_names_stops_and_stations_by_its_ids(tmp_path):
    feed = feed_of("a r 1 A@8:00 B@8:30", "b r 1 B@8:20 A2@9:00", "c t 2 C@8:00 D@8:30")
    feed["stops"].append({**feed["stops"][0], "stop_id": "S", "location_type": "1"})
    feed["stops"][0]["parent_station"] = feed["stops"][1]["parent_station"] = "S"
    number = imported(tmp_path, feed).feed.stop_ids.number
    write_table(tmp_path / "plan" / RELIEF_POINTS, [("A2", 1, 2), ("S", 3, 4)])
    write_table(tmp_path / "plan" / RIDES, [("S", "D", 55)])
    inputs = inputs_of(tmp_path / "plan")
    problem = problem_of(inputs)
    points = dict(zip(problem.relief_points.stop, problem.relief_points.sign_on, strict=True))
    assert (points[number("A")], points[number("A2")]) == (3, 1)
    stops = np.array([number(name) for name in ("A", "A2", "C")])
    assert problem.rides.between(stops, np.full(3, number("D"))).tolist() == [55, 55, 360]
    assert len(set(problem.legs.base)) == 2
    assert DutyInputs(inputs).operator_plan().schedule.vehicles == 3  # block 1 overlaps itself
