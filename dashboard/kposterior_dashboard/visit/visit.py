"""What one visitor has chosen, and the runs that came of it. It outlives the page, so a reload finds it again."""

import logging
import secrets
import time
from collections.abc import Callable
from concurrent.futures import Future
from copy import deepcopy
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from kposterior.errors import InputError
from kposterior.io.choices import AmbiguousOption
from kposterior.io.reading import AmbiguousColumns
from kposterior.network import Network
from kposterior.results.grading import Remedy
from kposterior.results.names import GroupNames, Renaming
from kposterior_dashboard.server.workers import FILES, submit
from kposterior_dashboard.visit.address import PRIVATE_FILE, Address, parse
from kposterior_dashboard.visit.lessons import step_addresses
from kposterior_dashboard.visit.opening import Manner, Opened, open_run, why_not_shown
from kposterior_dashboard.visit.parameters import MOST_CHAINS
from kposterior_dashboard.visit.playback import Playback
from kposterior_dashboard.visit.second_files import (
    DescribesNodes,
    with_all_attributes,
    with_second_file,
)
from kposterior_dashboard.visit.shelf import Shelf, Work, held_bytes, related_works, run_bytes
from kposterior_dashboard.visit.sources import Source, Upload, lineage, saved_run_in, supersedes

NO_ROOM = (
    "The server's memory is taken by other large networks. Try again later or with a smaller one, or make room under "
    "Kept runs."
)


@dataclass(frozen=True)
class Ambiguity:
    upload: Upload
    error: AmbiguousColumns | AmbiguousOption | DescribesNodes


