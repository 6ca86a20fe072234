"""What one visitor has chosen, and the run that came of it. It outlives the page, so a reload finds it again."""

import logging
import secrets
import time
from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from kposterior.errors import InputError
from kposterior.io.reading import AmbiguousColumns
from kposterior.mcmc.run import Run
from kposterior.results.grading import Remedy
from kposterior.results.names import GroupNames
from kposterior_dashboard.server.workers import FILES, submit
from kposterior_dashboard.visit.address import Address, parse
from kposterior_dashboard.visit.lessons import step_addresses
from kposterior_dashboard.visit.opening import Opened, open_run, why_not_shown
from kposterior_dashboard.visit.parameters import MOST_CHAINS
from kposterior_dashboard.visit.playback import Playback
from kposterior_dashboard.visit.sources import Generated, Source, Upload
from kposterior_dashboard.visit.trail import Trail

NO_ROOM = "The server's memory is taken by other large networks. Try again later, or with a smaller one."
_LAST_SLICE = 1.0  # seconds that a paused run may take to come to rest


@dataclass(frozen=True)
class Ambiguity:
    upload: Upload
    error: AmbiguousColumns


class Visit:
    """Only the event loop changes a visit. Workers hand their results back through `poll`, so none is ever mixed.

    `wanted` is what the controls ask for. It becomes `opened` once its network has loaded, and falls back if it fails.
    """

    def __init__(
        self, home: Source, has_room: Callable[["Visit", int], bool] = lambda *_: True, stamp: str = ""
    ) -> None:
        self.token = stamp + secrets.token_urlsafe(24)
        self.home = home
        self.wanted = Address(home)
        self.opened: Opened | None = None
        self.playback: Playback | None = None
        self.message = ""
        self.ambiguity: Ambiguity | None = None
        self.tab = "groups"
        self.enlarged = ""  # the slot whose picture fills the window
        self.trail = Trail()
        self._has_room = has_room
        self._opening: Future[Opened] | None = None
        self._outdated = False  # something else has been asked for since `_opening` began
        self._not_before = 0.0
        self._start_paused = False
        self._was_playing = False

    @property
    def busy(self) -> bool:
        return self._opening is not None or self._outdated

    @property
    def address(self) -> Address:
        """Of what is on the screen."""
        if self.opened is None:
            return self.wanted
        return replace(self.wanted, source=self.opened.source, settings=self.opened.run.settings)

    @property
    def nbytes(self) -> int:
        sources = [
            self.wanted.source,
            self.address.source,
            self.ambiguity and self.ambiguity.upload,
            *self.trail.uploads.values(),
        ]
        total = sum(upload.nbytes for upload in {source for source in sources if isinstance(source, Upload)})
        return total + (self.opened.nbytes if self.opened else 0)

    def is_at(self, query: str) -> bool:
        """Whether a page with this address has come back to the visit, rather than gone on to something else."""
        uploading = isinstance(self.wanted.source, Upload) and "file=private" in query
        return uploading or query == self.address.query()

    def follow(self, query: str) -> None:
        self.wanted, problems = parse(query, self.home)
        self.restart()
        self.message = " ".join(problems)

    def teach(self, query: str) -> None:
        """A lesson's step that only shows another partition keeps the run."""
        step, _ = parse(query, self.home)
        under_way = self.playback is not None and not self.playback.paused
        if under_way and step.showing is not None and replace(self.wanted, showing=step.showing) == step:
            self.choose(showing=step.showing)
        else:
            self.follow(query)

    def go_back(self, query: str, place: str) -> None:
        """To an entry of the browser's history, which may lie ahead too. The run is kept if it is the one asked for."""
        key, _, step = place.partition("|")
        address, problems = parse(query, self.home)
        if key in self.trail.uploads:
            address, problems = replace(address, source=self.trail.uploads[key]), []
        self.trail.step = step if step in step_addresses() else ""
        if (address.source, address.settings) == (self.wanted.source, self.wanted.settings):
            self.choose(speed=address.speed, showing=address.showing, cut=address.cut, lesson=address.lesson)
        else:
            self.wanted = address
            self.restart()
        self.message = " ".join(problems)

    def rename(self, names: GroupNames) -> None:
        if self.opened is not None:
            self.opened.run.group_names = dict(names)

    def open(self, source: Source, delay: float = 0.0) -> None:
        """A lesson stays open while its generator's sliders move, and ends with any other network."""
        before = self.wanted.source
        same = isinstance(source, Generated) and isinstance(before, Generated) and source.recipe == before.recipe
        self.wanted = replace(self.wanted, source=source)
        if not same and not _same_edges(source, before):
            self.choose(settings=replace(self.wanted.settings, use=None))
        if not same:
            self.choose(showing=None, cut=None, lesson=None)
            self.trail.step = ""
        self.restart(delay)

    def configure(self, **settings: Any) -> None:
        self.wanted = replace(self.wanted, settings=replace(self.wanted.settings, **settings))
        self.restart()

    def use_model(self, name: str) -> None:
        """With what the model before it used of the network, so that their evidences still compare."""
        if self.opened is not None and name != self.wanted.settings.model:
            use, network = self.wanted.settings.use, self.opened.run.network
            self.configure(model=name, use=self.wanted.settings.uses(network) or use)

    def apply(self, remedy: Remedy) -> None:
        match remedy:
            case "longer":
                self.play_or_pause()
            case "fast sampler":
                self.configure(sampler="fast")
            case "more chains":
                self.configure(chains=min(max(4, 2 * self.wanted.settings.chains), MOST_CHAINS))
            case "automatic start":
                self.configure(start="auto")

    def choose(self, **choices: Any) -> None:
        """Change the speed, what is shown or the lesson. None of them needs a new run."""
        self.wanted = replace(self.wanted, **choices)
        if self.playback is not None:
            self.playback.set_speed(self.wanted.speed)

    def restart(self, delay: float = 0.0) -> None:
        """Ask for a new run. A slider that is still moving asks with a delay, and then asks again."""
        self._outdated, self._not_before, self._start_paused = True, time.monotonic() + delay, False
        self.tell("")

    def reset(self) -> None:
        """A paused run starts again paused, so that it can be stepped through from its first sweep."""
        self.restart()
        self._start_paused = self.playback is not None and self.playback.paused

    @property
    def playing(self) -> bool:
        """Of the run that is being opened, if there is one."""
        return not self._start_paused if self.busy or self.playback is None else self.playback.playing

    def play_or_pause(self) -> None:
        self._start_paused = self.playing
        if self.playback is not None and self._start_paused:
            self.playback.pause()
        elif self.playback is not None and not self.busy:
            self.playback.play()

    def step(self) -> None:
        self._start_paused = True
        if self.playback is not None:
            self.playback.step()

    def tell(self, message: str) -> None:
        """An empty message dismisses whatever the visitor was last told or asked."""
        self.message, self.ambiguity = message, None

    def poll(self) -> Future[Opened] | None:
        """Take up a network that has loaded, and start on the next one. Returns the work that this call started.

        A visitor has one load under way at a time, however fast they click, and only the last one asked for counts.
        """
        if self._opening is not None and self._opening.done():
            opening, self._opening = self._opening, None
            if not self._outdated:
                self._adopt(opening)
        if self._opening is None and self._outdated and time.monotonic() >= self._not_before:
            self._outdated = False
            self._opening = submit(FILES, self.token, partial(open_run, self.wanted, self.opened, self.token))
            return self._opening
        return None

    def suspend(self) -> None:
        if self.playback is not None:
            self._was_playing = self._was_playing or self.playback.playing
            if self.playback.moving:
                self.playback.pause()
            submit(FILES, self.token, partial(_pack, self.playback.run))

    def resume(self) -> None:
        if self.playback is not None and self._was_playing:
            self.playback.play()
        self._was_playing = False

    def close(self) -> None:
        if self.opened is not None:
            self.opened.run.stop()

    def _adopt(self, opening: Future[Opened]) -> None:
        try:
            opened = opening.result()
            if not self._has_room(self, opened.nbytes):
                raise InputError(NO_ROOM)
        except Exception as error:
            self._fall_back(error)
            return
        if opened.continued and self.playback is not None:
            self._start_paused, ending = not self.playback.playing, self.playback.run.snapshot().ending
        else:
            ending = None
        self.close()
        self.opened = opened
        if isinstance(opened.source, Upload):
            self.trail.keep(opened.source)
        self.wanted = self.address
        if unfit := why_not_shown(self.wanted.showing, opened.run.network):
            self.wanted = replace(self.wanted, showing=None)
        self.message = " ".join(filter(None, (self.message, opened.remark, unfit)))
        self.playback = Playback(opened.run, self.wanted.speed, self.token)
        # The stopping rule ends a continued run again at once, and in the same words.
        if ending == "precision" or not (self._start_paused or (opened.restored and not opened.continued)):
            self.playback.play()
        elif ending is not None:
            opened.run.stop()

    def _fall_back(self, error: Exception) -> None:
        failed = self.wanted.source
        if self.opened is not None:
            self.wanted = self.address
        elif failed is not self.home:
            self.wanted, self._outdated = replace(self.wanted, source=self.home, lesson=None), True
        if isinstance(error, AmbiguousColumns) and isinstance(failed, Upload):
            self.ambiguity = Ambiguity(failed, error.with_traceback(None))
        else:
            self.message = f"{self.message} {explain(error)}".strip()


def _same_edges(first: Source, second: Source) -> bool:
    """Whether one is the other read again, with options that leave what it carries as it was."""
    if not (isinstance(first, Upload) and isinstance(second, Upload) and first.data is second.data):
        return False
    return all(first.options.get(name) == second.options.get(name) for name in ("columns", "directed"))


def _pack(run: Run) -> None:
    """An absent visitor's chains need only their checkpoints."""
    if run.wait(_LAST_SLICE):
        for chain in run.chains:
            chain.pack()


def explain(error: BaseException) -> str:
    if isinstance(error, InputError):
        return str(error)
    logging.getLogger(__name__).error("Work for a page failed", exc_info=error)
    if isinstance(error, MemoryError):
        return "The server does not have enough memory for that."
    return f"That failed unexpectedly ({type(error).__name__}). The server's log has the details."
