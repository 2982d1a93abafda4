"""English numbers, from words to digits. It undoes `english.readings`, and more."""

from collections.abc import Callable, Iterator, Sequence
from itertools import takewhile
from typing import NamedTuple

from cascade._sources.lexicon.english import readings

_SMALL = {readings(str(n))[0][0]: n for n in (*range(20), *range(20, 100, 10))}
_POWERS = {"thousand": 10**3, "million": 10**6, "billion": 10**9}
_ORDINALS = {readings(f"{n}th")[0][0]: word for word, n in _SMALL.items() if n}
_DIGITS = {word: str(n) for word, n in _SMALL.items() if n < 10} | {"oh": "0", "o": "0"}
_UNITS = {
    ("dollars",): "${}",
    ("dollar",): "${}",
    ("euros",): "€{}",
    ("euro",): "€{}",
    ("percent",): "{}%",
    ("per", "cent"): "{}%",
}
_HALVES_OF_DAY = {("a", "m"): "a.m.", ("p", "m"): "p.m.", ("pm",): "p.m."}
_CENTURIES = range(15, 21)
_SHORTEST_CODE = 4  # digits, said one by one
_LONGEST = 24  # words


class Number(NamedTuple):
    start: int
    end: int
    text: str


def numbers(words: Sequence[str], least: int) -> Iterator[Number]:
    """The numbers among lower-case words. A plain one below `least` stays words, with its hyphen.
    An amount, a year, a time or a decimal always gets digits."""
    start = 0
    while start < len(words):
        own, before = words[start : start + _LONGEST], words[start - 1] if start else ""
        found = [*_code(own), *_time(own, before), *_year(own), *_quantity(own, least)]
        found += _amount_in_digits(own)
        length, text = max(found, key=lambda each: each[0], default=(0, ""))
        if text:
            yield Number(start, start + length, text)
        start += length or 1


def _below_hundred(words: Sequence[str]) -> tuple[int, int]:
    """How many words it takes, which may be none, and its value."""
    first, second = (_SMALL.get(each, -1) for each in (*words, "", "")[:2])
    if first >= 20 and 0 < second < 10:
        return 2, first + second
    return (1, first) if first >= 0 else (0, 0)


def _below_thousand(words: Sequence[str]) -> tuple[int, int]:
    """Or hundreds up to 99, as in "twelve hundred"."""
    length, value = (1, 1) if _follows(words, "a", "hundred") else _below_hundred(words)
    if not (value and _follows(words[length:], "hundred")):
        return length, value
    more, rest = _rest(words[length + 1 :], _below_hundred)
    return length + 1 + more, 100 * value + rest


def _cardinal(words: Sequence[str], below: int = 10**12) -> tuple[int, int]:
    is_one = _follows(words, "a") and len(words) > 1 and words[1] in _POWERS
    length, value = (1, 1) if is_one else _below_thousand(words)
    power = _POWERS.get((*words, "")[length], 0) if value else 0
    if not power:
        return length, value
    if power >= below:  # it begins another number
        return 0, 0
    more, rest = _rest(words[length + 1 :], lambda later: _cardinal(later, power))
    return length + 1 + more, value * power + rest


def _rest(
    words: Sequence[str], read: Callable[[Sequence[str]], tuple[int, int]]
) -> tuple[int, int]:
    """After a hundred or a power. "And" belongs to it, unless that leads to another hundred."""
    skipped = _follows(words, "and")
    length, value = read(words[skipped:])
    is_other = _follows(words[skipped + length :], "hundred") or (skipped and value >= 100)
    return (skipped + length, value) if value and not is_other else (0, 0)


