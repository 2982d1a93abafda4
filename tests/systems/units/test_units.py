import json
from itertools import chain

import numpy as np
import pynini
import pytest
import soundfile
from typer.testing import CliRunner

import cascade
from cascade import DataError
from cascade._cli import app
from cascade._systems.asr.vocabulary import restrict
from cascade._systems.units.graphs import inverse_lexicon_graph, spelling_graph
from cascade._systems.units.text import unit_phones, unit_symbol
from cascade._tasks import demo

TEXT = demo.DATA / "train.en"
HAIL = demo.DATA / "audio/02.flac"
SAID = "in the morning there will be hail in the mountains"
LEXICON = ["in IH N", "the DH AH", "morning M AO R N IH NG", "hail HH EY L"]


def command(*arguments, status=0):
    result = CliRunner().invoke(app, list(map(str, arguments)))
    assert result.exit_code == status, result.exception
    return result.stdout.splitlines()


def linear(symbols, table):
    fst = pynini.Fst()
    fst.add_states(len(symbols) + 1)
    for state, symbol in enumerate(symbols):
        fst.add_arc(state, pynini.Arc(table.find(symbol), table.find(symbol), 0, state + 1))
    return fst.set_start(0).set_final(len(symbols))


@pytest.fixture(scope="module", params=["lattice", "macronemes"])
def folder(request, tmp_path_factory):
    path = tmp_path_factory.mktemp("units") / "model"
    command("train", "asr", "--text", TEXT, "--units", "--words-by", request.param, "-o", path)
    return path


@pytest.fixture(scope="module")
def model(folder):
    return cascade.load(folder)


def test_a_saved_model_recognises_units_and_gives_words(model):
    heard = list(model.decode_all(demo.recordings(), jobs=2))
    lines = [each.text for each in heard]
    assert cascade.score(lines, [demo.DATA / "test.en"], metric="wer").value == 0
    assert heard[1].features["word_count"] == len(SAID.split())
    assert set(heard[1].features) == set(model.weights)
    units = [unit for _, unit in model["lexicon"].fst.output_symbols()]
    assert ("IH", "N", "DH", "AH") in map(unit_phones, units)


def test_the_sounds_cost_what_they_do_in_a_recogniser_of_words(model, weather_asr):
    units, words = (each.decode(cascade.Audio(HAIL)) for each in (model, cascade.load(weather_asr)))
    for name in {"acoustic", "silence_count", "source_lm"} & set(units.features):
        assert units.features[name] == pytest.approx(words.features[name], abs=0.01)


def test_the_views_of_transcribe_agree(folder, caplog):
    [line] = command("transcribe", folder, HAIL, "--json", "--nbest", 3)
    record = json.loads(line)
    assert record["source"] == record["nbest"][0]["source"] == SAID
    [line] = command("transcribe", folder, HAIL, "--json")
    assert json.loads(line)["cost"] == pytest.approx(record["cost"], abs=1e-3)
    command("transcribe", folder, HAIL, "--to", "ctm", status=1)
    assert "no times" in caplog.text


def test_a_wide_lattice_has_other_words(model):
    lattice = model.lattice(cascade.Audio(HAIL), beam=25, width=20)
    texts = [path.text for path in lattice.nbest(2)]
    assert texts[0] == SAID and len(set(texts)) == 2
    assert set(chain(*map(str.split, texts))) <= set(TEXT.read_text().lower().split())


def test_it_couples_to_a_translator(model, weather_asr, weather_spanish, tmp_path):
    spanish, audio = cascade.load(weather_spanish), cascade.Audio(HAIL)
    (model @ spanish).save(tmp_path / "both")
    wanted = (cascade.load(weather_asr) @ spanish).decode(audio).text
    assert cascade.load(tmp_path / "both").decode(audio).text == wanted
    for method in "1best", "nbest", "confusion":
        assert model.couple(spanish, by=method).decode(audio).text == wanted
    with pytest.raises(DataError, match="cannot be restricted"):
        restrict(model, spanish)
    with pytest.raises(DataError, match="needs their language model"):
        model.remove("unit_lm")


