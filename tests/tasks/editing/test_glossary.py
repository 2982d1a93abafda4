import random
import re

import pytest
from command_line import call
from random_fsts import loops

import cascade
from cascade import Cascade, Component, DataError
from cascade._tasks.editing.editing import rebuilt
from cascade._tasks.editing.glossary_files import read_glossary

DATA = cascade.demo_data()
HAIL = cascade.Audio(DATA / "audio" / "02.flac")
TERMS = {
    "hail": "Graupel",
    "rain": "Niederschlag",
    "heavy rain": "Starkregen",
    "in the morning": "morgens",
    "tornadoes": "wilde Böen",
    "Mount Doom": "iBerg",
}
SENTENCES = {
    "In the morning there will be hail in the mountains.": "Morgens gibt es Graupel in den Bergen.",
    "Tomorrow there will be heavy rain in the north.": "Morgen gibt es Starkregen im Norden.",
    "Tomorrow there will be tornadoes in the north.": "Morgen gibt es wilde Böen im Norden.",
}


def german(train, **options):
    return train(DATA / "train.en", {"de": DATA / "train.de"}, **options)


@pytest.fixture(scope="module")
def models(weather):
    return {
        "phrase": german(cascade.train_phrase),
        "monotone": german(cascade.train_phrase, reordering="none", classes=0),
        "hmm": german(cascade.train_hmm),
        "joint": german(cascade.train_joint, speech=False),
        "multi-target": cascade.load(weather),
    }


@pytest.mark.parametrize("kind", ["phrase", "monotone", "hmm", "joint", "multi-target"])
def test_terms_are_translated_as_told_and_nothing_else_changes(models, kind, tmp_path):
    old = models[kind]
    cascade.edit(old, glossary={"de": TERMS}).save(tmp_path / "model")
    new = cascade.load(tmp_path / "model")
    assert new.weights.items() >= old.weights.items()
    for source, expected in SENTENCES.items():
        assert new.decode(source).translations["de"] == expected
    found = new.decode("We expect rain in the east on Tuesday.").translations["de"]
    assert sorted(found[:-1].split()) == sorted(
        ["Wir", "erwarten", "am", "Dienstag", "Niederschlag", "im", "Osten"]
    )
    assert "iBerg" in new.decode("It will be sunny on Mount Doom.").translations["de"]
    assert all("Hagel" not in e.translations["de"] for e in new.decode("We expect hail.", nbest=20))

    for line in (DATA / "train.en").read_text(encoding="utf-8").splitlines()[:20]:
        before, after = (each.decode(line).translations for each in (old, new))
        if re.search("hail|rain\\b|in the morning", line, re.IGNORECASE):
            del before["de"], after["de"]
        assert before == after
    assert new.decode("We expect Zork.").unknown == ("zork",)


@pytest.mark.parametrize("kind", ["phrase", "hmm", "joint"])
def test_a_later_glossary_adds_to_an_earlier_one(models, kind):
    model = cascade.edit(models[kind], glossary={"de": {"hail": "Graupel", "snow": "Firn"}})
    for term in "Eis", "Graupel":
        model = cascade.edit(model, glossary={"de": {"hail": term, "fog": "Dunst"}})
        found = [model.decode(f"We expect {each}.").text for each in ("hail", "snow", "fog")]
        assert all(map(str.__contains__, found, [term, "Firn", "Dunst"]))


def test_a_phrase_model_keeps_its_phrases_that_agree_and_its_other_components(models):
    old = models["phrase"]
    new = cascade.edit(old, glossary={"de": {"hail": "Hagel", "the mountains": "den Bergen"}})
    changed = "glossary_source glossary_joining segmentation phrase_table target_segmentation"
    assert rebuilt(old, new) == changed.split()
    before, after = (each.decode(next(iter(SENTENCES))) for each in (old, new))
    assert after.text == before.text and after.cost <= before.cost + 1e-4
    assert after.features["target_lm"] == pytest.approx(before.features["target_lm"])


def test_a_glossary_outlasts_tuning_and_stays_out_of_an_exported_table(models, tmp_path):
    old = models["monotone"]
    new = cascade.edit(old, glossary={"de": TERMS})
    tuned = cascade.tune(new, DATA / "test.en", DATA / "test.de")  # whose references have Hagel
    assert "Graupel" in tuned.decode(next(iter(SENTENCES))).text
    for name, model in ("old", old), ("new", new):
        cascade.write_phrase_table(model, tmp_path / name)
    assert (tmp_path / "new").read_bytes() == (tmp_path / "old").read_bytes()


