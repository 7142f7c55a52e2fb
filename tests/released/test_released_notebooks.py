"""Users keep copies of a release's notebooks. These are such copies: never regenerate them."""

import ast
import functools
import inspect
import re
from pathlib import Path

import nbformat
import pytest

NOTEBOOKS = sorted(Path(__file__).parent.glob("*/*/*.ipynb"))


def code_of(path):
    """The code cells, and the solutions that are folded into the text."""
    cells = nbformat.read(path, as_version=4).cells
    code = [cell.source for cell in cells if cell.cell_type == "code"]
    solutions = (cell.source for cell in cells if "solution" in cell.metadata.get("tags", ()))
    code += re.findall(r"```python\n(.*?)```", "\n".join(solutions), re.S)
    return ast.parse("\n".join(code))


def looked_up(node, modules):
    """What a dotted name of the package stands for, such as fw.simulate.trace, or else None."""
    root, *names = ast.unparse(node).split(".")
    if root in modules and all(name.isidentifier() for name in names):
        return functools.reduce(getattr, names, modules[root])
    return None


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_all_that_it_imports_is_there_and_takes_its_arguments(path):
    nodes, imported = list(ast.walk(code_of(path))), {}
    imports = [node for node in nodes if isinstance(node, ast.Import | ast.ImportFrom)]
    exec(compile(ast.Module(imports, []), path.name, "exec"), imported)
    modules = {name: imported[name] for name in ("fw", "ws") if name in imported}
    used = [looked_up(node, modules) for node in nodes if isinstance(node, ast.Attribute)]
    assert any(each is not None for each in used)
    for call in (node for node in nodes if isinstance(node, ast.Call)):
        if (function := looked_up(call.func, modules)) is not None:
            signature = inspect.signature(function)
            keywords = {keyword.arg: None for keyword in call.keywords if keyword.arg}
            signature.bind_partial(*call.args, **keywords)
