"""Letting Ctrl-C and SIGTERM through DuckDB, which swallows what a signal's handler raises."""

import signal
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from types import FrameType


@contextmanager
def interruptible() -> Iterator[None]:
    """An interrupted query ends in the handler's own exception, and not in a RuntimeError that looks like a fault."""
    handler, raised = signal.getsignal(signal.SIGTERM), list[BaseException]()

    def remembering(number: int, frame: FrameType | None) -> None:
        assert callable(handler)
        try:
            handler(number, frame)
        except BaseException as interruption:
            raised.append(interruption)
            raise

    with ExitStack() as stack:
        if callable(handler) and threading.current_thread() is threading.main_thread():
            signal.signal(signal.SIGTERM, remembering)
            stack.callback(signal.signal, signal.SIGTERM, handler)
        try:
            yield
        except Exception as error:
            if raised or str(error) == "Query interrupted":
                raise (raised[0] if raised else KeyboardInterrupt()) from None
            raise
