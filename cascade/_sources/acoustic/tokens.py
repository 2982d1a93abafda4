"""The tokens of a CTC network, and the text that each one writes.

Every way of marking word pieces is brought to one form: the UTF-8 bytes that a token writes, with
a space before them if it begins a word, or after them if it ends one.
"""

import re
import unicodedata
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

from cascade._engine.fst.symbols import escape

WORD_START = "▁"  # SentencePiece's
SEPARATOR = "<space>"  # what H writes for the token between words

_BYTE = re.compile(r"<0x([0-9A-Fa-f]{2})>")
_SPECIAL = re.compile(r"<[^<>]+>|\[[^\[\]]+\]|")  # as <unk> and [PAD], which write nothing
# Thai and Lao, Burmese, Khmer, kana and Han.
_UNSPACED = re.compile(
    "[\u0e00-\u0eff\u1000-\u109f\u1780-\u17ff\u3005-\u3007\u3040-\u30ff\u3400-\u9fff"
    "\uf900-\ufaff\uff66-\uff9f\U00020000-\U0003ffff]"
)
_JAMO = re.compile("[\u1100-\u11ff]")
_LETTER_JAMO = re.compile("([\u3131-\u314e])(?=([\u314f-\u3163])?)|[\u314f-\u3163]")
_FEWEST_BYTE_SIGNS = 60  # no language has so many letters of Latin Extended-A and B


def _gpt_bytes() -> dict[str, int]:
    shown = [byte for byte in range(256) if chr(byte).isprintable() and byte != ord(" ")]
    hidden = sorted(set(range(256)) - set(shown))
    return {chr(each): each for each in shown} | {chr(256 + k): b for k, b in enumerate(hidden)}


def _icefall_bytes() -> dict[str, int]:
    """ASCII stands for itself, and other bytes are the letters from U+0100 that NFKC keeps."""
    signs = (c for c in map(chr, range(256, 512)) if unicodedata.normalize("NFKC", c) == c)
    table = {chr(byte) if 32 <= byte < 127 else next(signs): byte for byte in range(256)}
    return table | {WORD_START: ord(" ")}


@dataclass(frozen=True)
class Piece:
    """What a token writes in a word that no dictionary lists."""

    text: bytes
    begins: bool  # it may be a word's first token
    continues: bool  # it may be a later one


