"""Servers and a browser for the tests and for benchmarks/workbench.py. All stay on loopback."""

import json
import os
import re
import secrets
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import nbformat
import numpy as np
import psutil
from playwright.sync_api import expect, sync_playwright

import frogwidgets as fw

PATIENCE_MS = 120_000
FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]
LAB_SETTINGS = {
    "notebook-extension/tracker": {"windowingMode": "none"},  # Keep every cell in the page.
    "apputils-extension/notification": {"fetchNews": "false"},
}
expect.set_options(timeout=PATIENCE_MS)


@contextmanager
def browser_page(chromium, width=1366, height=768):
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=FLAGS)
        page = browser.new_page(viewport={"width": width, "height": height})
        page.set_default_timeout(PATIENCE_MS)
        try:
            yield page
        finally:
            browser.close()


@contextmanager
def server(command, folder):
    """Run a server with settings of its own. Yields the URL that it prints, and its process."""
    home, log = Path(folder, ".jupyter"), Path(folder, ".server.log")
    places = ("JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR", "IPYTHONDIR")
    environment = os.environ | {name: str(home / name) for name in (*places, "FROGWIDGETS_KEEP")}
    with log.open("w") as output:
        process = psutil.Popen(
            [sys.executable, *command],
            cwd=folder,
            env=environment,
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=subprocess.STDOUT,
        )
    try:
        deadline = time.monotonic() + PATIENCE_MS / 1e3
        while not (url := re.search(r"http://127\.0\.0\.1:[1-9]\d*/\S*(?=\s)", log.read_text())):
            assert process.poll() is None and time.monotonic() < deadline, log.read_text()
            time.sleep(0.05)
        while not any(link.status == psutil.CONN_LISTEN for link in process.net_connections()):
            assert time.monotonic() < deadline, log.read_text()  # Lab prints its URL first.
            time.sleep(0.05)
        yield url[0], process
    finally:
        family = [process, *process.children(recursive=True)] if process.poll() is None else []
        for member in family[:1]:
            member.terminate()
        for straggler in psutil.wait_procs(family, timeout=15)[1]:
            straggler.kill()


def app(folder, *arguments):
    return server(["-m", "frogwidgets", "app", *arguments, "--no-browser", "--port", "0"], folder)


@contextmanager
def lab(folder):
    token = secrets.token_hex(16)
    settings = Path(folder, ".jupyter/JUPYTER_CONFIG_DIR/lab/user-settings/@jupyterlab")
    for name, values in LAB_SETTINGS.items():
        (settings / name).parent.mkdir(parents=True, exist_ok=True)
        (settings / f"{name}.jupyterlab-settings").write_text(json.dumps(values))
    command = [
        *("-m", "jupyterlab", "--no-browser", "--allow-root", "--ip=127.0.0.1", "--port=0"),
        f"--IdentityProvider.token={token}",
        "--LabApp.news_url=None",
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
        "--LabApp.extension_manager=readonly",
        "--LabApp.expose_app_in_browser=True",
    ]
    with server(command, folder) as (url, process):
        yield f"{url.split('/lab')[0]}/lab/tree/{{}}?reset&token={token}", process


def run_notebook(page, lab_url, folder, *cells):
    name = f"{secrets.token_hex(4)}.ipynb"
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(cell) for cell in cells])
    notebook.metadata.kernelspec = {"name": "python3", "display_name": "Python 3"}
    nbformat.write(notebook, Path(folder, name))
    page.goto(lab_url.format(name))
    page.wait_for_function(
        "window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel?.status == 'idle'"
    )
    page.evaluate("void jupyterapp.commands.execute('notebook:run-all-cells')")


def write_large_trace(path):
    """A text matrix of 1024 x 2048 points, a little over 50 MB."""
    pulse = fw.simulate.chirped()
    wavelength_nm = np.linspace(360, 440, 2048)
    trace = fw.simulate.trace(pulse, noise=0.01, size=1024, wavelength_nm=wavelength_nm)
    return write_matrix(trace, path)


def write_matrix(trace, path):
    rows = np.column_stack([trace.scan, trace.intensity])
    np.savetxt(path, np.vstack([np.r_[0, trace.wavelength_nm], rows]))
    return path


