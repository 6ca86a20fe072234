"""The Models panel of one page. Only the event loop calls it, but for `rank`."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import replace
from functools import partial

from kposterior.mcmc.settings import Settings
from kposterior.mcmc.snapshot import Snapshot
from kposterior.models.choice import misfit
from kposterior.models.registry import LIKELIHOODS
from kposterior.network import Network
from kposterior.results.models import Score, agreement_on_k, can_compare, scores, standings
from kposterior_dashboard.server.compiling import models_ready
from kposterior_dashboard.views.comparison import cards
from kposterior_dashboard.views.comparison.jobs import State
from kposterior_dashboard.views.comparison.model_trial import ModelTrial, trial_settings
from kposterior_dashboard.views.comparison.shared_work import Watch, is_on_hand
from kposterior_dashboard.visit.shelf import Work
from kposterior_dashboard.visit.visit import explain

UNASKED_SIZE = 60_000  # nodes and edges; a larger network waits for a click


class ModelsPanel:
    """The panel that sets the models side by side.

    `on_choose` is given the name of the model that the visitor asks for.
    """

    def __init__(self, owner: Hashable, on_choose: Callable[[str], None]) -> None:
        self.others: Mapping[str, Score] = {}
        self._tried: Mapping[str, Score] = {}
        self._owner = owner
        self._on_choose = on_choose
        self._question: tuple[Network, Settings] | None = None
        self._watch: Watch[ModelTrial] | None = None
        self._state: State = "waiting"
        self._error = ""
        self._drawn: object = None
        self.html = cards.render_models(state="", rows=[], error="")

    @property
    def busy(self) -> bool:
        return self._watch is not None

    def update(self, snapshot: Snapshot, works: Sequence[Work] = ()) -> None:
        """Bring the panel up to date, and start a trial of the models if it is cheap.

        A run of auto is its own trial. `works` are the visitor's, that of the snapshot first.
        """
        network = snapshot.network
        question = None if snapshot.tried else (network, trial_settings(network, snapshot.settings))
        if question != self._question:
            self.close()
            self._question = question
            if question and (network.node_count + network.edge_count <= UNASKED_SIZE or is_on_hand(*question)):
                self._start()
        self._poll()
        if works and _is_worth_keeping(snapshot) and works[0].run.settings is snapshot.settings:
            works[0].converged = {name: each for name, each in scores(snapshot).items() if each.status == "converged"}
        self.others = {**self._tried, **_converged_answers(*question, works[1:])} if question else {}
        self._draw(snapshot)

    def rank(self, snapshot: Snapshot) -> Snapshot:
        """On a worker, work out the evidence that `update` will ask of this snapshot. That can take seconds."""
        compared = (self.others or self.busy) and snapshot.activity != "running"
        if snapshot.samples and (compared or snapshot.tried or _is_worth_keeping(snapshot)):
            scores(snapshot)
        return snapshot

    def obey(self, command: str, value: str) -> None:
        if command == "model" and value in LIKELIHOODS:
            self._on_choose(value)
        elif command == "start" and self._state not in ("running", "done"):
            self._start()
        elif command == "stop":
            self._end("stopped")

    def close(self) -> None:
        self._end("waiting")
        self._question = self._drawn = None
        self.others, self._tried, self._state, self._error = {}, {}, "waiting", ""

    def _start(self) -> None:
        if self._question is not None:
            self._watch = Watch(*self._question, partial(ModelTrial, *self._question), models_ready(), self._owner)
            self._state, self._error = "running", ""

    def _poll(self) -> None:
        if self._watch is not None and self._watch.work.ended.is_set():
            progress = self._watch.work.progress
            self._tried, self._error = progress.scores, explain(progress.error) if progress.error else ""
            self._end("failed" if progress.error else "done")

    def _end(self, state: State) -> None:
        if self._watch is not None:
            self._watch.end(state == "done")
            self._watch, self._state = None, state

    def _draw(self, snapshot: Snapshot) -> None:
        # Before its first counted samples, the page's own run knows less of its model than the trial does.
        compared = snapshot.samples and (snapshot.tried or can_compare(snapshot, self.others))
        known = scores(snapshot, self.others) if compared else dict(self.others)
        ranked = {standing.score.model: standing for standing in standings(known)}
        if snapshot.samples:  # Whichever run stands in for its evidence, the model's k is the verdict's.
            own = Score.of(snapshot, ranked=False)
            told = {name: getattr(own, name) for name in ("k", "k_range", "status", "by_mode", "total_only")}
            known[snapshot.model] = replace(known.get(snapshot.model, own), **told)
        rows = [
            {
                "key": name,
                "model": likelihood,
                "misfit": misfit(snapshot.network, name, snapshot.uses),
                "k": known[name].answer if name in known else "",
                "words": ranked[name].words if name in ranked and len(ranked) > 1 else "",
                "odds": ranked[name].odds if name in ranked else "",
                "learned": known[name].learned if name in known else "",
            }
            for name, likelihood in LIKELIHOODS.items()
        ]
        shown = {
            "rows": rows,
            "agreement": agreement_on_k(known.values()),
            "state": "done" if snapshot.tried else self._state,
            "share": round(self._watch.work.progress.share, 1) if self._watch else 0,
            "compiling": self._watch is not None and not models_ready().done(),
            "current": snapshot.model,
            "two_mode": "modes" in snapshot.uses,
            "error": self._error,
        }
        if shown != self._drawn:
            self._drawn, self.html = shown, cards.render_models(**shown)


def _is_worth_keeping(snapshot: Snapshot) -> bool:
    return snapshot.converged and snapshot.activity != "running"


def _converged_answers(network: Network, trial: Settings, works: Sequence[Work]) -> dict[str, Score]:
    """The converged answers of those of the visitor's runs that the trial can be set beside.

    The latest of a model counts.
    """
    alike = (work for work in reversed(works) if work.converged and work.run.network is network)
    fitting = (work for work in alike if trial_settings(network, work.run.settings) == trial)
    return {model: score for work in fitting for model, score in work.converged.items()}
