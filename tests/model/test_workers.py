import itertools
import os
import signal
import socket
import sys
import threading
from contextlib import closing
from dataclasses import dataclass

import pytest

from lowfloor.model import InputError, ToolError, Workers, cluster, load_design, simulate


def test_results_come_in_task_order_though_tasks_end_out_of_order():
    second_ended = threading.Event()

    def work(task):
        if task == 0:
            assert second_ended.wait(60)
        second_ended.set()
        return task

    assert list(Workers(2).map(work, range(20))) == list(range(20))


def test_endless_tasks_are_read_only_a_little_ahead():
    tasks = itertools.count()
    with closing(Workers(2).map(abs, tasks)) as results:
        assert list(itertools.islice(results, 50)) == list(range(50))
    assert next(tasks) < 60


def test_a_failing_task_raises_in_the_caller():
    with pytest.raises(ZeroDivisionError):
        list(Workers(2).map(lambda task: 1 / task, [2, 1, 0]))


def test_default_count_follows_the_affinity(monkeypatch):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: {3, 5, 9}, raising=False)
    assert Workers().size == 3


def test_no_workers_is_refused():
    with pytest.raises(InputError, match="at least 1"):
        Workers(0)


@pytest.fixture
def silent_address():
    with socket.socket() as taken:
        taken.bind(("127.0.0.1", 0))
        yield f"tcp://127.0.0.1:{taken.getsockname()[1]}"


def test_missing_dask_names_the_extra(monkeypatch, silent_address):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(ToolError, match=r"\[dask\]"):
        list(Workers(scheduler=silent_address).map(abs, [1]))


def test_silent_scheduler_takes_one_line(lowfloor, monkeypatch, silent_address):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.2)
    outcome = lowfloor("simulate", "tanner-155", "--ebn0", 2, "--scheduler", silent_address)
    assert f"no Dask scheduler answers at {silent_address}" in outcome.refusal


def loopback_cluster(workers):
    from distributed import LocalCluster

    return LocalCluster(
        host="127.0.0.1",
        n_workers=workers,
        threads_per_worker=1,
        dashboard_address="127.0.0.1:0",
        scheduler_kwargs={"dashboard": False},
        silence_logs=50,
    )


def test_scheduler_without_workers_is_refused():
    with loopback_cluster(0) as empty, pytest.raises(ToolError, match="has no workers"):
        list(Workers(scheduler=empty.scheduler_address).map(abs, [1]))


@dataclass(frozen=True)
class WorkersThatLoseOne(Workers):
    victim: int | None = None

    def map(self, work, tasks):
        for index, outcome in enumerate(super().map(work, tasks)):
            if index == 10:
                os.kill(self.victim, signal.SIGKILL)
            yield outcome


def test_cluster_gives_the_local_counts_though_a_worker_is_killed():
    design = load_design("tanner-155")
    run = {"errors": None, "max_frames": 5000, "keep": 5}
    [local] = simulate(design, 2, **run)
    with loopback_cluster(2) as real:
        address, victim = real.scheduler_address, real.workers[0].pid
        [remote] = simulate(design, 2, workers=WorkersThatLoseOne(None, address, victim), **run)
        workers = Workers(scheduler=address)
        assert victim not in set(workers.map(lambda _: os.getpid(), range(8)))
        assert list(workers.map(sum, [(1, 2), (3, 4)])) == [3, 7]
        with pytest.raises(ZeroDivisionError):
            list(workers.map(lambda task: 1 / task, [1, 0]))
    assert remote == local
    assert remote.failures.channel.tolist() == local.failures.channel.tolist()
