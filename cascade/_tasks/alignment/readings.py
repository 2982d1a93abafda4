"""The ways to read a written word aloud, each as plain words.

The speech chooses among them, so a wrong one costs little, and a missing one a mismatch.
"""

import re
from collections.abc import Collection, Iterable, Sequence
from itertools import chain, islice, product
from typing import TypeAlias

import regex

from cascade._sources.lexicon import english

Reading: TypeAlias = tuple[str, ...]

MOST_READINGS = 12

_LETTERS = r"[\p{L}\p{M}]+(?:'[\p{L}\p{M}]+)*"
_NUMBER = r"[0-9]{1,3}(?:,[0-9]{3})+(?:\.[0-9]+)?|[0-9]+(?:\.[0-9]+)?"
_PART = regex.compile(
    rf"(?P<currency>[$£€¥])(?P<amount>{_NUMBER})(?P<scale>(?:k|m|bn)\b)?"
    r"|(?P<hour>[0-9]{1,2}):(?P<minute>[0-5][0-9])(?![0-9])"
    r"|(?P<above>[0-9])/(?P<below>[2-9]|10)(?![0-9/])"
    rf"|(?P<number>{_NUMBER})(?P<ending>(?:st|nd|rd|th|'?s)\b)?|{_LETTERS}|\S"
)
_PLAIN_PART = regex.compile(rf"{_LETTERS}|\p{{N}}+")
_ROMAN = re.compile(r"(c{0,3})(xc|xl|l?x{0,3})(ix|iv|v?i{0,3})")
_ROMAN_VALUES = {"i": 1, "v": 5, "x": 10, "l": 50, "c": 100}
_MONEY = {"$": "dollar cents", "£": "pound pence", "€": "euro cents", "¥": "yen sen"}
_SCALES = "thousand", "million", "billion", "trillion"


def _table(entries: str) -> dict[str, list[Reading]]:
    pairs = (each.split("=") for each in entries.split(";"))
    return {key.strip(): [tuple(way.split()) for way in ways.split("|")] for key, ways in pairs}


_SIGNS = _table(
    "&=and; %=percent|per cent; +=plus; @=at; °=degrees|degree; #=number; $=dollars; £=pounds;"
    "€=euros; ¢=cents; ½=and a half|a half|half; ¼=and a quarter|a quarter; ²=squared|;"
    "¾=and three quarters|three quarters; ×=times|by"
)
_SHORT = _table(
    "mr=mister; mrs=missus|misses; ms=miss|miz; dr=doctor|drive; st=saint|street; prof=professor;"
    "jr=junior; sr=senior; mt=mount; ave=avenue; rd=road; vs=versus; etc=et cetera; capt=captain;"
    "col=colonel; gen=general; lt=lieutenant; sgt=sergeant; rev=reverend; co=company; ok=okay;"
    "inc=incorporated; ltd=limited; vol=volume; fig=figure; e.g=for example; i.e=that is;"
    "jan=january; feb=february; aug=august; sept=september; oct=october; nov=november;"
    "dec=december; km=kilometers; kg=kilograms; cm=centimeters; mm=millimeters; lb=pounds;"
    "no=number; lbs=pounds; oz=ounces; ft=feet; mph=miles per hour|miles an hour"
)


def all_readings(keys: Collection[str], is_english: bool) -> dict[str, list[Reading]]:
    """Where a text has money, its unit may come late, as in "$5 million"."""
    ways = {key: readings(key, is_english) for key in keys}
    units = [(_MONEY[sign].split()[0] + "s",) for sign in _MONEY if any(sign in k for k in keys)]
    late = (key for key in _SCALES if is_english and key in ways)
    return ways | {key: in_turn([ways[key], [(), *units]]) for key in late}


def readings(key: str, is_english: bool) -> list[Reading]:
    """`key` is in lower case."""
    if not is_english:
        return [tuple(_PLAIN_PART.findall(key))]
    parts = [_part(each, key) for each in _PART.finditer(key)]
    return [*(_SHORT.get(key, []) if len(parts) > 1 else []), *_roman(key), *in_turn(parts)]


def in_turn(parts: Iterable[Sequence[Reading]]) -> list[Reading]:
    """One of each part's ways after another."""
    ways = islice(product(*parts), MOST_READINGS)
    return list(dict.fromkeys(tuple(chain.from_iterable(way)) for way in ways))


