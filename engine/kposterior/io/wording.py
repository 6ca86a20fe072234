"""Small pieces of the reader's notes and messages."""

import re
from collections.abc import Sequence
from dataclasses import replace

from kposterior.errors import InputError
from kposterior.network import Network

NO_COLUMNS = "The choice of columns applies only to tables."
_LONGEST_LIST = 10


class Doubt(str):
    """A note on a guess or an oddity that could change the answer."""


def noted(network: Network, note: str, *, instead_of: str) -> Network:
    """A network that was read before, with a note in place of those that it outdates, which begin with the pattern."""
    notes, doubts = ([old for old in kept if not re.match(instead_of, old)] for kept in (network.notes, network.doubts))
    return replace(network, notes=(*notes, note), doubts=tuple(doubts))


def quoted(text: str, longest: int = 60) -> str:
    """A user's text, shortened, on one line and without control characters."""
    shown = "".join(letter if letter.isprintable() else " " for letter in text[:longest])
    return f"“{shown}{'…' if len(text) > longest else ''}”"


def listed(texts: Sequence[str]) -> str:
    shown = ", ".join(map(quoted, texts[:_LONGEST_LIST]))
    return shown if len(texts) <= _LONGEST_LIST else f"{shown} and {len(texts) - _LONGEST_LIST:,} more"


def with_and(parts: Sequence[str]) -> str:
    return " and ".join(filter(None, (", ".join(parts[:-1]), parts[-1])))


def counted(count: int, thing: str) -> str:
    return f"{count:,} {thing}{'' if count == 1 else 's'}"


def at_line(line: int, cause: str) -> InputError:
    return InputError(f"Line {line}: {cause}.")


def merged_spellings(count: int, example: str) -> str:
    names = counted(count, "name")
    return f"Merged {names} differing only in how accents or spaces are stored, such as {quoted(example)}."
