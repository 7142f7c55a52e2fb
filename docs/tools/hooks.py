"""Turns pages that are written to be read in the repository into those of the site."""

import re
from pathlib import Path

from mkdocs.structure.files import File

ROOT = Path(__file__).resolve().parents[2]


def on_files(files, config):
    """The README is the home page, and the notebooks and the citation are there to download."""
    readme = (ROOT / "README.md").read_text(encoding="utf-8").replace("](docs/", "](")
    files.append(File.generated(config, "index.md", content=readme))
    for path in [ROOT / "CITATION.cff", *ROOT.glob("notebooks/*/*.ipynb")]:
        name = path.relative_to(ROOT).as_posix()
        files.append(File.generated(config, name, abs_src_path=str(path)))
    return files


def on_page_markdown(markdown, **_):
    markdown = markdown.replace("](../notebooks/", "](notebooks/")
    markdown = markdown.replace("](../README.md", "](index.md")
    # A table's code needs its bars escaped in the repository, and not here.
    markdown = re.sub(r"`[^`\n]*`", lambda code: code[0].replace(r"\|", "|"), markdown)
    return re.sub(r"^( *```\w+) no-run$", r"\1", markdown, flags=re.M)
