"""Figures and sentences set as HTML. Whatever came from a user or a file is escaped here."""

from collections.abc import Iterable
from html import escape

from frogengine.light.pulse import Pulse
from frogengine.values.band import ErrorBand
from frogengine.values.progress import Progress
from frogengine.values.result import Result
from frogwidgets.present import advice, figures, instrument, wording
from frogwidgets.present.figures import Figure
from frogwidgets.present.wording import number


def bullets(sentences: Iterable[str], kind: str = "note") -> str:
    items = "".join(f"<li>{escape(text)}</li>" for text in sentences)
    return f'<ul class="fw-list fw-{kind}">{items}</ul>' if items else ""


def hint(text: str) -> str:
    return f'<div class="fw-hint">{escape(text)}</div>' if text else ""


def aside(text: str) -> str:
    return f'<span class="fw-hint">{escape(text)}</span>'


def table(rows: Iterable[tuple[str, ...]]) -> str:
    lines = ("".join(f"<td>{escape(cell)}</td>" for cell in row) for row in rows)
    return f'<table class="fw-table">{"".join(f"<tr>{line}</tr>" for line in lines)}</table>'


def pulse_table(pulse: Pulse, *first: tuple[str, str]) -> str:
    shown = figures.of_pulse(pulse)
    keys = ("fwhm_fs", "spectral_fwhm_nm", "transform_limit_fs", "strehl_ratio")
    return table([*first, *((shown[key].label, shown[key].amount) for key in keys)])


def result_facts(result: Result) -> str:
    rows = [
        ("Trials that agree", f"{result.trials_agreed} of {result.trials_run}"),
        ("Regularisation", number(result.regularisation, 2)),
        ("Signal centre", f"{number(result.summary()['signal_centre_nm'], 4)} nm"),
    ]
    flip = " Flip it under Use." * wording.can_flip(result)
    return table([*rows, *instrument.zero_of_delay(result)]) + hint(
        wording.direction(result) + flip
    )


def instrument_facts(result: Result | None) -> str:
    if result is None:
        return hint("It is fitted together with the pulse: press Retrieve.")
    return table(instrument.rows(result)) + hint(instrument.effect(result)).replace(" %", "&nbsp;%")


def band_table(band: ErrorBand) -> str:
    rows = ((*figures.LABELS[key], getattr(band, key)) for key in figures.WITH_INTERVALS)
    return table((label, f"{wording.interval(limits)} {unit}") for label, unit, limits in rows)


def tiles(shown: Result | Progress | Pulse | None, band: ErrorBand | None = None) -> str:
    """The row of figures that stands above the charts."""
    if shown is None:
        keys = ("fwhm_fs", "spectral_fwhm_nm", "transform_limit_fs", "gdd_fs2")
        labels = [*(figures.LABELS[key][0] for key in keys), "Trace error G"]
        blank = [_tile(Figure(label, wording.BLANK, "")) for label in labels]
        return _row([*blank, _verdict("busy", "No pulse yet", "")], "fw-waiting")
    if isinstance(shown, Pulse):
        return _row(_pulse_tiles(figures.of_pulse(shown, band), band))
    error = Figure("Trace error G", number(100 * shown.fit.g_error, 2), "%")
    floor = f", noise {number(100 * shown.fit.noise_floor, 2)} %" * isinstance(shown, Result)
    fit = _tile(error, f"G′ {number(100 * shown.fit.g_prime, 2)} %{floor}")
    if isinstance(shown, Progress):
        so_far = _pulse_tiles(figures.of_pulse(shown.pulse), None)
        return _row([*so_far, fit, _verdict("busy", "Working…", shown.stage)], "fw-waiting")
    title = wording.verdict(shown)
    if shown.converged:
        verdict = _verdict("good", f"✓ {title}", advice.counted(shown.findings))
    else:
        verdict = _verdict("bad", f"✕ {title}", "do not rely on this pulse")
    found = figures.of_result(shown, band)
    if wording.can_flip(shown):
        found["gdd_fs2"] = found["gdd_fs2"]._replace(label="GDD (sign unknown)")
    return _row([*_pulse_tiles(found, band), fit, verdict])


def _pulse_tiles(shown: dict[str, Figure], band: ErrorBand | None) -> list[str]:
    duration, strehl = shown["fwhm_fs"], shown["strehl_ratio"]
    spread = f"{duration.interval} fs ({100 * band.level:g} %)" if band else ""
    found = [
        _tile(duration, spread or f"TBP {shown['tbp'].value}"),
        _tile(shown["spectral_fwhm_nm"], f"at {shown['centre_nm'].amount}"),
        _tile(shown["transform_limit_fs"], f"{strehl.label}: {strehl.value}"),
        _tile(shown["gdd_fs2"], f"TOD {shown['tod_fs3'].amount}"),
    ]
    if "best_fwhm_fs" in shown:
        found.insert(0, _tile(shown["best_fwhm_fs"], f"at {shown['best_setting'].amount}"))
    return found


def _tile(figure: Figure, detail: str = "") -> str:
    return (
        f'<div class="fw-tile"><div class="fw-label">{escape(figure.label)}</div>'
        f'<div class="fw-value">{figure.value} <small>{figure.unit}</small></div>'
        f'<div class="fw-label">{escape(detail) or "&nbsp;"}</div></div>'
    )


def _verdict(kind: str, title: str, detail: str) -> str:
    return (
        f'<div class="fw-verdict fw-{kind}"><div class="fw-ruling">{title}</div>'
        f'<div class="fw-label">{escape(detail)}</div></div>'
    )


def _row(tiles: list[str], kind: str = "") -> str:
    return f'<div class="fw-figures {kind}">{"".join(tiles)}</div>'
