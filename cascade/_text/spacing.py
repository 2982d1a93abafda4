"""Where a translation has spaces: as the training text has them, or else as its source does."""

import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import lru_cache

from cascade._text.decisions import Case, Examples, decide, learn_decisions
from cascade._text.grammar import is_unspaced
from cascade._text.spans import NUMERIC, Copied
from cascade._text.tokens import Tokenizer, Tokens

# A token's shape is one of these, the kind of its span, or else the token itself.
_WORD, _UNIT, _CLITIC, _ELIDED = "word", "unit", "'word", "word'"
_OPENS, _CLOSES = "opens", "closes"  # after a quotation mark, which may do either

_CLOSED_BY = {
    '"': '"”“', "„": '“”"', "“": '”"', "”": "”", "«": "»", "»": "«»",
    "'": "'’", "‚": "‘’'", "‘": "’'", "`": "'`´’", "‹": "›", "›": "‹",
}  # fmt: skip
_QUOTES = frozenset("".join([*_CLOSED_BY, *_CLOSED_BY.values()]))
_CLINGS_LEFT, _CLINGS_RIGHT = ",.;:!?%…/،؛؟।", "¿¡/$£¥#"
_MARGINS = None, None, 1, 2, 2, 2


def spaces(
    tokens: Sequence[str], source: Tokens, table: Mapping[str, bool], tokenizer: Tokenizer
) -> list[str]:
    """What comes before each token."""
    found = ["", *[" "] * (len(tokens) - 1)]
    spans = {source[i] for i, kind in source.kinds.items() if kind not in NUMERIC}
    has_copies = spans or Copied in map(type, tokens)
    # Nothing that is learned bears on the gap between two tokens that only pass through.
    typed = [isinstance(e, Copied) or e in spans or e.isdecimal() for e in tokens if has_copies]
    for place, gap in _gaps(tokens, source, tokenizer):
        is_as_typed = bool(typed) and typed[place - 1] and typed[place] and gap[-1] is not None
        if not (gap[-1] if is_as_typed else decide(table, _case(*gap))):
            found[place] = ""
    return found


def learn_spacing(pairs: Iterable[tuple[Tokens, Tokens]], tokenizer: Tokenizer) -> dict[str, bool]:
    """From sources and their translations, and without the sources for speech."""
    gaps = Counter(
        (gap, place not in target.joined)
        for source, target in pairs
        for place, gap in _gaps(target, source, tokenizer)
    )
    examples: Examples = Counter()
    for ((left, right, before, after, given), is_spaced), count in gaps.items():
        for each in {given, None}:
            examples[_case(left, right, before, after, each), is_spaced] += count
    return learn_decisions(examples, _MARGINS)


def _gaps(
    tokens: Sequence[str], source: Tokens, tokenizer: Tokenizer
) -> Iterator[tuple[int, tuple[str, str, str, str, bool | None]]]:
    """Each gap but those between plain words: its tokens, their shapes, and the source's space."""
    shapes = _shapes(tokens, source, tokenizer)
    origins = _origins(tokens, shapes, source)
    for i in range(1, len(tokens)):
        if not shapes[i - 1] == shapes[i] == _WORD:
            given = _given(tokens, shapes, i, source, origins)
            yield i, (tokens[i - 1], tokens[i], shapes[i - 1], shapes[i], given)


@lru_cache(1 << 14)
def _case(left: str, right: str, before: str, after: str, given: bool | None) -> Case:
    hint = {True: "spaced", False: "joined", None: "unknown"}[given]
    left, right = left.lower(), right.lower()
    contexts = (
        f"any {_rough(before)} {_rough(after)}",
        f"shapes {before} {after}",
        f"{hint} {before} {after}",
        f"{hint} {before} ={right}",
        f"{hint} ={left} {after}",
        f"{hint} ={left} ={right}",
    )
    return contexts, _is_usually_spaced(before, after) if given is None else given


