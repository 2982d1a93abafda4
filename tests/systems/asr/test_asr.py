import numpy as np
import pytest

import cascade
from cascade import Audio, DataError
from cascade._tasks import demo


def raw(path):
    return Audio.from_samples(np.fromfile(path, "<i2"), 16000)


def test_a_recogniser_from_prose(caplog):
    model = cascade.train_asr(text=demo.DATA / "train.en")
    heard = [each.text for each in model.decode_all(demo.recordings())]
    assert heard[1] == "in the morning there will be hail in the mountains"
    assert cascade.score(heard, [demo.DATA / "test.en"], metric="wer").value == 0
    assert "English" not in caplog.text


def test_a_language_model_in_another_case_than_the_lexicon_gets_a_warning(tmp_path, caplog):
    model = cascade.train_asr(text=["it will rain"], tokenized=True)
    cascade.train_lm(["IT WILL RAIN"], tmp_path / "upper.arpa", tokenized=True)
    model = model.replace("source_lm", cascade.Component.from_lm("upper", tmp_path / "upper.arpa"))
    model.decode(demo.recordings()[0])
    assert caplog.text.count("'upper' knows hardly any of the symbols that 'lexicon' writes") == 1


def test_another_language_with_the_english_models_gets_a_warning(caplog):
    cascade.train_asr(text=["the-red red-the"], tokenized=True)
    assert "does not look like English" in caplog.text


def test_a_continuous_model_with_its_own_lexicon_and_a_binary_lm(sphinx_testdata):
    model = cascade.train_asr(
        lm=sphinx_testdata / "turtle.lm.bin",
        lexicon=sphinx_testdata / "turtle.dic",
        acoustic=sphinx_testdata / "an4_ci_cont",
    )
    assert model.decode(raw(sphinx_testdata / "goforward.raw")).text == "go forward ten meters"


def test_a_semi_continuous_model_of_five_state_hmms(sphinx_testdata):
    digits = sphinx_testdata / "tidigits"
    model = cascade.train_asr(
        lm=digits / "lm/tidigits.lm.bin",
        lexicon=digits / "lm/tidigits.dic",
        acoustic=digits / "hmm",
    )
    assert model.decode(raw(digits / "dhd.2934z.raw")).text == "two nine three four zero"


def test_words_that_cannot_be_said_are_an_error():
    with pytest.raises(DataError, match="none of the model's words"):
        cascade.train_asr(text=["добрый день"], lexicon=["red R EH D"])
