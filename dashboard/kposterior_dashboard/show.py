"""`kposterior.show`: the page, from Python.

It is served by a child process, which runs this file, because a server tunes its whole process and must answer while
the caller's is busy. The child ends when its standard input closes, so it never outlives the caller.
"""

import os
import pickle
import re
import socket
import subprocess
import sys
import tempfile
import threading
import time
import webbrowser
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from html import escape
from numbers import Integral
from typing import Any, Self
from urllib.parse import urlsplit

from kposterior.errors import InputError, require_flag
from kposterior.forks import in_forked_children
from kposterior.io.reading import as_network
from kposterior.network import Network, require_analysable
from kposterior.result import Result, kept_run
from kposterior.results.saved_run import dump_run

_ADDRESS = "127.0.0.1"
_HOST = re.compile(r"(https?://)?(\w[\w.-]*(:\d+)?)(/.*)?")
_ELSEWHERE = (
    "If this notebook runs on another machine, that link will not open: pass allow_host for a proxy, or use kp.start "
    "to see the run here."
)
_serving: set["ShownPage"] = set()  # a page goes on though the caller keeps no name for it


class ShownPage:
    """A page that is served at `url` until `stop()`, the end of a `with` block, or the end of this process."""

    def __init__(self, network: Network, saved_run: bytes | None, port: int, hosts: Sequence[str] = ()) -> None:
        self.url, self._advice = _way_in(port, hosts)
        command = [sys.executable, "-P", "-m", __name__, str(port), *hosts]
        with tempfile.TemporaryFile() as errors:
            # In a session of its own, so that interrupting a cell does not end it.
            self._server = subprocess.Popen(
                command, stdin=subprocess.PIPE, stdout=subprocess.DEVNULL, stderr=errors, start_new_session=True
            )
            _serving.add(self)
            try:
                self._hand_over((replace(network, keys=None), saved_run))
                while not _is_listening(port):
                    if self._server.poll() is not None:
                        errors.seek(0)
                        last_line = errors.read().decode(errors="replace").strip().rpartition("\n")[2]
                        raise RuntimeError(f"The page's server did not start. {last_line}")
                    time.sleep(0.05)
            except BaseException:
                self.stop()
                raise

    def _hand_over(self, subject: object) -> None:
        assert self._server.stdin is not None
        with suppress(OSError):  # it has ended, and its own last words say why
            pickle.dump(subject, self._server.stdin)
            self._server.stdin.flush()

    def _let_go(self) -> None:
        _serving.discard(self)
        assert self._server.stdin is not None
        with suppress(OSError):
            self._server.stdin.close()

    def stop(self) -> None:
        self._let_go()
        self._server.kill()
        self._server.wait()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()

    def __repr__(self) -> str:
        if self._server.poll() is not None:
            return f"kposterior was at {self.url}"
        return f"kposterior is at {self.url} {self._advice}".strip()

    def _repr_html_(self) -> str:
        url = escape(self.url)
        words = escape(repr(self)).replace(url, f'<a href="{url}" target="_blank">{url}</a>', 1)
        return words if self._advice else f"{words} {escape(_ELSEWHERE)}"


def _hub_hosts() -> list[str]:
    """The name of the JupyterHub that this runs in, if the hub tells it."""
    urls = (os.environ.get(name, "") for name in ("JUPYTERHUB_PUBLIC_URL", "JUPYTERHUB_HOST"))
    return [urlsplit(url).netloc for url in urls if urlsplit(url).netloc][:1]


def _way_in(port: int, hosts: Sequence[str]) -> tuple[str, str]:
    """The page's address, and what to do if the caller's browser is likely not to reach it."""
    url = f"http://{_ADDRESS}:{port}/"
    if prefix := os.environ.get("JUPYTERHUB_SERVICE_PREFIX"):
        name = 'Call kp.show again with allow_host="…", the name of the hub in your address bar. ' * (not hosts)
        needs = "It needs jupyter-server-proxy on the hub; without that, kp.start shows the run in the notebook."
        return f"{prefix.rstrip('/')}/proxy/{port}/", f"on this hub. {name}{needs}"
    if hosts:
        return url, f"and through your proxy at {' or '.join(hosts)}."
    if "SSH_CONNECTION" in os.environ:
        return url, f"on the remote machine. To open it from yours, first run: ssh -L {port}:{_ADDRESS}:{port} HOST"
    return url, ""


def _host_names(given: object) -> list[str]:
    """The hosts in `allow_host`, which holds names or whole addresses as they are copied from a browser."""
    names: list[Any] = [] if given is None else list(given) if isinstance(given, list | tuple) else [given]
    for name in names:
        if not isinstance(name, str) or not _HOST.fullmatch(name):
            raise InputError(f"allow_host must name a proxy, as in 'hub.example.org', not {name!r}.")
    return [_HOST.sub(r"\2", name) for name in names]


def show(
    network_or_result: Any, *, port: int = 0, browser: bool = True, allow_host: str | Sequence[str] | None = None
) -> ShownPage:
    """Open the page on a network, or on a result with its chains where they stopped. Returns once it is served.

    Args:
        network_or_result: A `Result`, or anything that `estimate` takes.
        port: On this machine, which alone can open the page. By default a free one.
        browser: Whether to open the page in a browser. On a JupyterHub, follow the link that is shown instead.
        allow_host: The name of a proxy through which the page is opened, such as a JupyterHub's, or a list of them.

    Returns:
        The page, with a `url` and a `stop()`. It works in a `with` block, and ends with your program at the latest.

    Example:
        >>> import kposterior as kp
        >>> with kp.show("karate", browser=False) as page:
        ...     print(page)
        kposterior is at ...
    """
    hosts = _host_names(allow_host) + _hub_hosts()
    require_flag("browser", browser)
    if isinstance(port, bool) or not isinstance(port, Integral) or not 0 <= port <= 65535:
        raise InputError(f"The port must be from 0 to 65535, not {port!r}.")
    if isinstance(network_or_result, Result):
        run = kept_run(network_or_result).as_it_ended()
        network, saved_run = run.network, dump_run(run)
    else:
        network, saved_run = as_network(network_or_result), None
        require_analysable(network)
    try:
        with socket.create_server((_ADDRESS, int(port))) as probe:
            port = probe.getsockname()[1]
    except OSError as error:
        raise InputError(f"Cannot listen on port {port}: {os.strerror(error.errno or 0)}.") from None
    page = ShownPage(network, saved_run, port, hosts)
    if browser and page.url.startswith("http"):
        # A browser in a terminal would hold the caller until it was closed.
        threading.Thread(target=webbrowser.open, args=(page.url,), daemon=True).start()
    return page


def _is_listening(port: int) -> bool:
    with socket.socket() as probe:
        return probe.connect_ex((_ADDRESS, port)) == 0


@in_forked_children
def _leave_pages_to_parent() -> None:
    for page in list(_serving):
        page._let_go()


def _serve_parent() -> None:
    network, saved_run = pickle.load(sys.stdin.buffer)

    def end_with_parent() -> None:
        os.read(sys.stdin.fileno(), 1)
        os._exit(0)

    threading.Thread(target=end_with_parent, daemon=True).start()
    from kposterior_dashboard.page.app import create_page
    from kposterior_dashboard.server.serve import serve
    from kposterior_dashboard.visit.sources import Served

    serve(partial(create_page, Served(network, saved_run)), int(sys.argv[1]), _ADDRESS, False, sys.argv[2:])


if __name__ == "__main__":
    _serve_parent()
