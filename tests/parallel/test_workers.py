import os
import sqlite3
import threading
import time
from functools import partial
from itertools import count, islice
from queue import Queue

import numpy as np
import pytest
from dask_cluster import eventually

from cascade import DataError
from cascade._io.progress import log
from cascade._parallel import Shared, Workers


@pytest.fixture(params=["one thread", "threads", "dask"])
def workers(request):
    address = request.getfixturevalue("cluster").address if request.param == "dask" else None
    with Workers(1 if request.param == "one thread" else 2, address) as workers:
        yield workers


def test_results_come_in_order(workers):
    table = Shared.of(np.arange(3000) ** 2)
    assert list(workers.map(lambda i: table.value[i], range(3000))) == [i * i for i in range(3000)]
    assert list(workers.map(abs, [])) == []


@pytest.mark.parametrize("is_piped", [False, True])
def test_an_endless_stream_is_read_only_a_little_ahead(workers, is_piped):
    items = count()
    assert list(islice(workers.map(str, items, is_piped=is_piped), 3)) == ["0", "1", "2"]
    assert next(items) < 200


def test_a_piped_item_is_answered_before_the_next_comes(workers):
    pipe = Queue()
    results = workers.map(abs, iter(partial(pipe.get, timeout=60), None), is_piped=True)
    for item in range(3):
        pipe.put(-item)
        assert next(results) == item
    pipe.put(None)
    assert list(results) == []


def test_piped_items_are_worked_on_side_by_side_and_left_without_waiting():
    pipe, both = Queue(), threading.Barrier(2, timeout=60)
    before = set(threading.enumerate())
    with Workers(2) as workers:
        results = workers.map(lambda _: both.wait(), iter(pipe.get, None), is_piped=True)
        pipe.put("first")
        threading.Timer(0.05, pipe.put, ["late"]).start()
        assert {next(results), next(results)} == {0, 1}
    pipe.put("unwanted")
    eventually(lambda: set(threading.enumerate()) <= before, 30)


def test_other_items_are_read_on_the_callers_thread(workers):
    rows = sqlite3.connect(":memory:").execute("VALUES (1), (2)")
    assert list(workers.map(sum, rows)) == [1, 2]


@pytest.mark.parametrize("is_piped", [False, True])
def test_an_error_comes_after_the_results_before_it(workers, is_piped):
    def work(item):
        if item == 40:
            raise DataError("the work fails")
        return item

    def items():
        yield from range(40)
        raise DataError("the reading fails")

    for given, message in (range(100), "the work fails"), (items(), "the reading fails"):
        results = workers.map(work, given, is_piped=is_piped)
        assert list(islice(results, 40)) == list(range(40))
        with pytest.raises(DataError, match=message):
            next(results)


def test_each_worker_makes_a_shared_value_once_and_forgets_it_afterwards(cluster, tmp_path):
    def make():
        with (tmp_path / "made").open("a") as file:
            print(os.getpid(), file=file)
        return os.getpid()

    def kept():
        from cascade._parallel import shard

        return len(shard._portables)

    shared = Shared(make)
    with Workers(1, cluster.client) as workers:
        pids = set(workers.map(lambda _: time.sleep(0.02) or shared.value, range(20)))
    assert pids == {each.pid for each in cluster.workers}
    assert sorted(map(int, (tmp_path / "made").read_text().split())) == sorted(pids)
    eventually(lambda: not any(cluster.client.run(kept).values()), 30)


def test_warnings_come_in_order_and_some_only_once(cluster, caplog):
    def work(item):
        log.warning(f"each {item}")
        log.warning(f"first {item}", extra={"once": "kind"})

    with Workers(1, cluster.address) as workers:
        list(workers.map(work, range(4)))
    assert caplog.messages == ["each 0", "first 0", "each 1", "each 2", "each 3"]


def test_work_goes_on_when_the_worker_that_has_the_shared_value_is_killed(cluster):
    def work(table, item):
        time.sleep(0.01)
        return table.value[item], os.getpid()

    with Workers(1, cluster.address) as workers:
        results = workers.map(partial(work, Shared.of(list(range(100)))), range(100))
        first, pid = next(results)
        cluster.kill_worker(pid)
        assert [first, *(value for value, _ in results)] == list(range(100))
