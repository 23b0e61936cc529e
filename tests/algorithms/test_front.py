"""The driver of a front, with a sweep that only notes what it is asked."""

import pytest

from timvs.algorithms.front import prove_points, search_points
from timvs.support.clock import Clock


class Noting:
    def __init__(self, provable="abc"):
        self.limits, self.provable = {}, provable

    def ends(self):
        return "xy"

    def inner_points(self):
        return zip("abc", (3, 2, 1), strict=True)

    unproven_points = inner_points

    def search(self, point, clock):
        self.limits[point] = clock.limit
        yield

    def prove(self, point, clock):
        return point in self.provable

    def front(self):
        return "".join(self.limits)

    def final_front(self, *, is_complete):
        return is_complete


def test_the_ends_come_first_and_unused_time_goes_to_the_later_points():
    first, *_, last = search_points(sweep := Noting(), Clock(1.2e6))
    assert (first, last) == ("", "xyabc")
    assert list(sweep.limits.values()) == pytest.approx([3e5, 3e5, 4e5, 6e5, 1.2e6], rel=1e-3)


def test_without_time_the_inner_points_are_left_out():
    assert [*search_points(Noting(), Clock(0))][-1] == "xy"


@pytest.mark.parametrize(
    ("provable", "limit", "is_complete"),
    [("abc", None, True), ("ac", None, False), ("abc", 0, False)],
)
def test_a_front_is_complete_only_if_every_point_is_proven(provable, limit, is_complete):
    assert [*prove_points(Noting(provable), Clock(limit))][-1] is is_complete
