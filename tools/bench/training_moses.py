"""The peer's way from a corpus to a tuned model, with each tool's default settings."""

import os
import re
import shutil
import sys
from collections.abc import Iterator
from pathlib import Path

from tools.bench.running import Run, Setup, run

_PROGRAMS = "symal lmplz extract score consolidate moses mert extractor pro kbmira evaluator"


def build(
    setup: Setup, train: tuple[Path, Path], dev: tuple[Path, Path], test: Path
) -> tuple[dict[str, Run], list[str]] | None:
    """Each step, and the translations of `test`. None if a tool is not installed."""
    eflomal = shutil.which("eflomal-align", path=_search_path())
    if not eflomal or not setup.moses:
        return None
    programs, scripts = setup.moses / "bin", setup.moses / "scripts/training"
    if missing := [each for each in _PROGRAMS.split() if not (programs / each).exists()]:
        print(f"{programs} lacks {', '.join(missing)}", file=sys.stderr)
        return None
    work = setup.work / "moses"
    (work / "model").mkdir(parents=True)
    source, target = shutil.copy(train[0], work / "c.f"), shutil.copy(train[1], work / "c.e")
    forward, backward, lm = work / "forward", work / "backward", work / "lm.arpa"

    steps = {"eflomal": run(eflomal, "-s", source, "-t", target, "-f", forward, "-r", backward)}
    growing = "-alignment=grow", "-diagonal=yes", "-final=yes", "-both=yes"
    both = "".join(_for_symal(*map(_lines, (*train, forward, backward))))
    steps["symal"] = run(programs / "symal", *growing, input=both)
    links = "".join(f"{line.split('{##}')[-1].strip()}\n" for line in steps["symal"].lines)
    (work / "model/aligned.grow-diag-final-and").write_text(links)
    steps["lmplz"] = run(
        programs / "lmplz", "-o", 3, "-S", "500M", "-T", work, "--text", target, "--arpa", lm
    )
    steps["extraction and scoring"] = run(
        *("perl", scripts / "train-model.perl", "--root-dir", work, "--first-step", 4),
        *("--corpus", work / "c", "--f", "f", "--e", "e", "--cores", 1),
        *("--alignment", "grow-diag-final-and", "--lm", f"0:3:{lm}:8"),
    )
    ini = work / "model/moses.ini"
    monotone = re.sub(r"(\[distortion-limit\]\s+)\d+", r"\g<1>0", ini.read_text())
    # MERT could give a feature that is always 0 any weight.
    ini.write_text(re.sub(r"(?m)^Distortion.*\n", "", monotone))
    steps["mert-moses.pl"] = run(
        *("perl", scripts / "mert-moses.pl", *dev, programs / "moses", ini),
        *("--mertdir", programs, "--working-dir", work / "mert", "--predictable-seeds"),
    )
    tuned = run(programs / "moses", "-f", work / "mert/moses.ini", "-v", 0, "-i", test)
    return steps, tuned.lines


def _search_path() -> str:
    """eflomal is a Python package, and this environment may not be activated."""
    return os.pathsep.join([str(Path(sys.executable).parent), *os.get_exec_path()])


def _lines(path: Path) -> list[list[str]]:
    return [line.split() for line in path.read_text(encoding="utf-8").split("\n")[:-1]]


def _for_symal(*texts: list[list[str]]) -> Iterator[str]:
    """Each side's words, and the position from 1 that each is linked to."""
    for source, target, forward, backward in zip(*texts, strict=True):
        yield "1\n"
        for words, links, own in (target, forward, 1), (source, backward, 0):
            pairs = [[int(each) for each in link.split("-")] for link in links]
            linked = {pair[own]: pair[1 - own] + 1 for pair in pairs}
            positions = " ".join(str(linked.get(i, 0)) for i in range(len(words)))
            yield f"{len(words)} {' '.join(words)} # {positions}\n"
