"""Past a limit, or on a header's word, no reader of models takes much time or memory."""

import math
import struct

import capped
import pytest
import pywrapfst
from model_files import ARPA, CHAIN, INI, TABLE
from random_fsts import loops

import cascade
from cascade._sources.acoustic.sphinx.model import SphinxModel
from cascade.semirings import TupleFst

HUGE = 2**31 - 1

# One process tries many, since starting it takes longer than any refusal.
EACH = """
import os, sys, cascade
from cascade import *
from cascade.semirings import TupleFst
os.chdir(sys.argv[1])
sys.path.append(sys.argv[2])
for statement in sys.argv[3:]:
    try:
        exec(statement)
        print("accepted")
    except cascade.DataError as error:
        print(error)
"""


@pytest.fixture
def check(tmp_path, pytestconfig):
    def check(files, outcomes, **caps):
        for name, data in files.items():
            (tmp_path / name).parent.mkdir(exist_ok=True)
            (tmp_path / name).write_bytes(data.encode() if isinstance(data, str) else data)
        lines, _ = capped.python(EACH, tmp_path, pytestconfig.rootpath / "tests", *outcomes, **caps)
        for line, message in zip(lines, outcomes.values(), strict=True):
            assert message in line and len(line) < 400

    return check


def of_order(order):
    return ARPA.replace("2=2\n", "2=2\n" + "".join(f"ngram {n}=0\n" for n in range(3, order + 1)))


def test_the_highest_order_is_searched_exactly(tmp_path):
    sentence = " ".join(map(str, range(70)))
    cascade.train_lm([sentence], tmp_path / "lm", order=64, tokenized=True)
    expected = cascade.perplexity(tmp_path / "lm", [f"{sentence} 3"], tokenized=True)
    found = cascade.Cascade([cascade.Component.from_lm("lm", tmp_path / "lm")]).decode(
        f"{sentence} 3"
    )
    assert math.exp(found.cost / expected.tokens) == pytest.approx(expected.with_oovs, 1e-4)


def test_language_models(check):
    files = {
        "65": of_order(65),
        "counts": ARPA.replace("2=2", f"2={2**63}"),
        "line": b"x" * 3_000_000,
        "65.bin": b"Trie Language Model" + bytes([65]) + bytes(4 * 65),
        "counts.bin": b"Trie Language Model" + struct.pack("<BI", 1, 2**32 - 1) + bytes(99),
    }
    outcomes = {
        "perplexity('65', ['a'])": "65, line 66: the order is over 64",
        "perplexity('counts', ['a'])": f"the header counts {2**63} 2-grams but 2",
        "perplexity('line', ['a'])": "not a language model",
        "perplexity('65.bin', ['a'])": "its order is 65",
        "perplexity('counts.bin', ['a'])": "cut short",
        "train_lm(['a'], 'out', order=10**9)": "use 1 to 64",
        "train_ctc(['<blk>', 'a'], text=['a'], order=65)": "use 1 to 64",
    }
    check(files, outcomes)


def test_moses_models_and_dictionaries(check):
    files = {
        "lm.arpa": ARPA,
        "table": TABLE + "a " * 10**6 + "||| x ||| 1 1\n",
        "moses.ini": INI,
        "wide.ini": INI.replace("TM= ", "TM= " + "1 " * 10**5),
        "far.ini": INI.replace("limit]\n0", f"limit]\n{10**18 - 1}"),
        "long": "a" + " AH" * 10**5,
        "many": "".join(f"a {' '.join(f'{n:b}')}\n" for n in range(10**5)),
    }
    outcomes = {
        "import_moses('moses.ini')": "table, line 4: a phrase has over 1000 words",
        "import_moses('wide.ini')": "line 13: TM has 100002 weights; use at most 1000",
        "import_moses('far.ini')": "from 1 to 10000",
        "train_asr(text=['a'], lexicon='long')": "long, line 1: 'a' has over 1000 phones",
        "train_ctc(['<blk>', '0', '1'], text=['a'], lexicon='many')": "line 1001: 'a' has over",
        "train_ctc(['<blk>', 'a'], text=['a', 'aa', 'a' * 10**5], tokenized=True)": "accepted",
        "train_asr(text=['a'], lexicon=['a AH'], units=['AH ' * 10**5])": "line 1: over 1000",
        "train_asr(text=['ab'], lexicon=['a AH', 'b' * 9999 + ' B', 'b' + ' B' * 999])": "accepted",
        "words = [f'w{n}' for n in range(6000)]": "accepted",
        "train_asr(text=words, lexicon=[f'{w} AH' for w in words], tokenized=True)": "6,000 words",
        # Subsets of such entries once took minutes to determinise.
        "train_asr(text=words[:20], tokenized=True, "
        "lexicon=[f'{w} AH' + ' SIL AH' * 20 * n for n, w in enumerate(words[:20])])": "accepted",
    }
    check(files, outcomes)


