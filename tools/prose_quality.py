"""Measures how prose comes through phrase models, and prints a table of docs/results.md."""

import argparse
import gettext
import random
import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import cascade

Pairs = Sequence[tuple[str, str]]

_CATALOGUES = {"de": "de", "ru": "ru", "zh": "zh_CN"}
# Not Cascade's own pattern, so that the two can disagree.
_PLACEHOLDER = re.compile(
    r"%(?:\d+\$|\(\w+\))?[-+#0]*(?:\d+|\*)?(?:\.(?:\d+|\*))?(?:hh|h|ll|l|L|j|z|t)?[a-zA-Z%]|\{\w*\}"
)


def trained(pairs: Pairs, language: str, **options: Any) -> cascade.Cascade:
    sources, targets = zip(*pairs, strict=True)
    return cascade.train_phrase(sources, {language: targets}, **options)


def translated(model: cascade.Cascade, pairs: Pairs) -> list[str]:
    return [each.text for each in model.decode_all(source for source, _ in pairs)]


def scored(outputs: list[str], pairs: Pairs, **options: Any) -> str:
    return f"{cascade.score(outputs, [[target for _, target in pairs]], **options).value:.2f}"


def messages(folder: Path) -> list[tuple[str, str]]:
    """Those of one line, shuffled, without the lists of countries and languages."""
    pairs: dict[str, str] = {}
    for path in sorted(folder.glob("LC_MESSAGES/*.mo")):
        if path.name.startswith("iso_"):
            continue
        try:
            with path.open("rb") as file:
                catalogue = vars(gettext.GNUTranslations(file))["_catalog"]
        except (UnicodeDecodeError, IndexError):  # Python's reader cannot take every header
            continue
        for key, value in catalogue.items():
            if isinstance(key, str) and "\n" not in key.strip() + value.strip():
                source, target = " ".join(key.split()), " ".join(value.split())
                if source and target and min(source + target) >= " ":
                    pairs.setdefault(source, target)
    shuffled = sorted(pairs.items())
    random.Random(0).shuffle(shuffled)
    return shuffled


def catalogues(locale: Path) -> Iterator[list[str]]:
    for language, name in _CATALOGUES.items():
        pairs = messages(locale / name)
        train, test = pairs[2000:22000], pairs[1000:2000]  # the first 1,000 are for development
        for tokenized in False, True:
            outputs = translated(trained(train, language, tokenized=tokenized), test)
            kept = cased = 0
            for output, (source, target) in zip(outputs, test, strict=True):
                kept += _PLACEHOLDER.findall(output) == _PLACEHOLDER.findall(source)
                cased += output[:1].isupper() == target[:1].isupper()
            shares = [f"{100 * count / len(test):.1f}" for count in (kept, cased)]
            yield [
                language + " --tokenized" * tokenized,
                *shares,
                scored(outputs, test, metric="chrf"),
            ]


def tanaka(folder: Path) -> Iterator[list[str]]:
    def read(part: str, is_cut: bool) -> list[tuple[str, str]]:
        japanese, english = (cascade.read_lines(folder / f"{part}.{e}.gz") for e in ("ja", "en"))
        lines = japanese if is_cut else [line.replace(" ", "") for line in japanese]
        return list(zip(lines, english, strict=True))

    columns = []
    for is_cut in False, True:
        pairs, test = read("train", is_cut), read("dev", is_cut)
        train, held = pairs[:-2000], pairs[-1000:]
        options: dict[str, Any] = {"tokenized": is_cut, "source_language": "ja"}
        monotone = options | {"order": 3, "reordering": "none", "classes": 0}
        models = [trained(train, "en", **monotone, expansion=each) for each in (False, True)]
        models.append(cascade.tune(models[-1], [ja for ja, _ in held], [[en for _, en in held]]))
        models.append(trained(train, "en", **options))
        column = [scored(translated(each, test), test, tokenized=True) for each in models]
        back = trained([(en, ja) for ja, en in train], "ja", tokenized=is_cut)
        test = [(en, ja) for ja, en in test]
        columns.append([*column, scored(translated(back, test), test, metric="chrf")])
    rows = "baseline", "+ expansion", "+ MERT", "defaults", "into Japanese, chrF"
    return map(list, zip(rows, *columns, strict=True))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("table", choices=["catalogues", "tanaka"])
    parser.add_argument("folder", type=Path, help="the locale folder, or the Tanaka corpus")
    arguments = parser.parse_args()
    for row in (tanaka if arguments.table == "tanaka" else catalogues)(arguments.folder):
        print(f"| {' | '.join(row)} |", flush=True)