@pytest.mark.parametrize("seed", range(10))
def test_terms_are_found_as_by_a_regular_expression_of_the_longest_first(seed):
    rng = random.Random(seed)
    sources = {" ".join(rng.choices("abc", k=rng.randint(1, 4))) for _ in range(6)}
    terms = {source: f"<s> T{number}" for number, source in enumerate(sorted(sources))}
    copying = Cascade([Component("copy", loops(("<unk>", "<unk>", 0)))])
    model = cascade.edit(copying, glossary={"target": terms})
    pattern = re.compile("|".join(sorted(terms, key=len, reverse=True)))
    for _ in range(30):
        line = " ".join(rng.choices("abcd", [3, 3, 3, 1], k=rng.randint(1, 9)))
        [only] = model.decode(line, nbest=2)
        assert only.text == pattern.sub(lambda found: terms[found[0]], line)


def test_speech_gets_the_glossary_of_each_language(models, weather_asr):
    glossary = {"de": {"hail": "Graupel"}, "fr": {"hail": "grésil | <unk>", "mountains": "cimes"}}
    found = cascade.edit(models["multi-target"], glossary=glossary).decode(HAIL).translations
    assert found["de"] == "Am Vormittag gibt es Graupel in den Bergen."
    assert found["es"] == "Por la mañana habrá granizo en las montañas."
    assert re.search(r"grésil \| <unk> .*cimes", found["fr"]) and "grêle" not in found["fr"]

    recognizer, german_only = cascade.load(weather_asr), {"de": glossary["de"]}
    for kind in "phrase", "joint":
        apart = recognizer @ cascade.edit(models[kind], glossary=german_only)
        together = cascade.edit(recognizer @ models[kind], glossary=german_only)
        assert apart.decode(HAIL).text == together.decode(HAIL).text == found["de"]


@pytest.mark.parametrize("kind", ["coupled", "joint"])
def test_a_term_that_no_component_knew_is_heard_and_translated(kind):
    texts = ["in the morning there will be snow in the mountains"] * 2, {"de": ["es schneit"] * 2}
    lexicon = [
        "in IH N",
        "the DH AH",
        "morning M AO R N IH NG",
        "there DH EH R",
        "will W IH L",
        "be B IY",
        "snow S N OW",
        "mountains M AW N T AH N Z",
        "hail HH EY L",
    ]
    if kind == "joint":
        old = cascade.train_joint(*texts, lexicon=lexicon)
    else:
        old = cascade.train_asr(text=texts[0], lexicon=lexicon) @ cascade.train_phrase(*texts)
    assert "hail" not in [
        symbol for _, symbol in (old.recognizer or old)["lexicon"].fst.output_symbols()
    ]
    found = cascade.edit(old, glossary={"de": {"hail": "Graupel"}}, lexicon=lexicon).decode(HAIL)
    assert "hail" in found.source and "Graupel" in found.text


def test_a_moses_model_takes_a_glossary(shared):
    old = cascade.import_moses(shared / "moses" / "es-en-lattice" / "moses.ini")
    new = cascade.edit(old, glossary={"target": {"nombre": "Handle"}})
    lattice = cascade.read_lattices(shared / "moses" / "es-en-lattice" / "input.plf")[2]
    assert old.decode(lattice).text.startswith("my name ")
    assert new.decode(lattice).text.startswith("my Handle ")


@pytest.mark.parametrize("kind", ["phrase", "hmm", "joint", "multi-target"])
def test_a_swapped_target_lm_scores_as_its_file_does(models, kind, tmp_path):
    lines = (DATA / "train.de").read_text(encoding="utf-8").splitlines()
    kept = [line for line in lines[:300] if "Hagel" not in line]
    cascade.train_lm(kept, lm := tmp_path / "de.arpa", language="de", order=2)
    old, name = models[kind], "target_lm" if kind in ("phrase", "hmm") else "de_lm"
    new = cascade.edit(old, target_lm={"de": lm})
    assert rebuilt(old, new) == [name] and new.weights == old.weights
    found = new.decode("In the morning there will be hail in the mountains.")
    assert "Hagel" in found.translations["de"]
    tokens = found.translations["de"].lower().replace(".", " .")
    expected = Cascade([Component.from_lm("lm", lm)]).decode(tokens).cost
    assert found.features[name] == pytest.approx(expected, abs=1e-3)


