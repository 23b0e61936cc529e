"""Against a real scheduler, with workers in processes of their own, on loopback."""

import os
import signal
import socket
import sys
from concurrent.futures import ThreadPoolExecutor
from time import sleep

import pytest

from support.results import QUICK, results
from support.running import statistics, timvs
from timvs.batch import cluster

distributed = pytest.importorskip("distributed")


def local_cluster(folder, workers):
    return distributed.LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        local_directory=str(folder / "dask"),
        silence_logs=60,
    )


def disturbed_batch(shuttle, address, disturb):
    """Run a batch while `disturb` runs beside it. That is given a function to wait with."""
    ended = False

    def wait_for(condition):
        while not (value := condition()):
            assert not ended, "the batch has ended undisturbed"
            sleep(0.01)
        return value

    with ThreadPoolExecutor(1) as pool:
        disturbance = pool.submit(disturb, wait_for)
        try:
            settings = {"tim_vs_sweep": "tim_vs_seed=1..5", "tim_vs_scheduler": address}
            run = timvs("tim-vs-batch", shuttle, **QUICK, **settings, tim_vs_max_shift=0)
        finally:
            ended = True
    disturbance.result()
    return run


def test_workers_need_no_shared_disk_and_one_may_die(shuttle, tmp_path, monkeypatch):
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    file = shuttle / "batch" / "results.csv"

    def busy_workers():
        return [address for address, keys in client.processing().items() if "execute" in str(keys)]

    def disturb(wait_for):
        wait_for(busy_workers)
        for folder in ("basis", "delay-management", "timetabling"):
            (shuttle / folder).rename(shuttle / f"gone-{folder}")
        wait_for(file.exists)
        os.kill(pids[wait_for(busy_workers)[0]], signal.SIGKILL)

    with local_cluster(tmp_path, workers=2) as local, local.get_client() as client:
        pids = client.run(os.getpid)
        run = disturbed_batch(shuttle, local.scheduler_address, disturb)
    assert run.status == 0, run.err
    rows = results(file)
    assert sorted(row["tim_vs_seed"] for row in rows) == list("12345")
    for row in rows:
        assert statistics(shuttle / row["tim_vs_output_dir"])["tim_vs_vehicles"] == "4"


def test_a_scheduler_that_goes_away(shuttle, tmp_path):
    def disturb(wait_for):
        wait_for(lambda: len(local.scheduler.tasks) > 5)
        local.close()

    with local_cluster(tmp_path, workers=0) as local:
        run = disturbed_batch(shuttle, local.scheduler_address, disturb)
    assert run.status == 2
    assert "no workers yet" in run.err
    assert "is gone" in run.err
    assert not (shuttle / "batch" / "results.csv").exists()


def test_a_scheduler_that_does_not_answer(shuttle, monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.2)
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{silent.getsockname()[1]}"
        run = timvs("tim-vs-batch", shuttle, tim_vs_sweep="tim_vs_seed=1", tim_vs_scheduler=address)
    assert run.status == 2
    assert f"no scheduler answers at '{address}'" in run.err


def test_without_dask_the_message_names_the_extra(shuttle, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    run = timvs("tim-vs-batch", shuttle, tim_vs_sweep="tim_vs_seed=1", tim_vs_scheduler="unused")
    assert run.status == 2
    assert "extra `cluster`" in run.err
