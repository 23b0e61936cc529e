"""Running an algorithm in this process."""

from timvs.planning.supervision import checked
from timvs.problem.outcome import Bound
from timvs.problem.plan import Plan


def tune(monkeypatch, tuning, **values):
    """Change some constants of a frozen tuning object, for one test and in this process."""
    for name, value in values.items():
        assert hasattr(tuning, name)
        monkeypatch.setitem(vars(tuning), name, value)


def best_and_bound(findings, job):
    """The objectives of the best plan that the goal admits, or None; and the highest bound."""
    findings, goal, limit = list(findings), job.goal, job.instance.fleet.limit
    plans = [f for f in findings if isinstance(f, Plan) and f.schedule.vehicles <= limit]
    figures = [checked(job.instance, plan) for plan in plans]
    best = min((goal.objectives(each) for each in figures if goal.admits(each)), default=None)
    return best, max(f.value for f in findings if isinstance(f, Bound))
