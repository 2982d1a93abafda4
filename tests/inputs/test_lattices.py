"""The lattices that users bring."""

import ast
import gzip
import math
import os
import random
import struct
import unicodedata
from functools import cache
from pathlib import Path

import pytest
from command_line import call
from pytest import approx
from random_lattices import all_paths, random_lattice

from cascade import DataError, Lattice, read_lattices, write_lattices
from cascade._io.kinds import kind_of
from cascade._io.text import read_lines
from cascade._model.lattice.reading import each_lattice

PLF = "((('a',-1,1),('b',-2,2),),(('*EPS*',-0.5,1),),)\n"
SLF = """VERSION=1.0
N=3 L=3
I=0 t=0
I=1 t=0.5
I=2 t=1
J=0 S=0 E=1 W=a a=-1 l=-2
J=1 S=1 E=2 W=b a=-3 l=-4
J=2 S=0 E=2 W=c a=-50 l=-60
"""
KALDI = "one \n0 1 a 2,1,5_5\n1 2 b 4,3,6\n2\n\n"


@pytest.fixture
def saved(tmp_path):
    def save(content, name="input"):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return tmp_path / name

    return save


@pytest.mark.parametrize(
    ("line", "setting", "cost"),
    [
        ("((('a', 0.5, 1),),)", None, math.log(2)),
        ("((('a', 0.5, 1),),)", False, -0.5),
        ("((('a', 1, 1),), (('*EPS*', 0, 1),))", None, 100),
        ("((('a', 3e-05, 1),),)", None, -3e-5),
        ("((('a', 2, 1),),)", True, -math.log(2)),
        ("((('a', -1, length=3, 1),),)", None, 1),
        ("((('a', 0.5),),)", None, math.log(2)),
        ("((('a', 1),),)", None, 0),
        ("((('a', -1e-999, 1), ('b', -1e999, 1)),)", False, 0),
        ('( ( ("a", -1, -2.5, 1) ) )', None, 3.5),
        ("((('a',-1,150),('b',0,1),)," + "()," * 149 + ")", None, 1),
    ],
)
def test_plf_with_log_scores_or_probabilities_is_read(saved, line, setting, cost):
    (lattice,) = read_lattices(saved(line), probabilities=setting)
    assert [(path.text, path.cost) for path in lattice.nbest(5)] == [("a", approx(cost))]


def test_plf_scores_of_no_certain_kind_are_refused(saved):
    with pytest.raises(DataError, match="--log-scores"):
        read_lattices(saved("((('a', 2, 1),),)"))


@pytest.mark.parametrize(
    ("good", "old", "new", "message"),
    [
        (PLF, "-2,2", "-2,3", "line 2: 'b' jumps by 3"),
        (PLF, "-2,2", "-2,0", "jumps by 0"),
        (PLF, "-2", "nan", "cost nan"),
        (PLF, "-2", "x", "not a number"),
        (PLF, "-2", "exit()", "not PLF"),
        (PLF, "-2,2", "-2,2.5", "not a whole number"),
        (PLF, "(('a'", "(((((('a'", "not PLF at column 4"),
        (PLF, ",)\n", "\n", "ends inside"),
        (PLF, "\n", "()\n", "not PLF"),
        (SLF, "S=0 E=2", "S=1 E=1", "cycle"),
        (SLF, "a=-3", "a=nan", "cost nan"),
        (SLF, "a=-3", "a=1,5", "line 15 has a=1,5"),
        (SLF, "L=3", "L=4", "3 links follow"),
        (SLF, "E=1", "E=7", "no I= line"),
        (SLF, "S=1 E=2", "S=0 E=2", "2 nodes could be the end"),
        (SLF, "N=3", "SUBLAT=x N=3", "sub-lattice"),
        (SLF, "N=3", "S=x\nN=3", "sub-lattice"),
        (SLF, "N=3", "dir=b N=3", "backwards"),
        (SLF, "N=3", "base=-1 N=3", "base"),
        (KALDI, "\n2\n", "\n2 0 c\n2\n", "cycle"),
        (KALDI, "4,3", "nan,3", "cost nan"),
        (KALDI, "\n2\n", "\n", "no path"),
        (KALDI, "4,3,6", "4;3", "line 8 has"),
        (KALDI, "one \n", "", "key"),
    ],
)
def test_nan_scores_a_cycle_or_bad_syntax_get_a_refusal_for_that_lattice(
    saved, good, old, new, message
):
    path = saved(good + good.replace(old, new) + good)
    assert [isinstance(each, Lattice) for each in each_lattice(path)] == [True, False, True]
    with pytest.raises(DataError, match=message) as caught:
        read_lattices(path)
    assert str(caught.value).startswith(str(path))


