"""Files that describe the nodes of the open network, rather than a network of their own."""

from dataclasses import replace
from itertools import count
from pathlib import PurePath

from kposterior.errors import InputError
from kposterior.io import archives
from kposterior.io.node_tables import key_column, nodes_by_name
from kposterior.io.parts import parts_of
from kposterior.io.values import canonical
from kposterior.io.vocabulary import named_ends
from kposterior.network import Network
from kposterior_dashboard.visit.address import Address
from kposterior_dashboard.visit.sources import SecondFile, Source, Upload, saved_run_in

ROLES = {"groups": "Its known groups", "attributes": "Attributes of its nodes"}
_BYTES_A_ROW = 2000  # at most, in a table of nodes


class DescribesNodes(InputError):
    """Raised when a file that was offered as a network has a row for each node of the open one."""


def require_a_network(upload: Upload, beside: Network) -> None:
    """Raise DescribesNodes if each table of the file names most nodes of `beside` once, and does not tie them."""
    most = 100 + 2 * beside.node_count
    if saved_run_in(upload) or len(upload.data) > _BYTES_A_ROW * most:
        return
    try:
        parts = parts_of(archives.unpack(upload.data, upload.name))
        tables = [[[canonical(cell) for cell in row] for row in part.rows(most)] for part in parts]
    except InputError:
        return
    for names in (beside.labels, beside.attributes.get("id", ())):
        meant = {name: canonical(names[node]) for name, node in nodes_by_name(names).items()}
        as_meant = ([[meant.get(cell, cell) for cell in row] for row in rows] for rows in tables)
        if described := min(_nodes_described(rows, set(meant.values())) for rows in as_meant):
            raise DescribesNodes(
                f"{upload.name} seems to have a row for {described:,} of the {beside.node_count:,} nodes of "
                f"{beside.name}. What does it hold?"
            )


def _nodes_described(rows: list[list[str]], labels: set[str]) -> int:
    """How many nodes the rows describe; 0 unless they name most nodes once each and do not tie them together."""
    if not labels or not rows or named_ends(rows[0]) or 2 * len(labels.intersection(rows[0])) > max(len(labels), 4):
        return 0
    if (key := key_column(rows, labels)) is None:
        return 0
    keys = [row[key] for row in rows if len(row) > key and row[key] in labels]
    others = {cell for row in rows if len(row) == 2 for cell in row[1 - key : 2 - key]}
    # A column of group numbers may look like nodes, but has few values; a tree's column of parents has many.
    tied = 2 * len(others & labels) > max(len(others), 2 * len(keys) / 3)
    once = len(set(keys)) >= 0.9 * len(keys)
    return len(set(keys)) if once and not tied and 2 * len(keys) >= len(labels) else 0


def with_second_file(source: Source, title: str, role: str, file: Upload) -> Upload:
    """The source, read with this file as its groups or its attributes. `title` is the name of its network.

    A table of attributes joins the earlier ones. Earlier files of groups stay on offer.
    """
    upload = source if isinstance(source, Upload) else Upload(title, b"", base=source)
    new = _named(file.data, file.name)
    if role == "groups":
        return replace(upload, options={**upload.options, role: new}, group_files=_added(upload.group_files, new))
    return _with_attributes(upload, new)


def with_groups_in_column(upload: Upload, title: str) -> Upload:
    """The upload with its file of groups taken as attributes, of which one gives the known groups."""
    file = upload.options["groups"]
    others = tuple(each for each in upload.group_files if each != file)
    return _with_attributes(replace(upload, options={**upload.options, "groups": title}, group_files=others), file)


def _with_attributes(upload: Upload, new: SecondFile) -> Upload:
    files = _added(upload.attribute_files, new)
    return _using(replace(upload, attribute_files=files), "attributes", files)


def _using(upload: Upload, role: str, files: tuple[SecondFile, ...]) -> Upload:
    return replace(upload, options={**upload.options, role: files if files[1:] else files[0]}) if files else upload


def _named(data: bytes, name: str, given_as: str = "") -> SecondFile:
    file = SecondFile(data)
    file.name, file.given_as = name, given_as or name
    return file


def _added(files: tuple[SecondFile, ...], new: SecondFile) -> tuple[SecondFile, ...]:
    """The files with a new one last. An earlier version gives up its name, so that the two can be told apart."""
    names, path = {file.name for file in files}, PurePath(new.name)
    spare = (f"{path.stem} (earlier{f' {number}' * (number > 1)}){path.suffix}" for number in count(1))
    free = next(name for name in spare if name not in names)
    return (*(_named(file, free, new.name) if file.name == new.name else file for file in files if file != new), new)


def holding_files_of(latest: Upload, source: Upload) -> Upload:
    """A reading that holds the files of a later one of its upload, under their names there. It reads as before."""
    return named_as_in(latest, replace(source, group_files=latest.group_files, attribute_files=latest.attribute_files))


def named_as_in(latest: Upload, source: Upload) -> Upload:
    """A reading whose files have the names that a later one knows them by, so that an old version passes for no new."""
    for role, held in (("groups", "group_files"), ("attributes", "attribute_files")):
        renamed = {file: file for file in getattr(latest, held)}
        kept, used = (
            tuple(renamed.get(file, file) for file in files) for files in (getattr(source, held), source.in_use(role))
        )
        source = _using(replace(source, **{held: kept}), role, used)  # type: ignore[arg-type]
    return source


def with_files_of(kept: Upload, source: Upload) -> Upload:
    """A reading with the files, the known groups and the attributes of another, in place of its own."""
    source = _with_options_of(kept, source, *ROLES)
    return replace(source, group_files=kept.group_files, attribute_files=kept.attribute_files)


def _with_options_of(other: Upload, source: Upload, *roles: str) -> Upload:
    options = {name: value for name, value in source.options.items() if name not in roles}
    return replace(source, options=options | {name: value for name, value in other.options.items() if name in roles})


def with_all_attributes(address: Address) -> Address:
    """The address with every table of attributes that its upload holds, unless that could change a run's start."""
    source = address.source
    if not isinstance(source, Upload) or (address.settings.start == "known" and not source.in_use("groups")):
        return address
    return replace(address, source=_using(source, "attributes", source.attribute_files))


def with_groups_of(latest: Upload | None, address: Address) -> Address:
    """The address of an earlier run with the known groups that were last chosen, unless it began at its own."""
    source = address.source
    if not (latest and isinstance(source, Upload)) or address.settings.start == "known":
        return address
    return replace(address, source=named_as_in(source, _with_options_of(latest, source, "groups")))
