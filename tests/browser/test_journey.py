"""From a measured file to a saved result, in Chromium, against the app."""

import re
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect

import frogwidgets as fw
from browser import stage


def test_the_whole_way_through(page, measured, tmp_path):
    asked = []
    page.on("request", lambda request: asked.append(request.url))
    with stage.app(tmp_path) as (url, _):
        page.goto(url)
        bench = stage.Bench(page)
        expect(bench.title).to_contain_text("Simulated example")
        upload_and_crop(bench, measured)
        stop_a_long_run(bench)
        retrieve(bench)
        look_closely(bench)
        keep_the_instrument(bench, tmp_path)
        find_a_band_on_the_cluster(bench)
        adopted = click_the_l_curve(bench)
        saved = download(bench, tmp_path)
        result = fw.load_result(saved)
        assert result.regularisation == pytest.approx(adopted, rel=0.06)
        assert result.settings.cleaning.scan_range == pytest.approx((-512, 505), abs=25)
        reopen(bench, saved, result)
        saved = compare_and_save_all(bench, tmp_path)
        expect(bench.alert).to_have_count(0)
        reload_and_restore(bench, saved)
        use_it_on_a_tablet(bench)
    assert {urlsplit(url.removeprefix("blob:")).hostname for url in asked} <= {"127.0.0.1", None}


def upload_and_crop(bench, measured):
    file = {"name": "<b>x</b>.frg", "mimeType": "text/plain", "buffer": measured.read_bytes()}
    bench.upload("Upload a file", file)
    expect(bench.title).to_contain_text("<b>x</b>.frg")
    expect(bench.title).to_contain_text("128 × 450")
    assert stage.layout_faults(bench.root) == []
    bench.tab("Prepare")
    expect(bench.chart("Cleaned").locator(".fw-bar")).to_be_visible()
    bench.drag(bench.chart("Raw"), (0.1, 0.2), (0.9, 0.8))
    expect(bench.field("Delay (fs)")).to_have_value(re.compile("^-5"))
    bench.button("Mask").click()
    expect(bench.button("Mask this box")).to_be_visible()
    bench.drag(bench.chart("Raw"), (0.05, 0.05), (0.1, 0.1))
    expect(bench.root.get_by_text("You have masked")).to_be_visible()
    assert stage.layout_faults(bench.root) == []


def stop_a_long_run(bench):
    bench.tab("Retrieve")
    bench.field("Method").select_option("paper")
    bench.root.get_by_text("Expert settings").click()
    bench.type("Trials", "5000")
    bench.wait_until_warm()
    bench.button("Retrieve").click()
    expect(bench.chart("Trials:")).to_contain_text(re.compile(r"\d+ finished"))
    expect(bench.verdict).to_contain_text("Working")
    expect(bench.status).to_contain_text(re.compile(r"\d+ of 5000, about \d+ \w+ left"))
    bench.button("Stop").click()
    expect(bench.verdict).to_contain_text("Not converged")
    expect(bench.root.locator(".fw-grave:visible")).to_contain_text("stopped")
    bench.type("Trials", "")
    bench.field("Method").select_option("auto")


def retrieve(bench):
    bench.button("Retrieve").click()
    expect(bench.verdict).to_have_text("✓ Converged")
    assert bench.figure("Duration") == pytest.approx(149, rel=0.05)
    assert bench.figure("Bandwidth") == pytest.approx(5.46, rel=0.05)
    expect(bench.chart("Difference").locator("image")).to_have_attribute("href", re.compile("blob"))
    assert stage.layout_faults(bench.root) == []


def look_closely(bench):
    page, plot = bench.page, bench.chart("Measured").locator(".fw-plot")
    whole = bench.ticks("Difference").all_text_contents()
    page.keyboard.down("Shift")
    bench.drag(bench.chart("Measured"), (0.4, 0.3), (0.6, 0.7))
    page.keyboard.up("Shift")
    expect(bench.ticks("Difference")).not_to_have_text(whole)
    zoomed = bench.ticks("Difference").all_text_contents()
    bench.drag(bench.chart("Retrieved"), (0.2, 0.5), (0.8, 0.5))
    expect(bench.ticks("Difference")).not_to_have_text(zoomed)
    plot.dblclick()
    expect(bench.ticks("Difference")).to_have_text(whole)
    plot.hover()
    expect(plot).to_contain_text(re.compile(r"Delay \(fs\) −?\d+Wavelength \(nm\) 41\d"))

    # By keyboard alone.
    plot = bench.chart("Pulse in time").locator(".fw-plot")
    plot.press("ArrowRight")
    expect(plot).to_contain_text(re.compile(r"Intensity [01]\.\d+Phase"))
    plot.press("l")
    expect(bench.chart("Pulse in time")).to_contain_text("1e-4")
    plot.press("+")
    expect(plot.get_by_role("button", name="Reset")).to_be_visible()
    plot.press("0")
    expect(plot.get_by_role("button", name="Reset")).to_be_hidden()
    assert stage.layout_faults(bench.root) == []


