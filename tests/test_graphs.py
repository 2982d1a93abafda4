import math
import random
from itertools import product

import pytest

import cascade
from cascade import Cascade, DataError, graphs

PAIRS = [
    ("red", "rojo", 0.5),
    ("car", "coche", 0.8),
    ("car", "carro", 0.2),
    ("red car", "coche rojo", 0.9),
    ("the", "", 0.5),
    ("<eps>", "<phi>", 1),
]


def outputs(components, text):
    found = Cascade(components).decode(text, nbest=1000, beam=math.inf)
    return {each.text: each.cost for each in found}


def brute_force(pairs, words):
    """The cheapest cost of each translation, at -ln p for a phrase."""
    if not words:
        return {"": 0}
    found = {}
    for source, target, p in pairs:
        if words[: len(source.split())] == source.split():
            for rest, cost in brute_force(pairs, words[len(source.split()) :]).items():
                text = f"{target} {rest}".strip()
                found[text] = min(found.get(text, math.inf), cost - math.log(p))
    return found


def random_pairs(rng):
    def phrase(letters, least):
        return " ".join(rng.choices(letters, k=rng.randint(least, 3)))

    sources = ["a", "b", *(phrase("ab", 1) for _ in range(6))]
    return [(each, phrase("xyz", 0), rng.uniform(0.1, 1)) for each in sources]


@pytest.mark.parametrize("seed", range(10))
def test_a_table_and_a_union_of_its_halves_give_every_translation(seed):
    pairs = random_pairs(random.Random(seed))
    free = {"phrase_penalty": 0}
    whole = graphs.phrase_table(pairs, weights=free)
    halves = [graphs.phrase_table(pairs[n::2], name=f"t{n}", weights=free)[1] for n in (0, 1)]
    t = graphs.union(*halves)
    assert set(t.weights) == {"t0_table_1", "t1_table_1", "phrase_penalty", "unknown_words"}
    united = graphs.segmentation(t), t, graphs.target_segmentation(t)
    for words, components in product(product("ab", repeat=3), [whole, united]):
        found = outputs(components, " ".join(words))
        translated = {text: cost for text, cost in found.items() if cost < 100}
        assert translated == pytest.approx(brute_force(pairs, list(words)), abs=1e-4)


def test_a_file_gives_what_its_entries_do(tmp_path):
    lines = [f"{source} ||| {target} ||| {p} 0.5 ||| 0-0\n" for source, target, p in PAIRS]
    (tmp_path / "table").write_text("\n" + "".join(lines))
    read = graphs.phrase_table(tmp_path / "table", scores=["p", "q"])
    given = graphs.phrase_table([(*each[:2], [each[2], 0.5]) for each in PAIRS], scores=["p", "q"])
    for text in "the red car", "<eps> bus":
        assert outputs(read, text) == pytest.approx(outputs(given, text))
    assert list(outputs(read, "<eps> bus")) == ["<phi> bus"]
    t = given[1]
    rebuilt = graphs.segmentation(t), t, graphs.target_segmentation(t)
    assert outputs(rebuilt, "<eps> bus") == outputs(given, "<eps> bus")


def test_r_p_and_g_follow_the_language_model(tmp_path):
    sentences = ["coche rojo", "un coche rojo", "coche azul"]
    cascade.train_lm(sentences, tmp_path / "lm.arpa", tokenized=True)
    m, t, n = graphs.phrase_table(PAIRS[:3])
    found = []
    for g in graphs.language_model(sentences), graphs.language_model(tmp_path / "lm.arpa"):
        model = Cascade([m, graphs.reordering(), t, n, graphs.word_penalty(), g])
        found.append(best := model.decode("red car"))
        assert (best.text, best.features["word_penalty"]) == ("coche rojo", 2)
        assert best.features["distortion"] == 3
    assert found[0].cost == pytest.approx(found[1].cost, abs=1e-4)


@pytest.mark.parametrize("backoff", ["factored", "unigram"])
def test_j_writes_each_of_its_targets(backoff):
    source = ["red car", "", "car", "red"]
    targets = ["coche rojo", "", "coche", "rojo"], ["rotes auto", "", "auto", "rotes"]
    links = ["0-1 1-0", "", "0-0", "0-0"], ["0-0 1-1", "", "0-0", "0-0"]
    j = graphs.joint(source, *targets, alignments=links, backoff=backoff, smoothing="witten-bell")
    found = [Cascade([j, graphs.joint_words(j, n)]).decode("red car bus").text for n in (0, 1)]
    assert found[0].split()[-1] == "bus"
    assert found[1] == "rotes auto bus"
    assert Cascade([j, graphs.joint_words(j)]).decode("red car").text == "coche rojo"


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: graphs.phrase_table([]), "no phrase pairs"),
        (lambda: graphs.phrase_table(7), "no phrase table"),
        (lambda: graphs.phrase_table([("a", "b", -2.5)]), "entry 1"),
        (lambda: graphs.phrase_table([("a", "b")]), "entry 1"),
        (lambda: graphs.phrase_table([("a", "b", 1), ("a", "b", 1, 1)]), "entry 2 has 2"),
        (lambda: graphs.phrase_table(PAIRS, scores=["a", "b"]), "has 1 scores"),
        (lambda: graphs.phrase_table(PAIRS, weights={"lm": 1}), "no weight 'lm'"),
        (lambda: graphs.language_model([" "]), "no words"),
        (lambda: graphs.language_model(None), "no text"),
        (lambda: graphs.segmentation("table"), "no Component"),
        (lambda: graphs.union(), "at least one"),
        (lambda: graphs.union(graphs.phrase_table(PAIRS)[0]), "no table of phrase pairs"),
        (lambda: graphs.joint(["a"]), "at least one target"),
        (lambda: graphs.joint(["a"], ["b", "c"]), "lines"),
        (lambda: graphs.joint_words(graphs.word_penalty()), "0 targets"),
    ],
)
def test_bad_input_is_refused(build, message):
    with pytest.raises(DataError, match=message):
        build()
