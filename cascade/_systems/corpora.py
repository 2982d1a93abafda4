"""Reads training text, and aligns parallel text."""

from array import array
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain, islice
from operator import call
from typing import Self, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

from cascade._engine.component import check_name
from cascade._engine.fst.corpus import Corpus, CorpusBuilder, offsets_of
from cascade._io.errors import DataError
from cascade._io.parallel import names_of, parallel_rows
from cascade._io.progress import log, task
from cascade._io.text import Text
from cascade._model.text_policy import TextPolicy
from cascade._parallel.spill import Workspace
from cascade._sources.align import Alignments, Symmetrization, align, read_pharaoh
from cascade._systems.step import warn_if_out_of_step
from cascade._text import spans
from cascade._text.casing import truecase
from cascade._text.conventions import Conventions, sample_of
from cascade._text.tokens import Tokenizer

_Item = TypeVar("_Item")

_LONGEST_SENTENCE = 1000  # words; aligning a pair takes the product of its lengths
_STAGE = "reading the text"
_LINES_PER_CHECK = 5000
_BYTES_PER_CHECK = 8 << 20
_BYTES_PER_GIVEN_LINK = 32
_BYTES_PER_SAMPLED_BYTE, _PER_LINE = 32, 40  # as tokens, and for their lists
_COMPARED = 1000  # lines, to tell that two texts are the same
_UNMASKED_ROWS = 3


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


def read_corpus(sentences: Iterable[Sequence[str]], workspace: Workspace) -> Corpus:
    return Corpus.of(_within_limit(sentences, workspace))


def _within_limit(lines: Iterable[_Item], workspace: Workspace) -> Iterator[_Item]:
    for number, line in enumerate(lines):
        if number % _LINES_PER_CHECK == 0:
            workspace.reserve(_BYTES_PER_CHECK, _STAGE)
        yield line


@dataclass(frozen=True)
class ParallelText:
    """Tokenised sentences, none of them empty or very long. Prose has masks for its spans, and its
    source in lower case."""

    source: Corpus
    corpora: dict[str, Corpus]  # of the targets
    given_links: dict[str, Alignments]
    policy: TextPolicy
    first_lines: Sequence[str]  # of the source, as they are written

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
        protect: Sequence[str] = (),
        is_spoken: bool = False,
        workspace: Workspace | None = None,
    ) -> Self:
        """Where a side `is_spoken`, numbers and names of files stay words, which have a sound."""
        _check_languages(targets, alignments, tokenized)
        policy = TextPolicy(tokenized, source_language, tuple(targets), protect=tuple(protect))
        workspace, names = workspace or Workspace(), names_of(source, targets)
        rows = _within_limit(parallel_rows(source, targets, source_language, encoding), workspace)
        with task("Tokenising"):
            sample = list(islice(rows, _COMPARED)) if tokenized else sample_of(rows)
            _warn_if_same(names, sample[:_COMPARED])
            if not tokenized:
                size = sum(len(line.encode()) + _PER_LINE for row in sample for line in row)
                workspace.reserve(_BYTES_PER_SAMPLED_BYTE * size, _STAGE)
                policy = policy._taught(sample, spans.LOOSE if is_spoken else ())
            split = _at_spaces if tokenized else _Examples(policy._conventions)
            corpora, lengths = _numbered(map(split, chain(sample, rows)), len(names))
        kept = _kept(lengths, names[0])
        for column, name in enumerate(names[1:], 1):
            warn_if_out_of_step((names[0], name), lengths[:, [0, column]])

        def links(language: str) -> Alignments:
            own = lengths[:, 1 + list(targets).index(language)]
            workspace.reserve(_BYTES_PER_GIVEN_LINK * int(own.sum()), _STAGE)
            read = read_pharaoh(alignments[language], lengths[:, 0], own, encoding=encoding)
            sizes = np.diff(read.offsets)
            return Alignments(read.links[np.repeat(kept, sizes)], offsets_of(sizes[kept]))

        given = {language: links(language) for language in alignments}
        return cls(
            corpora[0],
            dict(zip(targets, corpora[1:], strict=True)),
            given,
            policy,
            [row[0] for row in sample],
        )

    def uncased(self, language: str) -> Corpus:
        """A target as the components before a recaser write it."""
        corpus = self.corpora[language]
        return corpus if self.policy.tokenized else corpus.lowered(self.tokenizer(language).fold)

    def truecased(self, language: str) -> Iterable[Sequence[str]]:
        """A target without the capitals that only start its sentences."""
        words = self.corpora[language].words()
        return (
            words if self.policy.tokenized else truecase(words, self.tokenizer(language).language)
        )

    def tokenizer(self, language: str) -> Tokenizer:
        return self.policy._writing(language).tokenizer

    def more(self, lines: Iterable[str], language: str) -> Iterator[list[str]]:
        """Further text in a target's language, as `uncased` would have it."""
        if self.policy.tokenized:
            return map(str.split, lines)
        own = self.tokenizer(language)
        return (own.folded(spans.masked(own.split(line).unwrapped())) for line in lines)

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
        lower = target.lowered() if self.policy.tokenized else self.uncased(language)
        found = align(self.source, lower, symmetrization=symmetrization, workspace=workspace)
        return found if self.policy.tokenized else _with_masks_linked(found, self.source, lower)


