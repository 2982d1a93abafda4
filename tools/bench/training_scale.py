"""Two million made-up sentence pairs under a limit of 8 GB. It runs only when it is named."""

from collections.abc import Iterator

from tools.bench.results import Fact, Growth, Result
from tools.bench.running import Setup
from tools.bench.training import MadeUp

PAIRS = 2_000_000
MEMORY = "8G"


def measure(setup: Setup) -> Iterator[Result]:
    """Each size is trained once."""
    small, large = (MadeUp(setup.work, pairs, MEMORY) for pairs in (PAIRS // 10, PAIRS))
    yield Growth(
        f"made-up corpus, from {small.pairs:,} pairs, with `--memory {MEMORY}`, one run",
        small.train(),
        large.train(),
    )
    for each in small, large:
        yield Fact(f"{each.pairs:,} made-up pairs", each.describe())
