"""The English models that the pocketsphinx wheel carries."""

from importlib.util import find_spec
from pathlib import Path

from cascade._io.errors import FileError


def english_acoustic_model() -> Path:
    return _bundled("en-us")


def english_dictionary() -> Path:
    return _bundled("cmudict-en-us.dict")


def english_lm() -> Path:
    return _bundled("en-us.lm.bin")


def _bundled(name: str) -> Path:
    package = find_spec("pocketsphinx")  # finds the folder without loading the extension
    if package and package.origin:
        path = Path(package.origin).parent / "model" / "en-us" / name
        if path.exists():
            return path
    raise FileError(f"the English model's {name} is missing; run `pip install pocketsphinx`")
