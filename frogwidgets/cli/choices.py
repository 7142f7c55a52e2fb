"""From parsed flags to the values that the Python calls take."""

import dataclasses
import itertools
from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from frogengine.basics.arrays import require_choice, require_positive, require_whole
from frogengine.basics.errors import Control, FrogError, parts_of
from frogengine.light.pulse import Pulse
from frogengine.light.spectrum import Spectrum
from frogengine.schemes import as_scheme, scheme_classes
from frogengine.values.cleaning import Cleaning
from frogengine.values.settings import Settings
from frogwidgets.api import load_result
from frogwidgets.batches.shots import Member, Shot, glasses_of, require_distinct
from frogwidgets.cli import flags
from frogwidgets.cli.instrument import instrument_of
from frogwidgets.formats.fields import load_pulse
from frogwidgets.formats.options import ReadOptions
from frogwidgets.formats.spectra import load_spectrum
from frogwidgets.parallel.cluster import WAIT_S, Cluster
from frogwidgets.present.keywords import flag_of
from frogwidgets.recipe import Recipe


def recipe_of(given: Namespace) -> Recipe:
    reading, cleaning = _set(given, flags.READING), _set(given, flags.CLEANING)
    ReadOptions.of(reading)
    if "calibration" in cleaning:
        cleaning["calibration"] = _spectrum(given.calibration, given)
    settings = Settings(
        cleaning=Cleaning(**cleaning),
        instrument=instrument_of(given),
        **_set(given, flags.SETTINGS),
    )
    name, options = given.scheme, _set(given, flags.SCHEME)
    if "gate" in options:
        name = name or "xfrog"
        options["gate"] = _gate(given.gate, options.pop("gate_centre_nm", None))
    elif name in ("xfrog", "dfg-xfrog"):
        raise FrogError("An XFROG needs its gate: give --gate FILE, a saved result or an Ek.dat.")
    _require_needed(name, options)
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


def behind_of(given: Namespace) -> list[tuple[str, float, list[str]]]:
    behind = []
    for words in given.behind:
        try:
            material, thickness_mm, first, *rest = words
            behind.append((flags.material(material), float(thickness_mm), [first, *rest]))
        except ValueError:
            raise FrogError(
                "--behind takes a material, its thickness in mm and a file, such as "
                f"--behind bk7 3 second.frg, not {' '.join(words)!r}."
            ) from None
    if not (given.files or behind):
        raise FrogError(
            f"The following arguments are required: FILE. See frogwidgets {given.command} --help."
        )
    return behind


def shot_of(given: Namespace) -> Shot:
    """The traces of the one pulse."""
    behind, shot = behind_of(given), list(map(Member, given.files))
    for glass, (_, _, files) in zip(glasses_of(behind), behind, strict=True):
        shot += [Member(file, glass) for file in files]
    require_distinct(each.file for each in shot)
    return tuple(shot)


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


def _require_needed(scheme: str | None, options: dict[str, Any]) -> None:
    if kind := scheme_classes().get(scheme or ""):
        needed = (f.name for f in dataclasses.fields(kind) if f.default is dataclasses.MISSING)
        if lacking := [name for name in needed if name in flags.SCHEME and name not in options]:
            named = " and ".join(map(flag_of, lacking))
            raise FrogError(f"The scheme {scheme} needs {named}.")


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
        theirs, ours = Control("centre_nm"), Control("gate_centre_nm")
        raise FrogError(*(ours if it == theirs else it for it in parts_of(error))) from None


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
