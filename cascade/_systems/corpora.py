"""Reads training text, and aligns parallel text."""

from array import array
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from itertools import chain, zip_longest
from operator import call
from typing import Self, TypeVar

import numpy as np
from numpy.typing import NDArray

from cascade._engine.component import check_name
from cascade._engine.fst.corpus import Corpus, CorpusBuilder, Words, offsets_of
from cascade._io.errors import DataError
from cascade._io.progress import log, task
from cascade._io.text import Text, check_parallel, name_of, stream_lines
from cascade._parallel.spill import Workspace
from cascade._sources.align import Alignments, Symmetrization, align, read_pharaoh
from cascade._text import prose

_Item = TypeVar("_Item")

_LONGEST_SENTENCE = 1000  # words; aligning a pair takes the product of its lengths
_STAGE = "reading the text"
_LINES_PER_CHECK = 5000
_BYTES_PER_CHECK = 8 << 20
_BYTES_PER_GIVEN_LINK = 32


def nonempty(sentences: Iterable[list[str]], name: str) -> Iterator[list[str]]:
    counts = [0, 0]
    for sentence in sentences:
        counts[bool(sentence)] += 1
        if sentence:
            yield sentence
    if not counts[True]:
        raise DataError(f"{name} has no words to train on")
    if counts[False]:
        log.info(f"{name}: dropped {counts[False]} empty lines")


def without_empty(sentences: Iterable[list[str]], name: str) -> list[list[str]]:
    return list(nonempty(sentences, name))


def read_corpus(sentences: Iterable[list[str]], workspace: Workspace) -> Corpus:
    return Corpus.of(_within_limit(sentences, workspace))


def _within_limit(lines: Iterable[_Item], workspace: Workspace) -> Iterator[_Item]:
    for number, line in enumerate(lines):
        if number % _LINES_PER_CHECK == 0:
            workspace.reserve(_BYTES_PER_CHECK, _STAGE)
        yield line


@dataclass(frozen=True)
class ParallelText:
    """Tokenised sentences, none of them empty or very long. Prose has its source lower-cased."""

    source: Corpus
    corpora: dict[str, Corpus]  # of the targets
    given_links: dict[str, Alignments]

    @classmethod
    def read(
        cls,
        source: Text,
        targets: Mapping[str, Text],
        alignments: Mapping[str, Text],
        *,
        tokenized: bool,
        source_language: str,
        encoding: str | None,
        workspace: Workspace | None = None,
    ) -> Self:
        _check_languages(targets, alignments, tokenized)
        workspace = workspace or Workspace()
        texts = [(name_of(source, "the source"), source)]
        texts += [(name_of(text, f"target {each}"), text) for each, text in targets.items()]
        splits: list[Callable[[str], list[str]]] = [
            partial(prose.lower_tokens, language=source_language),
            *(partial(prose.tokenize, language=each) for each in targets),
        ]
        rows = _within_limit(_rows(texts, encoding), workspace)
        with task("Tokenising"):
            corpora, lengths = _numbered(rows, [str.split] * len(texts) if tokenized else splits)
        kept = _kept(lengths, texts[0][0])

        def links(language: str) -> Alignments:
            own = lengths[:, 1 + list(targets).index(language)]
            workspace.reserve(_BYTES_PER_GIVEN_LINK * int(own.sum()), _STAGE)
            read = read_pharaoh(alignments[language], lengths[:, 0], own, encoding=encoding)
            sizes = np.diff(read.offsets)
            return Alignments(read.links[np.repeat(kept, sizes)], offsets_of(sizes[kept]))

        given = {language: links(language) for language in alignments}
        return cls(corpora[0], dict(zip(targets, corpora[1:], strict=True)), given)

    @property
    def targets(self) -> dict[str, Words]:
        return {language: corpus.words() for language, corpus in self.corpora.items()}

    def links(
        self,
        language: str,
        symmetrization: Symmetrization,
        jobs: int = 1,
        workspace: Workspace | None = None,
    ) -> Alignments:
        """The user's alignment, or else ours, which ignores case."""
        if language in self.given_links:
            return self.given_links[language]
        workspace, target = workspace or Workspace(jobs), self.corpora[language]
        workspace.reserve(target.tokens.nbytes, _STAGE)
        lower = target.lowered()
        return align(self.source, lower, symmetrization=symmetrization, workspace=workspace)


def _rows(texts: list[tuple[str, Text]], encoding: str | None) -> Iterator[tuple[str, ...]]:
    """Line i of each of the named texts."""
    rows = zip_longest(*(stream_lines(text, encoding) for _, text in texts))
    for number, row in enumerate(rows):
        if None in row:
            counts = np.full(len(row), number)
            for rest in chain([row], rows):
                counts += [line is not None for line in rest]
            check_parallel({name: range(n) for (name, _), n in zip(texts, counts, strict=True)})
            raise DataError(f"{texts[0][0]} is read for two languages at once; give each a file")
        yield row


def _numbered(
    rows: Iterable[tuple[str, ...]], splits: list[Callable[[str], list[str]]]
) -> tuple[list[Corpus], NDArray[np.int32]]:
    """The rows that are kept, and the lengths in every row."""
    builders, lengths = [CorpusBuilder() for _ in splits], array("i")
    for row in rows:
        sentences = list(map(call, splits, row))
        lengths.extend(map(len, sentences))
        if all(sentences) and max(map(len, sentences)) <= _LONGEST_SENTENCE:
            for builder, sentence in zip(builders, sentences, strict=True):
                builder.add(sentence)
    return [each.build() for each in builders], np.asarray(lengths).reshape(-1, len(splits))


def _kept(lengths: NDArray[np.int32], name: str) -> NDArray[np.bool_]:
    """Which rows `_numbered` has kept. The others are reported."""
    is_filled, is_long = lengths.all(axis=1), (lengths > _LONGEST_SENTENCE).any(axis=1)
    too_long = f"over {_LONGEST_SENTENCE:,} words on a side"
    if not is_filled.any():
        raise DataError(f"{name} and its translations have no line with words in all of them")
    if not (kept := is_filled & ~is_long).any():
        raise DataError(f"{name}: every pair has {too_long}; give a sentence a line")
    for dropped, cause in (~is_filled, "an empty line"), (is_filled & is_long, too_long):
        if dropped.any():
            log.warning(f"dropped {dropped.sum()} of {len(lengths)} pairs with {cause}")
    return np.asarray(kept)


def _check_languages(
    targets: Mapping[str, Text], alignments: Mapping[str, Text], tokenized: bool
) -> None:
    if not isinstance(targets, Mapping) or not targets:
        raise DataError("give each target as a language and its text, as in {'de': 'train.de'}")
    for language in targets:
        check_name(language)
    for language in alignments:
        if language not in targets:
            raise DataError(f"there is an alignment for {language!r}, but no such target")
    if alignments and not tokenized:
        raise DataError("an alignment counts tokens, so it needs --tokenized text")
