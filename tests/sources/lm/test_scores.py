"""The scorer and the graph, against the definition of backing off and against KenLM."""

import math
import random
from dataclasses import replace

import numpy as np
import pytest

from cascade._engine.fst.corpus import Corpus
from cascade._io.errors import DataError
from cascade._io.text import read_lines
from cascade._sources.lm import estimate, lm_graph, perplexity, read_lm, sentence_costs, write_arpa


def made_up_ngrams(rng, order, words):
    """A model pruned at random, so that contexts and suffixes are missing."""
    ngrams = {(word,) for word in words}
    ngrams |= {tuple(rng.choices(words, k=rng.randint(1, order))) for _ in range(rng.randrange(90))}
    return {g: (rng.uniform(-3, -1), rng.choice([0, rng.uniform(-1, 0.2)])) for g in sorted(ngrams)}


def arpa_text(rng, ngrams, order):
    sections = [
        [f"{p} {' '.join(g)} {backoff or ''}" for g, (p, backoff) in ngrams.items() if len(g) == n]
        for n in range(1, order + 1)
    ]
    lines = ["\\data\\", *(f"ngram {n}={len(each)}" for n, each in enumerate(sections, 1))]
    for n, section in enumerate(sections, 1):
        lines += [f"\\{n}-grams:", *rng.sample(section, len(section))]
    return "\n".join([*lines, "\\end\\"])


def plain_cost(ngrams, order, sentence):
    def log10(ngram):
        if ngram in ngrams:
            return ngrams[ngram][0]
        return ngrams.get(ngram[:-1], (0, 0))[1] + log10(ngram[1:])

    words = ("<s>", *sentence, "</s>")
    return -math.log(10) * sum(log10(words[:end][-order:]) for end in range(2, len(words) + 1))


def walk(fst, sentence):
    """The cost of a sentence, taking a failure arc only where nothing else matches."""
    label = fst.input_symbols().find
    state, cost = fst.start(), 0
    for word in [*sentence, None]:
        while word or float(fst.final(state)) == math.inf:
            arcs = {arc.ilabel: arc for arc in fst.arcs(state)}
            assert len(arcs) == fst.num_arcs(state)
            matches = word and label(word) in arcs
            arc = arcs[label(word if matches else "<phi>")]
            assert arc.olabel == (arc.ilabel if matches else 0)
            state, cost = arc.nextstate, cost + float(arc.weight)
            if matches:
                break
    return cost + float(fst.final(state))


@pytest.mark.parametrize("seed", range(60))
def test_pruned_models_are_exact(seed, tmp_path):
    rng = random.Random(seed)
    order, words = seed % 5 + 1, ["a", "b", "c", "</s>"] + ["<s>"] * (seed % 7 > 0)
    ngrams = made_up_ngrams(rng, order, words)
    (tmp_path / "lm").write_text(arpa_text(rng, ngrams, order))
    model = read_lm(tmp_path / "lm")
    sentences = [rng.choices("abc", k=rng.randrange(9)) for _ in range(40)]
    expected = pytest.approx([plain_cost(ngrams, order, each) for each in sentences], abs=1e-4)

    assert sentence_costs(model, sentences) == expected
    fst = lm_graph(model).to_pynini()
    assert [walk(fst, each) for each in sentences] == expected
    write_arpa(model, tmp_path / "copy")
    assert sentence_costs(read_lm(tmp_path / "copy"), sentences) == expected


def test_only_contexts_with_a_continuation_have_states():
    fst = lm_graph(estimate(Corpus.of(["ab"]), 3, "witten-bell")).to_pynini()
    assert fst.num_states() == len(["", "<s>", "a", "b", "<s> a", "a b"])
    assert sum(float(fst.final(state)) < math.inf for state in fst.states()) == 3
    assert [symbol for _, symbol in fst.input_symbols()] == ["<eps>", "<phi>", "<unk>", "a", "b"]
    assert math.isfinite(walk(fst, ["<unk>"]))


def test_inputs_relabel_the_input_side_and_the_model_fails_on_pairs():
    model = estimate(Corpus.of([["a/x", "b/y"], ["a/z"]]), 2, "witten-bell")

    def arcs(graph):
        fst = graph.to_pynini()
        read, write = fst.input_symbols().find, fst.output_symbols().find
        return {
            (state, read(arc.ilabel), write(arc.olabel), float(arc.weight), arc.nextstate)
            for state in fst.states()
            for arc in fst.arcs(state)
        }

    joint = lm_graph(model, inputs=[symbol.split("/")[0] for symbol in model.symbols])
    assert arcs(joint) == {
        (state, read.split("/")[0], read, *rest) for state, read, _, *rest in arcs(lm_graph(model))
    }
    with pytest.raises(DataError, match="1 inputs for 6 symbols"):
        lm_graph(model, inputs=["a"])


def test_scores_are_kenlms(shared):
    folder = shared / "moses/en-de"
    model = read_lm(folder / "lm3.arpa.gz")
    sentences = [line.split() for line in read_lines(folder / "ref.de")]
    costs = -math.log(10) * np.loadtxt(folder / "kenlm-val.tsv")[:, 0]
    assert sentence_costs(model, sentences) == pytest.approx(costs, abs=1e-3)

    ours = perplexity(model, sentences)
    theirs = [float(line.split()[-1]) for line in read_lines(folder / "kenlm-val.perplexity.txt")]
    assert [ours.with_oovs, ours.without_oovs, ours.oovs, ours.tokens] == pytest.approx(theirs)
    assert ours.sentences == len(sentences)


def test_an_oov_is_impossible_without_unk(tmp_path):
    (tmp_path / "lm").write_text("\\data\\\nngram 1=2\n\\1-grams:\n-1 a\n-1 </s>\n\\end\\\n")
    model = read_lm(tmp_path / "lm")
    result = perplexity(model, [["a", "b", "a"]])
    assert (result.with_oovs, result.without_oovs, result.oovs) == (math.inf, pytest.approx(10), 1)
    assert sentence_costs(model, [["b"], []]) == [math.inf, pytest.approx(math.log(10))]
    with pytest.raises(DataError, match="empty"):
        perplexity(model, [])


@pytest.mark.parametrize("array", ["words", "first_child"])
def test_indices_from_python_are_checked(array):
    model = estimate(Corpus.of(["ab"]), 2, "witten-bell")
    damaged = getattr(model, array).copy()
    damaged[2] = 1000
    with pytest.raises(DataError, match="trie"):
        lm_graph(replace(model, **{array: damaged}))
