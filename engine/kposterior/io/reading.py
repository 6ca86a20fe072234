"""The one way in for the page, the command line and Python: a file, bytes or a graph object to a `Network`."""

import os
import re
from dataclasses import replace
from pathlib import Path
from typing import Any

from kposterior.errors import InputError
from kposterior.io import archives, limits, objects
from kposterior.io.components import with_components
from kposterior.io.finishing import finish
from kposterior.io.groups import attribute_named, with_groups
from kposterior.io.parts import only_graph, parts_of
from kposterior.io.tables.columns import AmbiguousColumns, Columns
from kposterior.io.wording import quoted
from kposterior.network import Network
from kposterior.samples import catalogue, load_sample

__all__ = ["AmbiguousColumns", "as_network", "read", "read_bytes"]


def read(
    source: Any,
    *,
    columns: Columns | None = None,
    directed: bool | None = None,
    largest_component: bool = False,
    weights: bool = False,
    groups: str | os.PathLike[str] | bytes | None = None,
) -> Network:
    """Read a graph file of any supported format, a sample by its name, a networkx or igraph graph, or a matrix.

    columns: a table's source, target and optionally weight columns, by name or by number from 1.
    directed: overrides what the file says or suggests.
    largest_component: keep only the largest connected component.
    weights: count whole-number weights and repeated edges as parallel edges in the posterior.
    groups: known groups, as the name of a node attribute or the path of a file of node and group.

    The network's `notes` say what was read and what was changed. Raises `InputError` with the cause otherwise.
    """
    if isinstance(source, Network):
        network = _stored(source, columns, directed, weights)
    elif not isinstance(source, str | os.PathLike):
        draft, keys = objects.convert(source)
        name = str(getattr(source, "name", "") or "Network")
        network = replace(finish(draft, name, directed=directed, weights=weights), keys=tuple(keys))
    elif isinstance(source, str) and source in catalogue() and not Path(source).is_file():
        network = _stored(load_sample(source), columns, directed, weights)
    else:
        path = Path(source)
        samples = f" Nor is it a sample: {', '.join(catalogue())}." if re.fullmatch(r"\w+", str(source)) else ""
        network = _parse(_contents(path, samples), path.name, columns, directed, weights)
    if isinstance(groups, os.PathLike) or (isinstance(groups, str) and _names_a_file(network, groups)):
        groups = _contents(Path(groups))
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
) -> Network:
    """`read` for an upload or pasted text. Nothing is taken from disk: `groups` is an attribute or a file's content."""
    limits.require_size(len(data), limits.UPLOAD_BYTES)
    return _refined(_parse(data, name, columns, directed, weights), groups, largest_component)


def as_network(graph: Any) -> Network:
    """A `Network` from itself or from anything that `read` takes."""
    return graph if isinstance(graph, Network) else read(graph)


def _contents(path: Path, hint: str = "") -> bytes:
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


def _parse(data: bytes, name: str, columns: Columns | None, directed: bool | None, weights: bool) -> Network:
    if columns is not None and (isinstance(columns, str) or len(columns) not in (2, 3)):
        raise InputError("Choose two columns, the source and the target, or three with the weight.")
    members = archives.unpack(data, name)
    if len(members) == 1 and archives.is_saved_run(members[0].data):
        from kposterior.io.saved_network import saved_network

        return _stored(saved_network(members[0].data), columns, directed, weights)
    return finish(only_graph(parts_of(members), columns), name, directed=directed, weights=weights)


def _stored(network: Network, columns: Columns | None, directed: bool | None, weights: bool) -> Network:
    """The options, as far as they apply to a network that was read before."""
    if columns:
        raise InputError(f"{quoted(network.name)} is no table, so it has no columns to choose.")
    if weights and network.multiplicity is None:
        raise InputError(f"{quoted(network.name)} is stored without weights, so there are none to count.")
    if directed is None or directed == network.directed:
        return network
    if not directed:
        return replace(network, arcs=None, notes=(*network.notes, "Ignored the direction of the edges, as asked."))
    raise InputError(f"{quoted(network.name)} is stored without directions, so it cannot be read as directed.")


def _names_a_file(network: Network, groups: str) -> bool:
    is_path = bool(re.search(r"[./\\]", groups)) or os.path.isfile(groups)  # noqa: PTH113 - never raises
    return is_path and attribute_named(network, groups) is None


def _refined(network: Network, groups: str | bytes | None, largest_component: bool) -> Network:
    network = network if groups is None else with_groups(network, groups)
    return with_components(network, largest_only=largest_component)
