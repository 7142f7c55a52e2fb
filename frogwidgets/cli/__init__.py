"""The command line: thin, over the functions that a script calls."""

import atexit
import gc
import io
import logging
import os
import sys
import warnings
from collections.abc import Sequence

from frogengine.basics.errors import FrogError
from frogwidgets.cli import commands
from frogwidgets.cli.flags import parser
from frogwidgets.cli.output import say
from frogwidgets.formats.registry import LeftOut
from frogwidgets.present.keywords import in_terminal_words

_BAD_INPUT, _PIPE_CLOSED = 2, 141


def main(arguments: Sequence[str] | None = None) -> int:
    if arguments is None:  # The process is ours.
        # Searching numba's and scipy's many objects for cycles takes a sixth of a short run,
        # mostly as the interpreter exits.
        gc.set_threshold(20_000)
        atexit.register(gc.freeze)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # Not every console has Greek letters.
    quiet_before = logging.root.manager.disable
    try:
        top = parser()
        given = top.parse_args(arguments)
        if given.command is None:
            top.print_help()
            return 0
        if given.command != "app":
            # Dask logs a lost cluster as pages of tracebacks, and we say it in a sentence.
            logging.disable(logging.CRITICAL)
        with warnings.catch_warnings(action="ignore", category=LeftOut):  # The commands say it.
            status: int = getattr(commands, given.command)(given)
        sys.stdout.flush()
        return status
    except FrogError as error:
        say(f"frogwidgets: {in_terminal_words(error)}")
        return _BAD_INPUT
    except MemoryError:
        say("frogwidgets: There is not enough memory. Crop the trace, or choose smaller grids.")
        return _BAD_INPUT
    except KeyboardInterrupt:
        say("Stopped.")
        return commands.INTERRUPTED
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return _PIPE_CLOSED
    finally:
        logging.disable(quiet_before)
