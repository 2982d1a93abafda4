"""What recognisers write for sentence marks, silence and noise."""

import re

_FILLER = re.compile(
    r"""
    !(null|enter|exit|sent_start|sent_end|sil|silence) | sent-(start|end) | -pau-
    | <(eps|/?s|sil|noise|spoken_noise)> | \[[a-z_-]+\] | \+\+[a-z_-]+\+\+ | \#0
    """,
    re.IGNORECASE | re.VERBOSE,
)


def is_filler(word: str) -> bool:
    return bool(_FILLER.fullmatch(word))


def escaped(word: str) -> str:
    """A word that looks like a filler gains a backslash, so that it is read back as a word."""
    return "\\" + word if is_filler(word.lstrip("\\")) else word


def spoken(symbol: str) -> str:
    """The word that a symbol stands for. A filler stands for none."""
    if not is_filler(symbol.lstrip("\\")):
        return symbol
    return symbol[1:] if symbol.startswith("\\") else ""
