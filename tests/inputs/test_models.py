"""What other toolkits' models may hold, and what each gets."""

import math
import struct

import numpy as np
import pynini
import pytest
import pywrapfst
from model_files import ARPA, CHAIN, INI, TABLE
from random_fsts import loops, make_fst

import cascade
from cascade import Audio, Cascade, Component, DataError, Frames
from cascade._io.text import read_lines
from cascade._sources.lexicon import graph
from cascade._sources.lm import read_lm, sentence_costs
from cascade._tasks import demo
from cascade.semirings import TupleFst

LETTERS = ["<blk>", "|", *"abcdefghijklmnopqrstuvwxyzé"]


def spelled(text):
    return Frames(20 * np.eye(len(LETTERS))[[k for c in text for k in (LETTERS.index(c), 0)]])


@pytest.fixture
def write(tmp_path):
    def write(name, content):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return tmp_path / name

    return write


@pytest.fixture
def moses(write):
    def moses(ini=INI, table=TABLE, lm=ARPA):
        write("table", table), write("lm.arpa", lm)
        return cascade.import_moses(write("moses.ini", ini))

    return moses


@pytest.fixture(scope="module")
def speller():
    return cascade.train_ctc(LETTERS, text=["café"])


@pytest.fixture
def lm_readers(write, moses, speller):
    """Each takes an LM's file, and gives the cost of the sentence "café" under it."""
    [lattice] = cascade.read_lattices(write("in.plf", "((('café',0,1),),)"))
    said = spelled("café")

    def translator(lm):
        return moses(table="c ||| café ||| 1 1", lm=lm.read_bytes())

    def edited(lm):
        return cascade.edit(translator(write("old", ARPA)), target_lm={"target": lm})

    return [
        lambda lm: 2 * math.log(cascade.perplexity(lm, ["café"]).with_oovs),
        lambda lm: Cascade([Component.from_lm("lm", lm)]).decode("café").cost,
        lambda lm: lattice.rescored(lm).best().features["source_lm"],
        lambda lm: cascade.train_ctc(LETTERS, lm=lm).decode(said).features["source_lm"],
        lambda lm: cascade.edit(speller, lm=lm).decode(said).features["source_lm"],
        lambda lm: translator(lm).decode("c").features["target_lm"],
        lambda lm: edited(lm).decode("c").features["target_lm"],
    ]


ODD_ARPAS = {
    "comments": ("by a script\n" + ARPA.replace("-1\t", "# a comment\n-1\t") + "done\n", -2.25),
    "unsorted": (ARPA.replace("-1\t</s>\n", "").replace("125\n", "125\n-1\t</s>\n"), -2.25),
    "missing back-offs": (ARPA.replace("\t-0.5", "").replace("<s> café", "<s> </s>"), -1.75),
    "an empty order": (ARPA.replace("2=2", "2=2\nngram 3=0"), -2.25),
    "no <s>": (ARPA.replace("<s>", "start"), -1.75),
    "spaces": (ARPA.replace("\t", "  ").replace("=", " = "), -2.25),
    "upper-case marks": (ARPA.replace("<unk>", "<UNK>").replace("s>", "S>"), -2.25),
    "logs of zero": (ARPA.replace("-99", "-inf").replace("-2\t", "-3.40282E+38\t"), -2.25),
    "a repeated line": (ARPA.replace("1=4", "1=5").replace("-1\t</s>", "-1 </s>\n-1 </s>"), -2.25),
}


