from timvs.batch.findings import findings
from timvs.problem.plan import Figures
from timvs.problem.trials import Trial, Trials, setups


def verdicts(steps_of, classical):
    def plan(travel_time, fleet):
        return Figures(travel_time, fleet, 10 * fleet)

    trials = [
        Trial(setup, [plan(*step) for step in steps_of(setup)], classical and plan(*classical))
        for setup in setups()
    ]
    return {finding.number: finding.holds for finding in findings(Trials(trials))}


def test_runs_as_the_thesis_describes_them():
    def steps(setup):
        if not setup.all_links:
            return [(4000, 130), (1000, 130), (1000, 120 if setup.start == "IS1" else 125)]
        second = 92 if setup.model == "TTVS1" else 94
        first, last = 1100 + setup.seed, 1000 + (2, 5, 3, 1, 4)[setup.seed - 1]
        early = [(4000, 100), (first, 100), (first, second)]
        return [*early, (1010, second), (1010, 90), (1010, 90), (1010, 90), (last, 90)]

    assert set(verdicts(steps, classical=(1000, 110)).values()) == {True}


def test_runs_that_contradict_it():
    def steps(setup):
        last = 500 + setup.seed + 100 * (setup.model == "TTVS2") + 100 * (setup.start == "IS2")
        first, second = 990 + setup.seed, 95 if setup.model == "TTVS1" else 90
        return [(1000, 100), (first, 100), (first, second), (last + 1, second), (last, 50)]

    assert set(verdicts(steps, classical=(1000, 50)).values()) == {False}


def test_runs_that_cannot_tell():
    found = verdicts(lambda setup: [(0, 5)], classical=None)
    assert [n for n, holds in found.items() if holds is None] == [
        "1",
        "2",
        "4",
        "5",
        "6",
        "9a",
        "9b",
    ]
