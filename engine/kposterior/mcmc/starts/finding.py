"""Unlike starts, so that agreement between chains means something."""

from collections.abc import Generator, Iterator

import numpy as np

from kposterior.arrays import Ints
from kposterior.errors import InputError
from kposterior.mcmc.mix import is_large
from kposterior.mcmc.settings import Settings
from kposterior.mcmc.starts.louvain import louvain
from kposterior.mcmc.starts.refining import Refiner
from kposterior.models.model import Model
from kposterior.network import Network
from kposterior.state.graph import Graph
from kposterior.state.state import GROUP_LIMIT, State


def prior_draw(n: int, rng: np.random.Generator) -> Ints:
    """The paper's start: the queue process, with μ uniform up to 100."""
    cuts = rng.random(n) < rng.uniform(0, min(100, n - 1)) / (n - 1)
    cuts[0] = False
    return rng.permutation(np.cumsum(cuts))


def _degree_bands(graph: Graph, rng: np.random.Generator) -> Ints:
    """Hubs apart from the rest."""
    ranks = np.argsort(np.argsort(graph.degrees + rng.random(graph.n)))
    return np.searchsorted(np.sort(rng.uniform(0, len(ranks), 3)), ranks)


def search_from(refiner: Refiner, kind: int, thorough: bool = True) -> Generator[State | None, None, State]:
    """Refine one of four kinds of partition: Louvain's, one group, a draw from the prior, or bands of degree."""
    graph, rng = refiner.graph, refiner.rng
    if kind == 0:
        return (yield from refiner.refine((yield from louvain(refiner.model, rng)), thorough))
    seed = np.zeros(graph.n, int) if kind == 1 else prior_draw(graph.n, rng) if kind == 2 else _degree_bands(graph, rng)
    return (yield from refiner.refine_from_nothing(seed, thorough))


def find_start(
    network: Network, model: Model, settings: Settings, chain: int, rng: np.random.Generator
) -> Iterator[State | None]:
    """Yields after each short piece of work, with the partition in hand if it has changed. The last is the start."""
    n, refiner = network.node_count, Refiner(model, rng)
    if settings.start == "known":
        assert network.known is not None
        if network.known.max() >= GROUP_LIMIT:
            raise InputError(f"A chain cannot start from more than {GROUP_LIMIT:,} known groups.")
        yield refiner.state_of(network.known)
    elif settings.sampler == "paper":
        yield refiner.state_of(prior_draw(n, rng))
    else:
        state = yield from (search_from(refiner, 2) if settings.start == "prior" else _search(refiner, chain))
        if state.k > GROUP_LIMIT:
            raise InputError(
                f"This network has more than {GROUP_LIMIT:,} groups under {settings.model}, which is the most "
                "that a run can start from. Use a part of the network, or a model that merges small groups (dcsbm)."
            )
        # Where a faint division is a close call, half the chains start with it, and the sampler has to settle it.
        yield from refiner.divide_faintly(state, leniency=1.7 * (chain % 2))


def _search(refiner: Refiner, chain: int) -> Generator[State | None, None, State]:
    modular = yield from search_from(refiner, 0)
    # On a large graph the other kinds of start take several times as long, and end no better.
    if chain % 4 == 0 or is_large(refiner.graph):
        return modular
    own = yield from search_from(refiner, chain % 4)
    # A chain keeps its own kind of start unless that is plainly worse, as it can be on sparse graphs.
    shortfall = (yield from refiner.rough_evidence(modular)) - (yield from refiner.rough_evidence(own))
    chosen = modular if shortfall > 5 + 1.5 * np.sqrt(refiner.graph.n) else own
    yield chosen
    return chosen
