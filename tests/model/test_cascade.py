import numpy as np
import pynini
import pytest
import soundfile
from random_fsts import loops

import cascade
from cascade import Audio, Cascade, Component, DataError, FileError
from cascade._tasks import demo

SAID = (demo.DATA / "test.en").read_text(encoding="utf-8").splitlines()


@pytest.fixture(scope="module")
def model(weather):
    return cascade.load(weather)


def test_speech_gives_the_transcript_and_every_translation(model):
    for result, line in zip(model.decode_all(demo.recordings()), SAID, strict=True):
        assert result.translations == model.decode(line).translations


def test_a_single_search_gives_them_too():
    targets = {each: demo.DATA / f"train.{each}" for each in demo.LANGUAGES}
    model = cascade.train_joint(demo.DATA / "train.en", targets, single_search=True)
    results = list(model.decode_all(demo.recordings()))
    assert cascade.score([each.source for each in results], [SAID], metric="wer").value == 0
    for language in model.languages:
        lines = [each.translations[language] for each in results]
        assert cascade.score(lines, [demo.DATA / f"test.{language}"]).value > 80
    alone = Cascade(model._stages.search.trunk, text=model.text, word_beam=model.word_beam)
    for result, line in zip(results, SAID, strict=True):
        assert list(result.features) == list(model.weights)[: len(result.features)]
        assert result.features["joint"] == pytest.approx(alone.decode(line).features["joint"])
        assert result.features["word_count"] == len(line.split())


def test_threads_give_the_same_results(model):
    inputs = [*demo.recordings(), *SAID, ""] * 2
    assert list(model.decode_all(inputs, jobs=30)) == list(model.decode_all(inputs))


@pytest.mark.parametrize("samples", [np.zeros(0), np.zeros(16000), np.ones(30) / 4])
def test_no_speech_gives_an_empty_result(model, samples):
    result = model.decode(Audio.from_samples(samples, 16000))
    assert (result.source, set(result.translations.values())) == ("", {""})


def test_a_long_recording_is_cut_at_pauses(model):
    clips = [soundfile.read(path)[0] for path in sorted((demo.DATA / "audio").iterdir())]
    result = model.decode(Audio.from_samples(np.concatenate(clips * 4), 16000))
    assert cascade.score([result.source], [[" ".join(SAID * 4)]], metric="wer").value < 3


def test_unknown_words_keep_their_spelling_in_every_language(model):
    result = model.decode("Tomorrow it will be sunny in McMurdo.")
    assert result.unknown == ("mcmurdo",)
    assert all("McMurdo" in line and line.endswith(".") for line in result.translations.values())


def test_a_failed_input_raises_or_is_marked(model, tmp_path):
    inputs = [Audio(tmp_path / "absent.wav"), SAID[0]]
    with pytest.raises(FileError, match=r"absent\.wav"):
        list(model.decode_all(inputs))
    failed, good = model.decode_all(inputs, strict=False)
    assert "absent.wav" in failed.error and good == model.decode(SAID[0])


def test_h_c_and_l_compose_in_pynini(model):
    h, c, lexicon = (model[name].fst for name in ("acoustic", "context", "lexicon"))
    words = lexicon.output_symbols()
    rain = pynini.accep("rain", token_type=words).set_input_symbols(words).set_output_symbols(words)
    senones = pynini.shortestpath(h @ (c @ (lexicon @ rain))).project("input").rmepsilon()
    assert senones.num_states() == 1 + 3 * 3  # R EY N, three states each


def test_components_can_be_rearranged():
    first, second = (
        Component("first", loops(("a", "b", 1))),
        Component("second", loops(("b", "c", 2))),
    )
    base = Cascade([first])
    longer = base.insert(second, after="first")
    assert (base.decode("a").text, longer.decode("a").text) == ("b", "c")
    assert Cascade([second]).insert(first, before="second").decode("a") == longer.decode("a")
    assert longer.remove("second").decode("a") == base.decode("a")
    assert longer.replace("second", Component("third", loops(("b", "d", 4)))).decode("a").cost == 5
    assert longer.with_weights({"second": -1}).decode("a").cost == -1


@pytest.mark.parametrize(
    ("misuse", "message"),
    [
        (lambda model: model.with_weights({"jiont": 1}), "no weight 'jiont'; the cascade has"),
        (lambda model: model["G"], "no component 'G'"),
        (lambda model: model.insert(model["joint"], after="joint"), "2 components are called"),
        (lambda model: model.insert(model["joint"]), "either `before` or `after`"),
        (lambda model: model.decode("rain", beam=0), "above 0"),
        (lambda model: model.decode({"rain"}), "cannot decode a set"),
        (lambda model: model.decode_all("rain"), "use decode"),
        (lambda model: Cascade([model["joint"]]).decode(demo.recordings()[0]), "only text"),
        (lambda model: Cascade([]), "at least one component"),
    ],
)
def test_misuse_is_explained(model, misuse, message):
    with pytest.raises(DataError, match=message):
        misuse(model)
