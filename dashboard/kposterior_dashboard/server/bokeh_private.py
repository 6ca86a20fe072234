"""Every private name of Bokeh that the page needs. A test checks each name."""

import math
from collections.abc import Coroutine
from typing import Any

# Bokeh asks the stylesheets about every colour and font on every paint, though this page sets none of them there.
SKIP_CSS_LOOKUPS = 'Bokeh.require("core/visuals/visual").VisualProperties.prototype._get_css_value = () => ""'


def listen_locally_by_default() -> None:
    """Make `panel serve` without `--address` listen on localhost. Its own default is every interface."""
    from bokeh.server.server import _ServerOpts

    _ServerOpts.lookup("address").property._default = "localhost"


def discard_expired_sessions(server_context: Any) -> Coroutine[Any, Any, None]:
    """Discard now the sessions whose expiration was requested, and no others."""
    cleanup: Coroutine[Any, Any, None] = server_context.application_context._cleanup_sessions(math.inf)
    return cleanup
