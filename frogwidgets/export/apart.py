"""Calling a function in a process of its own, so that it may change what is global."""

import os
import pickle
import subprocess
import sys
from collections.abc import Callable
from typing import Any

from frogengine.basics.errors import FrogError


def bytes_from_a_new_process(function: Callable[..., bytes], *arguments: Any) -> bytes:
    import cloudpickle

    done = subprocess.run(
        [sys.executable, "-P", "-c", f"from {__name__} import _serve; _serve()"],
        input=cloudpickle.dumps((function, arguments)),
        env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)},
        capture_output=True,
    )
    if done.returncode:
        cause = done.stderr.decode(errors="replace").strip().rpartition("\n")[2]
        raise FrogError(f"The file could not be made: {cause or 'its process was ended'}")
    return done.stdout


def _serve() -> None:
    function, arguments = pickle.load(sys.stdin.buffer)
    output, sys.stdout = sys.stdout.buffer, sys.stderr
    output.write(function(*arguments))
    output.flush()
