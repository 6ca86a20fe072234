"""Serving the page."""

import ipaddress
import logging
import socket
from collections.abc import Callable
from typing import Any

from kposterior.errors import InputError


def serve(create_page: Callable[[], None], port: int, address: str | None, show: bool) -> None:
    """Serve until Ctrl-C. Without an address, only this machine may come."""
    import panel as pn

    address = address or "localhost"
    try:
        port = port or free_port()
        server: Any = pn.serve(
            lambda: create_page(),
            port=port,
            address=address,
            websocket_origin=_origins(address, port),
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
    """Call once, after the page's modules are imported and before it is first asked for."""
    from kposterior_dashboard.server.tuning import tune_process
    from kposterior_dashboard.server.warm_up import warm_up

    tune_process()
    logging.getLogger("asyncio").addFilter(_is_worth_logging)
    warm_up()


def _is_worth_logging(record: logging.LogRecord) -> bool:
    """A tab that closes in the middle of a frame is no error."""
    from tornado.websocket import WebSocketClosedError

    return not (record.exc_info and isinstance(record.exc_info[1], WebSocketClosedError))


def free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return int(probe.getsockname()[1])


def _is_local(address: str) -> bool:
    try:
        return ipaddress.ip_address(address).is_loopback
    except ValueError:
        return address == "localhost"


def _origins(address: str, port: int) -> list[str]:
    """A classroom reaches the server by names that it cannot know. Locally, other sites' pages are turned away."""
    if not _is_local(address):
        return ["*"]
    return [f"{host}:{port}" for host in {"localhost", "127.0.0.1", address} if ":" not in host]


def _announcement(address: str, port: int) -> str:
    host = socket.gethostname() if address in ("0.0.0.0", "::") else "localhost" if address == "::1" else address
    reach = "only this machine can open it" if _is_local(address) else "anyone who can reach this machine can open it"
    return f"kposterior is at http://{host}:{port}/ ({reach}). Ctrl-C stops it."
