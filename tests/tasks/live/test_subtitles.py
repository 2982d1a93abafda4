import random
from itertools import pairwise

import numpy as np
import pytest
import soundfile
from command_line import call
from output_parsers import cues_in

import cascade
from cascade import Audio, DataError, FileError, Hypothesis, Segment
from cascade._model.online import Final, TimedWord
from cascade._tasks.live.cues import Cutter, timed_text


def check_readable(cues, width):
    for start, end, lines in cues:
        assert 0.499 <= end - start <= 7.001
        assert 1 <= len(lines) <= 2 and all(0 < len(line) <= width for line in lines)
    assert all(a[1] <= b[0] for a, b in pairwise(cues))


@pytest.mark.parametrize(
    ("kind", "format"), [("joint", "srt"), ("coupled", "vtt"), ("recognizer", "srt")]
)
def test_each_language_has_each_sentence_while_it_is_spoken(models, talk, tmp_path, kind, format):
    model, audio = models[kind], Audio.from_samples(talk.samples, 16000, id="a talk")
    paths = cascade.write_subtitles(model, audio, tmp_path, format=format)
    assert paths == {e: tmp_path / f"a talk.{e}.{format}" for e in ("en", *model.languages)}
    assert sorted(tmp_path.iterdir()) == sorted(paths.values())
    found = [model.decode(clip) for clip in talk.clips]
    for language, path in paths.items():
        cues = cues_in(path.read_text(encoding="utf-8"), format)
        check_readable(cues, 42)
        for (start, end, lines), whole, span in zip(cues, found, talk.spans, strict=True):
            assert " ".join(lines) == whole.translations.get(
                language, f"{whole.source.capitalize()}."
            )
            assert start == pytest.approx(span[0], abs=0.1) and span[1] <= end < span[1] + 1.5


def test_short_cues_start_with_their_own_words(models, talk, tmp_path):
    paths = cascade.write_subtitles(models["joint"], talk.clips[0], tmp_path, width=16)
    spoken = {each.text: each.start for each in models["recognizer"].lattice(talk.clips[0]).words()}
    for language, word in ("en", "hail"), ("es", "granizo"), ("de", "Hagel"):
        cues = cues_in(paths[language].read_text(encoding="utf-8"), "srt")
        check_readable(cues, 16)
        [(start, end, _)] = [cue for cue in cues if word in " ".join(cue[2])]
        assert len(cues) > 1 and start - 0.05 <= spoken["hail"] < end


def test_a_phrase_has_the_time_of_its_source_even_if_it_is_written_late():
    def segment(source, target):
        return Segment(start=0, source=tuple(source.split()), translations={"x": target.split()})

    segments = [("we", "nous"), ("heavy", ""), ("rain", "l' averse"), ("today", "là"), ("", ".")]
    found = Hypothesis(
        source="we heavy rain today",
        translations={"x": "Nous l'averse là."},
        cost=0,
        features={},
        segments=tuple(segment(*each) for each in segments),
    )
    spoken = [TimedWord(word, 2 * k, 2 * k + 1) for k, word in enumerate(found.source.split())]
    assert timed_text(Final(found, spoken), None) == spoken
    assert timed_text(Final(found, spoken), "x") == [
        TimedWord("Nous", 0, 1),
        TimedWord("l'averse", 2, 5),
        TimedWord("là.", 6, 7),
    ]


@pytest.mark.parametrize("seed", range(20))
def test_cues_are_readable_and_lose_no_word(seed):
    rng, now, said, cues = random.Random(seed), 0.0, [], []
    cutter = Cutter(width := rng.choice([12, 32, 42]))
    for _ in range(12):
        words = []
        for _ in range(rng.choice([1, 1, 2, 5, 40])):
            text = "".join(rng.choices("abc,", k=rng.choice([1, 3, 3, 6, 9, 12])))
            words.append(
                TimedWord(text, now, now := now + 0.1 + len(text) * rng.uniform(0.03, 0.1))
            )
            now += rng.choice([0, 0, 0, 0.2])
        now += rng.choice([0.3, 0.5, 4])
        said += words
        cues += cutter.add(words)
    cues += cutter.finish(now)
    check_readable([(each.start, each.end, each.lines) for each in cues], width)
    shown = [(word, cue) for cue in cues for word in " ".join(cue.lines).split()]
    for word, (text, cue) in zip(said, shown, strict=True):
        assert text == word.text and cue.start - 1 <= word.start and word.end <= cue.end + 1e-9


