"""`cascade recipe`, and the hidden command that a recipe's Makefile calls."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

from typer import Argument, BadParameter, Context

if TYPE_CHECKING:
    from cascade._tasks.recipes.commands import Flag


def recipe(
    name: Annotated[str | None, Argument(metavar="NAME", help="Without it, list them.")] = None,
    folder: Annotated[Path | None, Argument(metavar="DIR", help="A new or empty folder.")] = None,
) -> None:
    """Copy a recipe into a folder, where `make` runs it."""
    from cascade._tasks.recipes.copying import copy_recipe, titles

    if name is None:
        print(*(f"{each:12} {title}" for each, title in titles().items()), sep="\n", flush=True)
        return
    if folder is None:
        raise BadParameter(f"name a folder, as in `cascade recipe {name} my-{name}`")
    copy_recipe(name, folder)
    print(f"{folder} has the recipe {name}. There, run `make`, or first `make help`.", flush=True)


def for_make(
    context: Context,
    action: Literal["makefile", "rules", "run", "systems", "clean"],
    words: Annotated[list[str] | None, Argument(help="Targets, and VARIABLE=value.")] = None,
) -> None:
    """Copies of recipe.mk call this, so what it takes and prints must stay."""
    from cascade._tasks.recipes.make import serve

    if (answer := serve(action, words or [], CommandLine(context.find_root().command))) is not None:
        print(answer, flush=True)


@dataclass(frozen=True)
class CommandLine:
    root: Any  # the command that typer built

    def flags(self, command: Sequence[str]) -> Mapping[str, "Flag"]:
        from cascade._tasks.recipes.commands import Flag

        found = self.root
        for name in command:
            found = found.get_command(None, name) if hasattr(found, "commands") else None
        return {
            name.removeprefix("--"): Flag(
                takes_value=not option.is_flag,
                takes_file=bool(re.search("FILE|DIR|FOLDER|MODEL", option.metavar or "")),
                takes_name=bool(re.search(r"NAME|\bN\b", option.metavar or "")),
                is_repeated=option.multiple,
                opposite=next(iter(option.secondary_opts), None),
            )
            for option in getattr(found, "params", [])
            for name in option.opts
            if name.startswith("--")
        }

    def kinds(self) -> list[str]:
        return list(self.root.get_command(None, "train").commands)

    def run(self, words: Sequence[str]) -> int:
        try:
            self.root.main(list(words), prog_name="cascade")
        except SystemExit as exit:
            return int(exit.code or 0)
        return 0
