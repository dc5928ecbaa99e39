"""Progress bars on long work. They go to standard error, and only from the command line."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_shown: ContextVar[bool] = ContextVar("progress_shown", default=False)
_SECONDS_BETWEEN_PLAIN_LINES = 10.0


@contextmanager
def showing_progress(shown: bool = True) -> Iterator[None]:
    token = _shown.set(shown)
    try:
        yield
    finally:
        _shown.reset(token)


@contextmanager
def progress(description: str, *, total: int) -> Iterator[Callable[[int], None]]:
    """Yield `advance(steps)`. Bars opened inside this one stay silent."""
    if not _shown.get():
        yield lambda steps: None
        return
    bar = _terminal_bar if sys.stderr.isatty() else _plain_lines
    with showing_progress(False), bar(description, total) as advance:
        yield advance


@contextmanager
def _terminal_bar(description: str, total: int) -> Iterator[Callable[[int], None]]:
    from rich.console import Console
    from rich.markup import escape
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), redirect_stdout=False) as bars:
        task = bars.add_task(escape(description), total=total)
        yield lambda steps: bars.advance(task, steps)


@contextmanager
def _plain_lines(description: str, total: int) -> Iterator[Callable[[int], None]]:
    done, last_line = 0, time.monotonic()

    def advance(steps: int) -> None:
        nonlocal done, last_line
        done += steps
        if time.monotonic() - last_line > _SECONDS_BETWEEN_PLAIN_LINES:
            last_line = time.monotonic()
            print(f"{description}: {done} of {total}", file=sys.stderr, flush=True)

    yield advance
