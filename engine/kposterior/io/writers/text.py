"""Users' text made inert for the place where it is written, and JSON that every parser accepts."""

import json
import math
import re
from collections.abc import Mapping

# Controls, line separators, direction overrides and what XML forbids. Joiners stay: some scripts need them.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_FORMULA = re.compile(r"[\t\r]|\s*[=+\-@＝＋－＠]")
_NEGATIVE_NUMBER = re.compile(r"-[0-9]+(\.[0-9]+)?")


def printable(text: str) -> str:
    """One line that a terminal only displays: control characters are spelt out, as in `\\x1b`."""
    return _UNPRINTABLE.sub(_spell_out, text)


def xml_characters(text: str) -> str:
    """Spell out the characters that XML cannot hold, even as references."""
    return _NOT_XML.sub(_spell_out, text)


def _spell_out(match: re.Match[str]) -> str:
    return match[0].encode("unicode_escape").decode()


def spreadsheet_text(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    return f"'{text}" if _FORMULA.match(text) and not _NEGATIVE_NUMBER.fullmatch(text) else text


def strict_json(record: Mapping[str, object]) -> str:
    """ASCII-only JSON in which NaN and infinity, which the standard lacks, are null."""
    return json.dumps(_plain(record), allow_nan=False)


def _plain(value: object) -> object:
    """A value in the types that JSON has, with None for NaN and infinity."""
    if isinstance(value, str):
        return value
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    return _plain(value.tolist()) if hasattr(value, "tolist") else value
