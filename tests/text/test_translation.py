"""Prose through whole models, trained on made-up sentences."""

import pickle
import random
import re

import pytest
from command_line import call

import cascade
from cascade._text import spans
from cascade._text.anchoring import anchored
from cascade._text.tokens import Tokenizer

PAIRS = [
    ("Cannot open %s: %d files", "Kann %s nicht öffnen: %d Dateien"),
    ("The ferry leaves at 12:30.", "Die Fähre geht um 12:30 Uhr."),
    ("It costs $4.50 a day.", "Es kostet 4,50 $ pro Tag."),
    ("The water is 20°C.", "Das Wasser hat 20 °C."),
    ("How are you?", "Wie geht's?"),
    ('The sign says "Hello".', "Auf dem Schild steht »Hallo«."),
    ("Use -R here", "Nimm hier -R"),
    ("<b>Save</b> the file", "<b>Speichere</b> die Datei"),
    ("Well done 👍🏽", "Gut gemacht 👍🏽"),
    ("Page 3 of 7", "Von 7 Seiten die 3"),
    ("Order AB-123 is late", "Auftrag AB-123 ist spät"),
    ("save the file", "speichere die Datei"),
]
UNSEEN = [
    ("Cannot open %-9s: %lu files", "Kann %-9s nicht öffnen: %lu Dateien"),
    ("The ferry leaves at 7:05.", "Die Fähre geht um 7:05 Uhr."),
    ("It costs $19.99 a day.", "Es kostet 19,99 $ pro Tag."),
    ("Use --dry-run here", "Nimm hier --dry-run"),
    ('<a href="x y">Save</a> the file', '<a href="x y">Speichere</a> die Datei'),
    ("<p><i>How are you?</i></p>", "<p><i>Wie geht's?</i></p>"),
    ("Page 12 of 40", "Von 40 Seiten die 12"),
    ("Order ZZ-9 is late", "Auftrag ZZ-9 ist spät"),
]
CODES = r"[A-Z]{2}-\d+"


def trained(pairs, language="de", train=cascade.train_phrase, **options):
    sources, targets = zip(*pairs * 5, strict=True)
    return train(sources, {language: targets}, **options)


@pytest.fixture(scope="module", params=["phrase", "joint"])
def model(request, tmp_path_factory):
    options = {"train": cascade.train_joint, "speech": False} if request.param == "joint" else {}
    folder = tmp_path_factory.mktemp("prose") / "model"
    trained(PAIRS, protect=[CODES], **options).save(folder)
    return folder


def test_seen_lines_come_back_and_unseen_values_land_where_theirs_did(model):
    sources, targets = map(list, zip(*PAIRS, *UNSEEN, strict=True))
    lines, errors = call("translate", model, input="\n".join(sources))
    assert lines == targets and "unknown" not in errors
    loaded = cascade.load(model)
    loaded.decode(sources[0])
    loaded = pickle.loads(pickle.dumps(loaded))
    assert [loaded.decode(each, nbest=2)[0].text for each in sources] == targets


def test_segments_show_the_spans_themselves(model):
    found = cascade.load(model).decode("The ferry leaves at 7:05.")
    assert "7:05" in [word for each in found.segments for word in each.source]
    assert "7:05" in [word for each in found.segments for word in each.translations["de"]]


def test_spans_are_kept_once_and_in_order_whatever_the_search_does(model):
    rng, loaded = random.Random(0), cascade.load(model)
    words = re.findall("[a-z]+", " ".join(source for source, _ in PAIRS).lower())
    for _ in range(100):
        ordered = rng.choices(["%s", "%d", "%5.1f"], k=3), ["<i>", "<b>", "</b>", "</i>"]
        free = ["{0}", "%(n)s", "-x", "http://a.b/c", "9:15", "Zorba McZorb zorba"]
        line = rng.choices(words, k=8) + free
        rng.shuffle(line)
        for group in ordered:
            places = sorted(rng.choices(range(len(line) + 1), k=len(group)))
            for place, span in reversed([*zip(places, group, strict=True)]):
                line.insert(place, span)
        text = loaded.decode(" ".join(["use", *line])).text
        assert [text.count(each) for each in free] == [1] * len(free), text
        assert (re.findall(r"%[\d.]*[sdf]", text), re.findall("</?[ib]>", text)) == ordered


def test_tags_and_unknown_marks_stay_with_their_words():
    source = Tokenizer("en").split("a <b>red car</b> and *it* 👍")
    found = [[0], [3], [1], [4], [2], [6], [8], [9], [5], [7]]  # as a search might leave them
    order = anchored([range(i, i + 1) for [i] in found], {1, 4, 6, 8, 9}, source)
    assert " ".join(source[found[k][0]] for k in order) == "a <b> car red </b> and * it * 👍"


