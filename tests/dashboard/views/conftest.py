"""A set of views in a document of its own, with no server and no browser, whose side jobs run at once."""

from concurrent.futures import Future
from dataclasses import replace

import numpy as np
import pytest
from bokeh import events
from bokeh.core.serialization import Serializer
from bokeh.document import Document

from kposterior.mcmc.run import sample_here
from kposterior.mcmc.settings import Settings
from kposterior.samples import load_sample
from kposterior_dashboard.views.shared.request import ViewRequest
from kposterior_dashboard.views.view_set import ViewSet


def at_once(work):
    future = Future()
    try:
        future.set_result(work())
    except Exception as error:
        future.set_exception(error)
    return future


class Screen:
    def __init__(self, snapshot, *names):
        self.picked, self.reruns, self.sent = [], [], []
        self.views = ViewSet(at_once, self.picked.append, lambda *prior: self.reruns.append(prior), self._rename)
        self.document = Document()
        for pane in [self.views.view(name).pane for name in names]:
            if pane is not None:
                self.document.add_root(pane.get_root(self.document))
        self.document.on_change(self.sent.append)
        self.request = ViewRequest(snapshot, showing="best", visible=frozenset(names))
        self.show()

    def _rename(self, _network, renaming):
        self.request = replace(self.request, group_names=renaming(self.request.group_names))

    def show(self, **changes):
        self.request = replace(self.request, **changes)
        self.sent.clear()
        self.views.draw(self.views.prepare(self.request))
        Serializer().encode(self.sent)
        return self

    def model(self, name):
        return self.document.get_model_by_name(name)

    def column(self, source, name):
        return np.asarray(self.model(source).data[name])

    def tap(self, plot, x, y):
        self.document.callbacks.trigger_event(events.Tap(self.model(plot), x=x, y=y))
        return self.show()

    def zoom(self, plot, x0, x1, y0, y1):
        self.document.callbacks.trigger_event(events.RangesUpdate(self.model(plot), x0=x0, x1=x1, y0=y0, y1=y1))
        return self.show()

    def send(self, view, command, value=""):
        self.views.view(view).obey(command, str(value))
        return self.show()

    def html(self, view):
        return self.views.view(view).html()

    @property
    def texts(self):
        return " ".join(map(self.html, self.request.visible))

    @property
    def caption(self):
        return self.html("caption")


@pytest.fixture
def screen(caplog):
    yield Screen
    assert [record.exc_text for record in caplog.get_records("call") if record.exc_info] == []


@pytest.fixture(scope="session")
def karate():
    return replace(sample_here(load_sample("karate"), Settings(), sweeps=1024), status="agree")
