import math
import subprocess

import numpy as np
import pytest
from command_line import call
from random_fsts import loops, make_fst

import cascade
from cascade import Component, DataError, Frames
from cascade._tasks.editing.editing import rebuilt

DATA = cascade.demo_data()
LETTERS = ["<blank>", "|", *"abcdefghijklmnopqrstuvwxyz"]
NEW = "in the morning there will be tornadoes in zorbania"
ZORBANIA = ["Zorbania Z AO R B EY1 N IY0 AH0"]


@pytest.fixture(scope="module")
def say(flite, tmp_path_factory):
    """Synthetic speech."""
    folder = tmp_path_factory.mktemp("said")

    def say(text):
        if not (path := folder / f"{text}.wav").exists():
            subprocess.run(["flite", "-voice", "rms", "-t", text, "-o", path], check=True)
        return cascade.Audio(path)

    return say


def files(folder):
    return {str(e.relative_to(folder)): e.read_bytes() for e in folder.rglob("*") if e.is_file()}


def frames(spelling, tokens=LETTERS):
    columns = [k for token in spelling for k in (tokens.index(token),) * 2 + (0,)]
    return Frames(0.99 * np.eye(len(tokens))[columns] + 0.01 / len(tokens))


def test_the_command_changes_l_and_g_alone_and_the_words_are_heard(weather_asr, say, tmp_path):
    tuned, out = tmp_path / "tuned", tmp_path / "out"
    old = cascade.load(weather_asr).with_weights({"source_lm": 0.9, "word_count": 0.4})
    old.save(tuned)
    (tmp_path / "names.dict").write_text(ZORBANIA[0])
    given = "--word", "Tornadoes", "--pronunciations", tmp_path / "names.dict"
    _, errors = call("edit", tuned, *given, "-o", out)
    assert "tornadoes: T AO R N EY D OW Z" in errors and "rebuilt lexicon, source_lm" in errors
    before, after = files(tuned), files(out)
    changed = {name for name in after if after[name] != before[name]}
    assert changed == {"cascade.yaml", "lexicon.fst", "lexicon.npy", "source_lm.fst"}
    new = cascade.load(out)
    assert new.weights == old.weights
    assert new.decode(say(NEW)).text == NEW != old.decode(say(NEW)).text
    clip = cascade.Audio(DATA / "audio" / "03.flac")
    assert new.decode(clip).features == pytest.approx(old.decode(clip).features, rel=1e-4)


def test_a_joint_model_hears_new_words_and_copies_them(weather, say):
    new = cascade.edit(cascade.load(weather), words=["tornadoes"], pronunciations=ZORBANIA)
    found = new.decode(say(NEW))
    assert found.source == NEW
    assert all("tornadoes" in each and "Zorbania" in each for each in found.translations.values())
    assert "Zorbania" in new.decode("There will be hail in Zorbania.").translations["fr"]


def test_a_coupled_model_does_not_shun_a_word_that_it_cannot_translate(
    weather_asr, weather_spanish, say
):
    old = cascade.load(weather_asr) @ cascade.load(weather_spanish)
    new = cascade.edit(old, pronunciations=["Hale HH EY L Z", *ZORBANIA])
    assert new.weights.items() >= old.weights.items()
    assert new.decode(say("there will be hail in zorbania")).text.endswith("granizo en Zorbania.")
    assert "Hale" in new.decode(say("in the morning there will be hales")).text


def test_a_pronunciation_joins_those_of_a_custom_lexicon(say):
    lexicon = ["rain R EY N", "snow S N OW", "sun B AH N AE N AH", "son B AH N AE N AH"]
    old = cascade.train_asr(text=["rain", "snow", "sun", "sun", "son"], lexicon=lexicon)
    new = cascade.edit(old, pronunciations=["snow T AH M EY T OW"])
    assert rebuilt(old, new) == ["lexicon"]
    heard = [new.decode(say(each)).text for each in ("tomato", "snow", "banana")]
    assert heard == ["snow", "snow", "sun"]
    assert rebuilt(new, cascade.edit(new, pronunciations=["SNOW S N OW"])) == []

    more = cascade.edit(new, pronunciations=[f"{each} R EY N" for each in ("reign", "rein")])
    assert rebuilt(new, more) == ["lexicon", "source_lm"]
    assert {"rain", "reign", "rein"} <= {each.text for each in more.lattice(say("rain")).nbest(9)}


def test_a_word_in_no_dictionary_is_guessed_from_the_models_own(caplog):
    caplog.set_level("INFO")
    entries = [
        f"{a}{b}{c} {a.upper()} {'AA' if b == 'u' else 'IY'} {c.upper()}"
        for a in "bdk"
        for b in "uo"
        for c in "mnt"
    ]
    old = cascade.train_asr(text=[each.split()[0] for each in entries[1:]], lexicon=entries[1:])
    cascade.edit(old, words=["bum"])
    assert "bum: B AA M" in caplog.text
    with pytest.raises(DataError, match="'дождь' cannot be pronounced"):
        cascade.edit(cascade.train_ctc(LETTERS, text=["a"]), words=["a b c дождь"])


