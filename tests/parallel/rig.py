"""A real `dask scheduler` and `dask worker`s on loopback, and small jobs to give them."""

import json
import os
import subprocess
import sys
import time

import cloudpickle
from distributed import Client

from frogwidgets import FrogError

# The workers cannot see this folder.
cloudpickle.register_pickle_by_value(sys.modules[__name__])

LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
WITHOUT_THE_PACKAGE = "import sys\nsys.modules['frogwidgets'] = sys.modules['frogengine'] = None\n"


class Rig:
    """Each process works in an empty folder of its own. The scheduler has no frogwidgets."""

    def __init__(self, folder):
        self.folder, self.processes, self.workers = folder, [], []
        contact = folder / "scheduler.json"
        options = ["--port", "0", "--scheduler-file", str(contact), *self._crippled()]
        self.scheduler = self._start("scheduler", *options)
        until(lambda: contact.exists() and contact.read_text().rstrip().endswith("}"))
        self.address = json.loads(contact.read_text())["address"]
        self.client = Client(self.address, set_as_default=False)

    def staff(self, count, package=True):
        """Start or kill workers until there are this many."""
        self.workers = [worker for worker in self.workers if worker.poll() is None]
        while len(self.workers) > count:
            self.kill(self.workers.pop())
        while len(self.workers) < count:
            options = ["--no-nanny", "--nthreads", "1", *([] if package else self._crippled())]
            self.workers.append(self._start("worker", self.address, *options))
        until(lambda: len(self.client.nthreads()) == count)

    def kill(self, process):
        process.kill()
        process.wait()

    def close(self):
        self.client.close()
        for process in reversed(self.processes):
            self.kill(process)

    def _crippled(self):
        (self.folder / "cripple.py").write_text(WITHOUT_THE_PACKAGE)
        return ["--preload", str(self.folder / "cripple.py")]

    def _start(self, *arguments):
        home = self.folder / f"process{len(self.processes)}"
        home.mkdir()
        with (home / "log").open("w") as log:
            command = [sys.executable, "-m", "dask", *arguments, *LOOPBACK]
            settings = os.environ | {"DASK_TEMPORARY_DIRECTORY": str(home)}
            self.processes.append(
                subprocess.Popen(command, cwd=home, env=settings, stdout=log, stderr=log)
            )
        return self.processes[-1]


def until(condition, seconds=90):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.02)


def add(shared, task, should_stop):
    if task == "refuse":
        raise FrogError("This task is bad.")
    if task == "die":
        os._exit(1)
    return shared + task


def size(shared, task, should_stop):
    return len(task)


def nap(shared, seconds, should_stop):
    """Wait as a retrieval works, with an eye on the stop check, and say who did."""
    deadline = time.monotonic() + seconds
    while time.monotonic() < deadline and not should_stop():
        time.sleep(0.005)
    return os.getpid()
