"""`estimate` and `load`, and the `Result` that they return."""

import os
import secrets
import warnings
from collections.abc import Callable, Hashable, Iterable, Mapping
from functools import partial
from numbers import Integral
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from kposterior import markup
from kposterior.arrays import Floats, Ints
from kposterior.cluster import connect_if_given
from kposterior.comparison.result import MethodResult
from kposterior.errors import InputError, InputWarning, Interrupted, require_flag
from kposterior.forks import between_forks
from kposterior.io.reading import as_network, file_contents, read
from kposterior.io.run_archive import is_saved_run
from kposterior.io.wording import quoted
from kposterior.mcmc.run import TIME_CAP, Run
from kposterior.mcmc.settings import Sampler, Settings, Start
from kposterior.mcmc.snapshot import Snapshot
from kposterior.models.choice import ModelName, doubts, parse_uses
from kposterior.models.priors import Prior
from kposterior.network import Network
from kposterior.picturing import figure_of, histogram_html
from kposterior.plots.data.grouping import unpooled
from kposterior.plots.data.subject import Subject
from kposterior.plots.data.tables import group_columns
from kposterior.progress import fitting_bar
from kposterior.results import models
from kposterior.results.frames import inference_data, node_frame
from kposterior.results.kept_run import KeptRun
from kposterior.results.membership import consensus, membership
from kposterior.results.saved_run import load_run, save_run
from kposterior.results.search import best_at
from kposterior.results.tree import group_tree
from kposterior.results.verdict import verdict
from kposterior.watching import STARTING, see_through

if TYPE_CHECKING:
    import pandas as pd


