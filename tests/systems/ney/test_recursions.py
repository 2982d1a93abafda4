"""Ney's formulas, with probabilities counted here from made-up text, against the cascades."""

import math
import random
from collections import Counter, defaultdict
from itertools import pairwise, product

import pytest
from random_lattices import WEIGHTS, random_lattice

import cascade
from cascade import Lattice
from cascade._model.lattice.arcs import Arcs

F, E = "abcdef", "wxyz"
TRANSLATIONS = {"w": "ab", "x": "bcd", "y": "de", "z": "efa"}
DISCOUNT = 0.9
PAPER = {
    **dict.fromkeys(["inverse_lexical", "source_context", "alignment", "target_lm"], 1),
    **dict.fromkeys(["direct_lexical", "copied_words", "word_penalty"], 0),
}


class Paper:
    """The distributions, from text that is made by jumps of 0, 1 and 2."""

    def __init__(self, folder):
        rng = random.Random(0)
        self.sources, self.targets, self.links = [], [], []
        self.triples, self.jumps, self.skipped = Counter(), Counter(range(3)), defaultdict(set)
        for _ in range(25):
            source, target, links = ["<s>"], [], []
            for j in range(rng.randint(1, 6)):
                jump = rng.choice([0, 1, 1, 2] if j else [1, 2])
                target += rng.choices(E, k=jump)
                source.append(rng.choice(TRANSLATIONS[target[-1]]))
                links.append(f"{j}-{len(target) - 1}")
                self.triples[source[-2], target[-1], source[-1]] += 1
                self.jumps[jump] += 1
                if jump == 2:
                    self.skipped[target[-1]].add(target[-2])
            self.sources.append(" ".join(source[1:]))
            self.targets.append(" ".join(target))
            self.links.append(" ".join(links))
        self.source_lm = bigram(self.sources, folder / "source.arpa")
        self.target_lm = bigram(self.targets, folder / "target.arpa")

    def train(self, averaging):
        return cascade.train_hmm(
            self.sources,
            {"e": self.targets},
            alignments={"e": self.links},
            averaging=averaging,
            order=2,
            tokenized=True,
        ).with_weights(PAPER)

    def count(self, f, e):
        return sum(n for triple, n in self.triples.items() if triple[1:] == (e, f))

    def lexicon(self, f, previous, e):
        """p(f | f', e)."""
        lower = self.count(f, e) / sum(self.count(each, e) for each in F)
        seen = [n for each in F if (n := self.triples[previous, e, each])]
        if not seen:
            return lower
        own = max(self.triples[previous, e, f] - DISCOUNT, 0)
        return (own + DISCOUNT * len(seen) * lower) / sum(seen)

    def step(self, e, previous):
        """max over δ of p(δ) p_δ(e | e')."""
        lm = self.target_lm
        skips = [lm(each, previous) * lm(e, each) for each in self.skipped[e]]
        by_jump = [e == previous, lm(e, previous), max(skips, default=0)]
        return max(self.jumps[jump] / self.jumps.total() * p for jump, p in enumerate(by_jump))

    def word_graph_cost(self, arcs):
        """Section 4.2: Q(j, e, f), where j is a state. Arcs are (from, to, f, p(x | f))."""
        q = defaultdict(lambda: defaultdict(float), {0: {("<s>", "<s>"): 1}})
        for i, j, f, acoustic in arcs:
            for (last_e, last_f), p in q[i].items():
                if not f:
                    q[j][last_e, last_f] = max(q[j][last_e, last_f], acoustic * p)
                    continue
                for e in E:
                    new = acoustic * self.lexicon(f, last_f, e) * self.step(e, last_e) * p
                    q[j][e, f] = max(q[j][e, f], new)
        return -math.log(max(p * self.target_lm("</s>", e) for (e, _), p in q[max(q)].items()))

    def averaged_cost(self, slots, neighbours):
        """Q(j, e), with p(x_j | e) in the place of the lexicon."""
        q = {"<s>": 1}
        for j, slot in enumerate(slots):
            around = [*neighbours[:j], dict.fromkeys(F, 1), *neighbours[j + 1 :]]
            q = {
                e: self.average(slot, around, j, e) * max(self.step(e, k) * p for k, p in q.items())
                for e in E
            }
        return -math.log(max(p * self.target_lm("</s>", e) for e, p in q.items()))

    def average(self, slot, around, j, e):
        """Section 4.1: p(x_j | e), as a sum over whole source sentences."""
        heard = total = 0
        for words in product(*around):
            p = math.prod(each[f] for each, f in zip(around, words, strict=True))
            for k, (previous, f) in enumerate(pairwise(["<s>", *words, "</s>"])):
                p *= self.lexicon(f, previous, e) if k == j else self.source_lm(f, previous)
            heard += slot.get(words[j], 0) * p
            total += p
        return heard / total


