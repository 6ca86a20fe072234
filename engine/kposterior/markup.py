"""The little HTML that a notebook shows. All text is escaped here."""

from collections.abc import Iterable, Sequence
from html import escape

_LEFT = 'style="text-align: left"'


def block(*parts: str) -> str:
    """Its classes keep Jupyter from typesetting a name between dollar signs."""
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'


def paragraph(text: str, *, strong: bool = False) -> str:
    inner = f'<strong style="font-size: 1.3em">{escape(text)}</strong>' if strong else escape(text)
    return f'<p style="margin: 0 0 0.3em">{inner}</p>' if text else ""


def table(rows: Iterable[Sequence[str]], headings: Sequence[str] = ()) -> str:
    head = f"<thead>{_row('th', headings)}</thead>" if headings else ""
    return f'<table style="margin-left: 0">{head}<tbody>{"".join(_row("td", row) for row in rows)}</tbody></table>'


def _row(tag: str, cells: Sequence[str]) -> str:
    return "<tr>" + "".join(f"<{tag} {_LEFT}>{escape(cell)}</{tag}>" for cell in cells) + "</tr>"
