"""Text in the form of Kaldi's `text`: an utterance's id, and then its words."""

import re
from collections.abc import Sequence

from cascade._io.errors import DataError
from cascade._io.progress import log

_LIKE_ID = re.compile(r"0\d+|(?=.*\d)(?=.*[-_A-Za-z])[-\w.:/]+|\w+_[-\w]+", re.ASCII)
_MANY = 100  # lines; so many sentences do not each start with a word that is nowhere else

Named = tuple[str, list[str]]


def matched(texts: Sequence[Named]) -> list[Named]:
    """The hypotheses and the references without ids, and in one order if they all have them."""
    ids = next(filter(None, (_ids(lines) for _, lines in [*texts[1:], texts[0]])), None)
    if ids is None:
        return list(texts)
    keyed = [_keyed(name, lines, ids) for name, lines in texts]
    if keyed[0] is not None and (more := len(keyed[0].keys() - ids.keys())):
        log.warning(f"{texts[0][0]}: {more} ids have no reference, and are not scored")
    found = []
    for (name, lines), own in zip(texts, keyed, strict=True):
        if own is None:
            log.info(f"{name} has no ids, so its lines are taken in order")
        elif missing := [each for each in ids if each not in own]:
            log.warning(
                f"{name} lacks {len(missing)} ids, such as {missing[0]}; they count as empty"
            )
        found.append((name, lines if own is None else [own.get(each, "") for each in ids]))
    return found


def without_ids(lines: list[str]) -> list[str]:
    return list(ids.values()) if (ids := _ids(lines)) else lines


def _fields(lines: Sequence[str]) -> list[tuple[str, str]]:
    return [(each[0], "".join(each[1:])) for line in lines if (each := line.split(None, 1))]


def _ids(lines: Sequence[str]) -> dict[str, str] | None:
    """Each id's words, if the lines certainly start with ids."""
    rows = _fields(lines)
    if len(ids := dict(rows)) < len(rows) or not rows:
        return None
    words = [word for rest in ids.values() for word in rest.split()]
    if len(words) < len(ids) / 2 or len(ids.keys() & words) > len(ids) / 10:
        return None
    if sum(map(bool, map(_LIKE_ID.fullmatch, words))) > len(words) / 2:
        return None  # the words look just the same
    if len(ids) == 1:
        return ids if re.fullmatch(r"(?=.*\d)\w+_[-\w]+", rows[0][0]) else None
    return ids if len(ids) >= _MANY or all(map(_LIKE_ID.fullmatch, ids)) else None


def _keyed(name: str, lines: Sequence[str], ids: dict[str, str]) -> dict[str, str] | None:
    rows = _fields(lines)
    if sum(key in ids for key, _ in rows) <= len(rows) / 2 and not _ids(lines):
        return None
    own: dict[str, str] = {}
    for key, words in rows:
        if key in own:
            raise DataError(f"{name} has the id {key} twice; keep one line for each")
        own[key] = words
    if own.keys().isdisjoint(ids):
        raise DataError(
            f"{name} has ids such as {rows[0][0]}, and the references such as {next(iter(ids))}; "
            "give them the same ids"
        )
    return own
