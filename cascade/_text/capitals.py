"""Whether a sentence starts with a capital: as the training text has it, after such a source.

A logistic regression decides, mostly by the source's case and the word itself.
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain, repeat

from cascade._text.casing import first_words, with_capital, without_capital
from cascade._text.spans import Copied
from cascade._text.tokens import Tokenizer, Tokens

_STEPS = 60
_PENALTY = 0.5  # of the squared weights
_SCALE = 10  # weights are kept as whole numbers
_LEAST_WEIGHT = 2


def cased(
    tokens: Sequence[str], source: Tokens, weights: Mapping[str, int], tokenizer: Tokenizer
) -> list[str]:
    """`tokens` have the case that they have inside a sentence."""
    result, spans = list(tokens), {source[i] for i in source.kinds}
    words = [each for each in source if not each.islower() and each not in spans]
    for i, features, follows_capital in _starts(tokens, source, tokenizer):
        is_as_typed = isinstance(tokens[i], Copied) and tokens[i] in source[:1]
        if sum(map(weights.get, features, repeat(0))) + follows_capital > 0 and not is_as_typed:
            result[i] = with_capital(tokens[i], tokenizer.language)
    # A word such as PostgreSQL that comes through is spelled as it came.
    if odd := {each.lower(): each for each in words if each[1:] != each[1:].lower()}:
        typed = set(source)
        return [each if each in typed else odd.get(each, each) for each in result]
    return result


def learn_capitals(pairs: Iterable[tuple[Tokens, Tokens]], tokenizer: Tokenizer) -> dict[str, int]:
    """From sources and their translations, and from some without the source, for speech."""
    examples: Counter[tuple[tuple[str, ...], bool]] = Counter()
    for number, (source, target) in enumerate(pairs):
        for given in (source, Tokens()) if number < 100 or number % 8 == 0 else (source,):
            for i, features, _ in _starts(target, given, tokenizer):
                word = target[i]
                if word.islower() or without_capital(word, tokenizer.language) != word:
                    examples[tuple(features), not word.islower()] += 1
    return _regression(examples) if examples else {}


def _regression(examples: Counter[tuple[tuple[str, ...], bool]]) -> dict[str, int]:
    """By Adagrad."""
    import numpy as np

    named = list(chain.from_iterable(features for features, _ in examples))
    numbers = {name: number for number, name in enumerate(dict.fromkeys(named))}
    columns = np.array([numbers[name] for name in named])
    rows = np.repeat(np.arange(len(examples)), [len(features) for features, _ in examples])
    truths, counts = np.array([truth for _, truth in examples]), np.array([*examples.values()])
    weights, squares = np.zeros(len(numbers)), np.ones(len(numbers))
    for _ in range(_STEPS):
        chances = (1 + np.tanh(np.bincount(rows, weights[columns]) / 2)) / 2
        gradient = np.bincount(columns, (counts * (chances - truths))[rows]) + _PENALTY * weights
        squares += gradient**2
        weights -= 0.5 * gradient / np.sqrt(squares)
    whole = zip(numbers, np.rint(_SCALE * weights).astype(int).tolist(), strict=True)
    return {name: weight for name, weight in sorted(whole) if abs(weight) >= _LEAST_WEIGHT}


def _starts(
    tokens: Sequence[str], source: Tokens, tokenizer: Tokenizer
) -> Iterator[tuple[int, list[str], bool]]:
    """Each word that may start a sentence, its features, and whether it does so by default."""
    spans = {source[i] for i in source.kinds}
    theirs = _words(source, spans, tokenizer)
    for number, i in enumerate(_words(tokens, spans, tokenizer)):
        word, given = tokens[i].lower(), ""
        if number:
            place = "start" if len(theirs) > 1 or not source else "inside"
            given = source[theirs[min(number, len(theirs) - 1)]] if len(theirs) > 1 else ""
            cues = ["next", f"after {tokens[i - 2].lower()}"]  # which may be an abbreviation
        else:
            place = (
                "start" if not _is_led(tokens, i) else "colon" if tokens[i - 1] == ":" else "led"
            )
            given = source[theirs[0]] if theirs else ""
            cues = [f"from {given.lower()}", f"ends {source[-1].lower()}"] if source else []
        if given.lower() == given.upper():
            style = "none"
        else:
            style = "lower" if given.islower() else "title" if given.istitle() else "upper"
            style += " led" * (not number and _is_led(source, theirs[0]))
        if style == "lower":  # some projects start with a capital all the same, and some never
            cues += dict.fromkeys(f"has {each}" for each in source[:30] if len(each) != 1)
        cues += f"to {word}", f"to -{word[-3:]}"
        features = [place, f"{place} {style}", *(f"{style} {cue}" for cue in cues)]
        yield i, features, place == "start" and style.startswith(("title", "upper"))


def _words(tokens: Sequence[str], spans: set[str], tokenizer: Tokenizer) -> list[int]:
    """Spans are passed over, but a sentence that starts with a number has no capital."""
    return list(
        first_words(
            tokens,
            lambda token: not token[0].isdigit() and (token in spans or tokenizer.kind(token)),
        )
    )


def _is_led(tokens: Sequence[str], place: int) -> bool:
    """Whether more than marks and tags come before it."""
    return any(each[-1].isalnum() or each[0] in "%{" for each in tokens[:place])
