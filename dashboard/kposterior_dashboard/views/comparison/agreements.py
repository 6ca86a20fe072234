"""Each method's agreement with a reference partition, worked out off the event loop."""

import time
from collections.abc import Hashable, Mapping
from concurrent.futures import Future
from typing import NamedTuple

from kposterior.arrays import Ints
from kposterior.comparison.agreement import agreement
from kposterior_dashboard.server.workers import SIDE_JOBS, submit

_REST_FACTOR = 20  # while the partitions keep changing, the work rests for this many times its own length


class _Measured(NamedTuple):
    partition: Ints
    reference: Ints
    value: float


class Agreements:
    def __init__(self, owner: Hashable) -> None:
        self.values: dict[str, float] = {}
        self.busy = False
        self._owner = owner
        self._measured: dict[str, _Measured] = {}
        self._measuring: Future[dict[str, _Measured]] | None = None
        self._rests_until = 0.0

    def follow(self, partitions: Mapping[str, Ints], reference: Ints | None, nodes: Ints | None = None) -> None:
        """Keep each partition's agreement with the reference, among `nodes` or all, up to date, measuring on a worker.

        A value outlasts a change of the reference until it is measured again, but not one of its partition.
        """
        if self._measuring is not None and self._measuring.done():
            measuring, self._measuring = self._measuring, None
            self._measured |= measuring.result()
        kept = {key: known for key, known in self._measured.items() if known.partition is partitions.get(key)}
        self.values = {key: known.value for key, known in kept.items()}
        due = {
            key: groups for key, groups in partitions.items() if key not in kept or kept[key].reference is not reference
        }
        self.busy = bool(due) and reference is not None
        if due and reference is not None and self._measuring is None and time.monotonic() >= self._rests_until:
            self._measuring = submit(SIDE_JOBS, self._owner, lambda: self._measure(due, reference, nodes))

    def _measure(self, partitions: Mapping[str, Ints], reference: Ints, nodes: Ints | None) -> dict[str, _Measured]:
        began = time.thread_time()
        measured = {
            key: _Measured(groups, reference, agreement(groups, reference, nodes)) for key, groups in partitions.items()
        }
        self._rests_until = time.monotonic() + _REST_FACTOR * (time.thread_time() - began)
        return measured
