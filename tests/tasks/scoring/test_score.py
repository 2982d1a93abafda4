import gzip
import random

import jiwer
import pytest
import sacrebleu

from cascade._io.errors import DataError, FileError
from cascade._tasks.scoring import metric_named, score

METRICS = ["bleu", "chrf", "wer", "per"]


def made_up_lines(seed, count=40):
    rng = random.Random(seed)
    words = ["a", "A", "b,", "c.", "it's", "<s>"]
    return [" ".join(rng.choices(words, k=rng.randrange(12))) for _ in range(count)]


@pytest.mark.parametrize("tokenized", [False, True])
@pytest.mark.parametrize("sets", [1, 3])
def test_bleu_and_chrf_are_sacrebleus(tokenized, sets):
    hypotheses, *references = map(made_up_lines, range(sets + 1))
    peers = {
        "bleu": sacrebleu.BLEU(tokenize="none" if tokenized else "13a"),
        "chrf": sacrebleu.CHRF(),
    }
    for name, peer in peers.items():
        ours = score(hypotheses, references, metric=name, tokenized=tokenized)
        assert ours.value == peer.corpus_score(hypotheses, references).score > 0
        assert (ours.metric, ours.signature) == (name, str(peer.get_signature()))


def test_wer_is_jiwers_and_bounds_per():
    hypotheses, references = made_up_lines(1), [line or "a" for line in made_up_lines(2)]
    wer, per = (score(hypotheses, [references], metric=m, tokenized=True) for m in ("wer", "per"))
    assert wer.value == pytest.approx(100 * jiwer.wer(references, hypotheses))
    assert 0 < per.value < wer.value


@pytest.mark.parametrize(
    ("hypothesis", "expected"),
    [("c b a a", 0), ("a b c", 25), ("a a a a", 50), ("a a b c d e", 50), ("", 100)],
)
def test_per(hypothesis, expected):
    assert score([hypothesis], [["a a b c"]], metric="per").value == expected


@pytest.mark.parametrize("metric", ["wer", "per"])
class TestErrorRates:
    def test_prose_loses_case_and_punctuation(self, metric):
        prose = [["«Él said: ‘It’s well-known’…»"]]
        assert score(["él said it's well known"], prose, metric=metric).value == 0
        assert score(["él said its well known"], prose, metric=metric).value == 20

    def test_tokenized_text_keeps_them(self, metric):
        assert score(["a b c"], [["A b c ."]], metric=metric, tokenized=True).value == 50

    def test_each_segment_takes_its_closest_reference(self, metric):
        sets = [["a b", "x y z", "e"], ["x", "c d x", "e f x"]]
        for references in sets, sets[::-1]:
            assert score(["a b", "c d", "e f"], references, metric=metric).value == 25

    def test_words_against_an_empty_line_are_insertions(self, metric):
        assert score(["a b", "c"], [["a b", ""]], metric=metric).value == 50

    def test_a_blank_among_several_references_is_missing(self, metric):
        assert score(["a"], [[""], ["a b c d"]], metric=metric).value == 75

    def test_references_of_punctuation_alone_are_refused(self, metric):
        with pytest.raises(DataError, match="no words"):
            score(["a"], [["..."]], metric=metric)


@pytest.mark.parametrize("name", METRICS)
def test_statistics_of_an_nbest_list_give_each_hypothesis_its_score(name):
    metric = metric_named(name, tokenized=True)
    references = ["a b c d e", "a b c d f g"]
    nbest = ["a b c d e", "a b c d x y", ""]
    values = [metric.value(row) for row in metric.statistics(nbest, references)]
    sets = [[line] for line in references]
    assert values == [score([line], sets, metric=name, tokenized=True).value for line in nbest]
    assert values == sorted(set(values), reverse=name in ("bleu", "chrf"))


@pytest.mark.parametrize("metric", METRICS)
def test_files_give_the_same_score_as_lines(metric, tmp_path):
    hypotheses, references = ["un café très noir ici", ""], ["un café très noir là", "oui"]
    (tmp_path / "hyp").write_bytes("un café très\u2028noir\tici\r\n\r\n".encode("utf-16"))
    (tmp_path / "ref").write_bytes(gzip.compress("\n".join(references).encode("cp1252")))
    from_files = score(tmp_path / "hyp", [tmp_path / "ref"], metric=metric, encoding="cp1252")
    assert from_files == score(iter(hypotheses), [iter(references)], metric=metric)


@pytest.mark.parametrize(
    ("hypotheses", "references", "message"),
    [
        (["a", "b"], [["a"]], "2 lines but reference set 1 has 1"),
        (["a", "b"], [["a"], ["b"]], "for each reference set"),
        (["a"], "ref.txt", r"write \['ref.txt'\]"),
        (["a"], [], "no references"),
        (["a", "b"], [["", " "]], "no words"),
        ([], [[]], "no words"),
        ([["a", "b"]], [["a b"]], "other than strings"),
    ],
)
def test_refusals(hypotheses, references, message):
    with pytest.raises(DataError, match=message):
        score(hypotheses, references)


def test_a_flat_list_of_sentences_is_explained():
    with pytest.raises(FileError, match="for each reference set"):
        score(["a cat"], ["a cat"])


def test_an_unknown_metric_is_refused():
    with pytest.raises(DataError, match="'ter' is unknown"):
        score(["a"], [["a"]], metric="ter")


def test_only_undeclared_tokenized_text_gets_a_warning(caplog):
    lines = ["a cat ."] * 100
    score(lines, [lines], tokenized=True)
    assert not caplog.records
    score(lines, [lines])
    (message,) = caplog.messages
    assert "--tokenized" in message
