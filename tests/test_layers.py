import ast
from pathlib import Path

import cascade

# A layer imports only those before it.
LAYERS = """
    _native _io _parallel _engine.fst _text _sources.lm _sources.align _engine _sources.acoustic
    semirings _sources graphs _model.lattice _model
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
