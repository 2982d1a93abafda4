"""Cuts a line into tokens that give it back."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING, TypeAlias

from cascade._io.errors import DataError
from cascade._io.languages import base
from cascade._text.casing import lower
from cascade._text.grammar import PLAIN_CHUNK, UNSPACED, line_pattern, token_pattern
from cascade._text.units import Units

if TYPE_CHECKING:
    import regex

_Chunk: TypeAlias = tuple[tuple[str, str | None], ...]  # tokens, and the kinds of the spans

_ELIDING = ("fr", "it", "ca", "oc", "ga")  # l' eau, where the others have dog 's
_CLITIC = re.compile(r"(?=['’][^\W\d]{1,3}\Z)")
_ELISION = re.compile(r"(?<=['’])")
_MAY_CROSS_SPACES = re.compile(r"[<{]|-(?<!\w-)[^\W\d_a-z]")
_TAG = re.compile(r"<(/?)([^ />]+)")
_EMPTY_ELEMENTS = ("br", "hr", "img", "wbr")
_DEEPEST = 10
_CACHED_CHUNKS = 1 << 16


class Tokens(list[str]):
    """A line's tokens, with all that is needed to write the line again."""

    __slots__ = "around", "joined", "kinds"

    def __init__(self, tokens: Iterable[str] = ()) -> None:
        super().__init__(tokens)
        self.joined: set[int] = set()  # the places that have no space before them
        self.kinds: dict[int, str] = {}  # of the spans, by place
        self.around = "", ""  # the tags that `unwrapped` has taken off

    def pieces(self) -> list[str]:
        """Each token after its space, if it has one."""
        return [" " * (0 < i not in self.joined) + token for i, token in enumerate(self)]

    def unwrapped(self) -> "Tokens":
        """Without the pairs of tags that hold the whole line, which no search need see."""
        depth = 0
        most = min((len(self) - 1) // 2, _DEEPEST)
        while depth < most and self.closing(depth) == len(self) - 1 - depth:
            depth += 1
        if not depth:
            return self
        inner, pieces, end = Tokens(self[depth:-depth]), self.pieces(), len(self) - depth
        inner.joined = {i - depth for i in self.joined if depth < i < end}
        inner.kinds = {i - depth: kind for i, kind in self.kinds.items() if depth <= i < end}
        inner.around = (
            "".join(pieces[:depth]) + " " * (depth not in self.joined),
            "".join(pieces[end:]),
        )
        return inner

    def closing(self, place: int) -> int | None:
        """Where the tag at `place` is closed."""
        if self.kinds.get(place) != "tag":
            return None
        name, depth = _name(self[place]), 0
        for i, kind in self.kinds.items():
            if i >= place and kind in ("tag", "/tag") and _name(self[i]) == name:
                depth += 1 if kind == "tag" else -1
                if not depth:
                    return i
        return None


class Tokenizer:
    """`patterns` are a user's own spans. `units` are those of the scripts without spaces, and
    `words` in such scripts are cut out wherever they stand."""

    def __init__(
        self,
        language: str,
        patterns: Sequence[str] = (),
        units: Mapping[str, int] | None = None,
        words: Sequence[str] = (),
    ) -> None:
        self.language, self._counts = language, units or {}
        self._patterns = [_compiled(pattern) for pattern in patterns]
        longest_first = sorted(map(re.escape, words), key=len, reverse=True)
        self._words = re.compile(f"({'|'.join(longest_first)})") if words else None
        self._chunk = lru_cache(_CACHED_CHUNKS)(self._cut)
        self.fold = lru_cache(_CACHED_CHUNKS)(self._fold)

    def split(self, line: str) -> Tokens:
        tokens = Tokens()
        if not (self._patterns or _MAY_CROSS_SPACES.search(line)):
            self._add(tokens, line)
            return tokens
        line, done = " ".join(line.split()), 0
        for start, end, kind in self._spans(line):
            self._add(tokens, line[done:start], is_joined=done > 0)
            if start and line[start - 1] != " ":
                tokens.joined.add(len(tokens))
            if kind:
                tokens.kinds[len(tokens)] = kind
            tokens.append(line[start:end])
            done = end
        self._add(tokens, line[done:], is_joined=done > 0)
        _pair_tags(tokens)
        return tokens

    def folded(self, tokens: Iterable[str]) -> list[str]:
        return list(map(self.fold, tokens))

    def kind(self, token: str) -> str | None:
        """Of a token by itself, which is thus no part of any markup."""
        if token.isalpha() or (len(token) == 1 and not token.isdecimal()):
            return None
        chunk = self._chunk(token)
        kind = chunk[0][1] if len(chunk) == 1 else None
        return "code" if kind == "tag" else kind

    def _fold(self, token: str) -> str:
        """The token as a model looks it up: in lower case, with one kind of apostrophe."""
        token = lower(token, self.language).replace(" ", "␣")
        return token.replace("’", "'") if len(token) > 1 else token

    def _spans(self, line: str) -> Iterator[tuple[int, int, str | None]]:
        """Those that only the whole line shows, in order. Of two that overlap the first wins."""
        found: list[tuple[int, int, str | None]] = []
        for number, pattern in enumerate(self._patterns):
            for each in pattern.finditer(line):
                if span := each[0].strip():
                    start = line.index(span, each.start())
                    found.append((start, start + len(span), "own" + "+" * number))
        found += [(*each.span(), each.lastgroup) for each in line_pattern().finditer(line)]
        done = 0
        for start, end, kind in sorted(found, key=lambda span: span[0]):
            if start >= done:
                done = end
                yield start, end, kind

    def _add(self, tokens: Tokens, text: str, is_joined: bool = False) -> None:
        if is_joined and text[:1].strip():
            tokens.joined.add(len(tokens))
        for chunk in text.split():
            if chunk.isalpha() and chunk.isascii():
                tokens.append(chunk)
                continue
            first = len(tokens)
            for token, kind in self._chunk(chunk):
                if kind:
                    tokens.kinds[len(tokens)] = kind
                tokens.append(token)
            tokens.joined.update(range(first + 1, len(tokens)))

    def _cut(self, chunk: str) -> _Chunk:
        """Of text without white space."""
        tokens: list[tuple[str, str | None]] = []
        for token, kind in _matches(chunk):
            if kind == UNSPACED:
                tokens += [(unit, None) for unit in self._cut_unspaced(token)]
            elif kind is None and token[0].isalpha() and ("'" in token or "’" in token):
                clitics = _ELISION if base(self.language) in _ELIDING else _CLITIC
                tokens += [(part, None) for part in clitics.split(token)]
            else:
                tokens.append((token, kind))
        return tuple(tokens)

    def _cut_unspaced(self, run: str) -> Iterator[str]:
        for number, part in enumerate(self._words.split(run) if self._words else [run]):
            yield from [part] if number % 2 else self._units.cut(part)

    @cached_property
    def _units(self) -> Units:
        return Units(self._counts)


def _matches(chunk: str) -> list[tuple[str, str | None]]:
    if not (plain := PLAIN_CHUNK.fullmatch(chunk)):
        return [(each[0], each.lastgroup) for each in token_pattern().finditer(chunk)]
    before, word, number, after = plain.groups()
    middle = (word, None) if word else (number, "number")
    return [*((mark, None) for mark in before), middle, *((mark, None) for mark in after)]


def checked_patterns(patterns: Iterable[str], tokenized: bool) -> tuple[str, ...]:
    patterns = (patterns,) if isinstance(patterns, str) else tuple(patterns)
    if patterns and tokenized:
        raise DataError("--protect finds spans in prose, so it does not go with --tokenized")
    for pattern in patterns:
        _compiled(pattern)
    return patterns


def _compiled(pattern: str) -> "regex.Pattern[str]":
    import regex

    try:
        return regex.compile(pattern)
    except (regex.error, TypeError, RecursionError) as error:
        raise DataError(f"--protect {pattern!r} is no regular expression: {error}") from None


def _pair_tags(tokens: Tokens) -> None:
    """Tells closing tags from the others, and markup from a word in brackets, as in <file>."""
    tags = {i: tokens[i] for i, kind in tokens.kinds.items() if kind == "tag" and _name(tokens[i])}
    closed = {_name(tag) for tag in tags.values() if tag.startswith("</")}
    paired = closed & {_name(tag) for tag in tags.values() if not tag.startswith("</")}
    for i, tag in tags.items():
        if _name(tag) in paired:
            tokens.kinds[i] = "/tag" if tag.startswith("</") else "tag"
        elif not (_name(tag) in _EMPTY_ELEMENTS or "=" in tag or tag.endswith("/>")):
            tokens.kinds[i] = "code"


def _name(tag: str) -> str:
    """WebVTT's <c.yellow> ends with </c>."""
    match = _TAG.match(tag)
    return match[2].partition(".")[0].lower() if match else ""
