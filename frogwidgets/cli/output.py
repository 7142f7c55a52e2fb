"""What the commands print. Results go to stdout, and everything else to stderr."""

import json
import math
import os
import shutil
import sys
import textwrap
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from frogengine.values.progress import Progress
from frogengine.values.result import Result, insertion_of
from frogwidgets.batches.run import Batch
from frogwidgets.present import figures
from frogwidgets.present.optics import assumption
from frogwidgets.present.wording import (
    band_title,
    direction_caveat,
    number,
    place_of,
    printable,
    quality,
    trace_facts,
)

_BOLD, _DIM, _GREEN, _YELLOW, _ALARM = "1", "2", "1;32", "1;33", "1;37;41"
_PLAINER = str.maketrans({"−": "-", "′": "'", "×": "x"})
_UNITS = {"scan_unit": "scan in {}", "spectral_unit": "spectral axis in {}"}
_MOST_FAULTS = 5


def say(text: str) -> None:
    print(printable(text), file=sys.stderr)


@contextmanager
def status_line() -> Iterator[Callable[[Progress], None] | None]:
    """On a terminal, a line that follows a retrieval which lasts over half a second."""
    if not sys.stderr.isatty():
        yield None
        return
    from tqdm import tqdm

    with tqdm(bar_format="{elapsed}  {desc}", delay=0.5, leave=False, miniters=0) as line:

        def show(now: Progress) -> None:
            state = f"{number(now.pulse.fwhm_fs)} fs, G' {number(100 * now.fit.g_prime, 2)} %"
            line.set_description_str(f"{now.stage}: {state}. Ctrl-C keeps the best.", False)
            line.update()

        yield show


def as_json(result: Result) -> None:
    summary = {
        name: None if isinstance(value, float) and not math.isfinite(value) else value
        for name, value in result.summary().items()
    }
    print(json.dumps(summary, indent=2, allow_nan=False))
    if assumed := assumption(result.trace, as_flags=True):
        say(assumed)
    if not result.converged:
        say("NOT CONVERGED: do not rely on this pulse. Its warnings say why.")


def as_text(result: Result, written: list[str]) -> None:
    trace, band = result.trace, result.band
    units = [_UNITS[key].format(trace.source[key]) for key in _UNITS if key in trace.source]
    reading = f"Read as {trace.source.get('format', 'a trace')}"
    reading += f", with the file's own {' and '.join(units)}." if units else "."
    lines = [_styled(printable(trace.source.get("file", "")), _BOLD)]
    lines += [_styled(trace_facts(trace), _DIM), _styled(reading, _DIM), ""]
    if assumed := assumption(trace, as_flags=True):
        lines += [_styled(_wrapped(assumed), _YELLOW), ""]
    if not result.converged:
        lines += [_styled("  *** NOT CONVERGED: do not rely on these figures ***  ", _ALARM), ""]
    shown = figures.of_result(result).values()
    width = max(len(each.value) for each in shown)
    room = max(18, *(len(each.label) + 2 for each in shown))
    for index, each in enumerate(shown):
        line = f"  {each.label:<{room}}{each.value:>{width}} {each.unit:<4}"
        line += f"  [{each.interval}]" if each.interval else ""
        lines.append(_styled(line.rstrip(), _BOLD) if index == 0 else line.rstrip())
    verdict = _styled("Converged", _GREEN) if result.converged else _styled("NOT CONVERGED", _ALARM)
    lines += ["", f"{verdict}: {quality(result)}."]
    if caveat := direction_caveat(result):
        lines.append(_styled(_wrapped(f"{caveat} --flip gives the other."), _DIM))
    if insertion_of(result) == 0:
        files = "Any band, CSV or .dat file is of the pulse at 0 mm. For the compressed pulse, "
        lines.append(_styled(_wrapped(f"{files}give --at-insertion best."), _DIM))
    if band:
        title = band_title(band, place_of(result))
        about = " ".join([f"In brackets: the {title}.", *band.warnings])
        lines.append(_styled(_wrapped(about), _DIM))
    if result.warnings:
        lines += ["", _styled("Warnings", _YELLOW)]
        lines += [_wrapped(warning, "  - ") for warning in result.warnings]
    if written:
        lines += ["", f"Wrote {printable(', '.join(written))}."]
    print("\n".join(lines).translate(_PLAINER))


def resuming(work: Batch, out: str) -> None:
    if not (kept := work.rows()):
        return
    say(f"Resuming: {len(kept)} of {len(work.files)} files are already in {out}.")
    if work.away:
        say(f"{len(work.away)} cannot be read now, such as {work.away[0]}, and keep their rows.")
    if others := sorted({row["release"] for row in kept} - {work.release, ""}):
        say(f"Some rows are from release {', '.join(others)}. --overwrite makes them all anew.")


def tally(work: Batch, out: str) -> None:
    """How a batch went."""
    rows = work.rows()
    widths_fs, doubtful, faults, left = [], 0, [], len(work.files) - len(rows)
    for row in rows:
        if row["error"]:
            faults.append((row["file"], row["error"]))
        elif row.get("converged"):
            widths = (row.get(name) for name in ("best_fwhm_fs", "fwhm_fs"))
            widths_fs.append(
                next((w for w in widths if isinstance(w, float | int) and w > 0), math.nan)
            )
        else:
            doubtful += 1
    if left == len(work.files):
        return
    counts = [f"{len(widths_fs)} converged"]
    counts += [_styled(f"{doubtful} NOT CONVERGED", _ALARM)] * bool(doubtful)
    counts += [_styled(f"{len(faults)} failed", _YELLOW)] * bool(faults)
    lines = [f"{printable(out)}: {', '.join(counts)}."]
    if widths_fs:
        ordered = sorted(widths_fs)
        low, middle, high = (number(ordered[at], 4) for at in (0, len(ordered) // 2, -1))
        lines.append(f"Converged durations: median {middle} fs, from {low} to {high} fs.")
    for file, reason in faults[:_MOST_FAULTS]:
        is_named = reason.lstrip("'").startswith(os.path.basename(file))  # noqa: PTH119
        lines.append(_wrapped(reason.lstrip("'") if is_named else f"{file}: {reason}", "  - "))
    if len(faults) > _MOST_FAULTS:
        lines.append(f"  The table gives the reasons for the other {len(faults) - _MOST_FAULTS}.")
    if left:
        lines.append(f"Stopped with {left} to go. The same command resumes.")
    print("\n".join(lines).translate(_PLAINER))


def copied(count: int, folder: str) -> None:
    files = f"{count} file{'' if count == 1 else 's'}"
    print(f"Copied {files} to {printable(folder)}. Any that were there already are untouched.")
    print("To open them, run jupyter lab in that folder.")


def _wrapped(text: str, bullet: str = "") -> str:
    width = min(max(shutil.get_terminal_size().columns, 40), 100)
    indents = {"initial_indent": bullet, "subsequent_indent": " " * len(bullet)}
    return textwrap.fill(printable(text), width - 1, break_on_hyphens=False, **indents)  # type: ignore[arg-type]


def _styled(text: str, code: str) -> str:
    has_colour = os.environ.get("TERM", "dumb") != "dumb" or "WT_SESSION" in os.environ
    if sys.stdout.isatty() and has_colour and not os.environ.get("NO_COLOR"):
        return f"\033[{code}m{text}\033[0m"
    return text
