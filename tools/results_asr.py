"""Word errors, CPU time and memory beside PocketSphinx, with the same models.

usage: results_asr.py FOLDER [LM]

FOLDER holds `audio/` (16 kHz FLAC) and a Kaldi `text`. Without LM both use the general model.
"""

import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import cascade
from tools.measuring import lines_by_id, print_table, run

POCKETSPHINX = """
import sys, pocketsphinx, soundfile
decoder = pocketsphinx.Decoder(loglevel="FATAL", **({"lm": sys.argv[1]} if sys.argv[1] else {}))
for path in sys.argv[2:]:
    decoder.start_utt()
    decoder.process_raw(soundfile.read(path, dtype="int16")[0].tobytes(), full_utt=True)
    decoder.end_utt()
    print(decoder.hyp().hypstr if decoder.hyp() else "")
"""


def main(folder: str, lm: str = "") -> None:
    references = lines_by_id(Path(folder, "text"))
    recordings = [Path(folder, "audio", f"{name}.flac") for name in references]
    with TemporaryDirectory() as model:
        command = sys.executable, "-m", "cascade"
        run(*command, "train", "asr", *(["--lm", lm] if lm else []), "-o", model)
        runs = {
            "Cascade": run(*command, "transcribe", model, *recordings),
            "PocketSphinx": run(sys.executable, "-c", POCKETSPHINX, lm, *recordings),
        }
    print_table(
        ["Decoder", "WER", "CPU seconds", "Peak MB"],
        (
            [
                name,
                cascade.score(
                    each.lines, [references.values()], metric="wer", tokenized=True
                ).value,
                each.cpu_seconds,
                round(each.peak_megabytes),
            ]
            for name, each in runs.items()
        ),
    )


if __name__ == "__main__":
    main(*sys.argv[1:])
