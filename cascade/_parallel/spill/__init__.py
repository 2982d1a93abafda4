"""Work on more data than memory holds: in shards, whose results wait in memory or on disk.

How a job is cut into shards depends on its data alone. A memory limit only decides where their
results wait, and a cluster where they are computed, so neither can change a bit of the outcome.
"""

from cascade._parallel.spill.buffers import Runs, SpillBuffer
from cascade._parallel.spill.counting import count_pairs
from cascade._parallel.spill.memory import Memory, let_go, write_without_holding
from cascade._parallel.spill.workspace import Workspace, count_shards, cut

__all__ = [
    "Memory",
    "Runs",
    "SpillBuffer",
    "Workspace",
    "count_pairs",
    "count_shards",
    "cut",
    "let_go",
    "write_without_holding",
]