@dataclass(frozen=True)
class Tokens:
    names: Sequence[str]
    blank: int
    separator: int | None  # between words

    @cached_property
    def columns(self) -> dict[str, int]:
        """Of every token but the blank."""
        columns: dict[str, int] = {}
        for column, name in enumerate(self.names):
            if column != self.blank:
                columns.setdefault(name, column)
        return columns

    @cached_property
    def symbols(self) -> dict[int, str]:
        """What H writes for each column but the blank's."""
        own = {k: escape(name) for k, name in enumerate(self.names) if k != self.blank}
        return own if self.separator is None else own | {self.separator: SEPARATOR}

    def word(self, symbols: Sequence[str]) -> str:
        """The one that some of H's symbols spell."""
        return self.composed(b"".join(self._texts.get(each, b"") for each in symbols))

    @cached_property
    def _texts(self) -> dict[str, bytes]:
        return {self.symbols[k]: piece.text for k, piece in enumerate(self.pieces) if piece}

    @cached_property
    def written(self) -> dict[int, bytes]:
        """By column, for the tokens that write a part of a word."""
        own = {k: name for name, k in self.columns.items() if k != self.separator}
        plain = {k: name for k, name in own.items() if not _SPECIAL.fullmatch(name)}
        names = list(plain.values())
        if table := _byte_table(names):
            found = {k: bytes(map(table.__getitem__, name)) for k, name in plain.items()}
        else:
            unmark = _unmarking(names) or str
            found = {k: unmark(name).encode() for k, name in plain.items()}
        fallback = {k: _BYTE.fullmatch(name) for k, name in own.items()}
        return found | {k: bytes.fromhex(each[1]) for k, each in fallback.items() if each}

    @cached_property
    def fewest_columns(self) -> int:
        """A list may end in tokens, such as an added </s>, that the network has no outputs for."""
        return 1 + max(*self.written, self.blank, self.separator or 0)

    def is_fallback(self, column: int) -> bool:
        """Whether it is a byte, for the characters that have no token."""
        return bool(_BYTE.fullmatch(self.names[column]))

    @cached_property
    def marks(self) -> tuple[bytes, bytes]:
        """What stands before and after a word, when it is spelled in what tokens write."""
        texts = [text for k, text in self.written.items() if not self.is_fallback(k)]
        if any(each.startswith(b" ") for each in texts):
            return b" ", b""
        return b"", b" " * any(each.endswith(b" ") for each in texts)

    @cached_property
    def pieces(self) -> list[Piece | None]:
        """By column. A network that knows only capitals writes in lower case."""
        letters = "".join(
            text.decode(errors="ignore")
            for k, text in self.written.items()
            if not self.is_fallback(k)
        )
        found: list[Piece | None] = [None] * len(self.names)
        for column, text in self.written.items():
            word, has_mark = text.strip(b" ").decode(errors="surrogateescape"), text[:1] == b" "
            begins = has_mark or not self.marks[0] or not self.needs_separator(word)
            cased = word.lower() if letters.isupper() else word
            found[column] = Piece(cased.encode(errors="surrogateescape"), begins, not has_mark)
        return found

    @staticmethod
    def needs_separator(word: str) -> bool:
        """False in the scripts that are written without spaces."""
        return not _UNSPACED.match(word)

    @staticmethod
    def composed(text: bytes) -> str:
        """The word that pieces spell. Accents join their letters, and jamo make syllables."""

        def placed(found: re.Match[str]) -> str:
            place = "CHOSEONG" if found[2] else "JONGSEONG" if found[1] else "JUNGSEONG"
            return _renamed(found[0], "LETTER", place)

        return unicodedata.normalize("NFC", _LETTER_JAMO.sub(placed, text.decode(errors="replace")))


def as_letters(syllables: str) -> str:
    """Korean in the jamo of a keyboard, which are the same at both ends of a syllable."""
    parts = unicodedata.normalize("NFD", syllables)
    return _JAMO.sub(lambda found: _renamed(found[0], r"\w+SEONG", "LETTER"), parts)


def _renamed(character: str, old: str, new: str) -> str:
    try:
        return unicodedata.lookup(re.sub(old, new, unicodedata.name(character)))
    except KeyError:
        return character


def has_word_pieces(names: Sequence[str]) -> bool:
    plain = [name for name in names if not _SPECIAL.fullmatch(name)]
    pieces = [name for name in plain if len(name) > 1]
    return bool(_unmarking(pieces) or (pieces and _byte_table(plain)))


def _byte_table(names: Sequence[str]) -> dict[str, int] | None:
    """For byte-level BPE, the byte that each character stands for."""
    used = set("".join(names))
    has_spaces = any(name.startswith("Ġ") and len(name) > 1 for name in names)
    if has_spaces and used <= (table := _gpt_bytes()).keys():
        return table
    signs = sum(each >= "Ā" for each in used)
    if signs >= _FEWEST_BYTE_SIGNS and used <= (table := _icefall_bytes()).keys():
        return table
    return None


def _unmarking(names: Sequence[str]) -> Callable[[str], str] | None:
    def some(pattern: str) -> bool:
        return any(map(re.compile(pattern).fullmatch, names))

    if some(f"{WORD_START}.*"):
        return lambda name: name.replace(WORD_START, " ")
    if some(r"##\w+"):  # WordPiece
        return lambda name: name[2:] if name.startswith("##") else f" {name}"
    if some(r"\w+@@"):  # subword-nmt
        return lambda name: name[:-2] if name.endswith("@@") else f"{name} "
    if some(r"\w+(</w>|\|)"):
        return lambda name: re.sub(r"(</w>|\|)$", " ", name)
    if some(r"[_ ][^\W_]+"):  # wav2letter's, and pieces that were decoded
        return lambda name: re.sub("^_", " ", name)
    return None
