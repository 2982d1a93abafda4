"""How English says the tokens that no dictionary lists: clitics, signs and numbers."""

import re

CLITICS = {
    "'s": ["S", "Z", "IH Z"],
    "'t": ["T"],
    "n't": ["N T", "AH N T"],
    "'re": ["R", "ER"],
    "'ve": ["V", "AH V"],
    "'ll": ["L", "AH L"],
    "'d": ["D", "IH D"],
    "'m": ["M"],
}

SIGNS = {"&": "and", "%": "percent", "+": "plus", "@": "at", "°": "degrees"}

_SMALL = (
    "zero one two three four five six seven eight nine ten eleven twelve thirteen fourteen "
    "fifteen sixteen seventeen eighteen nineteen"
)
_TENS = "twenty thirty forty fifty sixty seventy eighty ninety"
_POWERS = (10**6, "million"), (1000, "thousand"), (100, "hundred")
_ORDINALS = {
    "one": "first",
    "two": "second",
    "three": "third",
    "five": "fifth",
    "eight": "eighth",
    "nine": "ninth",
    "twelve": "twelfth",
}

NUMBER = re.compile(r"([0-9]+(?:,[0-9]{3})*)(?:\.([0-9]+)|(st|nd|rd|th))?")


def readings(number: str) -> list[list[str]]:
    """The usual ways to say a token that NUMBER matches, each as words."""
    match = NUMBER.fullmatch(number)
    assert match
    digits, decimals, ordinal = match[1].replace(",", ""), match[2], match[3]
    if len(digits) > 9 or (len(digits) > 1 and digits[0] == "0"):
        whole = _one_by_one(digits)
    else:
        whole = _cardinal(int(digits))
    if decimals:
        return [[*whole, "point", *_one_by_one(decimals)]]
    if ordinal:
        return [[*whole[:-1], _ORDINALS.get(whole[-1], re.sub("y$", "ie", whole[-1]) + "th")]]
    ways = [whole]
    if len(digits) > 2:
        ways.append(_one_by_one(digits))
    if len(digits) == 4 and digits[0] != "0" and digits[2] != "0":  # a year
        ways.append(_cardinal(int(digits[:2])) + _cardinal(int(digits[2:])))
    return ways


def _one_by_one(digits: str) -> list[str]:
    return [_cardinal(int(digit))[0] for digit in digits]


def _cardinal(number: int) -> list[str]:
    if number < 20:
        return [_SMALL.split()[number]]
    power, name = next((each for each in _POWERS if number >= each[0]), (10, ""))
    count, rest = divmod(number, power)
    head = [*_cardinal(count), name] if name else [_TENS.split()[count - 2]]
    return head + (_cardinal(rest) if rest else [])
