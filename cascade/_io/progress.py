"""Progress reports and warnings. Bars are drawn only where a caller asks for them."""

import logging
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar
from functools import cached_property
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from rich.progress import Progress

log = logging.getLogger("cascade")


class _Bars:
    """They start with the first task, so that a command without any need not import rich."""

    def __init__(self, stack: ExitStack) -> None:
        self.stack = stack

    @cached_property
    def progress(self) -> "Progress":
        from rich.console import Console
        from rich.progress import Progress

        bars = Progress(console=Console(stderr=True), transient=True, redirect_stdout=False)
        return self.stack.enter_context(bars)


_bars: ContextVar[_Bars | None] = ContextVar("bars", default=None)


@contextmanager
def progress_bars() -> Iterator[None]:
    """Draw the tasks of the block on standard error."""
    with ExitStack() as stack:
        token = _bars.set(_Bars(stack))
        try:
            yield
        finally:
            _bars.reset(token)


def end_bars() -> None:
    """For a command that draws on the terminal itself: even no bars keep clearing the line."""
    if bars := _bars.get():
        bars.stack.close()
        _bars.set(None)


@contextmanager
def task(
    description: str, steps: int | None = None, *, shown: bool = True
) -> Iterator[Callable[..., None]]:
    """Announce a piece of work. Call the result after each step, or with a number of steps."""
    wanted = _bars.get()
    if wanted is None or not shown:
        yield lambda steps=1: None
        return
    from rich.markup import escape

    bars = wanted.progress
    bar = bars.add_task(escape(description), total=steps)
    try:
        yield lambda steps=1: bars.advance(bar, steps)
    finally:
        bars.remove_task(bar)
