import os
from functools import partial

import pytest

from timvs.support.pool import WorkerPool, pool_size


def counter(start):
    """A builder that pickles without this module. Its member adds each task to a total."""
    source = f"(lambda seen: lambda task: seen.append(task) or sum(seen))([{start}])"
    return partial(eval, source)


@pytest.mark.parametrize("processes", [0, 1])
def test_members_keep_their_state_and_order_wherever_they_live(processes):
    with WorkerPool([counter(100), counter(200)], processes) as pool:
        assert pool.map([1, 2]) == [101, 202]
        pool.start([10, 20])
        assert pool.finish() == [111, 222]


def test_the_last_members_get_the_processes():
    builder = partial(eval, "lambda task: __import__('os').getpid()")
    with WorkerPool([builder] * 2, 1) as pool:
        assert [pid == os.getpid() for pid in pool.map([None, None])] == [True, False]


def test_only_with_a_time_limit_do_the_cores_decide_the_members():
    assert [pool_size(n, has_time_limit=False) for n in (1, 2, 6)] == [(2, 0), (2, 1), (2, 1)]
    assert [pool_size(n, has_time_limit=True) for n in (1, 6, 64)] == [(1, 0), (6, 5), (8, 7)]
    assert pool_size(4, has_time_limit=True, is_small=True) == (4, 0)
