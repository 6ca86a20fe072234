"""Run once by `panel serve dashboard`, before it opens its port."""

from kposterior_dashboard.server.serve import listen_locally_by_default, prepare_process

listen_locally_by_default()


def on_server_loaded(server_context: object) -> None:
    prepare_process()
