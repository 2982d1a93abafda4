"""Reads a pronouncing dictionary in CMU's or Kaldi's form."""

import re
from collections.abc import Collection
from typing import TypeAlias

from cascade._errors import DataError
from cascade._formats.text import Text, name_of, read_lines
from cascade._progress import log

Pronunciation: TypeAlias = tuple[str, ...]
Dictionary: TypeAlias = dict[str, list[Pronunciation]]

_VARIANT = re.compile(r"(?<=.)\(\d+\)$")
_PROBABILITY = re.compile(r"[01]|\d*\.\d+(e-\d+)?")


def read_dictionary(text: Text, phones: Collection[str], encoding: str | None = None) -> Dictionary:
    """A line is `word PHONE...`. A variant repeats the word, or spells it `word(2)`.

    Entries with phones outside `phones` are left out, and counted in a warning.
    """
    name = name_of(text, "the lexicon")
    known = _Phones(phones)
    dictionary: Dictionary = {}
    faults = []
    for number, line in enumerate(read_lines(text, encoding), 1):
        if not (fields := line.split()) or fields[0].startswith((";;", "##")):
            continue
        word, *spelled = fields
        if "#" in spelled:  # cmudict's comments
            del spelled[spelled.index("#") :]
        if spelled and spelled[0] not in phones and _PROBABILITY.fullmatch(spelled[0]):
            del spelled[0]  # Kaldi's lexiconp.txt
        if not spelled:
            raise DataError(f"{name}, line {number}: {word!r} has no phones; write `word PHONE...`")
        try:
            pronunciation = tuple(map(known.__getitem__, spelled))
        except KeyError as error:
            faults.append(f"{error} in line {number}")
            continue
        variants = dictionary.setdefault(_VARIANT.sub("", word) if ")" in word else word, [])
        if pronunciation not in variants:
            variants.append(pronunciation)
    if not dictionary:
        cause = f"it has phones such as {faults[0]}" if faults else "it is empty"
        raise DataError(f"{name}: no usable entry: {cause}; the phones are {' '.join(phones)}")
    if faults:
        log.warning(
            f"{name}: left out {len(faults)} entries with phones that the acoustic model lacks, "
            f"such as {faults[0]}"
        )
    return dictionary


class _Phones(dict[str, str]):
    """Finds the model's phone for one that differs only in case or a stress mark."""

    def __init__(self, phones: Collection[str]) -> None:
        super().__init__((phone, phone) for phone in phones)
        self._folded = {phone.casefold(): phone for phone in phones}

    def __missing__(self, phone: str) -> str:
        folded = phone.casefold()
        if found := self._folded.get(folded) or self._folded.get(folded.rstrip("012")):
            return self.setdefault(phone, found)
        raise KeyError(phone)
