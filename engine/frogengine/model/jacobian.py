"""The derivative J of one trace's counts by all the unknowns: J·v, Jᵀ·r and JᵀWJ."""

from collections.abc import Mapping

import numpy as np

from frogengine.basics import effort
from frogengine.basics.arrays import ComplexArray, RealArray
from frogengine.instrument.optics import OnLines, OnNodes
from frogengine.light.grid import complex_part, real_pair
from frogengine.model.lines import Lines
from frogengine.model.prediction import ALL_ROWS, Prediction


class Jacobian:
    """`places` holds each term's unknowns: first those on lines, and last the spectrum's."""

    def __init__(self, prediction: Prediction, places: Mapping[str, slice], total: int) -> None:
        self._at, self._total = prediction, total
        recorder = prediction.recorder
        self._dtype, self._size = recorder.dtype, recorder.grid.size
        lines: list[tuple[slice, OnLines]] = []
        stacks: dict[bool, list[tuple[slice, RealArray]]] = {True: [], False: []}
        for name, place in places.items():
            for slope in recorder.terms[name].slopes(prediction.values[name], prediction):
                if isinstance(slope, OnLines):
                    lines.append((place, slope))
                else:
                    stacks[isinstance(slope, OnNodes)].append((place, slope.images))
        self._lines = Lines(lines, self._dtype)
        self._node_index, self._on_nodes = self._joined(stacks[True], prediction.nodes)
        self._pixel_index, self._on_pixels = self._joined(stacks[False], prediction.counts)

    def push(self, change: RealArray) -> RealArray:
        at, own = self._at, change.astype(self._dtype)
        nodes = at.to_nodes(at.ideal.push(complex_part(change[-2 * self._size :], self._size)))
        if len(self._node_index):
            nodes += own[self._node_index].dot(self._on_nodes).reshape(nodes.shape)
        image = at.blurred(nodes)
        image *= at.gain
        image += own[self._pixel_index].dot(self._on_pixels).reshape(image.shape)
        if self._lines:
            self._lines.add_pushed(own, image)
        return image

    def pull(self, image: RealArray) -> RealArray:
        at, gradient = self._at, np.zeros(self._total)
        image = np.ascontiguousarray(image, self._dtype)
        effort.spend(image.size * (1 + len(self._lines)))
        nodes = at.unblurred(image * at.gain)
        gradient[-2 * self._size :] = real_pair(at.ideal.pull(at.from_nodes(nodes)))
        gradient[self._node_index] = self._on_nodes.dot(nodes.ravel())
        gradient[self._pixel_index] += self._on_pixels.dot(image.ravel())
        if self._lines:
            self._lines.add_pulled(image[None], gradient[None])
        return gradient

    def add_gram(
        self, gram: RealArray, weight: RealArray, basis: ComplexArray, stride: int = 1
    ) -> None:
        """Add JᵀWJ, with the spectrum's unknowns replaced by the amounts of the rows of `basis`.

        Their real parts and then their imaginary parts take the last places of `gram`. Unless rows
        have unknowns of their own, the middle one of each `stride` rows stands for them all.
        """
        at, rows = self._at, ALL_ROWS
        if stride > 1 and not self._lines:
            rows = slice(stride // 2, None, stride)
            weight = np.add.reduceat(weight, np.arange(len(weight))[rows] - stride // 2)
        root_weight = np.sqrt(weight)
        gain = np.broadcast_to(at.gain, at.counts.shape)[rows] * root_weight
        first = np.append(self._node_index, self._pixel_index).min()
        stack = np.empty((len(gram) - first, *weight.shape), self._dtype)
        effort.spend(flops=stack.size * (len(stack) + 4 * at.nodes.shape[1]))
        of_terms, of_pulse = np.split(stack, [len(stack) - 2 * len(basis)])
        on_pixels = self._on_pixels.reshape(-1, *at.counts.shape)
        of_terms[:], of_terms[self._pixel_index - first] = 0, on_pixels[:, rows] * root_weight
        if len(self._node_index):
            on_nodes = self._on_nodes.reshape(-1, *at.nodes.shape)
            of_terms[self._node_index - first] += at.blurred(on_nodes, rows) * gain
        of_pulse = of_pulse.reshape(2, len(basis), *weight.shape)
        for some, images in at.ideal.push_pairs(basis):
            np.multiply(at.blurred(at.to_nodes(images), rows), gain, out=of_pulse[:, some])
        flat = stack.reshape(len(stack), -1)
        gram[first:, first:] += flat @ flat.T
        if self._lines:
            stack *= root_weight
            across = np.zeros((len(stack), first), self._dtype)
            self._lines.add_pulled(stack, across)
            gram[first:, :first] += across
            gram[:first, first:] += across.T
            self._lines.add_gram(gram, weight)

    def pulse_diagonal(self, weight: RealArray) -> RealArray:
        return self._at.ideal.diagonal(self._at.ideal_weight(weight))

    def _joined(
        self, stacks: list[tuple[slice, RealArray]], like: RealArray
    ) -> tuple[RealArray, RealArray]:
        """The places of all these images' unknowns, and the images, flattened."""
        places = [index for place, _ in stacks for index in range(place.start, place.stop)]
        images = [images.reshape(len(images), -1) for _, images in stacks]
        return (
            np.array(places, int),
            np.concatenate([np.zeros((0, like.size), self._dtype), *images], dtype=self._dtype),
        )
