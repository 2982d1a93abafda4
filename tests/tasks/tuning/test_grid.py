"""`cascade tune --grid`, and `cascade graph`, which sets the weights that it starts from."""

import re

import pytest
from command_line import call

import cascade
from cascade._tasks.tuning.grid import grid_points

AUDIO, TEXT = cascade.demo_data() / "audio", cascade.demo_data() / "test.en"


def test_weights_go_together_or_in_every_combination():
    assert grid_points(["a=1,2", "b:c=3:4"]) == [{"a": 1, "b": 3, "c": 4}, {"a": 2, "b": 3, "c": 4}]
    for axis in "a", "a=x", "a:b=1", "a=1:2":
        with pytest.raises(cascade.DataError, match="needs a number for each name"):
            grid_points([axis])


def test_the_grid_mends_a_bad_weight(weather_asr, tmp_path):
    bad, good = tmp_path / "bad", tmp_path / "good"
    call("graph", weather_asr, "--weight", "word_count=-6", "-o", bad)
    assert cascade.load(bad).weights == cascade.load(weather_asr).weights | {"word_count": -6}
    grid = "--grid", "word_count=-7,0.5"
    _, said = call("tune", bad, AUDIO, "--reference", TEXT, *grid, "-o", good)
    assert cascade.load(good).weights["word_count"] == 0.5
    before, after = map(float, re.search(r"WER (\S+) at the start, and (\S+)", said).groups())
    assert cascade.score(call("transcribe", good, AUDIO)[0], [TEXT], metric="wer").value <= after
    assert after < before


def test_a_graph_is_the_coupled_model(weather_asr, weather_spanish, tmp_path):
    coupled = "--asr", weather_asr, "--coupling", "1best"
    call("graph", weather_spanish, *coupled, "-o", tmp_path)
    saved = call("translate", tmp_path, AUDIO / "01.flac", "--json")[0]
    assert saved == call("translate", weather_spanish, AUDIO / "01.flac", *coupled, "--json")[0]
    call("graph", weather_spanish, "--matched", "-o", tmp_path, status=2)
    call("graph", weather_spanish, "--weight", "nothing=1", "-o", tmp_path, status=1)
