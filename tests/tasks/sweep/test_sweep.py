import json
from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from matplotlib.figure import Figure

import cascade
from cascade import DataError, Frames, SweepPoint
from cascade._cli import app
from cascade._tasks import demo

TOKENS = ["<blank>", "|", *"abcdefghijklmnopqrstuvwxyz"]
SAID = ["there will be hail tomorrow", "tomorrow there will be zebras", "it will be sunny today"]
POINTS = [
    SweepPoint(matched=m, lm_weight=w, beam=b, wer=w + b + m, bleu=w * b, real_time_factor=b / w)
    for m, w, b in product([False, True], [1, 2], [9, 3, 6])
]


def noisy(line, seed):
    columns = [k for token in line.replace(" ", "|") for k in (TOKENS.index(token), 0)]
    logits = 4 * np.eye(len(TOKENS))[columns]
    return Frames(logits + np.random.default_rng(seed).normal(size=logits.shape), id=f"u{seed}")


FRAMES = [noisy(line, seed) for seed, line in enumerate(SAID)]


@pytest.fixture(scope="module")
def speech():
    lines = (demo.DATA / "train.en").read_text().splitlines()
    return cascade.train_ctc(TOKENS, text=[*lines, SAID[1]])


@pytest.fixture(scope="module")
def spanish(weather_spanish):
    return cascade.load(weather_spanish)


@pytest.fixture(scope="module")
def references(spanish):
    return [spanish.decode(f"{line}.").text for line in SAID]


@pytest.mark.parametrize("by", ["confusion", "lattice"])
def test_each_point_is_what_decoding_at_its_settings_gives(speech, spanish, references, by):
    model = speech.couple(spanish, by=by)
    grid = {"beams": [10, 3], "lm_weights": [1, 2]}
    points = list(cascade.sweep(model, FRAMES, SAID, references, jobs=2, **grid))
    settings = [(each.matched, each.lm_weight, each.beam) for each in points]
    assert settings == list(product([False, True], [1, 2], [3, 10]))
    for point in points[::3]:
        recognizer = cascade.restrict(speech, spanish) if point.matched else speech
        recognizer = recognizer.with_weights({"acoustic": 1 / point.lm_weight})
        heard = [recognizer.lattice(each, beam=point.beam).best().words for each in FRAMES]
        results = recognizer.couple(spanish, by=by).decode_all(FRAMES, beam=point.beam)
        assert point.wer == cascade.score(map(" ".join, heard), [SAID], metric="wer").value
        assert point.bleu == cascade.score([each.text for each in results], [references]).value
        assert point.real_time_factor > 0
    whole, matched = points[1], points[5]
    assert whole.wer == 0 < matched.wer  # the translator has no word for zebras


def test_the_default_grid_holds_the_recognisers_own_settings(speech, spanish, references):
    by_id = [f"u{number} {line}" for number, line in enumerate(SAID)][::-1]
    points = cascade.sweep(speech @ spanish, FRAMES[:1], by_id, references[:1], matched=False)
    wers = {(each.lm_weight, each.beam): each.wer for each in points}
    own = float(f"{1 / speech.weights['acoustic']:.3g}")
    assert len(wers) == 15 and wers[own, speech.beam.width] == 0


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"beams": [0]}, "above 0"),
        ({"lm_weights": []}, "above 0"),
        ({"recordings": SAID}, "needs recordings"),
        ({"transcripts": SAID[:2]}, "3.*2|2.*3"),
        ({"transcripts": ["u0 a", "u1 b", "c"]}, "'u2'"),
        ({"transcripts": ["u0 a", "u1 b", "u2 c", "u1 d"]}, "several .* 'u1'"),
        ({"references": ["uno"]}, "3.*1|1.*3"),
    ],
)
def test_bad_input_is_refused_before_any_decoding(speech, spanish, references, change, message):
    given = {"recordings": FRAMES, "transcripts": SAID, "references": references}
    with pytest.raises(DataError, match=message):
        cascade.sweep(speech @ spanish, **{**given, **change})


def test_the_panels_plot_the_papers_figures(tmp_path, monkeypatch):
    figures = []
    monkeypatch.setattr(Figure, "savefig", lambda figure, *_, **__: figures.append(figure))
    cascade.draw_sweep(POINTS, tmp_path / "sweep.png")
    cascade.draw_sweep(POINTS[:6], tmp_path / "sweep.png")
    assert [len(each.axes) for each in figures] == [4, 3]
    speed, wer, bleu = [1.5, 3, 4.5], [5, 8, 11], [6, 12, 18]
    expected = [[speed, wer], [wer, bleu], [speed, bleu], [[6, 9, 12], bleu]]
    assert [axes.lines[1].get_xydata().T.tolist() for axes in figures[0].axes] == expected
    assert [line.get_label() for line in figures[0].axes[0].lines] == ["1", "2"]


def test_the_same_points_give_the_same_picture(tmp_path):
    for name in "a.svg", "b.svg":
        cascade.draw_sweep([replace(POINTS[0], matched=True)], tmp_path / name)
    assert (tmp_path / "a.svg").read_bytes() == (tmp_path / "b.svg").read_bytes()
    for points, name, message in (POINTS, "a.doc", "png or"), ([], "a.png", "no points"):
        with pytest.raises(DataError, match=message):
            cascade.draw_sweep(points, tmp_path / name)


def test_the_command_prints_a_table_or_json_and_draws(
    weather_asr, weather_spanish, tmp_path, capsys
):
    command = "sweep", weather_spanish, "--beams", "13", "--lm-weights", "7.5"
    command += "--transcript", tmp_path / "en", "--reference", tmp_path / "es"
    for language in "en", "es":
        line = (demo.DATA / f"test.{language}").read_text(encoding="utf-8").splitlines()[0]
        (tmp_path / language).write_text(line, encoding="utf-8")
    audio = demo.DATA / "audio" / "01.flac"

    def call(*arguments):
        app(list(map(str, [*command, *arguments])), standalone_mode=False)

    call(audio, "--asr", weather_asr, "--figure", tmp_path / "sweep.png")
    header, whole, matched = map(str.split, capsys.readouterr().out.splitlines())
    assert header[-3:] == ["WER", "BLEU", "RTF"] and matched[0] == "matched"
    assert whole[:4] == ["whole", "7.5", "13", "0.00"]
    assert (tmp_path / "sweep.png").read_bytes().startswith(b"\x89PNG")

    call(audio, "--asr", weather_asr, "--no-matched", "--json")
    assert f"{json.loads(capsys.readouterr().out)['bleu']:.2f}" == whole[4]
    with pytest.raises(DataError, match="--asr"):
        call(audio)
    with pytest.raises(DataError, match="audio"):
        call(tmp_path / "en", "--asr", weather_asr)
