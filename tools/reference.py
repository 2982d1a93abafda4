"""Writes the reference of the public Python interface, from its docstrings.

python -m tools.reference > docs/python.md
"""

import inspect
import re
from collections.abc import Iterator
from dataclasses import fields, is_dataclass
from typing import Any

import cascade
from cascade import graphs, semirings

_HEAD = """# Python reference

Every public name, from its docstring. [Custom cascades](custom-cascades.md) shows them at work.
A text may be a file or a list of lines. Errors are `CascadeError`s, even for a wrong type.
"""
_SECTION = re.compile(r"^(Args|Attributes|Returns|Raises):\n((?:    .*\n?)+)", re.MULTILINE)


def members() -> Iterator[tuple[str, Any]]:
    """Each public function, class, method and property, by its whole name."""
    for module in cascade, graphs, semirings:
        for name in sorted(module.__all__):
            yield (path := f"{module.__name__}.{name}"), (value := getattr(module, name))
            for key, member in vars(value).items() if inspect.isclass(value) else ():
                function = getattr(member, "__func__", getattr(member, "fget", member))
                if not key.startswith("_") and inspect.isfunction(function):
                    yield f"{path}.{key}", member if isinstance(member, property) else function


def parameters(value: Any) -> list[inspect.Parameter]:
    if isinstance(value, property) or (inspect.isclass(value) and "__init__" not in vars(value)):
        return []
    own = inspect.signature(value).parameters.values()
    shown = (each for each in own if each.name not in ("self", "cls") and each.name[0] != "_")
    return [each.replace(annotation=each.empty) for each in shown]


def _section(match: re.Match[str]) -> str:
    items = [" ".join(each.split()) for each in re.split(r"\n(?=    \S)", match[2].rstrip())]
    if match[1] == "Returns":
        return f"Returns: {' '.join(items)}\n"
    lead = "Raises " * (match[1] == "Raises")
    return "".join("- {}`{}`:{}\n".format(lead, *each.split(":", 1)) for each in items)


def reference() -> str:
    parts = [_HEAD]
    for path, value in members():
        is_member = isinstance(value, property) or "." in value.__qualname__
        parts.append(f"{'###' if is_member else '##'} {path}\n")
        if is_dataclass(value) and "Args:" not in (value.__doc__ or ""):
            parts.append(f"Fields: {', '.join(f'`{each.name}`' for each in fields(value))}.\n")
        elif own := parameters(value):
            parts.append(f"`{value.__name__}{inspect.Signature(own)}`\n")
        text = _SECTION.sub(_section, f"{inspect.getdoc(value)}\n")
        parts.append(text.replace("\n\n- Raises", "\n- Raises") if "\n- `" in text else text)
    return re.sub(r"(?m)^(Returns: .*\n)(?=- )", r"\1\n", "\n".join(parts))


if __name__ == "__main__":
    print(reference(), end="")
