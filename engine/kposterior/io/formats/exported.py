"""What kposterior's own GraphML and GEXF files say beyond those formats, for the writer and the reader alike."""

import re
from dataclasses import replace

from kposterior.io.draft import Draft

CREATOR = "kposterior"
MODE, MODE_NAME = "bipartite", "mode_name"

_PREFIX = "input_"
# Gephi takes attributes of these names for its drawing, and drops them.
_RESERVED = re.compile(rf"(?:{_PREFIX})*(?i:[xyzrgb]|[xy]pos|size|color)")


def written_name(attribute: str) -> str:
    return _PREFIX + attribute if _RESERVED.fullmatch(attribute) else attribute


def as_exported(draft: Draft) -> Draft:
    """The draft with its attributes' own names, and the names of its modes."""
    attributes = {
        name.removeprefix(_PREFIX) if _RESERVED.fullmatch(name) else name: values
        for name, values in draft.attributes.items()
    }
    names = dict(zip(attributes.get(MODE, ()), attributes.get(MODE_NAME, ()), strict=False))
    if names.keys() == {"0", "1"}:
        draft = replace(draft, mode_names=(names["0"], names["1"]))
        del attributes[MODE_NAME]
    return replace(draft, attributes=attributes, exported=True)
