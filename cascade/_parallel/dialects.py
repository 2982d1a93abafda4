"""What Slurm, SGE and PBS each call things: how a job asks, and how the queue answers."""

import math
import re
import subprocess
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import dask.config
from dask.utils import parse_bytes

from cascade._io.progress import log
from cascade._parallel.targets import Queue

_MEMORY = "4GiB"
_ANSWER_SECONDS = 60

# Slurm's limits on one job, unlike those on a user's jobs together, are not lifted by waiting.
# A job that names several partitions may still start in another.
_HOPELESS = re.compile(
    r"Partition(TimeLimit|NodeLimit|Config) in [^,]*$|Per(Job|Node)|PerLimit|QOSMin|BadConstraints"
    r"|NeverSatisfied|Invalid(Account|QOS)|NotAllowed|JobHeld|\bheld\b|^in error|Can Never Run"
)

_Settings = tuple[list[str], dict[str, Any]]


@dataclass(frozen=True)
class Dialect:
    cluster: str  # dask-jobqueue's class
    submit: str
    cancel: str
    settings: Callable[[Queue, int, Sequence[str]], _Settings]
    """For so many cores and the user's directives: more of them, and the class's arguments."""
    state: Callable[[str], str]
    """Of the job with this id, in the queue's words. Empty if it has ended."""


def is_hopeless(state: str) -> bool:
    return bool(_HOPELESS.search(state))


def configured(queue: Queue, key: str) -> Any:
    return dask.config.get(f"jobqueue.{queue.system}.{key}", None)


def ask(*command: str) -> subprocess.CompletedProcess[str]:
    """It raises OSError if the queue's command is absent, and TimeoutExpired if it hangs."""
    return subprocess.run(command, capture_output=True, errors="replace", timeout=_ANSWER_SECONDS)


def _megabytes(queue: Queue, cores: int, is_asked: bool) -> int:
    """For a whole job. 0 asks for nothing, as where the site or a directive `is_asked` already."""
    size = queue.mem or ("0" if is_asked else str(configured(queue, "memory") or _MEMORY))
    return math.ceil(parse_bytes(size) / 2**20) * (cores if queue.mem and queue.per_thread else 1)


def _slurm(queue: Queue, cores: int, given: Sequence[str]) -> _Settings:
    size = _megabytes(queue, cores, any(each.startswith("--mem") for each in given))
    memory = f"--mem={size}M"
    if queue.mem and queue.per_thread:
        memory = f"--mem-per-cpu={size // cores}M"
    elif size and not queue.mem and configured(queue, "job-mem"):
        memory = f"--mem={configured(queue, 'job-mem')}"
    own = [*[memory] * bool(size), *[f"--gres=gpu:{queue.gpu}"] * bool(queue.gpu)]
    # dask-jobqueue's own line would round up to gigabytes, and exclude --mem-per-cpu.
    return ["--export=ALL", *own], {"job_directives_skip": ["--mem="]}


def _sge(queue: Queue, cores: int, given: Sequence[str]) -> _Settings:
    """dask-jobqueue asks SGE for neither shell, memory nor cores. Memory is for each slot."""
    asked = " ".join([str(configured(queue, "resource-spec")), *given])
    size = _megabytes(queue, cores, bool(re.search("mem_free|ram_free|[hs]_vmem", asked)))
    own = [f"-l mem_free={math.ceil(size / cores)}M"] * bool(size)
    own += [f"-pe smp {cores}"] * (cores > 1 and "-pe " not in asked)
    return ["-V", "-S /bin/bash", *own, *[f"-l gpu={queue.gpu}"] * bool(queue.gpu)], {}


def _pbs(queue: Queue, cores: int, _: Sequence[str]) -> _Settings:
    """A site's resource-spec stays, but for what the options ask for."""
    site = str(configured(queue, "resource-spec") or "")
    spec, size = site or "select=1", _megabytes(queue, cores, bool(site))
    is_select = "select=" in spec  # else it is Torque's, as in nodes=1:ppn=4,mem=8gb
    wanted = {
        "ncpus" if is_select else "ppn": cores if queue.num_threads or not site else 0,
        "mem": size and f"{size}MB",
        "ngpus" if is_select else "gpus": queue.gpu,
    }
    for name, value in filter(lambda pair: pair[1], wanted.items()):
        spec, found = re.subn(rf"\b{name}=[^:,+\s]*", f"{name}={value}", spec)
        if not found and (is_select or name != "mem"):
            spec, found = re.subn(r"\b(select|nodes)=[^,\s]*", rf"\g<0>:{name}={value}", spec)
        spec += "" if found else f",{name}={value}"
    if site and spec != site:
        log.info(f"asking PBS for {spec}, in place of the resource-spec {site}")
    return ["-V"], {"resource_spec": spec}


def _slurm_state(id: str) -> str:
    return ask("squeue", "-h", "-o", "%T, %r in %P", "-j", id).stdout.strip().replace(", None", "")


def _sge_state(id: str) -> str:
    rows = (line.split() for line in ask("qstat").stdout.splitlines())
    if not (code := next((row[4] for row in rows if row[:1] == [id] and len(row) > 4), "")):
        return ""
    why = re.search(r"(?:error reason[ \d]*|scheduling info): *(.*)", ask("qstat", "-j", id).stdout)
    state = "in error" if "E" in code else "held" if "h" in code else "in the state"
    return f"{state} ({code})" + (f", {why[1]}" if why else "")


def _pbs_state(id: str) -> str:
    text = ask("qstat", "-f", id).stdout.replace("\n\t", "")  # it wraps long lines
    fields = dict(re.findall(r"(job_state|comment) = (.*)", text))
    if (code := fields.get("job_state", "F")) in ("F", "C"):  # these stay listed for a while
        return ""
    state = "held" if code == "H" else "in the state"
    return f"{state} ({code})" + (f", {fields['comment']}" if "comment" in fields else "")


DIALECTS = {
    "slurm": Dialect("SLURMCluster", "sbatch", "scancel", _slurm, _slurm_state),
    "sge": Dialect("SGECluster", "qsub", "qdel", _sge, _sge_state),
    "pbs": Dialect("PBSCluster", "qsub", "qdel", _pbs, _pbs_state),
}
