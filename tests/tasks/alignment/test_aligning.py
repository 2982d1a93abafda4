"""With a network of tones, whose words' times are known, and with the Gaussian model."""

import json
import random
import tracemalloc
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest
import soundfile
import tones
from command_line import call
from output_parsers import cues_in
from released.kinds import LEXICON, inputs

import cascade
from cascade._tasks import demo

LETTER = 3 * tones.FRAME / tones.RATE
LINES = (demo.DATA / "test.en").read_text("utf-8").splitlines()


@pytest.fixture(scope="module")
def model():
    return cascade.train_asr(acoustic=tones.network(), text=["not the text to align"])


def spoken(sentences, pause=0.5):
    """The audio, and the start of each sentence's words."""
    time, starts = 0.1, []
    for sentence in sentences:
        offsets = np.cumsum([0, *(len(word) + 1 for word in sentence.split())]) * LETTER
        starts.append((time + offsets[:-1]).tolist())
        time += offsets[-1] + pause
    return tones.audio(*(tones.say(each, pause) for each in sentences)), starts


def made_up(count, seed):
    """Sentences that share their few words."""
    rng = random.Random(seed)
    words = ["".join(rng.choices("abcdefghijklmnop", k=rng.randint(3, 7))) for _ in range(60)]
    return [" ".join(rng.choices(words, k=rng.randint(5, 9))) for _ in range(count)]


def kinds(alignment):
    return [(each.kind, each.text, each.line) for each in alignment.mismatches]


def assert_in_order(alignment):
    times = [time for word in alignment.words for time in (word.start, word.end)]
    assert all(a <= b for a, b in pairwise([0, *times, alignment.duration]))


def test_words_keep_their_spelling_and_get_their_times(model):
    audio, starts = spoken(["mister o'neill paid twenty five dollars", "well yes a naive t shirt"])
    text = ["“Mr. O’Neill paid $25 !”", "", "* * *", "— Well—yes, a naïve T-shirt…"]
    found = cascade.align(model, audio, text)
    assert [(word.text, word.line) for word in found.words] == [
        *((each, 1) for each in ("“Mr.", "O’Neill", "paid", "$25 !”")),
        *((each, 4) for each in ("— Well—", "yes,", "a", "naïve", "T-shirt…")),
    ]
    assert all(text[w.line - 1][w.column - 1 :].startswith(w.text) for w in found.words)
    assert not found.mismatches
    expected = starts[0][:4] + starts[1][:5]
    assert [word.start for word in found.words] == pytest.approx(expected, abs=0.06)
    assert found.words[3].end == pytest.approx(starts[1][0] - 0.5 - LETTER, abs=0.08)


def test_each_kind_of_mismatch_is_marked(model, caplog):
    said = made_up(9, seed=1)
    audio, starts = spoken(said, pause=0.2)
    extra, other = "this was never said by anyone", "quite wrong stuff stood just there"
    found = cascade.align(model, audio, [*said[:2], extra, *said[2:4], *said[5:7], other, said[8]])
    assert kinds(found) == [
        ("unspoken", extra, 3),
        ("untranscribed", "", 5),
        ("different", other, 8),
    ]
    expected = [starts[2][0] - 0.2, starts[4][0], starts[7][0]]
    assert [each.start for each in found.mismatches] == pytest.approx(expected, abs=0.1)
    assert {word.line for word in found.words if not word.placed} == {3, 8}
    assert "differ in 3 places" in caplog.text
    assert f"line 3: {extra!r} is not spoken" in caplog.text
    assert_in_order(found)


@pytest.mark.parametrize("seed", range(3))
def test_a_long_recording_keeps_its_place_among_wrong_sentences(model, seed):
    rng, said = random.Random(seed), made_up(50, seed)
    said[30] = said[10]
    audio, starts = spoken(said)
    others = made_up(400, seed + 100)
    text = [(each, None) for each in others[:200]]
    for k, sentence in enumerate(said):
        if k == 10 or rng.random() < 0.15:
            text += [(each, None) for each in rng.sample(others, rng.choice([0, 1, 40]))]
        else:
            text.append((sentence, starts[k]))
    found = cascade.align(model, audio, [sentence for sentence, _ in text])
    expected = [t for each, times in text for t in times or [None] * len(each.split())]
    assert found.duration > 120
    assert [w.start if w.placed else None for w in found.words] == pytest.approx(expected, abs=0.06)
    assert_in_order(found)


