"""Run by `panel serve dashboard`, before it opens its port."""

import importlib

from tornado.httputil import HTTPServerRequest

from kposterior_dashboard.server.bokeh_private import listen_locally_by_default
from kposterior_dashboard.server.panel_serve import read_command_line
from kposterior_dashboard.server.serve import prepare_process

ACCESS = read_command_line()
listen_locally_by_default()


def on_server_loaded(server_context: object) -> None:
    importlib.import_module("kposterior_dashboard.page.app")
    prepare_process()


def process_request(request: HTTPServerRequest) -> dict[str, object]:
    """Refuse a request from a host or an origin that is not allowed.

    Not called for a websocket, whose origin Bokeh checks by itself.
    """
    ACCESS.check(request)
    return {}
