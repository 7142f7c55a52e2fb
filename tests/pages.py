"""Reading a page of the manual, and running its code in the current folder.

Blocks marked `python`, `sh` (every line is a command) or `console` (lines after `$ ` are) are run.
One that cannot run here, because it installs, serves or needs a cluster, has `no-run` after its
language. A block with no language is output, or a synopsis.
"""

import json
import os
import re
import subprocess
import sys
from pathlib import Path

FENCE = re.compile(r"^( *)```([^\n]*)\n(.*?)^\1```$", re.M | re.S)
SHELLS = ("sh", "bash", "console")


def text_of(path):
    text = path.read_text(encoding="utf-8")
    if path.suffix != ".ipynb":
        return text
    cells = json.loads(text)["cells"]
    return "\n\n".join("".join(c["source"]) for c in cells if c["cell_type"] == "markdown")


def blocks_of(path):
    text, blocks = text_of(path), []
    for found in FENCE.finditer(text):
        indent, (language, *marks) = found[1], found[2].split() or [""]
        code = re.sub(rf"^{indent}", "", found[3], flags=re.M)
        if language == "console":
            code = "\n".join(re.findall(r"^\$ ((?:.*\\\n)*.*)", code, re.M))
        if language in ("python", *SHELLS) and "no-run" not in marks:
            blocks.append((language, text.count("\n", 0, found.start(3)), code))
    return blocks


def run_page(path, shell=True):
    """A block can use the names and files of those before it. Returns the names."""
    names = {"__name__": "__main__"}
    programs = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    for language, line, code in blocks_of(path):
        if language == "python":
            exec(compile("\n" * line + code, str(path), "exec"), names)
        elif shell:
            command = ["bash", "-euo", "pipefail", "-c", code]
            run = subprocess.run(command, env=os.environ | {"PATH": programs}, timeout=240)
            assert run.returncode == 0, f"{path}:{line}: these commands failed:\n{code}"
    return names


if __name__ == "__main__":
    run_page(Path(sys.argv[1]), shell=os.name == "posix")
