"""The words that a recogniser or a joint model can hear."""

import re
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, replace

from cascade._engine.fst.symbols import UNKNOWN, escape, unescape
from cascade._io.errors import DataError
from cascade._io.files import StrPath
from cascade._io.progress import log, task
from cascade._io.text import Text, name_of, read_lines
from cascade._model.search import Search
from cascade._model.text_policy import TextPolicy
from cascade._sources.lexicon.dictionary import Dictionary, read_dictionary
from cascade._sources.lexicon.spellers import UNKNOWN_COST, unknown_cost
from cascade._sources.lm import lm_graph, read_lm
from cascade._systems.dictation.search import DictationSearch
from cascade._tasks.editing import joint_glossary
from cascade._tasks.editing.chains import required, with_graph
from cascade._tasks.editing.grammars import with_unigrams, words_in
from cascade._tasks.editing.lexicons import CtcLexicon, lexicon_of

_GRAMMAR = "source_lm"
_MOST_SHOWN = 10


@dataclass(frozen=True, kw_only=True)
class Change:
    """The lines of `words` must become recognisable, and those of `terms` as far as they can."""

    words: Sequence[str] = ()
    terms: Sequence[str] = ()
    pronunciations: Text | None = None
    lexicon: Text | None = None
    lm: StrPath | None = None
    encoding: str | None = None
    jobs: int = 1


def spellings(lines: Iterable[str], policy: TextPolicy, known: Collection[str]) -> dict[str, str]:
    """Each word as the model has it, in another case if need be, and as it is written."""
    folded = {word.lower(): word for word in known}
    found = {}
    for line in lines:
        cased = {each.lower(): each for each in re.findall(r"[\w']+", line)}
        whole = line.strip().lower() in folded  # as u.s. may be, from a language model's file
        tokens = [line.strip()] if whole else policy.tokens(line)
        spelled = policy._in_terms(tokens)
        for place, token in enumerate(tokens):
            word = unescape(policy._symbol(token))
            word = word if word in known else folded.setdefault(word.lower(), word)
            found[spelled.get(place, word)] = cased.get(token, token)
    return found


def changed(search: Search, change: Change) -> tuple[Search, list[str]]:
    """The model, which takes speech, and the lines that name its added words."""
    lexicon = lexicon_of(search)
    entries, given = dict(lexicon.entries), _pronunciations(change, lexicon.phones)
    text, encoding = change.lexicon, change.encoding
    listed = {} if text is None else read_dictionary(text, lexicon.phones, encoding)
    unsaid: list[str] = []
    if change.lm is not None:
        search = _with_lm(search, change.lm, change.encoding)
        unsaid = words_in(search.components[0]._graph)
        if isinstance(lexicon, CtcLexicon):
            unsaid = lexicon.pronounceable(unsaid, listed | given)
        entries = {word: entries[word] for word in unsaid if word in entries}
    known = set(words_in(search.components[0]._graph))
    pronounced = _by_word(given, search.text, known)
    if isinstance(lexicon, CtcLexicon) and pronounced:
        pronounced = lexicon.pronounce(list(pronounced), pronounced, change.jobs)
    needed = spellings([*given, *change.words], search.text, known)
    wanted = spellings(change.terms, search.text, known | needed.keys()) | needed

    missing = [
        w for w in dict.fromkeys([*unsaid, *wanted]) if w not in entries and w not in pronounced
    ]
    if missing:
        entries |= lexicon.pronounce(missing, listed | pronounced, change.jobs)
    for word, variants in pronounced.items():
        entries[word] = list(dict.fromkeys([*entries.get(word, []), *variants]))
    if mute := [word for word in needed if word not in entries]:
        raise DataError(f"{mute[0]!r} cannot be pronounced; give its phones with --pronunciations")
    if not any(map(any, entries.values())):
        raise DataError("none of the model's words can be pronounced; give a --lexicon for them")
    _report([word for word in wanted if word in missing and word in entries], entries)

    raised = spellings(change.words, search.text, known)
    search = _with_words(search, {w: wanted[w] for w in wanted if w not in known or w in raised})
    if _as_sets(entries) != _as_sets(lexicon.entries):
        with task("Building L"):
            front = lexicon.rebuilt(search.front, entries)
        unspoken = tuple(word for word, variants in entries.items() if variants == [()])
        search = replace(search, front=front, text=replace(search.text, unspoken=unspoken))
    return search, [*change.words, *(each for word, each in needed.items() if word not in known)]


