"""Made-up parallel text of any size, whose vocabulary and phrases keep growing as real ones do.

Source words follow Zipf's law with no last word, and half of them are a favourite successor of
the word before. A translation has one of three words for each, drops some, adds some, and swaps
some neighbours. A smaller text is the start of a larger one.
"""

from pathlib import Path

import numpy as np
from numpy.typing import NDArray

Numbers = NDArray[np.int64]

MEAN_WORDS = 20

_BLOCK = 10_000  # sentences
_LONGEST = 80
_COMMON_WORDS = 8  # where Zipf's law flattens; the commonest word is 6% of the text
_FAVOURED = 0.5
_SENSES = 0.75, 0.17, 0.08
_DROPPED = _ADDED = 0.06
_NONE = -1


def write_made_up(folder: Path, pairs: int) -> tuple[Path, Path]:
    paths = folder / f"made-up-{pairs}.source", folder / f"made-up-{pairs}.target"
    with paths[0].open("w") as sources, paths[1].open("w") as targets:
        for first in range(0, pairs, _BLOCK):
            random = np.random.default_rng(first)
            words = _sentences(random)
            sources.writelines(_lines(words[: pairs - first], "bdfgklmnprstvz"))
            targets.writelines(
                _lines(_translated(words, random)[: pairs - first], "chjqwxyBDFGKLM")
            )
    return paths


def _zipf(uniform: NDArray[np.float64]) -> Numbers:
    """p(rank) falls as its power -1.5, so the vocabulary grows as the text's power 2/3."""
    return np.asarray(_COMMON_WORDS * (1 / uniform.clip(min=1e-7) ** 2 - 1), np.int64)


def _hashed(keys: Numbers) -> NDArray[np.float64]:
    mixed = (keys.astype(np.uint64) + 1) * 0x9E3779B97F4A7C15
    return np.asarray(((mixed ^ mixed >> 31) * 0xBF58476D1CE4E5B9 >> 11) / 2.0**53, np.float64)


def _sentences(random: np.random.Generator) -> Numbers:
    """A row for each, filled up with _NONE."""
    words = _zipf(random.random((_BLOCK, _LONGEST)))
    for place in range(1, _LONGEST):
        favourites = _zipf(_hashed(64 * words[:, place - 1] + random.geometric(0.3, _BLOCK)))
        np.copyto(words[:, place], favourites, where=random.random(_BLOCK) < _FAVOURED)
    lengths = np.ceil(random.gamma(4, (MEAN_WORDS - 0.5) / 4, (_BLOCK, 1)))
    return np.where(np.arange(_LONGEST) < lengths, words, _NONE)


def _translated(words: Numbers, random: np.random.Generator) -> Numbers:
    own = len(_SENSES) * words + random.choice(len(_SENSES), words.shape, p=_SENSES)
    is_dropped = (random.random(words.shape) < _DROPPED) & (np.arange(_LONGEST) > 0)
    own[is_dropped | (words == _NONE)] = _NONE
    twos, is_swapped = own.reshape(_BLOCK, -1, 2), words[:, ::2] % 5 == 4
    twos[is_swapped] = twos[is_swapped][:, ::-1]
    is_added = (random.random(words.shape) < _ADDED) & (words != _NONE)
    added = np.where(is_added, random.integers(0, 30, words.shape), _NONE)
    return np.stack([added, own], axis=2).reshape(_BLOCK, -1)


def _lines(sentences: Numbers, consonants: str) -> list[str]:
    syllables = [consonant + vowel for vowel in "aeiou" for consonant in consonants]

    def spell(number: int) -> str:
        rest, digit = divmod(number, len(syllables))
        return syllables[digit] + (spell(rest - 1) if rest else "n")

    is_word = sentences != _NONE
    distinct, numbers = np.unique(sentences[is_word], return_inverse=True)
    words = np.array(list(map(spell, distinct.tolist())), object)[numbers]
    ends = np.cumsum(is_word.sum(axis=1))
    return [" ".join(each.tolist()) + "\n" for each in np.split(words, ends[:-1])]
