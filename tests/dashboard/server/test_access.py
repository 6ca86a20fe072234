"""Who may connect, asked of real servers on this machine."""

import subprocess
import sys

import pytest
from tornado.httpclient import AsyncHTTPClient, HTTPClientError, HTTPRequest
from tornado.websocket import websocket_connect

from tests.browser.harness import CHECKOUT, PANEL_SERVE, PATIENCE, serving
from tests.loops import run

SERVE = ("-c", "from kposterior_dashboard.cli import main; main()", "serve", "--no-browser")


def page(server, host, path="/"):
    async def fetch():
        address = f"http://localhost:{server.port}{path}"
        return await AsyncHTTPClient().fetch(
            address, headers={"Host": host}, raise_error=False, request_timeout=PATIENCE
        )

    return run(fetch())


def websocket(server, host, origin):
    async def shake_hands():
        headers = {"Host": host, "Origin": origin}
        request = HTTPRequest(f"ws://localhost:{server.port}/ws", headers=headers, request_timeout=PATIENCE)
        try:
            (await websocket_connect(request)).close()
        except HTTPClientError as refusal:
            return refusal.code
        return 101

    return run(shake_hands())


def test_on_localhost_only_local_names_and_the_proxys_are_answered():
    with serving(*SERVE, "--allow-host", "Class.example") as server:
        for host in (f"localhost:{server.port}", "127.0.0.1:9", "[::1]:9", "class.example"):
            assert (page(server, host).code, websocket(server, host, f"http://{host}")) == (200, 101)
        for host in ("other.example", "localhost.other.example", "127.0.0.1.other.example"):
            assert (page(server, host).code, websocket(server, host, f"http://{host}")) == (403, 403)
        assert "wildcard" not in server.log
        assert page(server, "localhost", "/dashboard").code == 200
        assert b"--allow-host" in page(server, "other.example").body
        assert websocket(server, "localhost:9", "https://class.example") == 101
        assert websocket(server, "localhost:9", "http://localhost:10") == 403


def test_open_to_a_room_it_answers_to_any_name_but_only_its_own_page_may_connect():
    with serving(*SERVE, "--address", "0.0.0.0", "--allow-host", "class.example") as server:
        assert page(server, "teacher:9").code == 200
        origins = ("http://teacher:9", "https://class.example", "http://other.example", "null")
        assert [websocket(server, "teacher:9", origin) for origin in origins] == [101, 101, 403, 403]


def test_panel_serve_gives_the_page_only_to_local_names_and_the_proxys():
    with serving(*PANEL_SERVE, "--allow-websocket-origin", "class.example") as server:
        hosts = ("localhost:9", "class.example", "other.example")
        assert [page(server, host, "/dashboard").code for host in hosts] == [200, 200, 403]


@pytest.mark.parametrize("flag", ["--warm", "--dev"])
def test_panel_serve_may_run_the_page_once_before_it_listens(flag):
    with serving(*PANEL_SERVE, flag) as server:
        assert page(server, "localhost", "/dashboard").code == 200
        assert "Traceback" not in server.log


@pytest.mark.parametrize(
    ("flag", "cause"),
    [("--num-procs 2", "one process"), ("--num-procs=0", "one process"), ("--num-threads 4", "one thread")],
)
def test_several_processes_or_threads_are_refused_at_start_up(flag, cause):
    command = [sys.executable, *PANEL_SERVE, "--port", "0", *flag.split()]
    done = subprocess.run(command, cwd=CHECKOUT, capture_output=True, text=True, timeout=PATIENCE)
    assert done.returncode != 0
    assert cause in done.stderr and "Traceback" not in done.stderr
