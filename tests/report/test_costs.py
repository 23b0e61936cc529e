import pytest

from support.fleets import FLEETS, TWO_FLEETS, VEHICLE_FLEETS, write_plan_with_fleets
from support.pages import comparison_of, page_text
from support.quick_plan import write_quick_plan
from timvs.report.costs import cost_parts
from timvs.report.gantt import plot_day

PRICES = {"tim_vs_waiting_cost": 0.5, "tim_vs_line_change_cost": 7, "tim_vs_shift_cost": 3}


def test_the_parts_of_the_cost(shuttle):
    """Two vehicles change line in six gaps of 120 s. One has 1,080 s from and to the depot."""
    write_quick_plan(shuttle, shuttle, delay=60)
    comparison = comparison_of(shuttle, vs_depot_index=1, **PRICES)
    parts = cost_parts(comparison)
    assert {part.label: part.after for part in parts} == {
        "Vehicles": 200_000,
        "Depot runs": 2 * 1080,
        "Waiting": 6 * 120 * 0.5,
        "Changes of line": 6 * 7,
        "Moving trips": 8 * 60 * 3,
    }
    assert sum(part.after for part in parts) == comparison.result.figures.cost
    assert sum(part.before for part in parts) == pytest.approx(comparison.input.figures.cost)


def test_vehicles_by_fleet_and_depot(shuttle):
    """The input needs four. Fleet 7 has one for 1,000, and the others cost 300 + 1,080 each."""
    (shuttle / FLEETS).write_text(TWO_FLEETS)
    write_plan_with_fleets(shuttle)
    comparison = comparison_of(shuttle)
    text = page_text(comparison)
    assert "7 Alder Quay all lines 1,000 1 1 1 4 0.0 20 Mühlenweg 1, 2 300 5 3 1 4 0.3" in text
    assert "Vehicles 1,900 1,300 −600 Depot runs 3,240 1,080 −2,160" in text
    assert "2 fleet 20, on 2, 1" in text

    axes = plot_day(comparison.result, comparison)
    assert [label.get_text() for label in axes.texts] == ["fleet 7 · 1", "fleet 20 · 2"]
    runs = axes.collections[3].get_paths()[0].vertices[:, 0].reshape(-1, 5)[:, :2].tolist()
    assert runs == [[29400 - 540, 29400], [34080, 34080 + 540]]


def test_a_plan_whose_vehicles_have_no_fleets(shuttle):
    (shuttle / FLEETS).write_text(TWO_FLEETS)
    write_plan_with_fleets(shuttle)
    (shuttle / VEHICLE_FLEETS).write_text("1; 7\n2; 99\n")
    text = page_text(comparison_of(shuttle))
    assert "This plan is infeasible" in text
    assert "Fleets and depots" not in text