def _shapes(tokens: Sequence[str], source: Tokens, tokenizer: Tokenizer) -> list[str]:
    kinds = {source[i]: kind for i, kind in source.kinds.items()}
    shapes = [
        _WORD
        if token.isalpha() and token < "\u0e00" and not kinds
        else kinds.get(token) or tokenizer.kind(token) or _shape(token)
        for token in tokens
    ]
    if not _QUOTES.isdisjoint(shapes):
        _pair_quotes(shapes)
    return shapes


def _shape(token: str) -> str:
    if is_unspaced(token):
        return _UNIT
    if token[0].isalnum():
        return _ELIDED if token[-1] in "'’" else _WORD
    return _CLITIC if token[0] in "'’" and token[1:2].isalpha() else token


def _pair_quotes(shapes: list[str]) -> None:
    opened: list[int] = []
    for i, mark in enumerate(shapes):
        if opened and mark in _QUOTES and mark in _CLOSED_BY[shapes[opened[-1]]]:
            shapes[opened.pop()] += _OPENS
            shapes[i] += _CLOSES
        elif mark in _CLOSED_BY:
            opened.append(i)
    for i in opened:  # a line may end before its quotation does
        if i == 0 or shapes[i] in "„“«‚‘`":
            shapes[i] += _OPENS


def _rough(shape: str) -> str:
    """Spans are spaced much as words are."""
    is_wordlike = (shape.isalpha() and shape not in (_UNIT, "tag")) or shape.startswith("own")
    return _WORD if is_wordlike else shape


def _given(
    tokens: Sequence[str], shapes: Sequence[str], i: int, source: Tokens, origins: Mapping[int, int]
) -> bool | None:
    """Whether the source has a space between the same mark or span and a like neighbour."""
    for own, other in (i - 1, i), (i, i - 1):
        if own not in origins:
            continue
        place, neighbour = origins[own], tokens[other]
        if not 0 <= (beside := place + other - own) < len(source):
            continue
        is_spaced = max(place, beside) not in source.joined
        if source[beside].lower() == neighbour.lower() and shapes[other] != _UNIT:
            return is_spaced
        if is_unspaced(source[beside]):
            continue
        if source[beside] in _QUOTES and neighbour in _QUOTES:
            continue  # each language has its own
        is_word = source[beside][0].isalnum() or beside in source.kinds
        if is_word and _rough(shapes[other]) in (_WORD, _UNIT):
            if is_spaced or _rough(shapes[own]) != _WORD:  # the s of %ds says nothing of a word
                return is_spaced
        elif shapes[own].endswith("tag"):
            return is_spaced and _is_usually_spaced(_WORD, shapes[i]) if own < i else is_spaced
    return None


def _origins(tokens: Sequence[str], shapes: Sequence[str], source: Tokens) -> dict[int, int]:
    """For each mark and span, where the source has it for the same time, or for the last."""
    marks = [i for i, shape in enumerate(shapes) if shape != _WORD and shape != _UNIT]
    places: dict[str, list[int]] = {tokens[i]: [] for i in marks}
    for place in range(len(source) - 1, -1, -1):
        if source[place] in places:
            places[source[place]].append(place)
    return {i: own.pop() if own[1:] else own[0] for i in marks if (own := places[tokens[i]])}


def _is_usually_spaced(before: str, after: str) -> bool:
    if before in ("tag", _ELIDED) or after in ("/tag", _CLITIC):
        return False
    if _UNIT in (before, after):
        return _WORD in (before, after)  # unless it is learned, such a script is only quoted
    if before.endswith(_OPENS) or after.endswith(_CLOSES) or after in _QUOTES:
        return False
    if not before.strip(_CLINGS_RIGHT) or not after.strip(_CLINGS_LEFT):
        return False
    if unicodedata.category(before[-1]) == "Ps" or unicodedata.category(after[0]) == "Pe":
        return False
    return not any(_is_wide_mark(each) for each in (before[-1], after[0]))


def _is_wide_mark(character: str) -> bool:
    is_wide = unicodedata.east_asian_width(character) in "WF"
    return is_wide and unicodedata.category(character).startswith("P")
