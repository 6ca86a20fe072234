"""Serving the page."""

import logging
import socket
import traceback
from collections.abc import Callable, Sequence
from typing import Any

from kposterior.errors import InputError
from kposterior_dashboard.server.access import Access, Doorkeeper, is_local


def serve(
    create_page: Callable[[], None], port: int, address: str | None, show: bool, proxies: Sequence[str] = ()
) -> None:
    """Serve until Ctrl-C. Without an address, only this machine may come."""
    import panel as pn

    address = address or "localhost"
    # Its one warning is that the origin "*" lets in every site, which the doorkeeper makes untrue.
    logging.getLogger("bokeh.server.util").setLevel(logging.ERROR)
    try:
        port = port or free_port()
        server: Any = pn.serve(
            dict.fromkeys(("/", "/dashboard"), lambda: create_page()),  # the second is that of `panel serve`
            port=port,
            address=address,
            websocket_origin="*",  # the doorkeeper checks it
            auth_provider=Doorkeeper(Access(address, proxies, "--allow-host")),
            show=show,
            start=False,
            verbose=False,
        )
    except (OSError, OverflowError, UnicodeError) as error:
        raise InputError(f"Cannot listen on {address}, port {port}: {getattr(error, 'strerror', error)}.") from None
    prepare_process()
    print(_announcement(address, port), flush=True)
    server.start()
    server.io_loop.start()


def prepare_process() -> None:
    """Tune the process and start compiling.

    Call once, after the page's modules are imported and before it is first asked for.
    """
    from kposterior_dashboard.server.compiling import sampler_ready
    from kposterior_dashboard.server.tuning import tune_process

    tune_process()
    for name in ("asyncio", "tornado.application"):
        logging.getLogger(name).addFilter(_is_worth_logging)
    sampler_ready()


def _is_worth_logging(record: logging.LogRecord) -> bool:
    """Whether to log a record: a tab that closes in the middle of a frame, or of a keep-alive ping, is no error.

    Bokeh 3.9 lets go of a session whose ping fails, and on closing the socket asserts that it still has it.
    """
    from tornado.websocket import WebSocketClosedError

    _, error, frames = record.exc_info or (None, None, None)
    last_calls = [frame.f_code.co_name for frame, _ in traceback.walk_tb(frames)][-2:]
    pinged = isinstance(error, AssertionError) and last_calls == ["on_close", "session"]
    return not (pinged or isinstance(error, WebSocketClosedError))


def free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return int(probe.getsockname()[1])


def _announcement(address: str, port: int) -> str:
    host = socket.gethostname() if address in ("0.0.0.0", "::") else "localhost" if address == "::1" else address
    reach = "only this machine can open it" if is_local(address) else "anyone who can reach this machine can open it"
    return f"kposterior is at http://{host}:{port}/ ({reach}). Ctrl-C stops it."
