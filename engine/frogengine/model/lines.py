"""The part of a Jacobian whose unknowns each change one row or one column of the counts."""

import numpy as np

from frogengine.basics.arrays import RealArray
from frogengine.basics.compiling import kernel
from frogengine.instrument.optics import ROWS, OnLines
from frogengine.model.cell_kernel import FAST_MATH


class Lines:
    def __init__(self, slopes: list[tuple[slice, OnLines]], dtype: np.dtype) -> None:
        """Each slope comes with the place of its unknowns."""
        self._slopes = sorted(slopes, key=lambda each: each[1].axis != ROWS)
        self._along_rows = sum(slope.axis == ROWS for _, slope in slopes)
        self._images = np.array([slope.image for _, slope in self._slopes], dtype)

    def __len__(self) -> int:
        return len(self._slopes)

    def add_pushed(self, change: RealArray, image: RealArray) -> None:
        amounts = np.empty((len(self), max(image.shape)), image.dtype)
        for amount, (place, (_, axis, mixing)) in zip(amounts, self._slopes, strict=True):
            amount[: image.shape[axis]] = (
                change[place] if mixing is None else mixing @ change[place]
            )
        _add_lines(self._images, self._along_rows, amounts, image)

    def add_pulled(self, images: RealArray, gradients: RealArray) -> None:
        """For each of a stack of images, to its row of `gradients`."""
        sums = _line_sums(self._images, self._along_rows, images)
        for each, (place, (_, axis, mixing)) in zip(sums, self._slopes, strict=True):
            each = each[:, : images.shape[1 + axis]]
            gradients[:, place] += each if mixing is None else each @ mixing

    def add_gram(self, gram: RealArray, weight: RealArray) -> None:
        """The blocks between these unknowns themselves."""
        for number, (place, one) in enumerate(self._slopes):
            products = self._images[number:] * (self._images[number] * weight)
            for product, (other_place, other) in zip(products, self._slopes[number:], strict=True):
                block = _between(product, one, other)
                gram[place, other_place] += block
                if other is not one:
                    gram[other_place, place] += block.T


def _between(product: RealArray, one: OnLines, other: OnLines) -> RealArray:
    """`one` is on the rows, unless both are on the columns."""
    if one.axis != other.axis:
        block = product if other.mixing is None else product @ other.mixing
    else:
        sums = product.sum(axis=1 - one.axis)
        block = np.diag(sums) if other.mixing is None else sums[:, None] * other.mixing
    return block if one.mixing is None else one.mixing.T @ block


@kernel(fastmath=FAST_MATH)
def _add_lines(slopes: RealArray, along_rows: int, amounts: RealArray, image: RealArray) -> None:
    rows, columns = image.shape
    for number in range(len(slopes)):
        amount = amounts[number]
        for row in range(rows):
            slope, target, own = slopes[number, row], image[row], amount[row]
            if number < along_rows:
                for column in range(columns):
                    target[column] += slope[column] * own
            else:
                for column in range(columns):
                    target[column] += slope[column] * amount[column]


@kernel(fastmath=FAST_MATH)
def _line_sums(slopes: RealArray, along_rows: int, images: RealArray) -> RealArray:
    """As [slope, image, line]."""
    count, rows, columns = images.shape
    sums = np.zeros((len(slopes), count, max(rows, columns)), images.dtype)
    for index in range(count):
        for number in range(len(slopes)):
            target = sums[number, index]
            for row in range(rows):
                slope, source = slopes[number, row], images[index, row]
                if number < along_rows:
                    total = target[row]
                    for column in range(columns):
                        total += slope[column] * source[column]
                    target[row] = total
                else:
                    for column in range(columns):
                        target[column] += slope[column] * source[column]
    return sums
