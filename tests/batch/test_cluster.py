"""Against a real scheduler, with workers in processes of their own, on loopback."""

import os
import socket
import sys
from concurrent.futures import ThreadPoolExecutor
from time import sleep

import pytest

from support.results import QUICK, results
from support.running import statistics, timvs
from timvs.batch import cluster

distributed = pytest.importorskip("distributed")


@pytest.fixture
def client(tmp_path, monkeypatch):
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    with (
        distributed.LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address=None,
            scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
            local_directory=str(tmp_path / "dask"),
            silence_logs=60,
        ) as local,
        distributed.Client(local, set_as_default=False) as client,
    ):
        yield client


def test_workers_need_no_shared_disk_and_one_may_die(shuttle, client):
    def busy_workers():
        return [address for address, keys in client.processing().items() if "execute" in str(keys)]

    pids = client.run(os.getpid)
    address, file = client.scheduler.address, shuttle / "batch" / "results.csv"
    sweep = "tim_vs_max_shift=0 tim_vs_seed=1..6"

    def disturb():
        while not (busy := busy_workers()) and not ended:
            sleep(0.01)
        for folder in ("basis", "delay-management", "timetabling"):
            (shuttle / folder).rename(shuttle / f"gone-{folder}")
        while not (file.stat().st_size and (busy := busy_workers())) and not ended:
            sleep(0.01)
        os.kill(pids[busy[0]], 9)
        return len(results(file))

    ended = False
    with ThreadPoolExecutor(1) as pool:
        rows_at_the_kill = pool.submit(disturb)
        try:
            run = timvs(
                "tim-vs-batch", shuttle, **QUICK, tim_vs_sweep=sweep, tim_vs_scheduler=address
            )
        finally:
            ended = True
    assert run.status == 0, run.err
    assert 0 < rows_at_the_kill.result() < 6
    rows = results(file)
    assert sorted(row["tim_vs_seed"] for row in rows) == list("123456")
    for row in rows:
        assert statistics(shuttle / row["tim_vs_output_dir"])["tim_vs_vehicles"] == "4"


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
