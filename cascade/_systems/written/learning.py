"""The cascade F ∘ B ∘ G that writes speech as prose does: a hidden-event model (Stolcke and
Shriberg 1996) with the pauses as evidence.

It reads each word and then the length of the pause after it. F gives a word one of its written
forms or, for a rare word, the class of its case and ending. B turns a pause into a mark or into
nothing. G is an n-gram model of those forms and marks.
"""

import math
from collections import Counter, defaultdict, deque
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import chain, islice, pairwise
from typing import Any

import regex

from cascade._engine.beam import Beam
from cascade._engine.component import Component
from cascade._engine.fst.corpus import Corpus
from cascade._engine.fst.symbols import UNKNOWN
from cascade._io.languages import base
from cascade._io.progress import task
from cascade._model.cascade import Cascade
from cascade._model.pipeline import Pipeline
from cascade._model.search import Search
from cascade._model.text_policy import TextPolicy, WrittenForm
from cascade._sources.lexicon.english import readings
from cascade._sources.lm import estimate, lm_graph
from cascade._text.casing import lower, with_capital

PAUSES = 0.16, 0.25, 0.35, 0.5, 0.7, 1.0
"""The seconds at which the next class of pause begins."""
START, END, UNTIMED = "⟦start⟧", "⟦end⟧", "⟦untimed⟧"
CAPITALS = "⟦Name⟧"
ALIASES = {"mister": "mr", "missus": "mrs"}

# Of 1,000 words with no mark, a comma and a sentence's end, how many have each class of pause after
# them. Smoothed counts from read speech: LibriSpeech-PC, on development speakers.
_LENGTHS = {
    "": (915, 55, 12, 8, 5, 3, 2),
    ",": (350, 70, 135, 185, 200, 45, 15),
    ".": (30, 10, 20, 75, 170, 400, 295),
}
_WEIGHTS = {"pauses": 1.2, "commas": 0.0, "stops": 0.0}

_ORDER, _BEAM = 3, Beam(10, 40)
_MOST_WORDS = 1_500_000  # more, or a longer n-gram, gained under 1 of F1
_BLOCK = 200  # lines that stay together when a long text is sampled
_FORMS, _LEAST_COUNT, _ENDINGS = 2000, 3, 60
_LEAST_MARKED = 0.01  # of the words, or the text is no prose

_WORD = regex.compile(r"(\w+(?:['’]\w+)*)(\W*)")
_MARKS = {
    "?": regex.compile(r"[ \u00a0\u202f]?[?？؟]"),
    ".": regex.compile(r"[.。।۔]|(?=[!！…])"),
    ",": regex.compile(r"[,，、،]|(?=[;:；：—–]|--)"),
}


def pause_symbol(k: int) -> str:
    return f"⟦pause-{k}⟧"


def unseen(word: str) -> str:
    """What F reads for a word that the prose lacks, if it knows this ending."""
    return f"⟦-{word[-2:]}⟧"


def mark_of(symbol: str) -> str | None:
    """How a symbol of the output is written, if it is a mark."""
    return symbol[2:-1].replace("␣", "\u00a0") if symbol.startswith("⟦=") else None


class Sample:
    """Blocks of lines from all over a text that is read once, with at most _MOST_WORDS."""

    def __init__(self, lines: Iterable[str] = ()) -> None:
        self.blocks: list[str] = []
        deque(self.passing(lines), 0)

    def passing(self, lines: Iterable[str]) -> Iterator[str]:
        rest, step, words = iter(lines), 1, 0
        for number, block in enumerate(iter(lambda: list(islice(rest, _BLOCK)), [])):
            if number % step == 0:
                self.blocks.append("\n".join(each for each in block if not each.isupper()))
                words += self.blocks[-1].count(" ") + len(block)
            if words > _MOST_WORDS:
                self.blocks, step, words = self.blocks[::2], 2 * step, words // 2
            yield from block


def learn(sample: Sample, language: str) -> WrittenForm | None:
    """None if it has no sentence ends to learn from, as a transcript has not."""
    with task("Learning the written form"):
        return _learned([_WORD.findall(each) for each in sample.blocks], language)


