"""`kposterior.show`: the page, from Python.

It is served by a child process, which runs this file, because a server tunes its whole process and must answer while
the caller's is busy. The child ends when its standard input closes, so it never outlives the caller.
"""

import os
import pickle
import socket
import subprocess
import sys
import tempfile
import threading
import time
import webbrowser
from contextlib import suppress
from dataclasses import replace
from functools import partial
from html import escape
from numbers import Integral
from typing import Any, Self

from kposterior.errors import InputError, require_flag
from kposterior.estimation import Result, kept_run
from kposterior.forks import in_forked_children
from kposterior.io.reading import as_network
from kposterior.network import Network, require_analysable
from kposterior.results.saved_run import dump_run

_ADDRESS = "127.0.0.1"
_serving: set["ShownPage"] = set()  # a page goes on though the caller keeps no name for it


class ShownPage:
    """A page that is served at `url` until `stop()`, the end of a `with` block, or the end of this process."""

    def __init__(self, network: Network, saved_run: bytes | None, port: int) -> None:
        self.url = f"http://{_ADDRESS}:{port}/"
        command = [sys.executable, "-P", "-m", __name__, str(port)]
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
        return f"kposterior {'is' if self._server.poll() is None else 'was'} at {self.url}"

    def _repr_html_(self) -> str:
        return escape(repr(self)).replace(self.url, f'<a href="{self.url}" target="_blank">{self.url}</a>')


def show(network_or_result: Any, *, port: int = 0, browser: bool = True) -> ShownPage:
    """Open the page on a network, or on a result with its chains where they stopped. Returns once it is served.

    Args:
        network_or_result: A `Result`, or anything that `estimate` takes.
        port: On this machine, which alone can open the page. By default a free one.
        browser: Whether to open the page in a browser.
    """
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
    page = ShownPage(network, saved_run, port)
    if browser:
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

    serve(partial(create_page, Served(network, saved_run)), int(sys.argv[1]), _ADDRESS, False)


if __name__ == "__main__":
    _serve_parent()