def test_a_swapped_lm_gives_the_recogniser_that_training_would(weather_asr, say, tmp_path):
    cascade.train_lm(["We expect tornadoes.", "Hail, or tornadoes?"], tmp_path / "lm.arpa")
    old = cascade.load(weather_asr).with_weights({"source_lm": 1.2})
    new = cascade.edit(old, lm=tmp_path / "lm.arpa")
    fresh = cascade.train_asr(lm=tmp_path / "lm.arpa").with_weights(old.weights)
    assert new.weights == old.weights and new["acoustic"]._graph is old["acoustic"]._graph
    for text in "we expect hail or tornadoes", "snow in the north":
        found, expected = new.decode(say(text)), fresh.decode(say(text))
        assert (found.text, found.cost) == (expected.text, pytest.approx(expected.cost, abs=0.01))

    cascade.train_lm(["We expect hail.", "Tornadoes, or?"], tmp_path / "same.arpa")
    assert rebuilt(new, cascade.edit(new, lm=tmp_path / "same.arpa")) == ["source_lm"]


def test_a_ctc_recogniser_spells_new_words_or_is_told_their_tokens():
    old = cascade.train_ctc(LETTERS, text=["it will rain", "all will see"])
    new = cascade.edit(old, words=["quiz"], pronunciations=["sea s e a", "see c"])
    assert new.decode(frames("it|will|quiz|sea|c")).text == "it will quiz sea see"
    assert new.decode(frames("all|see")).cost == pytest.approx(old.decode(frames("all|see")).cost)

    tokens = ["<blank>", "x", "y"]
    phonetic = cascade.train_ctc(tokens, text=["a b"], lexicon=["a x", "b x y"])
    with pytest.raises(DataError, match="'xy' needs an entry"):
        cascade.edit(phonetic, words=["xy"])
    told = cascade.edit(phonetic, words=["c"], lexicon=["c y y y", "d y"])
    assert told.decode(frames("yyyx", tokens), beam=math.inf).text == "c a"


def test_a_rare_word_that_is_added_again_becomes_as_likely_as_a_new_one(tmp_path):
    lines = ["\\data\\", "ngram 1=3", "\\1-grams:", "-0.5 </s>", "-0.2 a", "-7 rare", "\\end\\"]
    (tmp_path / "lm.arpa").write_text("\n".join(lines))
    old = cascade.train_ctc(LETTERS, lm=tmp_path / "lm.arpa")
    new = cascade.edit(old, words=["a", "rare", "new"])
    assert new.decode("rare").cost == new.decode("new").cost < old.decode("rare").cost - 10
    assert new.decode("a").cost == old.decode("a").cost


def test_models_whose_words_are_fixed_say_why(weather, weather_asr, weather_spanish, tmp_path):
    cascade.train_lm(["a b"], lm := tmp_path / "lm.arpa")
    recognizer, lexicon = cascade.load(weather_asr), ["a AH", "b B IY"]
    grammar = Component("source_lm", make_fst([(0, 1, "rain", "rain", 0)], {1: 0}))
    closed = recognizer.insert(Component("closed", loops(("rain", "rain", 0))), after="source_lm")
    for model, change, cause in [
        (recognizer, {}, "nothing to change"),
        (recognizer, {"words": [" "]}, "no words"),
        (recognizer, {"pronunciations": ["a AH", "a QQ"]}, "line 2: cannot take 'a QQ'"),
        (recognizer, {"pronunciations": ["t-rex T IY"]}, "'t rex'"),
        (recognizer, {"glossary": {"de": {"a": "b"}}}, "it is a recogniser"),
        (recognizer.replace("source_lm", grammar), {"pronunciations": lexicon}, "no n-gram model"),
        (closed, {"pronunciations": ["b B IY"]}, "'closed' does not know 'b'"),
        (cascade.train_joint(["a b"], {"de": ["c"]}, lexicon=lexicon), {"lm": lm}, "--target-lm"),
        (cascade.load(weather_spanish), {"words": ["a"]}, "only text"),
        (cascade.train_asr(text=["a b"], lexicon=lexicon, units=True), {"lm": lm}, "units"),
    ]:
        with pytest.raises(DataError, match=cause):
            cascade.edit(model, **change)


def test_a_dictation_model_takes_pronunciations_of_its_own_words_only(say):
    texts = ["regen", "schnee"] * 3, {"en": ["rain", "snow"] * 3}
    old = cascade.train_dictation(*texts, lexicon=["rain R EY N", "snow S N OW"], method="maximum")
    new = cascade.edit(old, pronunciations=["snow T AH M EY T OW"])
    assert rebuilt(old, new) == ["lexicon"]
    assert new.decode(cascade.Dictation("schnee", say("tomato"))).text == "snow"
    for change in {"pronunciations": ["hail HH EY L"]}, {"glossary": {"en": {"regen": "drizzle"}}}:
        with pytest.raises(DataError, match=r"dictation.*train again"):
            cascade.edit(old, **change)


def test_a_kaldi_system_is_refused(shared):
    folder = next((shared / "formats").rglob("HCLG.fst")).parent
    model = cascade.import_kaldi(*(folder / e for e in ("HCLG.fst", "final.mdl", "words.txt")))
    with pytest.raises(DataError, match="mkgraph"):
        cascade.edit(model, words=["maybe"])
