"""The link between the server and the plain HTML of assets/page.html. Its other half is assets/link.js."""

from collections.abc import Callable, Mapping
from typing import Any

from kposterior_dashboard.server.panel_private import Messenger


class Link(Messenger):
    """Carries commands from the browser to the server, and the page's contents back."""

    def __init__(self, on_command: Callable[[str, str, Any], None]) -> None:
        """Make a link that calls `on_command` with the slot that a command comes from, its name and its value."""
        super().__init__(margin=0)
        self._on_command = on_command
        self.on_msg(lambda event: self._hear(event.data))
        self._heard = 0
        self._sent: dict[str, dict[str, Any]] = {"show": {}, "html": {}}

    def show(self, values: Mapping[str, Any], html: Mapping[str, str]) -> None:
        """Send what the browser does not have yet. Values are only ever text; whoever makes HTML escapes it."""
        message = {}
        for kind, present in (("show", {**values, "heard": self._heard}), ("html", html)):
            sent = self._sent[kind]
            if changed := {name: value for name, value in present.items() if sent.get(name) != value}:
                sent |= changed
                message[kind] = changed
        if message:
            self.post(message)

    def show_again(self, name: str) -> None:
        """Send a value once more, though it has not changed here: the browser has changed its own."""
        self._sent["show"].pop(name, None)

    def send(self, command: str, value: Any = None) -> None:
        self.post({command: value})

    def _hear(self, data: Any) -> None:
        self._heard = data.get("count", self._heard)
        self._on_command(data.get("slot", ""), data["command"], data.get("value"))
