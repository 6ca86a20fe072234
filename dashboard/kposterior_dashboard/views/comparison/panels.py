"""The side panels of one page. Only the event loop calls them."""

import time
from collections.abc import Callable, Hashable
from concurrent.futures import Future
from dataclasses import replace
from functools import partial
from typing import Any

from kposterior.comparison.methods import METHODS, POSTERIOR
from kposterior.comparison.options import Options
from kposterior.comparison.plan import Curve
from kposterior.comparison.result import MethodResult
from kposterior.io.assembly.groups import grouped_nodes
from kposterior.mcmc.snapshot import Partition, Snapshot
from kposterior.results.search import Found, best_at
from kposterior_dashboard.server.compiling import comparison_ready
from kposterior_dashboard.server.workers import SIDE_JOBS, submit
from kposterior_dashboard.views.comparison import cards
from kposterior_dashboard.views.comparison.agreements import Agreements
from kposterior_dashboard.views.comparison.curves import Curves
from kposterior_dashboard.views.comparison.jobs import CROSS_VALIDATIONS, Jobs
from kposterior_dashboard.visit.parameters import COMPARISON, comparison_values

_PROGRESS_GAP = 0.3  # seconds between redrawings that show no more than progress
_SAMPLING_GAP = 2.0  # the same, while only the chains are at work
_AGREEMENT_GAP = 10.0  # seconds for which a running chain's best partition is the one compared with


def _chains_come_first(snapshot: Snapshot) -> bool:
    """Whether the other methods should wait for the chains.

    On a large network the chains search for seconds before they have anything to show, and need the cores.
    """
    return snapshot.network.edge_count > 100_000 and snapshot.activity == "running" and not snapshot.sweeps


