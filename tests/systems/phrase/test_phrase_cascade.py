from itertools import pairwise
from pathlib import Path

import pynini
import pytest
from command_line import run

import cascade

DEMO = Path(cascade.__file__).parent / "_tasks/demo/data"
FIVE = ["segmentation", "phrase_table", "target_segmentation", "word_penalty", "target_lm"]


PLAIN = {"reordering": "none", "classes": 0}


def word_for_word(source, target, **options):
    links = [" ".join(f"{i}-{i}" for i in range(len(line.split()))) for line in source]
    return cascade.train_phrase(
        source, {"de": target}, alignments={"de": links}, tokenized=True, **options
    )


@pytest.fixture(scope="module")
def small():
    return word_for_word(["a red car", "a car"], ["ein rotes auto", "das auto"], **PLAIN)


def outputs(fst, symbols):
    table, line = fst.input_symbols(), pynini.Fst()
    line.add_states(len(symbols) + 1)
    line.set_start(0)
    line.set_final(len(symbols))
    for state, label in enumerate(table.find(each.replace("_", "\xa0")) for each in symbols):
        line.add_arc(state, pynini.Arc(label, label, 0, state + 1))
    found = (line @ fst).paths(output_token_type=fst.output_symbols()).ostrings()
    return {each.replace("\xa0", "_") for each in found}


def test_each_fst_does_its_own_job_in_pynini(small):
    assert [each.name for each in small] == FIVE
    m, t, n, p, _ = (each.fst for each in small)
    assert outputs(m, ["a", "red", "car"]) == {"a red car", "a_red car", "a red_car", "a_red_car"}
    assert outputs(t, ["a", "red_car"]) == {"ein rotes_auto", "das rotes_auto"}
    assert outputs(n, ["ein_rotes_auto", "das"]) == {"ein rotes auto das"}
    assert outputs(p, ["ein", "auto"]) == {"ein auto"}
    assert m.properties(pynini.NO_I_EPSILONS, True) == pynini.NO_I_EPSILONS
    assert n.num_states() == 4  # the start, and the suffixes `auto`, `rotes` and `rotes auto`


def test_neighbours_before_g_have_the_same_symbols(small):
    for left, right in pairwise(each.fst for each in small.components[:-1]):
        assert list(left.output_symbols()) == list(right.input_symbols())


def test_an_unknown_word_is_copied_and_counted(small):
    found = small.decode("a red car zoom a car zoom")
    assert found.text == "ein rotes auto zoom das auto zoom"
    assert found.unknown == ("zoom", "zoom")
    assert found.features["unknown_words"] == 200
    assert found.features["word_penalty"] == 7


def test_an_unknown_word_is_never_taken_for_a_phrase(small):
    assert small.decode("a_car das_auto").text == "a_car das_auto"


def test_odd_words_come_through_known_or_not(small):
    odd = ["|", "|||", "[x]", "\\", "<s>", "</s>", "<eps>", "<unk>", "\\<unk>", "<phi>", "#0", "_"]
    line = " ".join(odd)
    assert small.decode(f"a car {line}").text == f"das auto {line}"
    model = word_for_word([line, "a b", "a_b"], [" ".join(odd[::-1]), "x_y z", "x"])
    for word, translation in zip(odd, odd[::-1], strict=True):
        assert model.decode(word).text == translation
    assert model.decode(f"a b a_b {line}").text == f"x_y z x {' '.join(odd[::-1])}"


@pytest.mark.parametrize(("expansion", "expected"), [(True, "eis"), (False, "cream")])
def test_a_word_seen_only_inside_phrases(expansion, expected):
    model = cascade.train_phrase(
        ["ice cream"],
        {"de": ["eis"]},
        alignments={"de": ["0-0 1-0"]},
        tokenized=True,
        expansion=expansion,
    )
    assert model.decode("ice cream").text == "eis"
    assert model.decode("cream").text == expected


def test_prose_gets_its_case_from_context():
    pairs = {
        "They like the food.": "Sie mögen das Essen.",
        "They eat.": "Sie essen.",
        "Today they eat.": "Heute essen sie.",
        "The food, today.": "Das Essen, heute.",
    }
    model = cascade.train_phrase(list(pairs) * 3, {"de": list(pairs.values()) * 3})
    assert model.components[-1].name == "recaser"
    for source, target in pairs.items():
        assert model.decode(source.upper()).text == target
    assert model.decode("They like the food, McZorb.").text == "Sie mögen das Essen, McZorb."


def test_training_from_the_shell_gives_the_same_files_for_any_jobs(tmp_path):
    arguments = "--source", DEMO / "train.en", "--target", f"de={DEMO / 'train.de'}"
    run("train", "phrase", *arguments, "-j", 2, "-o", tmp_path / "shell")
    cascade.train_phrase(DEMO / "train.en", {"de": DEMO / "train.de"}).save(tmp_path / "python")
    for file in (tmp_path / "python").iterdir():
        assert file.read_bytes() == (tmp_path / "shell" / file.name).read_bytes()
    lines, _ = run("translate", tmp_path / "shell", DEMO / "test.en")
    assert cascade.score(lines, [DEMO / "test.de"]).value > 80


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"targets": {"de": ["x"], "fr": ["y"]}}, "one target, not 2"),
        ({"targets": ["x"]}, "give each target as a language"),
        ({"reordering": "swap"}, "reordering 'swap' is unknown"),
        ({"phrase_smoothing": "add-one"}, "'add-one' is unknown"),
        ({"max_phrase_length": 0}, "from 1 to"),
        ({"alignments": {"de": [""]}}, "no phrase pair"),
    ],
)
def test_bad_settings_are_refused(options, message):
    with pytest.raises(cascade.DataError, match=message):
        cascade.train_phrase(["a"], **{"targets": {"de": ["x"]}, "tokenized": True} | options)
