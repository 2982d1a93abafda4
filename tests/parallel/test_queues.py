"""Slurm, SGE and PBS, by mock commands that run each job on this machine, on loopback."""

import os
import re
import signal
import subprocess
import sys

import pytest
from dask_cluster import require_dask

from cascade import CascadeError, DataError
from cascade._parallel import Workers, connection
from cascade._parallel.targets import Running, target_of

# A job's id is that of its process group.
SUBMIT = """
cp "$1" "$QUEUE/$$.sh"
if grep -q nowhere "$1"; then echo "error: invalid partition: nowhere" >&2; exit 1; fi
if grep -q broken "$1"; then echo false > "$QUEUE/$$.sh"; fi
if grep -q crowded "$1"; then echo sleep 100 > "$QUEUE/$$.sh"; fi
cd /
setsid bash -c 'bash "$0"; touch "$QUEUE/$$.ended"' "$QUEUE/$$.sh" > "$QUEUE/$$.log" 2>&1 &
touch "$QUEUE/$!.id"
echo "Submitted job $!"
"""
CANCEL = """
for id; do touch "$QUEUE/$id.cancelled"; test -e "$QUEUE/$id.ended" || kill -9 -- "-$id"; done
"""
# Each prints what the test has put in a file, or else as the real one does of a waiting job.
SQUEUE = """
test -e "$QUEUE/${!#}.ended" || cat "$QUEUE/state" 2> /dev/null || echo PENDING, Priority in main
"""
QSTAT = """
if test "$1" = -f; then echo "Job Id: $2"; cat "$QUEUE/state" || echo "    job_state = Q"; exit; fi
if test "$1" = -j; then echo "error reason          1:      can't chdir to /gone"; exit; fi
echo "job-ID  prior   name       user         state submit/start at     queue"
for file in "$QUEUE"/*.id; do
  state=$(cat "$QUEUE/state" || echo qw)
  test -e "${file%id}ended" || echo " $(basename $file .id) 0.5 cascade me $state 01/01/2026"
done
"""
COMMANDS = {
    SUBMIT: ("sbatch", "qsub"),
    CANCEL: ("scancel", "qdel"),
    SQUEUE: ("squeue",),
    QSTAT: ("qstat",),
}


class Queue:
    def __init__(self, folder):
        self.folder = folder

    def ids(self, state="id"):
        return {int(each.stem) for each in self.folder.glob(f"*.{state}")}

    def scripts(self):
        return [each.read_text() for each in self.folder.glob("*.sh")]


@pytest.fixture
def queue(here, tmp_path_factory, monkeypatch):
    require_dask()
    folder = tmp_path_factory.mktemp("queue")
    for script, names in COMMANDS.items():
        for name in names:
            (folder / name).write_text(f"#!/bin/bash\n{script}\n")
            (folder / name).chmod(0o755)
    monkeypatch.setenv("PATH", f"{folder}:{os.environ['PATH']}")
    monkeypatch.setenv("QUEUE", str(folder))
    monkeypatch.setenv("DASK_TEMPORARY_DIRECTORY", str(folder))
    yield (queue := Queue(folder))
    for id in queue.ids() - queue.ids("cancelled") - queue.ids("ended"):
        os.killpg(id, signal.SIGKILL)


def directives(script, mark):
    return {line.removeprefix(mark) for line in script.splitlines() if line.startswith(mark)}


@pytest.mark.parametrize(
    ("scheduler", "jobs", "mark", "expected"),
    [
        (
            "slurm --mem 2G --time 1:00:00 -p short --exclusive",
            2,
            "#SBATCH ",
            {"--mem=2048M", "-t 1:00:00", "-p short", "--exclusive", "--cpus-per-task=1"},
        ),
        (
            "utils/queue.pl --mem 2G --num-threads 2 --max-jobs-run 1 -q all.q -l arch=*64*",
            8,
            "#$ ",
            {"-l mem_free=2048M", "-pe smp 2", "-q all.q", "-l arch=*64*", "-l h_rt=12:00:00"},
        ),
        ("pbs --mem 500M -q batch", 1, "#PBS ", {"-l select=1:ncpus=1:mem=500MB", "-q batch"}),
    ],
    ids=["slurm", "sge", "pbs"],
)
def test_jobs_give_the_local_output_and_leave_nothing(
    queue, command, spanish, here, scheduler, jobs, mark, expected
):
    import dask.config
    import dask_jobqueue  # noqa: F401 (it sets the defaults that are changed below)

    before = set(here.iterdir())
    _, local, _ = command("translate", spanish, "text")
    options = "--scheduler", f"{scheduler} --interface lo", "--jobs", jobs
    # Dask's own settings count too. This one halves the processes of the test.
    quick = {
        f"jobqueue.{each}.worker-extra-args": ["--no-nanny"] for each in ("slurm", "sge", "pbs")
    }
    with dask.config.set(quick):
        status, output, _ = command("translate", spanish, "text", *options)
    assert (status, output) == (0, local)
    assert len(queue.ids()) == (2 if mark == "#SBATCH " else 1)
    assert queue.ids("cancelled") == queue.ids()
    assert set(here.iterdir()) == before
    for script in queue.scripts():
        assert expected <= directives(script, mark)
        assert "tls://127.0.0.1:" in script


