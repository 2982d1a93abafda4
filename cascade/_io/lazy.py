"""For annotations that name a module which is slow to import, or that imports this one back."""

from importlib import import_module


class LazyModule:
    """Stands for it outside `TYPE_CHECKING`, so that `typing.get_type_hints` finds its names."""

    def __init__(self, name: str) -> None:
        self._name = name

    def __getattr__(self, attribute: str) -> object:
        if attribute.startswith("_"):  # as doctest and pickle ask of every global
            raise AttributeError(attribute)
        return getattr(import_module(self._name), attribute)
