"""Whatever ends a run early becomes an error in its report, so that results so far are kept."""

import signal
import threading
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NoReturn

from alpcheck.errors import AlpcheckError

STOPS = (Exception, KeyboardInterrupt)


def as_error(error: BaseException) -> AlpcheckError:
    if isinstance(error, AlpcheckError):
        return error
    if isinstance(error, KeyboardInterrupt):
        return AlpcheckError("the run was interrupted")
    where = "".join(traceback.format_exception(error, limit=-6)).rstrip()
    return AlpcheckError(f"an error inside the kit's own process\n{where}")


@contextmanager
def stop_on_signals() -> Iterator[None]:
    """Treat SIGTERM and SIGHUP like Ctrl-C, and ignore all three while cleaning up after one."""
    names = ("SIGINT", "SIGTERM", "SIGHUP")
    numbers = [getattr(signal, name) for name in names if hasattr(signal, name)]
    if threading.current_thread() is not threading.main_thread():
        numbers = []
    # One that is ignored, as under nohup, stays so.
    before = {n: signal.getsignal(n) for n in numbers if signal.getsignal(n) != signal.SIG_IGN}

    def stop(*_: object) -> NoReturn:
        for number in before:
            signal.signal(number, signal.SIG_IGN)
        raise KeyboardInterrupt

    for number in before:
        signal.signal(number, stop)
    try:
        yield
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
