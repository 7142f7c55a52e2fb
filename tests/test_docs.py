"""The manual's code runs, page by page and in order, in an empty folder. Its links resolve.

Blocks marked `python`, `sh` (every line is a command) or `console` (lines after `$ ` are) are run.
One that cannot run here, because it installs, serves or needs a cluster, has `no-run` after its
language. A block with no language is output, or a synopsis.
"""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path
from urllib.parse import unquote

import pytest

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
NOTEBOOKS = [
    path
    for path in sorted(ROOT.glob("notebooks/**/*"))
    if path.suffix in (".ipynb", ".md") and ".ipynb_checkpoints" not in path.parts
]
FENCE = re.compile(r"^( *)```([^\n]*)\n(.*?)^\1```$", re.M | re.S)
SHELLS = ("sh", "bash", "console")
PATIENCE_S = 240

# One process runs a whole page, so that a block can use the names and files of those before it.
RUNNER = """
import json, subprocess, sys
page, names = sys.argv.pop(), {"__name__": "__main__"}
for language, line, code in json.loads(sys.stdin.read()):
    if language == "python":
        exec(compile("\\n" * line + code, page, "exec"), names)
    elif subprocess.run(["bash", "-euo", "pipefail", "-c", code]).returncode:
        sys.exit(f"{page}:{line}: these commands failed:\\n{code}")
"""


def name_of(path):
    return path.relative_to(ROOT).as_posix()


def text_of(path):
    text = path.read_text(encoding="utf-8")
    if path.suffix != ".ipynb":
        return text
    cells = json.loads(text)["cells"]
    return "\n\n".join("".join(c["source"]) for c in cells if c["cell_type"] == "markdown")


def blocks_of(text):
    blocks = []
    for found in FENCE.finditer(text):
        indent, (language, *marks) = found[1], found[2].split() or [""]
        code = re.sub(rf"^{indent}", "", found[3], flags=re.M)
        if language == "console":
            code = "\n".join(re.findall(r"^\$ ((?:.*\\\n)*.*)", code, re.M))
        if language in ("python", *SHELLS) and "no-run" not in marks:
            blocks.append((language, text.count("\n", 0, found.start(3)), code))
    return blocks


def run_blocks(blocks, page, folder):
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    return subprocess.run(
        [sys.executable, "-c", RUNNER, str(page)],
        input=json.dumps(blocks),
        cwd=folder,
        env=os.environ | {"PATH": path, "PYTHONUTF8": "1"},
        capture_output=True,
        encoding="utf-8",
        timeout=PATIENCE_S,
    )


def anchors_of(path):
    headings = re.findall(r"^#+ +(.*)", FENCE.sub("", text_of(path)), re.M)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


def broken_links(page):
    prose = re.sub(r"`[^`\n]*`|\$[^$\n]*\$", "", FENCE.sub("", text_of(page)))
    for link in re.findall(r"\]\(([^)\s]+)[^)]*\)", prose):
        if not re.match(r"\w+:", link):
            name, _, anchor = unquote(link).partition("#")
            target = page.parent / name if name else page
            if not target.exists() or (anchor and anchor not in anchors_of(target)):
                yield link


@pytest.mark.parametrize("page", [page for page in PAGES if blocks_of(text_of(page))], ids=name_of)
def test_the_code_runs(page, tmp_path):
    blocks = blocks_of(text_of(page))
    if not shutil.which("bash") and any(language in SHELLS for language, *_ in blocks):
        pytest.skip("needs bash")
    run = run_blocks(blocks, page, tmp_path)
    assert run.returncode == 0, run.stdout[-2000:] + run.stderr[-4000:]


@pytest.mark.parametrize("page", PAGES + NOTEBOOKS, ids=name_of)
def test_the_links_resolve(page):
    assert list(broken_links(page)) == []


@pytest.mark.skipif(not shutil.which("bash"), reason="needs bash")
def test_a_faulty_page_is_caught(tmp_path):
    page = tmp_path / "page.md"
    page.write_text(
        "# A page\n[good](#a-page) [bad](#nowhere) [gone](gone.md)\n"
        "```python\nopen('made', 'w').close()\n```\n"
        "```sh no-run\nexit 1\n```\n"
        "```console\n$ ls made\nmade\n```\n"
        "```sh\nls missing\ntrue\n```\n"
    )
    assert list(broken_links(page)) == ["#nowhere", "gone.md"]
    assert (
        "page.md:13: these commands" in run_blocks(blocks_of(text_of(page)), page, tmp_path).stderr
    )
