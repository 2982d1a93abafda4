"""What a user is told, once, of a cascade that works but is unlikely to be what was meant."""

from collections.abc import Sequence
from weakref import WeakKeyDictionary

from cascade._engine.component import Component
from cascade._engine.fst.graph import Graph
from cascade._io.progress import log

# Two languages share their names, numbers and punctuation.
_FEW_SHARED = 0.15

# By graph, since tuning makes a new search for each set of weights.
_told: WeakKeyDictionary[Graph, set[str]] = WeakKeyDictionary()


def warn_once(about: Component, message: str) -> None:
    told = _told.setdefault(about._graph, set())
    if message not in told:
        told.add(message)
        log.warning(message)


def warn_of_unmet_symbols(components: Sequence[Component], sources: Sequence[int] = ()) -> None:
    """Of each component that knows hardly any of the symbols that reach it.

    Symbols also come from before a neighbour that copies unknown ones, and so perhaps from the
    input. At the places in `sources`, that is too rare to count.
    """
    for i, reader in enumerate(components):
        if reader._graph.native.reads_only_unknown:
            continue
        for k in reversed(range(i)):
            writer = components[k]._graph.native
            if writer.overlap_with(reader._graph.native) >= _FEW_SHARED:
                break
            if k in sources or not writer.copies_unknown:
                warn_once(
                    reader,
                    f"{reader.name!r} knows hardly any of the symbols that {components[k].name!r} "
                    "writes; check its place in the cascade, and its language, case and tokens",
                )
                break
