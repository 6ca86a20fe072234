"""The named fields of edges, in graph formats and graph objects: which is the weight, and which tells layers apart."""

import math
from collections.abc import Mapping, Sequence
from functools import lru_cache

from kposterior.io import vocabulary
from kposterior.io.values import sign_in, weight_in, word_set
from kposterior.io.wording import Doubt, listed, quoted

MOST_LAYERS = 30

_STRUCTURAL = word_set("source target from to source_id target_id id key directed")


class EdgeFields:
    """Takes the weight from each edge's fields, and remembers what it did not use."""

    def __init__(self) -> None:
        self._layers: dict[str, dict[str, None]] = {}
        self._unused: dict[str, None] = {}

    def weight(self, fields: Mapping[str, str]) -> float:
        """The weight among an edge's fields; NaN if there is none. A sign beside a weight is the weight's sign."""
        named, sign, layers, others = _roles(tuple(fields))
        for name in layers:
            if len(seen := self._layers.setdefault(name, {})) <= MOST_LAYERS:
                seen[fields[name]] = None
        if len(self._unused) < MOST_LAYERS:
            self._unused |= others
        value = math.nan if named is None else weight_in(fields[named])
        if sign is None or math.isnan(signed := sign_in(fields[sign])):
            return value
        return signed if math.isnan(value) else -abs(value) if signed < 0 else value

    def notes(self) -> list[str]:
        notes = [note for name, seen in self._layers.items() for note in layer_notes(name, list(seen))]
        return notes + [f"Did not use the edge attributes {listed(list(self._unused))}."] * bool(self._unused)


@lru_cache(maxsize=256)
def _roles(names: tuple[str, ...]) -> tuple[str | None, str | None, list[str], dict[str, None]]:
    """Among an edge's fields, the names of the weight, of the sign, of any layers, and of the rest."""
    place = vocabulary.weight_column(names)
    named = None if place is None else names[place]
    if named is None or vocabulary.is_count(named):
        named = next(filter(vocabulary.is_correlation, names), named)
    sign = next((name for name in names if name.lower() == "sign"), None)
    rest = [name for name in names if name not in (named, sign) and name.lower() not in _STRUCTURAL]
    return named, sign, list(filter(vocabulary.is_layer, rest)), dict.fromkeys(rest)


def layer_notes(title: str, layers: Sequence[str]) -> list[str]:
    """What to say of a column or field that sorts the edges into layers."""
    layers = [layer for layer in layers if layer and layer.lower() not in ("directed", "undirected", "mutual")]
    if len(layers) < 2:
        return []
    which = f"its {len(layers)} layers, {listed(layers)}," if len(layers) <= MOST_LAYERS else "its layers"
    return [Doubt(f"Did not split the edges by {quoted(title)}: {which} were merged into one network.")]
