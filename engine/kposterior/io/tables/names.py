"""Names that differ only in ways that nobody meant."""

import re
import unicodedata

import numpy as np

from kposterior.arrays import Ints
from kposterior.io.values import GAPS, canonical
from kposterior.io.wording import Doubt, merged_spellings, quoted

_GAPS = GAPS | {"None", "none", "-", "\\N", "-99", "-999"}
_WHOLE = re.compile(r"-?\d{1,15}(\.0+)?|\d(\.\d+)?e\+(0\d|1[0-4])")


def merged(codes: Ints, names: list[str], notes: list[str]) -> tuple[Ints, list[str]]:
    """The codes and the names, with the spellings of one name joined.

    A name that has one spelling keeps it exactly, unless a program padded a number.
    """
    joined = "\0".join(["", *names, ""])
    if not joined.isascii() or " \0" in joined or "\0 " in joined:
        codes, names = _merge(codes, names, list(map(canonical, names)), notes)
    elif ("." in joined or "+" in joined) and all(_WHOLE.fullmatch(name) and float(name) % 1 == 0 for name in names):
        codes, names = _as_whole_numbers(codes, names, notes)
    for gap in filter(_GAPS.__contains__, names):
        notes.append(Doubt(f"Took {quoted(gap)} as a name. If it marks a missing value, leave those cells empty."))
    if "\n" in joined:
        example = next(name for name in names if "\n" in name)
        notes.append(Doubt(f"Some names run over several lines, such as {quoted(example)}."))
    if joined.lower() != joined or not joined.isascii() or ".\0" in joined:
        _note_lookalikes(names, notes)
    return codes, names


def renumbered(keys: list[str]) -> tuple[Ints, list[str]]:
    numbers: dict[str, int] = {}
    return np.array([numbers.setdefault(key, len(numbers)) for key in keys], dtype=np.int32), list(numbers)


def _merge(codes: Ints, names: list[str], keys: list[str], notes: list[str]) -> tuple[Ints, list[str]]:
    """Join the names that have one key, with a note."""
    new, labels = renumbered(keys)
    if len(labels) == len(names):
        return codes, names
    spellings = np.bincount(new)
    notes.append(merged_spellings(len(names) - len(labels), labels[int(spellings.argmax())]))
    for name, node in zip(names, new.tolist(), strict=True):
        if spellings[node] == 1:
            labels[node] = name
    return new[codes], labels


def _as_whole_numbers(codes: Ints, names: list[str], notes: list[str]) -> tuple[Ints, list[str]]:
    """The codes and the names, with whole numbers written plainly.

    pandas writes 12.0 in a column that has gaps, R writes 1e+05, and NumPy 1.200000000000000000e+01.
    """
    plain = [name if name.isdigit() else f"{float(name):.0f}" for name in names]
    new, labels = renumbered(plain)
    if len(labels) == len(names) and not any("e" in name for name in names):
        return codes, names
    old, whole = next(pair for pair in zip(names, plain, strict=True) if pair[0] != pair[1])
    notes.append(f"Took names such as {quoted(old)} as whole numbers ({whole}).")
    return new[codes], labels


def _note_lookalikes(names: list[str], notes: list[str]) -> None:
    seen: dict[str, str] = {}
    for name in names:
        plain = (name if name.isascii() else unicodedata.normalize("NFKC", name)).lower().removesuffix(".")
        if (other := seen.setdefault(plain, name)) != name:
            how = "letter case" if other.lower() == name.lower() else "a full stop or the form of their letters"
            notes.append(
                Doubt(f"Kept names apart that differ only in {how}, such as {quoted(other)} and {quoted(name)}.")
            )
            return
