"""CTC recognisers that spell the words that G lacks. All the scores are made up."""

import itertools
import math

import numpy as np
import pytest
from command_line import call
from random_fsts import loops
from random_speech import LETTERS, posteriors, viterbi

import cascade
from cascade import Cascade, Component, Frames, graphs

TEXT = ["it will rain", "it will snow", "all will see", "rainbow"]


def sure(spelling, tokens=LETTERS):
    return Frames(posteriors(spelling, tokens, doubt=1e-5))


@pytest.fixture(scope="module")
def model():
    return cascade.train_ctc(LETTERS, text=TEXT)


@pytest.mark.parametrize("seed", range(3))
def test_every_string_of_tokens_has_one_path_with_its_own_costs(seed):
    tokens, frames = ["<blk>", "x", "y", "|"], 5
    model = cascade.train_ctc(tokens, text=["x xyx", "yy x"])
    model = model.with_weights({"token_count": 0})
    costs = -np.log(np.random.default_rng(seed).dirichlet([0.4] * 4, frames))
    acoustic = {}
    for labels in (s for n in range(frames + 1) for s in itertools.product((1, 2, 3), repeat=n)):
        text = " ".join("".join(tokens[k] for k in labels).replace("|", " ").split())
        if (cost := viterbi(costs, labels, 0)) < acoustic.get(text, math.inf):
            acoustic[text] = cost

    paths = model.lattice(Frames(-costs), beam=math.inf, width=math.inf).nbest(1000)
    assert sorted(each.text for each in paths) == sorted(acoustic)
    lm, spellings = Cascade([model["source_lm"]]), {}
    for each in sorted(paths, key=lambda each: len(each.text.split())):
        words, features = each.text.split(), each.features
        unknown = [word for word in words if word not in ("x", "xyx", "yy")]
        assert features["acoustic"] == pytest.approx(acoustic[each.text], abs=1e-3)
        assert (features["word_count"], features["unknown_count"]) == (len(words), len(unknown))
        if len(words) == 1:
            spellings[each.text] = features["spelling"]
        assert features["spelling"] == pytest.approx(sum(map(spellings.get, unknown)), abs=1e-3)
        if words:
            assert features["source_lm"] == pytest.approx(lm.decode(each.text).cost, abs=1e-3)
    assert 0.1 < sum(math.exp(-cost) for cost in spellings.values() if cost) < 1
    assert model.decode(Frames(-costs), beam=math.inf).cost == pytest.approx(
        paths[0].cost, abs=1e-3
    )


@pytest.mark.parametrize("word", ["drizzle", "rai", "rainb", "rainbows", "q"])
def test_a_spelled_word_reaches_transcripts_lists_and_times(model, word):
    frames = sure(f"it|{word}|rain")
    best = model.decode(frames)
    assert (best.text, best.features["unknown_count"]) == (f"it {word} rain", 1)
    assert model.decode(frames, nbest=2)[0].text == best.text
    timed = model.lattice(frames).words()[1]
    assert (timed.text, round(50 * timed.start), round(50 * timed.end)) == (
        word,
        9,
        9 + 3 * len(word),
    )
    assert model.decode(sure(f"it|{word}")).text == f"it {word}"


def test_a_translator_gets_the_spelled_word(model):
    table = Component(
        "table", loops(("it", "es", 0), ("hails", "hagelt", 0), ("<unk>", "<unk>", 9))
    )
    translator = Cascade([table], text=cascade.TextPolicy(languages=("de",)))
    assert (model @ translator).decode(sure("it|hails|here")).text == "es hagelt here"


def test_a_later_component_copies_the_spelled_word(model):
    rewriter = Component("rewriter", loops(("it", "he", 0), ("<unk>", "<unk>", 0)))
    both = Cascade([*model.components, rewriter], text=cascade.TextPolicy(languages=("en",)))
    assert both.decode(sure("it|will|hail|or|snow")).text == "he will hail or snow"


