"""Install frogwidgets from this clone into .venv, and start one thing. It needs only Python.

python start.py app [FILE]     the workbench
python start.py test [...]     the tests; further arguments go to pytest
python start.py manual         the manual, as a site on this machine
"""

import os
import signal
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PROGRAMS = ENVIRONMENT / ("Scripts" if os.name == "nt" else "bin")
PYTHON = PROGRAMS / ("python.exe" if os.name == "nt" else "python")
TASKS = {
    "app": (".", ["frogwidgets", "app"]),
    "test": (".[test]", ["pytest"]),
    "manual": (".[docs]", ["mkdocs", "serve"]),
}
"""What each needs installed, and the module that it runs."""


def install(task: str, requirement: str) -> None:
    """Only when pyproject.toml has changed, so that later starts need no network."""
    stamp, wanted = ENVIRONMENT / f"installed-for-{task}", (ROOT / "pyproject.toml").read_bytes()
    if PYTHON.exists() and stamp.exists() and stamp.read_bytes() == wanted:
        return
    print(f"Installing into {ENVIRONMENT}. The first time, that takes some minutes.", flush=True)
    if not PYTHON.exists():
        subprocess.run([sys.executable, "-m", "venv", ENVIRONMENT], check=True)
    # One that uv made, or whose making was cut short, has no pip.
    if subprocess.run([PYTHON, "-m", "pip", "--version"], capture_output=True).returncode:
        subprocess.run([PYTHON, "-m", "ensurepip"], check=True)
    pip = [PYTHON, "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    subprocess.run([*pip, "--editable", requirement], cwd=ROOT, check=True)
    stamp.write_bytes(wanted)


def main(task: str = "", *arguments: str) -> "int | str":
    if sys.version_info < (3, 11):  # noqa: UP036  This runs before pip could say so.
        return f"frogwidgets needs Python 3.11 or later, and this is {sys.version.split()[0]}."
    if task not in TASKS:
        return __doc__
    requirement, module = TASKS[task]
    try:
        install(task, requirement)
    except subprocess.CalledProcessError:
        return "The install failed, for the reason given above."
    if task != "app":  # The workbench opens files from where it was started.
        os.chdir(ROOT)
    os.environ["PATH"] = os.pathsep.join([str(PROGRAMS), os.environ.get("PATH", "")])
    command = [str(PYTHON), "-m", *module, *arguments]
    if os.name != "nt":
        os.execv(PYTHON, command)
    # Windows cannot replace a process. Ctrl-C reaches both, and is the child's to handle.
    signal.signal(signal.SIGINT, lambda *_: None)
    return subprocess.call(command)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
