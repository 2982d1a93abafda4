import gzip
import math
import random
import shutil
from itertools import pairwise

import pynini
import pytest
from command_line import call
from model_files import INI, TABLE

import cascade
from cascade._sources.phrase.moses_table import MOSES_ORIENTATIONS

UNIGRAMS = {"<s>": (-99, -0.3), "</s>": (-1, 0), "x": (-0.6, -0.2), "y": (-0.9, -0.1), "b": (-2, 0)}
BIGRAMS = {("<s>", "y"): -0.1, ("x", "y"): -0.2, ("y", "y"): -1.9, ("y", "</s>"): -0.3}
UNKNOWN = {"<unk>": (-2.5, 0)}


def arpa(unigrams, bigrams):
    lines = ["\\data\\", f"ngram 1={len(unigrams)}"]
    lines += [f"ngram 2={len(bigrams)}"] * bool(bigrams) + ["", "\\1-grams:"]
    lines += [f"{p}\t{word}" + f"\t{b}" * bool(bigrams) for word, (p, b) in unigrams.items()]
    if bigrams:
        lines += ["", "\\2-grams:", *(f"{p}\t{a} {b}" for (a, b), p in bigrams.items())]
    return "\n".join([*lines, "", "\\end\\", ""])


def lm_score(words, unigrams, bigrams):
    """Of every word but the first, which may be None."""
    known = [word if word in unigrams or word is None else "<unk>" for word in words]
    total = 0
    for before, word in pairwise(known):
        backoff = unigrams.get(before, (0, 0))[1] if bigrams else 0
        total += bigrams.get((before, word), backoff + unigrams.get(word, [-100])[0])
    return total * math.log(10)


@pytest.fixture
def ini(tmp_path):
    (tmp_path / "table").write_text(TABLE, encoding="utf-8")
    (tmp_path / "lm.arpa").write_text(arpa(UNIGRAMS | UNKNOWN, BIGRAMS))
    (tmp_path / "moses.ini").write_text(INI)
    return tmp_path / "moses.ini"


def derivations(words, options):
    if not words:
        yield [], 0
    for end in range(1, len(words) + 1):
        copy = [([words[0]], -100 + 0.2 + 0.7)] if end == 1 else []
        for phrase, score in options.get(tuple(words[:end]), copy):
            for rest, more in derivations(words[end:], options):
                yield phrase + rest, score + more


@pytest.mark.parametrize("seed", range(30))
def test_totals_equal_brute_force(seed, ini):
    rng = random.Random(seed)
    limit, longest = rng.choice([0, 1, 2]), rng.choice([2, 20])
    first = UNIGRAMS | rng.choice([{}, UNKNOWN]), rng.choice([{}, BIGRAMS])
    second = {"</s>": (-1, 0), "z": (-0.2, 0), "b": (-0.5, 0), "<unk>": (-1.5, 0)}, {}

    def lms(words):
        return 0.5 * lm_score(words, *first) + 0.25 * lm_score(words, *second)

    lines, options = [], {}
    for _ in range(25):
        source = rng.choices("abcd", k=rng.randint(1, 3))
        target = rng.choices(["x", "y", "z", "x_y"], k=rng.randint(0, 3))
        p, q = rng.random(), rng.choice([0, 1, 2.5])
        lines.append(f"{' '.join(source)} ||| {' '.join(target)} ||| {p} {q}\n")
        score = 0.3 * math.log(p) + 0.1 * (math.log(q) if q else -100) + 0.2 + 0.7 * len(target)
        if len(source) <= longest:
            options.setdefault(tuple(source), []).append((target, score))
    for each in options.values():
        each.sort(key=lambda option: -option[1] - lms([None, *option[0]]))
        del each[limit or len(each) :]

    ini.with_name("table").write_text("".join(lines))
    ini.with_name("lm.arpa").write_text(arpa(*first))
    ini.with_name("second").write_text(arpa(*second))
    more = f"[max-phrase-length]\n{longest}\n[feature]\nKENLM path=second\n[weight]\nKENLM0= .25\n"
    ini.write_text(INI.replace("limit=0", f"limit={limit}") + more)
    model = cascade.import_moses(ini)
    for _ in range(8):
        words = rng.choices("aabbccdde", k=rng.randint(1, 5))
        totals = (s + lms(["<s>", *each, "</s>"]) for each, s in derivations(words, options))
        found = model.decode(" ".join(words), beam=math.inf)
        assert found.cost == pytest.approx(-max(totals), abs=1e-3)


