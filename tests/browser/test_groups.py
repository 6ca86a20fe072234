"""Who is in each group, how the groups relate, the drawing, the projector, and finding one's way back."""

import io
import re

import networkx as nx
import numpy as np
import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from kposterior.results.saved_run import load_run
from kposterior_dashboard.page.slots import TABS
from kposterior_dashboard.visit.lessons import lessons, step_addresses
from tests.browser.harness import wait_until

NAME = "<i class=injected>Mine"


@pytest.fixture(scope="module")
def shared(open_shared_tab):
    return open_shared_tab("sample=football&speed=full").wait_until_finished()


@pytest.fixture
def tab(shared):
    yield shared
    shared.page.set_viewport_size({"width": 1440, "height": 900})


def in_view(tab, selector):
    script = """(element) => {
        const {left, top, right, bottom} = element.getBoundingClientRect()
        const uppermost = document.elementFromPoint((left + right) / 2, (top + bottom) / 2)
        return left >= 0 && top >= 0 && right <= innerWidth && bottom <= innerHeight + 1 && element.contains(uppermost)
    }"""
    return tab.page.locator(selector).first.evaluate(script)


def test_the_table_says_who_is_in_a_group_and_a_new_name_follows_everywhere(tab):
    tab.send("tab", "groups")
    first = tab.page.locator("#drawer tbody tr").first
    expect(first).to_contain_text(re.compile(r"15.*tightly knit.*Akron.*Mid-American \(87%\)"))
    name = tab.page.get_by_label("Name of group 1", exact=True)
    expect(name).to_have_value("Mid-American")
    name.fill(NAME)
    name.press("Enter")
    wait_until(lambda: NAME in tab.column("meta_groups", "name"))
    assert NAME in tab.export("groups").decode() and NAME in tab.export("nodes").decode()
    assert list(load_run(tab.export("run")).group_names) == [NAME]
    tab.page.get_by_label("Cross-table").check()
    expect(first.locator("td").nth(2)).to_have_text("13")
    tab.page.get_by_label("Set against").select_option(label="Modularity")
    expect(tab.page.locator("#drawer th")).to_have_count(12)
    tab.page.get_by_label("Cross-table").uncheck()
    assert tab.page.locator(".injected").count() == 0


def test_one_slider_merges_the_groups_along_their_tree(tab):
    tab.send("tab", "tree")
    count = len(wait_until(lambda: tab.column("tree_leaves", "name")))
    assert tab.column("tree_leaves", "name") == tab.column("meta_groups", "name")
    tab.page.get_by_label("Merge into").fill("3")
    wait_until(lambda: len(tab.column("meta_groups", "size")) == 3 and tab.column("tree_cut", "x0"))
    expect(tab.page).to_have_url(re.compile("showing=consensus&cut=3"))
    tab.page.get_by_label("Merge into").press("End")
    wait_until(lambda: len(tab.column("meta_groups", "size")) == count)


def test_the_drawing_has_names_and_a_legend_and_gephi_gets_the_same_picture(tab):
    tab.send("tab", "network")
    wait_until(lambda: "Akron" in tab.column("network_labels", "text"))
    before = tab.column("network_nodes", "x")
    tab.page.get_by_label("Colour by").select_option(label="known group")
    expect(tab.page.get_by_label("Legend")).to_contain_text("Independents")
    tab.page.get_by_label("Layout").select_option(label="Gathered by group")
    wait_until(lambda: tab.column("network_nodes", "x") != before)
    graph = nx.read_gexf(io.BytesIO(tab.export("gexf")))
    exported = [viz["position"]["x"] for _, viz in graph.nodes(data="viz")]
    assert np.corrcoef(exported, tab.column("network_nodes", "x"))[0, 1] > 0.95


def test_a_picture_fills_a_projector_under_the_verdict_by_mouse_and_by_key(tab):
    page = tab.page
    page.set_viewport_size({"width": 1280, "height": 720})
    tab.send("enlarge", "meta")
    wait_until(lambda: page.locator("#meta").bounding_box()["width"] == 1280)
    assert in_view(tab, "#headline") and in_view(tab, "#meta")
    glyph = "[...Bokeh.documents[0].all_models].find((model) => model.data_source?.name === 'meta_labels').glyph"
    wait_until(lambda: page.evaluate(f"{glyph}.text_font_size.value") == "20px")
    # Both presses come before the server has answered the first. The change of mode shows when it has had them.
    press = "document.body.dispatchEvent(new KeyboardEvent('keydown', {key: 'ArrowLeft', bubbles: true}))"
    page.evaluate(f"{press}; {press}")
    for mode in ("upload", "sample"):
        page.locator(f"[data-send=mode][data-value={mode}]").dispatch_event("click")
        tab.wait_for(f"html[data-enlarged=matrix] [data-value={mode}][aria-pressed=true]")
    page.keyboard.press("Escape")
    tab.wait_for("html:not([data-enlarged])")
    page.keyboard.press("f")
    tab.wait_for("html[data-enlarged=meta]")
    page.keyboard.press("f")
    tab.send("tab", "groups")
    page.get_by_label("Highlight group 2").click()
    expect(page.get_by_label("Highlighted group")).to_be_visible()
    assert in_view(tab, "[data-send=play]")
    page.get_by_label("Clear the highlight").click()


