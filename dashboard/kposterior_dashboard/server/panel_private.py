"""Every private name of Panel that the page needs. A test checks each name."""

from typing import Any

from panel.custom import JSComponent
from panel.io import document as panel_document


class Messenger(JSComponent):
    """A component that draws nothing, and hands its model and its document to the page's function `connect`."""

    _esm = "export function render({model, view}) { connect(model, view.model.document) }"

    def post(self, message: dict[str, Any]) -> None:
        self._send_msg(message)

    def _process_bokeh_event(self, doc: Any, event: Any) -> None:
        """Handle an event without the busy indicator, which is most of what Panel spends on acknowledging a frame."""
        self._process_event(event)


def send_stranded_messages(document: Any) -> None:
    """Send a message that Panel 1.9 queued just as its writer finished, and would keep until the next one.

    The next one waits for the answer to it. Later versions have another queue, which is locked and strands nothing.
    """
    if getattr(panel_document, "_WRITE_MSGS", {}).get(document) and document not in panel_document._WRITE_BLOCK:
        panel_document.schedule_write_events(document, [], [])