def _pronunciations(change: Change, phones: Collection[str]) -> Dictionary:
    """A dictionary may lose an entry with a wrong phone, but a change may not."""
    if change.pronunciations is None:
        return {}
    name = name_of(change.pronunciations, "the pronunciations")
    found: Dictionary = {}
    for number, line in enumerate(read_lines(change.pronunciations, change.encoding), 1):
        if not line.strip() or line.lstrip().startswith((";;", "##", "# ")):
            continue
        try:
            [(word, variants)] = read_dictionary([line], phones).items()
        except DataError:
            raise DataError(
                f"{name}, line {number}: cannot take {line.strip()!r}; "
                f"write `word PHONE...` in the phones {' '.join(phones)}"
            ) from None
        found.setdefault(word, []).extend(variants)
    if not found:
        raise DataError(f"{name} has no entries; write `word PHONE...` on each line")
    return found


def _with_lm(search: Search, path: StrPath, encoding: str | None) -> Search:
    if search.text.languages or search.components[0].name != _GRAMMAR:
        raise DataError(
            f"the model does not begin with a {_GRAMMAR!r} to swap; "
            "a joint model's J is its own, and a target's is swapped with --target-lm"
        )
    *front, lexicon = search.front
    weights = lexicon.weights
    with task("Building G"):
        model = read_lm(path, encoding=encoding)
        if "unknown_count" in weights and UNKNOWN not in model.symbols:
            model = model.with_unknown(UNKNOWN_COST)
        components = with_graph(search.components, _GRAMMAR, lm_graph(model))
    if "unknown_count" in weights:  # a spelled word costs what it did
        old, new = (unknown_cost(each[0]) or 0 for each in (search.components, components))
        weights["unknown_count"] += old - new
    return replace(search, front=(*front, lexicon._with(weights=weights)), components=components)


def _by_word(given: Dictionary, policy: TextPolicy, known: Collection[str]) -> Dictionary:
    found: Dictionary = {}
    folded = {word.lower(): word for word in known}
    for entry, variants in given.items():
        word = entry if entry in known else folded.get(entry.lower())
        if word is None:
            tokens = policy.tokens(entry)
            if len(tokens) != 1:
                raise DataError(
                    f"this model reads {entry!r} as {' '.join(tokens)!r}; pronounce each word alone"
                )
            word = folded.setdefault(tokens[0].lower(), unescape(policy._symbol(tokens[0])))
        found.setdefault(word, []).extend(variants)
    return found


def _with_words(search: Search, written: dict[str, str]) -> Search:
    if not written:
        return search
    if isinstance(search, DictationSearch):
        raise DataError(
            f"a dictation model predicts its words from parallel text, so {next(iter(written))!r} "
            "cannot be added; add sentences with it, and train again"
        )
    if search.text.extended:
        return joint_glossary.with_words(search, written)
    grammar = required(search.components, _GRAMMAR)
    graph = with_unigrams(grammar, {word: escape(word) for word in written}, raising=True)
    return replace(search, components=with_graph(search.components, _GRAMMAR, graph))


def _as_sets(entries: Dictionary) -> dict[str, set[tuple[str, ...]]]:
    return {word: set(variants) for word, variants in entries.items()}


def _report(words: Sequence[str], entries: Dictionary) -> None:
    for word in words[:_MOST_SHOWN]:
        log.info(f"{word}: {', '.join(' '.join(each) or 'no sound' for each in entries[word])}")
    if len(words) > _MOST_SHOWN:
        log.info(f"and {len(words) - _MOST_SHOWN:,} more words")
