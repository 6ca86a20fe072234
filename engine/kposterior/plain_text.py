"""Text for streams that lack some characters, as a pipe on Windows does."""

import codecs
import re
import sys

SPELL_OUT = "kposterior-spell-out"  # for `errors=`

_SYMBOLS = {
    "−": "-",
    "\u0302": "-hat",
    "≥": ">=",
    "≤": "<=",
    "≈": "~",
    "→": "->",
    "μ": "mu",
    "′": "'",
    "₁": "1",
    "₂": "2",
}
_PUNCTUATION = {"–": "-", "—": "-", "“": '"', "”": '"', "‘": "'", "’": "'", "…": "...", "·": "|", "±": "+/-", "×": "x"}
_BARS = dict.fromkeys("█▉▊▋▌", "#") | dict.fromkeys("▍▎▏", "|")
_SYMBOL = re.compile("|".join(_SYMBOLS))


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    letters, spelt = error.object[error.start : error.end], _SYMBOLS | _PUNCTUATION | _BARS
    return "".join(
        spelt.get(letter) or letter.encode("ascii", "backslashreplace").decode() for letter in letters
    ), error.end


codecs.register_error(SPELL_OUT, _spell_out)


def for_printing(text: str) -> str:
    """The text fit for `sys.stdout`, and with our symbols in ASCII so that a file in a Western code page takes it."""
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    return _SYMBOL.sub(lambda symbol: _SYMBOLS[symbol[0]], text).encode(encoding, SPELL_OUT).decode(encoding)