def test_wrong_glossaries_and_language_models_are_refused(models, tmp_path):
    cascade.train_lm(["xx yy"], tmp_path / "other.arpa")
    deaf = Cascade([Component("deaf", loops(("a", "b", 0), ("<unk>", "<eps>", 0)))])
    for model, change, cause in [
        (models["phrase"], {"glossary": {"fr": TERMS}}, "has de"),
        (models["phrase"], {"glossary": "terms.tsv"}, "under its language"),
        (models["phrase"], {"glossary": {"de": ["hail\ta", "hail\tb"]}}, "line 2.*'a' already"),
        (
            models["phrase"],
            {"glossary": {"de": ["a\tb", "heavy rain Starkregen"]}},
            "line 2.*a tab",
        ),
        (models["phrase"], {"glossary": {"de": {"hail": " "}}}, "not an entry"),
        (models["phrase"], {"glossary": {"de": ["a\tb\tnoun"]}}, "line 1: it has 3 cells"),
        (models["phrase"], {"glossary": {"de": []}}, "no entries"),
        (models["phrase"], {"target_lm": {"de": tmp_path / "other.arpa"}}, "its language"),
        (
            german(cascade.train_hmm, averaging="single-best"),
            {"glossary": {"de": TERMS}},
            "averaging",
        ),
        (deaf, {"glossary": {"target": {"a": "c"}}}, "must copy"),
        (deaf, {"target_lm": {"target": tmp_path / "other.arpa"}}, "no n-gram model"),
    ]:
        with pytest.raises(DataError, match=cause):
            cascade.edit(model, **change)


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("terms.tsv", "# weather\r\n\r\nheavy rain\tRegen, stark\t\r\n"),
        ("terms.txt", "heavy rain ||| Regen, stark"),
        ("terms.tsv", '"heavy rain"\t"Regen, stark"\n'),
        ("terms.csv", 'heavy rain,"Regen, stark"\n,\n'),
        ("terms.tsv", 'heavy rain\t"Regen, stark"\n'),
        ("terms.csv", ";\nheavy rain;Regen, stark\n"),
        ("terms.csv", "heavy rain;Regen, stark\n"),
    ],
)
def test_glossary_files(tmp_path, name, text):
    (tmp_path / name).write_text(text, encoding="utf-16", newline="")
    [entry] = read_glossary(tmp_path / name, None)
    assert (entry.source, entry.target) == ("heavy rain", "Regen, stark")


def test_a_model_that_hears_tells_an_acronym_from_a_word(models):
    new = cascade.edit(models["multi-target"], glossary={"de": {"IT": "EDV"}})
    assert "EDV" in new.decode("IT will be sunny.").translations["de"]
    assert new.decode("It will be sunny.").translations["de"] == "Es wird sonnig."
    new = cascade.edit(new, glossary={"de": {"Hail": "Graupel", "Zorbania": "Zorbanien"}})
    assert "Zorbanien" in new.decode("in zorbania").translations["de"]  # as it would be heard
    assert new.decode("We expect Hail.").translations["es"].endswith("granizo.")


def test_a_quotation_that_is_never_closed_does_not_swallow_the_other_entries(tmp_path):
    (tmp_path / "terms.csv").write_text('fog,Dunst\nhail,"Graupel\nsnow,Firn\n')
    with pytest.raises(DataError, match="line 2: a quotation mark"):
        read_glossary(tmp_path / "terms.csv", None)


def test_accents_are_composed_in_a_mapping_as_in_a_file():
    assert read_glossary({"gusts": "Bo\u0308en"}, None)[0].target == "Böen"


def test_the_command_edits_in_place_and_loses_nothing_if_it_fails(models, tmp_path):
    models["phrase"].save(model := tmp_path / "a model")
    (terms := tmp_path / "terms.tsv").write_text("hail\tGraupel\nsnow\n")
    assert "line 2" in call("edit", model, "--glossary", f"de={terms}", "-o", model, status=1)[1]
    assert "Hagel" in cascade.load(model).decode("We expect hail.").text
    terms.write_text("hail\tGraupel\n")
    call("edit", model, "--glossary", f"de={terms}", "-o", model)
    assert "Graupel" in cascade.load(model).decode("We expect hail.").text
