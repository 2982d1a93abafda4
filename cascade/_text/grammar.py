"""What a token is. Words are Unicode's (UAX 29), but whole at a hyphen and cut at a clitic.

A named group is a kind of span, which is not translated. No token ends inside a grapheme.
"""

import re
from functools import cache, lru_cache
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import regex

UNSPACED = "unspaced"  # the group for a run of letters in a script without spaces

# Marks, joiners, soft hyphens and skin tones: whatever belongs to the character before it.
_EXTEND = r"[\p{WB=Extend}\p{WB=ZWJ}\p{GCB=SpacingMark}[\p{WB=Format}--\p{GCB=Prepend}]]"
_UNSPACED = r"[[\p{L}\p{Nl}]&&[\p{scx=Han}\p{scx=Hira}\p{scx=Kana}\p{scx=Yi}\p{lb=SA}]]"
_LETTER = rf"[[\p{{L}}\p{{Nd}}]--{_UNSPACED}--\p{{ExtPict}}]"
_RUN = rf"{_LETTER}[{_LETTER}{_EXTEND}]*+"

_NAME = r"[A-Za-z][\w:.-]*+"
_ATTRIBUTE = rf"""\ {_NAME}\ ?=\ ?(?:"[^"<>]*+"|'[^'<>]*+'|[^\ <>"']++)"""
_TAG = rf"""</?{_NAME}(?:(?:\ {_NAME})*?{_ATTRIBUTE}(?:{_ATTRIBUTE}|\ {_NAME})*+)?\ ?/?>
    |</?[0-9]++/?>"""
_BRACES = r"\{\{[^{}]++\}\}|[$%\#]?\{(?:[^{}\ ]++|\w++,\ \w++(?:,\ [^{}]++)?)\}"
_FLAGS = r"[-+\#0']{0,5}+(?:[0-9]++|\*(?:[0-9]++\$)?)?(?:\.(?:[0-9]++|\*(?:[0-9]++\$)?)?)?"
_INTEGER = r"(?:(?:hh?|ll?|[LqjzZt]|I64|I)?[diouxXeEfFgG]|<PRI\w++>)"
_CONVERSION = rf"(?:{_INTEGER}|l?[A-Za-z@])"
_NOT_PERCENT = r"(?!(?<=[1-9]0*)%\p{L}\p{L})"  # as in 100%ig
_NAMED = rf"""%% | %(?:[0-9]++\$|\([\w.]++\)){_FLAGS}{_CONVERSION} | %[A-Z_]{{2,}}+%
    | %[1-9](?![0-9$]|\.[0-9*]|{_CONVERSION}) | {_BRACES}"""

# In a script without spaces, an address ends with its ASCII.
_ADDRESS = r"[\w\-.~:/?\#@!$&*+,;=%{}]"
_URL = rf"""(?:[a-z][a-z0-9+]{{1,15}}://|www\.|mailto:)
    (?(?<={_UNSPACED}[!-~]{{1,20}}) (?a:{_ADDRESS})+ | (?:{_ADDRESS}|\({_ADDRESS}*+\))+ )
    (?<![.,;:!?])"""

# A value in capitals, as in --file=NAME, is a word.
_OPTION = rf"""(?<![{_LETTER}>)\]}}-]) --?(?:\[no-\])? [A-Za-z](?a:\w|-(?=[a-z0-9]))*+
    (?:=[a-z0-9](?a:[\w/-]|[.,:](?=\w))*+)? (?!{_LETTER})"""

_NUMBER = rf"""(?:(?<![^(\[=])[-−])? \d++(?:[-.,:/–٫٬．]\d++){{0,20}}+
      (?![{_LETTER}{_EXTEND}]|-{_LETTER})
    | \d++(?:[.,]\d++)++"""

