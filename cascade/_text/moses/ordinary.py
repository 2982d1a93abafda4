"""What sacremoses makes of ordinary words, without the third of a second that its import takes."""

import re
import runpy
from functools import cache
from importlib.util import find_spec
from pathlib import Path

_LETTERS = "a-zA-ZÀ-ÖØ-öø-žА-яЁё"
_LETTER, _WORD = f"[{_LETTERS}]", f"[{_LETTERS}0-9-]++"
_MARKS = r'"()\[\]!?;:%$€£“”„‘’«»¿¡…–—'
_PIECE = re.compile(
    rf"""(?P<before>[{_MARKS}]*+)
    (?: (?P<number>[0-9]++(?>(?:[.,][0-9]++)+))
      | (?>(?P<opening>'(?={_LETTER}))?) (?P<word>{_WORD})
        (?>(?:(?<={_LETTER})'(?P<clitic>(?={_LETTER}){_WORD}))?) (?>(?P<closing>')?) )
    (?P<after>[{_MARKS}.,]*+)""",
    re.VERBOSE,
)
_ELIDING = ("fr", "it")


def ordinary_tokens(piece: str, language: str) -> list[str] | None:
    """Of text without white space: a word or a number, with marks around it. Otherwise None."""
    if len(piece) == 1 and piece.isprintable():
        return [piece]
    if not (parts := _PIECE.fullmatch(piece)):
        return None
    before, after = list(parts["before"]), re.findall(r"\.++|.", parts["after"])
    words = [parts["number"] or parts["word"]]
    keeps_apostrophes = language == "en" or language in _ELIDING
    if clitic := parts["clitic"]:
        words = _with_clitic(words[0], clitic, language)
    if parts["opening"]:
        words[:1] = ["'" + words[0]] if keeps_apostrophes and not before else ["'", words[0]]
    if parts["closing"]:
        words[-1:] = [words[-1] + "'"] if keeps_apostrophes and not after else [words[-1], "'"]
    elif after[:1] == ["."]:
        if (known := _abbreviations(language)) is None:
            return None
        if words[-1] in known:
            words[-1] += after.pop(0)
    return before + words + after


def _with_clitic(word: str, clitic: str, language: str) -> list[str]:
    if language == "en":
        return [word, "'" + clitic]
    return [word + "'", clitic] if language in _ELIDING else [word, "'", clitic]


@cache
def _abbreviations(language: str) -> frozenset[str] | None:
    """sacremoses' own, which for a code that it lacks are the English ones.

    None for a language's full name, or if this version keeps them elsewhere.
    """
    try:
        package = find_spec("sacremoses")
        path = Path(package.origin or "" if package else "")
        data = runpy.run_path(str(path.with_name("_data_nonbreaking_prefixes.py")))
        lists = data["NONBREAKING_PREFIXES"]
        name = f"nonbreaking_prefix.{language}"
        text = lists["nonbreaking_prefix.en" if len(language) == 2 and name not in lists else name]
    except (OSError, KeyError, ValueError):
        return None
    lines = [line.strip() for line in text.splitlines()]
    only_before_numbers = {line.rpartition(" ")[0] for line in lines if " #NUMERIC_ONLY#" in line}
    return frozenset(lines) - only_before_numbers
