"""Small pieces of the views' HTML. Their styles are in assets/views.css."""

from html import escape


def heading(title: str, explanation: str, note: str = "", roomy: bool = False) -> str:
    """A panel's header, from a title, an explanation and a note that are all HTML.

    Without room beside the title, the explanation appears on hover and on focus.
    """
    why = f'<span class="why" tabindex="0" role="note"><span>{explanation}</span></span>'
    if roomy:
        why = f'<span class="quiet">{explanation}</span>'
    return f'<header><h3>{title}</h3>{why}<span class="note">{note}</span></header>'


def chip(colour: str, text: str, mark: str = "box") -> str:
    """An entry of a legend. The marks are drawn by the stylesheet, since no font can be counted on to have them."""
    return f'<span class="chip"><i class="{mark}" style="color:{colour}"></i>{escape(text)}</span>'


def button(command: str, value: object, content: str, attributes: str = "") -> str:
    """A button that sends a command and a value; `content` and `attributes` are HTML."""
    return f'<button data-send="{command}" data-value="{escape(str(value))}" {attributes}>{content}</button>'


def dotted(colour: str, text: str) -> str:
    return f'<i class="dot" style="background:{colour}"></i>{escape(text)}'


def index_in(value: str, count: int) -> int | None:
    """A button's value as an index. The browser may send one that was drawn for an earlier network."""
    return int(value) if value.isdecimal() and int(value) < count else None


def pager(page: int, count: int, rows: int) -> str:
    """The foot of a table that has `count` rows, so many to a page."""
    first, last = page * rows + 1, min(count, (page + 1) * rows)
    told = f'<span class="quiet">{first:,}–{last:,} of {count:,}</span>'
    if count <= rows:
        return f"<footer>{told}</footer>"
    previous = button("previous", page - 1, "Previous", "disabled" * (page == 0))
    return f"<footer>{previous}{told}{button('next', page + 1, 'Next', 'disabled' * (last == count))}</footer>"
