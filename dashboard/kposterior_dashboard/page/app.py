"""Builds the page for one view: Panel and Bokeh parts set into the plain HTML of assets/page.html."""

import operator
from base64 import b64encode
from functools import cache

import jinja2
import panel as pn
from panel.io.resources import LOCAL_DIST

from kposterior.io import limits
from kposterior.resources import data_folder
from kposterior_dashboard.export.table import EXPORTS
from kposterior_dashboard.page.page import Page
from kposterior_dashboard.page.slots import TABS
from kposterior_dashboard.server.bokeh_private import SKIP_CSS_LOOKUPS
from kposterior_dashboard.visit.lessons import lessons
from kposterior_dashboard.visit.sources import DEFAULT_SOURCE, Source
from kposterior_dashboard.visit.visitors import KEEP_SECONDS


def create_page(home: Source = DEFAULT_SOURCE) -> None:
    """Fill the current session's document. `home` is what an address without a network opens."""
    # Without this, the page fetches the scripts of every extension that any library has imported.
    pn.extension(browser_info=False)
    document = pn.state.curdoc
    if document.session_context.server_context is None:
        return  # `panel serve --warm` and `--dev` run this once before there is a server, only to load the modules.
    # Panel sets this only as it writes the HTML. A session that begins at the websocket would take styles from a CDN.
    document.template_variables["dist_url"] = f"{pn.state.rel_path}/{LOCAL_DIST}" if pn.state.rel_path else LOCAL_DIST
    page = Page(document, home)
    with document.models.freeze():
        for name, root in page.roots.items():
            root.server_doc(document, location=False)
            document.roots[-1].name = name
    document.template_variables["first"] = page.first_html()
    document.title = "kposterior"
    document.template = _template()
    # link.js reloads the page instead, which also works after the server has forgotten the session.
    document.config.update(reconnect_session=False, notify_connection_status=False)
    document.on_session_destroyed(lambda _: page.close_soon())


@cache
def _template() -> jinja2.Template:
    assets = data_folder("assets")
    environment = jinja2.Environment(loader=jinja2.FileSystemLoader(assets), trim_blocks=True, lstrip_blocks=True)
    environment.tests["containing"] = operator.contains
    constants = {
        "logo": "data:image/svg+xml;base64," + b64encode((assets / "logo.svg").read_bytes()).decode(),
        "skip_css_lookups": SKIP_CSS_LOOKUPS,
        "tabs": TABS,
        "lessons": lessons(),
        "exports": EXPORTS,
        "keep_minutes": KEEP_SECONDS // 60,
        "upload_megabytes": round(limits.UPLOAD_BYTES / 1e6),
    }
    return environment.get_template("page.html", globals=constants)
