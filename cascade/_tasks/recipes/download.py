"""Fetches a corpus file by file, and checks each against the recipe's checksums."""

import re
import shutil
import socket
import subprocess
import time
from pathlib import Path
from urllib.parse import quote

from cascade._io.errors import DataError, FileError
from cascade._io.progress import log
from cascade._io.text import read_lines
from cascade._parallel.threads import check_stopped, map_in_order
from cascade._tasks.recipes.conf import Corpus
from cascade._tasks.recipes.experiment import Experiment
from cascade._tasks.recipes.files import link_or_copy, sha256, write_lines
from cascade._tasks.recipes.steps import Job

_CONNECTIONS = 4
_PAUSES = 0, 1, 4  # seconds before each attempt
_TIMEOUT = 60
_MOST_UNANNOUNCED = 4_000_000_000  # bytes, where the server does not say how many there are
_INSTEAD = "give a copy of the corpus with DATA=folder, or another address with MIRROR=url"


def corpus_job(corpus: Corpus, experiment: Experiment) -> Job:
    sums = read_checksums(corpus.checksums)
    if data := experiment.data:
        files = [data / name for name in sums]
        return Job(["given", sums], files, lambda out: _compare(sums, data, out))

    def download(out: Path) -> None:
        def fetch(name: str) -> None:
            # A file is kept by its checksum, so an interrupted download goes on where it stopped.
            kept = experiment.state / "downloads" / sums[name]
            if not (kept.is_file() and sha256(kept) == sums[name]):
                _fetch(name, experiment.mirror or corpus.url, sums[name], out / name, kept)
            (out / name).parent.mkdir(parents=True, exist_ok=True)
            link_or_copy(kept, out / name)

        list(map_in_order(fetch, sums, _CONNECTIONS))

    return Job(sums, [], download)


def read_checksums(path: Path) -> dict[str, str]:
    """A file that `sha256sum` wrote."""
    sums = {}
    for number, line in enumerate(read_lines(path), 1):
        if line.strip():
            match = re.fullmatch(r"\s*([0-9a-fA-F]{64})\s+\*?(\S.*?)\s*", line)
            if not match or Path(match[2]).is_absolute() or ".." in Path(match[2]).parts:
                raise DataError(
                    f"{path}, line {number}: write a SHA-256 sum and a path inside the corpus"
                )
            sums[match[2]] = match[1].lower()
    if not sums:
        raise DataError(f"{path} lists no files; write it with `sha256sum`")
    return sums


def _compare(sums: dict[str, str], data: Path, out: Path) -> None:
    """The user's copy may differ on purpose. A step that needs a missing file says so itself."""
    present = [name for name in sums if (data / name).is_file()]
    changed = [name for name in present if sha256(data / name) != sums[name]]
    write_lines(out / "changed.txt", changed)
    log.info(f"{data} has {len(present)} of the {len(sums)} published files")
    if changed:
        log.warning(
            f"{len(changed)} of the files in DATA, such as {changed[0]}, are not the published "
            "ones, so the scores may differ too"
        )


def _fetch(name: str, url: str, checksum: str, draft: Path, kept: Path) -> None:
    draft.parent.mkdir(parents=True, exist_ok=True)
    origin = f"{url.rstrip('/')}/{quote(name)}" if url else name
    log.info(f"fetching {origin}")
    if url:
        _get(origin, draft)
    else:
        _get_package(draft)
    if (found := sha256(draft)) != checksum:
        raise DataError(f"{origin}: its SHA-256 is {found}, not {checksum}; {_INSTEAD}")
    kept.parent.mkdir(exist_ok=True)
    draft.replace(kept)


def _get(url: str, path: Path) -> None:
    from http.client import HTTPException
    from urllib.request import urlretrieve

    def watch(blocks: int, block_bytes: int, promised: int) -> None:
        check_stopped()
        if not blocks and promised > shutil.disk_usage(path.parent).free:
            raise DataError(f"its {promised:,} bytes do not fit on the disk")
        if promised < 0 and blocks * block_bytes > _MOST_UNANNOUNCED:
            raise DataError(f"it goes on after {_MOST_UNANNOUNCED:,} bytes")

    socket.setdefaulttimeout(_TIMEOUT)  # the step has this process to itself
    for pause in _PAUSES:
        time.sleep(pause)
        try:
            urlretrieve(url, path, watch)
            return
        except (OSError, HTTPException, ValueError) as error:
            cause = str(error)
            if isinstance(error, ValueError) or getattr(error, "code", 500) in range(400, 429):
                break
    raise FileError(f"{url}: cannot download: {cause}; {_INSTEAD}")


def _get_package(path: Path) -> None:
    """From the system's own Debian mirror. The file's name is PACKAGE_VERSION_ARCH.deb."""
    if not shutil.which("apt-get"):
        raise FileError(f"{path.name} is a Debian package, and there is no apt-get; {_INSTEAD}")
    package = "=".join(path.name.split("_")[:2])
    if subprocess.run(["apt-get", "-qq", "download", "--", package], cwd=path.parent).returncode:
        raise FileError(f"apt-get cannot download {package}; run `apt-get update`, or {_INSTEAD}")
