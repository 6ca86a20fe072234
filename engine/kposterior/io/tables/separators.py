"""Finds what separates the cells of a text."""

import re
from collections import Counter
from itertools import islice

from kposterior.io.values import is_number

NAMES = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", " ": "spaces"}

_SAMPLE_BYTES = 1 << 18
_SAMPLE_LINES = 400
_TYPED_BYTES = 4_000_000  # nobody types or pastes more
_HINT = re.compile(rb'"?sep=([\t;|, ])"?[\t;, ]*(?=\n)')
_COMMENT = re.compile(r"\s*([#%]([ #%]|$)|// )")
_OPAQUE = re.compile(r"""(?<![^\s,;|])"(?:[^"]|"")*+"(?![^\s,;|])|\{['"].*""")
_DECIMAL_COMMAS = re.compile(r"\s*[^\s,]+(\s+([^\s,]++|[-+]?\d[\d.]*+(,\d++)++(\.\d+)?)(?!\S)){2,}+\s*")
_NAME = r"""\s*+('[^'\n]*+'|"[^"\n]*+"|[^(),\n]++)\s*+"""
_TUPLE = re.compile(rf"\({_NAME},{_NAME}(?:,\s*+(\{{[^{{}}\n]*+\}}|[^()\n]++))?\)")
_PAIRS_ON_A_LINE = re.compile(r"\s*+(?:\w++ *+-++>? *+\w++[,;] *+){2,}+\w++ *+-++>? *+\w++\s*+")
_TUPLES_AS_NAMES = re.compile(r"\([^()]*+\)(?: \([^()]*+\))*+(?: \S++)?")  # as networkx writes a grid's nodes
_SINGLE_QUOTED = re.compile(r"'[^'\"]++'(?:[ ,;\t]++'[^'\"]++')++(?:[ ,;\t]++[\d.]++)?")
_R_MARGINS = re.compile(r"(?m)^ *+(?:(?:\[,\d+\] *+)++$|\[\d+,\])")

# Ways to type an edge: what a line looks like, and what in it stands for a separator.
_TYPED = {
    "arrows or dashes": (r"[^,\t]+?(<?-+>|→|↔|--|\s[-–—]\s).*", r"\s*(?:<?-+>|→|↔|--)\s*|\s+[-–—]\s+"),
    "colons": (r"[^\s:,;][^:,;\t]*:(\s.*)?|[^\s:,;]+:[^\s:;/]+", r"\s*[:,]\s*"),
    "hyphens": (r"\w+-\w+", "-"),
}


def standardise(data: bytes) -> tuple[bytes, str, str]:
    """The text with any typed notation turned into tabs, its separator, and that separator in words."""
    if hint := _HINT.match(data):
        return data[hint.end() :], hint[1].decode(), NAMES[hint[1].decode()]
    if len(data) <= _TYPED_BYTES:
        data = _without_print_margins(data.decode()).encode()
    lines = _sample(data)
    separator = _separator(lines)
    if len(data) <= _TYPED_BYTES and (typed := _retyped(data.decode(), lines, separator)):
        return typed[0].encode(), "\t", typed[1]
    return data, separator, NAMES[separator]


def _without_print_margins(text: str) -> str:
    """The text without what NumPy and R put around a matrix that they print."""
    if re.match(r"\s*\[\[", text):
        return re.sub(r"[\[\]]", " ", re.sub(r"(?<!\])\n", " ", text))
    return _R_MARGINS.sub("", text) if _R_MARGINS.search(text[:2000]) else text


def _unquoted(cell: str) -> str:
    return cell[1:-1] if len(cell) > 1 and cell[0] == cell[-1] == "'" else cell


def _sample(data: bytes) -> list[str]:
    """The first lines, with quoted cells and dictionaries masked."""
    lines = data[:_SAMPLE_BYTES].decode(errors="ignore").split("\n")
    lines = lines[:-1] if len(data) > _SAMPLE_BYTES and len(lines) > 1 else lines
    kept = islice((line for line in lines if line.strip() and not _COMMENT.match(line)), _SAMPLE_LINES)
    return _OPAQUE.sub("_", "\n".join(kept)).split("\n")


def _regularity(widths: list[int]) -> float:
    """The share of lines with the commonest number of cells above one."""
    return max(Counter(width for width in widths if width > 1).values(), default=0) / len(widths)


