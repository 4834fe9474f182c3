"""A progress bar for work that takes a while, if there is a terminal to show it."""

from __future__ import annotations

import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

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
    """A function to report to. The bar appears on standard error after `QUIET_SECONDS`.

    Work within this work reports to the same bar.
    """
    if (listener := _listener.get()) or not getattr(sys.stderr, "isatty", bool)():
        yield listener or (lambda _: None)
        return
    done, over = [0.0], threading.Event()

    def watch() -> None:
        if QUIET_SECONDS and over.wait(QUIET_SECONDS):
            return
        from rich.console import Console
        from rich.progress import Progress, TimeElapsedColumn

        columns = *Progress.get_default_columns()[:3], TimeElapsedColumn()
        console = Console(stderr=True)
        with Progress(*columns, console=console, transient=True, redirect_stdout=False) as bar:
            line = bar.add_task(task, total=1)
            while not over.wait(0.1):
                bar.update(line, completed=done[0])

    def report(share: float) -> None:
        done[0] = share

    # A thread of its own keeps the bar alive through a single long step.
    watcher = threading.Thread(target=watch, daemon=True)
    watcher.start()
    try:
        with reporting(report):
            yield report
    finally:
        over.set()
        watcher.join()
