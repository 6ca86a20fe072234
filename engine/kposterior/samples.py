"""The sample networks that ship with the package."""

import tomllib
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from kposterior.arrays import read_only
from kposterior.errors import InputError
from kposterior.network import Network, from_edges, with_known_groups
from kposterior.resources import data_folder


@dataclass(frozen=True)
class Sample:
    title: str
    description: str
    credit: str
    directed: bool = False
    modes: list[str] | None = None  # their names
    use: str | None = None  # what the page uses of it unless told otherwise


@cache
def catalogue() -> dict[str, Sample]:
    text = (data_folder("sample_networks") / "catalogue.toml").read_text(encoding="utf-8")
    return {name: Sample(**entry) for name, entry in tomllib.loads(text).items()}


@cache
def load_sample(name: str) -> Network:
    if name not in catalogue():
        raise InputError(f"There is no sample called {name!r}. The samples are {', '.join(catalogue())}.")
    sample, folder = catalogue()[name], data_folder("sample_networks") / name
    header, *nodes = (line.split("\t") for line in (folder / "nodes.tsv").read_text(encoding="utf-8").splitlines())
    columns = dict(zip(header, zip(*nodes, strict=True), strict=True))
    sources, targets, *weights = np.loadtxt(folder / "edges.tsv", skiprows=1).T
    network = from_edges(
        columns["name"],
        sources,
        targets,
        directed=sample.directed,
        weights=weights[0] if weights else None,
        name=sample.title,
        notes=(sample.description, f"Collected by {sample.credit}."),
    )
    if sample.modes:
        first, second = sample.modes
        modes = read_only(np.array(columns["mode"], dtype=np.int32))
        network = replace(network, modes=modes, mode_names=(first, second))
    return with_known_groups(network, columns["group"]) if "group" in columns else network
