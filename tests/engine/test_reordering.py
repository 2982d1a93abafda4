"""R against brute force over the permutations that each kind allows."""

import math
import random
from itertools import pairwise, permutations, product

import numpy as np
import pytest
from random_fsts import (
    WORDS,
    best_cost,
    loops,
    make_fst,
    random_arcs,
    random_cascade,
    random_finals,
    sentence,
)

import cascade
from cascade import Cascade, Component, DataError
from cascade._engine.beam import Beam
from cascade._engine.words import WordDecoder

KINDS = [("mj1", 6), ("mj2", 6), ("window", 2), ("window", 3), ("window", None)]


def jumps(spans):
    return [abs(b[0] - a[1]) for a, b in pairwise([(0, 0), *spans])]


def is_allowed(spans, kind, limit):
    if kind != "window":
        order = [sorted(spans).index(span) for span in spans]
        cuts = [n for n in range(len(order) + 1) if sorted(order[:n]) == list(range(n))]
        return all(b - a <= (2 if kind == "mj1" else 3) for a, b in pairwise(cuts))
    for k, (jump, span) in enumerate(zip(jumps(spans), spans, strict=True)):
        first_gap = min(spans[k:])[0]
        if limit and (jump > limit or (span[0] != first_gap and span[1] - first_gap > limit)):
            return False
    return True


def segmentations(length):
    for cuts in product([False, True], repeat=length - 1):
        yield list(pairwise([0, *(i for i, cut in enumerate(cuts, 1) if cut), length]))


@pytest.mark.parametrize(("kind", "limit"), KINDS)
def test_every_allowed_order_of_words_is_found_once_at_its_distance(kind, limit):
    words = list("abcdef")
    copy = Component("copy", loops(*((word, word, 0) for word in words)))
    model = Cascade([Component.reordering(kind, 1, distortion_limit=limit), copy])
    expected = {
        " ".join(words[i] for i, _ in spans): sum(jumps(spans))
        for spans in permutations(pairwise(range(len(words) + 1)))
        if is_allowed(spans, kind, limit)
    }
    found = model.decode(" ".join(words), beam=math.inf, nbest=1000)
    assert {each.text: each.features["distortion"] for each in found} == expected


@pytest.mark.parametrize(("kind", "limit"), KINDS)
def test_any_fsts_may_follow(kind, limit):
    found = 0
    for seed in range(25):
        rng = random.Random(seed)
        components, plain = random_cascade(rng, 2, failures=True)
        model = Cascade([Component.reordering(kind, 0.25, distortion_limit=limit), *components])
        words = rng.choices(WORDS, k=4)
        expected = min(
            sum(jumps(spans)) / 4 + best_cost([sentence([words[i] for i, _ in spans]), *plain])
            for spans in permutations(pairwise(range(5)))
            if is_allowed(spans, kind, limit)
        )
        [best] = model.decode_all([" ".join(words)], beam=math.inf, strict=False)
        assert best.cost == pytest.approx(expected, abs=1e-4)
        found += not best.error
    assert found > 10


INI = """
[distortion-limit]
{limit}
[feature]
PhraseDictionaryMemory name=TM path=table table-limit=0
LexicalReordering name=LR type=wbe-msd-bidirectional-fe-allff num-features=6 path=orientations
Distortion
KENLM name=LM path=lm.arpa
[weight]
TM= 0.5
LR= 0.3 0.1 0.2 0.25 0.15 -0.05
Distortion0= 0.05
LM= 1
"""
ORIENTATION_WEIGHTS = [0.3, 0.1, 0.2], [0.25, 0.15, -0.05]


class MadeUpModel:
    """A random Moses model, and its costs written out plainly."""

    def __init__(self, rng, folder, kind, limit):
        self.kind, self.limit = kind, limit
        sources = [*WORDS, *(" ".join(rng.choices(WORDS, k=2)) for _ in range(4)), "a b c"]
        targets = ["x", "y", "z", "x y", "z x", ""]  # c is never deleted, so a word is written
        self.table = {
            source: {e: rng.random() for e in rng.sample(targets[: 6 - ("c" in source)], 2)}
            for source in sources
        }
        pairs = [(source, target) for source in self.table for target in self.table[source]]
        self.orientations = {pair: [rng.random() for _ in range(6)] for pair in pairs[1:]}
        table = (f"{f} ||| {e} ||| {self.table[f][e]}" for f, e in pairs)
        oriented = (
            f"{f} ||| {e} ||| {' '.join(map(str, p))}" for (f, e), p in self.orientations.items()
        )
        (folder / "table").write_text("\n".join(table))
        (folder / "orientations").write_text("\n".join(oriented))
        text = [" ".join(rng.choices("xyz", [3, 2, 1], k=4)) for _ in range(6)]
        cascade.train_lm(text, folder / "lm.arpa", tokenized=True)
        (folder / "moses.ini").write_text(INI.format(limit=-1 if limit is None else limit))
        self.cascade = cascade.import_moses(folder / "moses.ini")
        if kind != "window":
            self.cascade = self.cascade.replace("reordering", Component.reordering(kind, 0.05))
        self.lm = Cascade([self.cascade["target_lm"]])
        self.lm_costs = {}

    def lm_cost(self, text):
        if text not in self.lm_costs:
            self.lm_costs[text] = self.lm.decode(text).cost
        return self.lm_costs[text]

    def cost(self, spans, pairs):
        cost = 0.05 * sum(jumps(spans)) - 0.5 * sum(math.log(self.table[f][e]) for f, e in pairs)
        for k, (last, span) in enumerate(pairwise([(-1, 0), *spans])):
            way = 0 if span[0] == last[1] else 1 if span[1] == last[0] else 2
            for side, pair in enumerate([pairs[k], pairs[k - 1] if k else None]):
                p = self.orientations.get(pair, [1] * 6)[3 * side + way]
                cost -= ORIENTATION_WEIGHTS[side][way] * math.log(p)
        return cost + self.lm_cost(" ".join(" ".join(e for _, e in pairs).split()))

    def best_cost(self, words):
        best = math.inf
        for cut in segmentations(len(words)):
            if all(" ".join(words[i:j]) in self.table for i, j in cut):
                for spans in permutations(cut):
                    if is_allowed(spans, self.kind, self.limit):
                        sources = [" ".join(words[i:j]) for i, j in spans]
                        for targets in product(*(self.table[f] for f in sources)):
                            pairs = list(zip(sources, targets, strict=True))
                            best = min(best, self.cost(spans, pairs))
        return best


