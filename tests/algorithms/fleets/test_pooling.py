from dataclasses import replace

import pytest

from support.solving import best_and_bound
from support.tiny_fleets import rigid
from timvs.algorithms.bounds import Bounds
from timvs.algorithms.fleets.quest import Quest
from timvs.problem.guards import Guards
from timvs.support.errors import NoPlanError

pytestmark = pytest.mark.usefixtures("brief_search")

# One cheap vehicle, and any number at ten times its price.
FLEETS = ((100, 1, [0] * 3, (1, 2)), (1000, 9, [0] * 3, (1, 2)))


def pooled_search(seed, **goal):
    case = replace(rigid(seed), fleets=FLEETS, guards=Guards(max_shift=0), counts_vehicles=False)
    quest = Quest(job := case.job(**goal))
    return case, quest, best_and_bound(quest.search_pooled(job.clock), job)[1]


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("goal", [{}, {"weight": 2}])
def test_a_few_cheap_vehicles_do_not_lower_the_bound(seed, goal):
    case, quest, bound = pooled_search(seed, **goal)
    untolled = Bounds(quest.descent.pooled, quest.lead.plan.times).first(quest.job.goal)
    assert untolled < bound == pytest.approx(case.optimum(**goal)[0])


def test_a_budget_is_held_against_the_cost_without_tolls():
    [least, _] = pooled_search(0)[0].optimum()
    assert pooled_search(0, budget=least)[1].has_plan
    with pytest.raises(NoPlanError, match="exists within tim_vs_budget = 900"):
        pooled_search(0, budget=900)