@pytest.mark.parametrize(
    ("scheduler", "site", "expected"),
    [
        ("slurm", {}, "--mem=4096M"),
        ("slurm", {"job-mem": "3G"}, "--mem=3G"),
        ("slurm --mem 1.5G --num-threads 2", {"job-mem": "3G"}, "--mem=1536M"),
        ("slurm --mem-per-cpu 1G", {}, "--mem-per-cpu 1G"),
        ("slurm.pl --mem 2G --num-threads 4 --gpu 1", {}, "--mem-per-cpu=2048M --gres=gpu:1"),
        ("slurm.pl --mem 0 --gpu 0", {}, ""),
        ("sge", {}, "-l mem_free=4096M"),
        ("sge", {"memory": "1GiB"}, "-l mem_free=1024M"),
        ("sge", {"resource-spec": "h_vmem=9G"}, "-l h_vmem=9G"),
        ("sge --mem 8G --num-threads 4", {}, "-l mem_free=2048M"),
        ("queue.pl --mem 8G --num-threads 4", {}, "-l mem_free=8192M"),
        ("queue.pl --mem 0 --gpu 0", {}, ""),
        ("pbs.pl --mem 0 --gpu 1", {}, "-l select=1:ncpus=1:ngpus=1"),
        ("pbs", {"resource-spec": "select=1:ncpus=8:mem=9GB"}, "-l select=1:ncpus=8:mem=9GB"),
        ("pbs --mem 1G", {"resource-spec": "select=1:mem=9GB:a=b"}, "-l select=1:mem=1024MB:a=b"),
        ("pbs --mem 1G", {"resource-spec": "select=1,a=b"}, "-l select=1:mem=1024MB,a=b"),
        (
            "pbs --mem 1G --num-threads 2",
            {"resource-spec": "nodes=1:ppn=8"},
            "-l nodes=1:ppn=2,mem=1024MB",
        ),
    ],
)
def test_what_a_job_asks_for(queue, scheduler, site, expected):
    import dask.config
    import dask_jobqueue  # noqa: F401

    system = target_of(scheduler).system
    site = dask.config.set({f"jobqueue.{system}.{key}": value for key, value in site.items()})
    with site, pytest.raises(CascadeError, match="nowhere"):
        list(Workers(1, f"{scheduler} -q nowhere --interface lo").map_once(abs, [1]))
    [script] = queue.scripts()
    lines = re.findall(r"^#\S+ (-.*(?:mem[=_-]|gpu).*)", script, re.MULTILINE)
    assert " ".join(lines) == expected


@pytest.mark.parametrize(
    ("system", "state", "message", "is_final"),
    [
        ("slurm", "PENDING, PartitionTimeLimit in short", "PartitionTimeLimit in short", True),
        ("slurm", "PENDING, JobHeldUser in main", "JobHeldUser", True),
        ("slurm", "PENDING, QOSMaxWallDurationPerJobLimit in main", "QOSMaxWall", True),
        ("slurm", "PENDING, PartitionTimeLimit in short,long", "in short,long", False),
        ("slurm", "PENDING, QOSMaxJobsPerUserLimit in main", "QOSMaxJobs", False),
        ("sge", "Eqw", r"in error \(Eqw\), can't chdir", True),
        ("sge", "hqw", "held", True),
        ("sge", "qw", r"\(qw\)", False),
        ("pbs", "job_state = H\n comment = too many fai\n\tled attempts", "held.*failed att", True),
        ("pbs", "job_state = Q\n comment = Can Never Run: mem", "Can Never Run", True),
        ("pbs", "job_state = C", "all pbs jobs have ended", True),
        ("pbs", "job_state = Q\n comment = Not Running: mem", "Not Running", False),
    ],
)
def test_the_queues_reason_is_shown_and_a_lasting_one_ends_the_wait(
    queue, monkeypatch, caplog, system, state, message, is_final
):
    monkeypatch.setattr(connection, "_CHECK_SECONDS", 0.01)
    monkeypatch.setattr(connection, "POLL_SECONDS", 0.01)
    caplog.set_level("INFO", "cascade")
    (queue.folder / "state").write_text(state)
    scheduler = f"{system} -q crowded --interface lo --wait {60 if is_final else 2}"
    with pytest.raises(CascadeError, match=message if is_final else "no workers for 2 s"):
        list(Workers(2, scheduler).map_once(abs, [1, 2]))
    assert is_final or len(re.findall(f"waiting for workers: .*{message}", caplog.text)) == 1
    assert len(queue.ids("cancelled")) == 2


