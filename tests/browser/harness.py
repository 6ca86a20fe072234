"""A real server and a real Chromium, for the browser tests and the page's benchmarks."""

import os
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import psutil
from playwright.sync_api import sync_playwright

from kposterior_dashboard.server.serve import free_port

CHECKOUT = Path(__file__).parents[2]
PATIENCE = 180  # seconds; long enough for a busy machine to compile the kernels
PANEL_SERVE = ("-m", "panel", "serve", "dashboard")
_BROWSERS = ("chromium", "chromium-browser", "google-chrome", "google-chrome-stable", "chrome")


@dataclass
class Server:
    process: subprocess.Popen
    port: int
    log_file: Path

    @property
    def url(self):
        return f"http://localhost:{self.port}/dashboard"

    @property
    def log(self):
        return self.log_file.read_text(errors="replace")

    def cpu_seconds(self):
        return sum(psutil.Process(self.process.pid).cpu_times()[:2])

    def wait_until_idle(self, seconds=1.0):
        """Until it has used less than a tenth of a core for so long."""

        def idle():
            before = self.cpu_seconds()
            time.sleep(seconds)
            return self.cpu_seconds() - before < seconds / 10

        wait_until(idle)


@contextmanager
def serving(*arguments, port=None, **environment):
    """Python with these arguments, or the README's `panel serve dashboard`; by default on a free port."""
    port = port or free_port()
    command = [sys.executable, *(arguments or PANEL_SERVE), "--port", str(port)]
    with tempfile.TemporaryDirectory() as folder, (Path(folder) / "server.log").open("wb") as log:
        process = subprocess.Popen(command, cwd=CHECKOUT, env=os.environ | environment, stdout=log, stderr=log)
        server = Server(process, port, Path(log.name))
        try:
            wait_until(lambda: process.poll() is not None or listening(port))
            assert process.poll() is None, server.log
            yield server
        finally:
            process.kill()
            process.wait()


def listening(port):
    try:
        socket.create_connection(("localhost", port), timeout=1).close()
    except OSError:
        return False
    return True


def wait_until(condition, seconds=PATIENCE):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "The condition never held."
        time.sleep(0.05)
    return result


def find_chromium():
    names = [os.environ["KPOSTERIOR_CHROMIUM"]] if os.environ.get("KPOSTERIOR_CHROMIUM") else _BROWSERS
    return next(filter(None, map(shutil.which, names)), None)


@contextmanager
def browsing():
    assert find_chromium(), "Put Chromium on PATH, or name it in KPOSTERIOR_CHROMIUM."
    with sync_playwright() as playwright:
        # Without a graphics card, Chromium emulates one at several times the cost of drawing directly.
        browser = playwright.chromium.launch(
            executable_path=find_chromium(), args=["--disable-gpu", "--disable-software-rasterizer"]
        )
        try:
            yield browser
        finally:
            browser.close()


class Tab:
    """A Playwright page on the dashboard, with its script errors and its requests to other hosts."""

    def __init__(self, page, server):
        self.page, self.server = page, server
        self.errors, self.outside_requests = [], []
        page.set_default_timeout(PATIENCE * 1000)
        page.on("pageerror", lambda error: self.errors.append(str(error)))
        page.on("request", self._requested)

    def _requested(self, request):
        if not request.url.startswith((f"http://localhost:{self.server.port}/", "data:", "blob:")):
            self.outside_requests.append(request.url)

    def open(self, query=""):
        self.page.goto(f"{self.server.url}?{query}")
        return self.wait_for_histogram()

    def wait_for(self, selector):
        self.page.wait_for_selector(selector, state="attached")
        return self

    def wait_for_histogram(self):
        return self.wait_for("html[data-status]:not([data-status=starting], [data-busy])")

    def wait_until_finished(self):
        return self.wait_for("html[data-activity=finished]:not([data-busy])")

    def send(self, command, value=None):
        """Click one of the page's own buttons, such as ("tab", "nodes") or ("showing", "best")."""
        chosen = "" if value is None else f"[data-value='{value}']"
        self.page.locator(f"[data-send={command}]{chosen}:visible").last.click()

    def text(self, name):
        return self.page.locator(f"[data-text={name}]").first.text_content()

    def upload(self, name, data):
        self.send("mode", "upload")
        self.page.locator("input[type=file]").first.set_input_files({"name": name, "mimeType": "", "buffer": data})

    def export(self, name):
        """The bytes of an entry of the Export menu."""
        self.page.get_by_role("button", name="Export", exact=True).click()
        self.page.evaluate("document.querySelectorAll('#export details').forEach((part) => { part.open = true })")
        with self.page.expect_download() as download:
            self.send("export", name)
        return Path(download.value.path()).read_bytes()

    def column(self, source, name):
        """A column of the Bokeh data source with this name, as the browser has it."""
        find = "[...Bokeh.documents[0].all_models].find((model) => model.name === source && model.data)"
        return self.page.evaluate(f"([source, name]) => Array.from({find}?.data[name] ?? [])", [source, name])