_Sentences: TypeAlias = list[list[str]]  # a source and its translations


def _at_spaces(row: Sequence[str]) -> list[_Sentences]:
    return [list(map(str.split, row))]


class _Examples:
    """What is trained on for a row of prose.

    A recogniser spells numbers out, so the first rows with each number are also kept unmasked.
    """

    def __init__(self, conventions: Conventions) -> None:
        self._read, self._fold = conventions.read, conventions.source.tokenizer.folded
        self._splits = [each.tokenizer.split for each in conventions.targets.values()]
        self._met: Counter[str] = Counter()

    def __call__(self, row: Sequence[str]) -> list[_Sentences]:
        source = self._read(row[0])
        targets = [each.unwrapped() for each in map(call, self._splits, row[1:])]
        if not (source.kinds or any(each.kinds for each in targets)):
            return [[self._fold(source), *targets]]
        examples = [spans.masked_together(source, targets)]
        numbers = {i: source[i] for i, kind in source.kinds.items() if kind in spans.NUMERIC}
        if any(self._met[each] < _UNMASKED_ROWS for each in numbers.values() if len(each) <= 5):
            self._met.update(numbers.values())
            source.kinds = {i: kind for i, kind in source.kinds.items() if i not in numbers}
            examples.append(spans.masked_together(source, targets))
        return [[self._fold(first), *others] for first, *others in examples]


def _numbered(
    rows: Iterable[list[_Sentences]], width: int
) -> tuple[list[Corpus], NDArray[np.int32]]:
    """The examples of the rows that are kept, and the lengths in every row."""
    builders, lengths = [CorpusBuilder() for _ in range(width)], array("i")
    for examples in rows:
        lengths.extend(own := list(map(len, examples[0])))
        if all(own) and max(own) <= _LONGEST_SENTENCE:
            for sentences in examples:
                for builder, sentence in zip(builders, sentences, strict=True):
                    builder.add(sentence)
    return [each.build() for each in builders], np.asarray(lengths).reshape(-1, width)


def _with_masks_linked(found: Alignments, source: Corpus, target: Corpus) -> Alignments:
    """A mask is linked to its counterpart and to nothing else, so no phrase loses or gains one."""
    theirs, ours = _masks(source), _masks(target)
    if not (theirs or ours):
        return found
    sentences = np.repeat(np.arange(len(found), dtype=np.int32), np.diff(found.offsets))
    is_free = np.ones(len(sentences), bool)
    for side, corpus in enumerate([source, target]):
        is_mask = np.array([spans.is_mask(each) for each in corpus.symbols])
        is_free &= ~is_mask[corpus.tokens[corpus.offsets[sentences] + found.links[:, side]]]
    added = [
        (key[0], i, j)
        for key, places in theirs.items()
        for i, j in zip(places, ours.get(key, ()), strict=False)
    ]
    rows = np.column_stack([sentences, found.links])[is_free]
    rows = np.concatenate([rows, np.array(added, np.int32).reshape(-1, 3)])
    rows = rows[np.lexsort(rows.T[::-1])]
    sizes = np.bincount(rows[:, 0], minlength=len(found))
    return Alignments(np.ascontiguousarray(rows[:, 1:]), offsets_of(sizes))


def _masks(corpus: Corpus) -> dict[tuple[int, str], list[int]]:
    """The places of each mask in each sentence."""
    is_mask = np.array([spans.is_mask(each) for each in corpus.symbols])
    places = np.flatnonzero(is_mask[corpus.tokens])
    sentences = np.searchsorted(corpus.offsets, places, "right") - 1
    columns = sentences, corpus.tokens[places], places - corpus.offsets[sentences]
    found: dict[tuple[int, str], list[int]] = {}
    for sentence, token, place in zip(*(each.tolist() for each in columns), strict=True):
        found.setdefault((sentence, corpus.symbols[token]), []).append(place)
    return found


def _warn_if_same(names: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
    for column, name in enumerate(names[1:], 1):
        if rows and all(row[0] == row[column] for row in rows):
            both = f"{name} is given as both sides"
            cause = both if name == names[0] else f"{names[0]} and {name} have the same lines"
            log.warning(f"{cause}, so the model will copy its input; give the translation")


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
