"""Everything that a program or a script may rely on, a line for each.

To list an addition: python tests/released/surface.py > tests/released/surface.txt
"""

import inspect

import typer

import cascade
from cascade import graphs, semirings
from cascade._cli import app

PLUMBING = """
    __post_init__ __repr__ __str__ __eq__ __hash__ __setattr__ __delattr__ __replace__
    __deepcopy__ __reduce__
"""


def signature(function):
    """Without the annotations, which may be reworded."""
    found = inspect.signature(function)
    bare = [each.replace(annotation=each.empty) for each in found.parameters.values()]
    return str(found.replace(parameters=bare, return_annotation=found.empty))


def of_class(path, kind):
    bases = [each for each in kind.__mro__[1:-1] if is_public(each)]
    yield f"class {path}({', '.join(each.__name__ for each in bases)})"
    ours = [each for each in reversed(kind.__mro__) if each.__module__.startswith("cascade")]
    attributes = (name for each in ours for name in inspect.get_annotations(each))
    yield from (f"{path}.{name}" for name in attributes if not name.startswith("_"))
    members = {name: member for each in ours for name, member in vars(each).items()}
    for name, member in sorted(members.items()):
        is_special = name.endswith("__") and name not in PLUMBING and inspect.isfunction(member)
        if is_special or not name.startswith("_"):
            is_called = inspect.isroutine(getattr(kind, name)) and not hasattr(member, "attrname")
            yield f"{path}.{name}{signature(getattr(kind, name)) if is_called else ''}"


def is_public(kind):
    return kind.__module__ == "builtins" or kind.__name__ in cascade.__all__


def of_command(path, command):
    yield path
    arguments = [each for each in command.params if each.param_type_name == "argument"]
    for each in command.params:
        names = [*each.opts, *each.secondary_opts]
        if each in arguments:
            names = [f"argument {arguments.index(each) + 1}"]
        choices = "|".join(getattr(each.type, "choices", ()))
        takes = "flag" if getattr(each, "is_flag", False) else choices or "value"
        takes += "..." * (each.multiple or each.nargs < 0)
        default = "required" if each.required else f"default {each.default!r}"
        yield from (f"{path} {name}: {takes}, {default}" for name in names)
    for name in command.list_commands(None) if hasattr(command, "list_commands") else ():
        yield from of_command(f"{path} {name}", command.get_command(None, name))


def surface():
    lines = []
    for module in cascade, graphs, semirings:
        for name in module.__all__:
            path, value = f"{module.__name__}.{name}", getattr(module, name)
            lines += of_class(path, value) if inspect.isclass(value) else [path + signature(value)]
    return list(dict.fromkeys([*lines, *of_command("$ cascade", typer.main.get_command(app))]))


if __name__ == "__main__":
    print("\n".join(surface()))
