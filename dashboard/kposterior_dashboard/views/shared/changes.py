"""Changes to Bokeh models, worked out on any thread and applied on the event loop. Each sends only what differs."""

from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

import numpy as np
from bokeh.core.property.validation import validate
from bokeh.core.serialization import Serializable

Change: TypeAlias = Callable[[], object]

# Each binary buffer is two websocket messages, which cost more than this many numbers do as text.
_SHORT = 200


class _Plain(list[Any], Serializable):
    """A column that is JSON already, and so is sent as it is.

    Bokeh would visit each value, which was a third of the cost of a frame.
    """

    def to_serializable(self, _: Any) -> Any:
        return list(self)


def _column(values: Any) -> Any:
    if isinstance(values, np.ndarray):
        if len(values) > _SHORT or values.dtype == np.uint32 or not np.isfinite(values).all():
            return values
        return _Plain((values.astype(float).round(6) if values.dtype.kind == "f" else values).tolist())
    return values if any(isinstance(value, np.ndarray) for value in values[:1]) else _Plain(values)


def _same(old: Any, new: Any) -> bool:
    if isinstance(old, _Plain) and isinstance(new, _Plain):
        return old == new
    if isinstance(old, np.ndarray) and isinstance(new, np.ndarray):
        return np.array_equal(old, new)
    return type(old) is type(new) and len(old) == len(new) and all(map(np.array_equal, old, new))


def fill_source(source: Any, /, **columns: Any) -> Change:
    """The change that puts columns into a data source, sending only those that differ.

    A column is an array, a list of arrays, or a list of finite numbers, strings, None or lists of those.
    """
    prepared = {name: _column(values) for name, values in columns.items()}

    def send() -> None:
        data = source.data
        changed = {name: new for name, new in prepared.items() if len(new) + len(data[name])}
        changed = {name: new for name, new in changed.items() if not _same(data[name], new)}
        if changed:
            with validate(False):
                data.update(changed)

    return send


def fill(renderer: Any, /, **columns: Any) -> Change:
    return fill_source(renderer.data_source, **columns)


def fill_rows(renderer: Any, rows: Sequence[tuple[Any, ...]]) -> Change:
    """Replace all of a renderer's data; a row has a value for each column, in their order."""
    names = list(renderer.data_source.data)
    return fill(renderer, **{name: [row[place] for row in rows] for place, name in enumerate(names)})


def empty(renderer: Any) -> Change:
    return fill_rows(renderer, [])


def assign(model: Any, **values: Any) -> Change:
    def send() -> None:
        for name, value in values.items():
            if getattr(model, name) != value:
                setattr(model, name, value)

    return send