def test_a_recording_is_not_kept_in_memory(model, tmp_path):
    sound = np.concatenate([np.zeros(tones.RATE), tones.say("it will rain", 30)] * 2)

    def peak(repeats):
        soundfile.write(tmp_path / "long.wav", np.tile(sound, repeats), tones.RATE)
        tracemalloc.start()
        found = cascade.align(model, tmp_path / "long.wav", ["it will rain"] * 2 * repeats)
        _, size = tracemalloc.get_traced_memory()
        tracemalloc.stop()
        assert not found.mismatches
        return size

    assert peak(6) < 1.2 * peak(2)


def test_a_word_that_cannot_be_said_takes_the_speech_in_its_place(model, caplog):
    audio, [starts] = spoken(["we went to moscow by the night train"])
    found = cascade.align(model, audio, ["We went to Москва by the night train."])
    assert kinds(found) == [("different", "Москва", 1)]
    assert [word.start for word in found.words] == pytest.approx(starts, abs=0.06)
    assert "cannot say москва" in caplog.text
    given = cascade.align(model, audio, ["to Москва by"], lexicon=["москва m o s c o w"])
    assert all(word.placed for word in given.words)


def test_word_pieces_and_a_script_without_spaces():
    def aligned(tokens, frames, text):
        scores = np.full((len(frames), len(tokens)), -20.0)
        scores[range(len(frames)), [tokens.index(each) for each in frames]] = 0
        model = cascade.train_ctc(tokens=tokens, text=[text], tokenized=False)
        return cascade.align(model, cascade.Frames(scores), [text])

    pause = ["<blk>"] * 50
    found = aligned(
        ["<blk>", "▁it", "▁ra", "ins"], ["▁it", *pause, "▁ra", "ins", *pause], "It rains."
    )
    assert [(w.start, w.end) for w in found.words] == pytest.approx(
        [pytest.approx(each, abs=0.1) for each in [(0, 0.02), (1.02, 1.06)]]
    )
    frames = [each for letter in "明天下雨" for each in (letter, *pause[:9])]
    found = aligned(["<blk>", *"明天下雨"], frames, "明天 下雨")
    assert [word.text for word in found.words] == list("明天下雨")
    assert cues_in(found.formatted("srt"), "srt")[0][2] == ["明天 下雨"]


@pytest.mark.parametrize(
    ("said", "text", "message"),
    [
        ("it will rain", ["", "..."], "the text has no words"),
        ("it will rain", ["something quite different"], "none of the text is heard.*belong"),
        ("", ["it will rain"], "it has no speech"),
    ],
)
def test_nothing_fails_silently(model, said, text, message):
    with pytest.raises(cascade.DataError, match=message):
        cascade.align(model, tones.audio(tones.say(said, 1)), text)


def test_models_of_format_1_align_or_say_why_not():
    folder = Path(__file__).parents[2] / "released" / "2f53c07"

    def aligned(kind, **options):
        model = cascade.load(folder / kind)
        return cascade.align(model, inputs(kind, model)[0], ["Ab ba cab."], **options).words[0]

    assert all(aligned(kind).placed for kind in ("ctc", "recognizer", "union", "joint"))
    assert aligned("units-by-lattice", lexicon=LEXICON).placed
    for kind, message in ("kaldi", "HCLG"), ("units-by-lattice", "give a --lexicon"):
        with pytest.raises(cascade.DataError, match=message):
            aligned(kind)


def test_a_model_must_take_speech(weather_spanish):
    with pytest.raises(cascade.DataError, match="takes only text"):
        cascade.align(cascade.load(weather_spanish), demo.DATA / "audio/01.flac", LINES)


@pytest.fixture(scope="module")
def marked(model):
    audio, _ = spoken(["it will rain today", "take a coat with you", "or else stay at home"], 0.2)
    text = ['It will "rain" today.', "This is left out.", "Take a coat with you!"]
    return cascade.align(model, audio, text)


def test_ctm_and_json_have_every_word(marked):
    rows = [line.split() for line in marked.formatted("ctm").splitlines()]
    words = json.loads(marked.formatted("json"))["words"]
    assert [cascade.AlignedWord(**each) for each in words] == list(marked.words)
    for row, word in zip(rows, marked.words, strict=True):
        assert row[:2] + row[4:] == ["tones", "1", word.text, "1.00" if word.placed else "0.00"]
        assert [float(row[2]), float(row[2]) + float(row[3])] == pytest.approx(
            [word.start, word.end]
        )


