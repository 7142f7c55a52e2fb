import nbformat
from playwright.sync_api import expect

from browser import stage
from browser.test_journey import look_closely, retrieve

CELLS = (
    "import frogwidgets as fw\nfw.Workbench(client=False)",
    "trace = fw.example()\ntrace",
    "result = fw.retrieve(trace)\nresult",
    "result.pulse",
    "fw.Simulator()",
)


def test_values_show_themselves_and_no_upload_vanishes(page, measured, tmp_path):
    with stage.lab(tmp_path) as (url, _):
        stage.run_notebook(page, url, tmp_path, *CELLS)
        bench, views = stage.Bench(page), page.locator(".fw-root")
        expect(views).to_have_count(len(CELLS))
        expect(views.nth(1)).to_contain_text("SHG-FROG · 128 × 256")
        expect(views.nth(2)).to_contain_text("Converged")
        expect(views.nth(3)).to_contain_text("Transform limit")

        simulator = views.nth(4)
        expect(simulator).to_contain_text("40.9 fs")
        simulator.locator(".widget-readout").first.fill("0")
        page.keyboard.press("Enter")
        expect(simulator.locator("tr", has_text="Duration")).to_contain_text("30.0 fs")
        simulator.get_by_role("button", name="Retrieve").click()
        expect(simulator).to_contain_text("fs, converged")
        expect(simulator).to_contain_text("truth")
        for view in views.all():
            view.scroll_into_view_if_needed()
            assert stage.layout_faults(view) == []

        # JupyterLab drops this message, and the connection with it.
        too_large = {"name": "big.frg", "mimeType": "text/plain", "buffer": b"0 " * 6_000_000}
        bench.upload("Upload a file", too_large)
        expect(bench.alert).to_contain_text("big.frg (12.0 MB) has not arrived")
        bench.upload("Upload a file", measured)
        expect(bench.title).to_contain_text("042194.12HSHG-FROG")
        retrieve(bench)
        look_closely(bench)  # Lab has keys and a wheel of its own.
        with page.expect_download() as download:
            bench.tab("Use")
            bench.button("CSV").click()
        assert download.value.suggested_filename == "042194-pulse.csv"

        # Saved, and opened again without a kernel, the notebook still has its three pictures.
        expect(page.locator(".fw-still:visible")).to_have_count(0)
        page.evaluate("jupyterapp.commands.execute('docmanager:save')")
        page.evaluate("jupyterapp.shell.currentWidget.sessionContext.shutdown()")
        cells = nbformat.read(next(tmp_path.glob("*.ipynb")), 4).cells
        assert all("image/png" in cell.outputs[-2].data for cell in cells[1:4])
        page.reload()
        expect(page.locator(".fw-still:visible")).to_have_count(3)
