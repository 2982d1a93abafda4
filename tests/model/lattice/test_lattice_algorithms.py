import math
from collections import Counter

import jiwer
import numpy as np
import pynini
import pytest
from pytest import approx
from random_lattices import all_paths, random_lattice

import cascade
from cascade import Component, DataError, Lattice
from cascade._model.lattice.arcs import Arcs

SEEDS = range(60)

# Each n-gram's log10 probability and back-off. `b a` is worse than backing off would be.
NGRAMS = {
    "<s>": (-99, -0.3),
    "</s>": (-0.9, 0),
    "<unk>": (-2.0, 0),
    "a": (-0.5, -0.2),
    "b": (-0.6, -0.4),
    "c": (-0.8, -0.1),
    "<s> a": (-0.2, -0.5),
    "a b": (-0.3, -0.6),
    "b a": (-1.9, 0),
    "c </s>": (-0.1, 0),
    "<s> a b": (-0.1, 0),
    "a b c": (-0.2, 0),
}


def write_arpa(path, ngrams):
    orders = [[ngram for ngram in ngrams if ngram.count(" ") == n] for n in range(3)]
    lines = ["\\data\\", *(f"ngram {n}={len(each)}" for n, each in enumerate(orders, 1))]
    for n, each in enumerate(orders, 1):
        lines += ["", f"\\{n}-grams:"]
        lines += [f"{ngrams[g][0]}\t{g}" + f"\t{ngrams[g][1]}" * (n < 3) for g in each]
    path.write_text("\n".join([*lines, "", "\\end\\", ""]))
    return path


def lm_cost(words):
    def log10(ngram):
        if " ".join(ngram) in NGRAMS:
            return NGRAMS[" ".join(ngram)][0]
        return NGRAMS.get(" ".join(ngram[:-1]), (0, 0))[1] + log10(ngram[1:])

    text = ["<s>", *(word if word in NGRAMS else "<unk>" for word in words), "</s>"]
    return -math.log(10) * sum(log10(text[max(i - 2, 0) : i + 1]) for i in range(1, len(text)))


def chain(*slots, times=None):
    arcs = [(q, q + 1, w, [cost]) for q, slot in enumerate(slots) for w, cost in slot.items()]
    return Lattice._of(Arcs.of(arcs, 1, times), {"lattice": 1})


@pytest.mark.parametrize("seed", SEEDS)
def test_nbest_is_the_best_path_of_each_word_sequence(seed):
    lattice = random_lattice(seed).with_weights({"acoustic": seed / 30})
    distinct = {}
    for path in all_paths(lattice):
        distinct.setdefault(path.words, path)
    found = lattice.nbest(5)
    assert [path.words for path in found] == list(distinct)[:5]
    assert lattice.best() == found[0]
    for path in found:
        assert path.cost == approx(distinct[path.words].cost)
        assert path.features == approx(distinct[path.words].features)


@pytest.mark.parametrize("seed", SEEDS)
def test_posteriors_sum_the_paths_through_each_arc(seed):
    lattice = random_lattice(seed)
    paths = all_paths(lattice)
    expected = [
        sum(path.posterior for path in paths if arc in path.arcs)
        for arc in np.flatnonzero(lattice._arcs.labels)
    ]
    assert [word.posterior for word in lattice.posteriors()] == approx(expected)


@pytest.mark.parametrize("seed", SEEDS)
def test_pruning_keeps_the_arcs_of_good_paths(seed):
    lattice, width = random_lattice(seed), seed % 4
    paths = all_paths(lattice)
    kept = {arc for path in paths if path.cost <= paths[0].cost + width for arc in path.arcs}
    expected = [(p.words, p.spans, p.cost) for p in paths if kept.issuperset(p.arcs)]
    assert [(p.words, p.spans, p.cost) for p in all_paths(lattice.prune(width))] == expected


@pytest.mark.parametrize("seed", SEEDS)
def test_the_oracle_is_the_cheapest_path_with_fewest_errors(seed):
    lattice = random_lattice(seed)
    reference = " ".join(np.random.default_rng(seed).choice(list("abcx"), seed % 7))

    def errors(path):
        if not reference or not path.words:
            return len(reference.split()) + len(path.words)
        counts = jiwer.process_words(reference, " ".join(path.words))
        return counts.substitutions + counts.deletions + counts.insertions

    expected = min(all_paths(lattice), key=errors)
    found = lattice.oracle(reference)
    assert (found.words, found.cost) == (expected.words, approx(expected.cost))


@pytest.mark.parametrize("seed", SEEDS)
def test_a_confusion_network_keeps_all_paths_and_expected_counts(seed):
    lattice = random_lattice(seed, timed=seed % 2)
    paths, network = all_paths(lattice), lattice.confusion_network()
    assert network.weights == {"posterior": 1}
    assert (network._arcs.targets == network._arcs.sources + 1).all()
    assert {path.words for path in paths} <= {path.words for path in all_paths(network)}
    sums = np.bincount(network._arcs.sources, np.exp(-network._costs()))
    assert sums == approx(1, abs=1e-5)
    expected, found = Counter(), Counter()
    for path in paths:
        for word in path.words:
            expected[word] += path.posterior
    for word in network.posteriors():
        found[word.text] += word.posterior
    assert found == approx(expected, abs=1e-5)


