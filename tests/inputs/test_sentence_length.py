"""The limit on a sentence that is decoded."""

import capped
import pytest

import cascade
from cascade._model.text_policy import MOST_CHARACTERS, MOST_WORDS


def test_a_sentence_past_the_limit_fails_alone_and_quickly(weather_spanish):
    lines = ["Snow.", "rain " * 400_000, "rain " * (MOST_WORDS + 1), "Snow."]
    found, errors = capped.run("translate", weather_spanish, input="\n".join(lines), status=1)
    assert found == [found[0], "", "", found[0]] and "ieve" in found[0]
    for number in 2, 3:
        assert f"line {number}: the sentence has over 20,000 words" in errors
    assert len(errors) < 500


def test_a_sentence_at_the_limit_is_translated_though_every_word_is_unknown(weather_spanish):
    """Its cost is in the millions, where rounding is as large as the beam."""
    words = [f"Qz{k}" for k in range(MOST_WORDS)]
    (line,), _ = capped.run("translate", weather_spanish, input=" ".join(words))
    assert sorted(line.split()) == sorted(words)


def test_a_long_sentence_without_a_path_is_refused_in_a_short_line(weather_spanish):
    script = """
import sys, cascade, pynini
symbols = pynini.SymbolTable()
for symbol in "<eps>", "nieve":
    symbols.add_symbol(symbol)
only = pynini.accep("nieve", token_type=symbols).set_input_symbols(symbols)
only = cascade.Component("only", only.set_output_symbols(symbols))
model = cascade.load(sys.argv[1]).insert(only, before="target_lm")
print(next(model.decode_all(["snow " * 2000], strict=False)).error)
"""
    (error,), _ = capped.python(script, weather_spanish)
    assert error.startswith("no path through the cascade reads 'snow snow") and len(error) < 600


@pytest.mark.parametrize("nbest", [None, 2])
def test_python_is_refused_too(weather, nbest):
    for line in "a " * (MOST_WORDS + 1), "a" * (MOST_CHARACTERS + 1):
        with pytest.raises(cascade.DataError, match="put a sentence on each line"):
            cascade.load(weather).decode(line, nbest=nbest)
