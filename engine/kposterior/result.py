"""The `Result` of a run, and sampling until there is one."""

import os
from collections.abc import Callable, Mapping
from dataclasses import replace
from numbers import Integral
from pathlib import Path
from typing import TYPE_CHECKING, Any

from kposterior import markup
from kposterior.checks.associations import associations
from kposterior.checks.checking import CHECKING, check, for_keeping, recalled, runs_unasked
from kposterior.checks.outcome import Checks
from kposterior.cluster import connect_if_given
from kposterior.comparison.result import MethodResult
from kposterior.describing import methods_text
from kposterior.errors import InputError, Interrupted, require_flag
from kposterior.forks import between_forks
from kposterior.mcmc.run import TIME_CAP, Run
from kposterior.mcmc.snapshot import Snapshot
from kposterior.partition_methods import PartitionMethods
from kposterior.picturing import figure_of, histogram_html
from kposterior.plain_text import for_printing
from kposterior.progress import fitting_bar
from kposterior.results import models
from kposterior.results.frames import inference_data
from kposterior.results.kept_run import KeptRun
from kposterior.results.saved_run import save_run
from kposterior.results.verdict import verdict
from kposterior.watching import STARTING, see_through

if TYPE_CHECKING:
    import pandas as pd


class Result(PartitionMethods):
    """The posterior over the number of communities. Print it for the verdict in words.

    Attributes:
        k: The most probable number of communities.
        posterior: P(k) for each k that was sampled, unless only by chains whose evidence is too low to count.
        errors: The Monte Carlo standard error of each of those.
        credible_set: The fewest values of k that hold 95% of the probability.
        k_eff_mean: The mean effective number of communities, in which tiny ones count for little.
        rhat: The worst rank-normalised split R̂ of k, k_eff and log_posterior.
        ess: The effective sample size of k, or of log_posterior where k is constant.
        converged: Whether independent chains agree. If not, `posterior` cannot be relied on.
        status: "converged", "approximate" (rely on `k_range`) or "unsettled" (`k` is only the best supported so far).
        k_range: The ends of the credible set, or the range of an answer that has not converged.
        log_evidence: ln P(A), with every constant.
        log_evidence_is_bound: Whether that is only a rough figure, as it is until the chains agree. It is then most
            often too low, but can be too high.
        log_evidence_simple: The log evidence for the graph as a simple one, by which "auto" compares models.
        acceptance: For each kind of move, how many were `proposed` and how many `accepted`.
        weights_as: How the weights were used: "normal" or "ranks", or None if they were not.
        model: The model that gave this answer; after "auto", the one of highest evidence.
        uses: Which of "direction", "modes" and "weights" it used.
        models: After "auto", each model's `k`, `k_range`, `status` and both evidences, the best first.
        k_by_mode: If it used modes, the number of groups in each; the two add up to `k`.
        seed: The seed that repeats the run.

    Example:
        >>> import kposterior as kp
        >>> result = kp.estimate(kp.generators.ring_of_cliques(3, 8), seed=1)
        >>> result.k, result.status
        (3, 'converged')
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
        self.acceptance = {move: dict(counts) for move, counts in self._snapshot.acceptance.items()}
        self.weights_as = self._snapshot.weights_as
        self.model, self.uses = self._snapshot.model, list(self._snapshot.uses)
        self.models, self.k_by_mode = models.table(self._snapshot), models.k_by_mode(self._snapshot)
        self.seed = run.settings.seed

    @property
    def log_evidence_simple(self) -> float:
        """The log evidence for the graph as a simple one. It is worked out when first asked for."""
        return self._snapshot.log_evidence_simple

    def check(self, *, scheduler: str | None = None, progress: bool = True) -> Checks:
        """Whether the groups are more than chance would give, and whether the model reproduces the network.

        It compares the network with 19 rewired copies, with 19 whose weights are shuffled, and with 19 simulations from
        the fitted model. The outcome follows from the run's seed. It joins the printed verdict, and `save` keeps it.

        Args:
            scheduler: The address of a Dask scheduler to spread the copies over.
            progress: Whether to show a bar, in a notebook or on a terminal.

        Returns:
            An object with `degrees`, `weights`, `fit`, `passed` and `sentence`. Print it for all its figures.

        Example:
            >>> import kposterior as kp
            >>> result = kp.estimate(kp.generators.ring_of_cliques(3, 8), sweeps=100, seed=1)
            >>> checks = result.check()
            >>> checks.degrees.passed, checks.degrees.p, checks.fit.transitivity.large_miss
            (True, 0.05, False)
        """
        require_flag("progress", progress)
        if (checks := self._checks()) is None:
            with connect_if_given(scheduler) as executor, fitting_bar(CHECKING, progress) as report:
                checks = check(self._snapshot, executor, report)
            self._kept = replace(self._kept, checks=for_keeping(checks, self._snapshot))
        return checks

    def _checks(self, *, unasked: bool = False) -> Checks | None:
        """The checks that were run, if any. With `unasked`, a small enough network is checked now."""
        if unasked and self._snapshot.best and runs_unasked(self._snapshot.network):
            return self.check()
        return recalled(self._kept.checks, self._snapshot)

    @between_forks()
    def attributes(self) -> "pd.DataFrame":
        """The nodes' attributes, ranked by how well they agree with the groups. Give them to `read` as `attributes`.

        Any known groups are among them, and so is the logarithm of the degree.

        Returns:
            A DataFrame indexed by attribute, the strongest first: its `kind`, "category" or "number"; its `strength`,
            which is 0 by chance and at most 1; `low` and `high`, the 95% interval of that over the draws; and `p`, from
            shuffling it, corrected for the number of attributes.

        Example:
            >>> import kposterior as kp
            >>> result = kp.estimate(kp.generators.ring_of_cliques(3, 8), sweeps=100, seed=1)
            >>> table = result.attributes()
            >>> list(table.index[table["p"] < 0.05])
            ['known group']
        """
        import pandas as pd

        return pd.DataFrame(associations(self._snapshot)).set_index("attribute")

    def describe(self) -> str:
        """A paragraph for a paper's methods section. It first runs the checks, on a network of up to 25,000 edges.

        Returns:
            Text that states the network, model, prior, sampler, diagnostics, answer, checks, seed and version, and
            under it the references to cite.

        Example:
            >>> import kposterior as kp
            >>> result = kp.estimate(kp.generators.ring_of_cliques(3, 8), sweeps=100, seed=1)
            >>> print(result.describe())
            We estimated k, the number of communities, in the network “Ring of cliques” (24 nodes, 87 edges) ...
        """
        return for_printing(methods_text(self._snapshot, self._checks(unasked=True)))

    def plot(
        self, name: str = "posterior", *, k: int | None = None, comparison: Mapping[str, MethodResult] | None = None
    ) -> Any:
        """A figure of the result.

        Args:
            name: posterior, k-eff, matrix, meta-network, tree, network, densities, pairs, splits, chains, traces,
                checks or scores. "checks" first runs `check()`.
            k: Draw `communities(k)` instead of `consensus()`.
            comparison: What `compare` returned. "posterior" marks its answers, and "scores" draws its curves.

        Returns:
            A HoloViews object, styled for Bokeh and for matplotlib.

        Example:
            >>> import kposterior as kp
            >>> result = kp.estimate(kp.generators.ring_of_cliques(3, 8), sweeps=100, seed=1)
            >>> figure = result.plot("posterior") + result.plot("matrix")
        """
        checks = self.check().record() if isinstance(name, str) and name == "checks" else None
        with between_forks():
            return figure_of(name, replace(self._subject(), checks=checks), k, comparison)

    @between_forks()
    def to_arviz(self) -> Any:
        """Each chain's trace of k, k_eff and log_posterior after the warm-up, for ArviZ. It needs the `arviz` extra.

        Returns:
            ArviZ's inference data, with the traces as its `posterior` group.

        Example:
            >>> import kposterior as kp
            >>> result = kp.estimate(kp.generators.ring_of_cliques(3, 8), sweeps=100, seed=1)
            >>> result.to_arviz().posterior["k"].sizes["chain"]
            4
        """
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
            scheduler: The address of a Dask scheduler on whose workers the chains are to run.
            progress: Whether to show a bar, in a notebook or on a terminal.

        Returns:
            A `Result`, which has not been checked.

        Example:
            >>> import kposterior as kp
            >>> result = kp.estimate(kp.generators.ring_of_cliques(3, 8), sweeps=100, seed=1)
            >>> result.resume(sweeps=200).k
            3
        """
        done = self._snapshot.sweeps
        if sweeps is None and seconds is None and self.converged:
            sweeps, seconds = 4 * done, TIME_CAP
        elif isinstance(sweeps, Integral) and not isinstance(sweeps, bool) and 0 < sweeps < done:
            raise InputError(
                f"sweeps is the new total, and the chains have made {done:,} already, not just {sweeps:,}."
            )
        return sampled(self._kept.reopen, sweeps, seconds, scheduler, progress)

    @between_forks()
    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the run to a .kprun file, which the page and the command line can open and continue.

        Args:
            path: Of the file. One that exists is replaced.

        Example:
            >>> import kposterior as kp
            >>> result = kp.estimate(kp.generators.ring_of_cliques(3, 8), sweeps=100, seed=1)
            >>> result.save("ring.kprun")
        """
        save_run(self._kept.as_it_ended(), as_path(path))

    def _lines(self) -> list[str]:
        """The verdict, headline first. Under auto it is not given without its checks."""
        words, checks = verdict(self._snapshot), self._checks(unasked=self._snapshot.settings.model == "auto")
        lines = words.headline, words.detail, words.advice, checks.sentence if checks else ""
        return [*filter(None, lines), *models.notes_on(self._snapshot)]

    def __repr__(self) -> str:
        return for_printing("\n".join(self._lines()))

    def _repr_html_(self) -> str:
        headline, *further = self._lines()
        with between_forks():
            lines = markup.paragraph(headline, strong=True), *map(markup.paragraph, further)
            return markup.block(*lines, histogram_html(self._snapshot))


def kept_run(result: Result) -> KeptRun:
    return result._kept


def sampled(
    open_run: Callable[..., Run], sweeps: int | None, seconds: float | None, scheduler: str | None, progress: bool
) -> Result:
    """Open a run, see it through to its end, and give its result."""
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


def as_path(path: object) -> Path:
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"The path must be text or a Path, not {path!r}.")
    return Path(path)
