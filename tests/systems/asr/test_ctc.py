import json
import math
from itertools import pairwise, product

import numpy as np
import pytest
from command_line import call
from random_speech import LETTERS, posteriors, viterbi

import cascade
from cascade import DataError, Frames
from cascade._sources.acoustic.token_lists import read_tokens

# Homophones, a prefix, a variant, and tokens repeated within and across words.
LEXICON = {"a": ["x"], "b": ["x"], "c": ["x y", "y"], "d": ["y y x"]}
TEXT = ["a c", "b d a", "c c b", "d"]


@pytest.fixture(scope="module")
def speller():
    return cascade.train_ctc(LETTERS, text=["it will rain", "it will snow", "all will see"])


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("separator", ["", "|"])
def test_the_search_finds_the_best_of_all_sentences(tmp_path, seed, separator):
    tokens, frames = ["x", "<blk>", "y", "|"], 4 + bool(separator)
    cascade.train_lm(TEXT, tmp_path / "lm.arpa", order=2)
    entries = [f"{word} {each}" for word, variants in LEXICON.items() for each in variants]
    model = cascade.train_ctc(tokens, lexicon=entries, lm=tmp_path / "lm.arpa", separator=separator)
    model = model.with_weights(
        {"acoustic": 1, "source_lm": 0.3, "word_count": -0.4, "token_count": 0}
    )
    costs = -np.log(np.random.default_rng(seed).dirichlet([0.4] * 4, frames))

    acoustic = {}
    units = [(word, each.split()) for word, variants in LEXICON.items() for each in variants]
    units += [("", ["|"])] if separator else []
    for path in (each for n in range(frames + 1) for each in product(units, repeat=n)):
        words, labels = [word for word, _ in path], [t for _, each in path for t in each]
        is_joined = separator and any(map(all, pairwise(words)))
        if len(labels) <= frames and not is_joined:
            text = " ".join(filter(None, words))
            cost = viterbi(costs, [tokens.index(each) for each in labels], 1)
            acoustic[text] = min(cost, acoustic.get(text, math.inf))
    lm = cascade.Cascade([model["source_lm"]])
    totals = {
        text: cost + lm.decode(text).cost - 0.4 * len(text.split())
        for text, cost in acoustic.items()
        if text and cost < math.inf
    }

    best = model.decode(Frames(-costs), beam=math.inf)
    assert best.features["acoustic"] == pytest.approx(acoustic[best.text], abs=1e-3)
    assert best.cost <= min(totals.values()) + 1e-3
    paths = model.lattice(Frames(-costs), beam=math.inf, width=math.inf).nbest(1000)
    assert {each.text: each.cost for each in paths if each.text} == pytest.approx(totals, abs=1e-3)


def test_a_real_network_s_costs_are_those_of_a_plain_viterbi(shared):
    folder = shared / "formats/ctc-posteriors"

    def table(name):
        lines = (folder / name).read_text(encoding="utf-8").splitlines()
        return dict(line.split(" ", 1) for line in lines)

    said, lexicon, columns = table("text"), table("lexicon.txt"), table("tokens.txt")
    model = cascade.train_ctc(
        folder / "tokens.txt", lexicon=folder / "lexicon.txt", text=list(said.values())
    )
    heard = {}
    for frames in cascade.read_frames(folder):
        best = model.decode(frames)
        spelling = " <wb> ".join(lexicon[word] for word in best.text.split())
        costs = -np.load(folder / f"{frames.id}.npy").astype(float)
        expected = min(
            viterbi(costs, [int(columns[token]) for token in each.split()], 190)
            for each in (f"{a} {spelling} {b}" for a, b in product(["", "<wb>"], repeat=2))
        )
        assert best.features["acoustic"] == pytest.approx(expected, abs=1e-3)
        assert model.lattice(frames).best().cost == pytest.approx(best.cost, abs=1e-3)
        heard[frames.id] = best.text
    assert cascade.score([heard[name] for name in said], [said.values()], metric="wer").value < 2


def test_every_convention_for_scores_gives_the_same_cost(speller):
    p = posteriors("all|will|see")
    shifts = np.arange(len(p))[:, None]
    for scores in (
        p,
        np.log(p),
        -np.log(p),
        np.log(p) + shifts,
        np.log(p) + 30,
        np.asfortranarray(p),
    ):
        best = speller.decode(Frames(scores))
        assert best.text == "all will see"
        assert best.features["acoustic"] == pytest.approx(-np.log(p.max(axis=1)).sum(), abs=1e-3)
    assert speller.decode(Frames(p.round())).features["acoustic"] == pytest.approx(0, abs=1e-3)


def test_words_last_from_their_first_token_to_the_separator(speller):
    words = speller.lattice(Frames(posteriors("it|will|snow"))).words()
    frames = [round(50 * time) for each in words for time in (each.start, each.end)]
    assert frames == [0, 6, 9, 21, 24, 36]