class ComparisonPanels:
    """The panels that run and show the other methods.

    `on_choose` is given the key of the method that the visitor asks to see, and `on_configure` changed options.
    """

    def __init__(
        self, owner: Hashable, on_choose: Callable[[str], None], on_configure: Callable[[dict[str, Any]], None]
    ) -> None:
        self.options = Options()
        self._owner = owner
        self._on_choose, self._on_configure = on_choose, on_configure
        self._jobs: Jobs | None = None
        self._snapshot: Snapshot | None = None
        self._shown: str | None = None
        self._with_posterior, self._with_known = Agreements(owner), Agreements(owner)
        self._best: Partition | None = None
        self._best_until = 0.0
        self._polishing: tuple[Partition, Future[Found]] | None = None  # a sampled partition, and what it becomes
        self._awaits_polish = False
        self._drawn: object = None
        self._drawn_at = 0.0
        self._curves = (Curves("vb", ["vb"]), Curves("cv", CROSS_VALIDATIONS))
        self.panes = {"vb": self._curves[0].pane, "cv": self._curves[1].pane}
        self.html = self._markup()

    @property
    def results(self) -> dict[str, MethodResult]:
        return self._jobs.results if self._jobs else {}

    @property
    def busy(self) -> bool:
        """Whether `update` will have news even if the snapshot stays the same."""
        running = self._jobs is not None and any(job.state == "running" for job in self._jobs.all)
        return running or self._awaits_polish or self._with_posterior.busy or self._with_known.busy

    def update(self, snapshot: Snapshot, options: Options, dark: bool = False, enlarged: str = "") -> None:
        """Bring the methods' work and their panels up to date.

        A snapshot of another network cancels the work on the last.
        """
        if self._jobs is not None and self._jobs.network is not snapshot.network:
            self.close()
        elif self._snapshot is not None and self._snapshot.settings != snapshot.settings:
            self._forget_posterior()
        self._snapshot = snapshot
        for slot, curves in zip(self.panes, self._curves, strict=True):
            curves.set_style(dark, slot == enlarged)
        if self._jobs is not None or not _chains_come_first(snapshot):
            self._configure(replace(options, seed=snapshot.settings.seed))
            self._poll()
        self._draw_if_due()

    def set_shown(self, key: str | None) -> None:
        self._shown = key
        self._draw_if_due()

    def close(self) -> None:
        if self._jobs is not None:
            self._jobs.stop()
        self._jobs = self._snapshot = self._drawn = None
        self._forget_posterior()

    def _forget_posterior(self) -> None:
        self._best, self._best_until, self._polishing, self._awaits_polish = None, 0.0, None, False
        self._with_posterior, self._with_known = Agreements(self._owner), Agreements(self._owner)

    def _configure(self, options: Options) -> None:
        before, self.options = self.options, options
        if self._jobs is not None and self.options != before:
            self._jobs.configure(self.options)
        elif self._jobs is None and self._snapshot is not None:
            self._jobs = Jobs(self._snapshot.network, self.options, self._owner)

    def obey(self, command: str, value: str) -> None:
        if command in COMPARISON and value.lower() in comparison_values(command):
            change = {command: comparison_values(command)[value.lower()]}
            self._on_configure(change)
            self._configure(replace(self.options, **change))
        if self._jobs is None:
            return
        if command == "show" and (value == POSTERIOR or value in self.results):
            self._on_choose(value)
        elif command in ("start", "stop"):
            for job in self._jobs.all:
                if value == "all" or value in (*job.request.keys, METHODS[job.request.keys[0]].kind):
                    job.start() if command == "start" else job.stop()
        self._poll()
        self._draw_if_due()

    def _poll(self) -> None:
        """Poll the methods' jobs, and keep their agreements up to date."""
        jobs, snapshot = self._jobs, self._snapshot
        assert jobs is not None and snapshot is not None
        for job in jobs.all:
            job.poll()
        partitions = {key: result.partition for key, result in jobs.results.items()}
        sampling, now = snapshot.activity == "running", time.monotonic()
        if not sampling or (snapshot.status not in ("starting", "warming up") and now >= self._best_until):
            self._best, self._best_until = self._best_of(snapshot), now + _AGREEMENT_GAP
        best = self._best
        self._with_posterior.follow(partitions, best.groups if best else None)
        with_best = partitions | ({POSTERIOR: best.groups} if best else {})
        self._with_known.follow(with_best, jobs.network.known, grouped_nodes(jobs.network))

    def _best_of(self, snapshot: Snapshot) -> Partition | None:
        """The best partition. Once the chains rest it is polished on a worker, as it is under Best and in exports."""
        sampled = snapshot.best.get(snapshot.k)
        if sampled is None or snapshot.activity == "running":
            self._polishing, self._awaits_polish = None, False
            return sampled
        if self._polishing is None or self._polishing[0] is not sampled:
            self._polishing = sampled, submit(SIDE_JOBS, self._owner, partial(best_at, snapshot, snapshot.k))
        found = self._polishing[1]
        self._awaits_polish = not found.done()
        return sampled if self._awaits_polish or found.exception() else found.result().partition

    def _draw_if_due(self) -> None:
        """Redraw the panels: at once for news, and now and then for mere progress."""
        jobs, results, snapshot = self._jobs, self.results, self._snapshot
        states = [(job, job.state, len(job.progress.results)) for job in jobs.all] if jobs else []
        sampling = snapshot is not None and snapshot.activity == "running"
        working = any(state == "running" for _, state, _ in states)
        agreements = (self._with_posterior.values, self._with_known.values)
        news = (self.options, states, agreements, self._shown, sampling or snapshot)
        waited = time.monotonic() - self._drawn_at
        if news == self._drawn and not (
            (working and waited >= _PROGRESS_GAP) or (sampling and waited >= _SAMPLING_GAP)
        ):
            return
        self._drawn, self._drawn_at = news, time.monotonic()
        for curves in self._curves:
            chosen = [results[key].k if key in results else None for key in curves.keys]
            curves.draw([jobs.curve(key) if jobs else Curve({}, {}) for key in curves.keys], chosen)
        self.html = self._markup()

    def _markup(self) -> dict[str, str]:
        return cards.render(
            self.options,
            jobs=self._jobs,
            results=self.results,
            snapshot=self._snapshot,
            shown=self._shown,
            with_posterior=self._with_posterior.values,
            with_known=self._with_known.values,
            compiling=self._jobs is not None and not comparison_ready().done(),
        )
