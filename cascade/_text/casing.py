"""Takes away the capitals that words owe to starting a sentence, and gives them back."""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence

_SENTENCE_ENDS = {".", "!", "?"}


def truecase(sentences: Collection[Sequence[str]]) -> Iterator[list[str]]:
    """Give each first word the case that it has more often inside sentences."""
    inside = Counter(token for tokens in sentences for token in tokens)
    inside.subtract(tokens[i] for tokens in sentences for i in _first_words(tokens))
    for tokens in map(list, sentences):
        for i in _first_words(tokens):
            lower = tokens[i][0].lower() + tokens[i][1:]
            if tokens[i][1:] == lower[1:].lower() and inside[lower] >= inside[tokens[i]]:
                tokens[i] = lower
        yield tokens


def is_capitalized(sentences: Iterable[Sequence[str]]) -> bool:
    """Whether sentences mostly start with a capital."""
    initials = (tokens[i][0] for tokens in sentences for i in _first_words(tokens))
    return sum(each.isupper() - each.islower() for each in initials) > 0


def capitalize(tokens: Sequence[str]) -> list[str]:
    result = list(tokens)
    for i in _first_words(tokens):
        if tokens[i].islower():  # and so not iPhone
            result[i] = tokens[i].capitalize()
    return result


def _first_words(tokens: Sequence[str]) -> Iterator[int]:
    awaited = True
    for i, token in enumerate(tokens):
        if token in _SENTENCE_ENDS:
            awaited = True
        elif awaited and any(map(str.isalnum, token)):
            awaited = False
            yield i
