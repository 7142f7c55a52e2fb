import dataclasses
import datetime
import hashlib
import io
from importlib import metadata

import matplotlib
import numpy as np
import pytest
from PIL import Image

import frogwidgets as fw
from frogengine.values.finding import CONTROLS, Finding
from frogwidgets.export import as_bytes, drawing, report
from frogwidgets.present.advice import IN_THE_REPORT


def laid_out(result):
    with matplotlib.style.context(["default", drawing.STYLE]):
        page = report.page(result)
        page.draw_without_rendering()
    return page


def test_png_and_pdf_are_one_page_whatever_the_user_s_style(full):
    with matplotlib.rc_context({"figure.facecolor": "black", "text.usetex": True}):
        picture = Image.open(io.BytesIO(as_bytes(full, "report.PNG")))
        assert matplotlib.rcParams["text.usetex"]
    assert picture.size == (1654, 2338) and picture.getpixel((0, 0))[:3] == (255, 255, 255)
    document = as_bytes(full, "report.pdf")
    assert document.startswith(b"%PDF") and b"/Count 1 " in document


def test_the_page_shows_the_verdict_the_band_and_the_response(full):
    wordy = dataclasses.replace(
        full, converged=False, findings=(Finding("story", "A long story. " * 20),) * 12
    )
    page = laid_out(wordy)
    words = " ".join(text.get_text() for text in page.texts)
    assert "NOT CONVERGED" in words and "(95 %)" in words and "$x_$" in words
    for text in page.texts:
        box = text.get_window_extent()
        assert page.bbox.contains(box.x0, box.y0) and page.bbox.contains(box.x1, box.y1)
    plots = {axes.get_title("left"): axes for axes in page.axes}
    assert "Fitted response" in plots
    assert {"band", "rival"} <= set(plots["Pulse"].get_legend_handles_labels()[1])
    time_fs, intensity = plots["Pulse"].lines[0].get_data()
    assert np.ptp(time_fs[intensity > 0.5]) == pytest.approx(full.pulse.fwhm_fs, rel=0.05)


def test_advice_is_in_plain_words(full):
    assert IN_THE_REPORT.keys() == CONTROLS.keys()
    told = dataclasses.replace(full, findings=(Finding("a", "Cut.", "Give a longer {window}."),))
    assert "• Cut. Give a longer time window." in [it.get_text() for it in report.page(told).texts]


@pytest.mark.parametrize(
    ("scheme", "label"),
    [
        ("pg-frog", "Delay (fs)"),
        (fw.DScan(), "Insertion (mm)"),
        (fw.AmplitudeSwing(thickness_mm=2), "Angle (°)"),
    ],
)
def test_each_family_of_schemes_has_its_own_axis(scheme, label):
    trace = fw.simulate.trace(fw.simulate.chirped(gdd_fs2=300), scheme, noise=0.01, size=40)
    page = laid_out(fw.retrieve(trace, trials=1))
    assert page.axes[0].get_xlabel() == label
    at_best = any(axes.get_title("left").startswith("Pulse at") for axes in page.axes)
    assert at_best == isinstance(scheme, fw.DScan)


def test_the_page_carries_the_date_the_release_and_the_input_s_hash(full, tmp_path):
    rows = np.column_stack([full.trace.scan, full.trace.intensity])
    np.savetxt(path := tmp_path / "run.txt", np.vstack([np.r_[0, full.trace.wavelength_nm], rows]))
    today = datetime.date.today()
    page = laid_out(dataclasses.replace(full, trace=fw.load(path)))
    words = " ".join(text.get_text() for text in page.texts)
    assert hashlib.sha256(path.read_bytes()).hexdigest() in words
    assert f"frogwidgets {metadata.version('frogwidgets')}" in words
    assert str(today) in words or str(datetime.date.today()) in words