class Visit:
    """One tab's state: what it asks for, what it has open, and its earlier runs.

    Only the event loop changes a visit. Workers hand their results back through `poll`, so none is ever mixed. `wanted`
    is what the controls ask for. It becomes `opened` once its network has loaded, and falls back if it fails. Whatever
    was open before stays on the `shelf`.
    """

    def __init__(
        self, home: Source, has_room: Callable[["Visit", int], bool] = lambda *_: True, stamp: str = ""
    ) -> None:
        self.token = stamp + secrets.token_urlsafe(24)
        self.home = home
        self.wanted = Address(home)
        self.shelf = Shelf()
        self.opened: Work | None = None
        self.message = ""
        self.ambiguity: Ambiguity | None = None
        self.tab = "groups"
        self.enlarged = ""  # the slot whose picture fills the window
        self.lesson_step = ""  # the last that was chosen
        self._has_room = has_room
        self._opening: Future[Opened] | None = None
        self._manner = Manner()
        self._outdated = False  # something else has been asked for since `_opening` began
        self._not_before = 0.0
        self._play: bool | None = None  # what the run that is being opened has been told to do

    @property
    def busy(self) -> bool:
        return self._opening is not None or self._outdated

    @property
    def playback(self) -> Playback | None:
        return self.opened.playback if self.opened else None

    @property
    def address(self) -> Address:
        """The address of what is on the screen."""
        if self.opened is None:
            return self.wanted
        return replace(self.opened.address, sweeps=self.opened.playback.stopped_at)

    @property
    def place(self) -> str:
        """The network and the lesson's step; the browser starts a new entry in its history when this changes."""
        return f"{self.address.source.key}|{self.lesson_step}"

    @property
    def nbytes(self) -> int:
        return held_bytes(self.shelf.works, self.wanted.source, self.ambiguity.upload if self.ambiguity else None)

    def copy_from(self, other: "Visit") -> None:
        """Take up all the work of a tab that has been duplicated, and leave it that work too."""
        self.shelf, self.tab, self.lesson_step = other.shelf.lent(), other.tab, other.lesson_step
        self.wanted = other.wanted
        if self.shelf.works:
            self.return_to(self.shelf.works[0])

    def come_back(self, query: str, place: str) -> None:
        """Resume the visit for a page that has loaded with this address, in a tab that has been here before."""
        if self.playback is not None:
            self.playback.resume()
        uploading = isinstance(self.wanted.source, Upload) and "file=private" in query
        here, there = (replace(parse(each, self.home)[0], sweeps=None) for each in (self.address.query(), query))
        if not place and not uploading:
            self.follow(query)
        elif (place or self.place, there) != (self.place, here):
            self.go_back(query, place or self.place)

    def follow(self, query: str) -> None:
        address, problems = parse(query, self.home)
        self.lesson_step = ""
        self._ask(Address(address.source) if PRIVATE_FILE in problems else address)
        self.message = " ".join(problems)

    def teach(self, step: str) -> None:
        """Open a step of a lesson, which sets all that it depends on and has runs of its own."""
        self.follow(step_addresses()[step])
        self.lesson_step = step

    def close_lesson(self) -> None:
        """Go back to the visitor's own work on the lesson's network; if there is none, the lesson's becomes theirs."""
        works = (work for work in self.shelf.works if self.wanted.source.key in lineage(work.source))
        if own := next((work for work in works if not work.address.lesson), None):
            self.wanted = own.address  # with its own speed, and not the lesson's
            self.return_to(own)
        else:
            self.choose(lesson=None)

    def go_back(self, query: str, place: str) -> None:
        """Go to an entry of the browser's history, which may lie ahead too.

        A run that is kept is taken as it is now.
        """
        key, _, step = place.partition("|")
        address, problems = parse(query, self.home)
        if upload := self.shelf.uploads.get(key):
            address, problems = replace(address, source=upload), []
        elif PRIVATE_FILE in problems:
            address = Address(address.source)
        # A saved run may have settings that an address cannot hold.
        kept = [work.run.settings for work in self.shelf.works if work.source.key == address.source.key]
        told = (
            each for each in kept if parse(Address(self.home, each).query(), self.home)[0].settings == address.settings
        )
        if settings := next(told, None):
            address = replace(address, settings=settings, sweeps=None)
        self._ask(address)
        self.lesson_step = step if step in step_addresses() else ""
        self.message = " ".join(problems)

    def return_to(self, work: Work) -> None:
        self.lesson_step = self.lesson_step if work.address.lesson else ""
        self._ask(replace(self.shelf.address_of(work), speed=self.wanted.speed), Manner(exactly=work))

    def forget(self, works: list[Work]) -> None:
        self.shelf.works = [work for work in self.shelf.works if work is self.opened or work not in works]

    def rename(self, names: GroupNames) -> None:
        if self.opened is not None:
            self.opened.names = self.opened.run.group_names = dict(names)

    def change_names(self, network: Network, renaming: Renaming) -> None:
        """Change the names as they are now, which may be newer than those on the screen."""
        if self.opened is None or self.opened.run.network is not network:
            raise InputError("Another network was opened while the name was typed, so no group was given it.")
        self.rename(renaming(self.opened.names))
        self.message = ""  # or the refusal of an earlier name would seem to be this one's

    def open(self, source: Source, delay: float = 0.0) -> None:
        """Open a network with the choices that were last made for it, and never with those of another.

        A file that is read again is the same network, and so is a generator whose sliders move.
        """
        last, source = self.shelf.latest(source.key), self.shelf.with_kept_files(source)
        if self.wanted.source.key in ({source.key} if last else lineage(source)):
            here = self.opened.run.network if self.opened and self.opened.source.key in lineage(source) else None
            self._ask(replace(self.wanted, source=source, sweeps=None), Manner(read_again=here), delay)
        else:
            address = replace(last.address if last else Address(source), source=source, speed=self.wanted.speed)
            self.lesson_step = ""
            self._ask(address, delay=delay)

    def open_sheet(self, upload: Upload, sheet: str) -> None:
        fresh = upload.on_sheet(sheet)
        self.open(self.shelf.uploads.get(fresh.key, fresh))

    def receive(self, upload: Upload, role: str = "") -> None:
        """Take a file as a "network", or as the open one's "groups" or "attributes"; without a role, see what it is."""
        work = self.opened
        if role not in ("", "network") and work is not None:
            self.wanted = replace(work.address, speed=self.wanted.speed)
            self.open(with_second_file(work.source, work.run.network.name, role, upload))
            return
        same = (kept for kept in self.shelf.uploads.values() if (kept.name, kept.data) == (upload.name, upload.data))
        known = None if saved_run_in(upload) else next(same, None)
        self.open(known or upload)
        if known and work is not None and known.key == work.source.key:
            others = " The menu called Sheet opens its other sheets." * bool(known.sheets)
            self.message = f"{upload.name} is open already, with the same content.{others}"
        if not role and not known and work is not None:
            self._manner = Manner(beside=work.run.network)

    def configure(self, **settings: Any) -> None:
        self._ask(replace(self.wanted, settings=replace(self.wanted.settings, **settings), sweeps=None))

    def use_model(self, name: str) -> None:
        """Switch to a model, keeping what the last one used of the network so that their evidences still compare."""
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
            case "weights":
                self.use_counts_as_weights()

    @property
    def can_uncount(self) -> bool:
        """Whether the network is an upload whose weights are counted as parallel edges, and need not be."""
        source = self.wanted.source
        counted = isinstance(source, Upload) and "weights" in source.options
        return counted and self.opened is not None and self.opened.run.network.weights is not None

    def use_counts_as_weights(self) -> None:
        source, settings = self.wanted.source, self.wanted.settings
        if self.can_uncount and self.opened is not None and isinstance(source, Upload):
            source = replace(source, options={name: on for name, on in source.options.items() if name != "weights"})
            settings = replace(settings, use=(*settings.uses(self.opened.run.network), "weights"))
            self._ask(replace(self.wanted, source=source, settings=settings, sweeps=None))

    def choose(self, **choices: Any) -> None:
        """Change the speed, what is shown, the comparison or the lesson. None of them needs a new run."""
        self.wanted = replace(self.wanted, **choices)
        if self.opened is not None:
            if not self.busy or self.opened.source.key == self.wanted.source.key:
                self.opened.address = replace(self.opened.address, **choices)
            self.opened.playback.set_speed(self.wanted.speed)

    def reset(self) -> None:
        """Start the run afresh.

        A paused run starts again paused, so that it can be stepped through from its first sweep.
        """
        self._ask(replace(self.wanted, sweeps=None), Manner(afresh=True, exactly=None if self.busy else self.opened))
        self._play = self.playback is None or not self.playback.paused or self.playback.run.ending is not None

    @property
    def playing(self) -> bool:
        """Whether the run is playing or, if one is being opened, whether that one will."""
        return self._play is not False if self.busy or self.playback is None else self.playback.playing

    def play_or_pause(self) -> None:
        self._play = not self.playing
        if self.playback is not None and not self._play:
            self.playback.pause()
        elif self.playback is not None and not self.busy:
            self.playback.play()

    def step(self) -> None:
        self._play = False
        if self.playback is not None:
            self.playback.step()

    def tell(self, message: str) -> None:
        """Show the visitor a message; an empty one dismisses whatever they were last told or asked."""
        self.message, self.ambiguity = message, None

    def poll(self) -> Future[Opened] | None:
        """Take up a network that has loaded, and start on the next one. Returns the work that this call started.

        A visitor has one load under way at a time, however fast they click, and only the last one asked for counts.
        """
        if self._opening is not None and self._opening.done():
            opening, self._opening = self._opening, None
            if not self._outdated:
                try:
                    self._adopt(opening.result())
                except Exception as error:
                    self._fall_back(error)
        if self._opening is None and self._outdated and time.monotonic() >= self._not_before:
            self._outdated = False
            work = partial(open_run, self.wanted, self._manner, list(self.shelf.works), self.token)
            self._opening = submit(FILES, self.token, work)
            return self._opening
        return None

    def suspend(self) -> None:
        if self.playback is not None:
            self.playback.suspend()

    def _ask(self, address: Address, manner: Manner | None = None, delay: float = 0.0) -> None:
        """Ask for an address, which `poll` will open.

        A slider that is still moving asks with a delay, and then asks again.
        """
        self.wanted, self._manner = with_all_attributes(address), manner or Manner()
        self._outdated, self._not_before, self._play = True, time.monotonic() + delay, None
        self.tell("")

    def _adopt(self, opened: Opened) -> None:
        """Make a run that has loaded the open one, and put it on the shelf."""
        before, run, wanted = opened.before, opened.run, self.wanted
        replaced = before if before and supersedes(wanted.source, before.source) else None
        going = [replaced] if replaced else self.shelf.next_to_go()
        if not self._has_room(self, run_bytes(run) - sum(run_bytes(work.run) for work in going)):
            raise InputError(NO_ROOM)
        unfit = why_not_shown(wanted.showing, run.network)
        self.message = " ".join(filter(None, (self.message, opened.remark, unfit)))
        self.wanted = replace(wanted, settings=run.settings, showing=None if unfit else wanted.showing, sweeps=None)
        playback = before.playback if before and before.run is run else Playback(run, wanted.speed, self.token)
        if playback is not self.playback or wanted.sweeps is not None:
            self.suspend()
        restored = opened.restored or wanted.sweeps is not None
        self.opened = Work(self.wanted, playback, panels=self._panels(), restored=restored)
        self.opened.converged = before.converged if before and opened.continued else {}
        self.shelf.put_first(self.opened, replaced, going, returned_to=self._manner.exactly is not None)
        self.rename(opened.names)
        self._set_going(playback, opened, wanted.sweeps)

    def _panels(self) -> dict[str, dict[str, Any]]:
        """The panels' choices that the wanted network was last seen with, in this lesson or outside any."""
        works = related_works(self.shelf.works, self.wanted.source)
        return next((deepcopy(work.panels) for work in works if work.address.lesson == self.wanted.lesson), {})

    def _set_going(self, playback: Playback, opened: Opened, sweeps: int | None) -> None:
        """Play or rest a run that has just been opened.

        A run goes on as it was left, a saved one rests, and a new one plays or goes to where its address says.
        """
        play, before = not opened.restored, opened.before
        if opened.continued and before is not None:
            play, playback.prolonged = before.playback.interrupted or before.playback.playing, before.playback.prolonged
        playback.interrupted = False
        playback.set_speed(self.wanted.speed)
        to_go = (sweeps or 0) - min(chain.sweeps for chain in playback.run.chains)
        if sweeps is not None:
            if to_go > 0:
                playback.run.step(to_go)
        elif (play if self._play is None else self._play) and playback.run.ending is None:
            playback.play()

    def _fall_back(self, error: Exception) -> None:
        """After a failure to open, go back to what was open or to the home network, and tell or ask the visitor."""
        failed = self.wanted.source
        if self.opened is not None:
            self.wanted = replace(self.opened.address, speed=self.wanted.speed)
        elif failed is not self.home:
            self.wanted, self._manner, self._outdated = Address(self.home, speed=self.wanted.speed), Manner(), True
        if isinstance(error, AmbiguousColumns | AmbiguousOption | DescribesNodes) and isinstance(failed, Upload):
            self.ambiguity = Ambiguity(failed, error.with_traceback(None))
        else:
            # The page goes on showing another network, which the cause must not seem to be about.
            if isinstance(failed, Upload) and failed.base is None and failed.key not in self.shelf.uploads:
                self.message += f" {failed.title} was not opened."
            self.message = f"{self.message} {explain(error)}".strip()


def explain(error: BaseException) -> str:
    if isinstance(error, InputError):
        return str(error)
    logging.getLogger(__name__).error("Work for a page failed", exc_info=error)
    if isinstance(error, MemoryError):
        return "The server does not have enough memory for that."
    return f"That failed unexpectedly ({type(error).__name__}). The server's log has the details."
