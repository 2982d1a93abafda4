"""Other toolkits' files are text like any other."""

import bz2
import gzip
import math
import re
import unicodedata

import numpy as np
import pytest
from command_line import call
from model_files import ARPA, CHAIN, INI
from random_fsts import loops, make_fst

import cascade
from cascade import Cascade, Component, Frames
from cascade._io.files import read_bytes
from cascade._sources.acoustic.sphinx.definition import read_definition
from cascade._sources.acoustic.sphinx.settings import read_settings

REORDERING = "LexicalReordering name=R type=msd-bidirectional-fe path=reordering\n[weight]\n"
MDEF = """\
0.3
2 n_base
0 n_tri
4 n_state_map
2 n_tied_state
2 n_tied_ci_state
1 n_tied_tmat
SIL - - - filler 0 0 N
é - - - n/a 0 1 N
"""
FILES = {
    "lm.arpa": ARPA,
    "moses.ini": "# café\n" + INI.replace("[weight]\n", REORDERING + "R= 1 0 0 0 0 0\n"),
    "table": "thé noir ||| café ||| 0.5 0.5\nthé ||| x y ||| 1 1\n",
    "reordering": "thé noir ||| café ||| 0.25 1 1 1 1 1\nthé ||| x y ||| 1 1 1 1 1 1\n",
    "tokens.txt": "<blk> 0\nk 1\né 2\n",
    "tokens.list": "<blk>\nk\né\n",
    "vocab.json": '{\n"<blk>": 0,\n"k": 1,\n"é": 2\n}\n',
    "lexicon": "café k é\nthé é\n",
    "final.mdl": CHAIN,
    "words.txt": "<eps> 0\ncafé 1\n",
    "feat.params": "# für\n-nfilt 25\n-lifter 22\n",
    "mdef": MDEF,
    "in.plf": "((('café',0,1),),)\n",
    "text": "café\n",
}
LM_COST = 2.25 * math.log(10)
SAID = Frames(20 * np.eye(3)[[1, 0, 2]])

FORMS = {
    "plain": str.encode,
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "CRLF": lambda text: text.replace("\n", "\r\n").encode(),
    "CR": lambda text: text.replace("\n", "\r").encode(),
    "no final newline": lambda text: text.rstrip().encode(),
    "gzip": lambda text: gzip.compress(text.encode()),
    "bzip2": lambda text: bz2.compress(text.encode()),
    "NFD": lambda text: unicodedata.normalize("NFD", text).encode(),
    "tabs": lambda text: text.replace(" ", "\t").encode(),
    "no-break spaces": lambda text: text.replace(" ", "\xa0").replace("\t", "\xa0").encode(),
    "a carriage return inside a line": lambda text: text.replace(" ", "\r ").encode(),
    "U+2028 inside a line": lambda text: text.replace(" ", "\u2028").encode(),
    "empty lines": lambda text: (text + "\n\n").encode(),
}


@pytest.fixture
def saved(tmp_path, monkeypatch):
    def saved(form, files=FILES):
        for name, text in files.items():
            (tmp_path / name).write_bytes(form(text))

    monkeypatch.chdir(tmp_path)
    hclg = make_fst([(0, 1, "2", "x", 1), (1, 1, "1", "<eps>", 0)], {1: 0}, ["1", "2"], ["x"])
    hclg.set_output_symbols(None).write("HCLG.fst")
    return saved


def check_moses(model):
    best = model.decode("thé noir")
    assert best.text == "café"
    costs = [best.features[name] for name in ("table_1", "previous_monotone", "target_lm")]
    assert costs == pytest.approx([math.log(2), math.log(4), LM_COST])


def check_ctc(model):
    best = model.decode(SAID)
    assert (best.text, best.features["source_lm"]) == ("café", pytest.approx(LM_COST))


def check_kaldi(model):
    best = model.decode(Frames(np.zeros((3, 4))))
    assert (best.text, best.cost) == ("café", 1)


def check_sphinx(folder):
    mdef, settings = folder / "mdef", folder / "feat.params"
    assert read_definition(read_bytes(mdef), mdef).phones == ("SIL", "é")
    assert read_settings(read_bytes(settings), settings).lifter == 22


@pytest.mark.parametrize("form", FORMS)
def test_however_the_files_are_saved_they_give_the_same_result(saved, tmp_path, form):
    saved(FORMS[form])
    check_moses(cascade.import_moses("moses.ini"))
    for tokens in "tokens.txt", "tokens.list", "vocab.json":
        check_ctc(cascade.train_ctc(tokens, lexicon="lexicon", lm="lm.arpa"))
    check_kaldi(cascade.import_kaldi("HCLG.fst", "final.mdl", "words.txt"))
    check_sphinx(tmp_path)


