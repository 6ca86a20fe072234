"""The main path in Firefox, driven over WebDriver BiDi."""

import asyncio
import json
import os
import shutil
import subprocess
from itertools import count

import pytest
from tornado.websocket import websocket_connect

from kposterior_dashboard.server.serve import free_port
from tests.browser.harness import PATIENCE, listening, wait_until
from tests.loops import run

CLIQUES = "".join(f"{c}{i} {c}{j}\n" for c in "abc" for i in range(8) for j in range(i)) + "a0 b0\nb1 c0\n"
DISCS = "[...Bokeh.documents[0].all_models].find((model) => model.name === 'meta_groups' && model.data)?.data.name"
NAME = "[data-send='rename 0']"
ENTER = "\ue007"


class Firefox:
    """One tab, with real clicks and keys."""

    async def connect(self, port):
        self.errors, self._ids = [], count(1)
        self._socket = await websocket_connect(f"ws://127.0.0.1:{port}/session")
        await self.call("session.new", capabilities={})
        await self.call("session.subscribe", events=["log.entryAdded"])
        self.tab = {"context": (await self.call("browsingContext.create", type="tab"))["context"]}
        await self.call("browsingContext.setViewport", viewport={"width": 1280, "height": 720}, **self.tab)
        return self

    async def call(self, method, **params):
        asked = next(self._ids)
        self._socket.write_message(json.dumps({"id": asked, "method": method, "params": params}))
        while (message := json.loads(await self._socket.read_message())).get("id") != asked:
            if message["params"].get("type") == "javascript":
                self.errors.append(message["params"]["text"])
        assert message["type"] == "success", message
        return message["result"]

    async def until(self, script):
        """The script's value, once it is true."""
        async with asyncio.timeout(PATIENCE):
            while True:
                answer = await self.call("script.evaluate", expression=script, target=self.tab, awaitPromise=False)
                result = answer.get("result", {})
                if result.get("value"):
                    return result
                await asyncio.sleep(0.1)

    async def shows(self, title, state=""):
        await self.until(
            f'document.title.startsWith("{title}") && !!document.querySelector("html{state}:not([data-busy])")'
        )

    async def element(self, selector):
        found = await self.until(f'document.querySelector("{selector}")')
        await self.until(f'!document.querySelector("{selector}").scrollIntoView({{block: "center"}})')
        return {"sharedId": found["sharedId"]}

    async def click(self, selector):
        origin = {"type": "element", "element": await self.element(selector)}
        moves = [{"type": "pointerMove", "x": 0, "y": 0, "origin": origin}]
        await self._act("pointer", moves + [{"type": way, "button": 0} for way in ("pointerDown", "pointerUp")])

    async def press(self, keys):
        await self._act("key", [{"type": way, "value": key} for key in keys for way in ("keyDown", "keyUp")])

    async def _act(self, kind, actions):
        await self.call("input.performActions", actions=[{"type": kind, "id": kind, "actions": actions}], **self.tab)


@pytest.fixture
def port(tmp_path):
    path = shutil.which("firefox-esr") or shutil.which("firefox")
    if path is None:
        pytest.skip("This test needs Firefox on PATH.")
    port, profile = free_port(), tmp_path / "profile"
    profile.mkdir()
    (profile / "user.js").write_text(
        f'user_pref("browser.download.folderList", 2); user_pref("browser.download.dir", {json.dumps(str(tmp_path))});'
    )
    command = [path, "--headless", "--no-remote", "--profile", profile, "--remote-debugging-port", str(port)]
    with subprocess.Popen(command, env=os.environ | {"HOME": str(profile)}, stderr=subprocess.DEVNULL) as process:
        try:
            wait_until(lambda: listening(port))
            yield port
        finally:
            process.kill()


def test_a_file_is_uploaded_answered_named_left_found_again_and_exported(server, port, tmp_path):
    (file := tmp_path / "cliques.txt").write_text(CLIQUES)

    async def visit():
        firefox = await Firefox().connect(port)
        await firefox.call("browsingContext.navigate", url=f"{server.url}?sample=karate&speed=full", **firefox.tab)
        await firefox.shows("Karate club", "[data-status]")
        await firefox.click("[data-send=mode][data-value=upload]")
        chooser = await firefox.element("[data-upload=network]")
        await firefox.call("input.setFiles", element=chooser, files=[str(file)], **firefox.tab)
        await firefox.shows("cliques.txt", "[data-activity=finished]")
        assert "3 communities" in (await firefox.until("headline.textContent"))["value"]
        await firefox.click("#tabs [data-value=groups]")
        await firefox.click(NAME)
        await firefox.until("!document.activeElement.select()")
        await firefox.press("Mine" + ENTER)
        await firefox.until(f"{DISCS}.length === 3 && {DISCS}.includes('Mine')")
        await firefox.click("#tabs [data-value=lessons]")
        await firefox.click(".lessons [data-value='effective/0']:not([hidden] *)")
        await firefox.shows("Les Mis")
        await firefox.until("!history.back()")
        await firefox.shows("cliques.txt")
        await firefox.call("browsingContext.reload", wait="complete", **firefox.tab)
        await firefox.shows("cliques.txt", "[data-activity=finished]")
        await firefox.until(f"{DISCS}.includes('Mine')")
        await firefox.click("[popovertarget=export]")
        await firefox.click("[data-send=export][data-value=nodes]")
        exported = tmp_path / "nodes.csv"
        await asyncio.to_thread(wait_until, lambda: exported.exists() and exported.read_text().count("Mine") == 8)
        assert firefox.errors == []

    run(visit())