def _separator(lines: list[str]) -> str:
    widths = {mark: [line.count(mark) + 1 for line in lines] for mark in "\t;|,"}
    reach = {mark: sum(width > 1 for width in widths[mark]) / len(lines) for mark in widths}
    by_blanks = [len(line.split()) for line in lines]
    frequent = [mark for mark in widths if reach[mark] >= 0.5 or (reach[mark] and max(by_blanks) == 1)]
    if not frequent:
        sparse = max(reach, key=reach.__getitem__)
        return sparse if reach[sparse] >= 0.25 and _regularity(by_blanks) < 0.9 else " "
    best = max(frequent, key=lambda mark: reach[mark] + _regularity(widths[mark]))
    if best == "," and "\t" in frequent and reach["\t"] >= reach[","]:
        best = "\t"
    if best == "," and all(_DECIMAL_COMMAS.fullmatch(line) for line in lines if "," in line):
        return " "
    if best == "\t" and _regularity(by_blanks) >= 0.8:
        uneven = _regularity(by_blanks) > _regularity(widths["\t"]) + 0.5 / len(lines)
        if uneven or all(_is_loosely_numeric(line) for line in lines):
            return " "
    return best


def _is_loosely_numeric(line: str) -> bool:
    """Whether a line is all numbers, with spaces between some that tabs do not part.

    KONECT and hand-aligned files mix tabs with spaces.
    """
    cells = line.split("\t")
    return any(" " in cell.strip() for cell in cells) and all(map(is_number, line.split()))


def _retyped(text: str, lines: list[str], separator: str) -> tuple[str, str] | None:
    """Edges typed as tuples, arrows or the like, rewritten with tabs, and the notation's name; else None."""
    lines = [line.strip()[:1000] for line in lines]
    tuples = [name for line in lines for name in re.findall(r"\([^()]*+\)", line)]
    if 1.3 * len(set(tuples)) < len(tuples) > len(lines) and all(map(_TUPLES_AS_NAMES.fullmatch, lines)):
        return re.sub(r"(?<=\)) (?=[({\d])", "\t", text), "spaces"
    if all(map(_SINGLE_QUOTED.fullmatch, lines)):
        return re.sub(r"(?<=')[ ,;]++", "\t", text).replace("'", '"'), NAMES[separator]
    if _TUPLE.search(text[:1000]) and re.fullmatch(r"(\w+View\()?[\[\]{},;\s]*\)?\s*", _TUPLE.sub("", text)):
        pairs = ("\t".join(_unquoted(cell.strip()) for cell in found) for found in _TUPLE.findall(text))
        return "\n".join(pairs), "brackets"
    if _PAIRS_ON_A_LINE.fullmatch(text):
        return re.sub(r" *-+>? *", "\t", re.sub("[,;]", "\n", text)), "hyphens"
    if separator == "|":
        return None
    for name, (shape, mark) in _TYPED.items():
        shaped = separator in ", " and sum(bool(re.fullmatch(shape, line)) for line in lines) >= 0.8 * len(lines)
        if shaped and not _is_inside_names(mark, lines):
            marks = mark + r"|\s+" if name == "colons" and separator == " " and _has_one_word_heads(lines) else mark
            return _with_tabs(text, marks), name
    rows = lines[1:] or lines  # A header may lack a cell.
    aligned = _regularity([len(re.split(r" {2,}", line)) for line in rows]) if separator == " " else 0
    if aligned >= 0.9 and aligned > _regularity([len(line.split()) for line in rows]):
        return _with_tabs(text, r" {2,}"), "runs of spaces"
    return None


def _is_inside_names(mark: str, lines: list[str]) -> bool:
    """Whether commas make a regular table, and what stands before the mark is no node, as in "lab:Ann,0,1"."""
    commas = [line.count(",") + 1 for line in lines]
    if _regularity(commas) < 0.9:
        return False
    rows = [re.split(mark, line.replace(",", "\t")) for line in lines]
    heads = {row[0].strip() for row in rows if len(row) > 1}
    later = {name.strip() for row in rows for part in row[1:] for name in part.split("\t")}
    if 5 * len(heads & later) >= len(later) > 0 or 2 * len(heads & later) > len(heads) > 3:
        return False
    return len(heads) < 0.9 * len(lines) - 1 or not all(", " in line for line in lines)


def _has_one_word_heads(lines: list[str]) -> bool:
    return not any(" " in line.partition(":")[0].strip() for line in lines)


def _with_tabs(text: str, marks: str) -> str:
    pattern = re.compile(rf'("[^"\n]*+")|(?<! )(?:{marks})')
    lines = (line.strip().removesuffix(";") for line in text.split("\n"))
    return "\n".join(pattern.sub(lambda match: match[1] or "\t", line) for line in lines)
