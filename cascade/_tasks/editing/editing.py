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
from cascade._model.search import Search
from cascade._parallel.threads import check_jobs
from cascade._systems.dictation.search import DictationSearch
from cascade._systems.ney.search import AveragedSearch
from cascade._systems.written.learning import Sample, learn, with_form
from cascade._tasks.editing import joint_glossary, phrase_glossary, vocabulary
from cascade._tasks.editing.glossary_files import Glossary, read_glossary
from cascade._tasks.editing.grammars import with_target_lm, words_in
from cascade._tasks.editing.lexicons import why_fixed
from cascade._tasks.editing.terms import Terms, reading, report, terms_in, tokenized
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
    prose: Text | None = None,
    encoding: str | None = None,
    jobs: int = 1,
) -> Cascade:
    """Change a model's words or language models, and keep its weights.

    Args:
        model: It stays as it is.
        words: They become recognisable.
        pronunciations: A dictionary, whose words do too.
        glossary: For a language, as in `{"de": {"hail": "Graupel"}}`, the terms that must be
            translated so, or a file of them.
        lm: Replaces the recogniser's language model.
        target_lm: Replaces that of a language.
        lexicon: New words are looked up here first.
        prose: From this, a model that takes speech learns how its transcripts are written.
        encoding: Of files that are neither UTF-8 nor UTF-16.
        jobs: The number of threads.

    Returns:
        A model that shares the graphs that stay the same.

    Raises:
        DataError: The model has no such part, or a word cannot be pronounced.
        FileError: A file cannot be read.
    """
    if not isinstance(model, Cascade):
        raise DataError(f"cannot edit a {type(model).__name__}; give a Cascade")
    check_jobs(jobs)
    if prose is not None:
        model = _with_prose(model, prose, encoding)
        if not (glossary or target_lm) and words is pronunciations is lm is None:
            return model
    stages = model._stages
    search, halves = stages.search, stages.halves
    if len(stages.entered("").stages) > len(stages.last_pass) or not search.components:
        raise DataError("the model joins several translators; edit each, and join them again")
    glossary, target_lm = _by_language(glossary, search), _by_language(target_lm, search)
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
    source = search.text.source_language
    entries = {each: read_glossary(own, encoding, source, each) for each, own in glossary.items()}
    if entries:
        known = set(words_in(search.components[0]._graph))
        for language, own in entries.items():
            report(own, search.text, language, known)
        every = [entry for own in entries.values() for entry in own]
        is_heard = search.frame_beam or (halves and search.text.extended)
        text = reading(every, search.text, known if is_heard else None)
        search = replace(search, text=text)
    terms = {each: tokenized(own, search.text, each) for each, own in entries.items()}
    if entries and not search.text.tokenized:
        _keep_translations(model, terms)
    sources = [entry.source for own in entries.values() for entry in own]

    for language, path in target_lm.items():
        search = with_target_lm(search, language, path, encoding)
    if halves:
        recognizer, added = _recognizer(halves[0].search, search, change, sources, is_spoken)
        stages = stages.swapped(halves[0].search, recognizer)
    elif search.frame_beam and (is_spoken or sources):
        search, added = vocabulary.changed(search, replace(change, terms=sources))
        _try_words(search, added)
    elif is_spoken:
        raise DataError(
            "this model takes only text, so it has no recogniser to change; "
            "give a --glossary or a --target-lm"
        )
    else:
        added = []
    with task("Adding the glossary"):
        search = _with_terms(search, terms, [*sources, *added])
    edited = Cascade._of(stages.swapped(stages.search, search))
    _try_terms(edited, terms)
    return edited


def _with_prose(model: Cascade, prose: Text, encoding: str | None) -> Cascade:
    search = model._stages.first
    language = search.acoustic.language or search.text.source_language
    form = learn(Sample(read_lines(prose, encoding)), language)
    if form is None:
        raise DataError(f"{name_of(prose, 'the prose')} has no sentence ends to learn from")
    return with_form(model, form)


