"""The derivative J of one trace's counts by all the unknowns: J·v, Jᵀ·r and JᵀWJ."""

from collections.abc import Mapping

import numpy as np

from frogengine.basics import effort
from frogengine.basics.arrays import ComplexArray, RealArray
from frogengine.instrument.optics import ROWS, OnLines, OnNodes
from frogengine.light.grid import complex_part, real_pair
from frogengine.model.prediction import Prediction


class Jacobian:
    """`places` says where each term's unknowns lie. Those of the spectrum come last of all."""

    def __init__(self, prediction: Prediction, places: Mapping[str, slice], total: int) -> None:
        self._at, self._total = prediction, total
        recorder = prediction.recorder
        self._dtype, self._size = recorder.dtype, recorder.grid.size
        self._lines: list[tuple[slice, OnLines]] = []
        stacks: dict[bool, list[tuple[slice, RealArray]]] = {True: [], False: []}
        for name, place in places.items():
            for slope in recorder.terms[name].slopes(prediction.values[name], prediction):
                if isinstance(slope, OnLines):
                    self._lines.append((place, slope))
                else:
                    stacks[isinstance(slope, OnNodes)].append((place, slope.images))
        self._node_index, self._on_nodes = self._joined(stacks[True], prediction.nodes)
        self._pixel_index, self._on_pixels = self._joined(stacks[False], prediction.counts)

    def push(self, change: RealArray) -> RealArray:
        at, own = self._at, change.astype(self._dtype)
        nodes = at.to_nodes(at.ideal.push(complex_part(change[-2 * self._size :], self._size)))
        if len(self._node_index):
            nodes += (own[self._node_index] @ self._on_nodes).reshape(nodes.shape)
        image = at.blurred(nodes)
        image *= at.gain
        image += (own[self._pixel_index] @ self._on_pixels).reshape(image.shape)
        for place, (slope, axis, mixing) in self._lines:
            line = own[place] if mixing is None else mixing @ own[place]
            image += slope * (line[:, None] if axis == ROWS else line)
        return image

    def pull(self, image: RealArray) -> RealArray:
        at, gradient = self._at, np.zeros(self._total)
        effort.spend(image.size * (1 + len(self._lines)))
        nodes = at.unblurred(image * at.gain)
        gradient[-2 * self._size :] = real_pair(at.ideal.pull(at.from_nodes(nodes)))
        gradient[self._node_index] += self._on_nodes @ nodes.ravel()
        gradient[self._pixel_index] += self._on_pixels @ image.ravel()
        for place, slope in self._lines:
            gradient[place] += _line_sums(image, slope)
        return gradient

    def add_gram(self, gram: RealArray, weight: RealArray, basis: ComplexArray) -> None:
        """Add JᵀWJ, with the spectrum's unknowns replaced by the amounts of the rows of `basis`.

        Their real parts and then their imaginary parts take the last places of `gram`.
        """
        at, root_weight = self._at, np.sqrt(weight)
        first = self._total - 2 * self._size
        index = np.r_[self._node_index, first : len(gram)]
        on_nodes = self._on_nodes.reshape(-1, *at.nodes.shape)
        stack, gain = np.empty((len(index), *weight.shape), self._dtype), at.gain * root_weight
        effort.spend(flops=stack.size * (len(stack) + 4 * at.nodes.shape[1]))
        np.multiply(at.blurred(on_nodes), gain, out=stack[: len(on_nodes)])
        of_pulse = stack[len(on_nodes) :].reshape(2, len(basis), *weight.shape)
        for rows, images in at.ideal.push_pairs(basis):
            np.multiply(at.blurred(at.to_nodes(images)), gain, out=of_pulse[:, rows])
        on_pixels = self._on_pixels.reshape(-1, *weight.shape) * root_weight
        stacks = [(index, stack), (self._pixel_index, on_pixels)]
        lines = [
            (place, line._replace(image=line.image * root_weight)) for place, line in self._lines
        ]

        def add(
            rows: RealArray | slice, columns: RealArray | slice, block: RealArray, is_own: bool
        ) -> None:
            both = isinstance(rows, np.ndarray) and isinstance(columns, np.ndarray)
            gram[(rows[:, None], columns) if both else (rows, columns)] += block  # type: ignore[index]
            if not is_own:
                add(columns, rows, block.T, True)

        for number, (index, stack) in enumerate(stacks):
            flat = stack.reshape(-1, weight.size)
            for other_index, other in stacks[number:]:
                add(index, other_index, flat @ other.reshape(-1, weight.size).T, other is stack)
            for place, line in lines:
                add(index, place, _line_sums(stack, line), False)
        for number, (place, line) in enumerate(lines):
            for other_place, other_line in lines[number:]:
                add(place, other_place, _between(line, other_line), other_line is line)

    def pulse_diagonal(self, weight: RealArray) -> RealArray:
        return self._at.ideal.diagonal(self._at.ideal_weight(weight))

    def _joined(
        self, stacks: list[tuple[slice, RealArray]], like: RealArray
    ) -> tuple[RealArray, RealArray]:
        """The places of all these images' unknowns, and the images, flattened."""
        places = [np.arange(place.start, place.stop) for place, _ in stacks]
        images = [images.reshape(len(images), -1) for _, images in stacks]
        return (
            np.concatenate([np.zeros(0, int), *places]),
            np.concatenate([np.zeros((0, like.size)), *images], dtype=self._dtype),
        )


def _line_sums(images: RealArray, slope: OnLines) -> RealArray:
    sums = np.einsum(
        "...rc,rc->...r" if slope.axis == ROWS else "...rc,rc->...c", images, slope.image
    )
    return sums if slope.mixing is None else sums @ slope.mixing


def _between(one: OnLines, other: OnLines) -> RealArray:
    """The block of JᵀJ of two slopes on lines."""
    block = one.image * other.image
    if one.axis == other.axis:
        block = np.diag(block.sum(axis=1 - one.axis))
    elif one.axis != ROWS:
        block = block.T
    block = block if one.mixing is None else one.mixing.T @ block
    return block if other.mixing is None else block @ other.mixing