def test_slf_with_words_on_nodes_scales_and_a_base_is_read(saved):
    text = r"""# Words end at their nodes.
        UTTERANCE="an utterance" base=10 lmscale=4 acscale=2 wdpenalty=-1 tscale=0.01
        NODES=5 LINKS=4
        I=4 time=0 WORD=<s>
        I=3 time=10 W='caf\303\251'
        I=2 time=30 W=sil
        I=1 time=40 W='em
        I=0 time=70 W=!NULL
        J=0 START=1 END=0
        J=1 S=2 E=1 acoustic=-1 language=-2
        J=2 S=3 E=2 a=-3
        J=3 S=4 E=3 l=-4 r=-5
    """
    (lattice,) = read_lattices(saved(text))
    assert lattice.id == "an utterance"
    assert [(w.text, w.start, w.end) for w in lattice.words()] == [
        ("café", 0, 0.1),
        ("'em", 0.3, 0.4),
    ]
    assert lattice.best().cost == approx((2 * 4 + 4 * 6 + 5 + 3) * math.log(10) / 4)


def test_a_word_on_the_outermost_node_is_kept(saved):
    text = "N=2 L=1\nI=0 t=0.2 W=a\nI=1 t=0.5 W=b\nJ=0 S=0 E=1\n"
    for header, starts in ("", [0, 0.2]), ("base=1.0001\n", [0.2, 0.5]):
        words = read_lattices(saved(header + text))[0].words()
        assert ([w.text for w in words], [w.start for w in words]) == (["a", "b"], starts)


@pytest.mark.parametrize("binary", [None, "f", "d"])
def test_kaldi_text_and_binary_lattices_are_read_with_their_costs_apart(saved, binary):
    arcs = [(2, 0, 9, 1, 1.0, 10.0), (0, 3, 9, 0, 0.0, 20.0), (3, 1, 0, 2, 2.0, 0.0)]
    content = "key\n" + "".join("{} {} {} {} {},{}\n".format(*arc) for arc in arcs) + "1 0.5,0\n"
    if binary:
        content = b"key \xd6\xfd\xb2\x7e\6\0\0\0vector\x08\0\0\0lattice%d" % struct.calcsize(binary)
        content += struct.pack("<iiQqqq", 2, 0, 3, 2, 4, 0)
        for state in range(4):
            final = (0.5, 0) if state == 1 else (math.inf, math.inf)
            content += struct.pack(f"<2{binary}q", *final, state != 1)
            for source, target, *rest in arcs:
                content += struct.pack(f"<ii2{binary}i", *rest, target) * (source == state)
    path = saved(content)
    with pytest.raises(DataError, match="--words"):
        read_lattices(path)
    with pytest.raises(DataError, match="lacks word 2"):
        read_lattices(path, words=saved("a 1\n", "few"))
    (lattice,) = read_lattices(path, words=saved("a 1\nb 2\n", "all"), frame_shift=0.03)
    assert lattice.best().features == {"acoustic": 30, "source_lm": 3.5}
    assert [(word.text, word.start) for word in lattice.words()] == [("a", 0), ("b", 0.06)]


@pytest.mark.parametrize(
    "text",
    ["", "()\n", "((( hello )))\n", "Scores\n1 2 3\n4\n", "Prices\n1 2 3 4 5,6\n", "N=3 L=2\nso\n"],
)
def test_text_is_not_taken_for_lattices(saved, text):
    assert kind_of(saved(text)) == "text"


def test_formats_are_told_apart_without_reading_pipes(saved, tmp_path):
    for text, format in (PLF, "plf"), (SLF, "slf"), (KALDI, "kaldi"):
        assert kind_of(saved(gzip.compress(text.encode() * 9000))) == format
    with pytest.raises(DataError, match="are slf, not plf"):
        read_lattices(saved(SLF), "plf")
    assert kind_of(tmp_path) == "slf"
    saved(b"", "speech.wav")
    os.mkfifo(tmp_path / "pipe.plf")
    assert (kind_of(tmp_path), kind_of(tmp_path / "pipe.plf")) == ("audio", "plf")