@pytest.mark.parametrize("oddity", ODD_ARPAS)
def test_an_odd_arpa_file_is_read_correctly(lm_readers, write, oddity):
    text, log10 = ODD_ARPAS[oddity]
    costs = [read(write("odd.arpa", text)) for read in lm_readers]
    assert costs == pytest.approx([-log10 * math.log(10)] * len(costs))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("\\data\\", "", "not a language model"),
        ("\\data\\", "mmap lm http://kheafield.com/code", "KenLM binary"),
        ("\\data\\", "iARPA\n\n\\data\\", "intermediate form.*compile-lm"),
        ("\\data\\", "qARPA 2 256 256\n\n\\data\\", "quantised by IRSTLM"),
        ("\\data\\", "blmt 2 4 2", "IRSTLM binary"),
        ("\\data\\", "\x11\0\0\0Darpa Trigram LM", "Sphinx DMP"),
        ("ngram 1=4\nngram 2=2", "", "line 4: expected 'ngram 1=COUNT'"),
        ("2=2", "2=-2", "line 3: expected 'ngram 2=COUNT'"),
        ("2=2", "2=3", "line 15: the header counts 3 2-grams but 2"),
        ("ngram 2=2", "", "line 11: .* nothing longer than 1-grams"),
        ("\\2-grams:", "\\3-grams:", r"line 11: expected \\2-grams:"),
        ("\\end\\", "", "cut short"),
        ("\\end\\", "\\end\\\n\\data\\", "second model"),
        ("-0.25", "nan", "line 9: 'nan'"),
        ("-0.125", "1e38", "line 9: '1e38'"),
        ("-0.25", "-0,25", "line 9: '-0,25'"),
        ("-0.25", "0.25", "line 9: '0.25' is positive"),
        ("<s> café", "<s>", "line 12: expected a log probability, a 2-gram"),
        ("<s> café", "<s> tea", "line 12: 'tea' is not among the 1-grams"),
        ("<s> café", "café </s>", "line 13: .* listed twice"),
        ("</s>", "stop", "no </s>"),
    ],
)
def test_a_wrong_arpa_file_is_refused_by_its_cause(lm_readers, write, old, new, message):
    for read in lm_readers:
        with pytest.raises(DataError, match=rf"\.arpa[,:] .*{message}"):
            read(write("wrong.arpa", ARPA.replace(old, new)))


def test_an_arpa_file_cut_anywhere_is_refused(write):
    data = ARPA.rstrip().encode()
    for size in range(len(data)):
        with pytest.raises(DataError):
            read_lm(write("cut.arpa", data[:size]))


def listed_ngrams(path):
    """Each n-gram's log probability and back-off."""
    lines = [line.strip() for line in read_lines(path)]
    ngrams, length = {}, 0
    for line in filter(None, lines[lines.index("\\data\\") : lines.index("\\end\\")]):
        if line.endswith("-grams:"):
            length += 1
        elif length:
            log10, *rest = line.replace("<UNK>", "<unk>").split()
            ngrams[tuple(rest[:length])] = float(log10), float([*rest, 0][length])
    return ngrams, length


def backed_off(ngrams, words):
    if words in ngrams:
        return ngrams[words][0]
    return ngrams.get(words[:-1], (0, 0))[1] + backed_off(ngrams, words[1:])


def test_every_shared_arpa_file_scores_as_it_says(shared):
    paths = sorted(shared.glob("formats/arpa-*/*.*"))
    assert len(paths) == 11
    for path in paths:
        ngrams, order = listed_ngrams(path)
        sentences = {tuple(w for w in each if not w.startswith("<")) for each in ngrams} - {()}
        sentences = sorted(sentences | {each[::-1] for each in sentences})
        expected = [
            -math.log(10)
            * sum(
                backed_off(ngrams, text[max(0, end - order) : end])
                for end in range(2, len(text) + 1)
            )
            for text in (("<s>", *each, "</s>") for each in sentences)
        ]
        assert sentence_costs(read_lm(path), sentences) == pytest.approx(expected, abs=1e-4), path
        found = Cascade([Component.from_lm("lm", path)]).decode_all(map(" ".join, sentences[::20]))
        assert [each.cost for each in found] == pytest.approx(expected[::20], abs=1e-4), path


def test_kaldi_s_other_graphs_are_not_silently_taken_for_hclg(shared, caplog):
    folder = shared / "formats/kaldi-yesno"
    for name in "HCLG.fst", "G.fst", "L_disambig.fst":
        caplog.clear()
        cascade.import_kaldi(folder / name, folder / "final.mdl", folder / "words.txt")
        assert ("check that it is the HCLG.fst" in caplog.text) == (name != "HCLG.fst")
    for name in "tree", "topo":
        with pytest.raises(DataError, match=f"{name}: no Kaldi transition model"):
            cascade.import_kaldi(folder / "HCLG.fst", folder / name, folder / "words.txt")


def test_an_upper_case_lm_is_matched_with_a_lower_case_lexicon(shared):
    model = cascade.train_asr(lm=shared / "an4/etc/an4.lm")
    said = dict(line.split(" ", 1) for line in (shared / "an4/text").read_text().splitlines())
    recordings = [Audio(path) for path in sorted((shared / "an4/wav").rglob("*.wav"))[::5]]
    heard = [each.text.lower() for each in model.decode_all(recordings)]
    assert cascade.score(heard, [[said[each.id] for each in recordings]], metric="wer").value < 30


