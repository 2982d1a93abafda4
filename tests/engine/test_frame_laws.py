"""A small FST anywhere in a recogniser changes only what it says, and keeps the fast loop."""

import random

import numpy as np
import pytest
from random_fsts import loops, make_fst
from random_speech import LETTERS, posteriors, total

import cascade
from cascade import Cascade, Component, Frames

PLACES = ["before L", "before G", "after G"]


@pytest.fixture(scope="module", params=["gaussian", "ctc"])
def recognizer(request, weather_asr):
    """A model and some recordings. The network's scores are made up, with noise."""
    if request.param == "gaussian":
        paths = sorted((cascade.demo_data() / "audio").iterdir())[:2]
        return cascade.load(weather_asr), [cascade.Audio(path) for path in paths]
    text = cascade.demo_data() / "train.en"
    rng, recordings = np.random.default_rng(0), []
    for line in list(cascade.read_lines(text))[:4]:
        spelling = [each for each in line.lower().replace(" ", "|") if each in LETTERS]
        scores = np.log(posteriors(spelling, doubt=0.002))
        recordings.append(Frames(scores + rng.normal(0, 2, scores.shape)))
    return cascade.train_ctc(LETTERS, text=text), recordings


def with_inserted(model, place, make):
    """`make` gets the symbols that pass there."""
    components = list(model.components)
    at = len(components) - 2 + PLACES.index(place)
    symbols = components[at - 1]._graph.native.output_symbols()[1:]
    components.insert(at, Component("inserted", make([s for s in symbols if s != "<phi>"])))
    return Cascade(components, text=model.text)


def identity(symbols):
    return loops(*((each, each, 0) for each in symbols))


def rewriter(rng, symbols, common):
    """Keeps, swaps, drops or adds some `common` symbols, in a few states of context. A change
    costs more than a CTC token's bonus, or the cascade would prefer to add tokens without end."""
    states = rng.randint(1, 3)
    moves = {each: rng.randrange(states) for each in rng.sample(common, 4)}
    arcs = [(q, moves.get(each, 0), each, each, 0) for q in range(states) for each in symbols]
    for _ in range(6):
        read, written = rng.sample(common, 2)
        read, written = rng.choice([(read, written)] * 2 + [(read, "<eps>"), ("<eps>", written)])
        arcs.append(
            (rng.randrange(states), rng.randrange(states), read, written, rng.uniform(3, 6))
        )
    return make_fst(arcs, dict.fromkeys(range(states), 0), symbols, symbols)


def searched(model, recording, beam=None):
    """The best path, and how many arcs the search tried."""
    own = model._stages.search.recognizer
    [scores] = own.acoustic.utterances(recording)
    with own.frames._searched([], own.beam.with_width(beam), None) as search:
        before = search.arcs()
        for chunk in scores:
            search.advance(chunk)
        return search.best_complete(), search.arcs() - before


def loop_of(model):
    return model._stages.search.recognizer.frames.loop


@pytest.mark.parametrize("place", PLACES)
@pytest.mark.parametrize("make", [identity, lambda _: loops(("<unk>", "<unk>", 0))])
def test_an_identity_changes_no_result(recognizer, place, make):
    model, recordings = recognizer
    changed = with_inserted(model, place, make)
    assert loop_of(changed) == loop_of(model) != "general"
    for recording in recordings:
        ours, expected = changed.decode(recording), model.decode(recording)
        assert (ours.text, ours.cost) == (expected.text, pytest.approx(expected.cost, abs=0.01))
        assert searched(changed, recording)[1] < 1.05 * searched(model, recording)[1]
        words, plain = (each.lattice(recording).words() for each in (changed, model))
        assert [(w.text, w.start, w.end) for w in words] == [
            (w.text, w.start, w.end) for w in plain
        ]


@pytest.mark.parametrize("place", PLACES)
@pytest.mark.parametrize("seed", range(2))
def test_a_small_rewriter_adds_no_search_errors_and_little_work(recognizer, place, seed):
    model, recordings = recognizer
    tape = len(model.components) - 3 + PLACES.index(place)
    common = sorted({each for one in recordings for each in searched(model, one)[0].tape(tape)})
    changed = with_inserted(model, place, lambda own: rewriter(random.Random(seed), own, common))
    assert loop_of(changed) == loop_of(model) != "general"
    errors, work = [0, 0], [0, 0]
    for k, each in enumerate([model, changed]):
        for recording in recordings:
            path, arcs = searched(each, recording)
            best, _ = searched(each, recording, 2 * each.beam.width)
            errors[k] += total(path, each.components) > total(best, each.components) + 0.01
            work[k] += arcs
    assert errors[1] <= errors[0]
    assert work[1] < 1.5 * work[0]


def test_a_component_that_hides_g_from_lookahead_is_named(weather_asr, caplog):
    def many_states(symbols):
        arcs = [(q, (q + 1) % 20, each, each, 0) for q in range(20) for each in symbols]
        return make_fst(arcs, dict.fromkeys(range(20), 0))

    loop_of(with_inserted(cascade.load(weather_asr), "after G", many_states))
    assert not caplog.text
    loop_of(with_inserted(cascade.load(weather_asr), "before G", many_states))
    assert "'inserted' is too large" in caplog.text and "'source_lm'" in caplog.text