class Result:
    """The posterior over the number of communities. Print it for the verdict in words.

    Attributes:
        k: The most probable number of communities.
        posterior: P(k) for each k that was sampled.
        errors: The Monte Carlo standard error of each of those.
        credible_set: The fewest values of k that hold 95% of the probability.
        k_eff_mean: The mean effective number of communities, in which tiny ones count for little.
        rhat: The worst rank-normalised split R̂ of k, k_eff and log_posterior.
        ess: The effective sample size of k, or of log_posterior where k is constant.
        converged: Whether independent chains agree. If not, `posterior` cannot be relied on.
        status: "converged", "approximate" (rely on `k_range`) or "unsettled" (`k` is only the best supported so far).
        k_range: The ends of the credible set, or the range of an answer that has not converged.
        log_evidence: ln P(A), with every constant.
        log_evidence_is_bound: Whether that is only a lower bound.
        model: The model that gave this answer; after "auto", the one of highest evidence.
        uses: Which of "direction", "modes" and "weights" it used.
        models: After "auto", each model's `k`, `k_range`, `status` and `log_evidence`, the best first.
        k_by_mode: If it used modes, the most probable number of groups in each.
        seed: The seed that repeats the run.
    """

    @between_forks()
    def __init__(self, run: Run, snapshot: Snapshot | None = None) -> None:
        self._kept, self._snapshot = KeptRun.of(run), snapshot or run.snapshot()
        self.k = self._snapshot.k
        self.posterior = dict(self._snapshot.posterior)
        self.errors = dict(self._snapshot.errors)
        self.credible_set = self._snapshot.credible_set
        self.k_eff_mean = self._snapshot.k_eff_mean
        self.rhat = self._snapshot.rhat
        self.ess = self._snapshot.ess
        self.converged = self._snapshot.converged
        words = verdict(self._snapshot)
        self.status, self.k_range = words.status, words.k_range
        self.log_evidence = self._snapshot.log_evidence
        self.log_evidence_is_bound = self._snapshot.evidence_is_bound
        self.model, self.uses = self._snapshot.model, list(self._snapshot.uses)
        self.models, self.k_by_mode = models.table(self._snapshot), models.k_by_mode(self._snapshot)
        self.seed = run.settings.seed

    @between_forks()
    def communities(self, k: int | None = None) -> list[set[Hashable]]:
        """The best partition found with `k` groups, by default the most probable k: sets of nodes, largest first.

        For a k that the chains seldom or never visited, a search of some seconds finds one.
        """
        return self._sets(self._groups(k))

    @between_forks()
    def consensus(self) -> list[set[Hashable]]:
        """Each node in the group that it belongs to most often: sets of nodes, largest first."""
        return self._sets(consensus(self._snapshot).groups)

    def _sets(self, groups: Ints) -> list[set[Hashable]]:
        network = self._snapshot.network
        communities: list[set[Hashable]] = [set() for _ in range(groups.max() + 1)]
        for node, group in zip(network.keys or network.labels, groups.tolist(), strict=True):
            communities[group].add(node)
        return communities

    @between_forks()
    def log_odds(self, k: int) -> float:
        """The log_posterior of `communities(k)` less that of `communities()`."""
        return best_at(self._snapshot, k).log_odds

    @between_forks()
    def membership(self) -> Floats:
        """(nodes, k): how probable it is that each node belongs to each of `communities()`.

        What a row lacks of 1 is the probability that the node is in some further group.
        """
        return membership(self._snapshot.draws, self._groups(None)).astype(np.float64)

    @between_forks()
    def nodes(self) -> "pd.DataFrame":
        """A row for each node: its `group` in `consensus()`, from 1, that group's `probability`, and more."""
        shown = self._subject().consensus
        return node_frame(self._snapshot, [shown.names[group] for group in shown.groups.tolist()])

    @between_forks()
    def groups(self) -> "pd.DataFrame":
        """A row for each group of `consensus()`, numbered from 1: its `name`, `size`, `kind`, members and make-up."""
        import pandas as pd

        agreed = consensus(self._snapshot)
        every = unpooled(self._snapshot.network, agreed.groups).renamed(self._kept.group_names)
        columns = group_columns(every, agreed.probability if self._snapshot.draws else None)
        return pd.DataFrame(columns).set_index("group")

    @between_forks()
    def tree(self) -> Floats:
        """A SciPy linkage matrix over `consensus()`, by greedy merging. A height is the log posterior given up so far.

        It summarises the groups, and is not a posterior over hierarchies.
        """
        return group_tree(self._snapshot).copy()

    def _subject(self) -> Subject:
        return Subject(self._snapshot.network, self._snapshot, group_names=self._kept.group_names)

    @between_forks()
    def plot(
        self, name: str = "posterior", *, k: int | None = None, comparison: Mapping[str, MethodResult] | None = None
    ) -> Any:
        """A figure as a HoloViews object, for Bokeh and for matplotlib.

        Args:
            name: posterior, k-eff, matrix, meta-network, tree, network, densities, pairs, splits, chains, traces or
                scores.
            k: Draw `communities(k)` instead of `consensus()`.
            comparison: What `compare` returned. "posterior" marks its answers, and "scores" draws its curves.
        """
        return figure_of(name, self._subject(), k, comparison)

    @between_forks()
    def to_arviz(self) -> Any:
        """Each chain's trace of k, k_eff and log_posterior after the warm-up, as ArviZ's `posterior` group."""
        return inference_data(self._snapshot, self._kept.histories(self.model))

    def resume(
        self,
        *,
        sweeps: int | None = None,
        seconds: float | None = None,
        scheduler: str | None = None,
        progress: bool = True,
    ) -> "Result":
        """A new result, from these chains run further. This one stays as it is.

        Args:
            sweeps: The new total for each chain. The result is that of `estimate` with so many sweeps.
            seconds: A limit on the further time. With neither, it runs as `estimate` does; or if the chains agree
                already, to four times their sweeps, for two minutes at most.
        """
        done = self._snapshot.sweeps
        if sweeps is None and seconds is None and self.converged:
            sweeps, seconds = 4 * done, TIME_CAP
        elif isinstance(sweeps, Integral) and not isinstance(sweeps, bool) and 0 < sweeps < done:
            raise InputError(
                f"sweeps is the new total, and the chains have made {done:,} already, not just {sweeps:,}."
            )
        return _sample(self._kept.reopen, sweeps, seconds, scheduler, progress)

    @between_forks()
    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the run to a .kprun file, which the page and the command line can open and continue."""
        save_run(self._kept.as_it_ended(), _path(path))

    def _groups(self, k: int | None) -> Ints:
        return best_at(self._snapshot, self.k if k is None else k).partition.groups

    def __repr__(self) -> str:
        words = verdict(self._snapshot)
        return "\n".join(filter(None, (words.headline, words.detail, words.advice, *models.notes_on(self._snapshot))))

    @between_forks()
    def _repr_html_(self) -> str:
        words = verdict(self._snapshot)
        further = words.detail, words.advice, *models.notes_on(self._snapshot)
        lines = markup.paragraph(words.headline, strong=True), *map(markup.paragraph, further)
        return markup.block(*lines, histogram_html(self._snapshot))


def kept_run(result: Result) -> KeptRun:
    return result._kept


def estimate(
    network: Any,
    *,
    model: ModelName = "dcsbm",
    use: str | Iterable[str] | None = None,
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

    >>> estimate("football", seed=1).k
    11

    Args:
        network: A networkx or igraph graph, a scipy matrix, a path, a sample's name or a `Network`.
        model: "dcsbm", "sbm", "dcpp" or "pp"; or "auto", which answers with the one of highest evidence.
        use: Any of "direction", "modes" and "weights". By default a named model uses none, and "auto" chooses.
        sampler: "fast", or the paper's. Both sample the same posterior.
        chains: Independent chains; convergence can be checked only with two or more.
        sweeps: For each chain, the discarded ones included.
        seconds: A time limit. With neither this nor `sweeps`, the run ends when the chains agree and every P(k) has a
            Monte Carlo error of at most 0.01, or after two minutes.
        seed: With the same seed and number of sweeps the result is the same. By default one is drawn.
        prior: On k: the paper's "queue" prior, which expects 1 + `mu` groups, or "flat".
        start: "auto", a draw from the "prior", or the network's "known" groups.
        scheduler: The address of a Dask scheduler on whose workers the chains are to run.
        progress: Whether to show a bar, in a notebook or on a terminal.

    Raises:
        Interrupted: On Ctrl-C, with the `result` so far. An `InputError` for a lost scheduler has one too.

    Reference: Riolo, Cantwell, Reinert and Newman, Phys. Rev. E 96, 032310 (2017).
    """
    seed = secrets.randbelow(2**31) if seed is None else seed
    settings = Settings(sampler, chains, seed, prior, mu, start, model, parse_uses(use))
    with between_forks():
        graph = network if isinstance(network, Network) else read(network)
        settings.check(graph)
        uses = settings.uses(graph)
        graph = as_network(graph, uses_weights="weights" in uses)
    for doubt in doubts(graph, uses):
        warnings.warn(doubt, InputWarning, stacklevel=2)
    return _sample(partial(Run, graph, settings), sweeps, seconds, scheduler, progress)


