"""Uploads, coming back, and what the server lets others see."""

import asyncio

import psutil
from playwright.sync_api import expect

from tests.browser.guest import Guest
from tests.loops import run

TABLE = b"buyer,seller,broker\nann,bob,cy\nann,cy,dee\nbob,cy,ann\ncy,dee,ann\nbob,dee,cy\n"
DRAG = "(text) => { const drag = new DataTransfer(); drag.items.add(new File([text], 'dropped.txt')); return drag }"
KEEP_SOCKET = "WebSocket = class extends WebSocket { constructor(...all) { super(...all); window.socket = this } }"


def test_an_upload_is_read_as_asked_comes_back_after_a_dropped_connection_and_stays_private(open_tab, server):
    tab = open_tab()
    tab.page.add_init_script(KEEP_SOCKET)
    tab.open("sample=karate&speed=slow")
    page, size = tab.page, tab.page.locator("[data-text=size]")

    tab.upload("trio.csv", TABLE)
    expect(page.get_by_role("cell", name="dee").first).to_be_visible()
    assert tab.text("title") == "Karate club"
    page.get_by_role("button", name="Read these columns").click()
    expect(size).to_contain_text("4 nodes · 5 edges")

    page.get_by_label("Or paste an edge list").fill("a b\nb c\nc a\nc d\nd e\nx y")
    page.get_by_role("button", name="Read pasted text").click()
    expect(size).to_contain_text("7 nodes · 6 edges")
    page.get_by_text("Largest component only").click()
    expect(size).to_contain_text("5 nodes · 5 edges")
    tab.wait_for_histogram().send("play")
    expect(page.locator("[data-text=progress]")).to_contain_text("paused")
    address = page.evaluate("location.search")[1:]

    async def stranger():
        guest = await Guest(server).arrive(address, token="a-guess")
        await guest.histogram()
        guest.leave()
        return guest.shown

    seen = run(stranger())
    assert seen["title"] == "College football" and "uploaded file" in seen["message"]

    progress = tab.text("progress")
    with page.expect_event("load"):
        page.evaluate("socket.close(4000)")
    tab.wait_for_histogram()
    assert (tab.text("title"), tab.text("size"), tab.text("progress")) == ("Pasted text", "5 nodes · 5 edges", progress)


def test_a_file_dropped_on_the_page_opens_and_takes_its_groups_from_a_second(open_tab):
    tab = open_tab("sample=karate&speed=slow")
    dropped = tab.page.evaluate_handle(DRAG, "a b\nb c\nc a\nc d")
    tab.page.dispatch_event("#headline", "drop", {"dataTransfer": dropped})
    expect(tab.page.locator("[data-text=title]")).to_have_text("dropped.txt")
    groups = {"name": "groups.csv", "mimeType": "", "buffer": b"node,group\na,x\nb,x\nc,y\nd,y\n"}
    tab.page.get_by_label("Groups from a file").set_input_files(groups)
    tab.send("showing", "known")
    expect(tab.page.locator("#caption")).to_contain_text("The 2 known groups")
    tab.page.get_by_role("combobox", name="Known groups").select_option(label="As the file has them")
    expect(tab.page.locator("[data-value=known]")).to_be_hidden()


def test_a_closed_tab_stops_its_run_which_goes_on_when_the_tab_is_back(server):
    async def visit(token=""):
        guest = await Guest(server).arrive("sample=football&sampler=paper&seed=0&speed=full", token)
        await guest.histogram()
        guest.leave()
        await asyncio.sleep(0.1)
        return guest

    first = run(visit())
    server.wait_until_idle(0.5)
    again = run(visit(first.token))
    assert again.token == first.token
    assert again.frames[0][1]["activity"] == "running" and again.frames[0][1]["status"] != "starting"


def test_the_readmes_command_listens_on_this_machine_alone(server):
    sockets = psutil.Process(server.process.pid).net_connections()
    addresses = {socket.laddr.ip for socket in sockets if socket.status == psutil.CONN_LISTEN}
    assert addresses and addresses <= {"127.0.0.1", "::1"}


def test_a_button_brings_the_reading_options_into_a_small_window(open_tab):
    tab = open_tab()
    page = tab.page
    page.set_viewport_size({"width": 1280, "height": 720})
    tab.open("sample=karate&speed=slow")
    tab.upload("ties.csv", b"from,to,weight\na,b,2\nb,c,1\nc,a,3\nb,a,1\nb,a,1\nx,y,1\nz,z,1\n")
    last = page.get_by_text("Attributes from a file")
    expect(last).to_be_attached()
    expect(last).not_to_be_in_viewport()
    page.get_by_role("button", name="Columns, groups and more").click()
    expect(last).to_be_in_viewport(ratio=1)
    expect(page.get_by_label("Columns", exact=True)).to_be_focused()
