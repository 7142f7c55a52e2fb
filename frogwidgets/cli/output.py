"""What the commands print. Results go to stdout, and everything else to stderr."""

import json
import math
import os
import shutil
import sys
import textwrap
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import numpy as np

from frogengine.values.progress import Progress
from frogengine.values.result import Result
from frogwidgets.batches.run import Batch
from frogwidgets.present.advice import IN_THE_TERMINAL, worded
from frogwidgets.present.keywords import in_terminal_words
from frogwidgets.present.optics import assumption
from frogwidgets.present.terminal import Style, result_lines
from frogwidgets.present.wording import number, printable

_CODES = {"bold": "1", "dim": "2", "good": "1;32", "warning": "1;33", "alarm": "1;37;41"}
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
    assumed = (each for each in result.findings if each.code == "assumed-glass")
    for text in filter(None, [*worded(assumed, IN_THE_TERMINAL), assumption(result.trace, True)]):
        say(text)
    if not result.converged:
        say("NOT CONVERGED: do not rely on this pulse. Its warnings say why.")


def as_text(result: Result, written: list[str]) -> None:
    lines = [_styled(text, style) for style, text in result_lines(result, _columns())]
    if written:
        lines += ["", f"Wrote {printable(', '.join(written))}."]
    print("\n".join(lines))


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
            faults.append((row["file"], in_terminal_words(work.error_of(row))))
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
    counts += [_styled(f"{doubtful} NOT CONVERGED", "alarm")] * bool(doubtful)
    counts += [_styled(f"{len(faults)} failed", "warning")] * bool(faults)
    lines = [f"{printable(out)}: {', '.join(counts)}."]
    if widths_fs:
        low, middle, high = (number(each, 4) for each in np.quantile(widths_fs, [0, 0.5, 1]))
        lines.append(f"Converged durations: median {middle} fs, from {low} to {high} fs.")
    if codes := Counter(code for row in rows for code in row.get("findings", "").split()):
        tallied = ", ".join(f"{code} ({count})" for code, count in codes.most_common())
        lines.append(_wrapped(f"Findings: {tallied}. The column warnings explains them."))
    if signs := Counter(row["series_sign"] for row in rows if row.get("series_sign") in (1, -1)):
        lines.append(f"series_gdd_fs2 reverses {signs[-1]} of {signs.total()} pulses in time.")
    for file, reason in faults[:_MOST_FAULTS]:
        is_named = reason.startswith(os.path.basename(file))  # noqa: PTH119
        lines.append(_wrapped(reason if is_named else f"{file}: {reason}", "  - "))
    if len(faults) > _MOST_FAULTS:
        lines.append(f"  The table gives the reasons for the other {len(faults) - _MOST_FAULTS}.")
    if left:
        lines.append(f"Stopped with {left} to go. The same command resumes.")
    print("\n".join(lines).replace("−", "-").replace("′", "'"))


def copied(count: int, folder: str) -> None:
    files = f"{count} file{'' if count == 1 else 's'}"
    print(f"Copied {files} to {printable(folder)}. Any that were there already are untouched.")
    print("To open them, run jupyter lab in that folder.")


def _columns() -> int:
    return min(max(shutil.get_terminal_size().columns, 40), 100)


def _wrapped(text: str, bullet: str = "") -> str:
    indents = {"initial_indent": bullet, "subsequent_indent": " " * len(bullet)}
    return textwrap.fill(printable(text), _columns() - 1, break_on_hyphens=False, **indents)  # type: ignore[arg-type]


def _styled(text: str, style: Style) -> str:
    has_colour = os.environ.get("TERM", "dumb") != "dumb" or "WT_SESSION" in os.environ
    if style and sys.stdout.isatty() and has_colour and not os.environ.get("NO_COLOR"):
        return f"\033[{_CODES[style]}m{text}\033[0m"
    return text
