"""A page without a browser: it speaks Bokeh's protocol as link.js does, and draws nothing.

Thirty Chromium tabs on the server's own cores would measure Chromium. A guest costs the server what a tab does.
"""

import asyncio
import json
import re
import time
from uuid import uuid4

from tornado.httpclient import AsyncHTTPClient, HTTPRequest
from tornado.websocket import websocket_connect

from tests.browser.harness import PATIENCE


def _encoded(value):
    if isinstance(value, dict) and set(value) != {"id"}:
        return {"type": "map", "entries": [[key, _encoded(part)] for key, part in value.items()]}
    return value


def _decoded(value):
    if isinstance(value, dict) and value.get("type") == "map":
        return {key: _decoded(part) for key, part in value.get("entries", [])}
    return value


class Guest:
    def __init__(self, server):
        self.server = server
        self.token = ""
        self.shown = {}  # what the server has told the page to show
        self.frames = []  # (time, what was shown then)
        self._news = asyncio.Event()

    async def arrive(self, address="", token=""):
        session = await self._session_token()
        origin = {"Origin": f"http://localhost:{self.server.port}"}
        request = HTTPRequest(self.server.url.replace("http", "ws") + "/ws", headers=origin, request_timeout=PATIENCE)
        self._socket = await websocket_connect(request, subprotocols=["bokeh", session], max_message_size=2**30)
        await self._socket.read_message()
        self._write("PULL-DOC-REQ", {})
        while not (text := await self._socket.read_message()).startswith('{"doc"'):
            pass
        self._roots = {root["attributes"]["name"]: root for root in json.loads(text)["doc"]["roots"]}
        self._event("document_ready", {})
        self.send("hello", {"token": token, "address": address, "dark": False})
        self._listening = asyncio.create_task(self._listen())
        self._listening.add_done_callback(lambda _: self._news.set())
        return self

    def leave(self):
        self._listening.cancel()
        self._socket.close()

    def send(self, command, value=None, slot=""):
        model = {"id": self._roots["link"]["id"]}
        self._event("data_event", {"model": model, "data": {"slot": slot, "command": command, "value": value}})

    async def until(self, condition=lambda shown: True, **values):
        async with asyncio.timeout(PATIENCE):
            while not (values.items() <= self.shown.items() and condition(self.shown)):
                if self._listening.done():
                    raise ConnectionError("The server closed the connection.") from self._listening.exception()
                self._news.clear()
                await self._news.wait()

    async def histogram(self):
        await self.until(lambda shown: shown.get("status", "starting") != "starting", busy="")

    async def answer_time(self, command, value=None, **expected):
        started = time.monotonic()
        self.send(command, value)
        await self.until(**expected)
        return time.monotonic() - started

    async def _session_token(self):
        response = await AsyncHTTPClient(max_clients=100).fetch(self.server.url, request_timeout=PATIENCE)
        return re.search(r'"token":"([^"]+)"', response.body.decode())[1]

    def _write(self, kind, content):
        for part in ({"msgid": uuid4().hex, "msgtype": kind}, {}, content):
            self._socket.write_message(json.dumps(part))

    def _event(self, name, values):
        data = {"type": "event", "name": name, "values": _encoded(values)}
        self._write("PATCH-DOC", {"events": [{"kind": "MessageSent", "msg_type": "bokeh_event", "msg_data": data}]})

    async def _listen(self):
        while (text := await self._socket.read_message()) is not None:
            if isinstance(text, str) and '"esm_event"' in text:
                for event in json.loads(text)["events"]:
                    values = _decoded(event["msg_data"]["values"]) if event["kind"] == "MessageSent" else {}
                    if values.get("model") == {"id": self._roots["link"]["id"]}:
                        self._receive(values["data"])

    def _receive(self, message):
        self.token = message.get("token", self.token)
        news = message.get("show", {})
        self.shown |= news
        if news.get("frame"):
            self.frames.append((time.monotonic(), dict(self.shown)))
            self.send("drawn", news["frame"])
        self._news.set()
