"""What a small FST costs in each place of a phrase model, in time and in search errors.

    python -m tools.bench.rewriters MODEL SENTENCES [COUNT]

The rules act on the commonest symbols at their place. The time is a ratio to the plain model's,
in turns with it. A search error is a sentence for which a beam three times as wide does better.
"""

import sys
import time
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import islice

import numpy as np

import cascade
from cascade._engine.beam import Beam
from cascade._engine.fst.graph import Graph
from cascade._engine.words import WordDecoder
from cascade._io.text import stream_lines

Sentences = Sequence[Sequence[str]]

EPS, UNK, A, B, C = range(5)
COPIES = [(0, 0, label, label, 0.0) for label in (UNK, A, B, C)]
# Arcs are a source, a target, two labels and a cost. Every state is final.
RULES = {
    "identity": COPIES,
    "options": [*COPIES, (0, 0, A, C, 0.2), (0, 0, B, EPS, 0.5)],
    "context": [  # B becomes C after A
        (q, int(label == A), label, C if q and label == B else label, 0.0)
        for q in (0, 1)
        for label in (UNK, A, B, C)
    ],
}


def rewriters(words: Sequence[str]) -> Iterator[tuple[str, cascade.Component]]:
    for kind, arcs in RULES.items():
        sources, targets, ilabels, olabels, costs = zip(*arcs, strict=True)
        symbols = ["<eps>", "<unk>", *words]
        graph = Graph.build(
            sources=sources,
            targets=targets,
            ilabels=ilabels,
            olabels=olabels,
            weights=costs,
            finals=[0] * (max(sources) + 1),
            input_symbols=symbols,
            output_symbols=symbols,
        )
        yield kind, cascade.Component._of("rewriter", graph)


def seconds(components: Sequence[cascade.Component], sentences: Sentences, beam: Beam) -> float:
    """With empty caches, but for what the first sentence sets up."""
    search = WordDecoder(components)
    search.outputs(sentences[:1], beam)
    start = time.process_time()
    search.outputs(sentences[1:], beam)
    return time.process_time() - start


def search_errors(components: Sequence[cascade.Component], sentences: Sentences, beam: Beam) -> int:
    search = WordDecoder(components)
    weights = [1, *(weight for each in components for weight in each.weights.values())]

    def costs(beam: Beam) -> list[float]:
        paths = (search.decode(words, beam) for words in sentences)
        return [np.dot(weights, path.features) if path else np.inf for path in paths]

    return int(np.sum(np.subtract(costs(beam), costs(beam.with_width(3 * beam.width))) > 0.002))


def main(folder: str, text: str, count: str = "200") -> None:
    model = cascade.load(folder)
    plain, beam = model.components, model._stages.search.beam
    lines = islice(stream_lines(text), int(count))
    sentences = [model.text.symbols(model.text.tokens(line)) for line in lines]
    search = WordDecoder(plain)
    paths = [path for words in sentences if (path := search.decode(words, beam))]
    print(f"plain: {search_errors(plain, sentences, beam)} search errors")
    symbols = Counter(word for words in sentences for word in words)
    for place, name in enumerate([*(each.name for each in plain), "the end"]):
        cells = []
        for kind, rewriter in rewriters([symbol for symbol, _ in symbols.most_common(3)]):
            changed = [*plain[:place], rewriter, *plain[place:]]
            times = [[seconds(each, sentences, beam) for each in (plain, changed)] for _ in "12"]
            before, after = np.min(times, axis=0)
            errors = search_errors(changed, sentences, beam)
            cells.append(f"{kind} {after / before:.2f}x, {errors} errors")
        print(f"before {name}: {'; '.join(cells)}", flush=True)
        if place < len(plain):  # R has no tape of its own
            symbols = Counter(each for path in paths for each in path.tape(place)) or symbols


if __name__ == "__main__":
    main(*sys.argv[1:])
