"""One joint model from real English speech to four languages, on Asterisk's telephone prompts.

usage: results_prompts.py ASTERISK_FOLDER

The folder holds `audio/`, the spoken words in `text`, the translations in `text.raw.LANG`, and in
`ids.common5` the prompts that have all of them. Every tenth of those is the held-out set.
"""

import sys
from collections.abc import Iterator, Sequence
from pathlib import Path

import cascade
from tools.measuring import lines_by_id, print_table

LANGUAGES = "es", "fr", "it", "ru"


def measure(
    folder: Path, case: str, train: Sequence[str], test: Sequence[str]
) -> Iterator[list[object]]:
    source = lines_by_id(folder / "text")
    targets = {each: lines_by_id(folder / f"text.raw.{each}") for each in LANGUAGES}
    model = cascade.train_joint(
        [source[name] for name in train],
        {language: [text[name] for name in train] for language, text in targets.items()},
    )
    spoken = [source[name] for name in test]
    recordings = [cascade.Audio(folder / "audio" / f"{name}.flac") for name in test]
    for kind, inputs in ("text", spoken), ("speech", recordings):
        results = list(model.decode_all(inputs))
        wer = cascade.score([each.source for each in results], [spoken], metric="wer").value
        bleu = [
            cascade.score(
                [each.translations[language] for each in results], [[text[name] for name in test]]
            ).value
            for language, text in targets.items()
        ]
        yield [case, len(test), kind, wer if kind == "speech" else "", *bleu]


def main(asterisk: str) -> None:
    folder = Path(asterisk)
    names = (folder / "ids.common5").read_text(encoding="utf-8").split()
    held_out = names[9::10]
    rest = [name for name in names if name not in held_out]
    print_table(
        ["Case", "Prompts", "Input", "WER", *(f"BLEU {each}" for each in LANGUAGES)],
        [
            *measure(folder, "phrasebook", names, names),
            *measure(folder, "held out", rest, held_out),
        ],
    )


if __name__ == "__main__":
    main(*sys.argv[1:])
