"""Run, pause, step and speed for one run, down to slow motion."""

import time
from collections.abc import Hashable
from concurrent.futures import Future

from kposterior.mcmc.run import Run
from kposterior.mcmc.snapshot import Proposal
from kposterior_dashboard.server.workers import SIDE_JOBS, submit

SECONDS_A_PROPOSAL = 2.5
SLOW_PACE = 3.0  # sweeps a second
FIRST_PACE = 20.0


def pace(speed: str, sweeps: int) -> float | None:
    """Sweeps a second, or None for flat out.

    At normal speed the pace grows with the sweeps already made, so every histogram builds visibly for some seconds
    and none is kept waiting for the many sweeps that its last digit needs.
    """
    return {"normal": FIRST_PACE + sweeps, "slow": SLOW_PACE}.get(speed)


class Playback:
    """In slow motion the run itself is paused, and proposals are drawn on a copy of its live partition."""

    def __init__(self, run: Run, speed: str, owner: Hashable) -> None:
        self.run = run
        self.speed = speed
        self.paused = True  # by the visitor; a run that has ended by itself is not
        self.proposal: Proposal | None = None
        self._owner = owner
        self._proposing: Future[Proposal] | None = None
        self._next_proposal: float | None = None  # when it is due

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

    def play(self) -> None:
        self.paused = False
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
            self.run.step()

    def set_speed(self, speed: str) -> None:
        if "proposals" not in (speed, self.speed):
            self.speed = speed
        elif speed != self.speed:
            playing = self.playing
            self.pause()
            self.speed, self.proposal, self._proposing = speed, None, None
            if playing or self.slow_motion:
                self.play()

    def advance(self) -> None:
        """Keep the pace or the proposals going. Call it on every tick."""
        if self.slow_motion:
            self._propose()
        else:
            self.run.pace = pace(self.speed, min(chain.sweeps for chain in self.run.chains))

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
