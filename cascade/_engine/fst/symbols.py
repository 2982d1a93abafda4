"""The symbols with a meaning of their own, and how words that look like them stay words."""

import re
from collections.abc import Callable, Sequence

EPSILON = "<eps>"
FAILURE = "<phi>"
UNKNOWN = "<unk>"
START = "<s>"
END = "</s>"

# Between the words of one symbol. No token holds it, and OpenFst's text formats do not split at it.
JOINER = "\N{NO-BREAK SPACE}"
# In the symbol of a glossary's term, which is thus one word of a phrase. No token holds it either.
TERM_SPACE = "\N{NARROW NO-BREAK SPACE}"

# Between a word and the class that a component reads in its place.
CLASS = "\x1f"
SLOT = re.compile(r"\$[A-Z][A-Z0-9_]*")
# What a lexicon writes for any sounds at all: the word <unk> of a user's text, and a grammar's way
# out, after which the whole utterance is <unk>.
OTHER_SPEECH, REJECTED = "\\<unk>", "<rejected>"

_RESERVED = re.compile(r"\\*(?:<eps>|<phi>|<unk>|</?s>)")


def escape(word: str) -> str:
    """The symbol for a word of a user's text: a reserved spelling gains a backslash."""
    return "\\" + word if word.endswith(">") and _RESERVED.fullmatch(word) else word


def unescape(symbol: str) -> str:
    symbol = symbol.partition(CLASS)[0] if CLASS in symbol else symbol
    return symbol[1:] if symbol.startswith("\\") and _RESERVED.fullmatch(symbol) else symbol


def respelled(words: Sequence[str], usual: Callable[[str], str]) -> list[str]:
    """Each word of a model in its usual spelling, unless another word has that spelling."""
    taken, spellings = set(words), []
    for word in words:
        spellings.append(word if (spelling := usual(word)) in taken else spelling)
        taken.add(spelling)
    return spellings
