"""The memory that vocabulary matching saves, and the BLEU that it loses.

usage: results_vocabulary.py DATA [ASR]

DATA holds `multi30k/` and `multi30k-flite/`, which is synthetic speech of the first 100 `val`
captions. The translator is an untuned English-German phrase model. ASR is a recogniser's folder;
without it the general English one is built.
"""

import json
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import cascade
from tools.measuring import lines_by_id, print_table, run

COMMAND = sys.executable, "-m", "cascade"
COUPLE = "import sys, cascade as c; _, a, b, out = sys.argv; (c.load(a) @ c.load(b)).save(out)"
FEW = 10  # recordings on which the recogniser's memory is measured alone
HEADER = [
    "Vocabulary",
    "Arcs of L",
    "Arcs of G",
    "L and G, MB",
    "Peak MB, recogniser",
    "Peak MB, coupled",
    "CPU seconds",
    "WER",
    "BLEU",
]


def main(data: str, asr: str = "") -> None:
    text, speech = Path(data, "multi30k/data/task1/tok"), Path(data, "multi30k-flite")
    said = lines_by_id(speech / "text")
    recordings = [speech / "audio" / f"{name}.flac" for name in said]
    references = (text / "val.lc.norm.tok.de").read_text(encoding="utf-8").splitlines()[: len(said)]
    source, target = (text / f"train.lc.norm.tok.{each}" for each in ("en", "de"))
    with TemporaryDirectory() as work:
        german, matched, coupled = (Path(work, each) for each in ("de", "matched", "coupled"))
        whole = Path(asr or Path(work, "whole"))
        # A child starts with its parent's peak memory, so the heavy work is left to children.
        if not asr:
            run(*COMMAND, "train", "asr", "-o", whole)
        corpus = "--tokenized", "--source", source, "--target", f"de={target}"
        run(*COMMAND, "train", "phrase", *corpus, "-o", german)
        run(*COMMAND, "restrict", whole, german, "-o", matched)
        runs = {}
        for folder in whole, matched:
            run(sys.executable, "-c", COUPLE, folder, german, coupled)
            alone = run(*COMMAND, "transcribe", folder, *recordings[:FEW])
            runs[folder] = alone, run(*COMMAND, "translate", coupled, "--json", *recordings)
        rows = []
        for name, (folder, (alone, both)) in zip(("Whole", "Matched"), runs.items(), strict=True):
            results = list(map(json.loads, both.lines))
            heard = [each["source"] for each in results]
            translations = [each["translations"]["de"] for each in results]
            rows.append(
                [
                    name,
                    *sizes(folder),
                    round(alone.peak_megabytes),
                    round(both.peak_megabytes),
                    both.cpu_seconds,
                    cascade.score(heard, [said.values()], metric="wer").value,
                    cascade.score(translations, [references], tokenized=True).value,
                ]
            )
    print("Synthetic speech: the first 100 captions of Multi30k's val, read by flite.\n")
    print_table(HEADER, rows)


def sizes(folder: Path) -> tuple[int, int, float]:
    """The arcs of L and of G, and the megabytes of their files."""
    model = cascade.load(folder)
    files = [*folder.glob("lexicon.*"), *folder.glob("source_lm.*")]
    megabytes = sum(file.stat().st_size for file in files) / 2**20
    return model["lexicon"].num_arcs, model["source_lm"].num_arcs, megabytes


if __name__ == "__main__":
    main(*sys.argv[1:])
