"""Where a page's network comes from: a sample, a generator, an upload, or the server's command line."""

import secrets
import time
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, TypeAlias
from weakref import WeakValueDictionary

from kposterior import generators
from kposterior.io.node_tables import NamedFile
from kposterior.io.reading import read, read_bytes
from kposterior.io.run_archive import is_saved_run
from kposterior.network import Network
from kposterior.samples import catalogue, load_sample
from kposterior_dashboard.export.findings import python_call, reading_call
from kposterior_dashboard.visit.recipes import RECIPES, Values, arguments

# A class that opens one link gets one network, and so shares its layout and its comparison.
_generated: WeakValueDictionary[str, Network] = WeakValueDictionary()
_PASTED = "Pasted text"  # as upload.js names it


@dataclass(frozen=True)
class Sample:
    name: str

    @property
    def key(self) -> str:
        """An identifier that is shared by the readings of one file, and by the networks of one generator."""
        return self.name

    @property
    def activity(self) -> str:
        return f"Opening {catalogue()[self.name].title}…"

    @property
    def python(self) -> str:
        return reading_call(self.name)

    @property
    def use(self) -> str | None:
        """What a model uses of it, unless the visitor has said."""
        return catalogue()[self.name].use

    def load(self) -> Network:
        return load_sample(self.name)


@dataclass(frozen=True)
class Generated:
    recipe: str
    values: Values
    activity = "Generating the network…"
    use = None

    @property
    def key(self) -> str:
        return f"({self.recipe})"

    @property
    def python(self) -> str:
        given = arguments(self.values).items()
        keywords = ", ".join(f"{name}={(reading_call if name == 'network' else repr)(value)}" for name, value in given)
        return f"kp.generators.{RECIPES[self.recipe].function}({keywords})"

    def load(self) -> Network:
        network: Network | None = _generated.get(self.python)
        if network is None:
            generate = getattr(generators, RECIPES[self.recipe].function)
            sample = {"network": load_sample(self.values["network"])} if "network" in self.values else {}
            network = _generated.setdefault(self.python, generate(**arguments(self.values) | sample))
        return network


class SecondFile(NamedFile):
    """The content of a file of groups or attributes. In a line of Python it stands as its name."""

    name: str  # differs from `given_as` once a later version has come

    def __repr__(self) -> str:
        return repr(self.name)


@dataclass(frozen=True)
class Upload:
    """A visitor's file, or another network with their file of groups or attributes.

    The bytes are kept, so that the file can be read again with other options.
    """

    name: str
    data: bytes = field(repr=False, compare=False)
    options: Mapping[str, Any] = field(default_factory=dict)  # of `read_bytes`, where they are not its defaults
    base: "Sample | Generated | Served | None" = None  # stands in for `data`
    group_files: tuple[SecondFile, ...] = field(default=(), compare=False)  # all that it was given, in use or not
    attribute_files: tuple[SecondFile, ...] = field(default=(), compare=False)  # likewise
    sheets: tuple[str, ...] = field(default=(), compare=False)  # that hold a graph, if several do
    key: str = field(default_factory=lambda: f"upload-{secrets.token_hex(4)}")
    arrival: float = field(default_factory=time.monotonic)
    use = "direction,modes"

    @property
    def activity(self) -> str:
        return f"Reading {self.name}…"

    @property
    def python(self) -> str:
        if self.base is not None:
            return self.base.python and python_call("kp.read", self.base.python, **self.options)
        return reading_call(self.name, **self.options)

    @property
    def contents(self) -> list[bytes]:
        return [self.data, *self.second_files]

    @property
    def second_files(self) -> tuple[SecondFile, ...]:
        return (*self.group_files, *self.attribute_files)

    @property
    def files_in_use(self) -> tuple[SecondFile, ...]:
        return (*self.in_use("groups"), *self.in_use("attributes"))

    def in_use(self, role: str) -> tuple[SecondFile, ...]:
        """The files that this reading takes its "groups" or its "attributes" from."""
        given = self.options.get(role)
        return tuple(each for each in (given if isinstance(given, tuple) else (given,)) if isinstance(each, SecondFile))

    @property
    def title(self) -> str:
        return f"{self.name} ({self.options['sheet']})" if "sheet" in self.options else self.name

    @property
    def file_key(self) -> str:
        """An identifier that the sheets of one file share."""
        return self.key.partition("/")[0]

    def on_sheet(self, sheet: str) -> "Upload":
        """One of the file's `sheets`, which is a network of its own."""
        key = f"{self.file_key}/{self.sheets.index(sheet)}"
        return Upload(self.name, self.data, {"sheet": sheet}, sheets=self.sheets, key=key, arrival=self.arrival)

    def load(self) -> Network:
        if self.base is not None:
            return read(self.base.load(), **self.options)
        return read_bytes(self.data, self.name, **self.options)


