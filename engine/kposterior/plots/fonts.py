"""The system's fonts, for the letters that matplotlib's own font lacks."""

from collections.abc import Iterable
from functools import cache
from unicodedata import category

from matplotlib import font_manager
from matplotlib.ft2font import FT2Font

OWN_FONT = "DejaVu Sans"


def fonts_for(texts: Iterable[str]) -> tuple[list[str], set[str]]:
    """The further font families that these texts need, and the letters that no font on this machine has."""
    own = FT2Font(font_manager.findfont(OWN_FONT))
    letters = {letter for text in texts for letter in text if category(letter)[0] not in "CZ"}
    lacking, families = {letter for letter in letters if not own.get_char_index(ord(letter))}, []
    for path in _system_fonts() if lacking else ():
        try:
            font = FT2Font(path)
            if found := {letter for letter in lacking if font.scalable and font.get_char_index(ord(letter))}:
                _register(path)
                families.append(font.family_name)
                lacking -= found
        except (OSError, RuntimeError, NotImplementedError):  # a file that FreeType or matplotlib cannot use
            continue
        if not lacking:
            break
    return families, lacking


def _system_fonts() -> list[str]:
    """The paths of this machine's fonts, upright sans-serif ones first.

    They are listed anew, since matplotlib's list misses fonts installed after it.
    """
    paths = (path for path in font_manager.findSystemFonts() if "lastresort" not in path.lower())
    return sorted(paths, key=lambda path: ("Regular" not in path, "Sans" not in path, path))


@cache
def _register(path: str) -> None:
    font_manager.fontManager.addfont(path)
