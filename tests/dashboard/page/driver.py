"""A page with neither a server nor a browser, driven by the commands that link.js would send."""

import csv
import io
import re
from html import unescape
from types import SimpleNamespace
from urllib.parse import parse_qsl

from bokeh.document import Document

from kposterior_dashboard.export import findings
from kposterior_dashboard.page import frames, page
from kposterior_dashboard.page.controls import receiver
from kposterior_dashboard.server import workers
from kposterior_dashboard.views import view_set
from kposterior_dashboard.views.comparison import checks_runner, jobs, models, panels
from kposterior_dashboard.views.shared import showing, side_jobs
from kposterior_dashboard.views.shared.view import View
from kposterior_dashboard.visit.sources import Sample
from kposterior_dashboard.visit.visitors import Visitors


def without_waiting(monkeypatch):
    """Workers work at once, the side panels wait for a click, and a page ticks only when it is told to."""
    for pool in (workers.FILES, workers.FRAMES, workers.SIDE_JOBS):
        monkeypatch.setattr(pool, "submit", lambda job, owner: list(job))
    ticker = SimpleNamespace(stopped=False, hurry=lambda *_: None, answer=lambda: None, stop=lambda: None)
    ticker.later, ticker.on_loop = ticker.hurry, lambda work: work()
    monkeypatch.setattr(page, "Ticker", lambda *_: ticker)
    monkeypatch.setattr(page, "VISITORS", Visitors())
    monkeypatch.setattr(receiver, "VISITORS", page.VISITORS)
    monkeypatch.setattr(frames, "gap", lambda *_: 0.0)
    monkeypatch.setattr(frames, "HEARTBEAT", 0.0)
    monkeypatch.setattr(showing, "refresh_seconds", lambda _: 0.0)
    monkeypatch.setattr(side_jobs.SideJobs, "is_due", lambda *_: True)
    monkeypatch.setattr(jobs, "UNASKED_SECONDS", 0)
    monkeypatch.setattr(findings, "runs_unasked", lambda _: False)
    monkeypatch.setattr(checks_runner, "runs_unasked", lambda _: False)
    monkeypatch.setattr(models, "UNASKED_SIZE", 0)


class _Blank(View):
    def inputs(self, context):
        return ()

    def changes(self, context):
        return ()


def without_plots(monkeypatch):
    """Making the first screen's plots is most of what a page costs."""
    for name in ("k", "k_eff", "matrix", "meta"):
        monkeypatch.setitem(view_set.VIEWS, name, _Blank)
    curves = SimpleNamespace(pane="", keys=(), set_style=lambda *_: None, draw=lambda *_: None)
    monkeypatch.setattr(panels, "Curves", lambda *_: curves)


class Tab:
    """`history` holds an (address, place) for each entry, as the browser's would."""

    def __init__(self, query="", token="", history=(), at=0):
        self.history, self.at, self.token = list(history) or [(query, "")], at, token
        self.load()

    def load(self):
        self.shown, self.html, self._downloads = {}, {}, []
        self.page = page.Page(Document(), Sample("karate"))
        link = self.page.roots["link"]
        link.post = self._receive
        address, place = self.history[self.at]
        self.send("hello", {"token": self.token, "address": address, "place": place, "dark": False}, settle=False)
        self.send("open", "prior", settle=False)
        return self.send("drawer", True)

    def reload(self):
        self.page.close()
        return self.load()

    def duplicate(self):
        return Tab(token=self.token, history=self.history, at=self.at)

    def go(self, steps):
        self.at += steps
        address, place = self.history[self.at]
        return self.send("back", {"address": address, "place": place})

    @property
    def run(self):
        return self.page._visit.opened.run

    @property
    def address(self):
        return dict(parse_qsl(self.shown["address"]))

    def send(self, command, value=None, slot="", settle=True):
        self.page._command(slot, command, value)
        return self.settle() if settle else self

    def settle(self):
        """Tick until nothing changes. A run that is playing is paused, so that every state can be looked at."""
        visit, frames = self.page._visit, self.page._frames
        while True:
            if not visit.busy:
                if visit.playing:
                    visit.play_or_pause()
                self.run.wait()
            ready, before = not visit.busy, frames._resting_on
            self.page._tick()
            self.page._command("", "drawn", self.shown["frame"])
            if ready and frames._resting_on is not None and frames._resting_on is not before:
                return self

    def sample_for(self, sweeps):
        self.run.step(sweeps)
        return self.settle()

    def upload(self, name, data, role=""):
        self.send("offer", {"number": 1, "name": name, "size": len(data), "role": role}, "upload", settle=False)
        return self.send("chunk", {"number": 1, "data": data}, "upload")

    def pick(self, label):
        """From the Sample menu: the first entry that begins so, and is an upload only if the label says so."""
        entry = f'value="([^"]*)"[^>]*>{re.escape(label)}(?! \\(yours)'
        return self.send("sample", re.search(entry, self.html["sample"])[1], "sample")

    def export(self, name):
        told = self.page._visit.message
        self.send("export", name, settle=False)
        if self.page._visit.message.startswith("A saved run holds only"):
            told = self.page._visit.message
        while not self._downloads:
            assert self.page._visit.message == told, self.page._visit.message
            page.downloads_of(self.page._visit).poll(self.page._visit, self.page.roots["link"])
        self.saved_as = self._downloads[-1]["name"]
        return self._downloads.pop()["data"]

    def table(self, name):
        return list(csv.DictReader(io.StringIO(self.export(name).decode("utf-8-sig"))))

    @property
    def groups(self):
        """The number, the name and the size of each row of the Groups table."""
        row = r'"group" data-value="(\d+)".*?"name">(?:<input[^>]* value="(.*?)">|(.*?))</td><td>(\d+)'
        return [(int(n) + 1, unescape(a or b), int(size)) for n, a, b, size in re.findall(row, self.html["drawer"])]

    def rename(self, number, name):
        return self.send(f"rename {number - 1}", name, "drawer")

    def _receive(self, message):
        self.token = message.get("token", self.token)
        self._downloads += [message["download"]] if "download" in message else []
        self.html |= message.get("html", {})
        before, news = self.shown.get("place"), message.get("show", {})
        self.shown |= news
        if news.keys() & {"address", "place"}:
            if before not in (None, self.shown["place"]) and self.shown["place"] != self.history[self.at][1]:
                self.at += 1
                self.history[self.at :] = [None]
            self.history[self.at] = (self.shown["address"], self.shown["place"])
