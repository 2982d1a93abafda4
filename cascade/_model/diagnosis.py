"""Says where an input died, when no path through a cascade reads it.

The culprit is the first component whose composition with those before it has no path. It is then
given a way out: from any state, to one that reads all the rest at a high cost for each symbol.
The best path leaves as late as it can, and so shows the symbol that the component cannot read.
"""

from collections.abc import Sequence
from weakref import WeakKeyDictionary

import numpy as np

from cascade._engine.beam import Beam
from cascade._engine.component import Component
from cascade._engine.frames import FrameDecoder
from cascade._engine.fst.graph import Graph
from cascade._engine.fst.symbols import FAILURE, JOINER, UNKNOWN, unescape
from cascade._engine.words import WordDecoder, Words
from cascade._io.errors import DataError
from cascade._io.recording import Recording
from cascade._model.search import Search
from cascade._native import _engine
from cascade._sources.acoustic.scored import utterances

_UNREAD = f"{JOINER}unread"  # what the way out writes; no word begins so
_UNREAD_COST = 1000
_BEAM = Beam(100 * _UNREAD_COST, 100)
_LONGEST_NAME = 300
_CONTEXT = 4  # words shown before the one that failed

# A batch may have many such inputs, and the way out is as large as its component.
_searches: WeakKeyDictionary[WordDecoder, dict[tuple[int, bool], WordDecoder]] = WeakKeyDictionary()


def no_path(search: WordDecoder, words: Words, beam: Beam, name: str) -> DataError:
    """The error for `words`, which `search` could not read. `name` stands for them in it."""
    if len(name) > _LONGEST_NAME:
        name = f"{name[: _LONGEST_NAME // 2]} ... {name[-_LONGEST_NAME // 2 :]}"
    return DataError(f"no path through the cascade reads {name}: {_cause(search, words, beam)}")


def dead_speech(
    stage: Search, recording: Recording, beam: Beam, partial: _engine.Path | None
) -> DataError | None:
    """Why no path fits a recording to its end, unless the speech just breaks off or the beam is
    to blame. Its words are those that fewer components let through, or the `partial` path's."""
    front, search = stage.front, WordDecoder(stage.components)

    def fault(path: _engine.Path | None) -> DataError | None:
        if path is None or search.decode(words := path.tape(len(front) - 1), stage.beam):
            return None
        return no_path(search, words, stage.beam, f"{recording.id!r}, heard as {_text(words)}")

    error = fault(partial)
    if partial and not error:
        return None
    for count in range(len(stage.components) - 1, 0, -1):
        frames = FrameDecoder(front + stage.components[:count], static=len(front))
        for utterance in utterances(stage.acoustic, recording):
            if found := fault(frames.decode(utterance, beam)):
                return found
    return error


def _cause(search: WordDecoder, words: Words, beam: Beam) -> str:
    source = words._native() if isinstance(words, Component) else words
    for at, component in enumerate(search.components):
        # R stops nothing. One narrow search clears most others; a wide one that fails is slow.
        if component._limits or _up_to(search, at, False).outputs([source], beam) != [None]:
            continue
        path = _up_to(search, at, True).decode(words, _BEAM)
        if path and _UNREAD in path.tape(at):
            return _described(search.components, at, path)
    return "the beam lost every one; try a wider --beam"


def _described(components: Sequence[Component], at: int, path: _engine.Path) -> str:
    unread = path.tape(at).count(_UNREAD)
    culprit = f"the component {components[at].name!r}"
    before = at - 1 - (at > 1 and bool(components[at - 1]._limits))  # R has no tape of its own
    symbols = path.tape(before) if at else path.read
    if unread == 1:  # it read everything, and only the way out wrote
        if not path.read:
            return f"{culprit} cannot end where nothing has been read"
        return f"{culprit} cannot end after {_words(path, len(path.read) - 1, len(path.read))}"
    place = len(symbols) - unread + 1
    symbol = symbols[place]
    if at == 0:
        shown = _words(path, place, place + 1)
    else:
        positions = path.positions(before)
        end = max(positions[place], 1)
        start = min(max((each for each in positions if each < end), default=0), end - 1)
        if symbol in path.read[start:end]:
            start = path.read.index(symbol, start)
            shown = _words(path, start, start + 1)
        else:
            source = f" for {_words(path, start, end)}" if path.read else ""
            shown = f"{_text([symbol])}, which comes from {components[before].name!r}{source}"
    table = components[at]._graph.native.input_symbols()
    if symbol in table:
        return f"{culprit} has no arc at that point for {shown}"
    if UNKNOWN in table:
        return f"{culprit} has no {UNKNOWN} arc at that point for the unknown {shown}"
    return f"{culprit} does not know {shown}; give it that word, or an {UNKNOWN} arc"


def _words(path: _engine.Path, start: int, end: int) -> str:
    """Some of the input's words, with their place and those before them."""
    first, last = min(path.places[start:end]) + 1, max(path.places[start:end]) + 1
    place = f"word {first}" if first == last else f"words {first} to {last}"
    ordered = [word for _, word in sorted(zip(path.places, path.read, strict=True))]
    before = ordered[max(first - 1 - _CONTEXT, 0) : first - 1]
    return f"{_text(path.read[start:end])} ({place}{f', after {_text(before)}' if before else ''})"


def _text(symbols: Sequence[str]) -> str:
    return repr(" ".join(word for each in symbols for word in map(unescape, each.split())))


def _up_to(search: WordDecoder, at: int, has_way_out: bool) -> WordDecoder:
    known = _searches.setdefault(search, {})
    if (at, has_way_out) not in known:
        *before, last = search.components[: at + 1]
        if has_way_out:
            last = Component._of(last.name, _with_way_out(last._graph))
        known[at, has_way_out] = WordDecoder([*before, last], quiet=True)
    return known[at, has_way_out]


def _with_way_out(graph: Graph) -> Graph:
    """Its own arcs become free. The arc that leaves writes _UNREAD, as does each one after it."""
    inputs = list(dict.fromkeys([*graph.native.input_symbols(), UNKNOWN]))
    outputs = [*graph.native.output_symbols(), _UNREAD]
    labels = [label for label, symbol in enumerate(inputs) if label and symbol != FAILURE]
    arcs, out = graph.arcs, len(graph.states)
    added = out + len(labels)
    return Graph.build(
        sources=np.concatenate([graph.sources, np.arange(out), np.full(len(labels), out)]),
        targets=np.append(arcs["target"], np.full(added, out)),
        ilabels=np.concatenate([arcs["ilabel"], np.zeros(out, int), labels]),
        olabels=np.append(arcs["olabel"], np.full(added, len(outputs) - 1)),
        weights=np.append(np.zeros(len(arcs) + out), np.full(len(labels), _UNREAD_COST)),
        finals=np.append(np.where(np.isfinite(graph.states["final"]), -1, np.inf), 0),
        start=graph.native.start,
        input_symbols=inputs,
        output_symbols=outputs,
    )
