"""Text that was prepared for a toolkit that wants each sentence between <s> and </s>."""

import re
from collections.abc import Iterable, Iterator

from cascade._io.progress import log

_WRAPPED = re.compile(r"\s*<s>(.*)</s>(?:\s+\(\S+\))?\s*", re.IGNORECASE)  # Sphinx adds an id


def unwrapped(lines: Iterable[str], name: str) -> Iterator[str]:
    """Without those marks. Anywhere else in a line they are ordinary words."""
    count = 0
    for line in lines:
        found = _WRAPPED.fullmatch(line)
        count += bool(found)
        yield found[1] if found else line
    if count:
        log.info(f"{name}: <s> and </s> around {count:,} lines are taken as sentence marks")
