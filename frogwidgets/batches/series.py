"""The columns that give a table's GDD and TOD with the signs that keep them smooth."""

import math
from collections.abc import Sequence

from frogengine.schemes import scheme_classes
from frogwidgets.batches.table import SERIES_COLUMNS, Row
from frogwidgets.series import Shot, smooth_signs


def series_cells(rows: Sequence[Row], trend: str) -> list[Row]:
    """An empty row stands for a file with none. Only a converged row gets a sign."""
    shots = list(map(_shot, rows))
    return [
        dict(zip(SERIES_COLUMNS, (sign, sign * shot.gdd_fs2, sign * shot.tod_fs3), strict=True))
        if sign
        else dict.fromkeys(SERIES_COLUMNS, "")
        for shot, sign in zip(shots, smooth_signs(shots, trend), strict=True)
    ]


def _shot(row: Row) -> Shot:
    def number(name: str) -> float:
        return value if isinstance(value := row.get(name), int | float) else math.nan

    scheme = scheme_classes().get(row.get("scheme", ""))
    is_reversible = bool(scheme and scheme.reversible) and math.isnan(
        number("direction_log10_odds")
    )
    figures = number("gdd_fs2"), number("tod_fs3"), number("transform_limit_fs")
    return Shot(*figures, bool(row.get("converged")), is_reversible)
