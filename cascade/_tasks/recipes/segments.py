"""Gives each utterance of a Kaldi folder a file: runs its command, and cuts its segment."""

import shlex
import shutil
from collections import defaultdict
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from cascade._io.audio import Audio
from cascade._io.commands import output_of
from cascade._io.replacing import replacing
from cascade._io.segments import Cutter
from cascade._tasks.recipes.files import write_wave
from cascade._tasks.recipes.kaldi import Utterance


def extract(utterances: Mapping[Path, Utterance], scratch: Path) -> None:
    """Write each to its path. A command runs once, however many segments it has."""
    by_recording: defaultdict[object, dict[Path, Utterance]] = defaultdict(dict)
    for path, each in utterances.items():
        if each.span:
            by_recording[each.path, each.command][path] = each
        else:
            _run(each, path)
    for segments in by_recording.values():
        first = next(iter(segments.values()))
        source = _run(first, scratch / "whole.wav") if first.command else first.path
        cutter, recording = Cutter(scratch), Audio(source)._open
        for path, each in segments.items():
            assert each.span
            with cutter.open(recording, each.span) as signal:
                samples = np.concatenate([np.zeros((0, 1), np.float32), *signal.blocks])
                write_wave(path, np.clip(samples[:, 0], -1, 1), signal.rate, "PCM_24")


def _run(utterance: Utterance, path: Path) -> Path:
    command = f"cd {shlex.quote(str(utterance.path))} && {utterance.command}"
    place = f"the wav.scp's entry for {utterance.id!r}"
    with output_of(command, place, is_allowed=True) as output, replacing(path) as file:
        shutil.copyfileobj(output, file)
    return path
