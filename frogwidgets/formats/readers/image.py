"""A camera's image. Its axes come from options, or from a file beside it."""

import re
import warnings

import numpy as np

from frogengine.basics.arrays import RealArray
from frogengine.basics.errors import FrogError
from frogengine.values.trace import MOST_PIXELS
from frogwidgets.formats.lab_file import LabFile
from frogwidgets.formats.limits import damaged, require_within_limit
from frogwidgets.formats.options import flag
from frogwidgets.formats.stored import StoredTrace

_SIGNATURE = re.compile(rb"\x89PNG|II[*+]\x00|MM\x00[*+]|BM....\x00{4}|P[25]\s+[#\d]", re.S)
_COLOURS = ("red", "green", "blue")


def recognises(file: LabFile) -> bool:
    return bool(_SIGNATURE.match(file.start))


def read(file: LabFile) -> StoredTrace:
    from PIL import Image

    dataset = file.options.dataset or ""
    with damaged("image"), warnings.catch_warnings(action="ignore"), file.open() as stream:
        try:
            image = Image.open(stream, formats=("PNG", "TIFF", "BMP", "PPM"))
        except Image.DecompressionBombError:
            raise FrogError(f"It claims more than the limit of {MOST_PIXELS:,} points.") from None
        pages = getattr(image, "n_frames", 1)
        if pages > 1:
            if not (dataset.isdecimal() and 1 <= int(dataset) <= pages):
                raise FrogError(f"It has {pages} pages. Set {flag('dataset')} to one, from 1.")
            image.seek(int(dataset) - 1)
        require_within_limit(image.size)
        if image.mode in ("P", "LA") or len(image.getbands()) > 1:
            return StoredTrace(_one_channel(np.asarray(image.convert("RGB")), dataset))
        return StoredTrace(np.asarray(image, dtype=float))


def _one_channel(pixels: np.ndarray, colour: str) -> RealArray:
    if colour in _COLOURS:
        return pixels[..., _COLOURS.index(colour)].astype(float)
    if (pixels != pixels[..., :1]).any():
        raise FrogError(
            "The image is in colour. A false-colour plot does not hold the counts; for a colour "
            f"camera, set {flag('dataset')} to red, green or blue."
        )
    return pixels[..., 0].astype(float)
