"""Colours that read on a light and on a dark page."""

from collections.abc import Iterable

ACCENT = "#3b82d6"
SECOND = "#e8890c"
NEUTRAL = "#8a919c"

# Okabe and Ito's colours first, which colour-blind readers can tell apart, then mid-tones that differ in lightness too.
GROUP_COLOURS = (
    *("#1f7fc4", "#e69f00", "#009e73", "#d55e00", "#cc79a7", "#56b4e9", "#d9cb2b", "#7d54c4"),
    *("#b5304f", "#7fd1b0", "#8f6a2a", "#b3a6f2", "#5d8a1c", "#ff9c8a", "#14808c", "#d63fb5"),
    *("#a3c94a", "#4a5fe0", "#c9a27a", "#f2545b", "#1fc4cf", "#96508a", "#3fbf5a", "#f5a8dc"),
)


def _mixed(colour: str, amount: float) -> str:
    """A colour mixed with white, or for a negative amount with black."""
    towards = 255 * (amount > 0)
    return "#" + bytes(round(part + (towards - part) * abs(amount)) for part in bytes.fromhex(colour[1:])).hex()


# Related groups share a hue. Each family begins with the hue itself.
FAMILIES = tuple(
    tuple(_mixed(hue, amount) for amount in (0, 0.45, -0.35, 0.22, -0.18, 0.62)) for hue in GROUP_COLOURS[:8]
)
QUANTITY_COLOURS = ("#5b3f9e", "#3b6fb0", "#21a08c", "#7acb4f", "#e3cf1c")


def group_colours(numbers: Iterable[int]) -> list[str]:
    """The colour for each group's number. Colours repeat after the last, since nobody can tell more apart."""
    return [GROUP_COLOURS[number % len(GROUP_COLOURS)] for number in numbers]


def ink(dark: bool) -> str:
    """The colour of text and of marks that must stand out."""
    return "#eceff4" if dark else "#1f2630"


def paper(dark: bool) -> str:
    """The colour behind the pictures."""
    return "#1e1e1e" if dark else "#ffffff"


def ink_on(colour: str) -> str:
    """Black or white, whichever reads better on this colour."""
    red, green, blue = bytes.fromhex(colour[1:])
    return "#000000" if 0.299 * red + 0.587 * green + 0.114 * blue > 135 else "#ffffff"
