"""Two million made-up sentence pairs under a limit of 8 GB. It runs only when it is named."""

from collections.abc import Iterator

from tools.bench.results import Result
from tools.bench.running import Setup
from tools.bench.training import growth

PAIRS = 2_000_000
MEMORY = "8G"


def measure(setup: Setup) -> Iterator[Result]:
    return growth(setup, PAIRS // 10, MEMORY)
