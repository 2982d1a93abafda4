"""Seeded random transducers, and plain pynini as the oracle for what they compose to."""

import math

import pynini

from cascade import Component

WORDS = ["a", "b", "c"]


def table(symbols):
    result = pynini.SymbolTable()
    for symbol in ["<eps>", *symbols]:
        result.add_symbol(symbol)
    return result


def make_fst(arcs, finals, inputs=None, outputs=None):
    """`arcs` are (source, target, input, output, weight), and `finals` maps states to weights."""
    inputs = table(inputs or dict.fromkeys(arc[2] for arc in arcs))
    outputs = table(outputs or dict.fromkeys(arc[3] for arc in arcs))
    fst = pynini.Fst()
    fst.add_states(1 + max([*finals, *(state for arc in arcs for state in arc[:2])]))
    fst.set_start(0)
    for source, target, read, written, weight in arcs:
        fst.add_arc(source, pynini.Arc(inputs.find(read), outputs.find(written), weight, target))
    for state, weight in finals.items():
        fst.set_final(state, weight)
    return fst.set_input_symbols(inputs).set_output_symbols(outputs)


def loops(*pairs):
    """A one-state transducer from (input, output, weight)."""
    return make_fst([(0, 0, *pair) for pair in pairs], {0: 0})


def cost(rng):
    return rng.randint(1, 200) / 64


def random_arcs(rng, states, *, epsilons=0.25, acyclic=False, inputs=WORDS):
    def label(symbols):
        return "<eps>" if rng.random() < epsilons else rng.choice(symbols)

    return [
        (q, rng.randrange(q + 1 if acyclic else 0, states), label(inputs), label(WORDS), cost(rng))
        for q in range(states - acyclic)
        for _ in range(rng.randint(1, 7))
    ]


def random_finals(rng, states):
    return {q: cost(rng) for q in range(states) if q == states - 1 or rng.random() < 0.4}


def random_pair(rng, *, failures=False, inputs=WORDS, **shape):
    """One transducer twice: with tables in random order, and plain, with no failure arcs."""
    states = rng.randint(2, 6)
    arcs, finals = random_arcs(rng, states, inputs=inputs, **shape), random_finals(rng, states)
    backoffs = {q: (rng.randrange(q), cost(rng)) for q in range(1, states) if failures}
    on_pairs = failures and rng.random() < 0.5
    written = "<phi>" if on_pairs else "<eps>"
    failing = [(q, target, "<phi>", written, weight) for q, (target, weight) in backoffs.items()]
    tables = [rng.sample([*each, "<phi>"], len(each) + 1) for each in (inputs, WORDS)]
    ours = make_fst(arcs + failing, finals, *tables)
    return ours, make_fst(*_without_failures(arcs, finals, backoffs, on_pairs), inputs, WORDS)


def _without_failures(arcs, finals, backoffs, on_pairs):
    arcs, finals = list(arcs), dict(finals)
    key = slice(2, 4 if on_pairs else 3)
    for q, (lower, weight) in backoffs.items():
        own = {arc[key] for arc in arcs if arc[0] == q}
        inherited = [a for a in arcs if a[0] == lower and a[2] != "<eps>" and a[key] not in own]
        arcs += [(q, *arc[1:4], arc[4] + weight) for arc in inherited]
        if q not in finals and lower in finals:
            finals[q] = finals[lower] + weight
    return arcs, finals


def random_cascade(rng, size, **shape):
    """Components, and their plain FSTs with the weights multiplied in."""
    components, plain = [], []
    for i in range(size):
        ours, theirs = random_pair(rng, **shape)
        weight = rng.choice([0.5, 1, 2])
        components.append(Component(f"c{i}", ours, weight))
        plain.append(scaled(theirs, weight))
    return components, plain


def scaled(fst, weight):
    return pynini.arcmap(fst, map_type="power", power=weight)


def sentence(words, symbols=WORDS):
    arcs = [(i, i + 1, word, word, 0) for i, word in enumerate(words)]
    return make_fst(arcs, {len(words): 0}, symbols, symbols)


def composed(fsts):
    result, *others = fsts
    for fst in others:
        result = pynini.compose(result, fst.copy().arcsort("ilabel"))
    return result


def best_cost(fsts):
    best = pynini.shortestpath(composed(fsts))
    if best.num_states() == 0:
        return math.inf
    return float(pynini.shortestdistance(best, reverse=True)[best.start()])


def relation(fst):
    """The cheapest cost of every pair of strings of an acyclic FST."""
    costs = {}

    def visit(q, read, written, spent):
        if (total := spent + float(fst.final(q))) < costs.get((read, written), math.inf):
            costs[read, written] = total
        for arc in fst.arcs(q):
            visit(
                arc.nextstate,
                read + (fst.input_symbols().find(arc.ilabel),) * (arc.ilabel != 0),
                written + (fst.output_symbols().find(arc.olabel),) * (arc.olabel != 0),
                spent + float(arc.weight),
            )

    if fst.start() >= 0:
        visit(fst.start(), (), (), 0)
    return costs
