"""The table of methods. To add one, write a module with the two functions of `MethodCode` and list it here."""

from collections.abc import Iterable
from dataclasses import dataclass
from importlib import import_module
from typing import Protocol, cast

from kposterior.comparison.plan import Plan, Request
from kposterior.errors import InputError

POSTERIOR = "mcmc"


class MethodCode(Protocol):
    def plan(self, request: Request) -> Plan: ...

    def unit_seconds(self, request: Request, largest_k: int) -> float:
        """CPU time for each edge's worth of network; see `cost.py`."""


@dataclass(frozen=True)
class Method:
    label: str
    assumes: str
    score_name: str = ""
    # The module of this package that does the work; named, so that reading the table does not load numba.
    module: str = ""
    shares_fits: bool = False  # with the other methods of its module
    overfits: bool = False  # so that its range of K usually runs to the cap

    @property
    def kind(self) -> str:
        """The last name of its module, which the methods of one kind share."""
        return self.module.rpartition(".")[2]

    @property
    def code(self) -> MethodCode:
        return cast(MethodCode, import_module(f"{__package__}.{self.module}"))


METHODS = {
    POSTERIOR: Method(
        "Posterior",
        "Allows any pattern of links between groups and any degrees inside them, and averages over all partitions.",
        "P(k)",
    ),
    "vb": Method(
        "Variational Bayes",
        "Assumes one chance of a link inside all groups and one between them. It has no degree correction, "
        "so it may set the hubs apart as a group, as it does on the karate club.",
        "Free energy",
        "variational.vb",
    ),
    "latin_cv": Method(
        "latinCV",
        "Picks the block model that best predicts hidden pairs, with every node's pairs spread evenly over the folds. "
        "Unless it is run with degree correction, it spends extra groups on hubs.",
        "Risk",
        "block_models.cv",
    ),
    "random_cv": Method(
        "randomCV",
        "Picks the block model that best predicts hidden pairs, dealt into folds at random. "
        "It seldom differs from latinCV by more than the luck of the draw.",
        "Risk",
        "block_models.cv",
    ),
    "ncv": Method(
        "NCV",
        "Picks the block model that best predicts the pairs among a hidden set of nodes. "
        "Most pairs are never tested, so it is the noisiest of the three.",
        "Risk",
        "block_models.cv",
    ),
    "log_likelihood": Method(
        "Likelihood",
        "Rewards fit alone. Another group nearly always fits better, so it runs to the end of the range.",
        "−2 ln L",
        "block_models.criteria",
        shares_fits=True,
        overfits=True,
    ),
    "aic": Method(
        "AIC",
        "Charges a little for each block density and nothing for choosing the groups, so it finds far too many.",
        "AIC",
        "block_models.criteria",
        shares_fits=True,
        overfits=True,
    ),
    "bic": Method(
        "BIC",
        "Charges more for each block density but nothing for choosing the groups, so it can find groups in pure noise.",
        "BIC",
        "block_models.criteria",
        shares_fits=True,
    ),
    "icl": Method(
        "ICL",
        "Adds to BIC the cost of saying which group each node is in, so it keeps only groups that are clearly apart.",
        "ICL",
        "block_models.criteria",
        shares_fits=True,
    ),
    "modularity": Method(
        "Modularity",
        "Seeks groups with more links inside than their degrees predict. It finds some even in a random graph, "
        "and merges small ones in a large graph.",
        module="igraph_methods",
    ),
    "infomap": Method(
        "Infomap",
        "Seeks groups that trap a random walker. It cuts sparse networks into many small pieces, "
        "and cannot see groups that avoid each other.",
        module="igraph_methods",
    ),
}


def chosen(methods: Iterable[str] | str | None) -> tuple[str, ...]:
    """The keys asked for, in the table's order."""
    if methods is None:
        return tuple(METHODS)
    asked = list(methods) if isinstance(methods, Iterable) and not isinstance(methods, str) else [methods]
    for key in asked:
        if not isinstance(key, str) or key not in METHODS:
            raise InputError(f"There is no method called {key!r}. The methods are {', '.join(METHODS)}.")
    if not asked:
        raise InputError(f"Name at least one method: {', '.join(METHODS)}.")
    return tuple(key for key in METHODS if key in asked)


def families(keys: Iterable[str]) -> list[tuple[str, ...]]:
    """The keys that have a plan, with those that share one together."""
    together: dict[str, tuple[str, ...]] = {}
    for key in keys:
        method = METHODS[key]
        if method.module:
            family = method.module if method.shares_fits else key
            together[family] = (*together.get(family, ()), key)
    return list(together.values())