def keep_the_instrument(bench, folder):
    bench.tab("Instrument")
    expect(bench.chart("Instrument-free").locator(".fw-bar")).to_be_visible()
    expect(bench.root.get_by_text("for the same pulse without it")).to_be_visible()
    with bench.page.expect_download() as download:
        bench.button("Save profile").click()
    download.value.save_as(folder / "profile.json")
    bench.upload("Use a profile", folder / "profile.json")
    expect(bench.button("Clear")).to_be_enabled()
    assert stage.layout_faults(bench.root) == []
    bench.button("Clear").click()


def find_a_band_on_the_cluster(bench):
    bench.tab("Trust")
    bench.type("Members", "8")
    bench.record(bench.status)
    bench.button("Find error band").click()
    expect(bench.root.get_by_text("95 % confidence band, 8 members")).to_be_visible()
    bench.wait_until_idle()
    assert any("on the cluster" in text for _, text in bench.recorded())
    expect(bench.root.locator(".fw-tile").first).to_contain_text(re.compile(r" to .* fs \(95 %\)"))


def click_the_l_curve(bench):
    bench.button("Sweep λ").click()
    chart = bench.chart("L-curve")
    expect(chart).to_contain_text("corner")
    chart.locator(".dot.element").last.click(force=True)  # The navigator lies over it.
    expect(chart).to_contain_text("adopted")
    assert stage.layout_faults(bench.root) == []
    return float(re.search(r"adopted, λ = ([\d.e−]+)", chart.inner_text())[1].replace("−", "-"))


def download(bench, folder):
    bench.tab("Use")
    with bench.page.expect_download() as download:
        bench.button("Result (.h5)").click()
    assert download.value.suggested_filename == "b-x-b-pulse.h5"
    download.value.save_as(folder / "saved.h5")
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


def compare_and_save_all(bench, folder):
    bench.tab("Compare")
    rows = bench.root.locator(".fw-entry")
    expect(rows).to_have_count(3)
    rows.last.get_by_label("Name").fill("stopped <i>early")
    rows.last.get_by_label("Name").press("Enter")
    rows.last.get_by_label("Overlay").check()
    expect(bench.root.get_by_text("minus stopped <i>early")).to_have_count(2)
    assert stage.layout_faults(bench.root) == []
    with bench.page.expect_download() as download:
        bench.button("Save all (.zip)").click()
    download.value.save_as(folder / "all.zip")
    return folder / "all.zip"


def reload_and_restore(bench, saved):
    bench.page.reload()
    bench.button("Restore").click()
    expect(bench.title).to_contain_text("saved.h5")
    bench.tab("Compare")
    rows = bench.root.locator(".fw-entry")
    expect(rows.last.get_by_label("Name")).to_have_value("stopped <i>early")
    rows.nth(1).get_by_role("button", name="✕").click()
    expect(rows).to_have_count(2)
    bench.upload("Open saved work", saved)
    expect(rows).to_have_count(3)


def use_it_on_a_tablet(bench):
    device = bench.page.context.new_cdp_session(bench.page)
    device.send("Emulation.setTouchEmulationEnabled", {"enabled": True, "maxTouchPoints": 2})
    bench.page.set_viewport_size({"width": 768, "height": 1024})
    tabs = bench.root.get_by_role("tab")
    tabs.first.focus()
    for tab in tabs.all()[1:]:  # By keyboard, which a tablet may have too.
        bench.page.keyboard.press("ArrowRight")
        bench.page.keyboard.press("Enter")
        expect(tab).to_have_attribute("aria-selected", "true")
        charts = bench.root.locator(".fw-chart:visible")
        expect(charts.first).to_be_visible()
        for chart in charts.all():  # bqplot lays a chart out only while it is in view.
            chart.scroll_into_view_if_needed()
        assert stage.layout_faults(bench.root) == [], tab.inner_text()
    bench.tab("Retrieve")
    bench.button("Retrieve").click()  # A restored result has no chart of its trials.
    expect(bench.chart("Trials:")).to_be_visible()
    bench.wait_until_idle()
    assert stage.layout_faults(bench.root) == []
    plot = bench.chart("Measured").locator(".fw-plot")
    plot.scroll_into_view_if_needed()
    box = plot.bounding_box()
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    for kind, reach in ("touchStart", 10), ("touchMove", 25), ("touchMove", 40), ("touchEnd", 0):
        fingers = [{"x": x + side * reach, "y": y} for side in (-1, 1) if reach]
        device.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": fingers})
    expect(bench.chart("Difference").get_by_role("button", name="Reset")).to_be_visible()