CTC = "train ctc --tokens tokens.txt --lexicon lexicon --lm lm.arpa -o model"


@pytest.mark.parametrize(
    ("command", "legacy", "check"),
    [
        *((CTC, name, check_ctc) for name in ("tokens.txt", "lexicon", "lm.arpa")),
        *(
            ("import moses moses.ini -o model", name, check_moses)
            for name in ("moses.ini", "table", "reordering", "lm.arpa")
        ),
        ("import kaldi HCLG.fst final.mdl words.txt -o model", "words.txt", check_kaldi),
        ("edit old --pronunciations lexicon --lm lm.arpa -o model", "lexicon", check_ctc),
        ("edit old --lm lm.arpa -o model", "lm.arpa", check_ctc),
        ("perplexity lm.arpa text", "lm.arpa", "13.3"),
        ("perplexity lm.arpa text", "text", "13.3"),
        ("lattice in.plf --rescore lm.arpa --to nbest", "lm.arpa", "5.18"),
    ],
)
def test_a_legacy_code_page_is_refused_or_named_by_encoding(saved, command, legacy, check):
    """The option serves a command whose other files are UTF-8."""
    saved(str.encode)
    cascade.train_ctc("tokens.txt", lexicon="lexicon", text=["café"]).save("old")
    saved(lambda text: text.encode("cp1252"), {legacy: FILES[legacy]})
    assert re.search(rf"{legacy}, line \d+: .*--encoding", call(*command.split(), status=1)[1])
    printed = "".join(call(*command.split(), "--encoding", "cp1252")[0])
    if isinstance(check, str):
        assert check in printed
    else:
        check(cascade.load("model"))


@pytest.mark.parametrize(
    "command",
    [
        "train asr --lm lm.arpa",
        "train asr --text text --units",
        "train joint --source text --target de=text",
        "train dictation --source text --target de=text",
    ],
)
def test_each_recogniser_takes_a_lexicon_in_a_code_page(saved, command):
    saved(str.encode)
    saved(lambda text: text.encode("cp1252"), {"lexicon": "café K AE F EY\n"})
    command += " --lexicon lexicon -o model"
    assert re.search("lexicon, line 1: .*--encoding", call(*command.split(), status=1)[1])
    call(*command.split(), "--encoding", "cp1252")
    read = cascade.load("model")["lexicon"].fst
    assert {read.input_symbols().find(a.ilabel) for q in read.states() for a in read.arcs(q)} >= {
        "K_B",
        "AE_I",
        "F_I",
        "EY_E",
    }


def test_sphinx_s_files_in_a_code_page_need_no_option(saved, tmp_path):
    saved(lambda text: text.encode("cp1252"))
    check_sphinx(tmp_path)


@pytest.mark.parametrize(
    "word", ["|", "a|b", "[x]", "(", "\\", "<s>", "</s>", "<eps>", "<phi>", "<unk>", "#0", "&amp;"]
)
def test_special_words_come_through_unharmed(saved, word):
    files = {name: FILES[name] for name in ("table", "reordering", "lexicon", "words.txt")}
    saved(str.encode)
    saved(lambda text: text.replace("café", word).replace("noir", word).encode(), files)
    cascade.train_lm([word], "lm.arpa", tokenized=True)
    assert cascade.perplexity("lm.arpa", [word], tokenized=True).oovs == 0
    assert Cascade([Component.from_lm("lm", "lm.arpa")]).decode(word).text == word
    best = cascade.import_moses("moses.ini").decode(f"thé {word}")
    assert (best.text, best.features["unknown_words"]) == (word, 0)
    assert (
        cascade.train_ctc("tokens.txt", lexicon="lexicon", lm="lm.arpa").decode(SAID).text == word
    )
    kaldi = cascade.import_kaldi("HCLG.fst", "final.mdl", "words.txt")
    is_kaldi_s_own = word in ("[x]", "<s>", "</s>", "<eps>", "#0")  # noise, and marks of its G
    assert kaldi.decode(Frames(np.zeros((3, 4)))).text == ("" if is_kaldi_s_own else word)
    if word not in ("<eps>", "<phi>"):  # these mean something in an FST
        assert Cascade([Component("mine", loops((word, word, 0)))]).decode(word).text == word