def test_praatio_reads_the_textgrid(marked, tmp_path):
    from praatio import textgrid

    (tmp_path / "a.TextGrid").write_text(marked.formatted("textgrid"), "utf-8")
    grid = textgrid.openTextgrid(tmp_path / "a.TextGrid", False, reportingMode="error")
    tiers = {tier.name: [tuple(each) for each in tier.entries] for tier in grid.tiers}
    assert tiers["words"] == [(w.start, w.end, w.text) for w in marked.words if w.placed]
    assert [each[2] for each in tiers["lines"]] == [
        'It will "rain" today.',
        "Take a coat with you!",
    ]
    assert [each[2] for each in tiers["mismatches"]] == ["untranscribed"]
    assert tiers["unspoken"] == [(marked.words[3].end, "This is left out.")]


@pytest.mark.parametrize("format", ["srt", "vtt"])
def test_subtitles_can_be_timed_again(model, marked, format, tmp_path):
    cues = cues_in(text := marked.formatted(format), format)
    assert [each[2] for each in cues] == [['It will "rain" today.'], ["Take a coat with you!"]]
    assert cues[1][0] == marked.words[8].start
    (file := tmp_path / "old.txt").write_text(text.replace("Take", "<i>Take</i>"), "utf-8")
    audio, starts = spoken(["it will rain today", "take a coat with you"], pause=3)
    again = cues_in(cascade.align(model, audio, file).formatted(format), format)
    assert [each[2] for each in again] == [each[2] for each in cues]
    assert again[1][0] == pytest.approx(starts[1][0], abs=0.06)


def test_a_heading_gets_a_cue_of_its_own(model):
    audio, _ = spoken(["chapter twenty four", "it will rain in the north"])
    found = cascade.align(model, audio, ["Chapter XXIV", "", "It will rain", "in the north"])
    cues = cues_in(found.formatted("vtt"), "vtt")
    assert [each[2] for each in cues] == [["Chapter XXIV"], ["It will rain in the north"]]


def test_a_translator_of_speech_aligns_with_its_recogniser(model, weather_spanish):
    audio, _ = spoken(["it will rain"])
    coupled = model @ cascade.load(weather_spanish)
    assert cascade.align(coupled, audio, ["It will rain."]) == cascade.align(
        model, audio, ["It will rain."]
    )


def test_the_gaussian_model_finds_the_sentences_of_a_joined_recording(weather_asr, tmp_path):
    sounds = [soundfile.read(path) for path in sorted((demo.DATA / "audio").iterdir())]
    soundfile.write(tmp_path / "all.wav", np.concatenate([x for x, _ in sounds]), sounds[0][1])
    bounds = np.cumsum([0, *(len(x) / rate for x, rate in sounds)])
    wrong = "Nobody ever mentioned the purple elephant."
    text = [LINES[0], wrong, LINES[2], LINES[3].replace("thirty", "30"), LINES[4]]
    (tmp_path / "all.txt").write_text("\n".join(text), "utf-8")
    arguments = "align", weather_asr, tmp_path / "all.wav", "--text", tmp_path / "all.txt"
    [line], errors = call(*arguments, "--to", "json", "--strict", status=1)
    words = json.loads(line)["words"]
    assert [each["text"] for each in words] == " ".join(text).split()
    for each in words:
        assert each["placed"] == (each["line"] != 2)
        assert bounds[each["line"] - 1] <= each["start"] < each["end"] <= bounds[each["line"]]
    assert f"line 2: something else is said for {wrong!r}" in errors


def test_many_recordings_take_their_lines_by_id(weather_asr, tmp_path):
    lines = [f"0{k} {line}" for k, line in enumerate(LINES, 1) if k != 2]
    (tmp_path / "text").write_text("\n".join(reversed(lines)), "utf-8")
    arguments = "align", weather_asr, demo.DATA / "audio", "--text", tmp_path / "text"
    assert "give -o FOLDER" in call(*arguments, "--to", "srt", status=2)[1]
    _, errors = call(*arguments, "--to", "srt", "-o", tmp_path / "out", "-j", 2, status=1)
    assert "has no words for 02" in errors
    for line in lines:
        [(_, _, shown)] = cues_in((tmp_path / "out" / f"{line[:2]}.srt").read_text("utf-8"), "srt")
        assert " ".join(shown) == line[3:]
