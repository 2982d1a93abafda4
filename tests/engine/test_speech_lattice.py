import math
import random

import numpy as np
import pocketsphinx
import pytest
import soundfile
from random_fsts import WORDS, composed, make_fst, random_cascade, relation, scaled
from random_speech import SENONES, frames_fst, random_hmms

import cascade
from cascade import Audio, Component
from cascade._engine.beam import Beam
from cascade._engine.frames import FrameDecoder
from cascade._engine.fst.corpus import Corpus
from cascade._io.text import read_lines
from cascade._sources import lm as _lm
from cascade._sources.lm.scoring import _score
from cascade._tasks import demo
from cascade._text.prose import spoken_words


def all_paths(lattice, weights):
    sources, targets, labels, features = lattice.arcs()
    assert (sources < targets).all() and (np.diff(sources) >= 0).all()
    paths = {0: [((), 0.0)]}
    for source, target, label, cost in zip(
        sources, targets, labels, features @ weights, strict=True
    ):
        word = (lattice.symbols[label],) * bool(label)
        paths.setdefault(target, []).extend((w + word, c + cost) for w, c in paths[source])
    return paths[targets.max()]


@pytest.mark.parametrize("width", [math.inf, 2])
def test_each_word_sequence_has_one_path_which_is_its_best(width):
    # An HMM of one frame has no inside in which paths could merge, so nothing is approximated.
    arcs = [(0, q, f"s{q}", word, 0) for q, word in enumerate(WORDS, 1)]
    h = make_fst(arcs + [(q, 0, "<eps>", "<eps>", 0) for q in (1, 2, 3)], {0: 0}, SENONES, WORDS)
    found = 0
    for seed in range(120):
        components, plain = random_cascade(random.Random(seed), 2, acyclic=True)
        components = [Component("acoustic", h, 0.5), *components]
        scores = np.random.default_rng(seed).uniform(0, 4, (2, 4)).astype(np.float32)
        # The lattice's words are those that the second component, as L, writes.
        accepted = plain[1].copy().project("input")
        expected = {}
        for (_, words), cost in relation(
            composed([scaled(frames_fst(scores), 0.5), h, plain[0], accepted])
        ).items():
            expected[words] = min(cost, expected.get(words, math.inf))
        if expected:
            found += 1
            lattice = FrameDecoder(components, 2).lattice([scores], Beam(math.inf, 1), width, [])
            paths = all_paths(lattice, [each.weights[each.name] for each in components])
            assert len(dict(paths)) == len(paths)
            limit = min(expected.values()) + width - 0.02
            good = {words: cost for words, cost in expected.items() if cost < limit}
            assert {w: c for w, c in paths if w in good} == pytest.approx(good, abs=0.02)
    assert found > 30


def test_with_longer_hmms_the_best_path_is_kept_and_no_path_is_too_cheap():
    found = 0
    for seed in range(60):
        rng = random.Random(seed)
        h = random_hmms(rng, 3)
        components, plain = random_cascade(rng, 1, acyclic=True)
        scores = np.random.default_rng(seed).uniform(0, 4, (5, 4)).astype(np.float32)
        outputs = composed([frames_fst(scores), h, *plain]).project("output")
        expected = {words: cost for (_, words), cost in relation(outputs.optimize()).items()}
        if expected:
            found += 1
            decoder = FrameDecoder([Component("acoustic", h), *components], 2)
            lattice = decoder.lattice([scores], Beam(math.inf, 1), 5, [])
            paths = all_paths(lattice, [1, components[0].weights["c0"]])
            assert min(cost for _, cost in paths) == pytest.approx(min(expected.values()), abs=0.02)
            assert all(cost > expected[words] - 0.02 for words, cost in paths)
    assert found > 30


@pytest.fixture(scope="module")
def speech(weather_asr):
    return cascade.load(weather_asr)


def best_arcs(lattice):
    arcs = lattice._arcs
    return [
        (arcs.words[arcs.labels[i]], arcs.times[arcs.sources[i]], arcs.times[arcs.targets[i]], i)
        for i in lattice.to_tuple_fst()._best_arcs(1)[0]
        if arcs.labels[i]
    ]


def test_word_times_are_those_of_pocketsphinxs_forced_alignment(speech):
    path = demo.DATA / "audio/03.flac"
    ours = best_arcs(speech.lattice(Audio(path)))
    peer = pocketsphinx.Decoder(lm=None, loglevel="FATAL")
    peer.set_align_text(" ".join(word for word, *_ in ours))
    peer.start_utt()
    peer.process_raw(soundfile.read(path, dtype="int16")[0].tobytes(), full_utt=True)
    peer.end_utt()
    theirs = [
        (s.start_frame / 100, (s.end_frame + 1) / 100) for s in peer.seg() if s.word[0] != "<"
    ]
    assert len(theirs) == 11
    errors = np.abs(np.subtract([arc[1:3] for arc in ours], theirs)).ravel()
    assert errors[:-1].max() < 0.035
    assert errors[-1] < 0.1  # the two decoders charge the closing silence differently


def test_each_arc_has_its_own_words_unpushed_lm_cost(speech):
    lattice = speech.lattice(demo.recordings()[2])
    model = _lm.estimate(Corpus.of(map(spoken_words, read_lines(demo.DATA / "train.en"))), 3)
    arcs = best_arcs(lattice)
    (scored,) = _score(model, [[word for word, *_ in arcs]])
    column = list(lattice.weights).index("source_lm")
    ours = [lattice._arcs.features[i, column] for *_, i in arcs]
    assert ours[:-1] == pytest.approx(scored.costs[:-2], abs=1e-4)  # the last may carry </s>


def test_a_long_recording_has_one_lattice_with_running_times(speech):
    clip = soundfile.read(demo.DATA / "audio/02.flac")[0]
    audio = Audio.from_samples(np.tile(clip, 16), 16000)
    starts = [start for word, start, *_ in best_arcs(speech.lattice(audio)) if word == "hail"]
    assert np.diff(starts) == pytest.approx([len(clip) / 16000] * 15, abs=0.05)
    assert speech.decode(audio, nbest=2)[0].text == speech.decode(audio).text


def test_a_lattice_whose_ways_between_word_starts_multiply_is_narrowed():
    """Each of 40 frames may be any of three words, and no phone is marked as starting one."""
    arcs = [(0, q, f"s{q}", word, 0) for q, word in enumerate(WORDS, 1)]
    h = make_fst(arcs + [(q, 0, "<eps>", "<eps>", 0) for q in (1, 2, 3)], {0: 0}, SENONES, WORDS)
    lexicon = make_fst([(0, 0, word, word, 0) for word in WORDS], {0: 0})
    decoder = FrameDecoder([Component("acoustic", h), Component("lexicon", lexicon)], 2)
    scores = np.random.default_rng(0).uniform(0, 1, (40, 4)).astype(np.float32)
    sources, _, _, features = decoder.lattice([scores], Beam(math.inf, 1), 0.4, [False] * 4).arcs()
    costs = features[sources == 0, 0]
    assert costs.min() == pytest.approx(scores[:, :3].min(axis=1).sum())
    assert 100 < len(costs) < 200_000
