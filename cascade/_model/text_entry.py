"""A text policy as a model folder holds it: its settings in the manifest, and the rest in JSON."""

import json
from collections.abc import Callable
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any, Literal, Self

from cascade._io.errors import DataError
from cascade._io.files import reporting
from cascade._model.text_policy import TextPolicy
from cascade._text.conventions import Conventions, Writing

_TABLES = {"units": int, "spacing": bool, "capitals": int, "numbers": str}


@dataclass(frozen=True)
class TextEntry:
    """The defaults are those of format 1."""

    tokenized: bool = True
    source_language: str = "en"
    languages: tuple[str, ...] = ()
    extended: bool = False
    unspoken: tuple[str, ...] = ()
    free_unknowns: bool = False
    rules: Literal["moses", "unicode"] = "moses"
    capitalized: tuple[str, ...] = ()  # by Moses' rules
    protect: tuple[str, ...] = ()
    terms: tuple[str, ...] = ()
    learned: str = ""  # the file
    written: str = ""  # the folder of the written form's model
    least_digits: int = 0

    @classmethod
    def of(cls, policy: TextPolicy, folder: Path) -> Self:
        """Writes the file, unless another stage has the same."""
        name = ""
        if policy._learned:
            text = json.dumps(asdict(policy._learned), ensure_ascii=False, indent=0) + "\n"
            name, data, number = "text.json", text.encode(), 1
            while (folder / name).exists() and (folder / name).read_bytes() != data:
                name = f"text-{(number := number + 1)}.json"
            (folder / name).write_bytes(data)
        return cls(
            tokenized=policy.tokenized,
            source_language=policy.source_language,
            languages=policy.languages,
            extended=policy.extended,
            unspoken=policy.unspoken,
            free_unknowns=policy.free_unknowns,
            rules="unicode" if policy._capitalized is None else "moses",
            capitalized=policy._capitalized or (),
            protect=policy.protect,
            terms=policy._terms,
            learned=name,
        )

    def policy(self, file: Callable[[str], Path]) -> TextPolicy:
        has_moses = self.rules == "moses" and not self.tokenized and self.languages
        return TextPolicy(
            self.tokenized,
            self.source_language,
            self.languages,
            protect=self.protect,
            extended=self.extended,
            unspoken=self.unspoken,
            free_unknowns=self.free_unknowns,
            _learned=_read(file(self.learned)) if self.learned else None,
            _terms=self.terms,
            _capitalized=self.capitalized if has_moses else None,
        )


def _read(path: Path) -> Conventions:
    with reporting(path, "read"):
        data = path.read_bytes()
    try:
        saved = json.loads(data)
        return Conventions(
            _writing(saved["source"]),
            {name: _writing(each) for name, each in saved["targets"].items()},
            tuple(map(str, saved["unmasked"])),
            tuple(map(str, saved["translated"])),
        )
    except (ValueError, TypeError, KeyError, AttributeError, RecursionError):
        raise DataError(f"{path} is damaged or cut short; copy or train the model again") from None


def _writing(saved: dict[str, Any]) -> Writing:
    tables = {name: saved[name] for name in _TABLES}
    for name, table in tables.items():
        if not all(isinstance(value, _TABLES[name]) for value in table.values()):
            raise TypeError(name)
    if min(tables["units"].values(), default=1) < 1:
        raise ValueError("units")
    return Writing(str(saved["language"]), **tables)
