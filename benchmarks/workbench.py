"""How quickly the workbench answers, timed inside Chromium against `frogwidgets app`.

    python benchmarks/workbench.py [--screenshot docs/images/workbench.png]

It needs the `test` extra, and Chromium on PATH or in the variable CHROMIUM.
"""

import argparse
import os
import shutil
import statistics
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from playwright.sync_api import expect

import frogwidgets as fw

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))
from browser import stage

REPEATS = 3
LIVE_S = 3


def open_simulated(bench, folder, delays, wavelengths, faults=None):
    pulse, wavelength_nm = fw.simulate.random_pulse(2), np.linspace(360, 440, wavelengths)
    axes = {"size": delays, "wavelength_nm": wavelength_nm}
    trace = fw.simulate.trace(pulse, noise=0.002 if faults else 0.01, instrument=faults, **axes)
    bench.tab("Load")
    bench.upload("Upload a file", stage.write_matrix(trace, folder / f"{delays}.txt"))
    expect(bench.title).to_contain_text(f"{delays} × {wavelengths}")


def seconds_from_click(bench, button, words):
    """From the click until the figures show these words, by the page's own clock."""
    bench.record(bench.root.locator(".fw-text:has(> div > .fw-figures)"))
    bench.page.evaluate(
        "addEventListener('click', click => window.clicked = click.timeStamp, {once: true})"
    )
    bench.button(button).click()
    bench.page.wait_for_function("words => changes.some(it => it[1].includes(words))", arg=words)
    shown_ms = next(at_ms for at_ms, text in bench.recorded() if words in text)
    bench.wait_until_idle()
    return (shown_ms - bench.page.evaluate("clicked")) / 1e3


def long_run(bench):
    """The charts' updates a second during a long run, and the seconds that Stop then takes."""
    bench.button("Retrieve").click()
    expect(bench.verdict).to_contain_text("Working")  # The first frame follows the cleaning.
    bench.record(bench.chart("Retrieved").locator("image"))
    started = time.monotonic()
    bench.page.wait_for_timeout(1e3 * LIVE_S)
    rate = len(bench.recorded()) / (time.monotonic() - started)
    expect(bench.verdict).to_contain_text("Working")
    return rate, seconds_from_click(bench, "Stop", "Not converged")


def report(what, values, unit, target):
    spread = f" ({min(values):.2f} to {max(values):.2f})" * (len(values) > 1)
    print(f"| {what} | {statistics.median(values):.2f}{spread} {unit} | {target} |", flush=True)


def measure(bench, folder):
    open_simulated(bench, folder, 256, 256)
    clicks = [seconds_from_click(bench, "Retrieve", "Converged") for _ in range(REPEATS)]
    report("Click to width, 256 x 256", clicks, "s", "under 2 s")

    faults = fw.Instrument(resolution_nm=0.8, flicker=0.02, smearing_fs=8)
    open_simulated(bench, folder, 128, 256, faults)
    clicks = [seconds_from_click(bench, "Retrieve", "onverged") for _ in range(REPEATS)]
    report("Click to width, 128 x 256, with the instrument fitted", clicks, "s", "under 2 s")

    open_simulated(bench, folder, 512, 1024)
    bench.tab("Retrieve")
    bench.field("Method").select_option("paper")
    bench.root.get_by_text("Expert settings").click()
    # The many trials go to the workers. One trial stays, and so do the fine grids after it.
    runs = (
        ("on the cluster", "5000", ""),
        ("in the kernel", "1", "24, 32, 48, 64, 80, 96, 128, 200"),
    )
    for place, trials, grids in runs:
        bench.type("Trials", trials)
        bench.type("Grids", grids)
        rates, stops = zip(*(long_run(bench) for _ in range(REPEATS)), strict=True)
        report(f"Chart updates, 512 x 1024, {place}", rates, "a second", "at least 5")
        report(f"Stop to the best pulse, {place}", stops, "s", "under 1 s")

    large = stage.write_large_trace(folder / "large.txt")
    bench.tab("Load")
    started = time.monotonic()
    bench.upload("Upload a file", large)
    bench.page.wait_for_function("document.body.innerText.includes('1024 × 2048')")
    what = f"Upload and read {large.stat().st_size / 1e6:.0f} MB of text"
    report(what, [time.monotonic() - started], "s", "works")


def photograph(bench, folder, path):
    pulse = fw.simulate.double(30, 800, 65, 0.25, 1.0).dispersed(250, 4000)
    faults = fw.Instrument(resolution_nm=1.0, flicker=0.02, overlap=0.2)
    axes = {"scan": np.linspace(-220, 220, 128), "wavelength_nm": np.linspace(378, 424, 192)}
    trace = fw.simulate.trace(pulse, noise=0.002, instrument=faults, **axes)
    bench.upload("Upload a file", stage.write_matrix(trace, folder / "simulated.txt"))
    expect(bench.title).to_contain_text("simulated.txt")
    bench.button("Retrieve").click()
    expect(bench.verdict).to_have_text("✓ Converged")
    bench.tab("Trust")
    bench.button("Find error band").click()
    expect(bench.root.get_by_text("64 members")).to_be_visible()
    bench.wait_until_idle()
    bench.tab("Retrieve")
    bench.page.wait_for_timeout(2000)
    bench.page.screenshot(path=path)
    bench.tab("Instrument")
    bench.page.wait_for_timeout(3000)
    bench.page.screenshot(path=Path(path).with_stem("workbench-instrument"))


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--screenshot", help="take the docs' pictures instead")
    screenshot = parser.parse_args().screenshot
    chromium = os.environ.get("CHROMIUM") or shutil.which("chromium")
    with (
        tempfile.TemporaryDirectory() as folder,
        stage.app(folder) as (url, _),
        stage.browser_page(chromium) as page,
    ):
        started = time.monotonic()
        page.goto(url)
        bench = stage.Bench(page)
        drawn_s = time.monotonic() - started
        expect(bench.status).to_contain_text("Solver ready")
        ready_s = time.monotonic() - started
        bench.wait_until_warm()
        if screenshot:
            photograph(bench, Path(folder), screenshot)
        else:
            print("| | Median (range) | Target |\n|---|---|---|")
            report("Open the page to its first chart", [drawn_s], "s", "")
            report("Open the page to a ready solver", [ready_s], "s", "")
            measure(bench, Path(folder))


if __name__ == "__main__":
    main()
