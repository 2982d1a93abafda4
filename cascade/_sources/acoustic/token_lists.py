"""Reads the list of a CTC network's tokens, in the order of its outputs."""

import json
import re
import unicodedata
from collections.abc import Iterable, Sequence
from os import PathLike
from pathlib import Path
from typing import Any

from cascade._io.errors import DataError
from cascade._io.progress import log
from cascade._io.text import Text, name_of, read_lines
from cascade._sources.acoustic.tokens import WORD_START, Tokens, has_word_pieces

# In order of preference.
_BLANKS = "<blank>", "<blk>", "<ctc_blank>", "<pad>", "[PAD]", "<eps>", ""
_SEPARATORS = "<wb>", "<space>", "|", WORD_START, " ", "\N{NO-BREAK SPACE}"
_FAIRSEQ = "<s>", "<pad>", "</s>", "<unk>"  # come before a dictionary's; the first is the blank

_JSON = re.compile(r'\s*[\[{]\s*"[^\n]+"')
_STRING_OR_SPACE = re.compile(r'("(?:\\.|[^"\\]++)*"?)|\s')  # JSON knows only ASCII's white space
_NUMBERED = re.compile(r"(.+)\s(\d{1,9})\s*")
_SCORED = re.compile(r"(.+)\t-?[\d.e+-]+\s*")
_DISAMBIGUATION = re.compile(r"#\d+")


def read_tokens(
    text: Text,
    blank: str | int | None,
    separator: str | None,
    encoding: str | None,
    language: str | None = None,
    *,
    runs: bool = False,
) -> Tokens:
    """The blank and the separator are found by their usual names, unless they are given.

    If the network `runs` here, so that its outputs can be counted, a blank without a name is last.
    """
    name, lines = name_of(text, "the tokens"), read_lines(text, encoding)
    if _JSON.match(whole := "\n".join(lines)):
        names = _from_json(_json(whole, name), _added(text), language, name)
    elif counted := _counted(lines):
        names, blank = [*_FAIRSEQ, *counted], 0 if blank is None else blank
    else:
        names = _from_lines(lines, name)
    while names and _DISAMBIGUATION.fullmatch(names[-1]):  # k2's lists end in symbols of its L
        names.pop()
    if len(names) < 2:
        raise DataError(
            f"{name}: fewer than two tokens; list one for each of the network's outputs"
        )
    if names[0] == "<eps>" and names[1] in _BLANKS:  # an FST's symbol table
        del names[0]
    if runs and blank is None and _first_of(_BLANKS, names) is None:
        blank = len(names)
    blank_column = _blank(names, blank, name)
    if blank_column == len(names):
        names.append(_BLANKS[0])
    separator_column = _separator(names, separator, name)
    if separator_column == blank_column:
        raise DataError(f"{name}: the blank is the separator too; name another as --separator")
    return Tokens(names, blank_column, separator_column)


def announce(tokens: Tokens) -> None:
    names = tokens.names
    parting = "no token" if tokens.separator is None else repr(names[tokens.separator])
    log.info(f"{len(names)} tokens; {names[tokens.blank]!r} is the blank and {parting} parts words")


def _blank(names: Sequence[str], given: str | int | None, name: str) -> int:
    if given is None and (usual := _first_of(_BLANKS, names)) is not None:
        return usual
    if re.fullmatch(r"\d{1,9}", str(given)):  # a column, though a digit may be a token too
        if (column := int(str(given))) <= len(names):
            return column
    elif isinstance(given, str) and given in names:
        return names.index(given)
    cause = "no token is named as a blank" if given is None else f"there is no token {given!r}"
    raise DataError(
        f"{name}: {cause}; give the blank or its column as --blank, "
        f"which is {len(names)} if it comes after the tokens listed"
    )


def _separator(names: Sequence[str], given: str | None, name: str) -> int | None:
    if given is None:
        return None if has_word_pieces(names) else _first_of(_SEPARATORS, names)
    if given and given not in names:
        raise DataError(f"{name}: there is no token {given!r}; name one as --separator, or ''")
    return names.index(given) if given else None


def _first_of(wanted: Iterable[str], names: Sequence[str]) -> int | None:
    return next((names.index(each) for each in wanted if each in names), None)


def _counted(lines: Sequence[str]) -> list[str]:
    """The tokens of fairseq's `token count`, in which counts never rise, and none is 0."""
    found = [_NUMBERED.fullmatch(line) for line in lines if line.strip()]
    pairs = [(_token(each[1]), int(each[2])) for each in found if each]
    counts = [count for _, count in pairs]
    is_counted = len(found) == len(pairs) > 1 and counts == sorted(counts, reverse=True)
    return [token for token, _ in pairs] if is_counted and counts[-1] else []


