import os
import shutil
from pathlib import Path

import pytest


def absent(reason):
    """Skip on a user's machine, but fail under CI, where nothing may be left out."""
    if os.environ.get("CI"):
        pytest.fail(reason)
    pytest.skip(reason)


def pytest_configure():
    # Servers and kernels inherit this, so no test sees or leaves work in the user's own folder.
    os.environ["FROGWIDGETS_KEEP"] = "no"


@pytest.fixture(scope="session")
def shared():
    folder = Path(__file__).resolve().parents[2] / "shared"
    if not (folder / "data").is_dir():
        absent("needs the measured traces and the referee in ../shared")
    return folder


@pytest.fixture(scope="session")
def chromium():
    names = ("chromium", "chromium-browser", "google-chrome")
    path = os.environ.get("CHROMIUM") or next(filter(None, map(shutil.which, names)), None)
    if path is None:
        absent("needs Chromium on PATH, or its path in the variable CHROMIUM")
    return path
