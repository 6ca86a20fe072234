"""Which requests are answered, so that another site's page cannot use a visitor's browser to reach this server."""

import ipaddress
from collections.abc import Callable, Coroutine, Sequence
from dataclasses import dataclass
from typing import Any

from bokeh.server.auth_provider import AuthProvider
from bokeh.server.util import check_allowlist
from tornado.httputil import HTTPServerRequest
from tornado.web import HTTPError, RequestHandler


def is_local(name: str) -> bool:
    try:
        return ipaddress.ip_address(name.strip("[]")).is_loopback
    except ValueError:
        return name == "localhost" or name.endswith(".localhost")


@dataclass(frozen=True)
class Access:
    address: str  # that the server listens on
    proxies: Sequence[str]  # further names of the page, each with or without a port
    flag: str  # that adds one

    def check(self, request: HTTPServerRequest) -> None:
        """Refuse, with a 403, a request from a host or an origin that is not allowed.

        A classroom reaches the server by names that it cannot know, so only a local server checks the Host.
        """
        host = request.host.lower()
        if is_local(self.address) and not (is_local(request.host_name) or self._is_proxy(host)):
            raise HTTPError(403, reason=f"This server answers only to localhost. Name a proxy with {self.flag}")
        origin = request.headers.get("Origin", host).lower().split("://")[-1]
        if origin != host and not self._is_proxy(origin):
            raise HTTPError(403, reason=f"Only this server's own page may connect. Name a proxy with {self.flag}")

    def _is_proxy(self, host: str) -> bool:
        return bool(check_allowlist(host, [name.lower() for name in self.proxies]))


class Doorkeeper(AuthProvider):
    """Checks each request's host and origin, and asks for no login.

    This is the one hook that Bokeh calls before both a page and a websocket's handshake.
    """

    login_url = "/"

    def __init__(self, access: Access) -> None:
        self._access = access
        super().__init__()

    @property
    def get_user_async(self) -> Callable[[RequestHandler], Coroutine[Any, Any, str]]:
        return self._admit

    async def _admit(self, handler: RequestHandler) -> str:
        self._access.check(handler.request)
        return "visitor"
