"""The n-best files of any decoder, as candidates with a model's features."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sized

import numpy as np

from cascade._engine.reordering import DISTORTION
from cascade._io.errors import DataError
from cascade._io.text import Text, name_of
from cascade._model.cascade import Cascade
from cascade._sources.phrase.graphs import (
    PHRASE_PENALTY,
    TABLE,
    UNKNOWN_WORDS,
    WORD_PENALTY,
    scores_of,
)
from cascade._sources.phrase.moses_table import MOSES_ORIENTATIONS
from cascade._tasks.tuning.nbest_files import UNNAMED, Entry, read_nbest
from cascade._tasks.tuning.pool import Candidates, tokens_of


def read_candidates(
    model: Cascade, lists: Iterable[Text], language: str | None, encoding: str | None
) -> list[Candidates]:
    """For each segment, its candidates in all of the lists. A feature that they lack is 0."""
    tokens: defaultdict[int, list[list[str]]] = defaultdict(list)
    rows: defaultdict[int, list[list[float]]] = defaultdict(list)
    names = list(model.weights)
    listed: set[str] = set()
    for source in lists:
        for entry, costs in _entries(model, source, encoding):
            if costs.keys() != (listed := listed or set(costs)):
                raise DataError("the n-best lists differ in their features; list the same in each")
            text = _in_language(entry, model.languages, language)
            tokens[entry.segment].append(tokens_of(model.text, text, language))
            rows[entry.segment].append([costs.get(name, 0) for name in names])
    if missing := set(range(len(rows))) - set(rows):
        raise DataError(
            f"the n-best lists have nothing for input {min(missing)}; number the inputs from 0"
        )
    return [Candidates(tokens[i], np.array(rows[i], np.float32)) for i in range(len(rows))]


def _entries(
    model: Cascade, source: Text, encoding: str | None
) -> Iterator[tuple[Entry, dict[str, float]]]:
    names: list[str] = []
    for entry in read_nbest(source, encoding):
        names = names or _feature_names(model, entry.groups, name_of(source, "the n-best list"))
        costs = (cost for group in entry.groups.values() for cost in group)
        yield entry, dict(zip(names, costs, strict=True))


def _feature_names(model: Cascade, groups: Mapping[str, Sized], place: str) -> list[str]:
    names = []
    for group, costs in groups.items():
        own = _features_of(model, group)
        if not own or not set(own) <= set(model.weights):
            raise DataError(
                f"{place}: the model has no feature {group!r}; it has {', '.join(model.weights)}"
            )
        if len(own) != len(costs):
            raise DataError(
                f"{place}: {group or 'a line'} has {len(costs)} values; "
                f"give one for each of {', '.join(own)}"
            )
        names += own
    if len(set(names)) < len(names):
        raise DataError(f"{place}: a feature is listed under two names; list each once")
    return names


def _features_of(model: Cascade, group: str) -> list[str]:
    """A group is named as a feature or a component is, or as Moses names it, or not at all."""
    components = {each.name: list(each.weights) for each in model}
    if group == UNNAMED:
        return list(model.weights)
    if group in model.weights:
        return [group]
    scores = scores_of(components.get(TABLE, []))
    lms = [name for name in model.weights if name.startswith("target_lm")]
    moses = {
        **{f"LM{number}": [name] for number, name in enumerate(lms)},
        "TranslationModel0": scores,
        "InputFeature0": ["lattice"],
        "Distortion0": [DISTORTION],
        "LexicalReordering0": list(MOSES_ORIENTATIONS),
        "WordPenalty0": [WORD_PENALTY],
        "PhrasePenalty0": [PHRASE_PENALTY],
        "UnknownWordPenalty0": [UNKNOWN_WORDS],
    }
    return (moses | components).get(group, [])


def _in_language(entry: Entry, languages: tuple[str, ...], language: str | None) -> str:
    """Translations into several languages stand between tabs."""
    texts = entry.text.split("\t")
    return texts[languages.index(language)] if len(texts) == len(languages) else entry.text
