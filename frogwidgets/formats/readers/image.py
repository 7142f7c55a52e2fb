"""A camera's image. Its axes come from options, or from a file beside it."""

import logging
import re
import struct
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from frogengine.basics.errors import FrogError
from frogengine.values.trace import MOST_PIXELS
from frogwidgets.formats.lab_file import LabFile
from frogwidgets.formats.limits import MOST_ENTRIES, damaged, require_within_limit
from frogwidgets.formats.options import flag
from frogwidgets.formats.stored import StoredTrace

_PNG, _TIFF = rb"\x89PNG", rb"II[*+]\x00|MM\x00[*+]"
_SIGNATURE = re.compile(rb"%b|%b|BM....\x00{4}|P[25]\s+[#\d]" % (_PNG, _TIFF), re.S)
_COLOURS = ("red", "green", "blue")
_MOST_CHANNELS = 4


def recognises(file: LabFile) -> bool:
    return bool(_SIGNATURE.match(file.start))


def read(file: LabFile) -> StoredTrace:
    # "2" is a page, "red" is a colour, and "2 red" is both.
    choices = (file.options.dataset or "").lower().split()
    with damaged("image"), _quiet(), file.open() as stream:
        if re.match(_PNG, file.start):
            pixels = _png(stream.read())
        elif re.match(_TIFF, file.start):
            pixels = _tiff(stream, file.size, choices)
        else:
            pixels = _bitmap(stream)
    return StoredTrace(_one_channel(pixels, choices).astype(float))


def _png(content: bytes) -> NDArray[Any]:
    import imagecodecs  # Pillow would cut 16-bit colour to 8 bits.

    require_within_limit(struct.unpack_from(">II", content, 16))
    if b"acTL" in content.partition(b"IDAT")[0]:
        raise FrogError("It is an animation. Save the frame that holds the trace.")
    return imagecodecs.png_decode(content)


def _tiff(stream: IO[bytes], size: int, choices: list[str]) -> NDArray[Any]:
    import tifffile

    with tifffile.TiffFile(stream, name="image") as tiff:
        pages = [page for _, page in zip(range(MOST_ENTRIES), tiff.pages, strict=False)]
        # Cameras put a small preview beside the frame.
        pages = [page for page in pages if not page.aspage().is_reduced] or pages
        number = next((int(word) for word in choices if word.isdecimal()), 0)
        if len(pages) > 1 and not 1 <= number <= len(pages):
            raise FrogError(f"It has {len(pages)} pages. Set ", flag("dataset"), " to one, from 1.")
        page = pages[number - 1 if len(pages) > 1 else 0].aspage()
        require_within_limit((page.imagelength, page.imagewidth))
        require_within_limit((page.tilelength, page.tilewidth, page.tiledepth))
        if page.imagedepth > 1 or page.samplesperpixel > _MOST_CHANNELS:
            raise FrogError("It holds a stack of frames on one page. Save one frame.")
        # tifffile would fill what is absent with zeros.
        parts = list(zip(page.dataoffsets, page.databytecounts, strict=True))
        is_whole = all(at and length and at + length <= size for at, length in parts)
        if not is_whole or len(parts) < np.prod(page.chunked):
            raise ValueError("some of its pixels are not in the file")
        pixels = page.asarray(maxworkers=1)
        is_frame = page.axes in ("YX", "YXS", "SYX") and pixels.ndim == len(page.axes)
        if pixels.dtype.kind not in "biuf" or not is_frame:
            raise FrogError("Its pixels are not real numbers in rows and columns.")
        if page.photometric == tifffile.PHOTOMETRIC.PALETTE and page.colormap is not None:
            return _through_palette(pixels, page.colormap.T)
        return np.moveaxis(pixels, 0, -1) if page.axes == "SYX" else pixels


def _through_palette(indices: NDArray[Any], palette: NDArray[Any]) -> NDArray[Any]:
    """A TIFF's palette has 16 bits even where its pixels have 8."""
    return (palette >> 8 if indices.itemsize == 1 else palette)[indices.astype(np.uint16)]


def _bitmap(stream: IO[bytes]) -> NDArray[Any]:
    from PIL import Image

    try:
        image: Any = Image.open(stream, formats=("BMP", "PPM"))
    except Image.DecompressionBombError:
        raise FrogError(f"It claims more than the limit of {MOST_PIXELS:,} points.") from None
    require_within_limit(image.size)
    decoder, _, _, arguments = image.tile[0]
    pixels = np.asarray(image.convert("RGB") if image.mode == "P" else image)
    if decoder.startswith("ppm") and image.mode in ("L", "I"):
        # Pillow stretches a 12-bit PGM's counts to fill 16 bits.
        return np.rint(pixels * (arguments[-1] / (255 if image.mode == "L" else 65535)))
    return pixels


def _one_channel(pixels: NDArray[Any], choices: list[str]) -> NDArray[Any]:
    if pixels.ndim == 2:
        return pixels
    if pixels.shape[-1] < len(_COLOURS):  # Grey, and its opacity.
        return pixels[..., 0]
    if colour := next((word for word in choices if word in _COLOURS), None):
        return pixels[..., _COLOURS.index(colour)]
    if any((pixels[..., other] != pixels[..., 0]).any() for other in (1, 2)):
        raise FrogError(
            "The image is in colour. A photograph or a false-colour plot does not hold the "
            "counts; for a colour camera, set ",
            flag("dataset"),
            " to red, green or blue.",
        )
    return pixels[..., 0]


@contextmanager
def _quiet() -> Iterator[None]:
    """The decoders log each odd tag, and what matters becomes a `FrogError`."""

    def drop(record: logging.LogRecord) -> bool:
        return False

    loggers = [logging.getLogger(name) for name in ("tifffile", "imagecodecs")]
    for logger in loggers:
        logger.addFilter(drop)
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    finally:
        for logger in loggers:
            logger.removeFilter(drop)
