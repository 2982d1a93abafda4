import os
import shutil
import signal
import socket
import subprocess
import sys
import threading

import pytest
from dask_cluster import Cluster, eventually

from cascade import CascadeError, DataError
from cascade._parallel import Workers, connection, shard

ENDLESS = """
import sys, time
from cascade._parallel import Workers
from cascade._parallel.threads import check_stopped

def search(_):
    while True:
        check_stopped()
        time.sleep(0.02)

list(Workers(1, sys.argv[1]).map_once(search, range(10)))
"""


def test_the_default_needs_no_dask(spanish):
    program = f"""
import sys
sys.modules.update(dask=None, distributed=None, cloudpickle=None)
import cascade
model = cascade.load({str(spanish)!r})
print(len(list(model.decode_all(["snow ."] * 3, jobs=2, scheduler="run.pl --mem 2G"))))
try:
    model.decode_all([], scheduler="127.0.0.1:1")
except cascade.CascadeError as error:
    print(error)
"""
    output = subprocess.check_output([sys.executable, "-c", program], text=True, timeout=60)
    assert output == "3\n--scheduler needs Dask; run pip install 'cascade-fst[cluster]'\n"


def test_a_scheduler_that_is_not_there(cluster):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{closed.getsockname()[1]}"
        with pytest.raises(CascadeError, match=f"no Dask scheduler answers at {address}"):
            list(Workers(1, f"{address} --wait 0.3").map_once(abs, [1]))
        assert list(Workers(1, address).map_once(abs, [])) == []


def test_a_scheduler_file(cluster, tmp_path):
    file = shutil.copy(cluster.file, tmp_path / "Bo's scheduler.json")
    assert list(Workers(1, str(file)).map_once(abs, [-1])) == [1]
    (tmp_path / "other.json").write_text("[]")
    with pytest.raises(DataError, match=r"other\.json names no address"):
        list(Workers(1, str(tmp_path / "other.json")).map_once(abs, [-1]))


def test_a_worker_of_another_version_refuses(cluster, monkeypatch):
    monkeypatch.setattr(shard, "release", lambda: "Cascade 0.0")
    with pytest.raises(CascadeError, match=r"has Cascade \d.* but this is Cascade 0.0; start"):
        list(Workers(1, cluster.client).map_once(abs, [1]))


def test_a_bug_on_a_worker_shows_where_it_happened(cluster):
    with pytest.raises(ZeroDivisionError) as raised:
        list(Workers(1, cluster.client).map_once(lambda item: 1 / item, [0]))
    assert "in <lambda>" in raised.value.__notes__[0]


def test_ctrl_c_frees_the_workers(cluster):
    def running():
        return sum(cluster.client.run(lambda dask_worker: len(dask_worker.active_threads)).values())

    with subprocess.Popen(
        [sys.executable, "-c", ENDLESS, cluster.address],
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    ) as process:
        try:
            eventually(lambda: running() == 2)
            process.send_signal(signal.SIGINT)
            assert process.communicate(timeout=60)[1].endswith("KeyboardInterrupt\n")
        finally:
            process.kill()
    eventually(lambda: running() == 0, 30)


def test_the_life_of_an_unlucky_cluster(cluster, tmp_path, monkeypatch, caplog):
    """One test, since each step needs processes of its own."""
    monkeypatch.setenv("DASK_DISTRIBUTED__SCHEDULER__ALLOWED_FAILURES", "1")
    monkeypatch.setattr(connection, "_CHECK_SECONDS", 0.01)
    caplog.set_level("INFO", "cascade")
    own = Cluster(tmp_path)

    def run(work, options=""):
        return Workers(1, f"{own.address} {options}").map_once(work, range(1, 4))

    try:
        with pytest.raises(CascadeError, match=r"no workers for 0.5 s; start some with `dask work"):
            list(run(abs, "--wait 0.5"))
        assert caplog.messages == [f"waiting for workers: none is at {own.address}"]

        late = threading.Thread(target=own.grow_to, args=[2])
        late.start()
        assert list(run(abs)) == [1, 2, 3]
        late.join()

        with pytest.raises(CascadeError, match=r"2 workers in turn died with inputs? 1"):
            list(run(lambda item: item > 1 or os._exit(1)))
        for each in own.workers:
            each.wait(30)

        # An empty package on the path would lose to an editable install.
        (tmp_path / "old").mkdir()
        empty = "import sys, types\nsys.modules['cascade'] = types.ModuleType('cascade')\n"
        (tmp_path / "old" / "sitecustomize.py").write_text(empty)
        own.grow_to(1, path=[tmp_path / "old"])
        with pytest.raises(CascadeError, match="a worker cannot run this Cascade"):
            list(run(abs))

        own.kill_worker()
        threading.Timer(1, own.scheduler.kill).start()
        with pytest.raises(CascadeError, match=r"is lost|no Dask scheduler answers"):
            list(run(abs))
    finally:
        own.close()
