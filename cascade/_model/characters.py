"""The search of a cascade in which some components read or write running text, byte by byte.

It is cut wherever words meet bytes. Each part is searched by itself, and hands on its lattice.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np

from cascade._engine.fst.characters import reads_text, writes_text
from cascade._engine.fst.symbols import EPSILON, escape
from cascade._engine.words import WordDecoder
from cascade._io.errors import DataError
from cascade._io.recording import Recording
from cascade._model.alternatives import WordLattice
from cascade._model.diagnosis import no_path
from cascade._model.hypothesis import Hypothesis
from cascade._model.lattice.arcs import Arcs
from cascade._model.lattice.characters import joined, spelled
from cascade._model.lattice.lattice import Lattice, Unreadable
from cascade._model.lattice.results import LatticePath
from cascade._model.reading import Text
from cascade._model.search import Input, Search, Split
from cascade._model.stage import Found, weights_of


class CharacterSearch(Search):
    why_no_times = "a grammar of text gives no times; couple it, as recognizer @ Cascade([grammar])"

    def __post_init__(self) -> None:
        super().__post_init__()
        if len(self.text.languages) > 1:
            raise DataError("a grammar of text needs a model with one language; give each its own")
        if self.components[0]._has_text and not self.text.tokenized:
            raise DataError(
                "a model of prose reads lower-case tokens, and no text; put the grammar in front "
                "of it, as Cascade([grammar]) @ model"
            )

    @cached_property
    def _parts(self) -> tuple[Search | None, list[WordDecoder]]:
        """The usual search of the components before the first of text, and the parts after it."""
        components = self.components
        first = next(k for k, each in enumerate(components) if each._has_text)
        cuts = [
            k
            for k in range(first + 1, len(components))
            if writes_text(components[k - 1]._graph) != reads_text(components[k]._graph)
        ]
        parts = [WordDecoder(components[a:b]) for a, b in pairwise([first, *cuts, None])]
        before = self.front + components[:first]
        return Search.of(before, len(self.front), **self.settings) if first else None, parts

    def prepare(self, input: Input, beam: float | None) -> None:
        words, parts = self._parts
        if words:
            words.prepare(input, beam)
        elif not isinstance(input, str | Lattice | Unreadable):
            super().prepare(input, beam)  # which refuses it
        for part in parts:
            part.prepare()

    def run(self, input: Any, beam: float | None) -> Found:
        self.prepare(input, beam)
        if words := self._parts[0]:
            found, language = words.run(input, beam), next(iter(self.text.languages), None)
            lattice = found.lattice(language, beam if beam == math.inf else None)
            return _Rewritten(self, lattice, found.source if language else "", beam)
        if isinstance(input, Unreadable):
            raise input.error
        if isinstance(input, Lattice):
            lattice = input._with_derived(self.input_weights)
            own = {name: self.input_weights.get(name, w) for name, w in lattice.weights.items()}
            source = getattr(input, "origin", None) or " ".join(lattice.best().words)
            return _Rewritten(self, lattice.with_weights(own), source, beam)
        tokens = input.tokens if isinstance(input, Split) else self.text.tokens(input)
        chain = Arcs.of([(k, k + 1, word, [0]) for k, word in enumerate([*tokens, ""])], 1)
        lattice = Lattice._of(replace(chain, features=chain.features[:, :0]), {})
        return _Rewritten(self, lattice, " ".join(input.split()), beam)

    def heard(self, recording: Recording, beam: float | None) -> Lattice:
        words = self._parts[0]
        return words.heard(recording, beam) if words else super().heard(recording, beam)

    def texts(self, inputs: Sequence[Input], beam: float | None) -> list[Text | None]:
        return [None] * len(inputs)


@dataclass(frozen=True)
class _Rewritten(Found):
    search: CharacterSearch
    before: Lattice
    text: str
    beam: float | None

    @property
    def weights(self) -> Mapping[str, float]:
        own = (each for part in self.search._parts[1] for each in part.components)
        return self.before.weights | weights_of(own)

    def best(self) -> Hypothesis:
        return self._hypothesis(self.lattice(None, 0).best())

    def nbest(self, n: int) -> list[Hypothesis]:
        return list(map(self._hypothesis, self._lattice(math.inf, 4 * n).nbest(n)))

    def lattice(self, language: str | None, width: float | None) -> Lattice:
        return self._lattice(self.search.beam.width if width is None else width)

    def word_lattice(self, language: str | None, width: float, names: Sequence[str]) -> WordLattice:
        arcs = self._lattice(width)._arcs
        columns = np.array([[a == b for b in names] for a in self.weights], np.float32)
        phrases = [[word] if word else [] for word in arcs.words]
        features = arcs.features @ columns
        return WordLattice(arcs.sources, arcs.targets, arcs.labels, phrases, features, tuple(names))

    def _lattice(self, width: float, most: int | None = None) -> Lattice:
        """`width` and `most` spellings of a word are those of the last part."""
        arcs, weights, parts = self.before._arcs, self.before.weights, self.search._parts[1]
        for part in parts:
            components, is_last = part.components, part is parts[-1]
            # A grammar's weights have any scale, and its user expects the shortest path.
            has_lm = any(each._graph.native.is_backoff_model for each in components)
            beam = self.search.beam.with_width(self.beam or (None if has_lm else math.inf))
            # A feature that comes in and that a component has too is replaced.
            own = weights_of(components)
            kept = arcs.features[:, [name not in own for name in weights]]
            weights = {name: weight for name, weight in weights.items() if name not in own}
            arcs = replace(arcs, features=np.pad(kept, [(0, 0), (1, 0)]))  # an input has a feature
            arcs = spelled(arcs) if reads_text(components[0]._graph) else arcs
            source = arcs.source([EPSILON, *map(escape, arcs.words[1:])], {"": 0, **weights})
            found = part.lattice(source, beam, width if is_last else beam.width)
            if found is None:
                raise no_path(part, source, beam, repr(self.text) if self.text else "the input")
            arcs, weights = Arcs.from_native(found), weights | own
            arcs = replace(arcs, features=arcs.features[:, -len(weights) :])
            if writes_text(components[-1]._graph):
                arcs = joined(arcs, list(weights.values()), most if is_last else None)
        return Lattice._of(arcs, weights, self.before.id)

    def _hypothesis(self, path: LatticePath) -> Hypothesis:
        policy = self.search.text
        source = () if policy.tokenized else policy.tokens(self.text)
        return Hypothesis(
            source=self.text if policy.languages else " ".join(path.words),
            translations={
                each: policy.sentence(path.words, each, source) for each in policy.languages
            },
            cost=path.cost,
            features=path.features,
        )
