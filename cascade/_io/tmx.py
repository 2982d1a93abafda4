"""Translation memories in TMX."""

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain
from typing import Any
from xml.etree.ElementTree import Element, ParseError, XMLPullParser

from cascade._io.errors import DataError
from cascade._io.languages import base
from cascade._io.text import given_line, text_blocks

_LANGUAGE = "{http://www.w3.org/XML/1998/namespace}lang"


def tmx_rows(
    first: bytes,
    rest: Iterable[bytes],
    name: str,
    languages: Sequence[str],
    encoding: str | None,
) -> Iterator[tuple[str, ...]]:
    """Each unit's text in the source and the target `languages`, with its markup as it was.

    Where the file lacks the source's language, its own source stands in.
    """
    declared = re.match(rb"<\?xml[^>]*encoding=[\"'](?!(?i:utf))([\w-]+)", first)
    encoding = encoding or (declared[1].decode() if declared else None)
    (source, *targets), own_source = languages, ""
    seen: dict[str, None] = {}
    for element in _elements(text_blocks(chain([first], rest), name, encoding), name):
        if element.tag.endswith("header"):
            own_source = element.get("srclang", "")
        elif element.tag.rpartition("}")[2] == "tu":
            texts = dict(map(_variant, element.iterfind("{*}tuv")))
            seen.update(dict.fromkeys(texts))
            wanted = [_take(texts, language) for language in targets]
            if not any(base(each) == base(source) for each in seen) or source in targets:
                only = next(iter(texts)) if len(texts) == 1 else ""
                yield _take(texts, own_source) or _take(texts, only), *wanted
            else:
                yield _take(texts, source), *wanted
            element.clear()
    for language in targets:
        if base(language) not in map(base, seen):
            raise DataError(
                f"{name} has no text in {language}, only in {', '.join(seen) or 'no language'}; "
                "name the target so"
            )


def _elements(texts: Iterable[str], name: str) -> Iterator[Element]:
    parser: Any = XMLPullParser()
    try:
        for text in texts:
            parser.feed(text)
            yield from (element for _, element in parser.read_events())
        parser.close()
        yield from (element for _, element in parser.read_events())
    except ParseError as error:
        cause = str(error).rpartition(": line")[0]
        raise DataError(
            f"{name}, line {error.position[0]}: its XML is damaged ({cause}); export it again"
        ) from None


def _variant(tuv: Element) -> tuple[str, str]:
    text = "".join(part for seg in tuv.iterfind("{*}seg") for part in seg.itertext())
    return _spelled(tuv.get(_LANGUAGE) or tuv.get("lang", "")), given_line(" ".join(text.split()))


def _take(texts: dict[str, str], language: str) -> str:
    """The text in this very language, or else in one of its regions."""
    codes = [_spelled(language), *(each for each in texts if base(each) == base(language))]
    return next((texts.pop(each) for each in codes if each in texts), "")


def _spelled(language: str) -> str:
    return language.lower().replace("_", "-")
