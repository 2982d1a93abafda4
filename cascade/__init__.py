"""Speech translation with weighted finite-state transducers.

The names in `__all__` are the public interface. Everything that starts with an underscore may
change.
"""

import typing as _typing

from cascade import _systems  # noqa: F401  (it tells the models' reader what the systems save)

if _typing.TYPE_CHECKING:
    from cascade._public import *  # noqa: F403
else:
    # The interface is imported when it is first used. A command needs only a part of it, and
    # starts sooner so.

    def __getattr__(name: str) -> object:
        if name in ("graphs", "semirings"):
            return __import__(f"cascade.{name}", fromlist=["__all__"])
        if name == "__all__" or not name.startswith("_"):
            from cascade import _public

            globals().update({each: vars(_public)[each] for each in (*_public.__all__, "__all__")})
        if name not in globals():
            raise AttributeError(f"module 'cascade' has no attribute {name!r}")
        return globals()[name]

    def __dir__() -> list[str]:
        __getattr__("__all__")
        return sorted(globals())