def test_moses_probabilities_equal_their_logarithms(shared):
    logs, plain = (
        [each.best().cost for each in read_lattices(shared / "moses/es-en-lattice" / name)]
        for name in ("input.plf", "input.prob.plf")
    )
    assert plain == approx(logs, abs=1e-4)


def test_kaldi_s_best_paths_and_bytes(shared, tmp_path):
    folder = shared / "formats/kaldi-yesno"
    lattices = read_lattices(folder / "lat.1.gz")
    numbers = {"NO": "2", "YES": "3"}
    found = [[each.id, *map(numbers.get, each.best().words)] for each in lattices]
    assert found == [line.split() for line in (folder / "10.tra").read_text().splitlines()]
    write_lattices(lattices, tmp_path / "out", "kaldi-binary", words=folder / "words.txt")
    original = gzip.decompress((folder / "lat.1.gz").read_bytes())
    assert (tmp_path / "out").read_bytes()[:58] == original[:58]  # up to the properties
    again = read_lattices(tmp_path / "out", words=folder / "words.txt")
    assert [each.words() for each in again] == [each.words() for each in lattices]


def test_one_lattice_in_slf_and_in_kaldi_s_text(shared):
    folder = shared / "formats/lattice-theanolm"
    (slf,), (kaldi,) = read_lattices(folder / "lattice.slf"), read_lattices(folder / "lattice.lat")
    slf = slf.with_weights({"acoustic": 0.1, "word_count": 0})
    assert [(p.words, p.cost) for p in slf.nbest(99)] == [
        (p.words, p.cost) for p in kaldi.nbest(99)
    ]


def test_pocketsphinx_s_posteriors_come_back(shared):
    path = shared / "formats/pocketsphinx-reference/0880.slf"
    lines = path.read_text().splitlines()
    rows = [dict(f.split("=") for f in line.split()) for line in lines if line[:2] in ("I=", "J=")]
    nodes = {row["I"]: (row["W"], float(row["t"])) for row in rows if "I" in row}
    words = read_lattices(path)[0].with_weights({"acoustic": 1 / 20}).posteriors()
    for node in {node for node in nodes.values() if node[0] in ("was", "young", "an")}:
        expected = sum(float(row["p"]) for row in rows if nodes.get(row.get("S")) == node)
        found = sum(word.posterior for word in words if (word.text, word.start) == node)
        assert found == approx(expected, abs=0.01)


@pytest.mark.parametrize("format", ["plf", "slf", "kaldi", "kaldi-binary"])
def test_damaged_files_are_read_or_refused(saved, tmp_path, format):
    write_lattices([random_lattice(1), random_lattice(2)], tmp_path / "input", format)
    data, rng = (tmp_path / "input").read_bytes(), random.Random(0)
    refused = 0
    for _ in range(300):
        at = rng.randrange(len(data))
        damage = bytes([rng.choice(b"\0\xff\n -019(),='")])
        try:
            path = saved(data[:at] + damage + data[at + rng.choice([0, 1, 1, 9, 9999]) :])
            for lattice in read_lattices(path, format.removesuffix("-binary")):
                lattice.words()
        except DataError:
            refused += 1
    assert 50 < refused < 300


def test_plf_has_blank_lines_empty_arcs_and_escaped_quotes(saved):
    line = r"""((('it\'s',-1,1),),(('*EPS*',0,1),),(("\"a\\b\"",-1,1),),(('\*EPS*',0,1),))"""
    lattices = read_lattices(saved(f"\n()\n{line}\n( )"))
    assert [each.best().words for each in lattices] == [(), (), ("it's", '"a\\b"', "*EPS*"), ()]


def best_cost(nodes):
    """Of PLF with log scores, as Python reads it."""
    best = [0.0] * (len(nodes) + 1)
    for q in reversed(range(len(nodes))):
        best[q] = min((best[q + jump] - score for _, score, jump in nodes[q]), default=math.inf)
    return best[0]


