"""Pictures of a lattice, and of one path."""

from collections.abc import Mapping, Sequence
from itertools import pairwise
from textwrap import wrap

import numpy as np

from cascade._io.dot import BOLD, FAINT, Picture, counted, number
from cascade._model.hypothesis import Hypothesis, Segment
from cascade._model.lattice.distances import _excess, arc_posteriors
from cascade._model.lattice.lattice import Lattice
from cascade._model.lattice.results import LatticePath
from cascade._model.online import TimedWord

_CAPTION_WIDTH = 110


def lattice_picture(lattice: Lattice, most: int) -> Picture:
    """Whole paths, the best first, as far as there is room. The best is drawn however long."""
    arcs, costs = lattice._arcs, lattice._costs()
    best = set(lattice._best_arcs().tolist())
    kept = _best_paths(lattice, best, most)
    size = f"{counted(arcs.num_states, 'state')}, {counted(len(costs), 'arc')}"
    caption = [f"{lattice.id or 'lattice'}: {size}"]
    if len(kept) < len(costs):
        caption[0] += f"; showing the {len(kept)} of the best paths"
    picture = Picture([*caption, "word / cost (posterior); the best path is red"])
    links, posteriors = arcs.links(), arc_posteriors(arcs, costs)
    for state in sorted({0, *(links[arc][1] for arc in kept)}):
        time = None if arcs.times is None else arcs.times[state]
        _state(picture, state, time, is_last=state == arcs.num_states - 1)
    for arc in sorted(kept, key=lambda arc: -posteriors[arc]):
        source, target, label = links[arc]
        line = f"{arcs.words[label] or 'ε'} / {number(costs[arc])} ({posteriors[arc]:.2f})"
        style = BOLD | {"weight": "10"} if arc in best else {} if label else FAINT
        picture.edge(source, target, [line], style)
    return picture


def _best_paths(lattice: Lattice, best: set[int], most: int) -> set[int]:
    """Each arc comes with the best path through it."""
    links = lattice._arcs.links()
    ranked = np.argsort(_excess(lattice._arcs, lattice._costs(), min), kind="stable").tolist()
    entering, leaving = ({links[arc][end]: arc for arc in reversed(ranked)} for end in (1, 0))
    kept, states = set(best), {0, *(links[arc][1] for arc in best)}
    for arc in ranked:
        way = {arc}
        for end, ways in (0, entering), (1, leaving):
            state = links[arc][end]
            while state not in states:
                way.add(ways[state])
                state = links[ways[state]][end]
        if len(kept | way) > max(most, len(best)):
            break
        kept |= way
        states |= {links[each][1] for each in way}
    return kept


def _state(picture: Picture, state: int, time: float | None, *, is_last: bool) -> None:
    style = {"shape": "doublecircle"} if is_last else {} if state else {"penwidth": "2.5"}
    picture.node(state, [str(state) if time is None else f"{time:.2f} s"], style)


def path_picture(found: Hypothesis | LatticePath, timed: Sequence[TimedWord] = ()) -> Picture:
    """An arc for each phrase, in the order of the translation, with a line for each language."""
    segments: Sequence[Segment]
    if isinstance(found, LatticePath):
        words, texts, segments = list(found.words), {}, ()
    else:
        words, texts, segments = found.source.split(), found.translations, found.segments
    caption = [" ".join(words), *(f"{language}: {text}" for language, text in texts.items())]
    picture = Picture([*caption, *_costs(found.cost, found.features), " "])
    if not (texts and segments):
        words = [word.text for word in timed] or words
        segments = tuple(
            Segment(start=k, source=(word,), translations={}) for k, word in enumerate(words)
        )
    is_monotone = all(a.start <= b.start for a, b in pairwise(segments))
    is_timed = is_monotone and len(timed) == sum(len(each.source) for each in segments) > 0
    said = 0
    _state(picture, 0, timed[0].start if is_timed else None, is_last=not segments)
    for state, each in enumerate(segments, 1):
        said += len(each.source)
        time = (timed[said - 1].end if said else timed[0].start) if is_timed else None
        _state(picture, state, time, is_last=state == len(segments))
        source = " ".join(each.source) or "ε"
        if not is_monotone and each.source:
            source += f" [{each.start}–{each.start + len(each.source) - 1}]"
        lines = [" ".join(tokens) or "ε" for tokens in each.translations.values()]
        picture.edge(state - 1, state, [source, *lines])
    return picture


def _costs(cost: float, features: Mapping[str, float]) -> list[str]:
    shares = ", ".join(f"{name}={number(value)}" for name, value in features.items() if value)
    return wrap(f"cost {number(cost)}; {shares}", _CAPTION_WIDTH, break_on_hyphens=False)
