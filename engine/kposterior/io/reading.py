"""The one way in for the page, the command line and Python: a file, bytes or a graph object to a `Network`."""

import os
import re
import sys
import warnings
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from functools import reduce
from numbers import Integral
from pathlib import Path
from typing import Any

from kposterior.errors import InputError, InputWarning, require_flag
from kposterior.io import archives, limits
from kposterior.io.assembly.attributes import with_attributes
from kposterior.io.assembly.components import with_components
from kposterior.io.assembly.finishing import finish
from kposterior.io.assembly.groups import Groups, attribute_named, lists_groups, with_groups
from kposterior.io.assembly.weights import doubts_without_weights, notes_for
from kposterior.io.choices import Choices, Columns
from kposterior.io.draft import Draft
from kposterior.io.node_tables import NamedFile
from kposterior.io.objects.graphs import from_igraph, from_networkx
from kposterior.io.objects.matrices import from_array
from kposterior.io.parts import only_graph, parts_of
from kposterior.io.tables.columns import AmbiguousColumns
from kposterior.io.wording import noted, quoted
from kposterior.network import MODE_NAMES, Network, without_direction
from kposterior.samples import catalogue, load_sample

__all__ = ["AmbiguousColumns", "as_network", "read", "read_bytes"]


def read(
    source: Any,
    *,
    columns: Columns | None = None,
    directed: bool | None = None,
    largest_component: bool = False,
    weights: bool = False,
    groups: Groups | os.PathLike[str] | None = None,
    attributes: Any = None,
    two_mode: bool | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
) -> Network:
    """Read a graph file of any supported format, a sample, a networkx or igraph graph, a matrix or a DataFrame.

    Args:
        source: A path, a sample's name, a graph, a NumPy or scipy matrix, or a pandas, polars or Arrow table.
        columns: A table's source, target and optionally weight columns, by name or by number from 1.
        directed: Overrides what the file says or suggests.
        largest_component: Keep only the largest connected component.
        weights: Count whole-number weights and repeated edges as parallel edges in the posterior.
        groups: Known groups: a node attribute's name, the path of a file of node and group, a mapping or Series, or
            a list in the order of a matrix's or graph's nodes.
        attributes: A table with a row for each node, as a path or a DataFrame, or a tuple of such tables. `groups` can
            name any of their columns.
        two_mode: Whether the two columns of a table hold different kinds of node. By default its header decides.
        decimal: The decimal mark of a table, "." or ",", where numbers such as 1,250 do not show it.
        sheet: The name of the workbook's sheet, or of the archive's file, that holds the graph, where several do.

    Returns:
        A `Network`, whose `notes` say what was read and what was changed.

    Raises:
        InputError: With the cause. It is an `AmbiguousColumns` if choosing `columns` would settle it.

    Example:
        >>> import pandas as pd
        >>> import kposterior as kp
        >>> kp.read("karate").edge_count
        78
        >>> seats = pd.DataFrame({"source": [1, 1, 2], "target": [1, 2, 2]})
        >>> kp.read(seats, two_mode=True).modes.tolist()
        [0, 0, 1, 1]
    """
    choices = _checked(Choices(columns, directed, weights, two_mode, decimal, sheet), largest_component, groups)
    loaded, name, keys = _loaded(source, choices)
    if lists_groups(groups) and isinstance(loaded, Draft) and not loaded.ordered:
        raise InputError("A list of edges gives its nodes no order, so groups must be a mapping or Series, not a list.")
    network = _built(loaded, name, choices)
    network = network if keys is None else replace(network, keys=tuple(keys))
    for table in _each(attributes):
        network = with_attributes(network, _second_file(Path(table)) if isinstance(table, str | os.PathLike) else table)
    if isinstance(groups, os.PathLike) or (isinstance(groups, str) and _names_a_file(network, groups)):
        groups = _second_file(Path(groups))
    return _refined(network, groups, largest_component)


def read_bytes(
    data: bytes,
    name: str,
    *,
    columns: Columns | None = None,
    directed: bool | None = None,
    largest_component: bool = False,
    weights: bool = False,
    groups: str | bytes | None = None,
    attributes: bytes | tuple[bytes, ...] | None = None,
    two_mode: bool | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
) -> Network:
    """`read` for an upload or pasted text. Nothing is taken from disk: `groups` is an attribute or a file's content.

    Args:
        data: The file's content.
        name: What to call the network. Its suffix counts only where the content leaves the format open.
        columns, directed, largest_component, weights, two_mode, decimal, sheet: As for `read`.
        groups: A node attribute's name, or the content of a file of node and group.
        attributes: The content of a table with a row for each node, or a tuple of several.

    Returns:
        A `Network`.

    Example:
        >>> read_bytes(b"from,to\\nAnn,Bo\\nBo,Cy", "pasted").labels
        ('Ann', 'Bo', 'Cy')
    """
    choices = _checked(Choices(columns, directed, weights, two_mode, decimal, sheet), largest_component, groups)
    limits.require_size(len(data), limits.UPLOAD_BYTES)
    network = _built(_parsed(data, name, choices), name, choices)
    return _refined(reduce(with_attributes, _each(attributes), network), groups, largest_component)


