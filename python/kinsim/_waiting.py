"""Waiting for the engine while Python stays able to take Ctrl-C."""

import threading
from collections.abc import Callable
from concurrent.futures import Future, wait
from typing import TypeVar

T = TypeVar("T")

POLL_SECONDS = 0.05


def wait_for(
    work: Callable[[], T],
    *,
    stop: Callable[[], object] | None = None,
    meanwhile: Callable[[], object] | None = None,
) -> T:
    """Does `work` on another thread, since the main thread takes signals only in Python code.

    If the wait is broken, work that has a `stop` is stopped and waited for, so that nothing
    writes to a folder afterwards. Other work is left to end by itself.
    """
    outcome: Future[T] = Future()

    def target() -> None:
        try:
            outcome.set_result(work())
        except BaseException as error:
            outcome.set_exception(error)

    thread = threading.Thread(target=target, name="kinsim", daemon=True)
    try:
        thread.start()
        while not wait([outcome], POLL_SECONDS).done:
            if meanwhile is not None:
                meanwhile()
    except BaseException:
        if stop is not None:
            stop()
            if thread.is_alive():
                thread.join()
        raise
    return outcome.result()