def test_a_model_that_never_met_markup_keeps_it_around_the_words(weather_spanish):
    line = "There will be **snow** in the <a href='x'>north</a> tomorrow. 👍🏽"
    [text], _ = call("translate", weather_spanish, input=line)
    assert " **nieve** " in text and " <a href='x'>norte</a>" in text and text.endswith(". 👍🏽")


def test_a_lost_span_is_put_back_and_a_doubled_one_dropped():
    source = Tokenizer("en").split("%s has %d of {0}")
    assert spans.restored(["{0}", "x", "{0}", "%d"], source) == ["{0}", "x", "%s", "%d"]


def test_a_number_that_the_text_spells_out_is_translated():
    model = trained([("2 dogs", "zwei Hunde"), ("14 dogs", "14 Hunde"), ("dogs", "Hunde")])
    assert [model.decode(f"{n} dogs").text for n in (2, 15)] == ["zwei Hunde", "15 Hunde"]


def test_a_recogniser_s_numbers_still_reach_their_digits(tmp_path):
    model = trained([("It is 25 degrees.", "Es sind 25 Grad.")])
    arcs = "".join(f"(('{word}', 0, 1),)," for word in ["it", "is", "twenty", "five", "degrees"])
    (tmp_path / "said.plf").write_text(f"({arcs})")
    [lattice] = cascade.read_lattices(tmp_path / "said.plf")
    assert model.decode(lattice).text == "Es sind 25 Grad."


def test_capitals_follow_the_source_where_the_text_does():
    verbs = {"open": "открыть", "read": "прочитать", "save": "сохранить"}
    pairs = [(f"{a} file", f"{b} файл") for a, b in verbs.items()]
    model = trained(pairs + [(a.capitalize(), b.capitalize()) for a, b in pairs[:2]], "ru")
    assert model.decode("Save file").text == "Сохранить файл"
    assert model.decode("open file").text == "открыть файл"


def test_french_and_chinese_are_spaced_as_their_texts_are():
    french = trained([("Error: no file!", "Erreur : aucun fichier !"), ("no", "aucun")], "fr")
    assert french.decode("Error: %s!").text == "Erreur : %s !"
    pairs = [("Error: %s is empty", "错误：%s 为空"), ("the file is empty", "文件为空")]
    assert trained(pairs, "zh").decode("Error: a.txt is empty").text.startswith("错误：a.txt")
    back = trained([pair[::-1] for pair in pairs], "en", source_language="zh")
    assert [back.decode(zh).text for _, zh in pairs] == [en for en, _ in pairs]


def test_turkish_has_its_own_capitals():
    pairs = [("Light is good.", "Işık iyi."), ("Good light.", "İyi ışık."), ("light", "ışık")]
    assert [trained(pairs, "tr").decode(en).text for en, _ in pairs] == [tr for _, tr in pairs]
    back = trained([pair[::-1] for pair in pairs], "en")  # which is not told the source's language
    assert not back.decode("IŞIK İYİ.").unknown


def test_a_policy_of_one_s_own():
    model = trained(PAIRS)
    parts = cascade.Cascade(model.components, text=model.text, beam=model.beam)
    assert [parts.decode(source).text for source, _ in PAIRS] == [target for _, target in PAIRS]
    plain = cascade.TextPolicy(tokenized=False, languages=["fr"])
    learned = cascade.TextPolicy.learn(["Who? Me!"], {"fr": ["Qui ? Moi !"]})
    source = plain.tokens("You (%s)?")
    assert list(plain.symbols(source)) == ["you", "(", "⟦string⟧", ")", "?"]
    assert plain.sentence(["toi", "(", "%s", ")", "?"], "fr", source) == "Toi (%s)?"
    assert learned.sentence(["toi", "?"], "fr", learned.tokens("You?")) == "Toi ?"


def test_wrong_patterns_and_damaged_conventions_are_refused(tmp_path):
    for options, cause in ({}, "no regular expression"), ({"tokenized": True}, "--tokenized"):
        with pytest.raises(cascade.DataError, match=cause):
            trained(PAIRS, protect=["("], **options)
    trained(PAIRS).save(tmp_path / "m")
    saved = (path := tmp_path / "m" / "text.json").read_text()
    for damaged in saved[:-9], "[]", saved.replace('"units": {}', '"units": {"a": 0}'):
        path.write_text(damaged)
        with pytest.raises(cascade.DataError, match=r"text\.json is damaged"):
            cascade.load(tmp_path / "m")
