"""Turns the raw error that an argument of a wrong type causes into one that names it."""

import inspect
from collections.abc import Callable, Iterable, Mapping
from dataclasses import is_dataclass
from functools import wraps
from numbers import Integral, Real
from types import NoneType, UnionType
from typing import Any, Literal, Union, get_args, get_origin, get_type_hints

from cascade._io.errors import CascadeError, DataError

_NUMBERS = {int: Integral, float: Real}


def guard(namespace: dict[str, Any]) -> None:
    """For the functions, and the classes' methods, in a public module's `__all__`.

    Arguments are looked at only once a call has failed, so whatever works goes on working.
    """
    for name in namespace["__all__"]:
        if inspect.isfunction(value := namespace[name]):
            namespace[name] = _guarded(value)
            namespace[name].__module__ = namespace["__name__"]  # where pickle finds it
            continue
        is_record = is_dataclass(value) and not hasattr(value, "__post_init__")  # it checks nothing
        for key, member in list(vars(value).items()):
            if (key == "__init__" and not is_record) or not key.startswith("_"):
                if inspect.isfunction(member):
                    setattr(value, key, _guarded(member))
                elif isinstance(member, classmethod):
                    setattr(value, key, classmethod(_guarded(member.__func__)))


def _guarded(function: Callable[..., Any]) -> Callable[..., Any]:
    @wraps(function)
    def guarded(*arguments: Any, **keywords: Any) -> Any:
        try:
            return function(*arguments, **keywords)
        except (TypeError, AttributeError, ValueError, LookupError) as error:
            if not isinstance(error, CascadeError):
                _blame(function, arguments, keywords)
            raise

    return guarded


def _blame(function: Callable[..., Any], arguments: Any, keywords: Any) -> None:
    signature, hints = inspect.signature(function), get_type_hints(function)
    try:
        given = signature.bind(*arguments, **keywords).arguments
    except TypeError:
        return
    for name, value in given.items():
        is_several = signature.parameters[name].kind is inspect.Parameter.VAR_POSITIONAL
        hint = hints.get(name, Any)
        for each in value if is_several else [value]:
            if not _fits(each, hint):
                raise DataError(
                    f"{function.__qualname__.removesuffix('.__init__')}: {name} is {each!r:.60}; "
                    f"give {_described(hint)}"
                ) from None


def _fits(value: object, hint: Any) -> bool:
    """True wherever it cannot tell."""
    kind, inner = get_origin(hint) or hint, get_args(hint)
    if kind in (Union, UnionType):
        return any(_fits(value, each) for each in inner)
    if kind is Literal:
        return isinstance(value, str | int | None) and value in inner
    if kind is Any or not isinstance(kind, type) or getattr(kind, "_is_protocol", False):
        return True
    if not isinstance(value, _NUMBERS.get(kind, kind)):
        return False
    if isinstance(value, Mapping) and len(inner) == 2:
        return all(_fits(key, inner[0]) and _fits(item, inner[1]) for key, item in value.items())
    is_list = isinstance(value, list | tuple) and len(inner) == 1
    return not is_list or all(_fits(each, inner[0]) for each in value)  # type: ignore[attr-defined]


def _described(hint: Any) -> str:
    kind, inner = get_origin(hint) or hint, get_args(hint)
    if kind in (Union, UnionType):
        return " or ".join(
            dict.fromkeys(_described(each) for each in inner if each is not NoneType)
        )
    if kind is Literal:
        return " or ".join(map(repr, inner))
    if isinstance(kind, type) and issubclass(kind, Iterable) and len(inner) == 1:
        return f"a list of ({_described(inner[0])})"
    return str(getattr(kind, "__name__", kind))
