"""Reads a pronouncing dictionary in CMU's or Kaldi's form."""

import re
from collections.abc import Collection, Sequence, Sized
from typing import TypeAlias

from cascade._io.errors import DataError
from cascade._io.progress import log
from cascade._io.text import Text, name_of, stream_lines

Pronunciation: TypeAlias = tuple[str, ...]
Dictionary: TypeAlias = dict[str, list[Pronunciation]]

LONGEST_PRONUNCIATION = 1000
_MOST_VARIANTS = 1000

_VARIANT = re.compile(r"(?<=.)\(\d+\)$")
_FRACTION = r"(?:\d+\.\d*|\.\d+|\d(?=e))(?:e[-+]?\d+)?"
# A probability, and perhaps three figures for the silence around the word.
_PROBABILITIES = re.compile(rf"(?:[01]|{_FRACTION})(?:(?: (?:\d+|{_FRACTION})){{3}})? ", re.I)
_DISAMBIGUATION = re.compile(r" #\d+$")
_PLACE = re.compile(r"_[bies]$")  # in a word, as Kaldi marks it


def read_dictionary(text: Text, phones: Collection[str], encoding: str | None = None) -> Dictionary:
    """A line is `word PHONE...`. A variant repeats the word, or spells it `word(2)`.

    Entries with phones outside `phones` are left out, and counted in a warning.
    """
    name = name_of(text, "the lexicon")
    known = _Phones(phones)
    dictionary: Dictionary = {}
    faults = []
    for number, line in enumerate(stream_lines(text, encoding), 1):
        if not (fields := line.split()) or fields == ["#"] or fields[0].startswith((";;", "##")):
            continue
        word, *spelled = fields
        try:
            pronunciation = known.of(spelled)
        except KeyError as error:
            if word != "#":  # a comment
                faults.append(f"{error} in line {number}")
            continue
        variants = dictionary.setdefault(_VARIANT.sub("", word) if ")" in word else word, [])
        if pronunciation not in variants:
            variants.append(pronunciation)
        if fault := _fault(pronunciation, variants):
            raise DataError(f"{name}, line {number}: {word[:40]!r} has {fault}")
    if not dictionary:
        cause = f"it has phones such as {faults[0]}" if faults else "it is empty"
        raise DataError(f"{name}: no usable entry: {cause}; the phones are {' '.join(phones)}")
    if faults:
        log.warning(
            f"{name}: left out {len(faults)} entries with phones that the acoustic model lacks, "
            f"such as {faults[0]}"
        )
    if known.met_probabilities:
        log.info(f"{name}: not using its probabilities; a word's variants cost the same")
    return dictionary


def case_folded(dictionary: Dictionary) -> Dictionary:
    """Under its lower case, each word has the variants of all its spellings."""
    folded: Dictionary = {}
    for word, variants in dictionary.items():
        known = folded.setdefault(word.lower(), variants)
        if known is not variants:
            folded[word.lower()] = list(dict.fromkeys(known + variants))
    return folded


def some_of(words: Sequence[str]) -> str:
    """For a message."""
    return ", ".join([word[:40] for word in words[:3]] + ["..."] * (len(words) > 3))


def _fault(pronunciation: Pronunciation, variants: Sized) -> str | None:
    if not pronunciation:
        return "no phones; write `word PHONE...`"
    if len(pronunciation) > LONGEST_PRONUNCIATION:
        return f"over {LONGEST_PRONUNCIATION} phones; write one entry on each line"
    if len(variants) > _MOST_VARIANTS:
        return f"over {_MOST_VARIANTS} pronunciations; keep the likeliest"
    return None


class _Phones(dict[str, str]):
    """Finds the model's phone for one that differs only in case or by a mark of stress or place."""

    def __init__(self, phones: Collection[str]) -> None:
        super().__init__((phone, phone) for phone in phones)
        self._folded = {phone.casefold(): phone for phone in phones}
        self.met_probabilities = False

    def __missing__(self, phone: str) -> str:
        folded = phone.casefold()
        plain = _PLACE.sub("", folded).rstrip("012")
        if found := self._folded.get(folded) or self._folded.get(plain):
            return self.setdefault(phone, found)
        raise KeyError(phone)

    def of(self, fields: list[str]) -> Pronunciation:
        try:
            return tuple(map(self.__getitem__, fields))
        except KeyError:
            return tuple(map(self.__getitem__, self._bare(fields)))

    def _bare(self, fields: list[str]) -> list[str]:
        """Without CMUdict's comment, or Kaldi's probabilities and its #1."""
        if "#" in fields and "#" not in self:
            fields = fields[: fields.index("#")]
        spelled = _DISAMBIGUATION.sub("", " ".join(fields))
        if fields and fields[0] not in self and (found := _PROBABILITIES.match(spelled)):
            spelled, self.met_probabilities = spelled[found.end() :], True
        return spelled.split()
