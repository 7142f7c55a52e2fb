"""From parsed flags to the values that the Python calls take."""

import itertools
from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from frogengine.basics.arrays import require_choice, require_positive, require_whole
from frogengine.basics.errors import FrogError
from frogengine.light.pulse import Pulse
from frogengine.light.spectrum import Spectrum
from frogengine.schemes import as_scheme
from frogengine.values.cleaning import Cleaning
from frogengine.values.settings import Settings
from frogwidgets.api import load_result
from frogwidgets.cli import flags
from frogwidgets.formats.fields import load_pulse
from frogwidgets.formats.options import ReadOptions
from frogwidgets.formats.spectra import load_spectrum
from frogwidgets.parallel.cluster import WAIT_S, Cluster
from frogwidgets.recipe import Recipe


def recipe_of(given: Namespace) -> Recipe:
    reading, cleaning = _set(given, flags.READING), _set(given, flags.CLEANING)
    ReadOptions.of(reading)
    if "calibration" in cleaning:
        cleaning["calibration"] = _spectrum(given.calibration, given)
    settings = Settings(cleaning=Cleaning(**cleaning), **_set(given, flags.SETTINGS))
    name, options = given.scheme, _set(given, flags.SCHEME)
    if "gate" in options:
        name = name or "xfrog"
        options["gate"] = _gate(given.gate, options.pop("gate_centre_nm", None))
    elif name == "xfrog":
        raise FrogError("An XFROG needs its gate: give --gate FILE, a saved result or an Ek.dat.")
    return Recipe(
        scheme=None if name is None else as_scheme(name, **options),
        scheme_options=options if name is None else {},
        read_options=reading,
        spectrum=None
        if given.spectrum is None
        else _spectrum(given.spectrum, given, given.spectrum_dataset),
        dark_file=given.dark,
        settings=settings,
        band=_band(given, settings.seed),
        origins={"spectrum_file": given.spectrum} if given.spectrum else {},
    )


@contextmanager
def client_of(given: Namespace, by_default: str | None) -> Iterator[Any]:
    if given.workers is not None and given.scheduler is not None:
        raise FrogError("Give --scheduler or --workers, not both.")
    place = by_default if given.scheduler is None else given.scheduler
    if given.workers == 0 or (place is None and given.workers is None):
        yield None
    elif given.workers is None and given.wait_s is None:
        yield place
    else:
        wait_s = WAIT_S if given.wait_s is None else given.wait_s
        with Cluster(place, workers=given.workers, wait_s=wait_s) as cluster:
            yield cluster


def _set(given: Namespace, names: flags.Flags) -> dict[str, Any]:
    return {name: value for name in names if (value := getattr(given, name)) is not None}


def _spectrum(path: str, given: Namespace, dataset: str | None = None) -> Spectrum:
    """--dataset and --decimal may be meant for this file, for the trace, or for both."""
    shared = given.dataset
    # A number fits any file with that many columns, so it counts only where a choice is needed.
    choices = (
        [dataset] if dataset else [None, shared] if str(shared).isdecimal() else [shared, None]
    )
    refusals = []
    for decimal, choice in dict.fromkeys(itertools.product([None, given.decimal], choices)):
        try:
            return load_spectrum(path, dataset=choice, decimal=decimal)
        except FrogError as error:
            refusals.append(error)
    raise refusals[0]


def _gate(path: str, centre_nm: float | None) -> Pulse:
    from frogwidgets.export.archive import is_result

    if is_result(path):
        return load_result(path).pulse
    try:
        return load_pulse(path, centre_nm=centre_nm)
    except FrogError as error:
        raise FrogError(str(error).replace("centre_nm", "--gate-centre-nm")) from None


def _band(given: Namespace, seed: int) -> dict[str, Any] | None:
    """Any of the band's flags asks for one. They are checked now, not after the retrieval."""
    chosen = _set(given, flags.BAND)
    if not chosen:
        return None
    chosen.pop("band", None)
    if "band_kind" in chosen:
        chosen["kind"] = chosen.pop("band_kind")
    _check_band(**chosen)
    return chosen | {"seed": seed}


def _check_band(level: float = 0.5, members: int = 4, kind: str = "confidence") -> None:
    from frogengine.uncertainty.bands import KINDS

    require_positive(level, "--level")
    if level >= 1:
        raise FrogError(f"--level must be below 1, such as 0.95, not {level:g}.")
    require_whole(members, "--members", 4, 100_000)
    require_choice(kind, "kind of band", KINDS)
