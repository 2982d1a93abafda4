"""What is not translated. A model sees a span's kind, as a mask, and the span is put back after.

Spans of a kind are told apart by number, ⟦time⟧ and ⟦time2⟧, since a translation may swap them.
Those whose order is fixed need no number.
"""

import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence

from cascade._text.tokens import Tokens

NUMERIC = ("number", "time")  # which are spoken, and which a language may write in its own way
LOOSE = (*NUMERIC, "option", "code")  # what looks like one of these may be a word after all

_IN_ORDER = ("string", "count"), ("tag", "/tag")
_UNNUMBERED = frozenset(kind for kinds in _IN_ORDER for kind in kinds)
_NO_COUNTERPART = "⟦other⟧"
_DIGITS = re.compile(r"\d+")


class Copied(str):
    """A token of a translation that the model did not know, and took from the source."""

    __slots__ = ()


def is_mask(symbol: str) -> bool:
    return symbol.startswith("⟦") and symbol.endswith("⟧")


def masks(tokens: Tokens) -> dict[int, str]:
    """Each span's symbol, by its place."""
    numbers = defaultdict[str, dict[str, int]](dict)
    found = {}
    for i, kind in tokens.kinds.items():
        own = numbers[kind]
        number = 1 if kind in _UNNUMBERED else own.setdefault(tokens[i], len(own) + 1)
        found[i] = f"⟦{kind}{number}⟧" if number > 1 else f"⟦{kind}⟧"
    return found


def masked(tokens: Tokens) -> list[str]:
    """Of a text that has no source."""
    symbols = masks(tokens)
    return [symbols.get(i, token) for i, token in enumerate(tokens)]


def masked_together(source: Tokens, targets: Sequence[Tokens]) -> list[list[str]]:
    """The source and each translation, with the same mask where they have the same span."""
    symbols, shared = masks(source), set[int]()
    rows = [list(source), *map(list, targets)]
    for target, row in zip(targets, rows[1:], strict=True):
        _hide(target, row)
        for i, j in _counterparts(source, target):
            row[j] = symbols[i]
            shared.add(i)
    _hide(source, rows[0])
    for i in shared:
        rows[0][i] = symbols[i]
    return rows


def _hide(tokens: Tokens, row: list[str]) -> None:
    """A placeholder that only one side has must not be learned as the translation of a word."""
    for i, kind in tokens.kinds.items():
        if kind not in LOOSE:
            row[i] = _NO_COUNTERPART


def _counterparts(source: Tokens, target: Tokens) -> list[tuple[int, int]]:
    def key(tokens: Tokens, i: int) -> str:
        return _digits(tokens[i]) if tokens.kinds[i] in NUMERIC else tokens[i]

    places = defaultdict[str, list[int]](list)
    for j in reversed(target.kinds):
        places[key(target, j)].append(j)
    return [(i, own.pop()) for i in source.kinds if (own := places[key(source, i)])]


def _digits(number: str) -> str:
    return "".join(str(unicodedata.decimal(each, "")) for each in number)


def learn_translated(
    pairs: Iterable[tuple[Tokens, Tokens]], unmasked: Collection[str]
) -> list[str]:
    """What looks like a span, but is translated more often than not: a 2 that becomes zwei."""
    votes: Counter[str] = Counter()
    numbers = set()
    for source, target in pairs:
        if source.kinds:
            kept, text = {i for i, _ in _counterparts(source, target)}, "".join(target.pieces())
            for i, kind in source.kinds.items():
                if kind in LOOSE and kind not in unmasked:
                    votes[source[i]] += -1 if i in kept or source[i] in text else 1
                if kind != "code":  # one loose translation must not decide for a number
                    numbers.add(source[i])
    return sorted(span for span, count in votes.items() if count > (span in numbers))


def learn_numbers(pairs: Iterable[tuple[Tokens, Tokens]]) -> dict[str, str]:
    """The forms of numbers that the translations mostly change, such as 0.0 to 0,0."""
    votes = defaultdict[str, Counter[str]](Counter)
    for source, target in pairs:
        for i, j in _counterparts(source, target):
            if source.kinds[i] in NUMERIC and _in_form(source[i], _form(target[j])) == target[j]:
                votes[_form(source[i])][_form(target[j])] += 1
    usual = ((form, *own.most_common(1)[0], own.total()) for form, own in sorted(votes.items()))
    return {form: to for form, to, count, total in usual if to != form and count > total / 2}


def written_number(number: str, forms: Mapping[str, str]) -> str:
    return _in_form(number, forms[form]) if (form := _form(number)) in forms else number


def _form(number: str) -> str:
    """Each run of digits as its script's zero; three after a mark, which may be thousands, stay."""

    def zeros(run: re.Match[str]) -> str:
        zero = chr(ord(run[0][0]) - unicodedata.decimal(run[0][0]))
        return 3 * zero if len(run[0]) == 3 and run.start() > 1 - number[0].isdecimal() else zero

    return _DIGITS.sub(zeros, number)


def _in_form(number: str, form: str) -> str:
    runs, slots = _DIGITS.findall(number), _DIGITS.findall(form)
    if len(slots) == 1:
        runs = ["".join(runs)]
    if len(runs) != len(slots):
        return number
    written = ("".join(chr(ord(slots[0][0]) + int(digit)) for digit in run) for run in runs)
    return _DIGITS.sub(lambda _: next(written), form)


def restored(tokens: Sequence[str], source: Tokens) -> list[str]:
    """A translation with each of the source's spans once, and its unknown words in their runs."""
    result = _gathered(tokens, source) if Copied in map(type, tokens) else list(tokens)
    if not source.kinds:
        return result
    # A span whose order is fixed stands for any of its group, until the end.
    groups = {kind: kinds[0] for kinds in _IN_ORDER for kind in kinds}
    keys = {source[i]: groups.get(kind, " " + source[i]) for i, kind in source.kinds.items()}
    wanted = defaultdict[str, list[int]](list)
    for i, token in reversed(list(enumerate(source))):
        if token in keys:
            wanted[keys[token]].append(i)
    ordered = {key: iter(places[::-1]) for key, places in wanted.items()}
    placed: list[int | str] = []  # a place in the source, or a token
    for token in result:
        if token not in keys:
            placed.append(token)
        elif wanted[keys[token]]:
            placed.append(wanted[keys[token]].pop())
    for i in sorted(i for lost in wanted.values() for i in lost):
        placed.insert(_place_for(i, placed, len(source)), i)
    return [
        each if isinstance(each, str) else source[next(ordered[keys[source[each]]])]
        for each in placed
    ]


def _place_for(i: int, placed: Sequence[int | str], length: int) -> int:
    """Next to its neighbour in the source, or else as far into the sentence."""
    if i - 1 in placed:
        return placed.index(i - 1) + 1
    if i + 1 in placed:
        return placed.index(i + 1)
    return round(len(placed) * i / max(length - 1, 1))


def _gathered(tokens: Sequence[str], source: Tokens) -> list[str]:
    """Copied words as they were typed, with neighbours together where the first of them came."""
    places = defaultdict[str, list[int]](list)
    for i in reversed(range(len(source))):
        places[source[i].lower()].append(i)
    origins = {
        k: own.pop()
        for k, token in enumerate(tokens)
        if isinstance(token, Copied) and (own := places[token.lower()])
    }
    waiting, result = set(origins.values()), []
    for k, token in enumerate(tokens):
        if k not in origins:
            result.append(token)
        elif (i := origins[k]) in waiting:
            while i - 1 in waiting:
                i -= 1
            while i in waiting:
                waiting.remove(i)
                result.append(Copied(source[i]))
                i += 1
    return result