def test_an_upper_case_lm_is_matched_or_counted_by_every_reader(write, moses, speller, caplog):
    lm, said = write("upper.arpa", ARPA.replace("café", "CAFÉ")), spelled("café")
    lexicon = ["Café c a f é", "café k"]
    for model in (
        cascade.train_ctc(LETTERS, lm=lm),
        cascade.train_ctc(LETTERS, lm=lm, lexicon=lexicon),
        cascade.edit(speller, lm=lm),
    ):
        best = model.decode(said)
        assert (best.text, round(best.features["acoustic"], 2)) == ("CAFÉ", 0)
    [lattice] = cascade.read_lattices(write("in.plf", "((('café',0,1),),)"))
    assert lattice.rescored(lm).best().features["source_lm"] == pytest.approx(2.25 * math.log(10))
    assert cascade.perplexity(lm, ["café"]).oovs == 1
    moses(table="c ||| café ||| 1 1", lm=lm.read_bytes())
    assert "lacks 1 of the table's 1 target words, such as café; check its" in caplog.text


def test_lm_words_missing_from_the_lexicon_get_one_summary(caplog):
    text, lexicon = ["go on", "stop it now"], ["go g o", "on o n"]
    assert cascade.train_ctc(LETTERS, text=text, lexicon=lexicon).decode(spelled("go")).text == "go"
    assert [each for each in caplog.messages if "lexicon" in each] == [
        "3 of 5 words (stop, it, now) are not in the lexicon, and will not be recognised"
    ]
    with pytest.raises(DataError, match=r"5 of 5 words .* give a --lexicon"):
        cascade.train_ctc(LETTERS, text=text, lexicon=["other o"])


def test_homophones_prefixes_and_silent_words_are_told_apart_by_the_lm():
    lexicon = [
        *("in IH N", "inn IH N", "the DH AH", "morn M AO R N", "morning M AO R N IH NG"),
        *("there DH EH R", "their DH EH R", "will W IH L", "be B IY", "bee B IY", "hail HH EY L"),
        *("hale HH EY L", "mountains M AW N T AH N Z", "hush SIL", "in_the IH N SIL DH AH"),
    ]
    said = "in the morning there will be hail in the mountains hush"
    text = [said] * 50 + ["inn their morn bee hale in_the"]
    model = cascade.train_asr(text=text, lexicon=lexicon, tokenized=True)
    audio = Audio(demo.DATA / "audio/02.flac")
    assert model.decode(audio).text == model.lattice(audio).best().text == said
    # An edit reads the entries back from L.
    assert cascade.edit(model, pronunciations=["snow S N OW"]).decode(audio).text == said


def test_a_determinisation_that_would_pass_its_budget_stops_with_a_diagnosis(monkeypatch):
    with pytest.raises(DataError, match="'b' cannot be told from the start of 'a'"):
        graph.prefix_graph({"a": [("x", "#1", "x")], "c": [("x",)], "b": [("x",)]}, ["", "x", "#1"])
    monkeypatch.setattr(graph, "_MOST_ARCS", 5)
    with pytest.raises(DataError, match=r"L could take \d+ arcs, over the budget of 5"):
        cascade.train_asr(text=["cat dog"], lexicon=["cat K AE T", "dog D AO G"])


def test_components_whose_symbol_tables_differ_are_matched_by_symbol():
    first = make_fst([(0, 0, "a", "é", 1)], {0: 0}, ["a"], ["x", "é"])
    second = make_fst([(0, 0, "e\u0301", "b", 2)], {0: 0}, ["e\u0301", "y", "z"], ["b"])
    greek = pynini.SymbolTable()
    for label, symbol in (0, "ε"), (-7, "minus"), (1, "b"), (2**40, "far"):
        greek.add_symbol(symbol, label)
    second.set_output_symbols(greek)
    best = Cascade([Component("first", first), Component("second", second)]).decode("a")
    assert (best.text, best.cost) == ("b", 3)
    both = TupleFst.from_pynini("first", first).compose(TupleFst.from_pynini("second", second))
    assert [(each.output, each.cost) for each in both.nbest(2)] == [((), 0), (("b",), 3)]


