"""Reading and running a notebook in this process. .ci/check-install runs each in a kernel."""

import ast
import re

import ipywidgets
import nbformat

import frogwidgets as fw

VIEWS = {fw.Trace: "TraceView", fw.Pulse: "PulseView", fw.Result: "ResultView"}


def cells_of(path):
    return nbformat.read(path, as_version=4).cells


def tagged(cell, tag):
    return tag in cell.metadata.get("tags", ())


def solution_in(cell):
    return re.search(r"```python\n(.*?)```", cell.source, re.S)[1]


def code_of(path):
    """The code cells, and the solutions that are folded into the text."""
    return [
        solution_in(cell) if tagged(cell, "solution") else cell.source
        for cell in cells_of(path)
        if cell.cell_type == "code" or tagged(cell, "solution")
    ]


def run(source, names):
    """Run a cell, and return the value of its last line."""
    body = ast.parse(source).body
    last = body.pop().value if body and isinstance(body[-1], ast.Expr) else ast.Constant(None)
    exec(compile(ast.Module(body, []), "<cell>", "exec"), names)
    return eval(compile(ast.fix_missing_locations(ast.Expression(last)), "<cell>", "eval"), names)


def display(*values):
    for value in values:
        if type(value) in VIEWS:
            getattr(fw, VIEWS[type(value)])(value).close()


def run_notebook(path, change=lambda source: source):
    """Each exercise is first left open, and then answered by its solution."""
    names = {"display": display}
    try:
        for cell in cells_of(path):
            if tagged(cell, "exercise"):
                assert run(cell.source, names).state == "open", cell.source
                check = ast.unparse(ast.parse(cell.source).body[-1])
            elif tagged(cell, "solution"):
                run(change(solution_in(cell)), names)
                feedback = run(check, names)
                assert feedback.state == "right", f"{check}: {feedback}"
            elif cell.cell_type == "code":
                display(run(change(cell.source), names))
    finally:
        for value in names.values():
            if isinstance(value, ipywidgets.Widget):
                value.close()
