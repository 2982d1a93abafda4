import ast
from pathlib import Path

import cascade

# A layer imports only those before it.
LAYERS = """
    _native _io _parallel _engine.fst _text _sources.lm _sources.align _engine
    _sources.acoustic semirings _sources graphs _model.lattice _model
    _systems _tasks _public __init__ _cli __main__
"""


def test_imports_point_one_way():
    order, root = LAYERS.split(), Path(cascade.__file__).parent

    def layer(name):
        found = [each for each in order if f"{name}.".startswith(f"{each}.")]
        return order.index(max(found, key=len))

    for path in root.rglob("*.py"):
        own = layer(".".join(path.relative_to(root).with_suffix("").parts))
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.module.startswith("cascade."):
                assert layer(node.module.removeprefix("cascade.")) <= own, f"{path}: {node.module}"


def test_the_model_and_the_engine_know_no_component_by_its_name():
    """A name may be compared with one that a user gives, but not with one of ours."""

    def is_ours(node):
        is_text = isinstance(node, ast.Constant) and isinstance(node.value, str)
        return is_text or (isinstance(node, ast.Name) and node.id.isupper())

    root = Path(cascade.__file__).parent
    for path in (*root.glob("_model/**/*.py"), *root.glob("_engine/**/*.py")):
        # The old format knew them so, and files have names too.
        if path.name in ("format1.py", "destination.py"):
            continue
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Compare):
                sides = [node.left, *node.comparators]
                has_name = any(getattr(each, "attr", "") in ("name", "_name") for each in sides)
                inner = (each for side in sides for each in ast.walk(side))
                assert not (has_name and any(map(is_ours, inner))), f"{path}:{node.lineno}"
