import random

import numpy as np
import pytest

from cascade._engine.fst.corpus import Corpus
from cascade._parallel.spill import Workspace
from cascade._sources.lm import compiling, estimate, estimated_graph, lm_graph


def walked(graph):
    """The labels, targets and weights, with the states numbered as a search meets them."""
    numbers, queue, arcs, weights = {graph.native.start: 0}, [graph.native.start], [], []
    for state in queue:
        final, first, count, *epsilons = graph.states[state].tolist()
        for ilabel, olabel, weight, target in graph.arcs[first : first + count].tolist():
            if target not in numbers:
                numbers[target] = len(queue)
                queue.append(target)
            arcs.append((numbers[state], ilabel, olabel, numbers[target], *epsilons))
            weights.append(weight)
        weights.append(final)
    return arcs, weights


@pytest.mark.parametrize("seed", range(24))
def test_a_graph_from_parts_is_that_of_the_whole_model(seed, monkeypatch, caplog):
    rng = random.Random(seed)
    monkeypatch.setattr(compiling, "SHARD_WORDS", rng.choice([5, 100, 10_000]))
    words = ["<s>", "<unk>", *"aAbBcdefgh"[: rng.randint(1, 10)]]
    longest = rng.choice([1, 2, 9])
    lines = [rng.choices(words, k=rng.randint(1, longest)) for _ in range(rng.choice([1, 8, 150]))]
    corpus, order = Corpus.of(lines), seed % 6 + 1
    smoothing = rng.choice(["kneser-ney", "kneser-ney", "witten-bell"])
    inputs = [each.lower() for each in corpus.symbols] if seed % 4 == 3 else None

    model = estimate(corpus, order, smoothing)
    whole = lm_graph(model, inputs=inputs and model.symbols[:3] + inputs)
    warnings = caplog.messages
    parts = estimated_graph(corpus, order, smoothing, Workspace(), inputs=inputs)
    assert caplog.messages == 2 * warnings
    assert parts.native.input_symbols() == whole.native.input_symbols()
    assert parts.native.output_symbols() == whole.native.output_symbols()
    assert len(parts.states) == len(whole.states)
    (arcs, weights), (expected_arcs, expected_weights) = walked(parts), walked(whole)
    assert arcs == expected_arcs
    np.testing.assert_allclose(weights, expected_weights, atol=1e-5)
