"""The posterior over k as lines of text."""

import shutil
import sys
from collections.abc import Mapping

from kposterior_dashboard.cli.terminal import table

SMALLEST_SHOWN = 0.0005
MOST_ROWS = 25
_EIGHTHS = " ▏▎▍▌▋▊▉"


def histogram(posterior: Mapping[int, float], errors: Mapping[int, float] | None) -> list[str]:
    """The lines of a histogram of k; without `errors` it has no figures, for a run that has not converged."""
    full_bar = max(posterior.values())
    width = max(10, min(40, shutil.get_terminal_size().columns - 30))
    shown = _rows(posterior)
    if errors is None:
        return table([(f"k = {k}", _bar(width * posterior.get(k, 0.0) / full_bar)) for k in shown], "<<")
    rows = []
    for k in shown:
        mass, error = posterior.get(k, 0.0), errors.get(k, float("nan"))
        margin = f"± {100 * error:.1f}" if 0 <= error <= 1 else ""
        rows.append((f"k = {k}", f"{mass:.1%}", margin, _bar(width * mass / full_bar)))
    rest = 1 - sum(posterior.get(k, 0.0) for k in shown)
    if rest >= SMALLEST_SHOWN:
        rows.append(("others", f"{rest:.1%}", "", ""))
    return table(rows, "<><<")


def _rows(posterior: Mapping[int, float]) -> list[int]:
    """The values of k that get a row.

    Unvisited values in between get a row too while there is room, so that two peaks look like two.
    """
    heaviest = sorted(posterior, key=posterior.__getitem__, reverse=True)[:MOST_ROWS]
    ks = sorted(k for k in heaviest if posterior[k] >= SMALLEST_SHOWN or k == heaviest[0])
    return list(range(ks[0], ks[-1] + 1)) if ks[-1] - ks[0] < MOST_ROWS else ks


def _bar(length: float) -> str:
    if not (sys.stdout.encoding or "").lower().startswith("utf"):
        return "#" * round(length)
    whole, eighths = divmod(round(8 * length), 8)
    return ("█" * whole + _EIGHTHS[eighths]).rstrip()
