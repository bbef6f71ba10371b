"""A progress bar for work that comes in counted pieces, and Ctrl-C to stop it."""

import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager

import typer

from dashboard.terminal import complain

INTERRUPTED = 130


@contextmanager
def interruptible(words: str) -> Iterator[None]:
    """Says what a Ctrl-C that the block does not handle has left undone."""
    try:
        yield
    except KeyboardInterrupt:
        complain(words)
        raise typer.Exit(INTERRUPTED) from None


@contextmanager
def gentle_stop() -> Iterator[tuple[Callable[[], object], Callable[[], bool]]]:
    """Yields `arm()` and `stop()`. Until it is armed there is nothing to keep, so Ctrl-C acts as usual."""
    interrupted = threading.Event()
    usual = signal.getsignal(signal.SIGINT)
    try:
        yield lambda: signal.signal(signal.SIGINT, lambda *_: interrupted.set()), interrupted.is_set
    finally:
        signal.signal(signal.SIGINT, usual)


@contextmanager
def counting(total: int) -> Iterator[tuple[Callable[[int], None], Callable[[], bool]]]:
    """Yields `show(done)` and `stop()`."""
    with gentle_stop() as (arm, stop), ExitStack() as stack:
        bar = None
        if sys.stderr.isatty():
            from rich.console import Console
            from rich.progress import MofNCompleteColumn, Progress

            columns = (*Progress.get_default_columns(), MofNCompleteColumn())
            bar = stack.enter_context(Progress(*columns, console=Console(stderr=True), transient=True))
            task = bar.add_task("Runs", total=total)

        def show(done: int) -> None:
            arm()
            if bar:
                bar.update(task, completed=done)

        yield show, stop
