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

REPEATS = 5
LIVE_S = 5


def open_simulated(bench, folder, delays, wavelengths):
    pulse, wavelength_nm = fw.simulate.random_pulse(2), np.linspace(360, 440, wavelengths)
    trace = fw.simulate.trace(pulse, noise=0.01, size=delays, wavelength_nm=wavelength_nm)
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
    expect(bench.chart("Retrieved").locator(".fw-bar")).to_be_visible()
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
    print("| | Median (range) | Target |\n|---|---|---|")
    open_simulated(bench, folder, 256, 256)
    clicks = [seconds_from_click(bench, "Retrieve", "Converged") for _ in range(REPEATS)]
    report("Click to width, 256 x 256", clicks, "s", "under 2 s")

    open_simulated(bench, folder, 512, 1024)
    bench.tab("Retrieve")
    bench.field("Method").select_option("paper")
    bench.root.get_by_text("Expert settings").click()
    bench.type("Trials", "5000")
    for place, on_cluster in (("in the kernel", False), ("on the cluster", True)):
        bench.field("Run trials on the cluster").set_checked(on_cluster)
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


def photograph(bench, path):
    bench.button("Retrieve").click()
    expect(bench.verdict).to_have_text("✓ Converged")
    bench.tab("Trust")
    bench.button("Find error band").click()
    expect(bench.root.get_by_text("64 members")).to_be_visible()
    bench.wait_until_idle()
    bench.tab("Retrieve")
    bench.page.wait_for_timeout(2000)
    bench.page.screenshot(path=path)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--screenshot", help="take the README's picture instead")
    screenshot = parser.parse_args().screenshot
    chromium = os.environ.get("CHROMIUM") or shutil.which("chromium")
    with (
        tempfile.TemporaryDirectory() as folder,
        stage.app(folder) as (url, _),
        stage.browser_page(chromium) as page,
    ):
        page.goto(url)
        bench = stage.Bench(page)
        bench.wait_until_warm()
        if screenshot:
            photograph(bench, screenshot)
        else:
            measure(bench, Path(folder))


if __name__ == "__main__":
    main()