def _learned(texts: Sequence[Sequence[tuple[str, str]]], language: str) -> WrittenForm | None:
    reader = _Reader(texts, language)
    marked = [reader.marked(each) for each in texts if each]
    counts = Counter(chain.from_iterable(marked))
    if counts[_mark(".")] + counts[_mark("?")] <= _LEAST_MARKED * counts.total() + 2 * len(marked):
        return None
    spellings = reader.spellings()
    marks = {kind: spellings[kind] for kind in _MARKS if counts[_mark(kind)]}
    words = Counter({each: n for each, n in counts.items() if mark_of(each) is None})
    classes = _classes(words, language)
    named = classes | {_mark(kind): _mark(spelling) for kind, spelling in spellings.items()}
    corpus = Corpus.of(map(named.__getitem__, each) for each in marked)
    grammar = lm_graph(estimate(corpus, _ORDER, "kneser-ney", warn=False))
    components = _forms(words, classes, language), _breaks(marks), Component._of("prose", grammar)
    return WrittenForm(_cascade(components), _least_digits(words))


def from_pauses(language: str) -> WrittenForm:
    """For a model without prose. Its G knows only how common each mark is."""
    own = {"i": "I", **{f"i'{each}": f"I'{each}" for each in ("m", "d", "ll", "ve")}}
    forms = own if base(language) == "en" else {}
    f = Component.from_arrays("forms", inputs=[*forms, UNKNOWN], outputs=[*forms.values(), UNKNOWN])
    g = Component.from_arrays(
        "prose", inputs=[UNKNOWN, _mark(","), _mark(".")], features={"prose": [0, 2.6, 2.8]}
    )
    return WrittenForm(_cascade((f, _breaks({",": ",", ".": "."}), g)), 11)


def _cascade(components: Sequence[Component]) -> Pipeline:
    return Pipeline((Search(tuple(components), TextPolicy(languages=("written",)), _BEAM),))


def _mark(spelling: str) -> str:
    return f"⟦={regex.sub(r'[[:space:]]', '␣', spelling)}⟧"


class _Reader:
    """Takes words, each with what stands between it and the next."""

    def __init__(self, texts: Sequence[Sequence[tuple[str, str]]], language: str) -> None:
        pairs = Counter(chain.from_iterable(texts))
        self._kinds: dict[str, str] = {}
        self._spellings: dict[str, Counter[str]] = defaultdict(Counter)
        totals, dotted = Counter[str](), Counter[str]()
        for (word, gap), count in pairs.items():
            found = ((kind, match) for kind, own in _MARKS.items() if (match := own.search(gap)))
            self._kinds[gap], match = next(found, ("", None))
            if len(gap) == 1 and gap.isascii() and gap != "\n" and word[-1].isdigit():
                continue  # as in 3.5
            if match and match[0]:
                self._spellings[self._kinds[gap]][match[0]] += count
            totals[word] += count
            dotted[word] += count * (gap == ". ")
        self._abbreviations = {
            word
            for word, count in dotted.items()
            if len(word) <= 4 and word.istitle() and count >= max(0.8 * totals[word], _LEAST_COUNT)
        }
        inner = Counter(b for text in texts for (_, gap), (b, _) in pairwise(text) if gap == " ")
        # A first word's capital says nothing, so it gets the case that it has elsewhere.
        self._first = {
            word: small if inner[small := lower(word, language)] >= inner[word] else word
            for word, _ in pairs
        }

    def spellings(self) -> dict[str, str]:
        own = self._spellings
        return {kind: max(own[kind], key=own[kind].__getitem__, default=kind) for kind in _MARKS}

    def marked(self, text: Sequence[tuple[str, str]]) -> list[str]:
        """Forms and marks, from one sentence's end to another's."""
        stop = _mark(".")
        symbols, is_first = [stop], True
        for (word, gap), (following, _) in pairwise([*text, ("A", "")]):
            kind = self._kinds[gap]
            if word in self._abbreviations and gap == ". ":
                word, kind = word + ".", ""
            elif is_first:
                word = self._first[word]
            if gap in ".,:" and following[0].isalnum() and gap:  # inside a number or an address
                kind = ""
            elif kind in ("?", ".") and following[0].islower() and "\n" not in gap:
                kind = ","  # "Well!" he said
            symbols.append(word.replace("’", "'"))
            if kind:
                symbols.append(_mark(kind))
            is_first = kind in ("?", ".") or "\n" in gap or gap[-1:] in ('"', "“", "‘", "„", "«")
        return symbols if mark_of(symbols[-1]) in ("?", ".") else [*symbols, stop]


