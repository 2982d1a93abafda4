"""The word searches are exact, are not harmed by a harmless component, and are never silent."""

import math
import random

import pynini
import pytest
from random_fsts import (
    WORDS,
    best_cost,
    composed,
    loops,
    make_fst,
    random_cascade,
    relation,
    sentence,
)

import cascade
from cascade import Cascade, Component
from cascade._engine.beam import Beam

UNK, EPS = "<unk>", "<eps>"
COPY = (0, 0, UNK, UNK, 0)
IDENTITIES = {
    "loop": make_fst([COPY], {0: 0}),
    "closure": make_fst(
        [(0, 1, EPS, EPS, 0), (1, 2, UNK, UNK, 0), (2, 1, EPS, EPS, 0)], {0: 0, 2: 0}
    ),
    "free cycle": make_fst([COPY, (0, 1, EPS, EPS, 0), (1, 0, EPS, EPS, 0)], {0: 0}),
    "twice": make_fst([COPY, (0, 0, UNK, UNK, 1)], {0: 0}),
}
LINES = "We expect hail.", "Snow in Zermatt tomorrow", "Today it is cold and windy in the north."


def distinct_best(fst, n):
    fst = pynini.project(fst, "output").rmepsilon()
    best = pynini.shortestpath(fst, nshortest=n, unique=True)
    return sorted(relation(best).values())


@pytest.mark.parametrize("failures", [False, True])
@pytest.mark.parametrize("size", [1, 2, 3])
def test_the_nbest_list_is_pyninis_with_insertion_loops(size, failures):
    cyclic = 0
    for seed in range(40):
        rng = random.Random(seed)
        components, plain = random_cascade(rng, size, failures=failures, epsilons=0.35)
        words = rng.choices(WORDS, k=rng.randint(1, 3))
        whole = composed([sentence(words), *plain])
        if not whole.num_states():
            continue
        cyclic += whole.properties(pynini.CYCLIC, True) == pynini.CYCLIC
        found = Cascade(components).decode(" ".join(words), nbest=8, beam=math.inf)
        assert [each.cost for each in found] == pytest.approx(distinct_best(whole, 8), abs=2e-3)
        assert len({each.text for each in found}) == len(found)
        for each in found:
            expected = best_cost([whole, sentence(each.text.split())])
            assert each.cost == pytest.approx(expected, abs=1e-3)
    assert cyclic > 10


@pytest.mark.parametrize("size", [1, 2, 3])
def test_the_lattice_is_pyninis_within_its_width_with_insertion_loops(size):
    cyclic = 0
    for seed in range(40):
        rng = random.Random(seed)
        components, plain = random_cascade(rng, size, failures=True, epsilons=0.35)
        words = rng.choices(WORDS, k=rng.randint(1, 3))
        whole = composed([sentence(words), *plain])
        if not whole.num_states():
            continue
        cyclic += whole.properties(pynini.CYCLIC, True) == pynini.CYCLIC
        lattice = Cascade(components).lattice(" ".join(words), beam=math.inf, width=3)
        expected = distinct_best(whole, 30)
        limit = expected[0] + 3 - 0.004  # between two of the costs that can occur
        found = [each.cost for each in lattice.nbest(30) if each.cost < limit]
        assert found == pytest.approx([each for each in expected if each < limit], abs=2e-3)
    assert cyclic > 10


@pytest.mark.parametrize("cost", [0, 0.01])
def test_a_loop_is_taken_as_often_as_the_list_needs(cost):
    model = Cascade([Component("edit", loops(("a", "a", 0), (EPS, "a", cost)))])
    found = model.decode("a", nbest=100, beam=math.inf)
    assert len({each.text for each in found}) == 100
    assert found[-1].cost == pytest.approx(99 * cost, abs=1e-3)
    assert len(model.lattice("a", beam=math.inf).nbest(10)) == 10


def test_an_insertion_loop_before_r_is_taken():
    insert = Component("insert", loops(("a", "a", 0), (EPS, "b", 1)))
    wanted = Component("wanted", sentence(["b", "b", "a"]))
    model = Cascade([insert, Component.reordering(), wanted])
    assert model.decode("a", beam=math.inf).features["insert"] == 2


@pytest.mark.parametrize("kind", IDENTITIES)
def test_an_identity_changes_no_result_of_a_random_cascade(kind):
    found = 0
    for seed in range(40):
        rng = random.Random(seed)
        components, plain = random_cascade(rng, 3, failures=True)
        if seed % 2:
            components.insert(1, Component.reordering())
        line = " ".join(rng.choices(WORDS, k=3))
        if best_cost([sentence(line.split()), *plain]) == math.inf:
            continue
        expected = Cascade(components).decode(line)
        found += 1
        components.insert(rng.randint(0, len(components)), Component("x", IDENTITIES[kind]))
        assert Cascade(components).decode(line).cost == pytest.approx(expected.cost, abs=1e-4)
    assert found > 20


