import json
import random
import subprocess

import pytest
from command_line import call
from output_parsers import svg_texts
from random_fsts import loops, random_pair

import cascade
from cascade import CascadeError, Component, DataError

AUDIO = cascade.demo_data() / "audio" / "02.flac"

pytestmark = pytest.mark.usefixtures("graphviz")


def parsed(dot):
    """The caption, each node, and each line of each edge, as Graphviz draws them."""
    done = subprocess.run(["dot", "-Tjson"], input=dot.encode(), capture_output=True, check=True)
    assert not done.stderr
    graph = json.loads(done.stdout)

    def lines(item):
        return [each["text"] for each in item.get("_ldraw_", []) if each["op"] == "T"]

    nodes = graph["objects"]
    edges = [
        (nodes[edge["tail"]]["name"], nodes[edge["head"]]["name"], line, "color" in edge)
        for edge in graph.get("edges", [])
        for line in lines(edge)
    ]
    return lines(graph), {each["name"]: (lines(each), each["shape"]) for each in nodes}, edges


def drawn(subject, **options):
    return parsed(cascade.draw(subject, format="dot", **options))


def pynini_arcs(fst):
    def name(table, label):
        return {"<eps>": "ε", "<phi>": "φ"}.get(table.find(label), table.find(label))

    for state in fst.states():
        for arc in fst.arcs(state):
            read, written = (
                name(fst.input_symbols(), arc.ilabel),
                name(fst.output_symbols(), arc.olabel),
            )
            label = read if read in (written, "φ") else f"{read} : {written}"
            cost = f" / {round(float(arc.weight), 2):g}" if float(arc.weight) else ""
            yield str(state), str(arc.nextstate), label + cost


@pytest.mark.parametrize("seed", range(4))
def test_a_small_component_is_drawn_whole(seed):
    fst, _ = random_pair(random.Random(seed), failures=True)
    _, nodes, edges = drawn(Component("random", fst), max_arcs=60)
    assert sorted(each[:3] for each in edges) == sorted(pynini_arcs(fst))
    finals = {str(state) for state in fst.states() if float(fst.final(state)) < 1e9}
    assert {name for name, (_, shape) in nodes.items() if shape == "doublecircle"} == finals


@pytest.mark.parametrize("options", [{}, {"state": 0}, {"words": "heavy rain"}, {"max_arcs": 1}])
def test_a_part_has_true_arcs_and_counts_those_left_out(weather_asr, options):
    component = cascade.load(weather_asr)["source_lm"]
    caption, nodes, edges = drawn(component, **options)
    fst = component.fst
    assert 0 < len(edges) <= options.get("max_arcs", 50)
    assert {each[:3] for each in edges} <= set(pynini_arcs(fst))
    assert (
        f"{component.num_arcs:,} arcs" in caption[0] and f"showing {len(edges)} arc" in caption[1]
    )
    for name, (lines, _) in nodes.items():
        left_out = sum(int(each) for each in lines[1:] if each[0] == "+")
        assert left_out + sum(each[0] == name for each in edges) == fst.num_arcs(int(name))
    if "words" in options:
        assert {each[2].split()[0] for each in edges} == {"heavy", "rain", "φ"}


def test_words_are_found_however_their_accents_are_written():
    component = Component("words", loops(("café", "café", 0), ("tea", "tea", 0)))
    assert [each[2] for each in drawn(component, words="cafe\u0301")[2]] == ["café"]


def test_a_word_of_the_lexicon_is_shown_with_its_phones(weather_asr):
    _, _, edges = drawn(cascade.load(weather_asr)["lexicon"], words=["Snow"])
    assert sorted(each[2].split()[0] for each in edges) == ["N_I", "OW_E", "S_B"]


@pytest.mark.parametrize("most", [1, 12, 1000])
def test_a_lattice_shows_whole_paths_and_marks_the_best(weather_spanish, most):
    model = cascade.load(weather_spanish)
    lattice = model.lattice("We expect heavy rain today.", width=1.5)
    _, nodes, edges = drawn(lattice, max_arcs=most)
    best = sorted((each for each in edges if each[2:] and each[3]), key=lambda each: int(each[0]))
    red = [each[2].split()[0] for each in best if not each[2].startswith("ε")]
    assert tuple(red) == lattice.best().words
    total = sum(map(lattice.to_pynini().num_arcs, lattice.to_pynini().states()))
    assert len(edges) == total if most > total else len(edges) < total
    last = max(nodes, key=int)
    assert {e[0] for e in edges} | {last} == {e[1] for e in edges} | {"0"} == set(nodes)


def test_a_best_path_pairs_phrases_and_has_the_times_of_speech(weather, weather_spanish):
    model = cascade.load(weather_spanish)
    found = model.decode("We expect hail.")
    caption, _, edges = drawn(found)
    assert caption[:2] == ["We expect hail.", f"es: {found.text}"]
    pairs = [(each.source, each.translations["es"]) for each in found.segments]
    assert [each[2] for each in edges] == [" ".join(side) for pair in pairs for side in pair]

    _, nodes, edges = drawn(cascade.load(weather), input=cascade.Audio(AUDIO))
    [start] = [each[0] for each in edges if each[2] == "hail"]
    assert [each[2] for each in edges if each[0] == start][:3] == ["hail", "granizo", "Hagel"]
    assert float(nodes[start][0][0].removesuffix(" s")) == pytest.approx(1.42, abs=0.05)


def test_a_model_is_shown_as_its_components(weather_asr, weather_spanish):
    model = cascade.load(weather_asr) @ cascade.load(weather_spanish)
    _, nodes, _ = drawn(model)
    assert [lines[0] for lines, _ in nodes.values()] == [
        e.name for e in (*model.recognizer, *model)
    ]


def test_faults_are_named(weather_asr, tmp_path, monkeypatch):
    model = cascade.load(weather_asr)
    for subject, options, cause in [
        (model["lexicon"], {"words": "zork"}, "no arc of 'lexicon' has 'zork'"),
        (model["lexicon"], {"state": 10**6}, "no state"),
        (model["lexicon"], {"max_arcs": 0}, "max-arcs"),
        (model["lexicon"], {"path": tmp_path / "l.png"}, ".svg or .dot"),
        (model, {"words": "rain"}, "name one"),
        ("lexicon", {}, "cannot draw a str"),
    ]:
        with pytest.raises(DataError, match=cause):
            cascade.draw(subject, **options)
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(CascadeError, match="install graphviz"):
        cascade.draw(model, tmp_path / "model.svg")
    assert not any(tmp_path.iterdir())
    assert cascade.draw(model, tmp_path / "model.dot") == (tmp_path / "model.dot").read_text()


def test_the_command(weather_asr, tmp_path):
    call("draw", weather_asr, "lexicon", "--words", "hail", "-o", tmp_path / "l.svg")
    assert any(each.endswith(": hail") for each in svg_texts((tmp_path / "l.svg").read_bytes()))
    (plf := tmp_path / "in.plf").write_text("((('a',0,1),),)\n((('b',-2,1),('c',-1,1),),)\n")
    lines, _ = call("draw", plf, "--id", 2, "--to", "dot", "-o", "-")
    assert {each[2:] for each in parsed("\n".join(lines))[2]} == {
        ("b / 2 (0.27)", False),
        ("c / 1 (0.73)", True),
    }
    assert "is an input too" in call("draw", plf, "--to", "dot", "-o", plf, status=1)[1]
    assert "no id '3'" in call("draw", plf, "--id", 3, status=1)[1]
