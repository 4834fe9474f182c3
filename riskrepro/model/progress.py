"""A progress bar for work that takes a while, if there is a terminal to show it."""

from __future__ import annotations

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar
from typing import Any

Report = Callable[[float], None]  # takes the share of the work that is done

QUIET_SECONDS = 2.0
_listener: ContextVar[Report | None] = ContextVar("listener", default=None)


@contextmanager
def reporting(listener: Report) -> Iterator[None]:
    """Send progress to `listener`, for a caller that has a display of its own."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


@contextmanager
def shown(task: str) -> Iterator[Report]:
    """A function to report to. The bar appears on standard error after `QUIET_SECONDS`."""
    if listener := _listener.get():
        yield listener
        return
    begun, bars = time.monotonic(), list[Any]()
    terminal = bool(getattr(sys.stderr, "isatty", bool)())
    with ExitStack() as stack:

        def report(done: float) -> None:
            if terminal and not bars and time.monotonic() - begun >= QUIET_SECONDS:
                from rich.console import Console
                from rich.progress import Progress

                bar = Progress(console=Console(stderr=True), transient=True, redirect_stdout=False)
                bars.extend((bar, bar.add_task(task, total=1)))
                stack.enter_context(bar)
            if bars:
                bars[0].update(bars[1], completed=done)

        yield report
