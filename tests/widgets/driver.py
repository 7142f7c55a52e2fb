"""Works the workbench's own controls without a browser."""

import datetime
import time
from unittest import mock

import numpy as np

PATIENCE_S = 120


class Driver:
    def __init__(self, workbench):
        self.workbench, self.state, self.header = workbench, workbench._state, workbench._header

    def tab(self, name):
        self.workbench._select(name)
        self.wait()
        return self.workbench._panels[name]

    def wait(self):
        assert self.workbench.wait(PATIENCE_S)

    def retrieve(self):
        self.header.retrieve.click()
        self.wait()
        assert self.error == ""
        return self.workbench.result

    def set(self, control, value):
        control.value = value
        self.wait()

    def click(self, button):
        assert not button.disabled
        button.click()
        self.wait()

    def upload(self, upload, files):
        now = datetime.datetime.now(datetime.UTC)
        details = {"type": "", "size": 0, "last_modified": now}
        upload.button.value = [
            {"name": name, "content": memoryview(content), **details}
            for name, content in files.items()
        ]
        self.wait()

    def download(self, label):
        use = self.tab("Use")
        return self.received(use, next(it for name, it in use.files.items() if label in name))

    def received(self, panel, button):
        """The file that a click on this button sends to the browser."""
        with mock.patch.object(panel.download, "send") as send:
            self.click(button)
        return send.call_args.args[1][0]

    @property
    def error(self):
        """The failure that is on the page."""
        return self.header.error.value if is_shown(self.header._banner) else ""


def place_on(chart, x, y):
    """As the navigator would send it."""
    return [float(chart.x.fraction_of(x)), float(chart.y.fraction_of(y))]


def click_point(chart, index):
    chart.obey({"pick": place_on(chart, chart.points.x[index], chart.points.y[index])})


def is_shown(widget):
    return widget.layout.display != "none"


def until(condition):
    deadline = time.monotonic() + PATIENCE_S
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def matrix_text(trace):
    """The trace as a table with its axes in the first row and column."""
    per_nm = trace.intensity * (1 if trace.per_wavelength else trace.frequency_thz**2)
    rows = np.vstack([np.r_[0, trace.wavelength_nm], np.column_stack([trace.scan, per_nm])])
    return "".join(" ".join(f"{value:.8g}" for value in row) + "\n" for row in rows).encode()


def drawn_width(line):
    above = line.x[line.y >= 0.5]
    return above.max() - above.min()


def findings_text(findings):
    return " ".join(item.children[0].value for item in findings.children)
