import ast
from pathlib import Path

import cascade

# A layer imports only those before it.
LAYERS = """
    _errors _progress _native _formats _cluster _spill _fst _text _metrics _lm _align _acoustic
    _search _tuples semirings _lattice _joint _phrase _ney _lexicon _units _dictation _model
    _training _tuning _sweep _live _drawing _editing _demo _report _recipes
    _public __init__ _cli __main__
"""


def test_imports_point_one_way():
    order, root = LAYERS.split(), Path(cascade.__file__).parent
    for path in root.rglob("*.py"):
        layer = order.index(path.relative_to(root).parts[0].removesuffix(".py"))
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.module.startswith("cascade"):
                for name in node.names:
                    imported = f"{node.module}.{name.name}".split(".")[1]
                    used = order.index(imported if imported in order else "__init__")
                    assert used <= layer, f"{path} imports {imported}"
