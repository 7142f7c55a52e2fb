"""Takes the manual's two pictures of the workbench, in Chromium.

python docs/tools/photograph.py
"""

import importlib
import io
import shutil
import tempfile
from pathlib import Path

import numpy as np
from draw import save_small
from PIL import Image
from playwright.sync_api import expect

import frogwidgets as fw
from frogwidgets.workshop.faults import structured_pulse

stage = importlib.import_module("browser.stage")  # `draw` has put the tests on the path.


def main():
    trace = fw.simulate.trace(
        structured_pulse(),
        noise=0.002,
        scan=np.linspace(-200, 200, 96),
        wavelength_nm=np.linspace(380, 420, 128),
        instrument=fw.Instrument(resolution_nm=1.5, smearing_fs=18, flicker=0.02),
    )
    with tempfile.TemporaryDirectory() as folder:
        file = stage.write_matrix(trace, Path(folder, "simulated.txt"))
        with (
            stage.app(folder, file.name) as (url, _),
            stage.browser_page(shutil.which("chromium")) as page,
        ):
            page.goto(url)
            bench = stage.Bench(page)
            bench.wait_until_warm()
            bench.button("Retrieve").click()
            expect(bench.verdict).to_contain_text("Converged")
            for tab, name in ("Retrieve", "workbench"), ("Instrument", "workbench-instrument"):
                bench.tab(tab)
                page.wait_for_timeout(2000)
                save_small(Image.open(io.BytesIO(page.screenshot())), name, colours=256)


if __name__ == "__main__":
    main()
