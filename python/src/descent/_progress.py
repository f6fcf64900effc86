"""Copies the JVM's progress to standard error, while the caller's thread waits for the work."""

import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress


def in_notebook() -> bool:
    """Returns whether this process is the kernel of a notebook."""
    ipython = sys.modules.get("IPython")
    return ipython is not None and hasattr(ipython.get_ipython(), "kernel")


def updates_in_place() -> bool:
    """Returns whether a carriage return lets a line replace the one before."""
    return in_notebook() or (sys.stderr is not None and sys.stderr.isatty())


@contextmanager
def showing_progress(news: Callable[[], str], period: float) -> Iterator[None]:
    """Prints what `news` returns, once a period. A call that is shorter prints nothing."""
    ended = threading.Event()

    def copy() -> None:
        # A failure to show progress must not hide how the work itself ends.
        with suppress(Exception):
            done = ended.wait(1)
            while not done:
                done = ended.wait(period)
                if text := news():
                    print(text, end="", file=sys.stderr, flush=True)

    thread = threading.Thread(target=copy, name="descent-progress", daemon=True)
    thread.start()
    try:
        yield
    finally:
        ended.set()
        thread.join()
