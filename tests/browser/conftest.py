"""One server and one Chromium for all browser tests; under pytest-xdist, one of each for each worker."""

import os

import pytest
from playwright.sync_api import expect

from tests.browser.harness import PATIENCE, Tab, browsing, find_chromium, serving

expect.set_options(timeout=PATIENCE * 1000)


@pytest.fixture(scope="session")
def browser():
    if find_chromium() is None:
        give_up = pytest.fail if os.environ.get("CI") else pytest.skip
        give_up("The browser tests need Chromium: put it on PATH, or name it in KPOSTERIOR_CHROMIUM.")
    with browsing() as browser:
        yield browser


@pytest.fixture(scope="session")
def server(browser):
    # The threading layer of many laptops, and the one that aborts on concurrent parallel kernels.
    with serving(NUMBA_THREADING_LAYER="workqueue") as server:
        yield server


@pytest.fixture(scope="session")
def context(browser):
    """Shared, so that scripts come from the cache. A visit belongs to its tab, so the tests stay apart."""
    return browser.new_context(viewport={"width": 1440, "height": 900})


def _tabs(context, server):
    """Whatever a test checks, a script error, a request to another host or a server's traceback fails it."""
    tabs, log_before = [], len(server.log)

    def open_tab(query=None):
        tabs.append(Tab(context.new_page(), server))
        return tabs[-1] if query is None else tabs[-1].open(query)

    yield open_tab
    for tab in tabs:
        tab.page.close()
    assert [problem for tab in tabs for problem in tab.errors + tab.outside_requests] == []
    assert "Traceback" not in server.log[log_before:], server.log[log_before:]


@pytest.fixture
def open_tab(context, server):
    """`open_tab("sample=karate")` returns a Tab with its first histogram drawn; `open_tab()`, a blank one."""
    yield from _tabs(context, server)


@pytest.fixture(scope="module")
def open_shared_tab(context, server):
    """The same, for a module's own fixture: loading a page is most of what a browser test costs."""
    yield from _tabs(context, server)