def _each(tables: Any) -> tuple[Any, ...]:
    return () if tables is None else tables if isinstance(tables, tuple) else (tables,)


def as_network(graph: Any, *, uses_weights: bool = False) -> Network:
    """A `Network` from itself or from anything that `read` takes, with a warning for each reason to doubt an answer.

    Args:
        graph: A `Network`, or a source for `read`.
        uses_weights: Whether the model will use the weights, which settles the doubts about ignoring them.

    Returns:
        The `Network`.

    Example:
        >>> as_network("karate").node_count
        34
    """
    network = graph if isinstance(graph, Network) else read(graph)
    settled = doubts_without_weights(network) if uses_weights else []
    for doubt in network.doubts:
        if doubt not in settled:
            warnings.warn(doubt, InputWarning, stacklevel=_depth_of_caller())
    return network


def _depth_of_caller() -> int:
    """The `stacklevel` of the nearest line outside this package."""
    frame, depth = sys._getframe(1), 1
    while frame.f_back and frame.f_globals.get("__name__", "").partition(".")[0] == "kposterior":
        frame, depth = frame.f_back, depth + 1
    return depth


def _checked(choices: Choices, largest_component: Any, groups: Any) -> Choices:
    flags = {name: getattr(choices, name) for name in ("directed", "weights", "two_mode")}
    for name, flag in (flags | {"largest_component": largest_component}).items():
        require_flag(name, False if flag is None else flag)
    if not (choices.decimal is None or (isinstance(choices.decimal, str) and choices.decimal in (".", ","))):
        raise InputError(f"The decimal mark must be a point or a comma, not {choices.decimal!r}.")
    if not isinstance(choices.sheet, str | None):
        raise InputError(f"A sheet is chosen by its name, not by {choices.sheet!r}.")
    columns: Any = choices.columns
    if columns is not None:
        ordered = isinstance(columns, Sequence) or getattr(columns, "ndim", 0) == 1
        if not ordered or isinstance(columns, str | bytes) or len(columns) not in (2, 3):
            raise InputError("Choose two columns, the source and the target, or three with the weight.")
        if odd := [name for name in columns if isinstance(name, bool) or not isinstance(name, str | Integral)]:
            raise InputError(f"A column is chosen by its name or its number, not by {odd[0]!r}.")
    is_series = hasattr(groups, "items") and getattr(groups, "ndim", 0) == 1
    if not (
        groups is None or is_series or lists_groups(groups) or isinstance(groups, str | bytes | os.PathLike | Mapping)
    ):
        raise InputError(
            "groups must be the name of a node attribute, a path, a mapping or Series from node to group, or a list, "
            f"not a {type(groups).__name__}."
        )
    two_mode = None if choices.two_mode is None else bool(choices.two_mode)
    return replace(choices, columns=None if columns is None else list(columns), two_mode=two_mode)


def _loaded(source: Any, choices: Choices) -> tuple[Draft | Network, str, Sequence[Hashable] | None]:
    """What a source holds, its name, and the caller's own object for each node."""
    if choices.sheet is not None and not isinstance(source, str | os.PathLike):
        raise InputError(f"A {type(source).__name__} has no sheets to choose from.")
    if isinstance(source, Network):
        return source, source.name, None
    if not isinstance(source, str | os.PathLike):
        draft, keys = _converted(source, choices)
        is_graph = hasattr(source, "is_directed")
        return draft, str(getattr(source, "name", "") or "Network") if is_graph else "Network", keys
    if isinstance(source, str) and source in catalogue() and not Path(source).is_file():
        return load_sample(source), source, None
    path = Path(source)
    samples = f" Nor is it a sample: {', '.join(catalogue())}." if re.fullmatch(r"\w+", str(source)) else ""
    return _parsed(file_contents(path, samples), path.name, choices), path.name, None