def bigram(lines, path):
    cascade.train_lm(lines, path, order=2, tokenized=True)
    rows = [line.split("\t") for line in path.read_text().splitlines() if "\t" in line]
    p = {row[1]: 10 ** float(row[0]) for row in rows}
    backoffs = {row[1]: 10 ** float(row[2]) for row in rows if len(row) == 3}
    return lambda word, previous: p.get(f"{previous} {word}", backoffs.get(previous, 1) * p[word])


@pytest.fixture(scope="module")
def paper(tmp_path_factory):
    return Paper(tmp_path_factory.mktemp("ney"))


def test_text_costs_what_the_recursion_gives(paper):
    model, rng = paper.train(None), random.Random(1)
    for _ in range(30):
        words = rng.choices(F, k=rng.randint(1, 7))
        expected = paper.word_graph_cost([(j, j + 1, f, 1) for j, f in enumerate(words)])
        assert model.decode(" ".join(words), beam=math.inf).cost == pytest.approx(expected, 1e-4)


def test_a_word_graph_costs_what_the_recursion_gives(paper):
    model, overruled = paper.train(None), 0
    for seed in range(40):
        lattice = random_lattice(seed, words=(*F, ""))
        lattice = lattice.with_weights({"word_count": 0, "source_lm": 1})
        arcs = lattice._arcs
        if not arcs.labels.any():
            continue
        # The lattice's LM counts for nothing, and its acoustic weight is scaled by 4 until tuned.
        likelihoods = [math.exp(-4 * WEIGHTS["acoustic"] * row[0]) for row in arcs.features]
        links = zip(arcs.links(), likelihoods, strict=True)
        expected = paper.word_graph_cost([(i, j, arcs.words[f], p) for (i, j, f), p in links])
        result = model.decode(lattice, beam=math.inf)
        assert result.cost == pytest.approx(expected, abs=1e-3)
        overruled += tuple(result.source.split()) != lattice.best().words
    assert overruled > 5


@pytest.mark.parametrize("form", ["single-best", "forward-backward"])
def test_local_averaging_costs_what_the_formula_gives(paper, form):
    model, rng = paper.train(form), random.Random(2)
    for _ in range(20):
        slots, best, arcs = [], [], []
        for j in range(rng.randint(1, 4)):
            words = rng.sample(F, rng.randint(1, 3))
            costs = {f: (rng.uniform(0, 2), rng.uniform(0, 2)) for f in words}
            total = sum(math.exp(-acoustic) for acoustic, _ in costs.values())
            slots.append({f: math.exp(-costs[f][0]) / total for f in words})
            best.append(min((sum(each), f) for f, each in costs.items())[1])
            arcs += [(j, j + 1, f, each) for f, each in costs.items()]
        lattice = Lattice._of(Arcs.of(arcs, 2), {"acoustic": 1, "source_lm": 1})
        neighbours = [{f: 1} for f in best] if form == "single-best" else slots
        result = model.decode(lattice, beam=math.inf)
        assert result.cost == pytest.approx(paper.averaged_cost(slots, neighbours), abs=1e-3)
        assert result.source.split() == best


def test_the_direct_lexicon_is_a_relative_frequency(paper):
    only = {**dict.fromkeys(PAPER, 0), "direct_lexical": 1}
    model = paper.train(None).with_weights(only)
    for f in F:
        counts = [paper.count(f, e) for e in E]
        expected = -math.log(max(counts) / sum(counts))
        assert model.decode(f, beam=math.inf).cost == pytest.approx(expected, abs=1e-5)
