"""Browsers that block storage, websockets that fail, and servers that restart."""

from playwright.sync_api import expect

from tests.browser.harness import Tab, serving

BLOCK_STORAGE = """
for (const name of ["localStorage", "sessionStorage"])
  Object.defineProperty(window, name, {get() { throw new DOMException("Access is denied", "SecurityError") }})
"""
# The server has no websocket at this path, so the handshake fails as it does behind a proxy that passes none.
FAIL_WEBSOCKET = """
if (!window.name)
  WebSocket = class extends WebSocket { constructor(url, ...rest) { super(url.replace("/ws", "/none"), ...rest) } }
"""


def test_without_storage_the_page_works_and_a_reload_finds_its_upload(open_tab):
    tab = open_tab()
    tab.page.add_init_script(BLOCK_STORAGE)
    tab.open("sample=karate&speed=slow").upload("mine.txt", b"a b\nb c\nc a\nc d")
    expect(tab.page.locator("[data-text=title]")).to_have_text("mine.txt")
    tab.page.get_by_label("Toggle theme").click()
    expect(tab.page.locator("html")).to_have_attribute("data-theme", "dark")
    tab.page.reload()
    assert tab.wait_for_histogram().text("title") == "mine.txt"


def test_a_first_websocket_that_fails_is_explained_and_tried_again(context, server):
    with context.new_page() as page:
        tab = Tab(page, server)
        page.add_init_script(FAIL_WEBSOCKET)
        page.goto(f"{server.url}?sample=karate&speed=slow")
        notice = page.get_by_role("alert").filter(has_text="websocket")
        expect(notice).to_be_visible()
        page.evaluate("window.name = 'mended'")
        assert tab.wait_for_histogram().text("title") == "Karate club"
        expect(notice).to_be_hidden()


def test_after_a_restart_the_page_says_that_its_run_is_gone(context):
    with context.new_page() as page:
        with serving() as first:
            Tab(page, first).open("sample=karate&speed=slow")
            expect(page.locator("#message")).to_be_hidden()
        with serving(port=first.port):
            expect(page.locator("#message")).to_contain_text("The server was restarted")
