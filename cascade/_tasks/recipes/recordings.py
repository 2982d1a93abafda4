"""A set's recordings, as a `wav.scp` in the order of its text."""

import os
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import astuple, replace
from itertools import pairwise
from pathlib import Path
from unicodedata import is_normalized

from cascade._io.errors import DataError, FileError
from cascade._io.listing import AUDIO_SUFFIXES, files_in, is_scp
from cascade._io.progress import log
from cascade._io.text import read_lines
from cascade._tasks.recipes import kaldi
from cascade._tasks.recipes.conf import DataSet
from cascade._tasks.recipes.experiment import Experiment
from cascade._tasks.recipes.files import write_lines
from cascade._tasks.recipes.kaldi import Utterance
from cascade._tasks.recipes.segments import extract
from cascade._tasks.recipes.sets import PREPARED, Lines, texts_of
from cascade._tasks.recipes.steps import Job
from cascade._tasks.recipes.synthesis import speak

_MADE = "wav.d"  # a relative path is first tried from the working directory, which may have a wav/
_NUMBERED = re.compile(r"(\D*)(\d+)")


def audio_job(data: DataSet, folder: Path, experiment: Experiment) -> Job:
    """`folder` has the set's text."""
    if data.speak:
        text = texts_of(folder, data.speak, data)[0]

        def synthesize(out: Path) -> None:
            (out / _MADE).mkdir()
            cache, jobs = experiment.state / "speech", experiment.jobs
            files = speak(read_lines(text), data.isolated, out / _MADE, cache, jobs)
            _write_scp([Utterance(file.stem, file) for file in files], out)

        return Job(["spoken", data.isolated], [text], synthesize)

    utterances = _utterances(data, folder)
    if not data.allow_pipes and (piped := [each for each in utterances if each.command]):
        raise DataError(
            f"in the wav.scp of the set {folder.name}, {piped[0].id!r} is a shell command; "
            "to let those be run, give the set `allow-pipes: true`"
        )
    # The files that are only listed count for the steps that read them.
    read = [path for each in utterances for path in _files_read(each)]
    settings = [astuple(replace(each, path=each.path.absolute())) for each in utterances]

    def make(out: Path) -> None:
        if not Lines.read(folder).ids:
            _check_order(utterances, folder.name)
        _write_scp(utterances, out)

    return Job(settings, list(dict.fromkeys(read)), make)


def _utterances(data: DataSet, folder: Path) -> list[Utterance]:
    lines, origin = Lines.read(folder), data.origin
    if origin and lines.ids and not data.audio and (origin / "wav.scp").exists():
        return kaldi.read_utterances(origin, lines.ids)
    places = [folder / PREPARED / "wav.scp", *([Path(f"{origin}.scp"), origin] if origin else [])]
    path = data.audio or next(filter(Path.exists, places), None)
    if path is None:
        raise DataError(f"the set {folder.name} has no recordings; name them with `audio:`")
    if is_scp(path):
        found = kaldi.read_scp(path)
    elif path.is_dir():
        files = [each for each in files_in(path) if each.suffix.lower() in AUDIO_SUFFIXES]
        found = [Utterance("_".join(each.stem.split()) or "_", each) for each in files]
    else:
        raise FileError(f"{path} is neither a folder of recordings nor an .scp; check `audio:`")
    if lines.ids:
        counts = Counter(each.id for each in found)
        if repeated := [id for id in lines.ids if counts[id] > 1]:
            raise DataError(f"{path} has several recordings with the id {repeated[0]!r}; keep one")
        return kaldi.in_order({each.id: each for each in found}, lines.ids, path)
    if len(found) != lines.total:
        raise DataError(
            f"{path} has {len(found)} recordings but the set {folder.name} has {lines.total} "
            "lines; they must match one by one"
        )
    return found[lines.start : lines.stop]


def _files_read(utterance: Utterance) -> list[Path]:
    if utterance.command:
        named = (utterance.path / word.strip("'\"") for word in utterance.command.split())
        return list(filter(os.path.isfile, named))
    return [utterance.path] if utterance.span else []


def _check_order(utterances: Sequence[Utterance], name: str) -> None:
    """Lines go with a folder's files by their names, in which 10 comes before 2."""
    for first, second in pairwise(each.path.stem for each in utterances):
        a, b = _NUMBERED.fullmatch(first), _NUMBERED.fullmatch(second)
        if a and b and a[1] == b[1] and int(a[2]) > int(b[2]) and len(first) > len(second):
            log.warning(
                f"in the set {name}, the recording {first} comes before {second}; unless its line "
                "does too, pad the numbers with zeros"
            )
            return


def _write_scp(utterances: Sequence[Utterance], out: Path) -> None:
    """What is no file yet becomes one. A file whose name no line can hold gets a link."""
    (out / _MADE).mkdir(exist_ok=True)
    lines, missing = [], {}
    for number, each in enumerate(utterances, 1):
        own = Path(_MADE, f"{number:06}.wav")
        path = each.path.relative_to(out) if each.path.is_relative_to(out) else each.path.absolute()
        if each.command or each.span:
            missing[out / own], path = each, own
        elif not (str(path).isprintable() and is_normalized("NFC", str(path))):
            (out / own).symlink_to(path)
            path = own
        lines.append(f"{each.id} {path}")
    extract(missing, out.parent)
    write_lines(out / "wav.scp", lines)