def test_random_plf_is_read_as_python_reads_it(saved):
    """Some nodes lead nowhere, and some are never reached."""
    rng, words = random.Random(0), ["a", "é", "),", "(", "it's", "a b", '"', "\\"]

    def node(room):
        size = rng.choice([0, 1, 1, 2, 3])
        return tuple((rng.choice(words), -rng.random(), rng.randint(1, room)) for _ in range(size))

    lines = [tuple(node(room) for room in range(rng.randint(1, 6), 0, -1)) for _ in range(200)]
    lines = [nodes for nodes in lines if any(nodes)]
    for nodes, found in zip(lines, each_lattice(saved("\n".join(map(repr, lines)))), strict=True):
        paths = {len(nodes): [()]}
        for q in reversed(range(len(nodes))):
            paths[q] = [(word, *rest) for word, _, jump in nodes[q] for rest in paths[q + jump]]
        if paths[0]:
            assert sorted(path.words for path in all_paths(found)) == sorted(paths[0])
            assert found.best().cost == approx(best_cost(nodes), abs=1e-5)
        else:
            assert "no path" in str(found.error)


@pytest.mark.parametrize(
    ("header", "cost"), [("base=1", 0.25 - 0.5), ("base=0", 0.25 + math.log(2))]
)
def test_slf_bases_are_as_in_htk(saved, header, cost):
    text = f"{header} wdpenalty=-0.25\nN=2 L=1\nJ=0 S=0 E=1 W=a a=0.5\n"
    assert read_lattices(saved(text))[0].best().cost == approx(cost)


@pytest.mark.parametrize(
    ("good", "bad"),
    [
        (PLF, PLF.replace("-2", "nan")),
        (SLF, SLF.replace("S=0 E=2", "S=1 E=1")),
        (KALDI, KALDI[:-4] + "\n\n"),
    ],
)
def test_a_refused_lattice_keeps_its_line_in_translation(saved, weather_spanish, good, bad):
    lines, errors = call("translate", weather_spanish, saved(good + bad + good), status=1)
    assert lines[0] and lines == [lines[0], "", lines[0]]
    assert errors.count("error: ") == 1


def test_every_shared_file_is_told_for_what_it_is(shared):
    expected = {".npy": "scores", ".scp": "scores", ".ark": "scores", ".flac": "audio"}
    expected |= {".slf": "slf", ".lat": "kaldi", ".1.gz": "kaldi"}
    for path in filter(Path.is_file, (shared / "formats").rglob("*")):
        if not path.name.startswith(("ali", "conf_")):  # vectors, which nothing takes
            kind = next((expected[end] for end in expected if path.name.endswith(end)), "text")
            assert kind_of(path) == kind, path


def test_sphinx4_s_lattice_has_each_link_and_its_best_path(shared):
    path = shared / "formats/lattice-sphinx4/correct.slf"
    lines = [line for line in path.read_text().splitlines() if line[:2] in ("I=", "J=")]
    rows = [dict(field.split("=") for field in line.split()) for line in lines]
    links = [row for row in rows if "J" in row]

    @cache
    def best(node):
        costs = (
            best(row["E"]) - float(row["a"]) - float(row["l"]) for row in links if row["S"] == node
        )
        return min(costs, default=0)

    (start,) = {row["S"] for row in links} - {row["E"] for row in links}
    lattice = read_lattices(path)[0].with_weights({"acoustic": 1, "source_lm": 1})
    assert lattice.best().cost == approx(best(start) * math.log(1.0001), rel=1e-5)


def test_every_file_of_fisher_and_callhome_is_read(shared):
    corpus = shared / "fisher-callhome/corpus"
    sizes = {}
    for path in sorted(corpus.glob("*/*")):
        plain = path.read_bytes().decode().split("\n")[:-1]
        assert sizes.setdefault(path.name.partition(".")[0], len(plain)) == len(plain)
        assert kind_of(path) == ("plf" if path.parent.name == "plf" else "text")
        if path.parent.name != "plf":
            assert read_lines(path) == [
                unicodedata.normalize("NFC", each.rstrip("\r")) for each in plain
            ]
            continue
        for lattice, line in list(zip(read_lattices(path), plain, strict=True))[::40]:
            assert lattice.best().cost == approx(
                best_cost(ast.literal_eval(line or "()")), abs=1e-4
            )
    assert len(sizes) == 5