def _quantity(words: Sequence[str], least: int) -> Iterator[tuple[int, str]]:
    length, value = _cardinal([_ORDINALS.get(each, each) for each in words])
    ordinals = [k for k in range(length) if words[k] in _ORDINALS]
    # "A twenty second delay" is no ordinal, but "the twenty second of May" is.
    if ordinals and (words[ordinals[0]] != "second" or _follows(words[ordinals[0] + 1 :], "of")):
        length = ordinals[0] + 1
        _, value = _cardinal([_ORDINALS.get(each, each) for each in words[:length]])
        ending = (
            "th" if 10 < value % 100 < 14 else {1: "st", 2: "nd", 3: "rd"}.get(value % 10, "th")
        )
        yield length, f"{value}{ending}" if value >= max(least, 11) else _spelled(words[:length])
        return
    length, value = _cardinal(words)
    if not length:
        return
    text, is_plain = f"{value:,}" if value >= 10_000 else str(value), True
    if words[length - 1] in ("million", "billion") and value < 1000 * _POWERS[words[length - 1]]:
        text = f"{value // _POWERS[words[length - 1]]} {words[length - 1]}"
    elif _follows(words[length:], "point") and (decimals := _digits(words[length + 1 :])):
        text, length, is_plain = f"{text}.{decimals}", length + 1 + len(decimals), False
        if (power := (*words, "")[length]) in ("million", "billion"):
            text, length = f"{text} {power}", length + 1
    for unit, form in _UNITS.items():
        if _follows(words[length:], *unit):
            length += len(unit)
            more, cents = _rest(words[length:], _below_hundred)
            if text.isdigit() and more and (*words, "")[length + more] in ("cent", "cents"):
                text, length = f"{text}.{cents:02}", length + more + 1
            yield length, form.format(text)
            return
    is_vague = is_plain and words[0] == "a" and length == 2  # a thousand thanks
    if is_plain and (value < least or is_vague or (length, value) == (1, 1)):
        text = _spelled(words[:length])
    yield length, text


def _amount_in_digits(words: Sequence[str]) -> Iterator[tuple[int, str]]:
    """A recogniser writes digits itself where its text had them."""
    for unit, form in _UNITS.items():
        if words[0].isdecimal() and _follows(words[1:], *unit):
            yield 1 + len(unit), form.format(words[0])


def _spelled(words: Sequence[str]) -> str:
    is_unit = _ORDINALS.get(words[-1], words[-1]) in _DIGITS
    return "-".join(words) if len(words) == 2 and _SMALL.get(words[0], 0) >= 20 and is_unit else ""


def _two_digits(words: Sequence[str]) -> tuple[int, int]:
    """As in a year or a time: "oh five" or "forty"."""
    length, value = _below_hundred(words)
    if len(words) > 1 and words[0] in ("oh", "o") and 0 < _SMALL.get(words[1], 0) < 10:
        return 2, _SMALL[words[1]]
    return (length, value) if value >= 10 else (0, 0)


def _year(words: Sequence[str]) -> Iterator[tuple[int, str]]:
    length, rest = _two_digits(words[1:])
    if length and (century := _SMALL.get(words[0], 0)) in _CENTURIES:
        yield 1 + length, f"{century}{rest:02}"


def _time(words: Sequence[str], before: str) -> Iterator[tuple[int, str]]:
    hour, (length, minutes) = _SMALL.get(words[0], 0), _two_digits(words[1:])
    if not (0 < hour <= 12 and minutes < 60):
        return
    text = f"{hour}:{minutes:02}" if length else str(hour)
    for said, half in _HALVES_OF_DAY.items():
        if _follows(words[1 + length :], *said):
            yield 1 + length + len(said), f"{text} {half}"
    if length and before in ("at", "until", "till"):
        yield 1 + length, text


def _code(words: Sequence[str]) -> Iterator[tuple[int, str]]:
    digits = _digits(words)
    if len(digits) >= _SHORTEST_CODE and digits.strip("0") and digits not in "123456789":
        yield len(digits), digits


def _digits(words: Sequence[str]) -> str:
    return "".join(_DIGITS[each] for each in takewhile(_DIGITS.__contains__, words))


def _follows(words: Sequence[str], *wanted: str) -> bool:
    return tuple(words[: len(wanted)]) == wanted