@pytest.mark.parametrize(
    ("kind", "order"), [("SRILM", 1), ("IRSTLM", 2), ("SRILM", 5), ("KENLM", 1)]
)
def test_only_kenlm_ignores_the_order(kind, order, ini):
    ini.with_name("table").write_text("a ||| x y y ||| 1\n")
    table, lm = "PhraseDictionaryMemory name=T path=table", f"{kind} name=G path=lm.arpa"
    ini.write_text(f"[feature]\n{table}\n{lm} order={order}\n[weight]\nT= 1\nG= 1\n")
    bigrams = {} if (kind, order) == ("SRILM", 1) else BIGRAMS
    expected = lm_score(["<s>", "x", "y", "y", "</s>"], UNIGRAMS, bigrams)
    assert cascade.import_moses(ini).decode("a").cost == pytest.approx(-expected, abs=1e-4)


OLD_INI = """
[mapping]\n0 T 0
[ttable-file]\n0 0 0 2 table
[lmodel-file]\n0 0 2 lm.arpa\n8 0 2 lm.arpa
[ttable-limit]\n1\n0
[distortion-file]\n0-0 wbe-msd-bidirectional-fe-allff 6 turns
[weight-d]\n0.3\n1\n2\n3\n4\n5\n6
[weight-l]\n0.5\n0.25
[weight-t]\n0.2\n0.1
[weight-w]\n-1
[distortion-limit]\n4
"""
NEW_INI = """
[distortion-limit]\n4
[feature]
PhraseDictionaryMemory name=T path=table table-limit=1
KENLM name=A path=lm.arpa\nKENLM name=B path=lm.arpa
LexicalReordering name=O type=msd-bidirectional-fe path=turns
Distortion name=D\nWordPenalty name=W\nUnknownWordPenalty
[weight]\nT= 0.2 0.1\nA= 0.5\nB= 0.25\nO= 1 2 3 4 5 6\nD= 0.3\nW= -1
"""


def test_the_older_form_gives_the_same_model(ini):
    pairs = "a ||| x", "a ||| y", "b ||| y"
    ini.with_name("table").write_text("".join(f"{each} ||| 0.5 2.718\n" for each in pairs))
    ini.with_name("turns").write_text("".join(f"{each} ||| .1 .6 .3 .2 .7 .1\n" for each in pairs))
    found = []
    for text in NEW_INI, OLD_INI, OLD_INI.replace("0 0 0 2", "0 0 2"):
        ini.write_text(text)
        model = cascade.import_moses(ini)
        found.append((model.weights, model.decode("a b c", nbest=9)))
    assert found[0] == found[1] == found[2]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("0 0 0 2", "1 0 0 2", "line 5: a table of type 1"),
        ("0 0 0 2", "0 0 0 3", "line 5: this needs 3"),
        ("0 0 0 2", "0 1 0 2", "input-factor=1"),
        ("0 0 2 lm", "5 0 2 lm", "model of type 5"),
        ("0 0 2 lm", "0 2 lm", "expected 4 fields"),
        ("0.25", "0.25 1", "1 more weights"),
        ("0.25", "x", "not all numbers"),
        ("[weight-w]", "[generation-file]", "generation-file"),
    ],
)
def test_what_the_older_form_has_beyond_that_is_refused(old, new, message, ini):
    ini.with_name("turns").touch()
    ini.write_text(OLD_INI.replace(old, new))
    with pytest.raises(cascade.DataError, match=message):
        cascade.import_moses(ini)


def test_totals_and_features_equal_moses(shared, tmp_path):
    folder = shared / "moses/en-de"
    sentences = (folder / "input.en").read_text(encoding="utf-8").splitlines()[:40]
    phrases = {
        " ".join(words[i:j]).encode()
        for words in map(str.split, sentences)
        for j in range(len(words) + 1)
        for i in range(j)
    }
    lines = gzip.decompress((folder / "phrase-table.gz").read_bytes()).splitlines(keepends=True)
    needed = (line for line in lines if line[: line.index(b" |||")] in phrases)
    (tmp_path / "phrase-table.gz").write_bytes(b"".join(needed))
    for name in "moses.ini", "lm3.arpa.gz":
        shutil.copy(folder / name, tmp_path)
    model = cascade.import_moses(tmp_path / "moses.ini", language="de")

    best = {}
    for line in (folder / "nbest10.txt").read_text(encoding="utf-8").splitlines():
        number, *fields = line.split("|||")
        best.setdefault(int(number), fields)
    names = ["target_lm", "word_penalty", "phrase_penalty", *model["phrase_table"].weights][:7]
    for number, found in enumerate(model.decode_all(sentences, beam=5)):
        _, features, total = best[number]
        assert -found.cost == pytest.approx(float(total), abs=1e-3)
        values = [float(each) for each in features.split() if not each.endswith("=")]
        assert [-found.features[name] for name in names] == pytest.approx(values, abs=1e-3)