@pytest.mark.parametrize("theme", ["dark", "light"])
def test_axe_finds_nothing_serious(tab, theme):
    if tab.page.locator("html").get_attribute("data-theme") != theme:
        tab.page.get_by_label("Toggle theme").click()
    for name, ready in (("groups", ".groups"), ("network", ".key"), ("lessons", ".lessons:not([hidden])")):
        tab.send("tab", name)
        tab.wait_for(f"#drawer {ready}")
        found = Axe().run(tab.page).response["violations"]
        serious = [each for each in found if each["impact"] in ("serious", "critical") or "landmark" in each["id"]]
        assert [(each["id"], each["nodes"][0]["html"], each["nodes"][0]["failureSummary"]) for each in serious] == []


@pytest.mark.parametrize("name", ["groups", "nodes"])
def test_on_a_phone_no_column_lies_off_the_screen(tab, name):
    tab.page.set_viewport_size({"width": 390, "height": 844})
    tab.send("tab", name)
    table = tab.page.locator("#drawer .groups" if name == "groups" else "#drawer .nodes:not(.groups)")
    assert table.evaluate("(table) => table.scrollWidth <= table.clientWidth")
    assert tab.page.evaluate("document.documentElement.scrollWidth") <= 390


def test_on_a_projector_each_step_of_a_lesson_shows_its_text_and_its_picture(tab):
    tab.page.set_viewport_size({"width": 1280, "height": 720})
    for key, lesson in lessons().items():
        tab.send("tab", "lessons")
        tab.page.get_by_role("button", name=lesson.question).click()
        for number, step in enumerate(lesson.steps):
            button = tab.page.locator(f".lesson [data-value='{key}/{number}']")
            expect(button).to_be_visible()
            button.evaluate("(button) => button.scrollIntoView()")  # As if the teacher had scrolled past the text.
            button.click()
            expect(button).to_have_attribute("aria-pressed", "true")
            tab.wait_for(f"html[data-spotlight={step.picture}]").wait_for_histogram()
            picture = "#drawer" if step.picture in TABS else f"#{step.picture}"
            wait_until(lambda picture=picture: in_view(tab, ".lesson:not([hidden])") and in_view(tab, picture), 10)
    tab.page.go_back()
    before_last = list(step_addresses())[-2]
    expect(tab.page.locator(f".lesson [data-value='{before_last}']")).to_have_attribute("aria-pressed", "true")


def test_an_upload_stays_in_the_picker_and_back_returns_to_it(tab):
    page, title = tab.page, tab.page.locator("[data-text=title]")
    tab.upload("mine.txt", b"a b\nb c\nc a\nc d")
    expect(title).to_have_text("mine.txt")
    tab.send("mode", "sample")
    picker = page.get_by_role("combobox", name="Sample", exact=True)
    picker.select_option(label="Karate club")
    expect(title).to_have_text("Karate club")
    picker.press("p")
    expect(page.locator("[data-text=progress]")).to_contain_text("paused")
    expect(picker).to_have_value("karate")
    page.go_back()
    expect(title).to_have_text("mine.txt")
    page.go_forward()
    expect(title).to_have_text("Karate club")
    picker.select_option(label="mine.txt (yours)")
    expect(title).to_have_text("mine.txt")


def test_the_table_stands_still_while_a_name_is_typed_into_a_running_consensus(open_tab):
    tab = open_tab("sample=netscience&showing=consensus&speed=full")
    tab.send("tab", "groups")
    tab.wait_for("html[data-activity='running'] #drawer input[data-holds]")
    row = tab.page.locator("#drawer tbody tr").nth(5)
    row.locator("input").click()
    table = tab.page.locator("#drawer tbody").inner_html()
    size, hub = int(row.locator("td").nth(2).inner_text()), row.locator("bdi").first.inner_text()
    tab.page.keyboard.press("Control+a")
    tab.page.keyboard.type("A name that takes a while", delay=200)
    assert tab.page.locator("#drawer tbody").inner_html() == table
    tab.page.keyboard.press("Enter")
    expect(tab.page.locator("[data-held]")).to_have_count(0)
    run = load_run(tab.export("run"))
    members = [run.network.labels[node] for node in run.group_names["A name that takes a while"]]
    assert len(members) == size and hub in members


def test_tab_goes_from_name_to_name_and_keeps_each(open_tab):
    tab = open_tab("generator=ring&cliques=4&size=7&speed=full").wait_until_finished()
    tab.send("tab", "groups")
    tab.page.get_by_label("Name of group 1", exact=True).click()
    for name in ("North", "East", "South"):
        tab.page.keyboard.press("Control+a")
        tab.page.keyboard.type(name)
        tab.page.keyboard.press("Tab")
        tab.page.keyboard.press("Tab")
    wait_until(lambda: {"North", "East", "South"} <= set(tab.column("meta_groups", "name")))
    tab.page.get_by_label("Cross-table").focus()
    expect(tab.page.locator("#drawer input[value='South']")).to_have_value("South")


def test_a_name_that_is_still_being_typed_outlasts_a_reload_and_the_saved_run_has_the_networks_name(open_tab):
    tab = open_tab("generator=ring&cliques=4&size=7&speed=full").wait_until_finished()
    tab.send("tab", "groups")
    tab.page.get_by_label("Name of group 1", exact=True).fill("Unfinished")
    tab.page.reload()
    wait_until(lambda: tab.page.locator("html[data-linked] #drawer input[value='Unfinished']").count())
    with tab.page.expect_download() as download:
        tab.export("run")
    assert re.fullmatch(r"Ring-of-[\w-]+\.kprun", download.value.suggested_filename)
