"""Whether two results differ by more than their intervals."""

import math
from typing import NamedTuple

from frogengine.values.result import Result, insertion_of
from frogwidgets.present.figures import LABELS, WITH_INTERVALS
from frogwidgets.present.wording import can_flip, to_step


class Difference(NamedTuple):
    """The second result's figure minus the first's."""

    key: str
    amount: float
    reach: float
    """What noise alone can make of it: the facing halves of the intervals, added in quadrature."""

    @property
    def is_real(self) -> bool:
        return abs(self.amount) > self.reach

    @property
    def label(self) -> str:
        return LABELS[self.key][0].removesuffix(" (FWHM)")

    def cells(self) -> tuple[str, str, str]:
        amount, reach = (to_step(each, self.reach / 3) for each in (self.amount, self.reach))
        sign = "+" if self.amount > self.reach / 3 else ""
        shown = f"{sign}{amount} ± {reach} {LABELS[self.key][1]}"
        return self.label, shown, "differs" if self.is_real else "agrees"


def obstacle(first: Result, second: Result) -> str:
    """Why the two cannot be judged against each other. Empty if they can."""
    if not (first.converged and second.converged):
        return "One of them is not converged, so its intervals say nothing."
    if first.band is None or second.band is None:
        return "Find their error bands, to tell whether they differ."
    if {first.band.kind, second.band.kind} != {"confidence"}:
        return "A band of offsets leaves out the noise. Find confidence bands under Trust."
    if first.band.level != second.band.level:
        return "Their bands have different levels. Find them at one level under Trust."
    return ""


def differences(first: Result, second: Result) -> list[Difference]:
    """For two results without an obstacle. An unknown direction of time is no difference."""
    pairs = [(first, second)]
    if can_flip(second):
        pairs.append((first, second.reversed()))
    elif can_flip(first):
        pairs.append((first.reversed(), second))
    ways = [[_difference(key, *pair) for key in WITH_INTERVALS] for pair in pairs]
    return min(ways, key=lambda way: sum((it.amount / (it.reach or 1)) ** 2 for it in way))


def conclusion(first: Result, second: Result) -> str:
    if said := obstacle(first, second):
        return said
    if real := [each.label for each in differences(first, second) if each.is_real]:
        said = f"They differ by more than their intervals: {', '.join(real)}."
    else:
        said = "They agree within their intervals."
    if can_flip(first) or can_flip(second):
        said += " The direction of time is unknown, so the closer one is compared."
    if insertion_of(first) != insertion_of(second):
        said += " They are not at the same insertion."
    if first.dispersions != second.dispersions:
        said += " They differ in the dispersion that was added afterwards."
    return said


def _difference(key: str, first: Result, second: Result) -> Difference:
    pairs = [(getattr(each.pulse, key), getattr(each.band, key)) for each in (first, second)]
    (lower, its_limits), (higher, other_limits) = sorted(pairs, key=lambda pair: pair[0])
    reach = math.hypot(its_limits.high - lower, higher - other_limits.low)
    return Difference(key, pairs[1][0] - pairs[0][0], reach)
