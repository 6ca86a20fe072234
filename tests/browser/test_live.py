"""`kp.start` in other people's programs: a notebook in JupyterLab, and a Panel app."""

import platform
import re
import sys

import nbformat
import pytest
from playwright.sync_api import expect

from tests.browser.harness import Tab, serving, wait_until

APP = """\
import threading

import panel as pn

import kposterior as kp

run = kp.start("dolphins", sweeps=10**8, seed=1)
app = pn.Column("# My own analysis", run).servable()
app[1][0].param.watch(lambda _: print("Drawn on", threading.current_thread().name, flush=True), "object")
"""
CELLS = (
    'import kposterior as kp\nrun = kp.start("dolphins", sweeps=10**8, seed=1)\nrun',
    "kp.start(kp.generators.ring_of_cliques(3, 6), sweeps=40)",
)
HEIGHTS = """() => (window.Bokeh?.documents ?? [])
    .flatMap((document) => [...document.all_models])
    .filter((model) => model.type === "ColumnDataSource")
    .flatMap((model) => Array.from(model.data.top ?? []))"""


def watch_pause_and_stop(tab):
    page, seen = tab.page, set()

    def has_moved():
        seen.add(tuple(page.evaluate(HEIGHTS)))
        return len([heights for heights in seen if any(heights)]) >= 3

    wait_until(has_moved)
    page.get_by_role("button", name="Pause", exact=True).click()
    page.get_by_role("button", name="Resume", exact=True).click()
    page.get_by_role("button", name="Pause", exact=True).wait_for()
    page.get_by_role("button", name="Stop", exact=True).click()
    expect(page.get_by_text("Stopped early.")).to_be_visible()
    expect(page.get_by_text("communities (")).to_be_visible()


@pytest.fixture
def page(browser):
    """Cut off from the internet. In a notebook Panel asks its CDN for some stylesheets, and does without them."""
    page = browser.new_page(viewport={"width": 1280, "height": 900})
    page.route(re.compile(r"^https?://(?!localhost:)"), lambda route: route.abort())
    yield page
    page.close()


def test_the_histogram_moves_in_a_panel_app(page, tmp_path):
    (tmp_path / "app.py").write_text(APP)
    with serving("-m", "panel", "serve", str(tmp_path / "app.py"), "--address", "localhost") as server:
        tab = Tab(page, server)
        page.goto(f"http://localhost:{server.port}/app")
        watch_pause_and_stop(tab)
        assert tab.errors + tab.outside_requests == [] and "Traceback" not in server.log, server.log
        assert set(re.findall(r"Drawn on (\S+)", server.log)) == {"MainThread"}


@pytest.mark.skipif((sys.platform, platform.machine()) == ("darwin", "x86_64"), reason="No JupyterLab on Intel Macs.")
def test_the_histogram_moves_in_a_notebook(page, tmp_path):
    kernel = {"kernelspec": {"name": "python3", "display_name": "Python 3"}}
    nbformat.write(
        nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, CELLS)), metadata=kernel),
        tmp_path / "a.ipynb",
    )
    offline = "--LabApp.news_url=None", "--LabApp.extension_manager=readonly"
    updates = "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate"
    options = "--no-browser", "--allow-root", "--IdentityProvider.token=test", f"--ServerApp.root_dir={tmp_path}"
    homes = {name: str(tmp_path / name) for name in ("JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "IPYTHONDIR")}
    with serving("-m", "jupyterlab", *options, *offline, updates, **homes) as server:
        tab = Tab(page, server)
        page.goto(f"http://localhost:{server.port}/lab/tree/a.ipynb?token=test")
        page.get_by_text("| Idle").wait_for()
        page.locator(".jp-Cell .cm-content").first.click()
        page.keyboard.press("Control+Enter")
        watch_pause_and_stop(tab)
        # A run that has ended before the browser draws it must not be left at "Starting…".
        page.locator(".jp-Cell .cm-content").last.click()
        page.keyboard.press("Control+Enter")
        expect(page.get_by_text("Checks passed")).to_be_visible()
