import pytest
import sacrebleu

import cascade
from cascade import DataError, score

TEXTS = {
    "zh": ("我们今天去 Berlin 看雪。", "我们明天去 Berlin 看雪。"),
    "char": ("今日は雪が降っています。", "明日は雪が降っています。"),
    "13a": ("It will snow in 東京 today, they say.", "It will snow in 東京 today, we say."),
}


@pytest.mark.parametrize("name", TEXTS)
def test_the_script_chooses_sacrebleus_tokenizer(name):
    hypothesis, reference = TEXTS[name]
    wanted = sacrebleu.corpus_bleu([hypothesis], [[reference]], tokenize=name).score
    found = score([hypothesis], [[reference]])
    assert found.value == wanted > 0 and f"tok:{name}" in found.signature


def test_options_overrule_the_script():
    for options, name in ({"language": "zh-TW"}, "zh"), ({"tokenizer": "intl"}, "intl"):
        assert f"tok:{name}" in score(["a"], [["a"]], **options).signature
    with pytest.raises(DataError, match="13a"):
        score(["a"], [["a"]], tokenizer="moses")


def test_error_rates_count_characters_where_words_have_no_spaces():
    assert score(TEXTS["zh"][:1], [TEXTS["zh"][1:]], metric="wer").value == 100 / 8
    assert score(["ที่นี้"], [["ที่นี่"]], metric="wer").value == 50
    assert score(["ışık iyi"], [["Işık İyi."]], metric="wer").value == 0


def test_tuning_scores_chinese_by_characters(caplog):
    caplog.set_level("INFO", "cascade")
    source, target = ["it will snow today"] * 9, ["今天会下雪"] * 9
    cascade.tune(cascade.train_phrase(source, {"zh": target}), source, target, iterations=1)
    assert "BLEU 100.00" in caplog.text


def test_ids_are_matched_and_never_scored(caplog):
    def wer(hypotheses, references):
        return score(hypotheses, [references], metric="wer").value

    references = ["spk1_001 one two", "spk1_002 three four"]
    assert wer(["one two", "three five"], references) == 25
    assert wer(["spk1_002 three five", "spk1_001 one two"], references) == 25
    assert wer(references, ["one two", "three four"]) == 0
    assert wer(["spk1_002 three four"], references) == 50
    assert "lacks 1 ids, such as spk1_001" in caplog.text
    assert wer(["2 men", "4 dogs"], ["2 men", "3 dogs"]) == 25
    for wrong, cause in (["a_1 one", "a_2 two"], "same ids"), (references[:1] * 2, "twice"):
        with pytest.raises(DataError, match=cause):
            wer(wrong, references)


def test_blank_lines_at_the_end_are_ignored():
    assert score(["a b", ""], [["a c"]], metric="wer") == score(
        ["a b"], [["a c", ""]], metric="wer"
    )
