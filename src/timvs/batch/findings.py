"""The nine findings of §3.4.5, each as a test of a dataset's trials.

The thesis states them in words, so the thresholds here are ours. Unless a finding is about
others, it is tested on the means of the runs from IS1 with all links.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from timvs.problem.trials import MODELS, Trial, Trials
from timvs.support.arrays import Floats

ABOUT_THE_SAME = 0.02
MUCH = 2
RELATED = 0.5
_TRAVEL, _FLEET = 0, 1
_ROUNDING = 1e-9


class Finding(NamedTuple):
    """`holds` is None if the trials cannot tell."""

    number: str
    claim: str
    holds: bool | None
    evidence: str


def findings(trials: Trials) -> list[Finding]:
    return [
        _gains_shrink(trials),
        _travel_time_gains_more(trials),
        _gains_after_a_standstill(trials),
        _start_says_little(trials),
        _models_agree(trials),
        _first_gain_is_larger_in_ttvs1(trials),
        _starts_agree(trials),
        *_links_at_one_stop(trials),
        *_against_the_classical_way(trials),
    ]


def _gains_shrink(trials: Trials) -> Finding:
    """A round is a timetable step and a schedule step."""
    claim, shares = "Gains shrink over a run", []
    rounds = max(len(trial.steps) for trial in trials.all) // 2 + 3
    for runs in map(trials.of, MODELS):
        gains = -np.diff([_mean(runs, 2 * number) for number in range(rounds + 1)], axis=0)
        shares += [column / column.sum() for column in gains.T if column.sum() > 0]
    if not shares:
        return Finding("1", claim, None, "nothing is gained")
    first, second, *later = np.mean(shares, axis=0).tolist()
    evidence = f"{first:.1%} in round 1, {second:.1%} in round 2, then at most {max(later):.1%}"
    return Finding("1", claim, first >= second >= max(later), evidence)


def _travel_time_gains_more(trials: Trials) -> Finding:
    runs = [trials.of(model) for model in MODELS]
    travel, fleet = -np.mean([_change(_mean(own, 0), _mean(own, 2)) for own in runs], axis=0)
    return Finding(
        "2",
        "The first round gains much more in travel time than in vehicles or cost",
        _if_passengers(trials, travel > MUCH * fleet),
        f"{travel + 0:.1%} against {fleet + 0:.1%}",
    )


def _gains_after_a_standstill(trials: Trials) -> Finding:
    def recovers(trial: Trial) -> bool:
        gains = _change(trial.objectives[:-1], trial.objectives[1:]).min(axis=1) < -_ROUNDING
        return bool((~gains[:-1] & gains[1:]).any())

    count = sum(map(recovers, trials.all))
    evidence = f"in {count} of all {len(trials.all)} runs"
    return Finding("3", "A step without a gain can be followed by one", count > 0, evidence)


def _start_says_little(trials: Trials) -> Finding:
    correlations = []
    for runs in map(trials.of, MODELS):
        early = np.array([trial.after(1) for trial in runs])
        late = np.array([trial.objectives[-1] for trial in runs])
        for pair in zip(early.T, late.T, strict=True):
            if all(np.ptp(values) > 0 for values in pair):
                ranks = [pd.Series(values).rank() for values in pair]
                correlations.append(ranks[0].corr(ranks[1]))
    claim = "The first optimised plan says little about the last"
    if not correlations:
        return Finding("4", claim, None, "the runs do not differ")
    mean = float(np.mean(correlations))
    return Finding("4", claim, abs(mean) < RELATED, f"mean rank correlation {mean:+.2f}")


def _models_agree(trials: Trials) -> Finding:
    change = _change(*(_mean(trials.of(model)) for model in MODELS))[_TRAVEL]
    return Finding(
        "5",
        "TTVS1 and TTVS2 end at about the same travel time",
        _if_passengers(trials, abs(change) <= ABOUT_THE_SAME),
        f"TTVS2: {change:+.1%}",
    )


def _first_gain_is_larger_in_ttvs1(trials: Trials) -> Finding:
    claim, shares = "The first new schedule has a larger share of the gain in TTVS1", []
    for runs in map(trials.of, MODELS):
        start, second, end = (_mean(runs, step)[_FLEET] for step in (0, 2, None))
        if start == end:
            return Finding("6", claim, None, f"{runs[0].setup.model} gains nothing")
        shares.append((start - second) / (start - end))
    evidence = f"{shares[0]:.0%} against {shares[1]:.0%}"
    return Finding("6", claim, bool(shares[0] > shares[1] + _ROUNDING), evidence)


def _starts_agree(trials: Trials) -> Finding:
    changes = np.array([_change(_mean(trials.of(m)), _mean(trials.of(m, "IS2"))) for m in MODELS])
    return Finding(
        "7",
        "IS1 and IS2 end about equally well",
        bool(np.abs(changes).max() <= ABOUT_THE_SAME),
        f"IS2: {_describe(changes)}",
    )


def _links_at_one_stop(trials: Trials) -> Iterator[Finding]:
    wide, narrow = ([trials.of(m, all_links=links) for m in MODELS] for links in (True, False))
    changes = np.array([_change(_mean(a), _mean(b)) for a, b in zip(wide, narrow, strict=True)])
    yield Finding(
        "8a",
        "Links at one stop need more vehicles and cost, at about the same travel time",
        bool(changes[:, _FLEET].min() > 0 and np.abs(changes[:, _TRAVEL]).max() <= ABOUT_THE_SAME),
        _describe(changes),
    )
    many, few = (np.mean([len(t.steps) for runs in own for t in runs]) for own in (wide, narrow))
    evidence = f"{few:.1f} steps against {many:.1f}"
    yield Finding("8b", "With them, runs end much sooner", bool(MUCH * few <= many), evidence)
    one, two = (_mean(trials.of("TTVS1", s, all_links=False))[_FLEET] for s in ("IS1", "IS2"))
    evidence = f"{one:.1f} against {two:.1f}"
    yield Finding("8c", "With them, IS1 needs fewer vehicles than IS2", bool(one < two), evidence)


def _against_the_classical_way(trials: Trials) -> Iterator[Finding]:
    for number, claim, model, all_links in (
        ("9a", "With all links, TTVS1 needs fewer vehicles than the classical way", "TTVS1", False),
        ("9b", "TTVS2 costs less than the classical way", "TTVS2", True),
    ):
        runs, classical = trials.of(model), trials.classical(model, all_links=all_links)
        if classical is None:
            yield Finding(number, claim, None, "the input timetable is infeasible")
            continue
        change = _change(np.array(runs[0].objectives_of(classical)), _mean(runs))
        evidence = f"{change[_FLEET]:+.1%}, with {change[_TRAVEL]:+.1%} travel time"
        yield Finding(number, claim, bool(change[_FLEET] < -_ROUNDING), evidence)


def _mean(runs: Sequence[Trial], step: int | None = None) -> Floats:
    """The two objectives at a step, or at the end."""
    return np.mean([run.after(len(run.steps) if step is None else step) for run in runs], axis=0)


def _change(before: Floats, after: Floats) -> Floats:
    return (after - before) / np.where(before == 0, 1, np.abs(before))


def _describe(changes: Floats) -> str:
    """`changes` has a row for each model."""
    travel = max(changes[:, _TRAVEL], key=abs)
    vehicles, cost = changes[:, _FLEET]
    return f"{vehicles:+.1%} vehicles, {cost:+.1%} cost, up to {travel:+.1%} travel time"


def _if_passengers(trials: Trials, holds: object) -> bool | None:
    return bool(holds) if any(trial.steps[0].travel_time for trial in trials.all) else None