def _from_lines(lines: Sequence[str], name: str) -> list[str]:
    """`token number`, SentencePiece's `token score`, or a token a line."""
    whole = "\n".join(lines)
    filled = [(number, line) for number, line in enumerate(lines, 1) if line.strip()]
    if filled and _NUMBERED.fullmatch(filled[0][1]):
        if all(_SCORED.fullmatch(line) for _, line in filled) and "\t-" in whole:
            return [line.rpartition("\t")[0] for _, line in filled]
        return _in_order([_numbered(line, f"{name}, line {n}") for n, line in filled], name)
    listed = whole.rstrip("\n").split("\n")
    if "" in listed[:-1]:
        raise DataError(f"{name}, line {listed.index('') + 1}: no token; list one on each line")
    return list(map(_token, listed))


def _numbered(line: str, place: str) -> tuple[str, int]:
    if not (found := _NUMBERED.fullmatch(line)):
        raise DataError(f"{place}: not a token and its number, as the first line is; mend it")
    return _token(found[1]), int(found[2])


def _token(field: str) -> str:
    """White space alone is a token too."""
    return field.strip() or field.strip(" \t")[:1] or " "


def _json(text: str, name: str) -> Any:
    try:
        return json.loads(_STRING_OR_SPACE.sub(lambda found: found[1] or " ", text))
    except (ValueError, RecursionError) as error:
        raise DataError(f"{name}: not valid JSON ({error}); copy the file again") from None


def _added(vocabulary: Text) -> dict[int, str]:
    """Hugging Face keeps some of a vocab.json's tokens in the files beside it."""
    if not (isinstance(vocabulary, str | PathLike) and Path(vocabulary).name == "vocab.json"):
        return {}
    added: dict[int, str] = {}
    for path in map(Path(vocabulary).with_name, ("added_tokens.json", "tokenizer_config.json")):
        if not path.is_file():
            continue
        content = _json("\n".join(read_lines(path)), str(path))
        try:
            if path.stem == "added_tokens":
                added |= {int(column): token for token, column in content.items()}
            else:
                entries = content.get("added_tokens_decoder", {})
                added |= {int(column): str(each["content"]) for column, each in entries.items()}
        except (AttributeError, LookupError, TypeError, ValueError):
            raise DataError(f"{path}: not tokens with their numbers; copy it again") from None
    return added


def _of_language(vocabularies: dict[str, Any], language: str | None, name: str) -> Any:
    if language in vocabularies or len(vocabularies) == 1:
        return vocabularies.get(language or "", next(iter(vocabularies.values())))
    raise DataError(
        f"{name} has the tokens of {len(vocabularies)} languages, such as "
        f"{', '.join(list(vocabularies)[:5])}; name one of them as --language"
    )


def _from_json(content: Any, added: dict[int, str], language: str | None, name: str) -> list[str]:
    if isinstance(content, dict) and isinstance(content.get("model"), dict):  # tokenizer.json
        try:
            added = {each["id"]: str(each["content"]) for each in content.get("added_tokens", [])}
            content = content["model"]["vocab"]
            content = [token for token, _ in content] if isinstance(content, list) else content
        except (LookupError, TypeError, ValueError):
            content = None
    elif isinstance(content, dict) and all(isinstance(each, dict) for each in content.values()):
        content = _of_language(content, language, name)
    if isinstance(content, list) and all(isinstance(token, str) for token in content):
        pairs = [(token, column) for column, token in enumerate(content)]
    elif isinstance(content, dict) and all(isinstance(each, int) for each in content.values()):
        pairs = list(content.items())
    else:
        raise DataError(
            f"{name}: not a list of tokens, or tokens with their numbers; give vocab.json"
        )
    listed = {column for _, column in pairs}
    names = _in_order(pairs + [(added[k], k) for k in added if k not in listed], name)
    # Escapes can hide what opening the text would have mended or refused.
    return [unicodedata.normalize("NFC", each.encode(errors="replace").decode()) for each in names]


def _in_order(pairs: Sequence[tuple[str, int]], name: str) -> list[str]:
    tokens = {column: token for token, column in pairs}
    for column in range(len(pairs)):
        if column not in tokens:
            raise DataError(
                f"{name}: no token has the number {column}; "
                "number them from 0 as the network's outputs, or list a token a line"
            )
    return [tokens[column] for column in range(len(pairs))]
