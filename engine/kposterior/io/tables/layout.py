"""Works out what a table holds, and hands it to the reader of that layout."""

import re
from collections.abc import Sequence
from dataclasses import replace

from kposterior.errors import InputError
from kposterior.io import vocabulary
from kposterior.io.choices import Choices
from kposterior.io.draft import Draft
from kposterior.io.tables import lists, nominations, packed
from kposterior.io.tables.columns import requested
from kposterior.io.tables.comments import is_commented_header, leading_comments, without_comments
from kposterior.io.tables.edges import read_edges
from kposterior.io.tables.ends import end_columns
from kposterior.io.tables.headers import split_header
from kposterior.io.tables.margins import WIDEST_HEADER, trimmed, without_titles
from kposterior.io.tables.matrices import read_matrix
from kposterior.io.tables.other_text import refuse_other_text
from kposterior.io.tables.separators import NAMES, standardise
from kposterior.io.tables.sized import read_metis, without_size_row
from kposterior.io.tables.stray_rows import check_widths, refuse_second_table
from kposterior.io.tables.table import Table, split
from kposterior.io.values import is_whole
from kposterior.io.wording import Doubt

_ADJACENCY_LIST = "It is an adjacency list: each row is a node and its neighbours."
_STATED = re.compile(r"(?i)(?:(asym)|(sym|bip)) \w+$|(directed|undirected) (?:\w+ )?(?:graph|network)")


def read_text_table(data: bytes, suffix: str, choices: Choices) -> Draft:
    if not choices.columns and (metis := read_metis(data, suffix)):
        return metis
    data, separator, described = standardise(data)
    comments = leading_comments(data)
    notes = [f"Read as a table separated by {described}."]
    table = split(data, separator)
    stated = next(filter(None, map(_STATED.match, comments[:3])), None)  # by KONECT and SNAP
    if stated and (stated[1] or stated[2]) and not choices.columns and _starts_with_numbers(trimmed(table, [])):
        choices = replace(choices, two_mode=True) if stated[2] == "bip" else choices
        draft = read_edges([], replace(trimmed(table, notes), decimal=choices.decimal), [0, 1], notes, choices)
    else:
        draft = read_table(table, notes, choices, suffix=suffix, spaced=separator == " ", comments=comments)
    if stated:
        draft.directed = bool(stated[1]) or (stated[3] or "").lower() == "directed"
        draft.evident = True
    return draft


def _starts_with_numbers(table: Table) -> bool:
    return table.width > 1 and all(map(is_whole, table.row(0)[:2]))


def read_table(
    table: Table,
    notes: list[str],
    choices: Choices,
    *,
    suffix: str = "",
    spaced: bool = False,
    comments: Sequence[str] = (),
) -> Draft:
    margin_notes: list[str] = []
    whole = without_comments(replace(table, decimal=choices.decimal), notes)
    table = without_titles(whole, margin_notes)
    if not choices.columns and (draft := _read_announced_lists(whole, table, notes, suffix, comments)):
        return draft
    notes += margin_notes
    if not len(table):
        raise InputError("The file has no edges: it holds only comments or empty rows.")
    if table.width < 2:
        table = _split_again(table, notes)
    if columns := choices.columns:
        wanted = [name for name in columns if isinstance(name, str) and not re.fullmatch(r"(Column )?\d+", name)]
        header, body = _header_and_body(table, notes, comments, wanted=wanted, guess=False)
        return read_edges(header, body, requested(columns, header, body), notes, choices)
    refuse_other_text(table, spaced=spaced)
    top, two_mode = table.row(0)[:WIDEST_HEADER], bool(choices.two_mode)
    # A survey of numbered people has the shape of a matrix, so its headings are looked at first.
    surveyed = any(map(vocabulary.is_neighbour, top)) and not vocabulary.named_ends(top)
    if surveyed and (draft := nominations.read_choices(top, table.after(1), notes)):
        return draft
    if draft := read_matrix(table, notes, two_mode=two_mode) or packed.read_packed_lists(table, notes):
        return draft
    table = without_size_row(table, notes)
    ragged = table.width > 3 and (table.widths == table.usual_width).mean() < 0.6
    header_notes: list[str] = []
    header, body = _header_and_body(table, header_notes, comments, guess=not spaced and not ragged)
    may_be_lists = not header or (body.width > len(header) + 1 and not vocabulary.named_ends(header))
    if may_be_lists and lists.is_adjacency_list(body, announced=_announces_lists(suffix, comments)):
        notes += [*(header_notes if header else []), _ADJACENCY_LIST]
        return lists.read_lists(body, notes)
    notes += header_notes
    if not vocabulary.named_ends(header):
        if draft := nominations.read_choices(header, body, notes):
            return draft
        if header and body.width > 2 and (ends := packed.listing_columns(header, body)):
            return read_edges(header, body, ends, notes, choices)
        header, body = nominations.with_interactions_split(header, body, notes) or (header, body)
    if header:
        refuse_second_table(header, body)
    check_widths(header, body, notes, spaced=spaced)
    return read_edges(header, body, list(end_columns(header, body, notes)), notes, choices)


