"""Where each method stands for one page and one network."""

from collections.abc import Hashable
from dataclasses import replace
from functools import partial
from statistics import geometric_mean
from typing import Literal, TypeAlias

from kposterior.comparison.cost import expected_seconds
from kposterior.comparison.methods import METHODS, families
from kposterior.comparison.options import Options
from kposterior.comparison.plan import Curve, Request
from kposterior.comparison.result import MethodResult
from kposterior.comparison.work import Progress, Work
from kposterior.network import Network
from kposterior_dashboard.server.compiling import comparison_ready
from kposterior_dashboard.views.comparison.shared_work import Watch, is_on_hand
from kposterior_dashboard.visit.visit import explain

State: TypeAlias = Literal["waiting", "running", "stopped", "failed", "done"]

CROSS_VALIDATIONS = tuple(key for key, method in METHODS.items() if method.kind == "cv")
UNASKED_SECONDS = 60  # a method that is likely to take longer waits for a click

# Those that overfit go apart, so that the other criteria need not wait for a click on their account.
_FAMILIES = [
    keys for slow in (False, True) for keys in families(key for key in METHODS if METHODS[key].overfits == slow)
]


class Job:
    """The work for one method, or for several that share their fits. It changes only in `start`, `stop` and `poll`."""

    def __init__(self, request: Request, owner: Hashable) -> None:
        self.request = request
        self.state: State = "waiting"
        self.progress = Progress()
        self.error = ""
        self.expected = expected_seconds(request)
        self._owner = owner
        self._question = request.network, (request.keys, request.options)
        self._watch: Watch[Work] | None = None
        if geometric_mean(self.expected) < UNASKED_SECONDS or is_on_hand(*self._question):
            self.start()

    @property
    def stage_done(self) -> float:
        return self._watch.work.stage_done if self._watch else 0.0

    def start(self) -> None:
        if self.state not in ("running", "done"):
            self._watch = Watch(*self._question, partial(Work, self.request), comparison_ready(), self._owner)
            self.state, self.error = "running", ""
            self.poll()

    def stop(self) -> None:
        self.poll()
        self._end("stopped")

    def poll(self) -> None:
        if self._watch is None:
            return
        progress = self._watch.work.progress
        self.progress = replace(progress, error=None) if progress.error else progress
        if progress.error is not None:
            self.error = explain(progress.error)
            self._end("failed")
        elif len(progress.results) == len(self.request.keys):
            self._end("done")

    def _end(self, state: State) -> None:
        if self._watch is not None:
            self._watch.end(state == "done")
            self.state, self._watch = state, None


class Jobs:
    """A job for each method. They belong to one network, so a late result has no other to land on."""

    def __init__(self, network: Network, options: Options, owner: Hashable) -> None:
        self.network = network
        self._owner = owner
        self._jobs: dict[str, Job] = {}
        self.configure(options)

    def __getitem__(self, key: str) -> Job:
        return self._jobs[key]

    @property
    def all(self) -> list[Job]:
        return list(dict.fromkeys(self._jobs.values()))

    @property
    def results(self) -> dict[str, MethodResult]:
        found = {key: result for job in self.all for key, result in job.progress.results.items()}
        return {key: found[key] for key in METHODS if key in found}

    def state(self, key: str) -> State:
        return "done" if key in self[key].progress.results else self[key].state

    def curve(self, key: str) -> Curve:
        """A method's curve of scores, as far as it has got."""
        progress = self[key].progress
        if result := progress.results.get(key):
            return Curve(result.scores, result.errors)
        return progress.curves.get(key, Curve({}, {}))

    def configure(self, options: Options) -> None:
        """Begins again with those methods that the change of options concerns."""
        for keys in _FAMILIES:
            concerning = options if keys[0] in CROSS_VALIDATIONS else Options(options.seed, options.max_k)
            old = self._jobs.get(keys[0])
            if old is None or old.request.options != concerning:
                if old is not None:
                    old.stop()
                job = Job(Request(self.network, concerning, keys, interactive=True), self._owner)
                self._jobs |= dict.fromkeys(keys, job)

    def stop(self) -> None:
        for job in self.all:
            job.stop()
