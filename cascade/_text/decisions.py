"""A decision list: a question of yes or no, answered by the narrowest context that has an entry.

A case is its contexts, from the widest to the narrowest, and the answer that it gets by default.
Only the contexts that change an answer are kept.
"""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from typing import TypeAlias

Case: TypeAlias = tuple[tuple[str, ...], bool]
Examples: TypeAlias = Counter[tuple[Case, bool]]

_CONSISTENT = 0.95


def decide(table: Mapping[str, bool], case: Case) -> bool:
    contexts, answer = case
    for context in contexts:
        answer = table.get(context, answer)
    return answer


def learn_decisions(examples: Examples, margins: Sequence[int | None]) -> dict[str, bool]:
    """A context is kept if it mends at least its level's margin more cases than it spoils. At a
    level with no margin, it is kept if nearly all its cases agree, to serve for unseen ones."""
    table: dict[str, bool] = {}
    answers = [default for (_, default), _ in examples]
    for level, margin in enumerate(margins):
        counts = defaultdict[str, list[int]](lambda: [0, 0, 0])  # no, yes, and right already
        for (((contexts, _), truth), count), answer in zip(examples.items(), answers, strict=True):
            own = counts[contexts[level]]
            own[truth] += count
            own[2] += count * (answer == truth)
        for context, (no, yes, right) in counts.items():
            best = max(no, yes)
            if best >= (_CONSISTENT * (no + yes) if margin is None else right + margin):
                table[context] = yes > no
        answers = [
            table.get(contexts[level], answer)
            for ((contexts, _), _), answer in zip(examples, answers, strict=True)
        ]
    return dict(sorted(table.items()))
