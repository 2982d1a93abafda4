"""The systems that SYSTEMS chooses."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

from cascade._io.errors import DataError, unknown
from cascade._tasks.recipes.conf import ALL, Comparison, Conf


@dataclass(frozen=True)
class Selection:
    """Each comparison has the baselines of its members too."""

    comparisons: list[Comparison]

    @classmethod
    def of(cls, conf: Conf, names: Sequence[str]) -> Self:
        """What is named, or else the default. Whatever is in no comparison comes last."""
        known, names = _names(conf), names or conf.default
        for name in names:
            if name not in known:
                raise DataError(f"SYSTEMS: {unknown('system', name, known)}")
        names = known if ALL in names else names
        chosen = [each for name, each in conf.comparisons.items() if name in names]
        others = set(names).difference(*(each.members for each in chosen))
        if rest := tuple(name for name in (*conf.systems, *conf.commands) if name in others):
            chosen.append(Comparison(rest, "Other systems" if chosen else ""))
        return cls([Comparison(_with_baselines(each.members, conf), each.about) for each in chosen])

    @property
    def members(self) -> list[str]:
        return list(dict.fromkeys(name for each in self.comparisons for name in each.members))


def summary(conf: Conf, selection: Selection) -> str:
    """What SYSTEMS may name, for `make help`."""
    chosen, width = selection.members, max(map(len, _names(conf)))

    def line(name: str, about: str) -> str:
        return f"{'*' if name in chosen else ' '} {name:{width}}  {' '.join(about.split())}"

    lines = ["Systems (* are chosen)"]
    lines += (line(name, each.about) for name, each in conf.systems.items())
    lines += (line(name, "") for name in conf.commands)
    if conf.comparisons:
        lines.append("\nComparisons, which SYSTEMS may name too")
        lines += (line(name, each.about) for name, each in conf.comparisons.items())
    return "\n".join(map(str.rstrip, lines))


def _names(conf: Conf) -> list[str]:
    return [*conf.comparisons, *conf.systems, *conf.commands, ALL]


def _with_baselines(names: tuple[str, ...], conf: Conf) -> tuple[str, ...]:
    baselines = (conf.systems[name].baseline for name in names if name in conf.systems)
    missing = dict.fromkeys(each for each in baselines if each and each not in names)
    return _with_baselines((*missing, *names), conf) if missing else names
