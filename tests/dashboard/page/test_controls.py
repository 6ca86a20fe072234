import re

import pytest

from kposterior.errors import InputError
from kposterior.io import limits
from kposterior_dashboard.page.controls import receiver
from kposterior_dashboard.page.controls.sidebar import Sidebar
from kposterior_dashboard.views.shared.fields import field, value_of
from kposterior_dashboard.visit.parameters import SETTINGS, SPEED, Choice
from kposterior_dashboard.visit.recipes import RECIPES, strongest
from kposterior_dashboard.visit.sources import DEFAULT_SOURCE
from kposterior_dashboard.visit.visit import Visit
from kposterior_dashboard.visit.visitors import Visitors

PARAMETERS = [
    SPEED,
    *SETTINGS.values(),
    *(parameter for recipe in RECIPES.values() for parameter in recipe.parameters.values()),
]
CHUNK = b"0123456789"


@pytest.mark.parametrize("parameter", PARAMETERS, ids=lambda parameter: parameter.label)
def test_what_a_control_shows_reads_back_as_its_value(parameter):
    html = field("name", parameter, parameter.default)
    if "checkbox" in html:
        text = str("checked" in html)
    else:
        text = re.search(r'value="([^"]*)"' + " selected" * ("<select" in html), html)[1]
    assert value_of(parameter, text) == parameter.default


@pytest.mark.parametrize(
    ("parameter", "text"), [(SPEED, "-1"), (SPEED, "4"), (SETTINGS["mu"], "nan"), (SETTINGS["seed"], "")]
)
def test_a_value_that_a_control_does_not_offer_is_refused_by_name(parameter, text):
    with pytest.raises(InputError, match=parameter.label):
        value_of(parameter, text)


def test_names_in_a_menu_stay_text():
    assert "<img" not in field("name", Choice("Menu", {'"><img>': "<img>"}), "")


def test_the_strength_follows_the_other_sliders_down_to_what_is_possible():
    visit, sidebar = Visit(DEFAULT_SOURCE), Sidebar(DEFAULT_SOURCE)
    sidebar.obey(visit, "generate", "strength", "3.5")
    assert visit.wanted.source.values["strength"] == 3.5
    sidebar.obey(visit, "generate", "mean_degree", "4")
    values = visit.wanted.source.values
    assert strongest(values) - 0.05 < values["strength"] <= strongest(values) < 3.5
    assert f'max="{values["strength"]}"' in sidebar.html(visit)["generate"]


class Uploader:
    def __init__(self, monkeypatch, limit=1000, memory=1000):
        self.room, self.visit, self.asked = Visitors(memory_bytes=memory), Visit(DEFAULT_SOURCE), []
        monkeypatch.setattr(receiver, "VISITORS", self.room)
        monkeypatch.setattr(limits, "UPLOAD_BYTES", limit)
        self.receiver = receiver.Receiver(self.asked.append)

    def offer(self, size, number=1):
        self.receiver.obey(self.visit, "offer", {"number": number, "name": "big.csv", "size": size, "role": ""})

    def send(self, chunks, number=1):
        for _ in range(chunks):
            self.receiver.obey(self.visit, "chunk", {"number": number, "data": CHUNK})


@pytest.mark.parametrize(
    ("limit", "memory", "size", "cause"),
    [(25, 1000, 50, "larger than"), (25, 1000, 25, "changed"), (1000, 25, 50, "no room"), (25, 25, 0, "empty")],
)
def test_the_server_stops_an_upload_at_its_limits_whatever_the_browser_does(monkeypatch, limit, memory, size, cause):
    uploader = Uploader(monkeypatch, limit, memory)
    with pytest.raises(InputError, match=cause) as refusal:
        uploader.offer(size)
        uploader.send(3)
    uploader.send(5)
    assert "big.csv" in str(refusal.value)
    assert uploader.room.prune() == 0 and uploader.visit.wanted.source is DEFAULT_SOURCE
    uploader.offer(20)
    uploader.send(2)
    assert uploader.visit.wanted.source.data == 2 * CHUNK and uploader.room.prune() == 0


def test_a_late_chunk_of_a_replaced_file_is_dropped(monkeypatch):
    uploader = Uploader(monkeypatch)
    uploader.offer(50)
    uploader.send(1)
    uploader.offer(20, number=2)
    uploader.send(2)
    uploader.send(1, number=2)
    assert uploader.receiver.activity == "Uploading big.csv… 50%"
    assert [(ask["number"], ask["start"]) for ask in uploader.asked] == [(1, 0), (1, 10), (2, 0), (2, 10)]
