"""Where prose has spaces between its tokens, as in Moses' detokeniser.

sacremoses' version is not used. In Czech it joins numbers to the wrong words and can raise, it
leaves a space before ” and then takes the next “ for a closing one, and it glues a backslash to
the word before it.
"""

import unicodedata
from collections.abc import Sequence

_OPENERS, _STOPS = "([{¿¡", ",.?!:;%}])"
_SPACED_IN_FRENCH = ("?", "!", ":", ";", "%")
_QUOTES, _CURLED = "'\"`„“”", "„“”"
_ELIDING = ("fr", "it", "ga")

# The blocks of Unicode whose scripts put no spaces between words.
_UNSPACED = (
    ("\u1100", "\u11ff"),
    ("\u2e80", "\ua4cf"),
    ("\ua840", "\ua87f"),
    ("\uac00", "\ud7af"),
    ("\uf900", "\ufaff"),
    ("\ufe30", "\ufe4f"),
    ("\uff65", "\uffdc"),
    ("\U00020000", "\U0002ffff"),
)
_FIRST_UNSPACED = _UNSPACED[0][0]


def spaced(tokens: Sequence[str], language: str) -> str:
    text: list[str] = []
    space = ""  # before the next token, unless it clings to the last
    open_quotes: set[str] = set()
    for i, token in enumerate(tokens):
        if token.isalnum() and token < _FIRST_UNSPACED:
            text += space, token
            space = " "
        elif language == "fr" and token in _SPACED_IN_FRENCH:
            text += " " if text else "", token
            space = " "
        elif token:
            clings, is_clung_to = _sides(tokens, i, language, open_quotes)
            text += "" if clings else space, token
            space = "" if is_clung_to else " "
    return "".join(text)


def _sides(
    tokens: Sequence[str], i: int, language: str, open_quotes: set[str]
) -> tuple[bool, bool]:
    """Whether a token is joined to the one before it, and whether to the one after it."""
    token, last = tokens[i], tokens[i - 1][-1:] if i else ""
    if not token.strip(_STOPS):
        return True, False
    if _is_unspaced(token[0]):
        return language != "ko" and _is_unspaced(last), False
    if all(each in _OPENERS or unicodedata.category(each) == "Sc" for each in token):
        return False, True
    if language == "en" and token[0] == "'" and token[1:2].isalpha():
        return True, False
    if language in _ELIDING and token[-1] == "'" and token[-2:-1].isalpha():
        following = tokens[i + 1][:1] if i + 1 < len(tokens) else ""
        return False, following.isalpha() and not _is_unspaced(following)
    if token.strip(_QUOTES):
        return False, False
    quote = token if token.strip(_CURLED) else '"'
    is_possessive = language == "en" and token == "'" and last == "s"
    if (quote in open_quotes and token != "„") or is_possessive:
        open_quotes.discard(quote)
        return True, False
    open_quotes.add(quote)
    return False, True


def _is_unspaced(character: str) -> bool:
    return any(first <= character <= last for first, last in _UNSPACED)