def _converted(source: Any, choices: Choices) -> tuple[Draft, Sequence[Hashable]]:
    """An object's graph, and the caller's own object for each node."""
    libraries = {kind.__module__.partition(".")[0] for kind in type(source).__mro__}
    if "pandas" in libraries:
        from kposterior.io.objects.frames import from_frame

        return from_frame(source, choices)
    if "networkx" in libraries and hasattr(source, "is_directed"):
        return from_networkx(source)
    if "igraph" in libraries and hasattr(source, "is_directed"):
        return from_igraph(source)
    if libraries & {"scipy", "numpy"}:
        return from_array(source, two_mode=bool(choices.two_mode))
    if "builtins" not in type(source).__module__:
        from kposterior.io.objects.frames import as_pandas, from_frame

        if (frame := as_pandas(source)) is not None:
            return from_frame(frame, choices)
    raise InputError(
        f"A {type(source).__name__} is not a network. Pass a networkx or igraph graph, a matrix, a DataFrame, "
        "a path or a sample's name."
    )


def file_contents(path: Path, hint: str = "") -> bytes:
    try:
        with path.expanduser().open("rb") as file:
            size = os.fstat(file.fileno()).st_size
            limits.require_size(size, limits.UNPACKED_BYTES)
            data = file.read(size or limits.UPLOAD_BYTES + 1)  # A pipe has no size.
    except FileNotFoundError:
        raise InputError(f"There is no file {quoted(str(path), longest=300)}.{hint}") from None
    except OSError as error:
        raise InputError(f"{quoted(str(path), longest=300)} cannot be opened: {error.strerror}.") from None
    except InputError:
        raise
    except (ValueError, RuntimeError):  # a null character, or the home of a user who does not exist
        raise InputError(f"{quoted(str(path), longest=300)} is not a path.") from None
    limits.require_size(len(data), size or limits.UPLOAD_BYTES)
    return data


def _second_file(path: Path) -> NamedFile:
    file = NamedFile(file_contents(path))
    file.given_as = path.name
    return file


def _parsed(data: bytes, name: str, choices: Choices) -> Draft | Network:
    members = archives.unpack(data, name)
    if len(members) == 1 and archives.is_saved_run(members[0].data):
        from kposterior.io.saved_network import saved_network

        return saved_network(members[0].data)
    return only_graph(parts_of(members), choices)


def _built(loaded: Draft | Network, name: str, choices: Choices) -> Network:
    name = name if choices.sheet is None else f"{name} ({choices.sheet})"
    return finish(loaded, name, choices) if isinstance(loaded, Draft) else _stored(loaded, choices)


def _stored(network: Network, choices: Choices) -> Network:
    """A network that was read before, with the options applied as far as they can be."""
    if choices.columns or choices.sheet is not None:
        raise InputError(f"{quoted(network.name)} is no table, so it has no columns or sheets to choose.")
    if choices.two_mode and network.modes is None:
        raise InputError(f"{quoted(network.name)} is stored with one kind of node, so it cannot be read as two-mode.")
    if choices.two_mode is False and network.modes is not None:
        network = noted(network, "Took the two modes as one, as asked.", instead_of="The network is two-mode")
        network = replace(network, modes=None, mode_names=MODE_NAMES)
    directed = choices.directed
    if choices.weights and network.multiplicity is None:
        network = _with_weights_counted(network)
    if directed is None or directed == network.directed:
        return network
    if not directed:
        return noted(without_direction(network), "Ignored the direction of the edges, as asked.", instead_of="Directed")
    raise InputError(
        f"{quoted(network.name)} is stored without directions, so it cannot be read as directed. "
        "If its original file has them, open that."
    )


def _with_weights_counted(network: Network) -> Network:
    """A stored network with its weights counted as parallel edges."""
    if network.weights is None:
        raise InputError(f"{quoted(network.name)} is stored without weights, so there are none to count.")
    sources, targets = (network.edges if network.arcs is None else network.arcs).T
    draft = Draft(list(network.labels), sources, targets, [], network.weights, network.directed)
    counted = finish(draft, network.name, Choices(weights=True))
    if counted.edge_count < network.edge_count or (counted.arcs is not None and len(counted.arcs) < len(sources)):
        raise InputError(f"Some weights of {quoted(network.name)} add up to 0, so they cannot be counted.")
    notes = (*notes_for(network, ["weights"]), *(note for note in counted.notes if note.startswith("Counted")))
    network = replace(network, notes=notes, doubts=tuple(doubt for doubt in network.doubts if doubt in notes))
    return replace(network, multiplicity=counted.multiplicity, arc_multiplicity=counted.arc_multiplicity)


def _names_a_file(network: Network, groups: str) -> bool:
    is_path = bool(re.search(r"[./\\]", groups)) or os.path.isfile(groups)  # noqa: PTH113 - never raises
    return is_path and attribute_named(network, groups) is None


def _refined(network: Network, groups: Groups | None, largest_component: bool) -> Network:
    network = network if groups is None else with_groups(network, groups)
    return with_components(network, largest_only=largest_component)
