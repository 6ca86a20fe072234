"""One open page: it takes the browser's commands to the visit, and the visit's run to the pictures."""

import time
from collections.abc import Callable
from functools import partial
from typing import Any

import panel as pn

from kposterior.errors import InputError
from kposterior.io.wording import listed
from kposterior_dashboard.export.findings import Findings
from kposterior_dashboard.export.table import EXPORTS
from kposterior_dashboard.page import readout
from kposterior_dashboard.page.controls.receiver import Receiver
from kposterior_dashboard.page.controls.sidebar import MODES, Sidebar
from kposterior_dashboard.page.downloads import downloads_of
from kposterior_dashboard.page.frames import Frames
from kposterior_dashboard.page.link import Link
from kposterior_dashboard.page.slots import ENLARGEABLE, TABS, Slots
from kposterior_dashboard.server.ticker import Ticker
from kposterior_dashboard.server.tuning import release_memory
from kposterior_dashboard.views.shared.request import ViewRequest
from kposterior_dashboard.visit.address import Address
from kposterior_dashboard.visit.inheriting import names_left_out
from kposterior_dashboard.visit.lessons import step_addresses
from kposterior_dashboard.visit.shelf import Shelf, Work
from kposterior_dashboard.visit.sources import Source, files_set_aside, files_to_save
from kposterior_dashboard.visit.visit import Visit, explain
from kposterior_dashboard.visit.visitors import KEEP_SECONDS, RELOAD_SECONDS, VISITORS