@pytest.mark.parametrize(("kind", "limit"), KINDS)
@pytest.mark.parametrize("seed", range(3))
def test_phrases_with_orientations_cost_what_brute_force_finds(kind, limit, seed, tmp_path):
    rng = random.Random(seed)
    model = MadeUpModel(rng, tmp_path, kind, limit)
    for _ in range(3):
        words = rng.sample([*rng.choices(WORDS, k=4), "c"], 5)
        best = model.cascade.decode(" ".join(words), beam=math.inf)
        assert best.cost == pytest.approx(model.best_cost(words), abs=1e-3)
        for each in best.segments:
            assert list(each.source) == words[each.start : each.start + len(each.source)]
        narrow, *_ = model.cascade.decode(" ".join(words), beam=0.3, nbest=2)
        assert narrow.cost > best.cost - 1e-3


@pytest.mark.parametrize(("kind", "limit"), KINDS)
@pytest.mark.parametrize("seed", range(2))
def test_a_lattice_costs_what_its_best_sentence_does(kind, limit, seed, tmp_path):
    rng = random.Random(seed)
    model = MadeUpModel(rng, tmp_path, kind, limit).cascade
    slots = [[(word, -rng.random(), 1) for word in rng.sample(WORDS, 2)] for _ in range(3)]
    branches = [[("a", -0.2, 1), ("b", -0.1, 2)], [("c", 0, 2)], [("a", -0.3, 1)]]
    (tmp_path / "in.plf").write_text(repr(tuple(map(tuple, [slots[0], *branches, *slots[1:]]))))
    [lattice] = cascade.read_lattices(tmp_path / "in.plf")
    best = model.decode(lattice, beam=math.inf)
    weight = 4 * model.weights["target_lm"]
    costs = {
        path.text: weight * path.cost + model.decode(path.text, beam=math.inf).cost
        for path in lattice.nbest(100)
    }
    assert len(costs) == 16
    assert best.cost == pytest.approx(min(costs.values()), abs=1e-3)
    assert best.cost == pytest.approx(costs[best.source], abs=1e-3)


def test_a_component_before_it_may_read_and_write_any_number_of_words():
    arcs = [(0, 1, "a", "<eps>", 1), (1, 2, "b", "x", 0), (2, 0, "<eps>", "y", 0)]
    front = Component("front", make_fst([*arcs, (0, 0, "c", "z", 0)], {0: 0.5}))
    wanted = Component("wanted", sentence(["z", "x", "y"], ["x", "y", "z"]))
    best = Cascade([front, Component.reordering("mj2", 1), wanted]).decode("a b c")
    assert best.features == {"front": 1.5, "distortion": 2 + 3, "wanted": 0}


def test_it_is_saved_with_its_limits(tmp_path):
    wanted = Component("wanted", sentence(["c", "b", "a"]))
    for kind in "mj1", "mj2":
        Cascade([Component.reordering(kind), wanted]).save(tmp_path / kind)
    assert cascade.load(tmp_path / "mj2").with_weights({"distortion": 1}).decode("a b c").cost == 6
    with pytest.raises(DataError, match="no path"):
        cascade.load(tmp_path / "mj1").decode("a b c")


def test_what_it_cannot_do_is_refused(weather_asr):
    r, copy = Component.reordering(), Component("copy", loops(("a", "a", 0)))
    with pytest.raises(DataError, match="cannot end with"):
        Cascade([copy, r]).decode("a")
    with pytest.raises(DataError, match="no static form"):
        Cascade([r, copy]).expand()
    with pytest.raises(DataError, match="couple a recogniser"):
        audio = cascade.Audio(cascade.demo_data() / "audio/01.flac")
        cascade.load(weather_asr).insert(r, before="source_lm").decode(audio)
    with pytest.raises(DataError, match="whole number from 1"):
        Component.reordering(distortion_limit=0)


@pytest.mark.parametrize(("kind", "limit"), KINDS)
def test_whatever_comes_before_it_no_order_is_worse_than_the_input_s_own(kind, limit):
    """On random lattices with empty arcs, through FSTs with epsilons on both sides."""
    found = 0
    for seed in range(60):
        rng = random.Random(seed)
        (front, back), plain = random_cascade(rng, 2, failures=True, acyclic=True)
        lattice = make_fst(random_arcs(rng, 4, acyclic=True), random_finals(rng, 4), WORDS, WORDS)
        costs = []
        for weight, width in (1e3, math.inf), (0.5, math.inf), (0.5, 0.1):
            r = Component.reordering(kind, weight, distortion_limit=limit)
            path = WordDecoder([front, r, back]).decode(Component("input", lattice), Beam(width, 2))
            weights = 1, front.weights["c0"], weight, back.weights["c1"]
            costs.append(np.dot(weights, path.features) if path else math.inf)
        dear, cheap, narrow = costs
        assert cheap <= min(dear, narrow) + 1e-4
        found += cheap < math.inf
        assert dear <= best_cost([lattice, *plain]) + 1e-3
    assert found > 15
