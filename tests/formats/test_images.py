import gzip

import imagecodecs
import numpy as np
import pytest
import tifffile
from PIL import Image
from scipy.ndimage import gaussian_filter

import frogwidgets as fw
from formats.samples import COUNTS, STEPS, assert_is_sample, picture, written

PIXELS = COUNTS.clip(0).astype("u2")
GREY = np.dstack([PIXELS] * 3)
SMALL_STEPS = {"scan_step": 2, "spectral_step": 0.2, "signal_centre_nm": 400}


def tiff(*pages, **options):
    def write(to):
        with tifffile.TiffWriter(to, byteorder=options.pop("byteorder", None)) as writer:
            for at, page in enumerate(pages):
                writer.write(page, subfiletype=int(page.size < PIXELS.size and at > 0), **options)

    return written(write)


IMAGES = {
    "png-rgb": imagecodecs.png_encode(GREY),
    "png-rgba": imagecodecs.png_encode(np.dstack([GREY, PIXELS * 0 + 65535])),
    "png-grey-alpha": imagecodecs.png_encode(np.dstack([PIXELS, PIXELS * 0 + 65535])),
    "tiff-rgb": tiff(GREY, photometric="rgb"),
    "tiff-planes": tiff(np.array([PIXELS] * 3), photometric="rgb", planarconfig="separate"),
    "tiff-lzw": written(
        lambda to: Image.fromarray(PIXELS).save(to, "TIFF", compression="tiff_lzw")
    ),
    "tiff-big-endian-tiles": tiff(PIXELS, byteorder=">", tile=(16, 16), compression="zlib"),
    "tiff-double": tiff(PIXELS.astype(float)),
    "tiff-with-preview": tiff(PIXELS, PIXELS[::2, ::2]),
    "tiff-gz": gzip.compress(tiff(PIXELS), mtime=0),
    "pgm-12-bit": b"P5 26 21 4095\n" + PIXELS.astype(">u2").tobytes(),
    "pgm-text": b"P2 26 21 4095\n" + " ".join(map(str, PIXELS.ravel())).encode(),
}


@pytest.mark.parametrize("name", IMAGES)
def test_every_bit_of_an_image_is_read(saved, name):
    assert_is_sample(fw.load(saved(IMAGES[name]), **STEPS), PIXELS)


def test_one_colour_of_one_page(saved):
    path = saved(tiff(GREY, np.dstack([PIXELS // 2, PIXELS + 1, PIXELS // 3]), photometric="rgb"))
    assert_is_sample(fw.load(path, dataset="2 green", **STEPS), PIXELS + 1)


def test_a_tiff_whose_last_strip_is_absent(saved):
    with pytest.raises(fw.FrogError, match="cut short"):
        fw.load(saved(tiff(PIXELS, rowsperstrip=2)[:-60]), **STEPS)


@pytest.mark.parametrize("seed", range(4))
def test_a_photograph_is_refused_by_name(saved, seed):
    shapes = gaussian_filter(np.random.default_rng(seed).normal(size=(3, 200, 300)), (0, 12, 12))
    shading = gaussian_filter(np.random.default_rng(seed).normal(0, 60, (200, 300)), 3)
    path = saved(
        imagecodecs.png_encode((40 + shading + 60 * (shapes > 0).sum(axis=0)).astype("u1"))
    )
    with pytest.raises(fw.FrogError, match="photograph"):
        fw.load(path, **SMALL_STEPS)
    assert fw.load(path, format="image", orientation="scan-rows", **SMALL_STEPS).scan.size == 200


@pytest.mark.parametrize("noise", [3, 1500])
def test_a_clipped_trace_on_stripes_and_a_slope_is_no_photograph(saved, noise):
    counts = picture(np.linspace(-40, 60, 90), np.linspace(393, 410, 120), noise)
    counts += np.random.default_rng(0).uniform(0, 2000, (90, 1)) + np.linspace(0, 3000, 120)
    trace = fw.load(saved(tiff(counts)), orientation="scan-rows", **SMALL_STEPS)
    assert np.array_equal(trace.intensity, counts)