class Page:
    """The page in one browser tab, which does no work until the browser has said hello, or after the tab has closed."""

    def __init__(self, document: Any, home: Source) -> None:
        self._document = document
        self._home = home
        self._visit: Visit | None = None
        self._request: ViewRequest | None = None  # the one on the screen
        self._link = Link(self._command)
        self._dark = False
        self._sidebar = Sidebar(home)
        self._receiver = Receiver(partial(self._link.send, "wanted"))
        self._slots = Slots(self._act)
        self._ticker = Ticker(document, self._tick, lambda: self._frames.wait(), self._end)
        self._frames: Frames = Frames(self._slots.views, self, self._ticker.hurry)
        self.roots = {"link": self._link, **self._slots.roots}

    def first_html(self) -> dict[str, str]:
        """What the slots hold until the browser has said hello."""
        return self._sidebar.controls(Address(self._home), Shelf()) | self._slots.html()

    def close(self) -> None:
        visit, self._visit, self._request = self._visit, None, None
        self._ticker.stop()
        self._sidebar.close()
        self._receiver.discard()
        self._slots.close()
        if visit is not None:
            VISITORS.leave(visit)
            for seconds in (RELOAD_SECONDS, KEEP_SECONDS):
                self._ticker.later(seconds + 1, _tidy)

    def close_soon(self) -> None:
        """Close the page from any thread, as soon as the event loop is free."""
        self._ticker.later(0, self.close)

    def _end(self) -> None:
        self.close()
        self._frames.afterwards(self._ticker.end_session)

    def _command(self, slot: str, command: str, value: Any) -> None:
        match command, value:
            case "hello", {"token": str(token), "address": str(query), "dark": bool(dark)}:
                self._ticker.on_loop(partial(self._greet, token, query, str(value.get("place", "")), dark))
            case "drawn", int(count):
                self._frames.acknowledge(count)
            case _:
                self._act(lambda visit: self._route(visit, slot, command, value))

    def _greet(self, token: str, query: str, place: str, dark: bool) -> None:
        """Answer the browser's hello: find or start its visit, and send it the visit's token."""
        if self._visit is not None or self._ticker.stopped:
            return
        visit = VISITORS.arrive(token, self._home)
        if visit.token == token or visit.shelf.works:
            visit.come_back(query, place)
        else:
            visit.follow(query)
            visit.tell(f"{VISITORS.why_gone(token)} {visit.message}".strip())
        if visit.busy:
            _turn_to_the_lesson(visit)
        self._dark = dark
        self._visit = visit
        self._link.send("token", visit.token)
        self._ticker.hurry()

    def _route(self, visit: Visit, slot: str, command: str, value: Any) -> None:
        """Hand a command to the parts of the page, each of which ignores the slots that are not its own."""
        try:
            if slot == "upload":
                self._receiver.obey(visit, command, value)
            elif slot:
                self._sidebar.obey(visit, slot, command, value)
                self._slots.obey(slot, command, str(value))
            else:
                self._obey(visit, command, value)
        except InputError as error:
            visit.tell(str(error))

    def _obey(self, visit: Visit, command: str, value: Any) -> None:
        """Carry out a command that belongs to no slot."""
        match command, value:
            case "play", _:
                visit.play_or_pause()
            case "step", _:
                visit.step()
            case "reset", _:
                visit.reset()
            case "remedy", _ if self._request and (remedy := readout.remedy(visit, self._request.snapshot)):
                visit.apply(remedy)
            case "showing", "consensus" if visit.wanted.showing == "consensus":
                visit.choose(cut=None)
            case "showing", "live" | "consensus" | "best" | "known":
                visit.choose(showing=value)
            case "mode", str() if value in MODES:
                self._sidebar.mode = value
            case "tab", str() if value in TABS:
                visit.tab = value
            case "drawer", bool():
                self._slots.drawer_in_view = value
            case "dark", bool():
                self._dark = value
            case "open", "prior":
                self._slots.open_prior()
            case "teach", str() if value in step_addresses():
                visit.teach(value)
                _turn_to_the_lesson(visit)
            case "back", {"address": str(query), "place": str(place)}:
                visit.go_back(query, place)
                self._link.show_again("address")
                _turn_to_the_lesson(visit)
            case "enlarge", str() if value in ENLARGEABLE:
                visit.enlarged = "" if value == visit.enlarged else value
            case "leaf", str() if value in ENLARGEABLE:
                visit.enlarged = value
            case "dismiss", "lesson":
                visit.close_lesson()
            case "dismiss", None if not visit.message and not visit.ambiguity:
                visit.enlarged = ""
            case "dismiss", _:
                visit.tell("")
            case "export", str() if value in EXPORTS:
                self._export(visit, value)

    def _export(self, visit: Visit, name: str) -> None:
        if visit.opened is None or self._request is None or not self._is_current(self._request):
            visit.tell("There is nothing to export until the network has opened.")
            return
        grouping, showing = self._slots.views.shown()
        if grouping is None and self._request.snapshot.posterior and EXPORTS[name].needs in ("groups", "partition"):
            visit.tell(f"There is no partition under Showing to export. {self._slots.views.caption}")
            return
        findings = Findings(
            self._request.snapshot.network,
            self._request.snapshot,
            grouping=grouping,
            showing=showing,
            comparison=dict(self._slots.comparison.results),
            comparison_options=self._slots.comparison.options,
            other_models=self._request.other_models,
            run=visit.opened.run,
            source=visit.opened.source.python,
            files_to_save=files_to_save(visit.opened.source),
            group_names=self._request.group_names,
            checks=self._request.checks.checks,
            look=self._slots.views.look,
        )
        downloads_of(visit).ask(name, findings)
        if name == "run" and (unsaved := _not_in_a_saved_run(visit.opened, visit.shelf.works)):
            visit.tell(unsaved)

    def _act(self, change: Callable[[Visit], object]) -> None:
        self._ticker.on_loop(partial(self._change, change))

    def _change(self, change: Callable[[Visit], object]) -> None:
        if self._visit is not None:
            change(self._visit)
            self._frames.hurry()
            self._ticker.answer()

    def _tick(self) -> None:
        """Advance the page, and send the browser what has changed."""
        visit, started = self._visit, time.thread_time()
        assert visit is not None
        with pn.io.hold(self._document):
            try:
                self._advance(visit)
            except Exception as error:
                visit.tell(explain(error))
                self._frames.start(None, moving=False)
            html = self._sidebar.html(visit) | self._slots.html()
            self._link.show(self._values(visit), html)
        self._frames.spent += time.thread_time() - started

    def _advance(self, visit: Visit) -> None:
        """Move the visit, its playback and its downloads on, draw any prepared frame, and start the next."""
        before = visit.opened
        if opening := visit.poll():
            opening.add_done_callback(self._ticker.hurry)
        playback = visit.playback
        if visit.opened is not before:
            self._frames.hurry()
        if playback is not None:
            playback.advance()
        downloads_of(visit).poll(visit, self._link)
        self._request = self._frames.draw(self._is_current) or self._request
        if self._frames.wait() > 0:
            return
        if playback is None:
            self._frames.start(None, visit.busy or self._slots.busy)
        elif snapshot := self._frames.snapshot(playback.run, self._slots.models.rank):
            moving = visit.busy or self._slots.busy or playback.moving or playback.run.has_news
            self._frames.start(self._slots.arrange(visit, snapshot, self._dark), moving)

    def _values(self, visit: Visit) -> dict[str, Any]:
        """The values that the browser fills into the page, by name."""
        request = self._request
        loading = visit.busy or (visit.opened is not None and (request is None or not self._is_current(request)))
        activity = visit.wanted.source.activity if loading else downloads_of(visit).activity
        return {
            **readout.of_visit(visit),
            **(readout.of_frame(request, visit) if request else readout.before_the_first_frame()),
            "busy": self._receiver.activity or activity,
            "pictured": self._slots.caption_of(visit.enlarged),
            "mode": self._sidebar.mode,
            "frame": self._frames.count,
        }

    def _is_current(self, request: ViewRequest) -> bool:
        run = self._visit.opened.run if self._visit and self._visit.opened else None
        return run is not None and request.snapshot.network is run.network and request.snapshot.settings is run.settings


def _not_in_a_saved_run(work: Work, works: list[Work]) -> str:
    """Sentences on the files and the names of groups that saving a run does not save."""
    files, names = " and ".join(files_set_aside(work.source)), listed(names_left_out(work, works))
    on_files = f"A saved run holds only the groups and attributes in use. Keep {files} beside it."
    on_names = f"A saved run holds only its own groups' names. To keep {names}, also save a run with those nodes."
    return " ".join([on_names] * bool(names) + [on_files] * bool(files))


def _turn_to_the_lesson(visit: Visit) -> None:
    if (picture := readout.spotlight(visit)) in TABS:
        visit.tab = picture


def _tidy() -> None:
    VISITORS.prune()
    release_memory()
