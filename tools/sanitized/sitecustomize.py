"""Makes each Python that `run` starts, and its children, import the sanitized extension."""

import os
import sys
from importlib.machinery import ModuleSpec, PathFinder


class _SanitizedFinder:
    @staticmethod
    def find_spec(name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        if not name.startswith("cascade._native."):
            return None
        if spec := PathFinder.find_spec(name, [os.environ["CASCADE_SANITIZED"]]):
            return spec
        raise ModuleNotFoundError(f"the sanitized build has no {name}")


sys.meta_path.insert(0, _SanitizedFinder)
