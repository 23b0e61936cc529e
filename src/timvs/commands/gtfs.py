"""tim-vs-gtfs: from a GTFS feed to the planned one, with its report."""

from dataclasses import replace

from timvs.commands import feed_words, tim_vs
from timvs.commands.console import say
from timvs.dataset.feed_findings import Findings
from timvs.dataset.feed_import import import_feed, with_feed_defaults
from timvs.dataset.feed_result import feed_of, result_paths, write_results
from timvs.dataset.folder import Dataset
from timvs.dataset.inputs import Inputs
from timvs.dataset.stored_plan import as_stored
from timvs.support.clock import Clock
from timvs.support.files import check_writable

# What follows the search. The plan and the planned feed take a little longer than the import.
_WRITING_PER_IMPORT = 1.25
_REPORT_SECONDS = 4
_SECONDS_PER_DATED_TRIP = 7e-5  # mostly the schedules that try other layovers


def run(dataset: Dataset) -> None:
    """The steps share one time limit, and what they have read and solved."""
    clock, stopwatch = dataset.clock(), Clock()
    import_feed(dataset)
    inputs, paths = Inputs(with_feed_defaults(dataset)), result_paths(dataset)
    say(feed_words.describe_import(feed := feed_of(inputs)))
    clock = search_clock(clock, stopwatch.elapsed, sum(len(day.trips) for day in feed.days))
    check_writable(paths)

    outcome, _ = tim_vs.plan(inputs, clock)
    findings = Findings(inputs, as_stored(inputs, outcome.plan), outcome)
    write_results(feed, findings.operations, paths)

    from timvs.commands import report  # only now, so that the first plans come sooner

    page = report.write(inputs, findings.stored, findings)
    say(feed_words.summary(findings, paths, page))


def search_clock(clock: Clock, import_seconds: float, trips: int) -> Clock:
    """It ends early enough for the results, but leaves them at most a third of the limit."""
    if clock.limit is None:
        return clock
    need = _WRITING_PER_IMPORT * import_seconds + _REPORT_SECONDS + _SECONDS_PER_DATED_TRIP * trips
    return replace(clock, limit=clock.limit - min(need, clock.limit / 3))
