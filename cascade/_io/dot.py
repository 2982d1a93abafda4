"""Graphviz's language, and its program."""

import re
import shutil
import subprocess
from collections import defaultdict
from collections.abc import Iterable, Mapping

from cascade._io.errors import CascadeError

BOLD = {"color": "#b3261e", "fontcolor": "#b3261e", "penwidth": "2"}
FAINT = {"color": "gray50", "fontcolor": "gray40"}
DASHED = {"style": "dashed"}

_SECONDS = 120
_LONGEST_STRING = 2000  # characters; dot refuses 16,384 bytes
# What XML cannot hold, and what would start a new line.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff\ufffe\uffff]")


class Picture:
    """Nodes and edges, whose labels are lines of plain text."""

    def __init__(self, caption: Iterable[str], direction: str = "LR") -> None:
        font = 'fontname="Helvetica" fontsize=11'
        self._lines = [
            f"graph [rankdir={direction} ranksep=0.3 nodesep=0.2 pad=0.15 {font}]",
            f"graph [labelloc=t labeljust=l label={_label(caption, 'l')}]",
            f"node [shape=circle width=0.3 margin=0.03 {font}]",
            f"edge [arrowsize=0.7 {font}]",
        ]
        self._edges: defaultdict[tuple[str, str, str], list[str]] = defaultdict(list)

    def node(self, name: object, lines: Iterable[str], style: Mapping[str, str] = {}) -> None:
        self._lines.append(f'"{name}" [label={_label(lines)}{_attributes(style)}]')

    def edge(
        self, source: object, target: object, lines: Iterable[str], style: Mapping[str, str] = {}
    ) -> None:
        """Parallel edges of one style become one, with the lines of them all."""
        self._edges[str(source), str(target), _attributes(style)].extend(lines)

    def dot(self) -> str:
        edges = [
            f'"{source}" -> "{target}" [label={_label(lines)}{style}]'
            for (source, target, style), lines in self._edges.items()
        ]
        return "".join(["digraph cascade {\n", *(f"  {e}\n" for e in self._lines + edges), "}\n"])

    def svg_if_possible(self) -> str | None:
        """For a notebook, which shows the plain text in place of None."""
        try:
            return self.svg()
        except CascadeError:
            return None

    def svg(self) -> str:
        if not (program := shutil.which("dot")):
            raise CascadeError(
                "SVG needs Graphviz's program dot, which is not on the PATH; "
                "install it (apt install graphviz), or ask for DOT"
            )
        try:
            done = subprocess.run(
                [program, "-Tsvg"], input=self.dot().encode(), capture_output=True, timeout=_SECONDS
            )
        except subprocess.TimeoutExpired:
            raise CascadeError(f"dot found no layout in {_SECONDS} s; lower --max-arcs") from None
        except OSError as error:
            raise CascadeError(f"{program}: cannot run: {error.strerror}; ask for DOT") from None
        if done.returncode:
            cause = " ".join(done.stderr.decode(errors="replace").split())
            raise CascadeError(f"dot failed ({cause[:200]}); lower --max-arcs, or ask for DOT")
        return done.stdout.decode()


def number(value: float) -> str:
    return f"{round(value, 2) + 0:g}"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def _attributes(style: Mapping[str, str]) -> str:
    return "".join(f' {name}="{value}"' for name, value in style.items())


def _label(lines: Iterable[str], end: str = "n") -> str:
    """Graphviz reads entities in a label, and escapes such as \\N."""
    pieces = []
    for line in lines:
        shown = _UNPRINTABLE.sub(lambda found: ascii(found[0])[1:-1], line)
        for start in range(0, len(shown) or 1, _LONGEST_STRING):
            piece = shown[start : start + _LONGEST_STRING]
            pieces.append(piece.replace("\\", "\\\\").replace('"', '\\"').replace("&", "&amp;"))
        pieces[-1] += f"\\{end}"
    if sum(map(len, pieces)) <= _LONGEST_STRING:
        pieces = ["".join(pieces)]
    return " + ".join(f'"{piece}"' for piece in pieces)
