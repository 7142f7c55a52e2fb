"""The GDD along a series, with the signs that the user's knowledge of its trend allows."""

from collections.abc import Sequence

import numpy as np

from frogengine.basics.arrays import RealArray
from frogengine.values.result import Result
from frogwidgets.present.wording import can_flip
from frogwidgets.series import Shot, smooth_signs

TRENDS = (
    ("as retrieved", ""),
    ("continuous, rising", "rising"),
    ("continuous, falling", "falling"),
)
TREND_HELP = (
    "SHG-FROG cannot tell the sign of the GDD, so along a compressor its curve is a V. If you know "
    "whether the GDD rises or falls, the signs can be chosen to keep it smooth."
)


def phase_of(result: Result) -> Shot:
    pulse = result.pulse
    figures = pulse.gdd_fs2, pulse.tod_fs3, pulse.transform_limit_fs
    return Shot(*figures, result.converged, can_flip(result))


def signed_gdd_fs2(shots: Sequence[Shot], trend: str) -> RealArray:
    signs = np.array(smooth_signs(shots, trend) if trend else [1] * len(shots))
    return np.where(signs < 0, -1, 1) * np.array([each.gdd_fs2 for each in shots])
