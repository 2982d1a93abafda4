"""Signals that end the process. Only the main thread hears them, and a program's handlers stay."""

import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from types import FrameType
from typing import Any

_Handler = Callable[[int, FrameType | None], object]


@contextmanager
def exiting_on_signals() -> Iterator[None]:
    """So that `kill` and a closed terminal let the block clean up, as Ctrl-C does.

    Keep the block short: Python hears a signal only between calls into other libraries.
    """

    def exit(number: int, _: FrameType | None) -> None:
        sys.exit(128 + number)

    with _handling(signal.SIGTERM, exit), _handling(signal.SIGHUP, exit):
        yield


@contextmanager
def quiet_interrupts() -> Iterator[None]:
    """Ctrl-C leaves the block as KeyboardInterrupt, though an import may make another error of it.

    One that Python must drop, as in a destructor, is sent again.
    """
    is_interrupted, hook = False, sys.unraisablehook

    def interrupt(*_: object) -> None:
        nonlocal is_interrupted
        is_interrupted = True
        raise KeyboardInterrupt

    def send_again(dropped: Any) -> None:
        if dropped.exc_type is KeyboardInterrupt:
            main = threading.main_thread().ident
            threading.Timer(0.01, signal.pthread_kill, [main, signal.SIGINT]).start()
        else:
            hook(dropped)

    sys.unraisablehook = send_again
    try:
        with _handling(signal.SIGINT, interrupt, signal.default_int_handler):
            yield
    except Exception:
        if is_interrupted:
            raise KeyboardInterrupt from None
        raise
    finally:
        sys.unraisablehook = hook


@contextmanager
def _handling(
    number: int, handler: _Handler, default: _Handler | signal.Handlers = signal.SIG_DFL
) -> Iterator[None]:
    if is_taken := _is_main_thread() and signal.getsignal(number) is default:
        signal.signal(number, handler)
    try:
        yield
    finally:
        if is_taken and _is_main_thread():  # a generator may be closed in another
            signal.signal(number, default)


def _is_main_thread() -> bool:
    return threading.current_thread() is threading.main_thread()
