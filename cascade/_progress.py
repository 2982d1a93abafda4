"""Progress reports and warnings. Bars are drawn only where a caller asks for them."""

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from rich.progress import Progress

log = logging.getLogger("cascade")

_bars: ContextVar["Progress | None"] = ContextVar("bars", default=None)


@contextmanager
def progress_bars() -> Iterator[None]:
    """Draw the tasks of the block on standard error."""
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True, redirect_stdout=False) as bars:
        token = _bars.set(bars)
        try:
            yield
        finally:
            _bars.reset(token)


def end_bars() -> None:
    """For a command that draws on the terminal itself: even no bars keep clearing the line."""
    if bars := _bars.get():
        bars.stop()
        _bars.set(None)


@contextmanager
def task(
    description: str, steps: int | None = None, *, shown: bool = True
) -> Iterator[Callable[..., None]]:
    """Announce a piece of work. Call the result after each step, or with a number of steps."""
    bars = _bars.get()
    if bars is None or not shown:
        yield lambda steps=1: None
        return
    from rich.markup import escape

    bar = bars.add_task(escape(description), total=steps)
    try:
        yield lambda steps=1: bars.advance(bar, steps)
    finally:
        bars.remove_task(bar)