def test_totals_with_reordering_are_at_least_moses(shared):
    folder = shared / "moses/en-fr-reordering"
    model = cascade.import_moses(folder / "moses.ini")
    source = shared / "multi30k/data/task1/tok/test_2016_flickr.lc.norm.tok.en"
    sentences = source.read_text(encoding="utf-8").splitlines()[:100]
    lines = (folder / "best1.txt").read_text(encoding="utf-8").splitlines()
    names = [*MOSES_ORIENTATIONS, "distortion", "target_lm", "word_penalty", "phrase_penalty"]
    gains = []
    for found, line in zip(model.decode_all(sentences), lines, strict=False):
        _, _, features, total = line.split("|||")
        gains.append(-found.cost - float(total))
        if abs(gains[-1]) < 1e-4:
            values = [float(each) for each in features.split() if not each.endswith("=")]
            assert [-found.features[n] for n in names] == pytest.approx(values[:10], abs=1e-3)
    assert sum(gain > -1e-3 for gain in gains) >= 98
    assert sum(abs(gain) < 1e-4 for gain in gains) > 50


@pytest.mark.parametrize("name", ["input.plf", "input.prob.plf"])
def test_totals_on_lattices_equal_moses(shared, name):
    folder = shared / "moses/es-en-lattice"
    model = cascade.import_moses(folder / "moses.ini")
    lines = (folder / "best1.txt").read_text(encoding="utf-8").splitlines()
    found = model.decode_all(cascade.read_lattices(folder / name), beam=5)
    assert [-each.cost for each in found] == pytest.approx(
        [float(line.split("|||")[-1]) for line in lines], abs=1e-3
    )


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("limit]\n0", "limit]\nsix", r"line 6: \[distortion-limit\] is 'six'"),
        ("order=2", "path=table", "line 14: path= is given twice"),
        ("LM0= 0.5", "LM0= 1e308", "the weights '1e308'"),
        ("path=table", "path=my table", "'table' is not KEY=VALUE"),
        ("path=table", "path=absent", "line 13: there is no file .*absent"),
        ("path=table", "", "TM has no file"),
        ("limit=0", "limit=-1", "table-limit is '-1'"),
        ("name=LM0", "name=TM", "a second feature is called TM"),
        ("TM= 0.3 0.1", "TM= 0.3", "TM needs 2 weights but has 1"),
        ("LM0= 0.5", "LM0= 0,5", "line 16: the weights '0,5'"),
        ("LM0= 0.5", "LM0= nan", "the weights 'nan'"),
        ("LM0= 0.5", "LM0 0.5", "not a weight"),
        ("LM0= 0.5", "", "LM0 has no weights"),
        ("LM0= 0.5", "LM0= 0.5\nLM0= 1", "LM0 has weights already"),
        ("LM0= 0.5", "LM0= 0.5\nLM1= 1", "no feature LM1"),
        ("[feature]", "[features]", "lacks .feature."),
        ("# A", "A", "line 1: expected a heading"),
    ],
)
def test_an_ini_is_refused_by_its_fault(ini, old, new, message):
    ini.write_text(INI.replace(old, new))
    with pytest.raises(cascade.CascadeError, match=message):
        cascade.import_moses(ini)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("a ||| x", "not a phrase pair"),
        ("a ||| x ||| 1", "1 scores, but num-features is 2"),
        ("a ||| x ||| 1 -2.3", "'-2.3' is no probability"),
        ("a ||| x ||| 1 0,5", "'0,5' is no probability"),
        ("a ||| x ||| 1 inf", "'inf' is no probability"),
    ],
)
def test_a_table_is_refused_by_its_line(ini, line, message):
    ini.with_name("table").write_text(f"{TABLE}\n{line}\n", encoding="utf-8")
    with pytest.raises(cascade.DataError, match=f"table, line 5: {message}"):
        cascade.import_moses(ini)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("order=2", "oov-feature=false filterable=true tuneable-components=1"),
        ("[mapping]", "[drop-unknown]\nfalse\n[stack]\n[inputtype]\n[mapping]"),
        ("[mapping]", "[n-best-list]\nnbest.txt\n10\n[factor-delimiter]\n~\n[mapping]"),
    ],
)
def test_what_changes_no_score_in_moses_is_passed_over(ini, old, new):
    expected = cascade.import_moses(ini).decode("c a b a")
    ini.write_text(INI.replace(old, new))
    more = " ||| x ||| 1 1\nd ||| x ||| +1 1 ||| 0-0 ||| 1 1 1 ||| unweighted 1 ||| {{Tree x}}\n"
    ini.with_name("table").write_text(TABLE + more, encoding="utf-8")
    assert cascade.import_moses(ini).decode("c a b a") == expected


