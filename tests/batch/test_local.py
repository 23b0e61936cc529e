import operator
import os

from timvs.batch.local import run_locally


def test_a_process_that_dies_takes_only_its_own_task():
    tasks = [(abs, -1), (os._exit, 1), (int, "x"), (abs, -4)]
    ended = dict(run_locally(operator.call, tasks, processes=1))
    assert (ended[0], ended[3]) == (1, 4)
    assert "died" in str(ended[1])
    assert "invalid literal" in str(ended[2])


def test_no_more_processes_than_lanes():
    ended = dict(run_locally(operator.call, [(eval, "__import__('os').getpid()")] * 7, processes=2))
    assert sorted(ended) == list(range(7))
    assert len(set(ended.values()) - {os.getpid()}) == 2
