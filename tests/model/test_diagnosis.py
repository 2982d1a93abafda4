import math
import random
import re

import pynini
import pytest
import soundfile
from random_fsts import WORDS, best_cost, composed, loops, make_fst, random_cascade, sentence

import cascade
from cascade import Cascade, Component, DataError


def message(model, input):
    with pytest.raises(DataError, match="no path through the cascade") as caught:
        model.decode(input)
    return str(caught.value)


def without(model, component, word):
    """A component that passes on what this one writes, except a word."""
    symbols = [symbol for _, symbol in model[component].fst.output_symbols()]
    kept = [each for each in symbols[1:] if each not in (word, "<phi>", "<unk>")]
    return Component("filter", loops(*((each, each, 0) for each in kept)))


def all_final(fst):
    result = fst.copy()
    for state in result.states():
        result.set_final(state)
    return result


def test_the_component_is_the_first_to_empty_the_composition():
    culprits = set()
    for seed in range(300):
        rng = random.Random(seed)
        components, plain = random_cascade(rng, rng.randint(1, 3), failures=seed % 2)
        words = rng.choices(WORDS, k=rng.randint(1, 6))
        empty = [
            best_cost([sentence(words), *plain[: k + 1]]) == math.inf for k in range(len(plain))
        ]
        if not any(empty):
            continue
        at, said = empty.index(True), message(Cascade(components), " ".join(words))
        assert f"the component 'c{at}'" in said
        culprits.add(at)
        if at == 0:
            prefixes = (sentence(words[:end]) for end in range(1, len(words) + 1))
            read = sum(
                pynini.compose(each, all_final(plain[0])).num_states() > 0 for each in prefixes
            )
            verb = "no arc at that point for" if read < len(words) else "cannot end after"
            place = min(read + 1, len(words))
            assert f"{verb} '{words[place - 1]}' (word {place}" in said
        else:
            written = composed([sentence(words), *plain[:at]]).project("output")
            is_read = pynini.compose(written, all_final(plain[at])).num_states() > 0
            assert ("cannot end" in said) == is_read
    assert culprits == {0, 1, 2}


def test_the_word_is_the_last_that_any_path_reaches():
    choices = loops(("a", "x", 0), ("a", "y", 5), ("b", "z", 0))
    model = Cascade([Component("table", choices), Component("filter", loops(("y", "y", 0)))])
    assert message(model, "a a b a").endswith(
        "reads 'a a b a': the component 'filter' does not know 'z', which comes from 'table' for "
        "'b' (word 3, after 'a a'); give it that word, or an <unk> arc"
    )
    assert "'table' does not know '<s>' (word 2, after 'a')" in message(model, "a <s>")


@pytest.mark.parametrize("place", ["target_segmentation", "recaser"])
def test_a_phrase_model_that_reorders_names_the_source_of_the_word(weather_spanish, place):
    model = cascade.load(weather_spanish)
    model = model.insert(without(model, place, "granizo"), after=place)
    said = message(model, "In the morning there will be hail in the mountains.")
    assert re.search(
        f"'filter' does not know 'granizo', which comes from '{place}' for '[^']*hail", said
    )


def test_a_lattice_dies_where_its_last_alternative_does(tmp_path):
    (tmp_path / "in.plf").write_text(
        "((('a',0,1),('x',0,1),),(('y',0,1),('a',-1,1),),(('z',0,1),),)\n"
    )
    [lattice] = cascade.read_lattices(tmp_path / "in.plf")
    model = Cascade([Component("grammar", loops(("a", "a", 0)))])
    assert "'grammar' does not know 'z' (word 3, after 'a a')" in message(model, lattice)


def test_speech_names_the_word_that_was_heard(weather_asr, weather_spanish):
    recognizer, translator = cascade.load(weather_asr), cascade.load(weather_spanish)
    audio = cascade.Audio(cascade.demo_data() / "audio" / "02.flac")
    picky = translator.insert(without(translator, "recaser", "granizo"), after="recaser")
    assert re.search("'02'.*'filter'.*'granizo'.*hail", message(recognizer @ picky, audio))


def test_speech_that_fits_no_sentence_of_a_grammar_gets_a_warning(weather_asr, caplog):
    recognizer = cascade.load(weather_asr)
    audio = cascade.Audio(cascade.demo_data() / "audio" / "02.flac")
    words = ["in", "the", "morning", "there", "will", "be", "snow", "please"]
    grammar = make_fst([(k, k + 1, word, word, 0) for k, word in enumerate(words)], {len(words): 0})
    recognizer.insert(Component("form", grammar), after="source_lm").decode(audio)
    assert "'02', heard as 'in the morning there will be hail in the mountains'" in caplog.text
    assert "'form' does not know 'hail' (word 7" in caplog.text

    caplog.clear()
    samples, rate = soundfile.read(cascade.demo_data() / "audio" / "02.flac")
    for end in range(8000, 12000, 800):  # inside a word, which is no component's fault
        recognizer.decode(cascade.Audio.from_samples(samples[:end], rate))
    assert not caplog.text


def test_the_component_after_r_may_be_the_culprit():
    first = Component("first", loops(("a", "x", 0), ("b", "y", 0)))
    model = Cascade([first, Component.reordering(), Component("last", loops(("x", "x", 0)))])
    with pytest.raises(DataError, match=r"'last' does not know 'y', which comes from 'first'"):
        model.decode("a b")
