"""Ending a process between two pieces of work, and not in the middle of one."""

import ctypes
import os
import signal
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)
SUPERVISOR_VARIABLE = "FES_SUPERVISOR_PID"
PR_SET_PDEATHSIG = 1


@contextmanager
def stop_requests() -> Iterator[list[int]]:
    """Yield a list that collects Ctrl-C and the like, so that none cuts a callback in half.

    The death of a supervisor that started this process counts as a request too.
    """
    received: list[int] = []
    with ExitStack() as stack:
        for number in STOP_SIGNALS:
            previous = signal.signal(number, lambda number, _: received.append(number))
            stack.callback(signal.signal, number, previous)
        if supervisor := os.environ.pop(SUPERVISOR_VARIABLE, ""):
            ctypes.CDLL(None).prctl(PR_SET_PDEATHSIG, signal.SIGTERM)
            if supervisor != str(os.getppid()):
                received.append(signal.SIGTERM)
        yield received
