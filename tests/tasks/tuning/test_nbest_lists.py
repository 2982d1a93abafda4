from dataclasses import replace

import numpy as np
import pytest

import cascade
from cascade import DataError, Hypothesis
from cascade._tasks.tuning.lists import read_candidates
from cascade._tasks.tuning.nbest_files import nbest_line, read_nbest

# Moses' weights for the lists in moses/en-de.
MOSES = {
    "target_lm": 0.179006,
    "word_penalty": -0.333698,
    "phrase_penalty": 0.0165138,
    "inverse_phrase": 0.0263903,
    "inverse_lexical": 0.190215,
    "direct_phrase": 0.209485,
    "direct_lexical": 0.0446919,
}


@pytest.fixture(scope="module")
def phrase_model():
    model = cascade.train_phrase(["a b", "a c"], {"de": ["x y", "x z"]}, tokenized=True)
    return model.with_weights(MOSES)


def hypothesis(text, **features):
    return Hypothesis(source="", translations={"de": text}, cost=2.5, features=features)


def test_higher_is_better_in_the_file():
    line = nbest_line(3, hypothesis("ein Haus", lm=4.25, length=-2, unused=0.0))
    assert line == "3 ||| ein Haus ||| lm= -4.25 length= 2 unused= 0 ||| -2.5"


@pytest.mark.parametrize(
    "text", ["", "|||", "a ||| b", "| ||||", "a ||| lm= 1 ||| 2", "&#124; <s> \\", "eins\tun", "\t"]
)
def test_any_text_survives(text):
    (entry,) = read_nbest([nbest_line(7, hypothesis(text, lm=4.25))])
    assert (entry.segment, entry.text, entry.groups) == (7, text, {"lm": [4.25]})


@pytest.mark.parametrize(
    ("rest", "groups"),
    [
        ("tm= -1 -2 lm= 3 ||| -9 ||| 0-0 1-1", {"tm": [1, 2], "lm": [-3]}),
        ("tm: -1 -2 lm: 3", {"tm": [1, 2], "lm": [-3]}),
        ("-1 -2e0 ||| -9", {"": [1, 2]}),
        ("-1 -2", {"": [1, 2]}),
        ("-1 -2 ||| -9 ||| 0=0 1-2=1 ||| 0-0", {"": [1, 2]}),
        ("-1 .5 ||| any remark", {"": [1, -0.5]}),
        ("2gram= 1e-3 ||| -9 ||| 0-0 ||| note: 5 words of the source", {"2gram": [-0.001]}),
    ],
)
def test_dialects(rest, groups):
    (entry,) = read_nbest([f"0 ||| a b ||| {rest}", ""])
    assert (entry.text, entry.groups) == ("a b", groups)


@pytest.mark.parametrize("text", ["a |0-1| b |2-2| ", "a |0-1,wa=0-0 ,total=-2, LM0= -3| b |2-2,|"])
def test_moses_marks_of_phrases_are_no_words(text):
    (entry,) = read_nbest([f"0 ||| {text} ||| LM0= -1 ||| -9"])
    assert entry.text == "a b"


def test_a_lattices_score_is_a_feature(shared, phrase_model):
    model = phrase_model._of(replace(phrase_model._stages.search, input_weights={"lattice": 1.0}))
    first, *_ = read_candidates(model, [shared / "moses/es-en-lattice/best1.txt"], "de", None)
    assert first.features[0, list(model.weights).index("lattice")] == pytest.approx(0.823196)


def test_moses_totals_come_out_of_our_features(shared, phrase_model):
    path = shared / "moses/en-de/nbest10.txt"
    lists = read_candidates(phrase_model, [path], "de", None)
    weights = list(phrase_model.weights.values())
    costs = np.concatenate([each.features for each in lists]) @ weights
    totals = [float(line.split("|||")[-1]) for line in path.read_text().splitlines()]
    unknown_words = -(costs + totals) / 100  # which Moses does not list
    assert unknown_words == pytest.approx(unknown_words.round(), abs=1e-5)


def test_tunes_on_moses_lists(shared, phrase_model):
    path, references = shared / "moses/en-de/nbest10.txt", shared / "moses/en-de/ref.de"
    lists = read_candidates(phrase_model, [path], "de", None)

    def bleu(model):
        weights = list(model.weights.values())
        best = [" ".join(each.tokens[(each.features @ weights).argmin()]) for each in lists]
        return cascade.score(best, [references], tokenized=True).value

    tuned = cascade.tune_on_nbest(phrase_model, path, references, freeze=["target_lm"])
    assert bleu(tuned) > bleu(phrase_model)
    assert {
        name for name, value in tuned.weights.items() if value != phrase_model.weights[name]
    } == set(MOSES) - {"target_lm"}


def test_tunes_on_our_own_lists(task, tmp_path):
    rng = np.random.default_rng(0)
    paths = [tmp_path / f"run{number}.txt" for number in range(6)]
    for path in paths:
        weights = {name: value + rng.normal(0, 0.8) for name, value in task.model.weights.items()}
        results = task.model.with_weights(weights).decode_all(task.sources)
        path.write_text("\n".join(nbest_line(*each) for each in enumerate(results)))
    tuned = cascade.tune_on_nbest(task.model, paths, task.references)
    assert task.score(tuned) > task.score(task.model) + 20


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "empty"),
        ("just text", "line 1: not an n-best entry"),
        ("-1 ||| x ||| LM0= 1 ||| 1", "line 1: not an n-best entry"),
        ("0 ||| x ||| LM0= nan ||| 1", "line 1: .*'nan'"),
        ("0 ||| x ||| LM0= -4,5 ||| 1", "line 1: .*'-4,5'"),
        ("0 ||| x ||| LM0= 1 WordPenalty0= 1\n0 ||| y ||| LM0= 1", "line 2: its features differ"),
        ("0 ||| x ||| OpSequenceModel0= 1 ||| 1", "no feature 'OpSequenceModel0'"),
        ("0 ||| x ||| TranslationModel0= 1 2 ||| 1", "has 2 values.*inverse_phrase"),
        ("0 ||| x ||| 1 2 ||| 1", "a line has 2 values"),
        ("0 ||| x ||| LM0= 1 target_lm= 1", "two names"),
        ("1 ||| x ||| LM0= 1 ||| 1", "nothing for input 0"),
        ("0 ||| x ||| LM0= 1\n1 ||| x ||| LM0= 1", "2 lines.* 1"),
    ],
)
def test_refusals(phrase_model, tmp_path, content, message):
    (tmp_path / "list").write_text(content)
    with pytest.raises(DataError, match=message):
        cascade.tune_on_nbest(phrase_model, tmp_path / "list", ["x"])
