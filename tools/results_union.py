"""What a second acoustic model in one search costs, with the general language model.

usage: results_union.py FOLDER

FOLDER holds `audio/` (FLAC) and a Kaldi `text`. The second models are made up from the English one:
"alike" has noise on its means, and "unlike" has them moved as by a shorter vocal tract.
"""

import shutil
import struct
import sys
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import soundfile
from numpy.typing import NDArray

import cascade
from cascade._acoustic import AcousticModel
from cascade._acoustic.cepstra import _cosine_transform
from cascade._acoustic.english import english_acoustic_model
from cascade._acoustic.parameters import read_codebooks
from tools.measuring import lines_by_id, print_table, timed

Values = NDArray[np.floating]

NOISE = 0.1  # in standard deviations
SHIFT = 1  # in mel filters, each about a tenth in frequency


def alike(means: Values, variances: Values) -> Values:
    return means + np.random.default_rng(0).normal(0, NOISE, means.shape) * np.sqrt(variances)


def unlike(means: Values, _: Values) -> Values:
    dct = _cosine_transform(AcousticModel.read()._settings)
    filters = dct.shape[1]
    moved = np.linalg.pinv(dct)[np.maximum(np.arange(filters) - SHIFT, 0)]
    warped: Values = means @ (dct @ moved).T
    return warped


def made_up(folder: Path, change: Callable[[Values, Values], Values]) -> Path:
    """A copy of the English model with other means."""
    shutil.copytree(english_acoustic_model(), folder)
    means, variances = (
        read_codebooks((folder / name).read_bytes(), folder) for name in ("means", "variances")
    )
    codebooks, gaussians, _ = means.values.shape
    shape = codebooks, gaussians, len(means.widths), -1
    changed = change(means.values.reshape(shape), variances.values.reshape(shape))
    sizes = 0x11223344, codebooks, len(means.widths), gaussians, *means.widths, changed.size
    header = b"s3\nversion 1.0\nendhdr\n" + struct.pack(f"<{len(sizes)}i", *sizes)
    (folder / "means").write_bytes(header + changed.swapaxes(1, 2).astype("<f4").tobytes())
    return folder


def measure(model: cascade.Cascade, audio: cascade.Audio) -> tuple[str, float, float]:
    """The transcript, the seconds of decoding, and those of the acoustic scores alone."""
    speech = model._parts.speech
    assert speech
    model._decoder.prepare(audio, None)
    best, decoding = timed(lambda: model.decode(audio))
    _, scoring = timed(lambda: [sum(map(len, each)) for each in speech.model.utterances(audio)])
    return best.text, decoding, scoring


def main(folder: str) -> None:
    references = lines_by_id(Path(folder, "text"))
    paths = [Path(folder, "audio", f"{name}.flac") for name in references]
    print(f"{len(paths)} utterances, {sum(soundfile.info(p).duration for p in paths):.0f} s\n")
    models = {"English": cascade.train_asr()}
    with TemporaryDirectory() as scratch:
        for change in unlike, alike:
            folders = [english_acoustic_model(), made_up(Path(scratch, change.__name__), change)]
            models[f"English ∪ {change.__name__}"] = cascade.train_asr(acoustic=folders)
    # The models take turns, so that a change in the machine's load falls on all alike.
    runs = [[measure(model, cascade.Audio(path)) for model in models.values()] for path in paths]
    alone, rows = sum(run[0][1] for run in runs), []
    for name, results in zip(models, zip(*runs, strict=True), strict=True):
        texts, decoding, scoring = zip(*results, strict=True)
        wer = cascade.score(texts, [references.values()], metric="wer").value
        rows.append([name, wer, sum(decoding), sum(scoring), f"{sum(decoding) / alone - 1:.0%}"])
    print_table(["Models", "WER", "Decoding s", "Of which scoring s", "Extra time"], rows)


if __name__ == "__main__":
    main(*sys.argv[1:])
