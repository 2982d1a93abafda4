"""Each language's lower case and capitals, and the capitals that words owe to their place."""

from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from itertools import chain

from cascade._io.languages import base

SENTENCE_ENDS = frozenset({".", "!", "?", "...", "…", "。", "！", "？", "؟", "।"})

_TURKIC = ("tr", "az", "crh", "gag")
_ENDING = 4  # letters
_DOTLESS_SHARE = 0.005  # of the characters; Turkish has some 0.04, and its names in other text less


def has_dotless_i(language: str) -> bool:
    return base(language) in _TURKIC


def written_in(lines: Iterable[str], language: str) -> str:
    """`language`, which may be a mere default or label, unless the text shows Turkish case."""
    text = "".join(lines)
    is_turkic = text.count("ı") + text.count("İ") > _DOTLESS_SHARE * len(text)
    return "tr" if is_turkic and not has_dotless_i(language) else language


def lower(text: str, language: str) -> str:
    if has_dotless_i(language):
        text = text.replace("I", "ı")
    return text.replace("İ", "i").lower()


def with_capital(word: str, language: str) -> str:
    """iPhone stays as it is."""
    if not word.partition("-")[0].islower():
        return word
    if word.startswith("ij") and base(language) == "nl":
        return "IJ" + word[2:]
    return ("İ" if word[0] == "i" and has_dotless_i(language) else word[0].title()) + word[1:]


def without_capital(word: str, language: str) -> str:
    """So does NATO."""
    head, hyphen, rest = word.partition("-")
    return lower(head, language) + hyphen + rest if head.istitle() else word


def truecase(sentences: Collection[Sequence[str]], language: str) -> Iterator[list[str]]:
    """Give each first word the case that it has more often inside sentences, or else the case of
    the words there that end as it does."""
    inside = Counter(chain.from_iterable(sentences))
    inside.subtract(tokens[i] for tokens in sentences for i in first_words(tokens))
    endings: Counter[str] = Counter()
    for word in +inside:
        endings[word[-_ENDING:]] += word[0].isupper() - word[0].islower()
    for tokens in map(list, sentences):
        for i in first_words(tokens):
            small = without_capital(word := tokens[i], language)
            is_unmet = not inside[word] and not inside[small]
            if endings[word[-_ENDING:]] <= 0 if is_unmet else inside[small] >= inside[word]:
                tokens[i] = small
        yield tokens


def first_words(
    tokens: Iterable[str], is_passed_over: Callable[[str], object] = lambda _: False
) -> Iterator[int]:
    """The places where a sentence may start."""
    awaited = True
    for i, token in enumerate(tokens):
        if token in SENTENCE_ENDS:
            awaited = True
        elif awaited and token[:1].isalnum() and not is_passed_over(token):
            awaited = False
            yield i
