import math
import pickle
import random
import subprocess
import sys
from contextlib import suppress

import numpy as np
import pynini
import pytest

from cascade import Cascade, Component, DataError, graphs, load, train_phrase
from cascade._engine.fst import packed
from cascade._engine.fst.graph import Graph
from cascade._engine.fst.packed import PackedGraph, Stored, table_names, write_packed

WORDS = ["a", "b", "é", "猫", "", "<unk>", "£", *(f"w{n}" for n in range(200))]
COLUMNS = [
    lambda rng: 0,
    lambda rng: -1,
    lambda rng: rng.choice([0, 100]),
    lambda rng: rng.randint(-5000, 5000) / 256,
    lambda rng: rng.random(),
    lambda rng: rng.choice([0.5, 1e9]),
]


def random_graph(rng):
    def symbols():
        phrases = ("\xa0".join(rng.choices(WORDS, k=rng.randint(1, 4))) for _ in range(150))
        return list(dict.fromkeys(["<eps>", "a", *phrases]))

    inputs, outputs, states, arcs = symbols(), symbols(), rng.randint(1, 9), rng.randint(0, 300)
    columns = rng.sample(COLUMNS, rng.randint(0, len(COLUMNS)))
    rows = np.array([[each(rng) for each in columns or COLUMNS[4:5]] for _ in range(arcs + states)])
    rows = rows.astype(float)
    rows[arcs + 1 :: 2] = math.inf
    rows = rows if columns else rows[:, 0]
    return Graph.build(
        sources=rng.choices(range(states), k=arcs),
        targets=rng.choices(range(states), k=arcs),
        ilabels=rng.choices(range(1, len(inputs)), k=arcs),
        olabels=rng.choices(range(len(outputs)), k=arcs),
        weights=rows[:arcs],
        finals=rows[arcs:],
        input_symbols=inputs,
        output_symbols=outputs,
    )


def reopened(graph, path):
    path.parent.mkdir(exist_ok=True)
    write_packed(graph, path)
    tables = [path.with_name(each) for each in table_names(path.read_bytes(), path)]
    return PackedGraph([Stored.at(each) for each in (path, *tables)], str(path))


@pytest.mark.parametrize("seed", range(30))
def test_packing_changes_no_byte_and_no_feature(seed, tmp_path):
    graph = random_graph(random.Random(seed))
    once = reopened(graph, tmp_path / "a.graph")
    for same in once, reopened(once, tmp_path / "b" / "b.graph"), pickle.loads(pickle.dumps(once)):
        assert same.data == graph.data
        assert np.array_equal(same.feature_matrix(), graph.feature_matrix())


def test_a_packed_table_is_searched_beside_plain_neighbours(tmp_path):
    m, t, n = graphs.phrase_table([("a b", "x y", 0.5, 1), ("a", "z", 0.3, 1), ("b", "w", 1, 1)])
    mapped = t._with(graph=reopened(t._graph, tmp_path / "t.graph"))
    found, expected = (Cascade([m, each, n]).decode("a b c", nbest=5) for each in (mapped, t))
    assert len(found) == 2
    assert found == expected


def test_tables_are_there_once_and_large_files_are_shared(tmp_path, monkeypatch):
    monkeypatch.setattr(packed, "LARGE", 0)
    loop = Graph.loop(["<eps>", "a", "b"])
    first = reopened(loop, tmp_path / "one" / "a.graph")
    write_packed(loop, tmp_path / "one" / "b.graph")
    assert len(list((tmp_path / "one").iterdir())) == 3
    reopened(first, tmp_path / "two" / "a.graph")
    assert (tmp_path / "two" / "a.graph").samefile(tmp_path / "one" / "a.graph")
    (tmp_path / "one" / "a.graph").unlink()
    (tmp_path / "one" / "a.graph").write_text("another model's")
    assert reopened(first, tmp_path / "three" / "a.graph").data == loop.data


@pytest.mark.parametrize("part", range(3))
def test_a_damaged_file_is_refused_or_harmless(part, tmp_path):
    rng = random.Random(3)
    graph = reopened(random_graph(rng), tmp_path / "a.graph")
    files, weights = list(graph.files), {f"f{n}": 1 for n in range(graph.features.shape[1])}
    data = bytes(files[part].data)
    for size in range(0, len(data), 7):
        files[part] = Stored(data[:size])
        with pytest.raises(DataError, match="cut"):
            _ = PackedGraph(files, "cut.graph").native
    for _ in range(500):
        damaged = bytearray(data)
        damaged[rng.randrange(len(data))] = rng.choice([0, 1, 127, 128, 255])
        files[part] = Stored(bytes(damaged))
        with suppress(DataError):
            component = Component._of("it", PackedGraph(files, "it"), weights)
            assert component.fst.num_states() == component.num_states
            Cascade([component]).decode("a a")


def test_a_packed_model_is_smaller_and_the_same(tmp_path, monkeypatch):
    rng = random.Random(0)
    source = [" ".join(rng.choices(WORDS[7:], k=6)) for _ in range(200)]
    model = train_phrase(source, {"x": [line.upper() for line in source]}, tokenized=True)
    model.save(tmp_path / "plain")
    monkeypatch.setattr(packed, "LARGE", 0)
    model.save(tmp_path / "packed")
    sizes = [sum(f.stat().st_size for f in (tmp_path / n).iterdir()) for n in ("plain", "packed")]
    assert sizes[1] < 0.6 * sizes[0]
    opened = load(tmp_path / "packed")
    assert opened.decode(source[0], nbest=5) == model.decode(source[0], nbest=5)

    opened.with_weights({"target_lm": 1}).save(tmp_path / "tuned")
    copied = [f.name for f in (tmp_path / "tuned").iterdir() if f.stat().st_nlink == 1]
    assert copied == ["cascade.yaml"]
    model.remove("word_classes").remove("class_lm").save(tmp_path / "packed")
    assert not (tmp_path / "packed" / "class_lm.graph").exists()
    assert load(tmp_path / "tuned").decode(source[1]).text == source[1].upper()

    arguments = ["export", "fst", str(tmp_path / "tuned"), "segmentation", "-o", tmp_path / "m.fst"]
    subprocess.run([sys.executable, "-m", "cascade", *arguments], check=True)
    assert pynini.equal(pynini.Fst.read(tmp_path / "m.fst"), model["segmentation"].fst)
