"""start.py, over an environment whose Python only records how it was called."""

import shutil
import subprocess
import sys
from pathlib import Path

import pytest

START = Path(__file__).resolve().parents[1] / "start.py"
pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="the stand-in is a shell script")


@pytest.fixture
def start(tmp_path):
    clone = tmp_path / "a clone"
    python = clone / ".venv/bin/python"
    python.parent.mkdir(parents=True)
    python.write_text(f'#!/bin/sh\necho "$@"\n[ "$3" != install ] || [ ! -e "{clone}/offline" ]\n')
    python.chmod(0o755)
    shutil.copy(START, clone)
    (clone / "pyproject.toml").write_text("one")

    def run(*arguments):
        command = [sys.executable, clone / "start.py", *arguments]
        return subprocess.run(command, capture_output=True, text=True, cwd=tmp_path)

    return run, clone


def test_it_installs_once_for_each_task_and_again_after_a_change(start):
    run, clone = start
    assert run("app", "run.frg").stdout.endswith("--editable .\n-m frogwidgets app run.frg\n")
    assert run("app").stdout == "-m frogwidgets app\n"
    assert run("test", "-x").stdout.endswith("--editable .[test]\n-m pytest -x\n")
    (clone / "pyproject.toml").write_text("two")
    assert "pip install" in run("app").stdout


def test_a_failed_install_starts_nothing_and_is_tried_again(start):
    run, clone = start
    (clone / "offline").touch()
    failed = run("app")
    assert failed.returncode == 1 and "-m frogwidgets" not in failed.stdout
    (clone / "offline").unlink()
    assert "pip install" in run("app").stdout
    assert "start.py app" in run("nonsense").stderr
