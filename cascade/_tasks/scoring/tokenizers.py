"""What a metric counts as a word, which depends on the language."""

import re
from collections.abc import Iterable
from itertools import groupby, islice
from typing import Literal, TypeAlias, get_args

from cascade._io.errors import DataError
from cascade._io.languages import base
from cascade._text.grammar import graphemes, is_unspaced, unspaced_runs

TokenizerName: TypeAlias = Literal["13a", "intl", "zh", "char", "none", "ja-mecab", "ko-mecab"]

_BY_LANGUAGE: dict[str, TokenizerName] = {
    "zh": "zh",
    **dict.fromkeys(["ja", "th", "lo", "km", "my", "bo", "dz"], "char"),
}
_SAMPLE = 2000  # lines
_UNSPACED_SHARE = 0.15  # of the letters, of which a Latin name has many more than a Chinese word


def tokenizer_for(
    references: Iterable[str], tokenized: bool, language: str | None, given: TokenizerName | None
) -> TokenizerName:
    """sacreBLEU's name for it. A script without spaces shows itself, whatever the `language`."""
    if given is not None:
        if given not in get_args(TokenizerName):
            known = ", ".join(get_args(TokenizerName))
            raise DataError(f"the tokenizer {given!r} is unknown; use one of {known}")
        return given
    if tokenized:
        return "none"
    if own := _BY_LANGUAGE.get(base(language or "")):
        return own
    text = "\n".join(islice(references, _SAMPLE))
    unspaced = "".join(unspaced_runs(text))
    if len(unspaced) <= _UNSPACED_SHARE * sum(map(str.isalpha, text)):
        return "13a"
    others = re.sub("[\u3400-\u9fff\U00020000-\U0003ffff]", "", unspaced)
    return "zh" if len(others) < 0.05 * len(unspaced) else "char"


def counted(word: str, tokenizer: TokenizerName) -> list[str]:
    """A word, or the characters that count in its place."""
    if tokenizer == "char":
        return graphemes(word)
    if tokenizer not in ("zh", "ja-mecab"):
        return [word]
    runs = groupby(graphemes(word), is_unspaced)
    return [each for is_apart, run in runs for each in (run if is_apart else ["".join(run)])]