@pytest.fixture(scope="module", params=["none", "window"])
def translator(request):
    data = cascade.demo_data()
    return cascade.train_phrase(
        data / "train.en", {"de": data / "train.de"}, reordering=request.param
    )


def with_one_more(model, fst):
    """In each place in turn."""
    component = Component("x", fst)
    yield from (model.insert(component, before=each.name) for each in model.components)
    yield model.insert(component, after=model.components[-1].name)


def results(model):
    lists = (model.decode(line, nbest=3) for line in LINES)
    return [(each.text, round(each.cost, 3), each.unknown) for found in lists for each in found]


@pytest.mark.parametrize("kind", IDENTITIES)
def test_an_identity_changes_no_translation_and_keeps_the_fast_search(translator, kind, caplog):
    expected = results(translator)
    for model in with_one_more(translator, IDENTITIES[kind]):
        assert results(model) == expected, model
        assert model._stages.search.sentences._fast
    assert not caplog.records


def test_names_change_nothing(translator):
    """Each component gets the name of another."""
    old = translator.components
    renamed = [Component(old[k - 1].name, each) for k, each in enumerate(old)]
    model = Cascade(renamed, text=translator.text, beam=translator.beam)
    assert results(model) == results(translator)
    roles = [each._stages.search.sentences._layout.roles() for each in (model, translator)]
    assert roles[0] == roles[1]
    assert len(roles[0]) == len(old) - 2 - ("distortion" in model.weights)  # the recaser waits


def test_a_costly_choice_after_the_recaser_still_chooses_the_words(translator):
    changed = 0
    for word in translator.decode(LINES[2]).text.rstrip(".").split()[1:]:
        ban = Component("ban", loops((UNK, UNK, 0), (word, word, 5)))
        model = translator.insert(ban, after="recaser")
        best = model.decode(LINES[2])
        assert best.cost == pytest.approx(model.decode(LINES[2], beam=50).cost, abs=1e-3)
        changed += word.lower() not in best.text.lower().rstrip(".").split()
    assert changed


def warnings_of(model, caplog):
    """From two searches of it, one of which has other weights."""
    caplog.clear()
    for each in model, model.with_weights({"word_penalty": -0.2}):
        each.decode(LINES[0])
    return [record.getMessage() for record in caplog.records]


def test_a_component_that_slows_the_search_is_named_once(translator, caplog):
    ring = make_fst(
        [(q, (q + 1) % 1500, UNK, UNK, 0) for q in range(1500)], dict.fromkeys(range(1500), 0)
    )
    [message] = warnings_of(translator.insert(Component("ring", ring), after="target_lm"), caplog)
    assert "slower: 'ring' has over 1000 states" in message


def test_a_search_that_is_taken_over_says_so_once(caplog):
    table = loops(*(("a", f"x{k}", k / 1000) for k in range(1000)))
    parts = {"trie": loops(("a", "a", 0)), "table": table, "last": sentence(["x999"], ["x999"])}
    model = Cascade([Component(name, fst) for name, fst in parts.items()], beam=Beam(5, 10))
    assert [model.decode("a").text for _ in range(2)] == ["x999"] * 2
    assert ["slower one took over" in each for each in caplog.messages].count(True) == 1


def test_a_language_model_of_the_wrong_language_is_named_once(translator, tmp_path, caplog):
    cascade.train_lm(cascade.demo_data() / "train.en", tmp_path / "en.arpa")
    english = Component.from_lm("english", tmp_path / "en.arpa", 0.1)
    [message] = warnings_of(translator.replace("target_lm", english), caplog)
    assert message.startswith("'english' knows hardly any of the symbols that")
    assert not warnings_of(translator.insert(english, before="segmentation"), caplog)


def test_a_rule_that_can_never_apply_is_named(translator, caplog):
    rule = loops((UNK, UNK, 0), ("Hagel", "Graupel", 0))
    early = translator.insert(Component("rule", rule), before="recaser")
    [message] = warnings_of(early, caplog)
    assert "'rule' knows hardly any" in message
    other = Component("other", loops((UNK, UNK, 0), ("Regen", "Niesel", 0)))
    late = translator.insert(other, after="recaser").insert(Component("rule", rule), after="other")
    assert not warnings_of(late, caplog)
    assert late.decode(LINES[0]).text == "Wir erwarten Graupel."
