"""Letting Ctrl-C and SIGTERM through DuckDB, which swallows what a signal's handler raises."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from types import FrameType

from duckdb import DuckDBPyConnection

_Handler = Callable[[int, FrameType | None], object]


@contextmanager
def interruptible(db: DuckDBPyConnection) -> Iterator[DuckDBPyConnection]:
    """Closes the connection. A signal ends its query at once, in the handler's own exception."""
    raised: list[BaseException] = []

    def stopping(handler: _Handler, number: int, frame: FrameType | None) -> None:
        try:
            handler(number, frame)
        except BaseException as interruption:
            raised.append(interruption)
            db.interrupt()  # or DuckDB waits until its other threads have finished the query
            raise

    with db, ExitStack() as stack:
        for number in (signal.SIGINT, signal.SIGTERM):
            if callable(handler := signal.getsignal(number)) and threading.current_thread() is threading.main_thread():
                signal.signal(number, partial(stopping, handler))
                stack.callback(signal.signal, number, handler)
        try:
            yield db
        except Exception:
            if raised:
                raise raised[0] from None
            raise