def _classes(forms: Counter[str], language: str) -> dict[str, str]:
    """A form is its own class if it is common, or if its case follows no rule."""
    common = {each for each, count in forms.most_common(_FORMS) if count >= _LEAST_COUNT}
    endings = Counter(unseen(each) for each in forms if each.islower() and each not in common)
    kept = dict(endings.most_common(_ENDINGS))

    def class_of(form: str) -> str:
        small = lower(form, language)
        if (
            form in common
            or form.endswith(".")
            or form not in (small, with_capital(small, language))
        ):
            return form
        return CAPITALS if form != small else unseen(form) if unseen(form) in kept else unseen("")

    return {form: class_of(form) for form in forms}


def _forms(forms: Counter[str], classes: Mapping[str, str], language: str) -> Component:
    """The cost is -ln p(word | class). Words that occur once stand for those that never do."""
    arcs, sizes = Counter[tuple[str, str]](), Counter[str]()
    for form, count in forms.items():
        word, own = lower(form, language).removesuffix("."), classes[form]
        arcs[word, own] += count
        sizes[own] += count
        if count == 1 and own.startswith("⟦"):
            arcs[unseen(word), own] += 1
            arcs[unseen(""), own] += own in (CAPITALS, unseen(""))
    arcs[unseen(""), unseen("")] += 1
    sizes[unseen("")] += 1
    for alias, word in ALIASES.items() if base(language) == "en" else ():
        arcs.update({(alias, own): n for (each, own), n in arcs.items() if each == word})
    rows = [(*pair, math.log(sizes[pair[1]] / count)) for pair, count in arcs.items() if count]
    return _table("forms", ["forms"], [*rows, (UNKNOWN, UNKNOWN, 0)])


def _breaks(marks: Mapping[str, str]) -> Component:
    """The cost is -ln p(pause | mark)."""

    def rows() -> Iterator[tuple[object, ...]]:
        yield UNKNOWN, UNKNOWN, 0, 0, 0
        yield START, _mark(marks.get(".", ".")), 0, 0, 0
        for kind, spelling in {"": "", ".": ".", **marks}.items():
            lengths, is_stop = _LENGTHS["." if kind == "?" else kind], kind in ("?", ".")
            costs = {pause_symbol(k): math.log(sum(lengths) / n) for k, n in enumerate(lengths)}
            costs |= {UNTIMED: 0, END: 0} if is_stop else {UNTIMED: 0}
            for pause, cost in costs.items():
                yield pause, kind and _mark(spelling), cost, kind == ",", is_stop

    return _table("breaks", list(_WEIGHTS), list(rows())).with_weights(_WEIGHTS)


def _table(name: str, features: Sequence[str], rows: Sequence[Sequence[Any]]) -> Component:
    inputs, outputs, *columns = zip(*rows, strict=True)
    costs = dict(zip(features, columns, strict=True))
    return Component.from_arrays(name, inputs=inputs, outputs=outputs, features=costs)


def _least_digits(forms: Counter[str]) -> int:
    """Prose writes small numbers as words, and each has its own idea of small."""

    def prefers(as_digits: bool, values: Iterable[int]) -> bool:
        pairs = [(forms[str(n)], forms[readings(str(n))[0][0]]) for n in values]
        digits, words = map(sum, zip(*pairs, strict=True))
        return digits > 2 * words + 5 if as_digits else words > 2 * digits + 5

    if prefers(True, range(2, 11)):
        return 2
    return 100 if prefers(False, [*range(11, 20), *range(20, 100, 10)]) else 11


def with_form(model: Cascade, form: WrittenForm | None) -> Cascade:
    """The form belongs to the search that hears the speech."""
    if form is None:
        return model
    old = model._stages.first
    return model._of(
        model._stages.swapped(old, replace(old, text=replace(old.text, _written=form)))
    )
