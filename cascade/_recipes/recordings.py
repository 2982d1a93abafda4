"""A set's recordings, as a `wav.scp` in the order of its text."""

import math
import os
import subprocess
from collections.abc import Sequence
from dataclasses import astuple, replace
from pathlib import Path

import numpy as np

from cascade._errors import DataError, FileError
from cascade._formats.listing import AUDIO_SUFFIXES, files_in, is_scp
from cascade._formats.text import read_lines
from cascade._recipes import kaldi
from cascade._recipes.conf import DataSet
from cascade._recipes.experiment import Experiment
from cascade._recipes.kaldi import Utterance
from cascade._recipes.sets import PREPARED, Lines, texts_of
from cascade._recipes.steps import Job
from cascade._recipes.synthesis import speak

_MADE = "wav.d"  # a relative path is first tried from the working directory, which may have a wav/


def audio_job(data: DataSet, folder: Path, experiment: Experiment) -> Job:
    """`folder` has the set's text."""
    if data.speak:
        text = texts_of(folder, data.speak)[0]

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
    return Job(settings, list(dict.fromkeys(read)), lambda out: _extract(utterances, out))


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


def _extract(utterances: Sequence[Utterance], out: Path) -> None:
    """Run the commands and cut the segments, so that each utterance is a file."""
    (out / _MADE).mkdir()
    whole, last_command, files = out.parent / "whole.wav", None, []
    for number, each in enumerate(utterances, 1):
        source, own = each.path, out / _MADE / f"{number:06}.wav"
        if each.command:
            source = whole if each.span else own
            if source == own or each.command != last_command:
                _run(each, source)
            last_command = each.command if each.span else last_command
        if each.span:
            _cut(source, each, own)
        files.append(Utterance(each.id, own if each.span else source))
    _write_scp(files, out)


def _run(utterance: Utterance, path: Path) -> None:
    assert utterance.command
    with path.open("wb") as file:
        done = subprocess.run(
            utterance.command, shell=True, cwd=utterance.path, stdin=subprocess.DEVNULL, stdout=file
        )
    if done.returncode:
        raise DataError(f"the command of {utterance.id!r} failed: {utterance.command}")


def _cut(source: Path, utterance: Utterance, path: Path) -> None:
    import soundfile

    assert utterance.span
    try:
        with soundfile.SoundFile(os.fsencode(source)) as sound:
            rate, frames = sound.samplerate, sound.frames
            start, end = (math.floor(min(each * rate, frames)) for each in utterance.span)
            if start >= frames or (utterance.channel or 0) >= sound.channels:
                raise DataError(f"the segment {utterance.id!r} lies outside {source}; correct it")
            sound.seek(start)
            samples = sound.read(end - start, always_2d=True)
    except soundfile.LibsndfileError as error:
        raise DataError(f"{source}: cannot read it as audio ({error.error_string})") from None
    samples = samples if utterance.channel is None else samples[:, utterance.channel]
    soundfile.write(os.fsencode(path), np.clip(samples, -1, 1), rate, "PCM_24")


def _write_scp(utterances: Sequence[Utterance], out: Path) -> None:
    def place(path: Path) -> Path:
        return path.relative_to(out) if path.is_relative_to(out) else path.absolute()

    lines = "".join(f"{each.id} {place(each.path)}\n" for each in utterances)
    (out / "wav.scp").write_bytes(os.fsencode(lines))
