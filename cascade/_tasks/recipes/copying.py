"""The recipes that come with the package."""

import os
import re
import shutil
import sysconfig
from pathlib import Path

import yaml

from cascade._io.errors import DataError, FileError, unknown
from cascade._io.files import reporting
from cascade._io.replacing import drafting, real_path
from cascade._io.text import read_text
from cascade._tasks.recipes.files import write_text

_PACKAGE = Path(__file__).parents[2]
_INCLUDE = "recipe.mk"
_LINK = re.compile(r"\[([^]]*)\]\(\.\./\.\./([^)#]*)[^)]*\)")


def _home() -> Path:
    """In a wheel, or else in the checkout of an editable install."""
    installed = _PACKAGE / "share" / "recipes"
    return installed if installed.is_dir() else _PACKAGE.parent / "recipes"


def titles() -> dict[str, str]:
    confs = sorted(_home().glob("*/conf.yaml"))
    return {conf.parent.name: yaml.safe_load(read_text(conf))["title"] for conf in confs}


def copy_recipe(name: str, folder: Path) -> None:
    """Into a new or empty folder, with the include."""
    if name not in (known := titles()):
        raise DataError(unknown("recipe", name, known))
    with reporting(folder, "write"):
        if folder.exists() and not (folder.is_dir() and not any(folder.iterdir())):
            raise FileError(f"{folder} exists and is not empty; choose another name")
        # One that exists stays: it may be the working directory, or have a read-only parent.
        stays, final = folder.exists(), real_path(folder)
        with drafting(final / name if stays else final) as draft:
            draft.mkdir()
            _write(_home() / name, draft)
            if stays:
                for file in list(draft.iterdir()):
                    shutil.move(file, final)
            else:
                draft.rename(final)


def _write(recipe: Path, folder: Path) -> None:
    for file in (recipe.parent / _INCLUDE, *filter(Path.is_file, recipe.iterdir())):
        shutil.copyfile(file, folder / file.name)
    readme = folder / "README.md"
    write_text(readme, _LINK.sub(r"\1 (`\2` in Cascade's source)", read_text(readme)))
    # So that Make finds `cascade` in an environment that is not activated.
    (folder / ".path").write_bytes(os.fsencode(f"{sysconfig.get_path('scripts')}\n"))