@dataclass(frozen=True, eq=False)
class Served:
    """What `kposterior serve NETWORK` was given. Every visitor may open it."""

    network: Network
    saved_run: bytes | None = field(default=None, repr=False)
    python: str = ""
    key = "(served)"
    activity = "Opening the network…"
    use = None

    def load(self) -> Network:
        return self.network


Source: TypeAlias = Sample | Generated | Upload | Served

DEFAULT_SOURCE = Sample("football")


def lineage(source: Source) -> set[str]:
    """The keys under which work on the same nodes may have been done."""
    return {source.key, *([source.base.key] if isinstance(source, Upload) and source.base else [])}


def supersedes(new: Source, old: Source) -> bool:
    """Whether a source is another reading of the same network, and has all the files that the old one has."""
    lacks = isinstance(new, Upload) and isinstance(old, Upload) and not set(old.contents) <= set(new.contents)
    return new.key == old.key and not lacks


def columns_of(source: Source) -> tuple[str, ...]:
    """The columns that the visitor chose; empty if the reader found them."""
    return tuple(source.options.get("columns", ())) if isinstance(source, Upload) else ()


def owner_of_names(source: Source) -> str:
    """An identifier that sources share if they share names of groups.

    A file's readings do, and so does a network with its copy that has a second file. A generator's networks do not,
    nor do readings of other columns, the third included: it may say which rows are ties.
    """
    if isinstance(source, Upload) and source.base is not None:
        return owner_of_names(source.base)
    return source.python if isinstance(source, Generated) else f"{source.key} {columns_of(source)}"


def files_to_save(source: Source) -> dict[str, str]:
    """The names in a source's line of Python that the visitor has no file of, and what each stands for."""
    if not isinstance(source, Upload):
        return {}
    files = source.files_in_use
    older = {file.name: f"an older version of “{file.given_as}”" for file in files if file.name != file.given_as}
    pasted = _PASTED in (source.name, *(file.name for file in files))
    return {_PASTED: "what you pasted", **older} if pasted else older


def files_set_aside(source: Source) -> list[str]:
    """The names of a source's files whose groups or attributes it is not read with."""
    if not isinstance(source, Upload):
        return []
    regrouped = [f"the {source.name} that you opened"] if saved_run_in(source) and "groups" in source.options else []
    aside = (file for file in reversed(source.second_files) if file not in source.files_in_use)
    return regrouped + ["an older version of " * (file.name != file.given_as) + file.given_as for file in aside]


def saved_run_in(source: Source) -> bytes | None:
    """The bytes of the saved run that a source is, if it is one."""
    if isinstance(source, Upload) and is_saved_run(source.data):
        return source.data
    return source.saved_run if isinstance(source, Served) else None


def served(network: Network, saved_run: bytes | None, python: str) -> Source:
    """The source for the network that the server was started on.

    A sample keeps its name, so that the address can say it. `python` reads the network, for the report.
    """
    name = next((name for name, sample in catalogue().items() if sample.title == network.name), None)
    return Sample(name) if name and load_sample(name) is network else Served(network, saved_run, python)
