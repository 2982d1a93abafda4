"""Takes each change to the part of a model that it concerns."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import islice
from typing import TypeVar

from cascade._engine.fst.symbols import escape
from cascade._engine.words import WordDecoder
from cascade._io.errors import DataError
from cascade._io.files import StrPath
from cascade._io.progress import log, task
from cascade._io.text import Text, name_of, read_lines
from cascade._model.cascade import Cascade
from cascade._model.diagnosis import no_path
from cascade._model.parts import Parts
from cascade._parallel.threads import check_jobs
from cascade._tasks.editing import joint_glossary, phrase_glossary, vocabulary
from cascade._tasks.editing.glossary_files import Glossary, read_glossary
from cascade._tasks.editing.grammars import with_target_lm, words_in
from cascade._tasks.editing.lexicons import why_fixed
from cascade._tasks.editing.terms import Terms, terms_in, tokenized
from cascade._tasks.editing.vocabulary import Change, spellings

T = TypeVar("T")

_TRIED = 5  # of the new entries, to see that a user's own components let them through


def edit(
    model: Cascade,
    *,
    words: Text | None = None,
    pronunciations: Text | None = None,
    glossary: Mapping[str, Glossary] | None = None,
    lm: StrPath | None = None,
    target_lm: Mapping[str, StrPath] | None = None,
    lexicon: Text | None = None,
    encoding: str | None = None,
    jobs: int = 1,
) -> Cascade:
    """A model with these changes. It keeps the weights, and shares the graphs that stay the same.

    `words` become recognisable, as do those of the dictionary `pronunciations`. `glossary` has for
    a language, as in `{"de": {"hail": "Graupel"}}`, the terms that must be translated so, or a file
    of them. `lm` replaces the recogniser's language model, and `target_lm` that of a language.
    New words are looked up in `lexicon` first.
    """
    if not isinstance(model, Cascade):
        raise DataError(f"cannot edit a {type(model).__name__}; give a Cascade")
    check_jobs(jobs)
    parts = model._parts
    glossary, target_lm = _by_language(glossary, parts), _by_language(target_lm, parts)
    change = Change(
        words=() if words is None else _word_lines(words, encoding),
        pronunciations=pronunciations,
        lexicon=lexicon,
        lm=lm,
        encoding=encoding,
        jobs=jobs,
    )
    is_spoken = words is not None or pronunciations is not None or lm is not None
    if not (is_spoken or glossary or target_lm):
        raise DataError("nothing to change; give words, pronunciations, a glossary or an LM")
    entries = {each: read_glossary(own, encoding) for each, own in glossary.items()}
    terms = {each: tokenized(own, parts.text, each) for each, own in entries.items()}
    sources = [entry.source for own in entries.values() for entry in own]

    for language, path in target_lm.items():
        parts = with_target_lm(parts, language, path, encoding)
    if parts.coupling:
        parts, added = _with_recognizer(parts, change, sources, is_spoken)
    elif parts.speech and (is_spoken or sources):
        parts, added = vocabulary.changed(parts, replace(change, terms=sources))
        _try_words(parts, added)
    elif is_spoken:
        raise DataError(
            "this model takes only text, so it has no recogniser to change; "
            "give a --glossary or a --target-lm"
        )
    else:
        added = []
    with task("Adding the glossary"):
        parts = _with_terms(parts, terms, [*sources, *added])
    edited = Cascade._of(parts)
    _try_terms(edited, terms)
    return edited


def _by_language(given: Mapping[str, T] | None, parts: Parts) -> Mapping[str, T]:
    if given is None:
        return {}
    if not isinstance(given, Mapping):
        raise DataError(f"give each under its language, as in {{'de': {given!r}}}")
    if given and parts.dictation:
        raise DataError(
            "a dictation model's predictions and language models are trained together; "
            "add to its texts, and train again"
        )
    for language in given:
        if language not in parts.text.languages:
            known = ", ".join(parts.text.languages) or "none, since it is a recogniser"
            raise DataError(f"there is no target language {language!r}; the model has {known}")
    return given


def _word_lines(words: Text, encoding: str | None) -> list[str]:
    lines = [line for line in read_lines(words, encoding) if line.strip() and line[:2] != "# "]
    if not any(character.isalnum() for line in lines for character in line):
        raise DataError(f"{name_of(words, 'the list')} has no words; write one on each line")
    return lines


def _with_recognizer(
    parts: Parts, change: Change, sources: Sequence[str], is_spoken: bool
) -> tuple[Parts, list[str]]:
    """A coupled model's recogniser hears the glossary's terms too, where it can be changed."""
    assert parts.coupling
    recognizer = parts.coupling.recognizer
    if change.lm is not None:
        sources = [*sources, *map(" ".join, _old_terms(parts))]
    if not is_spoken and not sources:
        return parts, []
    assert recognizer.speech
    if not is_spoken and (reason := why_fixed(recognizer.speech)):
        log.warning(f"the recogniser gains none of the glossary's words: {reason}")
        return parts, []
    recognizer, added = vocabulary.changed(recognizer, replace(change, terms=sources))
    _try_words(recognizer, added)
    return replace(parts, coupling=replace(parts.coupling, recognizer=recognizer)), added


def _old_terms(parts: Parts) -> Iterable[tuple[str, ...]]:
    return (term for each in parts.components if "glossary" in each.name for term in terms_in(each))


def _with_terms(parts: Parts, terms: dict[str, Terms], lines: Sequence[str]) -> Parts:
    """The words of `lines` must be readable. A search would shun any that it could only copy."""
    known = set(words_in(parts.components[0]._graph))
    unknown = {w: each for w, each in spellings(lines, parts.text, known).items() if w not in known}
    if parts.text.extended:
        if unknown:
            parts = phrase_glossary.rematched(joint_glossary.with_words(parts, unknown))
        return joint_glossary.with_glossaries(parts, terms) if terms else parts
    for language in parts.text.languages:
        own = terms.get(language, {})
        in_terms = {word for source in own for word in source}
        copies = {(word,): (each,) for word, each in unknown.items() if word not in in_terms}
        if own or (copies and not parts.averaging):
            parts = phrase_glossary.with_glossary(parts, copies | own)
    return parts


def _try_words(parts: Parts, lines: Sequence[str]) -> None:
    if not lines or len(parts.components) == 1 or parts.dictation:
        return
    search, known = WordDecoder(parts.components), set(words_in(parts.components[0]._graph))
    for word in spellings(lines[:_TRIED], parts.text, known):
        if not search.decode([escape(word)], parts.beam):
            raise no_path(search, [escape(word)], parts.beam, f"the added word {word!r}")


def _try_terms(model: Cascade, terms: Mapping[str, Terms]) -> None:
    for language, own in terms.items():
        for source, target in islice(own.items(), _TRIED):
            line = " ".join(source)
            if tuple(model._parts.text.tokens(line)) != source:  # as with a split clitic
                continue
            written = model.decode(line).translations[language]
            if _squeezed(target) not in _squeezed(written.split()):
                raise DataError(
                    f"with the glossary, {line!r} still becomes {written!r}; "
                    "each component must copy the symbols that it does not know, by <unk>:<unk>"
                )


def _squeezed(words: Collection[str]) -> str:
    return "".join(words).casefold()


def rebuilt(old: Cascade, new: Cascade) -> list[str]:
    """The names of the components whose graphs are not shared."""
    shared = {each._graph for each in (*(old.recognizer or ()), *old)}
    return [each.name for each in (*(new.recognizer or ()), *new) if each._graph not in shared]
