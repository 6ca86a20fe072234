"""Decides which two columns hold an edge's ends, or that the table does not show it.

Every pair of columns is a reading, and `evidence` scores it. The best one is taken if it is good and no other is close.
"""

from itertools import combinations

from kposterior.io import vocabulary
from kposterior.io.tables.columns import ambiguous
from kposterior.io.tables.contents import Pair
from kposterior.io.tables.evidence import Evidence, Reading
from kposterior.io.tables.table import Table
from kposterior.io.wording import Doubt, quoted

GOOD = 3.0
CLOSE = 2.0
_CLOSE_BUT_FOR_PLACE = 1.5
_UNCLEAR = "It is not clear which two columns of the table hold the ends of the edges."


def end_columns(header: list[str], body: Table, notes: list[str]) -> Pair:
    """The columns of the source and the target. Raises `AmbiguousColumns` rather than guess."""
    evidence = Evidence(header, body)
    if evidence.named and evidence.named == vocabulary.exact_ends(evidence.header):
        return evidence.named
    pairs = {evidence.refined(pair) for pair in combinations(evidence.candidates, 2)}
    readings = sorted(map(evidence.reading, sorted(pairs)), key=lambda reading: -reading.score)
    if not readings or readings[0].score < GOOD:
        raise ambiguous(_no_network(readings), header, body)
    best, *others = readings
    clean = [other for other in others if other.is_clean]
    by_place = any(best.merit - other.merit < _CLOSE_BUT_FOR_PLACE for other in clean)
    in_doubt = best.is_usual and (by_place or (clean and not (best.is_clean or best.is_weak)))
    if any(_rivals(other, best) for other in others) or (in_doubt and not evidence.is_weighted_list):
        raise ambiguous(_UNCLEAR, header, body)
    titles = [evidence.title(column) for column in best.pair]
    if best.is_weak or by_place:
        ends = f"columns {best.pair[0] + 1} and {best.pair[1] + 1}"
        notes.append(Doubt(f"Guessed that {ends} are the ends. If one is a layer, a time or an id, choose others."))
    elif about_rows := list(filter(vocabulary.is_measure, titles)):
        notes.append(Doubt(f"Took the values under {quoted(about_rows[0])} as nodes, for want of another column."))
    return best.pair


def _rivals(other: Reading, best: Reading) -> bool:
    """Whether another reading is too good to pass over for the best.

    Their place alone does not prefer columns with self-loops or repeats to columns without.
    """
    cleaner = other.is_clean and not (best.is_clean or best.is_weak) and other.merit > best.merit
    return best.score - other.score < CLOSE or other.is_usual or cleaner


def _no_network(readings: list[Reading]) -> str:
    """The message for a table that may be no network, with the strongest objection to its least bad reading."""
    objection = readings[0].objection if readings else None
    return f"The table may not be a network{f': {objection}' if objection else ''}. {_UNCLEAR}"
