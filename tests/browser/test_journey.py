"""From a measured file to a saved result, in Chromium, in both JupyterLab and the app."""

import re
from contextlib import contextmanager

import pytest
from playwright.sync_api import expect

import frogwidgets as fw
from browser import stage


@contextmanager
def in_app(page, folder):
    with stage.app(folder) as (url, _):
        page.goto(url)
        yield stage.Bench(page)


@contextmanager
def in_lab(page, folder):
    with stage.lab(folder) as (url, _):
        stage.run_notebook(page, url, folder, "import frogwidgets as fw\nfw.Workbench()")
        yield stage.Bench(page)


@pytest.mark.parametrize("opened", [in_app, in_lab])
def test_the_whole_way_through(opened, page, measured, tmp_path):
    with opened(page, tmp_path) as bench:
        expect(bench.title).to_contain_text("Simulated example")
        upload_and_crop(bench, measured)
        stop_a_long_run(bench)
        retrieve(bench)
        find_a_band_on_the_cluster(bench)
        adopted = click_the_l_curve(bench)
        saved = download(bench, tmp_path)
        result = fw.load_result(saved)
        assert result.regularisation == pytest.approx(adopted, rel=0.06)
        assert result.settings.cleaning.scan_range == pytest.approx((-512, 505), abs=25)
        reopen(bench, saved, result)
        expect(bench.alert).to_have_count(0)


def upload_and_crop(bench, measured):
    file = {"name": "<b>x</b>.frg", "mimeType": "text/plain", "buffer": measured.read_bytes()}
    bench.upload("Upload a file", file)
    expect(bench.title).to_contain_text("<b>x</b>.frg")
    expect(bench.title).to_contain_text("128 × 450")
    assert stage.layout_faults(bench.root) == []
    bench.tab("Prepare")
    expect(bench.chart("Cleaned").locator(".fw-bar")).to_be_visible()
    bench.drag(bench.chart("Raw: drag"), (0.1, 0.2), (0.9, 0.8))
    expect(bench.root.get_by_text("Your crop")).to_be_visible()


def stop_a_long_run(bench):
    bench.tab("Retrieve")
    bench.field("Method").select_option("paper")
    bench.root.get_by_text("Expert settings").click()
    bench.type("Trials", "5000")
    bench.field("Run trials on the cluster").check()
    bench.wait_until_warm()
    bench.button("Retrieve").click()
    expect(bench.chart("Trials:")).to_contain_text(re.compile(r"\d+ finished"))
    expect(bench.verdict).to_contain_text("Working")
    bench.button("Stop").click()
    expect(bench.verdict).to_contain_text("Not converged")
    expect(bench.root.locator(".fw-warning:visible")).to_contain_text("stopped")
    bench.type("Trials", "")
    bench.field("Method").select_option("auto")


def retrieve(bench):
    bench.button("Retrieve").click()
    expect(bench.verdict).to_have_text("✓ Converged")
    assert bench.figure("Duration") == pytest.approx(149, rel=0.05)
    assert bench.figure("Bandwidth") == pytest.approx(5.46, rel=0.05)
    expect(bench.chart("Difference").locator("image")).to_have_attribute("href", re.compile("blob"))
    assert stage.layout_faults(bench.root) == []


def find_a_band_on_the_cluster(bench):
    bench.tab("Trust")
    bench.type("Members", "24")
    bench.record(bench.status)
    bench.button("Find error band").click()
    expect(bench.root.get_by_text("95 % confidence band, 24 members")).to_be_visible()
    bench.wait_until_idle()
    assert any("on the cluster" in text for _, text in bench.recorded())
    expect(bench.root.locator(".fw-tile").first).to_contain_text(re.compile(r" to .* fs \(95 %\)"))


def click_the_l_curve(bench):
    bench.button("Sweep λ").click()
    chart = bench.chart("L-curve")
    expect(chart).to_contain_text("corner")
    chart.locator(".dot.element").last.click()
    expect(chart).to_contain_text("adopted")
    assert stage.layout_faults(bench.root) == []
    return float(re.search(r"adopted, λ = ([\d.e−]+)", chart.inner_text())[1].replace("−", "-"))


def download(bench, folder):
    bench.tab("Use")
    with bench.page.expect_download() as download:
        bench.root.get_by_role("link", name="Result (.h5)").click()
    assert download.value.suggested_filename == "b-x-b-pulse.h5"
    download.value.save_as(folder / "saved.h5")
    expect(bench.root.get_by_role("link", name="Report (PDF)")).to_be_visible()
    assert stage.layout_faults(bench.root) == []
    return folder / "saved.h5"


def reopen(bench, saved, result):
    bench.tab("Load")
    bench.root.locator("select:visible").first.select_option("PG-FROG, simulated")
    expect(bench.verdict).to_have_text("No pulse yet")
    bench.upload("Upload a file", saved)
    expect(bench.title).to_contain_text("saved.h5")
    expect(bench.verdict).to_contain_text("onverged")
    assert bench.figure("Duration") == pytest.approx(result.pulse.fwhm_fs, abs=0.51)