def test_the_sizes_that_headers_claim(check, tmp_path):
    fst = loops(("1", "a", 0)).set_input_symbols(None).set_output_symbols(None)
    const, vector = (pywrapfst.convert(fst, kind).write_to_string() for kind in ("const", "vector"))
    sizes = const.index(b"standard") + 32
    transitions = "<Transition> 0 0.5 " * 20_000
    TupleFst.from_pynini("x", loops(*[("a", "a", 0)] * 10_000)).write(tmp_path / "narrow")
    files = {
        "const": const[:sizes] + struct.pack("<qq", HUGE, HUGE) + const[sizes + 16 :],
        "vector": vector[:-24] + struct.pack("<q", HUGE) + vector[-16:],
        "final.mdl": CHAIN,
        "binary.mdl": b"\0B<TransitionModel> <Topology> " + struct.pack("<bi", 4, HUGE),
        "square.mdl": CHAIN.replace("<Transition> 0 0.5", transitions).replace(
            "<Tuples> 2", "<Tuples> 20002" + " 1 0 0 1" * 20_000
        ),
    }
    english = SphinxModel.read()._folder.files
    means = english["means"].replace(b"chksum0", b"comment")
    at = means.index(b"endhdr\n") + 11
    mdef = "0.3\n1 n_base\n0 n_tri\n0 a\n{} n_tied_state\n0 b\n0 c\nSIL - - - filler 0{} N"
    for name, changed in {
        "means": {"means": means[:at] + struct.pack("<3i", HUGE, 3, HUGE) + means[at + 12 :]},
        "senones": {"mdef": mdef.format(10**9 - 1, " 0" * 3)},
        "states": {"mdef": mdef.format(1, " 0" * 10**4)},
    }.items():
        files |= {f"{name}/{file}": data for file, data in (english | changed).items()}
    outcomes = {
        "import_kaldi('const', 'final.mdl', ['a 1'])": "const: cut short",
        "import_kaldi('vector', 'final.mdl', ['a 1'])": "vector: cut short",
        "import_kaldi('vector', 'binary.mdl', ['a 1'])": "binary.mdl: cut short",
        "import_kaldi('vector', 'square.mdl', ['a 1'])": "square.mdl: cut short",
        "train_asr(text=['a'], acoustic='means')": "the sizes in the header disagree",
        "train_asr(text=['a'], acoustic='senones')": "but the model has (3, 128, 999999999)",
        "train_asr(text=['a'], acoustic='states')": "HMMs of 10000 states; use at most 32",
        "TupleFst.read('narrow', weights={f'f{n}': 1 for n in range(10**5)})": "100,000 features",
    }
    check(files, outcomes)


def test_the_tuple_semiring_s_algorithms(check):
    outcomes = {
        "from engine.tuples.random_fsts import build; x = {'x': 1}": "accepted",
        # Two cycles that read the same at different costs.
        "build([(0, 1, 1, 1, [0]), (0, 2, 1, 1, [0]), (1, 1, 1, 1, [1]), (2, 2, 1, 1, [2])], "
        "{1: [0], 2: [0]}, x).determinize(max_arcs=10**5)": "drift apart",
        # The same with few states and members, but many arcs behind each.
        "build([(0, 1, 1, 1, [0]), (0, 2, 1, 1, [0]), (2, 2, 1, 1, [2])] + "
        "[(1, 1, 1, 1, [1])] + [(1, 3 + n, 2, 2, [0]) for n in range(3000)], "
        "{n: [0] for n in range(1, 3003)}, x).determinize(max_arcs=20_000)": "passed its budget",
        # Each state has one arc in the end, but reaches all later ones by epsilons.
        "build([(n, n + 1, 0, 0, [0]) for n in range(9000)] + [(0, n, 1, 1, [0]) for n in "
        "range(9000)], {9000: [0]}, x).rmepsilon(max_arcs=10**4)": "epsilon removal passed its",
        "build([(0, 0, 1, 1, [1])], {0: [0]}, x).nbest(10**9)": "ask for fewer",
    }
    check({}, outcomes)