@pytest.mark.parametrize(
    ("tokens", "said", "expected"),
    [
        (["▁it", "▁ra", "in", "▁", *"itran"], ["▁it", "▁ra", "t", "▁", "a", "n"], "it rat an"),
        (["▁IT", "▁RA", "IN", "▁", *"ITRAN"], ["▁IT", "▁RA", "T"], "it rat"),
        (["it", "ra", "##in", "##t"], ["ra", "##t", "it", "##in"], "rat itin"),
        (["it", "ra@@", "in", "t", "t@@"], ["ra@@", "t", "t@@", "in", "t"], "rat tin t"),
        (["▁it", "▁ra", "in", "<0xC3>", "<0xA9>"], ["▁ra", "<0xC3>", "<0xA9>", "▁it"], "raé it"),
        (["|", "<unk>", *"itran"], ["r", "a", "t", "|", "|", "i", "t"], "rat it"),
    ],
)
def test_words_are_spelled_by_each_convention(tokens, said, expected):
    tokens = ["<blk>", *tokens]
    model = cascade.train_ctc(tokens, text=["it rain"])
    assert model.decode(sure(said, tokens)).text == expected
    assert model.lattice(sure(said, tokens)).best().text == expected


def test_a_spelled_word_has_the_case_of_the_vocabulary():
    model = cascade.train_ctc(LETTERS, text=["IT WILL RAIN"], tokenized=True)
    assert model.decode(sure("it|will|hail")).text == "IT WILL HAIL"


def test_with_no_grammar_the_likeliest_tokens_are_the_words():
    network = cascade.acoustic_model(tokens=LETTERS)
    model = Cascade([*graphs.acoustic(network), graphs.lexicon(network, [])])
    assert model.decode(Frames(posteriors("any|word|at|all"))).text == "any word at all"


def test_an_unknown_word_costs_the_same_whatever_g_asks_for_it(tmp_path, model):
    def arpa(name, unknown):
        lines = ["-99 <s>", "-0.5 </s>", "-0.5 it", "-0.5 rain", *unknown]
        text = "\n".join(["\\data\\", f"ngram 1={len(lines)}", "", "\\1-grams:", *lines, "\\end\\"])
        (tmp_path / name).write_text(text + "\n")
        return tmp_path / name

    files = arpa("none", []), arpa("rare", ["-100 <unk>"]), arpa("common", ["-1 <unk>"])
    models = [cascade.train_ctc(LETTERS, lm=each) for each in files]
    models += [cascade.edit(model, lm=each) for each in files]
    results = [each.decode(sure("it|hails")) for each in models]
    assert {each.text for each in results} == {"it hails"}
    assert [each.cost for each in results] == pytest.approx([results[0].cost] * 6, abs=0.01)


def test_the_vocabulary_is_closed_by_an_option_or_a_lexicon(tmp_path):
    (tmp_path / "tokens").write_text("\n".join(LETTERS))
    (tmp_path / "text").write_text("\n".join(TEXT))
    files = "--tokens", tmp_path / "tokens", "--text", tmp_path / "text", "-o", tmp_path / "m"
    call("train", "ctc", *files, "--closed-vocabulary")
    listed = [f"{word} {' '.join(word)}" for word in " ".join(TEXT).split()]
    for closed in (
        cascade.load(tmp_path / "m"),
        cascade.train_ctc(LETTERS, text=TEXT, lexicon=listed),
    ):
        assert closed.decode(sure("it|will|rein")).text == "it will rain"
        assert "unknown_count" not in closed.weights


@pytest.mark.parametrize("closed", [False, True])
def test_an_unknown_word_among_thousands_of_pieces_takes_few_attempts(closed):
    rng = np.random.default_rng(0)
    words = ["".join(each) for each in itertools.product("bdfgklmnpr", "aeiou", repeat=2)]
    tokens = ["<blank>", *(f"▁{word}" for word in words)]
    text = [" ".join(rng.choice(words[:-1], 8)) for _ in range(1000)]
    model = cascade.train_ctc(tokens, text=text, tokenized=True, closed_vocabulary=closed)
    said = text[0].split()[:4]
    said[1] = words[-1]
    columns = [k for word in said for k in (tokens.index(f"▁{word}"),) * 2 + (0,)]
    scores = rng.normal(0, 2, (len(columns), len(tokens)))
    scores[np.arange(len(columns)), columns] = 20
    heard = model.decode(Frames(scores)).text.split()
    assert (heard[0], heard[-2:], heard == said) == (said[0], said[-2:], not closed)
    with model._stages.search.recognizer.frames.borrow() as search:
        assert 0 < search.arcs() < 2 * len(tokens)