def test_words_are_spelled_in_pieces_of_another_case():
    pieces = ["<blk>", "▁", "IN", "▁RA", "▁IT", *"RAINST"]
    model = cascade.train_ctc(pieces, text=["it rains", "rain"])
    assert model.decode(Frames(posteriors(["▁IT", "▁RA", "IN", "S"], pieces))).text == "it rains"


def test_an_accent_may_be_a_token_of_its_own():
    tokens = ["<blk>", "|", *"cafe", "\N{COMBINING ACUTE ACCENT}"]
    model = cascade.train_ctc(tokens, text=["café", "cafe"])
    assert model.decode(Frames(posteriors(tokens[2:], tokens))).text == "café"


def test_a_number_names_the_blank_s_column_though_it_is_a_token_too():
    assert read_tokens(["_", "1", "0"], "0", None, None).blank == 0


def test_a_no_break_space_is_not_taken_for_the_space_beside_it():
    assert read_tokens(["<blk>", "\N{NO-BREAK SPACE}", " "], None, None, None).separator == 2


def test_escapes_in_json_are_text_like_any_other():
    assert read_tokens([r'["<blk>", "e\u0301", "\ud800"]'], None, None, None).names[1:] == [
        "é",
        "?",
    ]


def test_a_bad_matrix_fails_alone(speller):
    good = posteriors("it|will|rain")
    holed = good.copy()
    holed[7, 3] = np.nan
    faults = {"frame 7 has NaN": holed, "27 scores a": good[:, 1:], "transpose": good.T}
    faults["do not sum to 1"] = good / 2
    inputs = [Frames(each, id="u") for each in (*faults.values(), good[:0], good)]
    *failed, empty, last = speller.decode_all(inputs, strict=False, jobs=2)
    for result, message in zip(failed, faults, strict=True):
        assert result.error.startswith("u: ") and message in result.error
    assert (empty.text, empty.error, last.text) == ("", None, "it will rain")
    with pytest.raises(DataError, match="not audio"):
        speller.decode(cascade.Audio.from_samples(np.zeros(99), 16000))


@pytest.mark.parametrize(
    "lines",
    [
        ["<blk>", "a", " "],
        ["a 1", "<blk> 0", "  2", "#0 3", "#1 4"],
        ["<eps> 0", "<blk> 1", "a 2", "<space> 3"],
        json.dumps({"a": 1, "<pad>": 0, "|": 2}, indent=1).splitlines(),
        ['["<pad>", "a", "|"]'],
        ['["", "a", " "]'],
        ["<blk>\t0", "a\t-1.5", "▁\t-2"],
    ],
)
def test_forms_of_token_list(lines):
    tokens = read_tokens(lines, None, None, None)
    assert (len(tokens.names), tokens.blank, tokens.names[1], tokens.separator) == (3, 0, "a", 2)


@pytest.mark.parametrize(
    ("tokens", "options", "message"),
    [
        (["a", "b"], {}, "--blank, which is 2"),
        (["<blk> 0", "a 2"], {}, "no token has the number 1"),
        (["<blk> 0", "a"], {}, "line 2"),
        (["<blk>", "a"], {"separator": "_"}, "no token '_'"),
        (["<blk>", "q"], {}, "--lexicon"),
        (["<blk>", "a"], {"frame_rate": 0}, "frame rate"),
    ],
)
def test_refusals(tokens, options, message):
    with pytest.raises(DataError, match=message):
        cascade.train_ctc(tokens, text=["a"], **options)


def test_the_command_s_model_couples_and_is_saved(tmp_path, weather_spanish):
    (tmp_path / "tokens.txt").write_text("\n".join(LETTERS[1:]))
    source = cascade._tasks.demo.DATA / "train.en"
    options = "--tokens", tmp_path / "tokens.txt", "--blank", len(LETTERS) - 1, "--text", source
    call("train", "ctc", *options, "-o", tmp_path / "asr")
    spanish, sentence = cascade.load(weather_spanish), "there will be hail in the mountains"
    (cascade.load(tmp_path / "asr") @ spanish).save(tmp_path / "both")
    frames = Frames(np.roll(posteriors(sentence.replace(" ", "|")), -1, axis=1))
    assert (
        cascade.load(tmp_path / "both").decode(frames).text == spanish.decode(f"{sentence}.").text
    )
    np.savez(tmp_path / "logits.npz", one=frames._matrix(), bad=frames._matrix()[:, 1:])
    lines, log = call("transcribe", tmp_path / "asr", tmp_path / "logits.npz", status=1)
    assert lines == [sentence, ""] and "logits.npz, bad" in log

    (tmp_path / "asr/acoustic-model/ctc.npz").write_bytes(b"PK")
    with pytest.raises(DataError, match=r"ctc\.npz.*damaged"):
        cascade.load(tmp_path / "asr")
