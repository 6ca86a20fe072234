"""`estimate` and `load`, the two ways to a `Result`."""

import os
import secrets
import warnings
from collections.abc import Iterable
from functools import partial
from typing import Any

from kposterior.errors import InputError, InputWarning
from kposterior.forks import between_forks
from kposterior.io.reading import as_network, file_contents, read
from kposterior.io.run_archive import is_saved_run
from kposterior.io.wording import quoted
from kposterior.mcmc.run import Run
from kposterior.mcmc.settings import Sampler, Settings, Start
from kposterior.models.choice import ModelName, doubts
from kposterior.models.priors import Prior
from kposterior.models.weights.choosing import WeightsAs
from kposterior.network import Network
from kposterior.result import Result, as_path, sampled
from kposterior.results.saved_run import load_run


def estimate(
    network: Any,
    *,
    model: ModelName = "dcsbm",
    use: str | Iterable[str] | None = None,
    weights_as: WeightsAs | None = None,
    sampler: Sampler = "fast",
    chains: int = 4,
    sweeps: int | None = None,
    seconds: float | None = None,
    seed: int | None = None,
    prior: Prior = "queue",
    mu: float = 1.0,
    start: Start = "auto",
    scheduler: str | None = None,
    progress: bool = True,
) -> Result:
    """Sample the posterior over the number of communities, by default under the degree-corrected block model.

    Args:
        network: A networkx or igraph graph, a scipy matrix, a path, a sample's name or a `Network`.
        model: "dcsbm", "adaptive", "sbm", "dcpp" or "pp"; or "auto", which answers with the one of highest evidence.
        use: Any of "direction", "modes" and "weights". By default a named model uses none, and "auto" chooses.
        weights_as: "normal" or "ranks". By default weights are used by rank unless they look normal or log-normal.
        sampler: "fast", or the paper's. Both sample the same posterior.
        chains: Independent chains; convergence can be checked only with two or more.
        sweeps: For each chain, the discarded ones included.
        seconds: A time limit. With neither this nor `sweeps`, the run ends when the chains agree and every P(k) has a
            Monte Carlo error of at most 0.01, or after two minutes.
        seed: With the same seed and number of sweeps the result is the same. By default one is drawn.
        prior: On k: the paper's "queue" prior, or "flat".
        mu: The queue prior expects about 1 + `mu` groups.
        start: "auto", a draw from the "prior", or the network's "known" groups.
        scheduler: The address of a Dask scheduler on whose workers the chains are to run.
        progress: Whether to show a bar, in a notebook or on a terminal.

    Returns:
        A `Result`. Print it for the verdict in words.

    Raises:
        Interrupted: On Ctrl-C, with the `result` so far. An `InputError` for a lost scheduler has one too.

    Example:
        >>> import kposterior as kp
        >>> kp.estimate("football", sweeps=200, seed=1).k
        11

    Reference: Riolo, Cantwell, Reinert and Newman, Phys. Rev. E 96, 032310 (2017).
    """
    choices = {"model": model, "use": use, "sampler": sampler, "chains": chains, "prior": prior, "mu": mu}
    graph, settings = prepared(network, seed=seed, start=start, weights_as=weights_as, **choices)
    return sampled(partial(Run, graph, settings), sweeps, seconds, scheduler, progress)


def prepared(network: Any, *, seed: int | None = None, **choices: Any) -> tuple[Network, Settings]:
    """What a run needs, from the arguments of `estimate`. It warns that function's caller of any doubts."""
    settings = Settings(seed=secrets.randbelow(2**31) if seed is None else seed, **choices)
    with between_forks():
        graph = network if isinstance(network, Network) else read(network)
        settings.check(graph)
        settings.check_weights_as(graph)
        uses = settings.uses(graph)
        graph = as_network(graph, uses_weights="weights" in uses)
    for doubt in doubts(graph, uses, settings.weights_as):
        warnings.warn(doubt, InputWarning, stacklevel=3)
    return graph, settings


@between_forks()
def load(path: str | os.PathLike[str]) -> Result:
    """The result of a saved run, without further sampling.

    Args:
        path: Of a .kprun file, from `Result.save`, the page or the command line.

    Returns:
        A `Result`, with any checks that the run had. Its nodes are their names, as text.

    Example:
        >>> import kposterior as kp
        >>> kp.estimate(kp.generators.ring_of_cliques(3, 8), sweeps=100, seed=1).save("ring.kprun")
        >>> kp.load("ring.kprun").k
        3
    """
    data = file_contents(as_path(path))
    if not is_saved_run(data):
        raise InputError(f"{quoted(str(path), longest=300)} is not a saved run. To open a network, use `read`.")
    run = load_run(data)
    return Result(run, run.summarise_as("sweeps"))