def test_components_with_no_symbol_in_common_are_both_named(write):
    first, second = loops(("a", "x", 0)), loops(("y", "b", 0))
    lm = Component.from_lm("second", write("lm", ARPA.replace("<unk>", "tea")))
    for each in Component("second", second), lm:
        with pytest.raises(DataError, match="'second' reads none of the symbols that 'first'"):
            Cascade([Component("first", first), each]).decode("a")
    with pytest.raises(DataError, match=r"'the right FST' reads none .* 'the left FST' writes"):
        TupleFst.from_pynini("first", first).compose(TupleFst.from_pynini("second", second))


@pytest.mark.parametrize(("label", "target"), [(1, 10**8), (1, -5), (-1, 0)])
def test_a_pynini_fst_with_an_index_out_of_range_is_refused(label, target):
    fst = loops(("a", "a", 0)).add_arc(0, pynini.Arc(label, label, 0, target))
    with pytest.raises(DataError, match="'mine' has an arc to a state that is not there, a neg"):
        Component("mine", fst)


def test_a_pynini_fst_with_symbols_in_a_code_page_is_refused(write):
    symbols = pynini.SymbolTable.read_text(write("symbols", "<eps> 0\né 1\n".encode("cp1252")))
    with pytest.raises(DataError, match="'mine' has an input symbol that is not UTF-8"):
        Component("mine", loops(("a", "a", 0)).set_input_symbols(symbols))


@pytest.mark.parametrize("kind", ["vector", "const", "tuple"])
def test_a_truncated_foreign_or_newer_fst_file_is_refused(write, kind):
    fst, model = loops(("1", "a", 0)), write("final.mdl", CHAIN)

    def read(data):
        path = write("it.fst", data)
        return (
            TupleFst.read(path) if kind == "tuple" else cascade.import_kaldi(path, model, ["a 1"])
        )

    if kind == "tuple":
        TupleFst.from_pynini("cost", fst).write(path := write("it.fst", ""))
        data, arcs = path.read_bytes(), b"tuple"
    else:
        data, arcs = pywrapfst.convert(fst, kind).write_to_string(), b"standard"
    read(data)
    version = data.index(arcs) + len(arcs)
    faults = {data[:size]: "" for size in range(len(data))} | {
        ARPA.encode(): "not a binary OpenFst file",
        pynini.arcmap(fst, map_type="to_log").write_to_string(): "arcs",
        data[:version] + struct.pack("<i", 3) + data[version + 4 :]: "version",
        data[:-4] + struct.pack("<i", 1): "a state that is not there",
    }
    for wrong, message in faults.items():
        with pytest.raises(DataError, match=rf"it\.fst.*{message}"):
            read(wrong)


@pytest.mark.parametrize(
    ("old", "new", "named"),
    [
        ("Distortion\n", "Distortion\nOpSequenceModel path=osm\n", "OpSequenceModel"),
        ("Distortion\n", "Distortion\nLexicalReordering type=hier-mslr-backward-fe\n", "type=hier"),
        ("Distortion\n", "Distortion\nLexicalReordering default-scores=1\n", "default-scores"),
        ("Memory", "Compact", "line 13: the feature PhraseDictionaryCompact"),
        ("KENLM", "RandLM", "line 14: the feature RandLM"),
        ("input-factor=0", "input-factor=0,1", "input-factor=0,1 of"),
        ("order=2", "oov-feature=1", "oov-feature=1 of KENLM"),
        ("order=2", "colour=red", "colour=red of KENLM"),
        ("LM0= 0.5", "LM0= 0.5\nTM_domain= 1", "TM_domain is a sparse feature"),
        ("0 T 0", "0 T 0\n1 T 1", r"\[mapping\] 0 T 0 1 T 1"),
        ("[mapping]", "[drop-unknown]\n1\n[mapping]", r"\[drop-unknown\]"),
        ("[mapping]", "[weight-file]\n0\n[mapping]", r"\[weight-file\]"),
        ("[mapping]", "[xml-input]\nexclusive\n[mapping]", r"\[xml-input\]"),
        ("[mapping]", "[search-algorithm]\n3\n[mapping]", r"\[search-algorithm\] 3"),
    ],
)
def test_a_moses_ini_with_a_feature_that_we_lack_is_refused_by_its_name(moses, old, new, named):
    with pytest.raises(DataError, match=rf"moses\.ini, .*{named}.* not supported"):
        moses(INI.replace(old, new))
