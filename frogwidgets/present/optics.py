"""A scheme's glass or plate in words. No file names it, so say when it was only assumed."""

import dataclasses
from collections.abc import Iterable
from typing import Any

from frogengine.schemes import AmplitudeSwing
from frogengine.schemes.dscan import Assumed
from frogengine.values.trace import Trace

_GIVEN = "optics_given"
"""The key of a trace's source that lists the options of its scheme which the user set."""


def optics(trace: Trace) -> str:
    """The glass of a d-scan or the plate of a swing. Empty for a scheme that has neither."""
    parts, unstated = _optics(trace.scheme), assumed(trace)
    return " of ".join(
        parts[name] + " (assumed)" * (name in unstated) for name in sorted(parts, reverse=True)
    )


def assumed(trace: Trace) -> list[str]:
    """The options of its scheme that nobody chose."""
    scheme = trace.scheme
    if not isinstance(scheme, AmplitudeSwing):
        return ["material"] * isinstance(getattr(scheme, "material", ""), Assumed)
    if "file" not in trace.source:
        return []
    unset = (name for name in _optics(scheme) if name not in trace.source.get(_GIVEN, ""))
    return [name for name in unset if getattr(scheme, name) == getattr(AmplitudeSwing, name)]


def assumption(trace: Trace, as_flags: bool = False) -> str:
    """What to say if a swing's plate was left at its default. A d-scan's glass has a finding."""
    if not isinstance(trace.scheme, AmplitudeSwing) or not (names := assumed(trace)):
        return ""
    values = " and ".join(_optics(trace.scheme)[name] for name in names)
    options = " and ".join(
        f"--{name.replace('_', '-')}" if as_flags else name.removesuffix("_mm") for name in names
    )
    whose = "" if as_flags else "the scheme's "
    return (
        f"Assumed {values}, the default, as the file does not say. The pulse's phase depends on "
        f"it: if yours differs, set {whose}{options}."
    )


def with_optics_given(trace: Trace, options: Iterable[str]) -> Trace:
    """The trace, with a record that the user set these options of its scheme."""
    given = " ".join(name for name in options if name in _optics(trace.scheme))
    return trace.replace(source=trace.source | {_GIVEN: given}) if given else trace


def _optics(scheme: Any) -> dict[str, str]:
    forms = {"material": "{}", "thickness_mm": "{} mm"}
    names = {field.name for field in dataclasses.fields(scheme)}
    return {name: forms[name].format(getattr(scheme, name)) for name in forms if name in names}