def test_equal_words_share_a_slot():
    paths = {("see", "the", "cat"): 0.6, ("the", "cat", "sat"): 0.4}
    arcs = []
    for states, (words, p) in zip([(0, 1, 2, 5), (0, 3, 4, 5)], paths.items(), strict=True):
        arcs += [(*states[i : i + 2], word, [-math.log(p) / 3]) for i, word in enumerate(words)]
    lattice = Lattice._of(Arcs.of(arcs, 1), {"lattice": 1})
    found = {word.text: word.posterior for word in lattice.confusion_network().posteriors()}
    assert found == approx({"see": 0.6, "the": 1, "cat": 1, "sat": 0.4})
    assert [word.posterior for word in lattice.words()] == approx([0.6, 1, 1])


def test_very_unlikely_words_and_skips_stay_in_the_network():
    network = chain({"a": 0, "b": 5000, "": 5000}).confusion_network()
    assert {path.text for path in network.nbest(5)} == {"a", "b", ""}


@pytest.mark.parametrize("seed", SEEDS)
def test_words_have_their_times_and_at_least_their_arcs_posterior(seed):
    lattice = random_lattice(seed)
    paths, words = all_paths(lattice), lattice.words()
    assert tuple(word.text for word in words) == paths[0].words
    for word, span in zip(words, paths[0].spans, strict=True):
        same = [p for p in paths if (word.text, span) in zip(p.words, p.spans, strict=True)]
        assert (word.start, word.end) == approx(span)
        assert sum(p.posterior for p in same) <= word.posterior + 1e-9
        assert word.posterior <= sum(p.posterior for p in paths if word.text in p.words) + 1e-9


def test_rescoring_replaces_the_language_model_alone(tmp_path):
    lm = write_arpa(tmp_path / "lm.arpa", NGRAMS)

    def described(path, lm_cost):
        return path.features["acoustic"], path.words, path.spans, lm_cost

    for lattice in map(random_lattice, SEEDS):
        rescored = lattice.rescored(lm)
        assert rescored.weights == lattice.weights
        expected = sorted(described(p, lm_cost(p.words)) for p in all_paths(lattice))
        found = sorted(described(p, p.features["source_lm"]) for p in all_paths(rescored))
        assert [each[:3] for each in found] == [each[:3] for each in expected]
        assert [each[3] for each in found] == approx([each[3] for each in expected], abs=1e-4)


def test_a_lattice_without_a_language_model_gains_one_in_any_case(tmp_path):
    lm = write_arpa(tmp_path / "lm.arpa", NGRAMS)
    best = chain({"A": 1}, {"B": 2}).rescored(lm).best()
    assert best.words == ("A", "B")
    assert best.features == approx({"lattice": 3, "source_lm": lm_cost("ab")})
    assert chain().rescored(lm).best().cost == approx(lm_cost([]))
    assert chain({"x": 0}).rescored(lm).best().cost == approx(lm_cost("x"))


def test_a_closed_vocabulary_drops_paths_and_a_changed_file_is_read_again(tmp_path):
    lattice = chain({"a": 9, "x": 0})
    assert len(lattice.rescored(write_arpa(tmp_path / "lm", NGRAMS)).nbest(5)) == 2
    lm = write_arpa(tmp_path / "lm", {g: v for g, v in NGRAMS.items() if g != "<unk>"})
    assert [path.text for path in lattice.rescored(lm).nbest(5)] == ["a"]
    with pytest.raises(DataError, match=r"no path.*'x'"):
        chain({"x": 0}).rescored(lm)
    with pytest.raises(cascade.FileError):
        lattice.rescored(tmp_path / "absent")


def test_rescoring_with_a_component_that_has_empty_arcs():
    symbols = pynini.SymbolTable()
    for symbol in "<eps>", "a", "b":
        symbols.add_symbol(symbol)
    fst = pynini.Fst()
    fst.add_states(4)
    fst.set_start(0).set_final(3, 0.5).set_input_symbols(symbols).set_output_symbols(symbols)
    for state, label in enumerate([2, 0, 1]):
        fst.add_arc(state, pynini.Arc(label, label, 1, state + 1))
    lattice = chain({"a": 0, "b": 1}, {"a": 1, "b": 0}, times=[0, 1, 3])
    (path,) = all_paths(lattice.rescored(Component("grammar", fst)))
    assert (path.words, path.spans) == (("b", "a"), ((0, 1), (1, 3)))
    assert path.features == {"lattice": 2, "source_lm": 3.5}


def test_an_empty_lattice_has_one_empty_path():
    empty = chain()
    for lattice in empty, empty.prune(0), empty.confusion_network():
        assert [(path.text, path.cost) for path in lattice.nbest(3)] == [("", 0)]
    assert empty.oracle("a b").words == ()
    assert empty.words() == empty.posteriors() == []


def test_bad_settings_are_refused():
    lattice = random_lattice(0)
    with pytest.raises(DataError, match="has acoustic, word_count"):
        lattice.with_weights({"lm": 1})
    with pytest.raises(DataError, match="finite"):
        lattice.with_weights({"acoustic": math.nan})
    with pytest.raises(DataError, match="width"):
        lattice.prune(-1)
