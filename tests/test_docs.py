"""The manual's code runs, what it claims is so, its links resolve, and its reference is whole."""

import ast
import doctest
import inspect
import re
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path
from urllib.parse import unquote

import numpy as np
import pytest
import yaml

import frogwidgets as fw
import pages
from frogengine.instrument import TERMS
from frogengine.schemes import scheme_classes
from frogwidgets import workshop as ws
from frogwidgets.parallel import Cluster
from frogwidgets.workshop.faults import FAULTS, faulty_trace, structured_pulse
from pages import FENCE, blocks_of, run_page, text_of

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
NOTEBOOKS = [
    path
    for path in sorted(ROOT.glob("notebooks/**/*"))
    if path.suffix in (".ipynb", ".md") and ".ipynb_checkpoints" not in path.parts
]
HAS_BASH = sys.platform != "win32" and bool(shutil.which("bash"))
# These define schemes, or leave clusters or widgets open, which other tests must not meet.
APART = ("clusters.md", "schemes.md", "workbench.md")


def name_of(path):
    return path.relative_to(ROOT).as_posix()


def codes(result):
    return set(result.summary()["findings"])


def is_right(result, truth, within=0.02):
    return result.converged and abs(result.pulse.fwhm_fs / truth.fwhm_fs - 1) < within


def readme(result, truth, **_):
    assert is_right(result, truth) and codes(result) == {"resolution", "smearing", "flicker"}


def retrieve(result, **_):
    assert result.converged
    assert (round(result.pulse.fwhm_fs), round(result.pulse.transform_limit_fs)) == (40, 30)


def trust(result, checked, band, truth, **_):
    assert is_right(result, truth) and codes(result) == {"resolution", "flicker"}
    assert result.g_prime < 1.05 * result.fit.noise_floor
    assert band.fwhm_fs.low < truth.fwhm_fs < band.fwhm_fs.high
    assert is_right(checked, truth) and "spectrum-mismatch" not in codes(checked)


def not_converged(failed, cured, cropped, pulse, **_):
    assert not failed.converged and failed.findings[0].code == "wrong-scheme"
    assert is_right(cured, pulse) and is_right(cropped, pulse)


def instrument(without, with_profile, laser, **_):
    assert without.converged and without.pulse.fwhm_fs > 1.05 * laser.fwhm_fs
    assert is_right(with_profile, laser, 0.01)


def direction_of_time(alone, both, series, **_):
    assert [alone.pulse.gdd_fs2, both.pulse.gdd_fs2] == pytest.approx([450, -450], abs=15)
    assert both.converged and both.direction_log10_odds > 3
    assert [each.pulse.gdd_fs2 for each in series] == pytest.approx([-500, -200, 100, 400], abs=15)


def compress(added_fs2, pulse, compressed, without_tod, **_):
    assert added_fs2 == pytest.approx(900, abs=80)
    assert pulse.strehl_ratio < compressed.strehl_ratio < 0.85 < without_tod.strehl_ratio


def report(result, laser, **_):
    assert is_right(result, laser)
    assert fw.load_result("run.h5").summary() == result.summary()


CLAIMS = {"README.md": readme} | {
    f"docs/tasks/{claims.__name__.replace('_', '-')}.md": claims
    for claims in (retrieve, trust, not_converged, instrument, direction_of_time, compress, report)
}


@pytest.mark.parametrize("page", [page for page in PAGES if blocks_of(page)], ids=name_of)
def test_the_code_runs_and_does_what_the_page_says(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    if page.name in APART:
        command = [sys.executable, "-X", "utf8", pages.__file__, page]
        run = subprocess.run(command, capture_output=True, encoding="utf-8", timeout=240)
        assert run.returncode == 0, run.stdout[-2000:] + run.stderr[-4000:]
    else:
        names = run_page(page, shell=HAS_BASH)
        if page.parent.name == "tasks" or name_of(page) in CLAIMS:
            CLAIMS[name_of(page)](**names)


@pytest.mark.parametrize("code", FAULTS)
def test_each_fault_of_the_gallery_gets_its_finding(code):
    assert f"\n## {code}\n" in text_of(ROOT / "docs/faults.md")
    result = fw.retrieve(faulty_trace(code))
    assert code in codes(result)
    assert is_right(result, structured_pulse()) != (code == "unstable-train")
    assert result.converged != (code == "unstable-train")


def test_every_finding_is_listed():
    listed = set(re.findall(r"`([a-z-]+)`", text_of(ROOT / "docs/findings.md")))
    given = {term.code for term in TERMS} - {
        "exposure",
        "medium",
        "zero-delay",
    }  # These are silent.
    for path in (ROOT / "engine").rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Call) and ast.unparse(node.func) == "Finding" and node.args:
                given |= {node.args[0].value} if isinstance(node.args[0], ast.Constant) else set()
    assert "poor-fit" in given and given <= listed


PUBLIC = {name: getattr(fw, name) for name in fw.__all__ if name != "simulate"}
PUBLIC |= {name: getattr(fw.simulate, name) for name in fw.simulate.__all__} | {"Cluster": Cluster}
SCHEMES = [each for each in scheme_classes().values() if each.__name__ in fw.__all__]


@pytest.mark.parametrize("name", PUBLIC)
def test_a_public_name_is_in_the_reference_with_an_example(name):
    reference, thing = text_of(ROOT / "docs/reference.md"), PUBLIC[name]
    assert name in fw.simulate.__all__ or re.search(rf"^::: [\w.]+\.{name}$", reference, re.M)
    assert ">>> " in (thing.__doc__ or "") or name == "FrogError"


@pytest.mark.parametrize(
    "kind",
    [fw.Cleaning, fw.Pulse, fw.Spectrum, fw.simulate, ws, *SCHEMES],
    ids=lambda kind: kind.__name__,
)
def test_the_examples_in_docstrings_run(kind, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {"fw": fw, "np": np, "ws": ws}
    members = (member for name, member in inspect.getmembers(kind) if not name.startswith("_"))
    texts = [inspect.getdoc(each) or "" for each in (kind, *members)]
    examples = [each for text in texts for each in doctest.DocTestParser().get_examples(text)]
    assert examples
    for example in examples:
        exec(example.source, names)


def test_the_citation_is_of_this_version():
    project = tomllib.loads(text_of(ROOT / "pyproject.toml"))["project"]
    assert yaml.safe_load(text_of(ROOT / "CITATION.cff"))["version"] == project["version"]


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


def test_the_links_resolve():
    assert [
        (name_of(page), link) for page in PAGES + NOTEBOOKS for link in broken_links(page)
    ] == []


@pytest.mark.skipif(not HAS_BASH, reason="needs bash")
def test_a_faulty_page_is_caught(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    page = tmp_path / "page.md"
    page.write_text(
        "# A page\n[good](#a-page) [bad](#nowhere) [gone](gone.md)\n"
        "```python\nopen('made', 'w').close()\n```\n"
        "```sh no-run\nexit 1\n```\n"
        "```console\n$ ls made\nmade\n```\n"
        "```sh\nls missing\ntrue\n```\n"
    )
    assert list(broken_links(page)) == ["#nowhere", "gone.md"]
    with pytest.raises(AssertionError, match=r"page\.md:13: these commands"):
        run_page(page)