def test_silence_and_a_long_recording(model):
    assert model.decode(cascade.Audio.from_samples(np.zeros(16000), 16000)).text == ""
    assert model.decode(cascade.Audio.from_samples(np.zeros(0), 16000)).text == ""
    samples, rate = soundfile.read(HAIL)
    long = np.concatenate([samples, np.zeros(40 * rate), samples])
    assert model.decode(cascade.Audio.from_samples(long, rate)).text == f"{SAID} {SAID}"


@pytest.mark.parametrize("units", [1, ["N DH AH M AO", "IH NG DH", "Z Z Z", "EY L IH N"]])
@pytest.mark.parametrize("words_by", ["lattice", "macronemes"])
def test_any_set_of_units_will_do(units, words_by):
    model = cascade.train_asr(text=TEXT, units=units, words_by=words_by, order=5)
    assert model.decode(cascade.Audio(HAIL)).text == SAID


def test_the_fsts_from_units_to_words_have_all_the_word_sequences():
    lexicon = {word: tuple(word) for word in ["kual", "kuales", "es", "el", "@io"]}
    phones = sorted(set("kualesel@iox"))
    units = [unit_symbol(each) for each in ["ku", "alese", "l@io", "x"]]
    spelling = spelling_graph(units, phones).to_pynini()
    inverse = inverse_lexicon_graph(lexicon, phones).to_pynini()
    for said, omitted in (units[:3], 0), (units, 1):
        words = linear(said, spelling.input_symbols()) @ spelling @ inverse
        best = pynini.prune(words, weight=0.5).paths(output_token_type=inverse.output_symbols())
        found = {(text, float(weight)) for _, text, weight in best.items()}
        assert found == {("kual es el @io", omitted), ("kuales el @io", omitted)}


def test_a_damaged_file_of_macronemes_is_refused(tmp_path):
    model = cascade.train_asr(
        text=["in the hail"], lexicon=LEXICON, units=True, words_by="macronemes"
    )
    model.save(tmp_path)
    (tmp_path / "macronemes.json").write_text('{"words": [')
    with pytest.raises(DataError, match=r"macronemes\.json is damaged"):
        cascade.load(tmp_path)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"units": True, "text": None}, "learned from a text"),
        ({"units": 0}, "above 0"),
        ({"units": 2.5}, "above 0"),
        ({"units": ["IH N", "IH XX"]}, "line 2: 'XX' is not a phone"),
        ({"units": [""]}, "has no units"),
        ({"units": True, "words_by": "luck"}, "use lattice or macronemes"),
        ({"words_by": "lattice"}, "ask for units"),
        ({"units": True, "text": ["добрый день"]}, "none of the text's words"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(DataError, match=message):
        cascade.train_asr(**{"text": ["in the hail"], "lexicon": LEXICON, **options})


@pytest.mark.parametrize(
    "options", [["--units"], ["--text", TEXT, "--max-units", 5], ["--units", "--lm", TEXT]]
)
def test_wrong_usage(options, tmp_path):
    command("train", "asr", *options, "-o", tmp_path / "model", status=2)


def test_the_command_takes_a_list_of_units(tmp_path):
    for name, lines in ("text", ["in the hail"]), ("lexicon", LEXICON), ("units", ["N DH AH HH"]):
        (tmp_path / name).write_text("\n".join(lines))
    given = "--text", tmp_path / "text", "--lexicon", tmp_path / "lexicon", "-o", tmp_path / "model"
    command("train", "asr", *given, "--units", "--unit-list", tmp_path / "units")
    units = [unit for _, unit in cascade.load(tmp_path / "model")["lexicon"].fst.output_symbols()]
    assert list(map(unit_phones, units[1:])) == [("IH",), ("N", "DH", "AH", "HH"), ("EY",), ("L",)]
