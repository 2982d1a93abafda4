"""L with other entries. The old ones are read off its paths, so no dictionary need be kept."""

import re
from collections.abc import Collection, Sequence

from cascade._engine.component import Component
from cascade._engine.fst.graph import Graph
from cascade._engine.fst.symbols import FAILURE
from cascade._io.errors import DataError
from cascade._io.progress import log
from cascade._model.search import Search
from cascade._sources.acoustic.ctc import CtcScorer, ctc_graph
from cascade._sources.acoustic.sphinx.model import SphinxModel
from cascade._sources.acoustic.sphinx.union import ModelUnion
from cascade._sources.acoustic.tokens import SEPARATOR, Tokens
from cascade._sources.lexicon.additions import FREE_SOUNDS
from cascade._sources.lexicon.dictionary import Dictionary, some_of
from cascade._sources.lexicon.entries import dictionary_like, entries_of, is_spelled
from cascade._sources.lexicon.pronouncer import Pronouncer
from cascade._sources.lexicon.spellers import phone_lexicon_graph
from cascade._sources.lexicon.spelling import listed, refuse_pieces, spelled_too
from cascade._sources.lexicon.token_tree import token_lexicon_graph
from cascade._systems.units.search import UnitSearch
from cascade._tasks.editing.chains import required, with_graph

_LEXICON = "lexicon"
_MARK = re.compile(r"_[BIES]$")


class SphinxLexicon:
    def __init__(self, speech: Search, union: ModelUnion) -> None:
        self._union = union
        self.phones: Collection[str] = union.models[0].phones
        self.entries = entries_of(required(speech.front, _LEXICON))

    def pronounce(self, words: Sequence[str], lexicon: Dictionary, jobs: int) -> Dictionary:
        """By `lexicon`, and by the English dictionary if the old words agree with that."""
        known = dictionary_like(self.entries, self.phones) if set(words) - set(lexicon) else {}
        return Pronouncer(known | lexicon, jobs)(words)

    def rebuilt(self, front: Sequence[Component], entries: Dictionary) -> tuple[Component, ...]:
        """C changes only if it lacks the disambiguation symbol."""
        graph = phone_lexicon_graph(entries, self._union.models[0])
        components = with_graph(front, _LEXICON, graph)
        if not _is_fed(graph, required(front, "context")):
            components = with_graph(components, "context", self._union._components()[1]._graph)
        return components


class CtcLexicon:
    def __init__(self, speech: Search) -> None:
        self._tokens = _tokens(required(speech.front, "acoustic")._graph)
        self.phones: Collection[str] = self._tokens.columns
        self._language = speech.acoustic.language
        names = {symbol: self._tokens.names[k] for k, symbol in self._tokens.symbols.items()}
        self.entries = entries_of(required(speech.front, _LEXICON), names)

    def pronounce(self, words: Sequence[str], lexicon: Dictionary, jobs: int) -> Dictionary:
        """By `lexicon`, and by their spelling if the old words are spelled."""
        folded = {word.lower() for word in lexicon}
        given = [word for word in words if word.lower() in folded]
        found = listed(given, lexicon, self._tokens) if given else {}
        if others := [word for word in words if word not in found]:
            if is_spelled(self.entries, self._tokens, self._language):
                found |= spelled_too(others, self._tokens, self._language)
            else:
                raise DataError(
                    f"the model's words are not spelled in its tokens, so {others[0]!r} needs an "
                    "entry in --pronunciations or --lexicon"
                )
        return found

    def rebuilt(self, front: Sequence[Component], entries: Dictionary) -> tuple[Component, ...]:
        """H changes only if it is that of an older model, which marks a token's place in a word."""
        old = required(front, _LEXICON)._graph.native
        graph = token_lexicon_graph(entries, self._tokens, is_open=old.has_failures)
        components = with_graph(front, _LEXICON, graph)
        if not _is_fed(graph, required(front, "acoustic")):
            components = with_graph(components, "acoustic", ctc_graph(self._tokens))
        return components

    def pronounceable(self, words: Sequence[str], lexicon: Dictionary) -> list[str]:
        """Those of a new language model's that `pronounce` takes. Others are lost."""
        refuse_pieces(words, self._tokens)
        if is_spelled(self.entries, self._tokens, self._language):
            return list(words)
        known = {*self.entries, *lexicon, *map(str.lower, lexicon)}
        if lost := [word for word in words if not {word, word.lower()} & known]:
            log.warning(
                f"{len(lost)} of {len(words)} words ({some_of(lost)}) are not in the lexicon, and "
                "will not be recognised; give a --lexicon that has them"
            )
        return [word for word in words if {word, word.lower()} & known]


def lexicon_of(speech: Search) -> SphinxLexicon | CtcLexicon:
    if reason := why_fixed(speech):
        raise DataError(reason)
    if isinstance(speech.acoustic, SphinxModel):
        return SphinxLexicon(speech, ModelUnion([speech.acoustic]))
    if isinstance(speech.acoustic, ModelUnion):
        return SphinxLexicon(speech, speech.acoustic)
    return CtcLexicon(speech)


def why_fixed(speech: Search) -> str | None:
    """Why its words cannot be changed, if so."""
    if isinstance(speech, UnitSearch):
        return "lexical units are learned from a text; add to that, and train again"
    if FREE_SOUNDS in speech.weights:
        return (
            "its lexicon has a path for other speech; change the grammar or text, and train again"
        )
    if isinstance(speech.acoustic, SphinxModel | ModelUnion | CtcScorer):
        return None
    return (
        "Kaldi's HCLG holds its lexicon and language model in one graph; "
        "make that again with mkgraph.sh, and import it"
    )


def _is_fed(lexicon: Graph, before: Component) -> bool:
    return set(lexicon.native.input_symbols()) <= {FAILURE, *before._graph.native.output_symbols()}


def _tokens(topology: Graph) -> Tokens:
    """A CTC network's, from H."""
    names = [each.partition(":")[2] for each in topology.native.input_symbols()[1:-1]]
    arcs, outputs = topology.arcs[topology.sources == 0], topology.native.output_symbols()
    columns = {outputs[written]: read - 1 for read, written in arcs[["ilabel", "olabel"]].tolist()}
    is_old = any(map(_MARK.search, outputs)) and SEPARATOR not in columns
    return Tokens(names, columns[outputs[0]], columns.get("separator" if is_old else SEPARATOR))
