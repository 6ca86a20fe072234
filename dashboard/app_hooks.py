"""Run by `panel serve dashboard`, before it opens its port."""

import importlib

from kposterior_dashboard.server.bokeh_private import listen_locally_by_default
from kposterior_dashboard.server.serve import prepare_process

listen_locally_by_default()


def on_server_loaded(server_context: object) -> None:
    importlib.import_module("kposterior_dashboard.page.app")
    prepare_process()
