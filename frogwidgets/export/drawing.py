"""The look of every matplotlib figure, whatever the user's own settings are."""

import io
import warnings
from collections.abc import Callable
from typing import Any

from matplotlib import style
from matplotlib.figure import Figure

INK, FAINT, RULE, GOOD, BAD = "#1c2330", "#667085", "#d0d5dd", "#00785a", "#c0281c"
STYLE = {
    "font.size": 7.5,
    "text.parse_math": False,  # A file's name may hold dollar signs.
    "text.color": INK,
    "axes.labelcolor": INK,
    "axes.edgecolor": FAINT,
    "axes.linewidth": 0.6,
    "axes.titlesize": 8.5,
    "axes.titleweight": "bold",
    "axes.titlelocation": "left",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-4, 7),
    "legend.frameon": False,
    "legend.fontsize": 7,
    "legend.handlelength": 1.5,
    "legend.columnspacing": 1.0,
    "legend.handletextpad": 0.5,
    "lines.linewidth": 1.3,
    "pdf.fonttype": 42,
    **{f"{axis}tick.color": FAINT for axis in "xy"},
    **{f"{axis}tick.labelsize": 7 for axis in "xy"},
    **{f"{axis}tick.major.size": 2.5 for axis in "xy"},
    **{f"{axis}tick.major.width": 0.6 for axis in "xy"},
}


def drawn(figure: Callable[[Any], Figure], value: object, image_format: str, dpi: int) -> bytes:
    buffer = io.BytesIO()
    with style.context(["default", STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure(value).savefig(buffer, format=image_format, dpi=dpi)
    return buffer.getvalue()
