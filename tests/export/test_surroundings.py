"""Showing a result disturbs nothing around it."""

from concurrent.futures import ThreadPoolExecutor, wait

import matplotlib

import frogwidgets as fw
from frogwidgets.export import as_bytes


def test_a_report_leaves_matplotlib_alone_even_while_it_is_drawn(plain):
    with matplotlib.rc_context({"font.size": 22}), ThreadPoolExecutor() as pool:
        report, sizes = pool.submit(as_bytes, plain, "report.png"), set()
        while wait([report], 0.005).not_done:
            sizes.add(matplotlib.rcParams["font.size"])
    assert sizes == {22} and report.result().startswith(b"\x89PNG")


def test_a_result_prints_on_a_windows_console(full):
    for value in (full, full.pulse, full.trace, full.band, full.settings, fw.example()):
        assert str(value).encode("cp1252", "replace").decode("cp1252") == str(value)
