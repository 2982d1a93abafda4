"""The scores here are made up: each is sure of one token."""

import json

import numpy as np
import pytest

import cascade
from cascade import DataError, Frames
from cascade._sources.acoustic.token_lists import read_tokens

ABC = [*"abcdefghijklmnopqrstuvwxyz"]
BYTES = [f"<0x{byte:02X}>" for byte in range(256)]
VOCABULARY = {name: k for k, name in enumerate(["|", *ABC, "[UNK]", "[PAD]"])}
THE_BOAT = [VOCABULARY[each] for each in "the|boat"]
# Of icefall's byte-level BPE: 你 is E4 BD A0.
SIGNS = [chr(k) for k in range(256, 423) if k not in (306, 307, 319, 320, 329, 383)]


def saying(columns, width, blank):
    rows = [blank] * 3 + [k for column in columns for k in (column, column, blank)]
    return Frames(15 * np.eye(width)[rows] - 20, id="u")


@pytest.mark.parametrize(
    ("tokens", "said", "text"),
    [
        (["▁", "▁the", *ABC, *BYTES], "▁the ▁ c a f <0xC3> <0xA9>", "the café"),
        (["Ġ", "Ġthe", "Ã", "©", *ABC], "Ġthe Ġ c a f Ã ©", "the café"),
        (
            ["two", "##us", "##hes", *ABC, *(f"##{c}" for c in ABC)],
            "two b ##us ##hes",
            "two bushes",
        ),
        (["two", "bus@@", "hes", *ABC, *(f"{c}@@" for c in ABC)], "two bus@@ hes", "two bushes"),
        (["two</w>", "bus", "hes</w>", *ABC], "two</w> bus hes</w>", "two bushes"),
        (["_two", "_bus", "hes", "_", *ABC], "_two _bus hes", "two bushes"),
        (["|", *"ㄴㅏㅁㅜㄱ"], "ㄴ ㅏ ㅁ ㅜ | ㄱ ㅜ ㄱ", "나무 국"),
        (["|", *"\u1102\u1161\u1106\u116e"], "\u1102 \u1161 \u1106 \u116e", "나무"),
        (["▁", "▁the", *"我很好"], "▁ 我 很 好 ▁the", "我 很 好 the"),
        (["▁", "▁A", *SIGNS], f"▁ {' '.join(SIGNS[b - 95] for b in '你'.encode())} ▁A", "你 a"),
        (["<space>", *"我很好"], "我 很 <space> 好", "我 很 好"),
        (["|", *map(str.upper, ABC)], "C A F E", "café"),
    ],
)
def test_each_way_of_marking_pieces(tokens, said, text):
    tokens = ["<blk>", *tokens]
    model = cascade.train_ctc(tokens, text=[text, text], tokenized=True)
    best = model.decode(saying(map(tokens.index, said.split()), len(tokens), 0))
    assert best.text == text
    assert best.features["acoustic"] < 0.1


def test_pieces_give_their_word_back():
    tokens = read_tokens(["<blk>", "|", "<unk>", *"ㄱㅜㅅㅣ"], None, None, None)
    assert tokens.pieces[:3] == [None] * 3
    assert tokens.composed(b"".join(tokens.pieces[k].text for k in (3, 4, 3, 5, 6))) == "국시"
    tokens = read_tokens(["<blk>", "▁RA", "IN"], None, None, None)
    found = [(each.text, each.begins, each.continues) for each in tokens.pieces[1:]]
    assert found == [(b"ra", True, False), (b"in", False, True)]


@pytest.mark.parametrize("width", [29, 31])
@pytest.mark.parametrize(
    "files",
    [
        {"vocab.json": VOCABULARY, "added_tokens.json": {"<s>": 29, "</s>": 30}},
        {
            "vocab.json": {"eng": VOCABULARY},
            "tokenizer_config.json": {
                "added_tokens_decoder": {"29": {"content": "<s>"}, "30": {"content": "</s>"}}
            },
        },
        {
            "tokenizer.json": {
                "added_tokens": [{"id": 29, "content": "<s>"}, {"id": 30, "content": "</s>"}],
                "model": {"vocab": VOCABULARY},
            }
        },
    ],
)
def test_added_tokens_may_have_scores_or_not(tmp_path, files, width):
    for name, content in files.items():
        (tmp_path / name).write_text(json.dumps(content))
    model = cascade.train_ctc(tmp_path / next(iter(files)), text=["the boat", "a bell"])
    assert model.decode(saying(THE_BOAT, width, 28)).text == "the boat"


def test_a_language_chooses_among_nested_vocabularies():
    lines = [json.dumps({"deu": {"<pad>": 0, "ß": 1}, "eng": VOCABULARY})]
    with pytest.raises(DataError, match="deu, eng; name one of them as --language"):
        cascade.train_ctc(lines, text=["the boat"])
    model = cascade.train_ctc(lines, text=["the boat"], language="eng")
    assert model.decode(saying(THE_BOAT, 29, 28)).text == "the boat"


def test_fairseq_s_dictionary_follows_four_tokens_that_it_does_not_list():
    lines = [f"{name} {900 - k // 2}" for k, name in enumerate(["|", *ABC])]
    model = cascade.train_ctc(lines, text=["the boat", "a bell"])
    assert model.decode(saying([4 + k for k in THE_BOAT], 31, 0)).text == "the boat"


def test_a_blank_that_the_scores_contradict_is_named(caplog):
    tokens = ["<s>", "<pad>", "|", *ABC]
    model, said = cascade.train_ctc(tokens, text=["the boat"]), [2 + k for k in THE_BOAT]
    with pytest.raises(DataError, match="--blank 29"):
        model.decode(saying(said, 30, 29))
    model.decode(saying(said, 29, 0))
    assert "column 0 ('<s>') behaves as the blank" in caplog.text and "--blank 0" in caplog.text
    caplog.clear()
    assert cascade.train_ctc(tokens, text=["the boat"]).decode(saying(said, 29, 1)).text
    assert "blank" not in caplog.text


@pytest.mark.parametrize(
    ("tokens", "text"), [(["▁the", "▁bo", "at", "▁"], "▁the ▁bo at"), (["|"], "t h e | b o a t")]
)
def test_a_language_model_over_pieces_is_refused(tmp_path, tokens, text):
    cascade.train_lm([text], tmp_path / "lm.arpa", tokenized=True)
    with pytest.raises(DataError, match=r"over the network's pieces.*--lm"):
        cascade.train_ctc(["<blk>", *tokens, *ABC], lm=tmp_path / "lm.arpa")
