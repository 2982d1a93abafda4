"""The recipes that come with the package."""

import re
import shutil
import sysconfig
from pathlib import Path

from cascade._errors import DataError, FileError
from cascade._formats.files import reporting
from cascade._formats.replacing import temporary_name
from cascade._recipes.nodes import Node, unknown

_PACKAGE = Path(__file__).parents[1]
_INCLUDE = "recipe.mk"
_LINK = re.compile(r"\[([^]]*)\]\(\.\./\.\./([^)#]*)[^)]*\)")


def _home() -> Path:
    """In a wheel, or else in the checkout of an editable install."""
    installed = _PACKAGE / "share" / "recipes"
    return installed if installed.is_dir() else _PACKAGE.parent / "recipes"


def titles() -> dict[str, str]:
    confs = sorted(_home().glob("*/conf.yaml"))
    return {conf.parent.name: Node.read(conf).required("title").text() for conf in confs}


def copy_recipe(name: str, folder: Path) -> None:
    """Into a new or empty folder, with the include."""
    if name not in (known := titles()):
        raise DataError(unknown("recipe", name, known))
    with reporting(folder, "write"):
        if folder.exists() and not (folder.is_dir() and not any(folder.iterdir())):
            raise FileError(f"{folder} exists and is not empty; choose another name")
        draft = temporary_name(folder.resolve())
        draft.mkdir(parents=True)
        try:
            _write(_home() / name, draft)
            if folder.exists():  # it may be the working directory, so it stays
                for file in draft.iterdir():
                    shutil.move(file, folder)
            else:
                draft.rename(folder)
        finally:
            shutil.rmtree(draft, ignore_errors=True)


def _write(recipe: Path, folder: Path) -> None:
    for file in (recipe.parent / _INCLUDE, *filter(Path.is_file, recipe.iterdir())):
        shutil.copyfile(file, folder / file.name)
    readme = folder / "README.md"
    text = _LINK.sub(r"\1 (`\2` in Cascade's source)", readme.read_text(encoding="utf-8"))
    readme.write_text(text, encoding="utf-8")
    # So that Make finds `cascade` in an environment that is not activated.
    (folder / ".path").write_text(f"{sysconfig.get_path('scripts')}\n", errors="surrogateescape")