def test_any_negative_distortion_limit_is_none(ini):
    ini.write_text(INI.replace("limit]\n0", "limit]\n-5"))
    assert cascade.import_moses(ini)["reordering"]._limits.distance is None


def test_a_feature_that_moses_would_not_tune_gets_a_note(ini, caplog):
    caplog.set_level("INFO")
    ini.write_text(INI.replace("order=2", "tuneable=false"))
    cascade.import_moses(ini)
    assert "line 14: to keep LM0 from tuning, use `tune --freeze`" in caplog.text


def test_a_table_survives_import_and_export_from_the_shell(ini, tmp_path):
    ini.write_text(INI + "[threads]\n200\n")
    _, notes = call("import", "moses", ini, "-o", tmp_path / "model")
    assert "[threads]" in notes
    expected = cascade.load(tmp_path / "model").decode("c a b b")
    assert expected.text == "é y z b"
    assert expected.features["unknown_words"] == 100
    ini.with_name("table").unlink()
    call("export", "phrase-table", tmp_path / "model", "-o", tmp_path / "table.gz")
    assert gzip.decompress((tmp_path / "table.gz").read_bytes()).count(b"\n") == 3
    found = cascade.import_moses(ini).decode("c a b b")
    assert found.features == pytest.approx(expected.features, abs=0.02)


def test_bars_are_written_as_moses_escapes_them(tmp_path, caplog):
    model = cascade.train_phrase(["|||"], {"x": ["a|b"]}, alignments={"x": ["0-0"]}, tokenized=True)
    cascade.write_phrase_table(model, tmp_path / "table")
    assert (tmp_path / "table").read_text() == "&#124;&#124;&#124; ||| a&#124;b ||| 1 1 1 1\n"
    assert "Moses reserves |" in caplog.text


def test_only_a_table_can_be_written(ini, tmp_path):
    model = cascade.import_moses(ini)
    fst = model["phrase_table"].fst
    fst.add_arc(0, pynini.Arc(1, 1, 0, fst.add_state()))
    replaced = model.replace("phrase_table", cascade.Component("phrase_table", fst))
    with pytest.raises(cascade.DataError, match="one state"):
        cascade.write_phrase_table(replaced, tmp_path / "out")
    with pytest.raises(cascade.DataError, match="no component 'phrase_table'"):
        cascade.write_phrase_table(model.remove("phrase_table"), tmp_path / "out")


def test_a_model_needs_no_language_model_and_no_usable_entry(ini):
    ini.with_name("table").write_text("a b ||| x ||| 1 1\n")
    lines = [line for line in INI.replace("limit=0", "limit=1").splitlines() if "LM0" not in line]
    ini.write_text("\n".join([*lines, "[max-phrase-length]", "1"]))
    assert cascade.import_moses(ini).decode("a b").text == "a b"


@pytest.mark.parametrize(
    ("settings", "size"),
    [
        ("", 60),
        ("[stack]\n1\n", 2),
        ("[stack]\n0\n", 60),
        ("[cube-pruning-pop-limit]\n90\n", 60),
        ("[search-algorithm]\n1\n[cube-pruning-pop-limit]\n90\n[stack]\n1\n", 8),
    ],
)
def test_the_beam_follows_the_file_s_own_search(ini, settings, size):
    ini.write_text(INI + settings)
    assert cascade.import_moses(ini).word_beam.size == size
