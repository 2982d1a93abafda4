import pytest
from random_fsts import loops

import cascade
from cascade import DataError

SOURCE = ["the red house", "the house", "the red car", "", "a car"]
SPANISH = ["la casa roja", "la casa", "el coche rojo", "nada", "un coche"]
LINKS = ["0-0 1-2 2-1", "0-0 1-1", "0-0 1-2 2-1", "", "0-0 1-1"]


def train(source=SOURCE, target=SPANISH, **options):
    return cascade.train_joint(source, {"es": target}, **{"speech": False, **options})


def test_a_users_alignment_is_followed(caplog):
    model = train(alignments={"es": LINKS}, tokenized=True)
    assert "dropped 1 of 5 pairs" in caplog.text
    symbols = [" ".join(symbol.split()) for _, symbol in model["joint"].fst.output_symbols()]
    assert "house | casa roja" in symbols and "red | casa roja" not in symbols
    assert model.decode("a red car").text == "un coche rojo"


def test_no_order_of_words_loses_a_sentence():
    model = train(alignments={"es": LINKS}, tokenized=True)
    words = model.decode("car a zebra house").text.split()
    assert [word for word in words if not word.startswith("roj")] == [
        "coche",
        "un",
        "zebra",
        "casa",
    ]


def test_an_unknown_word_is_never_taken_for_an_extended_symbol():
    model = train(alignments={"es": LINKS}, tokenized=True)
    assert model.decode("a|un house").text.split()[:2] == ["a|un", "casa"]


def test_phrases_that_never_met_are_combined():
    source = ["x bank", "y bank", "bank u", "bank v"]
    targets = {
        "one": ["x A", "y B", "A u", "B v"],
        "two": ["x C", "y D", "C u", "D v"],
    }
    links = dict.fromkeys(targets, ["0-0 1-1"] * 4)
    model = cascade.train_joint(source, targets, alignments=links, tokenized=True, speech=False)
    found = {tuple(each.translations.values()) for each in model.decode("bank", nbest=9, beam=1e3)}
    assert found == {("A", "C"), ("A", "D"), ("B", "C"), ("B", "D")}


def test_tuning_moves_one_languages_weights_and_they_are_saved(tmp_path):
    data = cascade.demo_data()
    targets = {each: data / f"train.{each}" for each in ("de", "es")}
    model = cascade.train_joint(data / "train.en", targets, speech=False)
    spoilt = model.with_weights({"de_words": -8})
    frozen = [name for name in model.weights if not name.startswith("de_")]
    tuned = cascade.tune(spoilt, data / "test.en", data / "test.de", language="de")
    tuned.save(tmp_path / "tuned")
    lines = (data / "test.en").read_text(encoding="utf-8").splitlines()
    before, after = (
        cascade.score([x.translations["de"] for x in each.decode_all(lines)], [data / "test.de"])
        for each in (spoilt, cascade.load(tmp_path / "tuned"))
    )
    assert after.value > before.value + 10
    assert all(tuned.weights[name] == model.weights[name] for name in frozen)


def test_a_component_beside_j_serves_every_branch_and_a_new_j_replaces_them():
    links = {"one": LINKS, "two": LINKS}
    model = cascade.train_joint(
        SOURCE, dict.fromkeys(links, SPANISH), alignments=links, tokenized=True, speech=False
    )
    synonyms = cascade.Component("synonyms", loops(("auto", "car", 1), ("<unk>", "<unk>", 0)))
    result = model.insert(synonyms, before="joint").decode("a red auto")
    assert result.text == "un coche rojo\tun coche rojo" and result.features["synonyms"] == 2
    assert result.segments[0].translations == {"one": ("un",), "two": ("un",)}
    replaced = model.replace("joint", cascade.Component("joint", model["joint"].fst))
    assert list(replaced.decode("a car").features) == ["joint"]


def test_lower_case_prose_stays_lower_case():
    assert train().decode("The red house").text == "la casa roja"


@pytest.mark.parametrize("tokenized", [True, False])
def test_odd_words_come_through_unharmed(tokenized):
    odd = ["|", "a_b", "[x]", "\\", "<s>", "</s>", "<eps>", "<unk>", "<phi>", "#0", "&amp;"]
    model = train(odd * 3, odd[::-1] * 3, tokenized=tokenized)
    assert [each.text for each in model.decode_all(odd)] == odd[::-1]
    assert [each.text for each in train(tokenized=tokenized).decode_all(odd)] == odd


def test_a_source_that_is_not_english_gives_a_text_model(caplog):
    model = train(["größere häuser", "kleinere häuser"], ["a b", "c b"], speech=True)
    assert not model.takes_audio and "does not look like English" in caplog.text


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"target": SPANISH[:3]}, "the source has 5 lines but target es has 3"),
        ({"target": [""] * 5}, "no line with words"),
        ({"alignments": {"es": LINKS}}, "needs --tokenized"),
        ({"alignments": {"fr": LINKS}}, "no such target"),
    ],
)
def test_wrong_corpora_are_refused(options, message):
    with pytest.raises(DataError, match=message):
        train(**options)
