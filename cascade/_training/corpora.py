"""Reads training text, and aligns parallel text."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Self

from cascade._align import Alignments, Symmetrization, align, read_pharaoh
from cascade._errors import DataError
from cascade._formats.text import Text, check_parallel, name_of, read_lines
from cascade._fst.corpus import Corpus
from cascade._progress import log, task
from cascade._search.component import check_name
from cascade._text import prose


def without_empty(sentences: Iterable[list[str]], name: str) -> list[list[str]]:
    everything = list(sentences)
    kept = [sentence for sentence in everything if sentence]
    if not kept:
        raise DataError(f"{name} has no words to train on")
    if len(kept) < len(everything):
        log.info(f"{name}: dropped {len(everything) - len(kept)} empty lines")
    return kept


@dataclass(frozen=True)
class ParallelText:
    """Tokenised sentences, none of them empty. Prose has its source lower-cased."""

    source: Corpus
    targets: dict[str, list[list[str]]]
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
    ) -> Self:
        _check_languages(targets, alignments, tokenized)
        name, lines = name_of(source, "the source"), read_lines(source, encoding)
        target_lines = {language: read_lines(text, encoding) for language, text in targets.items()}
        for language, text in targets.items():
            check_parallel(
                {name: lines, name_of(text, f"target {language}"): target_lines[language]}
            )

        with task("Tokenising"):
            sources = [
                line.split() if tokenized else prose.lower_tokens(line, source_language)
                for line in lines
            ]
            sentences = {
                language: [
                    line.split() if tokenized else prose.tokenize(line, language) for line in each
                ]
                for language, each in target_lines.items()
            }
        rows = zip(sources, *sentences.values(), strict=True)
        kept = [i for i, row in enumerate(rows) if all(row)]
        if not kept:
            raise DataError(f"{name} and its translations have no line with words in all of them")
        if len(kept) < len(lines):
            log.warning(
                f"dropped {len(lines) - len(kept)} of {len(lines)} pairs with an empty line"
            )

        def links(language: str) -> Alignments:
            lengths = list(map(len, sources)), list(map(len, sentences[language]))
            return read_pharaoh(alignments[language], *lengths, encoding=encoding).select(kept)

        return cls(
            Corpus.of(sources[i] for i in kept),
            {language: [each[i] for i in kept] for language, each in sentences.items()},
            {language: links(language) for language in alignments},
        )

    def links(self, language: str, symmetrization: Symmetrization, jobs: int) -> Alignments:
        """The user's alignment, or else ours, which ignores case."""
        if language in self.given_links:
            return self.given_links[language]
        target = Corpus.of(map(str.lower, sentence) for sentence in self.targets[language])
        return align(self.source, target, symmetrization=symmetrization, jobs=jobs)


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
