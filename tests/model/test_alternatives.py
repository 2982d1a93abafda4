import math
import random

import pytest
from random_fsts import WORDS, composed, random_cascade, relation, sentence

import cascade
from cascade import Cascade, Segment


def test_nbest_is_the_head_of_pyninis_composition():
    found = 0
    for seed in range(300):
        rng = random.Random(seed)
        components, plain = random_cascade(rng, 2, acyclic=True, epsilons=0.4)
        words = rng.choices(WORDS, k=2)
        costs = {
            " ".join(out): c
            for (_, out), c in relation(composed([sentence(words), *plain])).items()
        }
        if costs:
            found += len(costs) > 3
            nbest = Cascade(components).decode(" ".join(words), nbest=3, beam=math.inf)
            assert [each.cost for each in nbest] == pytest.approx(sorted(costs.values())[:3])
            assert {each.text: each.cost for each in nbest} == pytest.approx(
                {each.text: costs[each.text] for each in nbest}
            )
            assert len({each.text for each in nbest}) == len(nbest)
    assert found > 10


@pytest.mark.parametrize(("folder", "beam"), [("weather", None), ("weather_spanish", 12)])
def test_nbest_and_the_lattice_agree_with_the_best_path(folder, beam, request):
    model, line = cascade.load(request.getfixturevalue(folder)), "Tomorrow it will be sunny in Oz."
    best, nbest = model.decode(line), model.decode(line, nbest=6, beam=beam)
    assert nbest[0] == best
    assert len({each.text.lower() for each in nbest}) == 6
    path = model.lattice(line, language="es").to_tuple_fst().nbest(1)[0]
    spanish = {name: cost for name, cost in best.features.items() if name[:3] not in ("de_", "fr_")}
    assert path.features == pytest.approx(spanish, abs=1e-4)
    assert list(path.output) == [word for each in best.segments for word in each.translations["es"]]


def test_segments_are_the_phrases():
    source, target = ["a b", "c"], {"xx": ["x y z", "w"]}
    links = {"xx": ["0-2 1-0 0-0 1-1", "0-0"]}
    model = cascade.train_phrase(
        source, target, alignments=links, tokenized=True, reordering="none"
    )
    assert model.decode("c a b q").segments == (
        Segment(start=0, source=("c",), translations={"xx": ("w",)}),
        Segment(start=1, source=("a", "b"), translations={"xx": ("x", "y", "z")}),
        Segment(start=3, source=("q",), translations={"xx": ("q",)}),
    )