def test_a_refusal_is_passed_on(queue, here):
    with pytest.raises(CascadeError, match="slurm refused job 1: error: invalid partition"):
        list(Workers(2, "slurm -p nowhere --interface lo").map_once(abs, [1]))
    assert not list(here.glob("cascade-jobs-*"))


def test_jobs_that_end_without_working_are_noticed(queue, here, monkeypatch):
    monkeypatch.setattr(connection, "_CHECK_SECONDS", 0.1)
    with pytest.raises(CascadeError, match="all sge jobs have ended") as raised:
        list(Workers(2, "sge -q broken --interface lo").map_once(abs, [1]))
    [logs] = here.glob("cascade-jobs-*")
    assert str(logs) in str(raised.value)
    assert not list(logs.glob("*.pem")), "the key is left behind"


def test_kill_cancels_the_jobs_that_still_wait(queue, spanish, here):
    (here / "two").write_text("snow\nrain\n")  # no more jobs than inputs are submitted
    arguments = "translate", spanish, "two", "-j50", "--scheduler=slurm -p crowded --interface lo"
    command = [sys.executable, "-m", "cascade", *arguments]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        try:
            assert process.stderr.readline() == "cascade: submitted 2 slurm jobs\n"
            process.terminate()
            assert "Traceback" not in process.communicate(timeout=60)[1]
        finally:
            process.kill()
    assert process.returncode == 128 + signal.SIGTERM
    assert len(queue.ids("cancelled")) == 2
    assert not list(here.glob("cascade-jobs-*"))


def test_results_that_are_abandoned_leave_no_jobs_when_python_ends(queue, here):
    program = """
from cascade._parallel import Workers
results = Workers(1, "slurm --interface lo").map_once(abs, range(-5, 1000))
print(next(results))
"""
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, timeout=120)
    assert (done.stdout, done.stderr) == (b"5\n", b"")
    assert len(queue.ids("cancelled")) == 1
    assert not list(here.glob("cascade-jobs-*"))


def test_a_machine_without_the_queue(queue, monkeypatch):
    monkeypatch.setenv("PATH", "")
    with pytest.raises(CascadeError, match="there is no sbatch here"):
        list(Workers(1, "slurm --interface lo").map_once(abs, [1]))


def test_reading_the_option():
    assert [target_of(each) for each in ("", "local", "utils/run.pl --mem 2G")] == [None] * 3
    assert target_of("tcp://head:8786 --wait inf") == Running("tcp://head:8786", float("inf"))
    queue = target_of("slurm --mem-per-cpu 1G -t 30 --comment 'two words' --gres=gpu:0")
    assert (queue.mem, queue.time) == (None, None)
    assert queue.directives == (
        "--mem-per-cpu 1G",
        "-t 30",
        '--comment "two words"',
        "--gres=gpu:0",
    )
    assert target_of("sge -p -10").directives == ("-p -10",)


@pytest.mark.parametrize(
    ("scheduler", "message"),
    [
        ("slrum", "'slrum' is unknown"),
        ("slurm 20", "set by --jobs"),
        ("slurm --mem 4", "write it as 500M or 4G"),
        ("sge --num-threads 0", "--num-threads"),
        ("queue.pl --config conf/queue.conf", "queue.conf is not read"),
        ("head:8786 --mem 4G", "unrecognized arguments: --mem"),
        ("slurm 'open", "cannot be read"),
        ("slurm --time '1\ndate'", "a job script cannot hold"),
        (8786, "give a str or a Dask Client"),
    ],
)
def test_a_wrong_option_is_refused(scheduler, message):
    with pytest.raises(DataError, match=message):
        Workers(1, scheduler)


def test_a_wrong_option_is_wrong_usage(command):
    assert command("translate", "model", "--scheduler", "slrum")[0] == 2