# Names of files and variables, addresses, entities and escapes. The bounds keep it linear.
_PART = r"[A-Za-z0-9]++(?:-[a-z0-9]++)*+"
_MORE = rf"(?:(?:[_@=|+^\#&~]|\\(?![nrt])|\.(?!\.\.)|::|-?/|->){{1,5}}+{_PART})"
_SIGIL = r"(?:[~./]{0,9}/[._]?|\*?\.(?=[a-z])|_{1,5}|\\{1,4}|[@\#]|\$(?![0-9]))"
_PROSE = rf"[0-9./+-]{{1,50}}+(?![A-Za-z_]) | [A-Za-z-]++/[A-Za-z-]++(?!{_MORE})"  # and/or
_CODE = rf"""&\#?[A-Za-z0-9]++; | \\["'] | \\{{1,4}}<\w++> | \*[A-Z]++\*
    | [A-Z]:(?:\\{{1,2}}{_PART}{_MORE}{{0,50}}+){{1,50}}+
    | (?: (?<![{_LETTER}.)\]/]){_SIGIL} {_PART} {_MORE}{{0,50}}+
        | (?!{_PROSE}) {_PART} (?:{_MORE}{{1,50}}+|(?=\(\)|\+\+|_)) )
      (?:\(\)|\+\+|_++|/(?!{_LETTER}))? (?!{_LETTER})"""

_SIGN = r"[*=_|\\@\#~^&+]"
_TOKEN = rf"""(?:
    (?P<{UNSPACED}>{_UNSPACED}[{_UNSPACED}{_EXTEND}]*+)
  | (?P<url>{_URL})
  | (?P<tag>{_TAG}|\\[nrt])
  | {_NOT_PERCENT}(?: (?P<placeholder>{_NAMED}) | (?P<count>%{_FLAGS}{_INTEGER})
                    | (?P<string>%{_FLAGS}{_CONVERSION}|\{{\}}) )
  | (?P<option>{_OPTION})
  | \p{{L}}\.(?:\p{{L}}\.){{1,9}}+(?!{_LETTER})
  | (?P<time>\d{{1,2}}+(?::\d\d)++(?:[.,]\d++)?(?!\d))
  | (?P<number>{_NUMBER})
  | (?P<code>{_CODE})
  | {_RUN}(?:[-‐‑'’·]{_RUN})*+
  | [-=]> | {_SIGN}(?:-?{_SIGN}){{1,5}}+(?![!-~]) | \.++ | -++ | \*++ | =++ | _++
  | \X
){_EXTEND}*+"""

# What white space does not end, and a dash that starts a speaker's line and so is no option.
_ACROSS_SPACES = rf"""(?: (?<![%\\])(?P<tag>{_TAG}) | (?P<placeholder>{_BRACES})
  | (?<=^|[.!?…>]\ ?)-(?=\p{{Lu}}(?:\p{{Ll}}|['’])) ){_EXTEND}*+"""

# A word or a whole number between marks is cut the same without the pattern, which takes a while
# to compile.
_PLAIN = "[A-Za-zÀ-ÖØ-öø-ɏΆΈ-ΊΌΎ-ΡΣ-ώЀ-ҁ]+"
PLAIN_CHUNK = re.compile(
    rf"""([("„“«»¿¡]?)(?:({_PLAIN}(?:[-'’]{_PLAIN}){{0,9}})|([0-9]+))"""
    r"""([)"“”«»]?[.,;:!?]?["”]?)"""
)
_KANA_AND_HAN = "[ぁ-ゖァ-ヺー々一-鿿]*"


def token_pattern() -> "regex.Pattern[str]":
    """For text without white space. It matches everywhere."""
    return _compiled(_TOKEN)


def line_pattern() -> "regex.Pattern[str]":
    return _compiled(_ACROSS_SPACES)


@lru_cache(1 << 14)
def is_unspaced(token: str) -> bool:
    """Whether it starts with a letter of a script that has no spaces between its words."""
    return token >= "\u0e00" and bool(_compiled(_UNSPACED).match(token))


def unspaced_runs(text: str) -> list[str]:
    if text.isascii():
        return []
    return _compiled(rf"{_UNSPACED}[{_UNSPACED}{_EXTEND}]*+").findall(text)


def graphemes(text: str) -> list[str]:
    if re.fullmatch(_KANA_AND_HAN, text):  # which is much quicker
        return list(text)
    return _compiled(rf"\X{_EXTEND}*+").findall(text)


@cache
def _compiled(pattern: str) -> "regex.Pattern[str]":
    import regex

    return regex.compile(pattern, regex.V1 | regex.VERBOSE)
