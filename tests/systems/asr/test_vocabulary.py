import math
import random

import numpy as np
import pytest
from command_line import run
from random_fsts import loops

import cascade
from cascade import Cascade, Component, DataError, Frames
from cascade._tasks import demo

SAID = (demo.DATA / "test.en").read_text().lower().replace(".", "").splitlines()


def translator(words):
    pairs = [(word, word.upper(), 0) for word in words]
    return Cascade([Component("table", loops(*pairs, ("<unk>", "<unk>", 1)))])


def vocabulary(recognizer):
    symbols = recognizer["lexicon"].fst.output_symbols()
    return {word for _, word in symbols if word[0] != "<"}


def test_sentences_of_kept_words_keep_their_scores(weather_asr):
    whole, words = cascade.load(weather_asr), sorted({*SAID[0].split(), *SAID[1].split()})
    matched = cascade.restrict(whole, translator([*words, "zebra"]))
    assert vocabulary(matched) == set(words)
    for name in "lexicon", "source_lm":
        assert matched[name].num_arcs < whole[name].num_arcs / 2

    rng = random.Random(0)
    for _ in range(50):
        line = " ".join(rng.choices(words, k=rng.randint(1, 6)))
        assert matched.decode(line).cost == pytest.approx(whole.decode(line).cost)
    first, _, other, *_ = demo.recordings()
    assert matched.decode(first).features == pytest.approx(whole.decode(first).features, 1e-4)
    assert not set(whole.decode(other).text.split()) <= set(words)
    assert set(matched.decode(other).text.split()) <= set(words)


def test_a_word_stays_if_the_transcript_matching_reads_it():
    tokens = ["<blank>", "|", *"'abcdegos"]
    whole = cascade.train_ctc(tokens, text=["a dog's bed", "a cab"])
    matched = cascade.restrict(whole, translator(["A", "dog", "&apos;s", "bed"]))
    assert vocabulary(matched) == {"a", "dog's", "bed"}
    frames = Frames(8 * np.eye(len(tokens))[[tokens.index(each) for each in "a|dog's|bed"]])
    before, after = (each.decode(frames, beam=math.inf) for each in (whole, matched))
    assert (after.text, after.cost) == ("a dog's bed", pytest.approx(before.cost))


def test_models_that_do_not_fit_are_refused(weather_asr):
    speech, other = cascade.load(weather_asr), translator(["zebra"])
    with pytest.raises(DataError, match="knows none"):
        cascade.restrict(speech, other)
    with pytest.raises(DataError, match="not a recogniser"):
        cascade.restrict(other, speech)


def test_the_command_saves_a_recogniser(weather_asr, tmp_path):
    words = set(SAID[0].split())
    translator(words).save(tmp_path / "model")
    _, errors = run("restrict", weather_asr, tmp_path / "model", "-o", tmp_path / "asr")
    assert f"keeping {len(words)} of" in errors
    matched = cascade.load(tmp_path / "asr")
    assert vocabulary(matched) == words
    assert matched.decode(demo.recordings()[0]).text == SAID[0]