def _part(found: regex.Match[str], key: str) -> list[Reading]:
    text = found[0]
    if found["currency"]:
        return _money(found["amount"], found["scale"], *_MONEY[found["currency"]].split())
    if found["hour"]:
        minute = found["minute"]
        later = [(), ("o'clock",), ("hundred",)] if minute == "00" else _number(minute)
        return in_turn([_number(str(int(found["hour"]))), later])
    if found["above"]:
        return _fraction(found["above"], found["below"])
    if number := found["number"]:
        if (ending := found["ending"]) in ("s", "'s"):
            return [(*way[:-1], re.sub("y$", "ie", way[-1]) + "s") for way in _number(number)]
        return _number(number + ending if ending and "." not in number else number)
    if text[0].isalpha():
        is_name = len(text) > 1 and len(text) < 6 and not set(text) & set("aeiouy'")
        return [(text,), *_SHORT.get(text, []), *[tuple(text)] * (is_name and text not in _SHORT)]
    before, after = key[: found.start()], key[found.end() :]
    if text in "-–" and after[:1].isdigit():
        return [(), ("to",)] if before[-1:].isdigit() else [()] if before else [("minus",), ()]
    if text == ".":
        return (
            [("point",)]
            if after[:1].isdigit()
            else [(), ("dot",)]
            if after[1:2].isalpha()
            else [()]
        )
    return [(), ("slash",), ("or",)] if text == "/" else _SIGNS.get(text, [()])


def _number(number: str) -> list[Reading]:
    """With "a hundred and one", "nineteen oh five" and "fifteen hundred"."""
    if number.isdigit() and len(number) > 30:
        return [()]
    ways = [tuple(way) for way in english.readings(number)]
    if len(number) == 4 and number.isdigit() and number[0] != "0" and number[1:3] != "00":
        century, rest = _number(number[:2])[0], _number(number[2:].lstrip("0") or "0")[0]
        ways.append((*century, "hundred", *rest * (number[2:] != "00")))
        if number[2] == "0" != number[3]:
            ways.append((*century, "oh", *rest))
    texts = [" ".join(way) for way in ways]
    texts += [
        re.sub(r"(hundred|thousand(?! \w+ hundred)) (?!thousand|million|point)", r"\1 and ", each)
        for each in texts
    ]
    texts += [re.sub(r"^one (?=hundred|thousand|million)", "a ", each) for each in texts]
    texts += [each.replace("zero", "oh") for each in texts]
    texts += [each.removeprefix("zero ") for each in texts if each.startswith("zero point")]
    return [tuple(each.split()) for each in dict.fromkeys(texts)]


def _money(amount: str, scale: str | None, unit: str, cents: str) -> list[Reading]:
    """The unit may be left out, since it is said after the next word in "$5 million"."""
    units: list[Reading] = [(unit + "s",), (unit,), ()]
    whole, _, part = amount.partition(".")
    if scale:
        return in_turn([_number(amount), [(_SCALES["kmb".index(scale[0])],)], units])
    if len(part) != 2 or part == "00":
        return in_turn([_number(whole if part == "00" else amount), units])
    big, small = _number(whole)[0], _number(str(int(part)))[0]
    named = (*big, unit if whole == "1" else unit + "s")
    ways = [(*named, "and", *small, cents), (*named, *small, cents), (*named, *small)]
    return [*ways, (*big, *small), (*small, cents) if whole == "0" else _number(amount)[0]]


def _fraction(above: str, below: str) -> list[Reading]:
    name = {"2": "half", "4": "quarter"}.get(below) or _number(below + "th")[0][0]
    count = _number(above)[0]
    ways = [(*count, name + "s")] if above != "1" else [("a", name), ("one", name), (name,)]
    return [*ways, ("and", *ways[0]), (*count, *_number(below)[0])]


def _roman(key: str) -> list[Reading]:
    """As in "Chapter IV" and "Henry VIII". "I" alone is nearly always the pronoun."""
    if key == "i" or not _ROMAN.fullmatch(key):
        return []
    values = [_ROMAN_VALUES[each] for each in key]
    total = sum(-a if a < b else a for a, b in zip(values, [*values[1:], 0], strict=True))
    return [_number(str(total))[0], ("the", *_number(f"{total}th")[0])]
