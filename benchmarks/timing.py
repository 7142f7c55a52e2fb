"""Timing on one thread, and Markdown tables."""

import time

from threadpoolctl import threadpool_limits

threadpool_limits(1)


def timed(function, *arguments, **keywords):
    """The CPU time in seconds, and the function's value."""
    started_s = time.process_time()
    value = function(*arguments, **keywords)
    return time.process_time() - started_s, value


def row(*cells):
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def header(*cells):
    print()
    row(*cells)
    print("|" + "---|" * len(cells))