def layout_faults(root):
    """Whatever scrolls sideways, is cut off or lies astray, and a chart's labels that overlap."""
    return root.evaluate("""async root => {
        const shown = all => [...all].filter(it => it.checkVisibility({visibilityProperty: true}));
        const find = () => {
            const faults = [];
            const boxes = '.fw-side, .fw-panel, .fw-scroll, .fw-caption > div, button, label';
            for (const box of [root, ...shown(root.querySelectorAll(boxes))])
                if (box.scrollWidth > box.clientWidth + 1) faults.push('cut: ' + box.innerText);
            for (const sheet of shown(root.querySelectorAll('.fw-navigator'))) {
                const chart = sheet.closest('.fw-chart');
                const [a, b] = [sheet, chart].map(it => it.getBoundingClientRect());
                if (a.left < b.left - 1 || a.top < b.top - 1)
                    faults.push('astray: ' + chart.innerText);
            }
            for (const chart of shown(root.querySelectorAll('.bqplot'))) {
                const frame = chart.getBoundingClientRect();
                const labels = shown(chart.querySelectorAll('.axis text'))
                    .map(label => [label.textContent, label.getBoundingClientRect()]);
                labels.forEach(([text, a], index) => {
                    if (a.left < frame.left - 1 || a.right > frame.right + 1
                        || a.top < frame.top - 2 || a.bottom > frame.bottom + 1)
                        faults.push('cut off: ' + text);
                    for (const [other, b] of labels.slice(0, index))
                        if (a.left < b.right + 2 && b.left < a.right + 2
                            && a.top + 2 < b.bottom && b.top + 2 < a.bottom)
                            faults.push(`overlap: ${text} and ${other}`);
                });
            }
            return faults;
        };
        // Charts lay themselves out over a few frames.
        for (let frame = 0; frame < 300 && find().length; frame++)
            await new Promise(requestAnimationFrame);
        return find();
    }""")


class Bench:
    """The workbench on a page, driven as a person would."""

    def __init__(self, page):
        self.page, self.root = page, page.locator(".fw-workbench")
        self.status, self.verdict = self.root.locator(".fw-status"), self.root.locator(".fw-ruling")
        self.title, self.alert = self.root.locator(".fw-title"), self.root.get_by_role("alert")
        expect(self.chart("Raw trace")).to_be_visible()

    def button(self, name):
        return self.root.get_by_role("button", name=name, exact=True)

    def tab(self, name):
        self.root.get_by_role("tab", name=name).click()

    def chart(self, title):
        caption = self.page.locator(".fw-caption > div > b:first-child", has_text=title)
        return self.root.locator(".fw-chart:visible").filter(has=caption)

    def field(self, label):
        return self.root.get_by_label(label, exact=True).locator("visible=true")

    def type(self, label, text):
        self.field(label).fill(text)
        self.field(label).press("Enter")

    def upload(self, label, file):
        with self.page.expect_file_chooser() as chooser:
            self.root.locator(f'.widget-upload[title^="{label}"]').click()
        chooser.value.set_files(file)

    def drag(self, chart, start, end):
        """From one place to another, each as shares of the plot's width and height."""
        area = chart.locator(".fw-plot")
        area.scroll_into_view_if_needed()
        box, mouse = area.bounding_box(), self.page.mouse
        mouse.move(box["x"] + start[0] * box["width"], box["y"] + start[1] * box["height"])
        mouse.down()
        mouse.move(box["x"] + end[0] * box["width"], box["y"] + end[1] * box["height"], steps=4)
        mouse.up()

    def ticks(self, title):
        """The labels of a chart's axes, as a locator."""
        return self.chart(title).locator(".bqplot .tick text")

    def figure(self, label):
        text = self.root.locator(".fw-tile", has_text=label).locator(".fw-value").inner_text()
        return float(text.split()[0].replace("−", "-"))

    def record(self, place):
        """From now on, note the time in ms and the text at each change of this part of the page."""
        place.evaluate("""place => {
            const changes = window.changes = [];
            const watched = {subtree: true, childList: true, attributeFilter: ['href']};
            new MutationObserver(() => changes.push([performance.now(), place.textContent]))
                .observe(place, watched);
        }""")

    def recorded(self):
        return self.page.evaluate("window.changes")

    def wait_until_warm(self):
        expect(self.status).to_contain_text(re.compile(r"Solver ready · \d+ worker"))

    def wait_until_idle(self):
        expect(self.button("Stop")).to_be_disabled()
        expect(self.root.locator(".fw-doing")).to_be_empty()
