"""HTML in which text stays text: whatever is not made by `tag` is escaped."""

import html
from collections.abc import Iterable
from typing import TypeAlias

Content: TypeAlias = "str | Iterable[Content] | None"

_VOID = "img", "meta"


class Html(str):
    __slots__ = ()


def tag(name: str, /, *content: Content, **attributes: str) -> Html:
    """The name may have classes after dots, as in `td.number`."""
    name, *classes = name.split(".")
    attributes = ({"class": " ".join(classes)} if classes else {}) | attributes
    start = "".join([name, *(f' {k}="{html.escape(value)}"' for k, value in attributes.items())])
    return Html(f"<{start}>" if name in _VOID else f"<{start}>{_joined(content)}</{name}>")


def table(kind: str, headings: Iterable[Html], rows: Iterable[Iterable[Html]]) -> Html:
    head, body = tag("thead", tag("tr", headings)), tag("tbody", (tag("tr", row) for row in rows))
    return tag("div.scroll", tag(f"table.{kind}", head, body))


def _joined(content: Content) -> str:
    if isinstance(content, str):
        return content if isinstance(content, Html) else html.escape(content)
    return "".join(map(_joined, content or ()))
