"""The table of commands. Each is imported only when it is run, or listed in the help."""

from importlib import import_module
from typing import Any

import typer
from typer.core import TyperGroup

SETTINGS: dict[str, Any] = {
    "no_args_is_help": True,
    "add_completion": False,
    "pretty_exceptions_enable": False,
    "rich_markup_mode": None,
    "context_settings": {"help_option_names": ["-h", "--help"]},
}

FOR_MAKE = "for-make"
"""The hidden command by which a recipe runs its steps."""

# A function; or a group, and the functions of other modules that join it.
_COMMANDS = {
    "transcribe": "decode.transcribe",
    "translate": "decode.translate",
    "dictate": "dictation.dictate",
    "subtitles": "live.subtitles",
    "live": "live.live",
    "align": "align.align",
    "lattice": "lattices.lattice",
    "draw": "draw.draw",
    "edit": "edit.edit",
    "tune": "tune.tune",
    "graph": "sweep.graph",
    "restrict": "sweep.restrict",
    "sweep": "sweep.sweep",
    "score": "report.score",
    "perplexity": "report.perplexity",
    "info": "report.info",
    "demo": "report.demo",
    "recipe": "recipe.recipe",
    FOR_MAKE: "recipe.for_make",
    "train": "train.app foreign.ctc ney.hmm dictation.dictation",
    "import": "moses.imports foreign.kaldi",
    "export": "moses.exports",
}


class Commands(TyperGroup):
    def list_commands(self, ctx: Any) -> list[str]:
        return [name for name in _COMMANDS if name != FOR_MAKE]

    def get_command(self, ctx: Any, cmd_name: str) -> Any:
        # A misspelt name is compared with them all.
        for name in [cmd_name] if cmd_name in _COMMANDS else _COMMANDS:
            if name not in self.commands:
                self.add_command(_built(name), name)
        return super().get_command(ctx, cmd_name)


def _built(name: str) -> Any:
    first, *others = map(_imported, _COMMANDS[name].split())
    holder = typer.Typer(**SETTINGS)
    if isinstance(first, typer.Typer):
        group = typer.Typer(help=first.info.help, no_args_is_help=True)
        group.registered_commands += first.registered_commands
        for function in others:
            group.command()(function)
        holder.add_typer(group, name=name)
    else:
        holder.command(name, hidden=name == FOR_MAKE)(first)
    built = typer.main.get_group(holder).commands[name]
    for command in built, *getattr(built, "commands", {}).values():
        command.short_help = (command.help or "").partition("\n\n")[0]  # or the list cuts it off
    return built


def _imported(path: str) -> Any:
    module, name = path.split(".")
    return getattr(import_module(f"cascade._cli.{module}"), name)
