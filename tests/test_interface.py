"""What holds for every public name."""

import inspect
import pickle
import typing
from dataclasses import is_dataclass
from pathlib import Path

import pytest

import cascade
from cascade import DataError, graphs
from tools.reference import members, parameters, reference

MEMBERS = dict(members())


def test_the_type_hints_can_be_read():
    for value in MEMBERS.values():
        typing.get_type_hints(getattr(value, "fget", value))
        if inspect.isclass(value):
            typing.get_type_hints(value.__init__)
    assert typing.get_type_hints(cascade.Cascade.lattice)["return"] is cascade.Lattice


def test_every_argument_is_documented():
    for path, value in MEMBERS.items():
        assert (text := inspect.getdoc(value)), path
        for each in () if is_dataclass(value) else parameters(value):
            assert f"{each.name}:" in text, f"{path}: {each.name}"


def test_functions_pickle():
    for function in cascade.load, graphs.language_model:
        assert pickle.loads(pickle.dumps(function)) is function


def required(value):
    own = parameters(value)
    return [each for each in own if each.default is each.empty and each.kind < each.VAR_POSITIONAL]


CALLED = [
    path
    for path, value in MEMBERS.items()
    if path.count(".") == 1 + path.startswith(("cascade.graphs.", "cascade.semirings."))
    and required(value)
    and not is_dataclass(value)
]


@pytest.mark.parametrize("wrong", [object(), 2.5, [object()], {(): object()}], ids=type)
@pytest.mark.parametrize("path", CALLED)
def test_a_wrong_type_gets_our_error(path, wrong, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(cascade.CascadeError):
        result = MEMBERS[path](*[wrong] * len(required(MEMBERS[path])))
        if isinstance(result, cascade.Frames):  # which is read when it is decoded
            result._matrix()
        assert inspect.isgenerator(result)
        next(result)  # a generator has done nothing yet


def test_the_error_names_the_argument():
    with pytest.raises(DataError, match=r"train_phrase: targets is \['a'\]; give Mapping|in {"):
        cascade.train_phrase(["a"], ["a"])
    with pytest.raises(DataError, match="train_lm: output is 7; give str or PathLike"):
        cascade.train_lm(["a"], 7)
    with pytest.raises(TypeError, match="missing"):
        cascade.load()


def test_the_reference_is_that_of_the_docstrings():
    """Make it again with `python -m tools.reference > docs/python.md`."""
    assert (Path(__file__).parents[1] / "docs/python.md").read_text("utf-8") == reference()