def _read_announced_lists(
    whole: Table, table: Table, notes: list[str], suffix: str, comments: Sequence[str]
) -> Draft | None:
    """A draft from a SIF file or from adjacency lists that say what they are; None for any other table.

    In SIF and in networkx's lists, a name alone on a line is a node, even where it could pass for a title.
    """
    above = whole.take(slice(len(whole) - len(table)))
    rows = whole if above.width <= 1 else table
    if len(table) and lists.is_sif(table, suffix):
        refuse_other_text(table, spaced=False)
        guess = Doubt("Guessed that it is a SIF interaction list: in each row a node, a kind of tie, and other nodes.")
        notes.append("It is a SIF interaction list." if lists.declares_sif(table, suffix) else guess)
        return lists.read_lists(rows, notes, first_neighbour=2)
    if above.width == 1 and table.width > 1 and _announces_lists(suffix, comments):
        notes.append(_ADJACENCY_LIST)
        return lists.read_lists(rows, notes)
    return None


def _split_again(table: Table, notes: list[str]) -> Table:
    """A table of one column split at the separator in its cells, or else InputError.

    A spreadsheet that expects another separator puts each line of a CSV file in one cell.
    """
    cells = table.sampled(0)
    for mark in "\t;,":
        if all(mark in cell for cell in cells):
            again = split("\n".join(table.texts(table.column(0))).encode(), mark)
            if len(again) and (vocabulary.named_ends(again.row(0)) or set(again.sampled(0)) & set(again.sampled(1))):
                notes.append(f"Split its one column at the {NAMES[mark]}.")
                return replace(again, decimal=table.decimal)
    raise InputError("The table has only one column. An edge needs two: a node at each end.")


def _announces_lists(suffix: str, comments: Sequence[str]) -> bool:
    """Whether a file's suffix or its comments say that it holds adjacency lists.

    networkx puts the time above its adjacency lists, and above nothing else.
    """
    return suffix in (".adjlist", ".adj") or any(comment.startswith("GMT ") for comment in comments[:2])


def _header_and_body(
    table: Table, notes: list[str], comments: Sequence[str], *, wanted: Sequence[str] = (), guess: bool
) -> tuple[list[str], Table]:
    """The header, which may stand in the last comment above the table, and the rows below it."""
    last = comments[-1] if comments else ""
    commented = re.split(r"\s*[,;\t]\s*" if re.search("[,;\t]", last) else " +", last)
    kept_as_row = table.row(0)[0].lstrip("#% ") == commented[0] and int(table.leads[0]) in b"#%"
    if len(commented) == table.width < 100 and not kept_as_row and not vocabulary.named_ends(table.row(0)):
        plain = all(re.fullmatch(r"\w+", name) for name in commented)
        if (plain and is_commented_header(commented, table)) or (wanted and set(wanted) <= set(commented)):
            return commented, table
    header, body = split_header(table, notes, wanted=wanted, guess=guess)
    if not len(body):
        raise InputError("The table has a header but no edges.")
    return header, body
