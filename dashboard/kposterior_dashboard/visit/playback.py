"""Run, pause, step and speed for one run, down to slow motion."""

import time
from collections.abc import Hashable
from concurrent.futures import Future

from kposterior.mcmc.run import Run
from kposterior.mcmc.snapshot import Proposal
from kposterior_dashboard.server.workers import FILES, SIDE_JOBS, submit

SECONDS_A_PROPOSAL = 2.5
SLOW_PACE = 3.0  # sweeps a second
FIRST_PACE = 20.0
_LAST_SLICE = 1.0  # seconds that a paused run may take to come to rest


def pace(speed: str, sweeps: int) -> float | None:
    """Sweeps a second, or None for flat out.

    At normal speed the pace grows with the sweeps already made, so every histogram builds visibly for some seconds
    and none is kept waiting for the many sweeps that its last digit needs.
    """
    return {"normal": FIRST_PACE + sweeps, "slow": SLOW_PACE}.get(speed)


class Playback:
    """Plays, pauses and paces one run.

    In slow motion the run itself is paused, and proposals are drawn on a copy of its live partition.
    """

    def __init__(self, run: Run, speed: str, owner: Hashable) -> None:
        self.run = run
        self.speed = speed
        self.paused = True  # by the visitor; a run that has ended by itself is not
        self.proposal: Proposal | None = None
        self._owner = owner
        self._proposing: Future[Proposal] | None = None
        self._next_proposal: float | None = None  # when it is due
        self.interrupted = False  # it was playing when its page or its network was left
        self.prolonged = False  # it has gone on from an ending

    @property
    def slow_motion(self) -> bool:
        return self.speed == "proposals"

    @property
    def moving(self) -> bool:
        """Whether anything is under way, be it only a step."""
        return self._next_proposal is not None or self._proposing is not None or not self.run.wait(0)

    @property
    def playing(self) -> bool:
        return not self.paused and self.moving

    @property
    def stopped_at(self) -> int | None:
        """The sweeps of a run at rest, unless another run with its settings would end there by itself."""
        by_itself = self.run.ending == "precision" and not self.prolonged
        if by_itself or self.interrupted or self.slow_motion or not self.run.wait(0):
            return None
        return min(chain.sweeps for chain in self.run.chains) or None

    def suspend(self) -> None:
        """Come to rest while nobody is looking, and hold as little memory as may be."""
        self.interrupted = self.interrupted or self.playing
        if self.moving:
            self.pause()
        submit(FILES, self._owner, self._pack)

    def resume(self) -> None:
        if self.interrupted and self.run.ending is None:
            self.play()
        self.interrupted = False

    def play(self) -> None:
        self.paused = self.interrupted = False
        self.prolonged |= self.run.ending is not None and not self.slow_motion
        if self.slow_motion:
            self._next_proposal = 0.0
        else:
            self.advance()
            self.run.start()

    def pause(self) -> None:
        self.paused, self._next_proposal = True, None
        self.run.pause()

    def step(self) -> None:
        if not self.paused:
            self.pause()
        if self.slow_motion:
            self._next_proposal = 0.0
        else:
            self.prolonged |= self.run.ending is not None
            self.run.step()

    def set_speed(self, speed: str) -> None:
        if "proposals" not in (speed, self.speed):
            self.speed = speed
        elif speed != self.speed:
            playing = self.playing
            self.pause()
            self.speed, self.proposal, self._proposing = speed, None, None
            if self.slow_motion or (playing and self.run.ending is None):
                self.play()

    def advance(self) -> None:
        """Keep the pace or the proposals going. Call it on every tick."""
        if self.slow_motion:
            self._propose()
        else:
            self.run.pace = pace(self.speed, min(chain.sweeps for chain in self.run.chains))

    def _pack(self) -> None:
        if self.run.wait(_LAST_SLICE):
            for chain in self.run.chains:
                chain.pack()

    def _propose(self) -> None:
        if self._proposing is not None:
            if self._proposing.done():
                proposing, self._proposing = self._proposing, None
                self.proposal = proposing.result()
        elif self._next_proposal is None or time.monotonic() < self._next_proposal or not self.run.wait(0):
            return
        elif self.run.snapshot().live is not None:
            self._proposing = submit(SIDE_JOBS, self._owner, self.run.propose)
            self._next_proposal = None if self.paused else time.monotonic() + SECONDS_A_PROPOSAL
        else:
            self.run.step()