@between_forks()
def load(path: str | os.PathLike[str]) -> Result:
    """The result of a saved run, without further sampling. Its nodes are their names, as text."""
    data = file_contents(_path(path))
    if not is_saved_run(data):
        raise InputError(f"{quoted(str(path), longest=300)} is not a saved run. To open a network, use `read`.")
    run = load_run(data)
    return Result(run, run.summarise_as("sweeps"))


def _sample(
    open_run: Callable[..., Run], sweeps: int | None, seconds: float | None, scheduler: str | None, progress: bool
) -> Result:
    require_flag("progress", progress)
    with connect_if_given(scheduler) as executor:
        with between_forks():
            run = open_run(sweeps=sweeps, seconds=seconds, executor=executor)
        try:
            with fitting_bar(STARTING, progress) as report:
                see_through(run, report, sweeps, seconds, remote=executor is not None)
        except KeyboardInterrupt:
            result = _so_far(run)
            hint = "The result so far is this exception's `result`; at a prompt, `sys.last_value.result`."
            interrupted = Interrupted(hint if result else "The chains had not begun.")
            interrupted.result = result
            raise interrupted from None
    if isinstance(run.error, InputError):
        run.error.result = _so_far(run)
    if run.error is not None:
        raise run.error
    return Result(run)


def _so_far(run: Run) -> Result | None:
    return Result(run) if run.snapshot().posterior else None


def _path(path: object) -> Path:
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"The path must be text or a Path, not {path!r}.")
    return Path(path)
