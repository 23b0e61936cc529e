import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linprog

from timvs.problem.constraints import Constraints, Reason
from timvs.problem.cycles import timetable_or_cycle

EVENTS = 5
event = st.integers(0, EVENTS - 1)
activities = st.lists(st.tuples(event, event, st.integers(0, 6), st.integers(0, 9)), min_size=1)


def is_feasible(rows):
    spans = np.eye(EVENTS)[rows.head] - np.eye(EVENTS)[rows.tail]
    limits = np.append(rows.upper, -rows.lower)
    return linprog(np.zeros(EVENTS), np.vstack([spans, -spans]), limits).success


@given(activities)
def test_there_is_a_timetable_or_a_cycle_that_cannot_hold(table):
    tail, head, lower, room = np.array(table).T
    rows = Constraints.of(Reason.ACTIVITY, tail, head, lower, lower + room)
    found = timetable_or_cycle(rows, np.zeros(EVENTS, dtype=np.int64))
    if is_feasible(rows):
        assert not rows.broken_by(found).any()
    else:
        assert not is_feasible(found)
        assert set(np.bincount(np.append(found.tail, found.head))) <= {0, 2}
