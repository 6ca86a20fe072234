"""Unlike starts, so that agreement between chains means something."""

from collections.abc import Generator, Iterator

import numpy as np

from kposterior.arrays import Ints
from kposterior.errors import InputError
from kposterior.mcmc.mix import is_large
from kposterior.mcmc.settings import Settings
from kposterior.mcmc.state import State
from kposterior.mcmc.warmup.louvain import louvain
from kposterior.mcmc.warmup.refining import GROUP_LIMIT, Refiner
from kposterior.models.model import Model
from kposterior.network import Network


def prior_draw(n: int, rng: np.random.Generator) -> Ints:
    """The paper's start: the queue process, with μ uniform up to 100."""
    cuts = rng.random(n) < rng.uniform(0, min(100, n - 1)) / (n - 1)
    cuts[0] = False
    return rng.permutation(np.cumsum(cuts))


def _degree_bands(model: Model, rng: np.random.Generator) -> Ints:
    """Hubs apart from the rest."""
    ranks = np.argsort(np.argsort(model.degrees + rng.random(len(model.degrees))))
    return np.searchsorted(np.sort(rng.uniform(0, len(ranks), 3)), ranks)


def seed_partition(refiner: Refiner, kind: int) -> Generator[None, None, Ints]:
    """One of four kinds: Louvain's, one group, a draw from the prior, or bands of degree."""
    model, rng, n = refiner.model, refiner.rng, len(refiner.model.degrees)
    if kind == 0:
        return (yield from louvain(model, rng))
    return np.zeros(n, np.int32) if kind == 1 else prior_draw(n, rng) if kind == 2 else _degree_bands(model, rng)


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
        search = refiner.refine(prior_draw(n, rng)) if settings.start == "prior" else _search(refiner, chain)
        # Where a faint division is a close call, half the chains start with it, and the sampler has to settle it.
        yield from refiner.divide_faintly((yield from search), leniency=1.7 * (chain % 2))


def _search(refiner: Refiner, chain: int) -> Generator[State | None, None, State]:
    model, n = refiner.model, len(refiner.model.degrees)
    modular = yield from refiner.refine((yield from seed_partition(refiner, 0)))
    # On a large graph the other kinds of start take several times as long, and end no better.
    if chain % 4 == 0 or is_large(model):
        return modular
    own = yield from refiner.refine((yield from seed_partition(refiner, chain % 4)))
    # A chain keeps its own kind of start unless that is plainly worse, as it can be on sparse graphs.
    shortfall = (yield from refiner.log_mass(modular)) - (yield from refiner.log_mass(own))
    chosen = modular if shortfall > 5 + 1.5 * np.sqrt(n) else own
    yield chosen
    return chosen
