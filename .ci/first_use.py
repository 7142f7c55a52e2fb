"""A new user's first commands, for check-install. Run it in an empty folder."""

import json
import os
import re
import subprocess
import sys
import threading
import urllib.request
from http.cookiejar import CookieJar
from pathlib import Path

import numpy as np

import frogwidgets as fw

PATIENCE_S = 300
TRACE = "first shot.npz"


def output_of(*command):
    run = subprocess.run(command, capture_output=True, text=True, timeout=PATIENCE_S)
    assert run.returncode == 0, f"{command} failed:\n{run.stdout}\n{run.stderr}"
    return run.stdout


def retrieve():
    pulse = fw.simulate.chirped()
    trace = fw.simulate.trace(pulse, noise=0.005, wavelength_nm=np.linspace(370, 430, 150))
    np.savez(TRACE, trace=trace.intensity, delay_fs=trace.scan, wavelength_nm=trace.wavelength_nm)
    summary = json.loads(output_of("frogwidgets", "retrieve", TRACE, "--json"))
    assert summary["converged"] and abs(summary["fwhm_fs"] / pulse.fwhm_fs - 1) < 0.02, summary
    print(f"retrieve: {summary['fwhm_fs']:.1f} fs, for a true {pulse.fwhm_fs:.1f} fs")


def app():
    command = ["frogwidgets", "app", TRACE, "--no-browser", "--port", "0"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        watchdog = threading.Timer(PATIENCE_S, server.kill)
        watchdog.start()
        try:
            url = re.search(r"http://127\.0\.0\.1:\S+", server.stdout.readline())[0]
            browser = urllib.request.build_opener(urllib.request.HTTPCookieProcessor(CookieJar()))
            page = browser.open(url).read().decode()
        finally:
            watchdog.cancel()
            server.terminate()
    # The page holds this only if its kernel has built the workbench without an error.
    assert "application/vnd.jupyter.widget-view+json" in page and "bqplot" in page, page[-3000:]
    print("app: serves the workbench")


def notebooks():
    output_of("frogwidgets", "notebooks", "my notebooks")
    paths = sorted(Path("my notebooks").glob("*/*.ipynb"))
    assert paths and all(os.access(path, os.W_OK) for path in paths)
    for path in paths:
        output_of("jupyter", "execute", path)
    print(f"notebooks: {len(paths)} ran")


if __name__ == "__main__":
    package = Path(fw.__file__).parent
    assert package.is_relative_to(sys.prefix), f"{package} is not the installed package."
    print(f"The install is {'writable' if os.access(package, os.W_OK) else 'read-only'}.")
    retrieve()
    app()
    notebooks()