def test_a_word_longer_than_a_line_is_broken_by_its_width_on_the_screen():
    cutter = Cutter(10)
    cues = [*cutter.add([TimedWord("明日は山で雹が降るでしょう", 0, 4)]), *cutter.finish(9)]
    assert [line for cue in cues for line in cue.lines] == ["明日は山で", "雹が降るで", "しょう"]
    cues = [*(cutter := Cutter(10)).add([TimedWord("ที่นี่" * 5, 0, 4)]), *cutter.finish(9)]
    assert [cue.lines for cue in cues] == [("ที่นี่" * 5,)]  # its vowels and tones take no room


def test_the_scores_of_a_network_get_subtitles(tmp_path):
    tokens = ["<blank>", "|", *"abcdefghijklmnopqrstuvwxyz"]
    model = cascade.train_ctc(tokens, text=["it will rain", "snow"], frame_rate=10)
    columns = [tokens.index(t) if t != "_" else 0 for t in "_" * 20 + "rain|" + "_" * 95 + "snow"]
    frames = cascade.Frames(0.95 * np.eye(28)[columns] + 0.05 / 28, id="x")
    cues = cues_in(cascade.write_subtitles(model, frames, tmp_path)["en"].read_text(), "srt")
    assert [(start, lines) for start, _, lines in cues] == [(2, ["Rain."]), (12, ["Snow."])]


def test_a_recording_that_fails_leaves_older_files_alone(models, talk, tmp_path):
    (old := tmp_path / "talk.en.srt").write_text("old")
    samples = np.append(talk.samples[:60_000] / 2**15, [0] * 40_000 + [np.nan])
    with pytest.raises(DataError, match="NaN"):
        cascade.write_subtitles(
            models["joint"], Audio.from_samples(samples, 16000, id="talk"), tmp_path
        )
    with pytest.raises(FileError, match=r"absent\.wav"):
        cascade.write_subtitles(models["joint"], tmp_path / "absent.wav", tmp_path)
    for options in {"format": "ass"}, {"width": 3}, {"pause": 0}, {"source_language": "de"}:
        with pytest.raises(DataError, match=str(*options.values())):
            cascade.write_subtitles(models["joint"], talk.clips[0], tmp_path, **options)
    with pytest.raises(FileError, match="cannot write"):
        cascade.write_subtitles(models["joint"], talk.clips[0], old)
    assert list(tmp_path.iterdir()) == [old] and old.read_text() == "old"


def test_the_command_goes_on_after_a_bad_recording(weather_asr, weather_spanish, tmp_path):
    soundfile.write(tmp_path / "silence.wav", np.zeros(100), 16000)
    clip, out = cascade.demo_data() / "audio" / "02.flac", tmp_path / "out"
    (tmp_path / "wav.scp").write_text(f"gone gone.wav\n../news/1 {clip}\nquiet silence.wav\n")
    given = weather_spanish, tmp_path / "wav.scp", "--asr", weather_asr, "--to", "vtt", "-o", out
    lines, errors = call("subtitles", *given, "--jobs", 2, status=1)
    assert "gone.wav" in errors
    assert lines[:2] == ["", f"{out}/.._news_1.en.vtt\t{out}/.._news_1.es.vtt"]
    [(_, _, text)] = cues_in((out / ".._news_1.es.vtt").read_text(encoding="utf-8"), "vtt")
    assert " ".join(text) == "Por la mañana habrá granizo en las montañas."
    assert (out / "quiet.es.vtt").read_text() == "WEBVTT\n\n"
    assert "called '02'" in call("subtitles", weather_asr, clip, clip, "-o", out, status=1)[1]
