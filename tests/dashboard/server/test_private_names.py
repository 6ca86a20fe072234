"""If one of these fails after an upgrade, the library has changed under bokeh_private.py or panel_private.py."""

import inspect
import re
from pathlib import Path

import pytest
from bokeh.server.contexts import ApplicationContext
from bokeh.server.server import _ServerOpts
from bokeh.util.paths import bokehjs_path
from panel.custom import JSComponent
from panel.io import document

from kposterior_dashboard.server.bokeh_private import SKIP_CSS_LOOKUPS, listen_locally_by_default


@pytest.mark.parametrize(
    ("owner", "name", "parameters"),
    [
        (ApplicationContext, "_cleanup_sessions", ["self", "unused_session_linger_milliseconds"]),
        (JSComponent, "_send_msg", ["self", "data"]),
        (JSComponent, "_process_bokeh_event", ["self", "doc", "event"]),
        (JSComponent, "_process_event", ["self", "event"]),
    ],
)
def test_a_private_method_is_as_it_was(owner, name, parameters):
    assert list(inspect.signature(getattr(owner, name)).parameters) == parameters


def test_panel_still_queues_its_messages_by_document():
    names = set(document.schedule_write_events.__code__.co_names)
    assert {"_WRITE_MSGS", "_WRITE_BLOCK"} <= names or {"_WRITE_EVENTS", "_WRITE_LOCK"} <= names


def test_bokehs_default_address_can_still_be_set(monkeypatch):
    monkeypatch.setattr(_ServerOpts.lookup("address").property, "_default", None)
    listen_locally_by_default()
    assert _ServerOpts({}).address == "localhost"
    assert _ServerOpts({"address": "0.0.0.0"}).address == "0.0.0.0"


def test_bokehs_script_still_has_the_method_that_the_page_replaces():
    script = (Path(bokehjs_path()) / "js" / "bokeh.js").read_text(encoding="utf-8")
    module, owner, method = re.search(r'"(.+)"\)\.(\w+)\.prototype\.(\w+)', SKIP_CSS_LOOKUPS).groups()
    assert all(name in script for name in (f'"{module}"', f"class {owner} ", f"this.{method}("))
