"""Reads the JSpeech Grammar Format (W3C note, 2000) as an automaton of words."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

from cascade._io.errors import DataError
from cascade._io.text import read_text

WILDCARD = "*"
_MOST_ARCS = 2_000_000
_DEEPEST = 100

_TOKEN = re.compile(
    r"""(?P<skipped>\s+|//[^\n]*|/\*.*?\*/|\{(?:\\.|[^\\}])*\}|\#JSGF[^;\n]*;?)
    |(?P<rule><[^<>\s]+>)|(?P<quoted>"(?:\\.|[^\\"])*")|(?P<weight>/[^/\n]*/)
    |(?P<mark>[;=|*+()\[\]])|(?P<word>[^\s;=|*+()\[\]<>{}"/]+)|(?P<stray>.)""",
    re.VERBOSE | re.DOTALL,
)


@dataclass
class Automaton:
    """From state 0 to state 1. An arc has a source, a target, a word or "", and a cost."""

    arcs: list[tuple[int, int, str, float]] = field(default_factory=list)
    size: int = 2

    def state(self) -> int:
        self.size += 1
        return self.size - 1

    def chain(self, source: int, target: int, words: list[str], cost: float = 0.0) -> None:
        if len(self.arcs) > _MOST_ARCS:
            raise DataError(f"the grammar has over {_MOST_ARCS:,} arcs; use an n-gram model")
        for word in words[:-1]:
            self.arcs.append((source, source := self.state(), word, 0.0))
        self.arcs.append((source, target, words[-1] if words else "", cost))


@dataclass(frozen=True)
class _Expansion:
    kind: Literal["word", "rule", "sequence", "choice", "repeat"]
    parts: tuple["_Expansion", ...] = ()
    costs: tuple[float, ...] = ()  # of a choice's parts
    text: str = ""
    place: str = ""  # of a reference, for messages
    scope: "_Grammar | None" = None


_NOTHING = _Expansion("sequence")
_SPECIAL = {
    "NULL": _NOTHING,
    "VOID": _Expansion("choice"),
    "GARBAGE": _Expansion("word", text=WILDCARD),  # as in SRGS
    "unk": _Expansion("word", text=WILDCARD),
}


def is_jsgf(text: str) -> bool:
    return bool(re.search(r"^\s*(#JSGF|(public\s+)?<[^<>\s]+>\s*=)", text, re.MULTILINE))


def read_jsgf(
    text: str,
    path: Path | None,
    rule: str | None,
    words: Callable[[str], list[str]],
    encoding: str | None,
) -> Automaton:
    """Of one rule, or else of all the public ones. `words` gives those of a token."""
    grammar, automaton = _Grammar(text, path, encoding, {}), Automaton()
    wanted = grammar.public if rule is None else [rule.strip("<>")]
    if not wanted:
        raise DataError(f"{grammar.origin} has no public rule; write `public` before one")

    def build(
        each: _Expansion, source: int, target: int, calls: dict[int, tuple[int, int]]
    ) -> None:
        """No arc enters `source` or leaves `target`, so neighbours may share them."""
        if each.kind == "word":
            automaton.chain(source, target, words(each.text))
        elif each.kind == "sequence":
            for part in each.parts[:-1]:
                build(part, source, source := automaton.state(), calls)
            if each.parts:
                build(each.parts[-1], source, target, calls)
            else:
                automaton.chain(source, target, [])
        elif each.kind == "choice":
            for part, cost in zip(each.parts, each.costs, strict=True):
                automaton.chain(source, first := automaton.state(), [], cost)
                build(part, first, target, calls)
        elif each.kind == "repeat":
            first, last = automaton.state(), automaton.state()
            build(each.parts[0], first, last, calls)
            for q, r in (source, first), (last, first), (last, target):
                automaton.chain(q, r, [])
        else:
            assert each.scope
            body = each.scope.find(each.text, each.place)
            first, end = calls.get(id(body)) or (automaton.state(), target)
            if end != target or len(calls) > _DEEPEST:
                raise DataError(
                    f"{each.place}: <{each.text}> comes back to itself before its end, or is "
                    "nested too deep for an FST; repeat with * or + instead"
                )
            automaton.chain(source, first, [])
            if id(body) not in calls:
                build(body, first, target, {**calls, id(body): (first, target)})

    try:
        for name in wanted:
            build(_Expansion("rule", text=name, place=grammar.origin, scope=grammar), 0, 1, {})
    except RecursionError:
        raise DataError(f"{grammar.origin}: its rules are nested too deep; flatten them") from None
    return automaton


class _Grammar:
    """One file's rules. A grammar that it imports is a file of that name beside it."""

    def __init__(
        self, text: str, path: Path | None, encoding: str | None, files: dict[Path, "_Grammar"]
    ) -> None:
        self.origin, self._path = str(path or "the grammar"), path
        self._encoding, self._files = encoding, files
        self.rules: dict[str, _Expansion] = {}
        self.public: list[str] = []
        self._name, self._imports = "", list[str]()
        self._tokens: list[tuple[str, str, int]] = []
        line = 1
        for found in _TOKEN.finditer(text):
            if found.lastgroup != "skipped":
                self._tokens.append((found.lastgroup or "", found[0], line))
            line += found[0].count("\n")
        self._tokens = [("end", "the end", line), *reversed(self._tokens)]
        while len(self._tokens) > 1:
            self._statement()

    def find(self, name: str, place: str) -> _Expansion:
        package, _, own = name.rpartition(".")
        if name in self.rules or (own in self.rules and f".{self._name}".endswith(f".{package}")):
            return self.rules.get(name) or self.rules[own]
        if name in _SPECIAL:
            return _SPECIAL[name]
        for other, _, offered in (each.rpartition(".") for each in (*self._imports, name)):
            is_meant = other and (not package or f".{other}".endswith(f".{package}"))
            if is_meant and offered in (own, "*") and own in self._imported(other, place).public:
                return self._imported(other, place).rules[own]
        raise DataError(f"{place}: there is no rule <{name}>; define it, or import it")

    def _imported(self, name: str, place: str) -> "_Grammar":
        stems = name.replace(".", "/"), name, name.rpartition(".")[2]
        is_name = re.fullmatch(r"[\w$-]+(\.[\w$-]+)*", name)
        for file in (f"{stem}.{suffix}" for stem in stems for suffix in ("gram", "jsgf")):
            if is_name and self._path and (path := self._path.parent / file).is_file():
                if path not in self._files:
                    text = read_text(path, self._encoding)
                    self._files[path] = _Grammar(text, path, self._encoding, self._files)
                return self._files[path]
        raise DataError(f"{place}: the grammar {name} is missing; put {stems[2]}.gram beside it")

    @property
    def _place(self) -> str:
        return f"{self.origin}, line {self._tokens[-1][2]}"

    def _takes(self, text: str) -> bool:
        return self._tokens[-1][1] == text and bool(self._tokens.pop())

    def _expect(self, wanted: str, described: str = "") -> str:
        kind, text, _ = self._tokens[-1]
        if wanted != (kind if described else text):
            raise DataError(f"{self._place}: expected {described or wanted}, but found {text}")
        return self._tokens.pop()[1]

    def _statement(self) -> None:
        if self._takes("grammar"):
            self._name = self._expect("word", "the grammar's name")
        elif self._takes("import"):
            self._imports.append(self._expect("rule", "<grammar.rule>")[1:-1])
        else:
            is_public, place = self._takes("public"), self._place
            if (name := self._expect("rule", "a rule's <name>")[1:-1]) in self.rules:
                raise DataError(f"{place}: <{name}> is defined twice; join the two with |")
            self._expect("=")
            self.rules[name] = self._choice(0)
            self.public += [name] * is_public
        self._expect(";")

    def _choice(self, depth: int) -> _Expansion:
        """Where there are weights, they become probabilities. Else every way is free."""
        if depth > _DEEPEST:
            raise DataError(f"{self._place}: the brackets are nested too deep; name a part")
        ways: list[tuple[float | None, _Expansion]] = []
        while not ways or self._takes("|"):
            ways.append((self._weight(), self._sequence(depth)))
        if all(weight is None for weight, _ in ways):
            return _Expansion("choice", tuple(each for _, each in ways), (0.0,) * len(ways))
        kept = [(weight or 1.0, each) for weight, each in ways if weight != 0]
        total = sum(weight for weight, _ in kept)
        costs = tuple(math.log(total / weight) for weight, _ in kept)
        return _Expansion("choice", tuple(each for _, each in kept), costs)

    def _weight(self) -> float | None:
        kind, text, _ = self._tokens[-1]
        if kind != "weight":
            return None
        if not re.fullmatch(r"/\s*(\d{1,30}\.?\d*|\.\d+)([eE][-+]?\d\d?)?f?\s*/", text):
            raise DataError(f"{self._place}: {text} is no weight; give a number, 0 or more")
        return float(self._tokens.pop()[1].strip("/ \t").removesuffix("f"))

    def _sequence(self, depth: int) -> _Expansion:
        parts = []
        while part := self._item(depth):
            while (is_optional := self._takes("*")) or self._takes("+"):
                part = _Expansion("repeat", (part,))
                part = _optional(part) if is_optional else part
            parts.append(part)
        if not parts:
            self._expect("word", "a word, a <rule> or a bracket")
        return _Expansion("sequence", tuple(parts))

    def _item(self, depth: int) -> _Expansion | None:
        kind, text, _ = self._tokens[-1]
        if text in ("(", "["):
            self._tokens.pop()
            inner = self._choice(depth + 1)
            self._expect(")" if text == "(" else "]")
            return inner if text == "(" else _optional(inner)
        if kind not in ("word", "quoted", "rule"):
            return None
        place, _ = self._place, self._tokens.pop()
        if kind == "rule":
            return _Expansion("rule", text=text[1:-1], place=place, scope=self)
        return _Expansion(
            "word", text=re.sub(r"\\(.)", r"\1", text[1:-1]) if kind != "word" else text
        )


def _optional(part: _Expansion) -> _Expansion:
    return _Expansion("choice", (part, _NOTHING), (0.0, 0.0))