def _keep_translations(model: Cascade, terms: dict[str, Terms]) -> None:
    """A term with capitals is a new word to every language. Those that were given no translation
    keep the one that they have."""
    spelled = [each for own in terms.values() for each in own if not _is_lower(each)]
    for language in model.languages:
        for source in spelled:
            if source not in terms.get(language, {}):
                found = model.lattice(" ".join(source), language=language, width=0).best()
                if words := tuple(found.text.split()):
                    terms.setdefault(language, {})[source] = words


def _is_lower(words: Sequence[str]) -> bool:
    return all(word == word.lower() for word in words)


def _by_language(given: Mapping[str, T] | None, search: Search) -> Mapping[str, T]:
    if given is None:
        return {}
    if not isinstance(given, Mapping):
        raise DataError(f"give each under its language, as in {{'de': {given!r}}}")
    if given and isinstance(search, DictationSearch):
        raise DataError(
            "a dictation model's predictions and language models are trained together; "
            "add to its texts, and train again"
        )
    for language in given:
        if language not in search.text.languages:
            known = ", ".join(search.text.languages) or "none, since it is a recogniser"
            raise DataError(f"there is no target language {language!r}; the model has {known}")
    return given


def _word_lines(words: Text, encoding: str | None) -> list[str]:
    lines = [line for line in read_lines(words, encoding) if line.strip() and line[:2] != "# "]
    if not any(character.isalnum() for line in lines for character in line):
        raise DataError(f"{name_of(words, 'the list')} has no words; write one on each line")
    return lines


def _recognizer(
    recognizer: Search, search: Search, change: Change, sources: Sequence[str], is_spoken: bool
) -> tuple[Search, list[str]]:
    """A coupled model's recogniser hears the glossary's terms too, where it can be changed."""
    if change.lm is not None:
        sources = [*sources, *map(" ".join, _old_terms(search))]
    if not is_spoken and not sources:
        return recognizer, []
    if not is_spoken and (reason := why_fixed(recognizer)):
        log.warning(f"the recogniser gains none of the glossary's words: {reason}")
        return recognizer, []
    recognizer, added = vocabulary.changed(recognizer, replace(change, terms=sources))
    _try_words(recognizer, added)
    return recognizer, added


def _old_terms(search: Search) -> Iterable[tuple[str, ...]]:
    return (
        term for each in search.components if "glossary" in each.name for term in terms_in(each)
    )


def _with_terms(search: Search, terms: dict[str, Terms], lines: Sequence[str]) -> Search:
    """The words of `lines` must be readable. A search would shun any that it could only copy."""
    known = set(words_in(search.components[0]._graph))
    unknown = {
        w: each for w, each in spellings(lines, search.text, known).items() if w not in known
    }
    if search.text.extended:
        if unknown:
            search = phrase_glossary.rematched(joint_glossary.with_words(search, unknown))
        return joint_glossary.with_glossaries(search, terms) if terms else search
    for language in search.text.languages:
        own = terms.get(language, {})
        in_terms = {word.lower() for source in own for word in source}
        copies = {(word,): (each,) for word, each in unknown.items() if word not in in_terms}
        if own or (copies and not isinstance(search, AveragedSearch)):
            search = phrase_glossary.with_glossary(search, copies | own)
    return search


def _try_words(search: Search, lines: Sequence[str]) -> None:
    if not lines or len(search.components) == 1 or isinstance(search, DictationSearch):
        return
    words, known = WordDecoder(search.components), set(words_in(search.components[0]._graph))
    for word in spellings(lines[:_TRIED], search.text, known):
        if not words.decode([escape(word)], search.beam):
            raise no_path(words, [escape(word)], search.beam, f"the added word {word!r}")


def _try_terms(model: Cascade, terms: Mapping[str, Terms]) -> None:
    for language, own in terms.items():
        for source, target in islice(own.items(), _TRIED):
            line = " ".join(source)
            if tuple(model.text.tokens(line)) != source:  # as with a split clitic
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
