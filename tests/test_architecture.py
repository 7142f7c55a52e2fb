"""Imports point only backwards along the flow of the data."""

import ast
import re
import subprocess
import sys
import tomllib
from importlib import metadata
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
ENGINE = "basics light schemes values preparation instrument solvers model simulation "
ENGINE += "paper retrieval uncertainty"
WIDGETS = (
    "simulate formats recipe series examples present export parallel api batches widgets.state "
    "widgets.charts widgets.views widgets.panels widgets.workbench app workshop cli __main__"
)
ORDER = [f"frogengine.{room}" for room in ENGINE.split()]
ORDER += [f"frogwidgets.{room}" for room in WIDGETS.split()]


def imports():
    """Each room with each module that it imports, at the top of a file or inside a function."""
    for root, package in (ROOT / "engine", "frogengine"), (ROOT, "frogwidgets"):
        for path in (root / package).rglob("*.py"):
            room = room_of(".".join(path.relative_to(root).with_suffix("").parts))
            for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
                if isinstance(node, ast.Import):
                    yield from ((room, alias.name) for alias in node.names)
                elif isinstance(node, ast.ImportFrom):
                    assert not node.level, f"{path} has a relative import"
                    yield from ((room, f"{node.module}.{alias.name}") for alias in node.names)


def room_of(module):
    depth = 3 if module.startswith("frogwidgets.widgets.") else 2
    return ".".join(module.split(".")[:depth])


def test_no_room_imports_a_later_one():
    forwards = {
        (room, room_of(module))
        for room, module in imports()
        if module.startswith("frog") and not room.endswith("__init__")
        if room_of(module) not in ORDER[: ORDER.index(room) + 1]
    }
    assert not forwards


def test_the_engine_needs_only_numerical_libraries():
    used = {module.split(".")[0] for room, module in imports() if room.startswith("frogengine")}
    assert used - sys.stdlib_module_names == {
        "frogengine",
        "llvmlite",
        "ndispers",
        "numba",
        "numpy",
        "scipy",
        "threadpoolctl",
    }


def test_every_library_that_is_imported_is_declared():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    # An extra, such as dask[distributed], names a library too.
    declared = set(re.findall(r"[a-z][\w-]+", " ".join(project["dependencies"])))
    used = {module.split(".")[0] for _, module in imports() if not module.startswith("frog")}
    owners = metadata.packages_distributions()
    undeclared = {
        name
        for name in used - sys.stdlib_module_names
        if declared.isdisjoint(owner.lower().replace("_", "-") for owner in owners[name])
    }
    assert not undeclared


def test_the_solvers_know_nothing_of_optics():
    used = {room_of(module) for room, module in imports() if room == "frogengine.solvers"}
    assert {room for room in used if room.startswith("frog")} == {
        "frogengine.basics",
        "frogengine.solvers",
    }


def test_importing_the_package_loads_nothing_heavy():
    code = "import sys, frogwidgets; print(*sys.modules)"
    loaded = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True
    )
    heavy = {
        "numba",
        "scipy",
        "distributed",
        "pandas",
        "matplotlib",
        "h5py",
        "ipywidgets",
        "bqplot",
    }
    assert not heavy & set(loaded.stdout.split())
