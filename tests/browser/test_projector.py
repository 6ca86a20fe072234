"""Lessons, enlarged pictures and keys at a projector's size and a phone's, and a tab that is duplicated."""

import pytest
from playwright.sync_api import expect

from tests.browser.harness import wait_until

PLOT = "(name) => [...Bokeh.documents[0].all_models].findLast((model) => model.name === name && model.x_range)"
FOCUS_IS_IN_SIGHT = """() => {
  const focus = document.activeElement
  return focus === document.body || Boolean(focus.closest("#meta, .verdict, .selection"))
}"""


@pytest.fixture(scope="module")
def shared(open_shared_tab):
    return open_shared_tab("sample=football&speed=slow")


@pytest.fixture
def tab(shared):
    shared.page.set_viewport_size({"width": 1280, "height": 720})
    yield shared
    shared.page.keyboard.press("Escape")
    shared.wait_for("html:not([data-enlarged])")


def axis_length(tab, plot):
    return tab.page.evaluate(f"(name) => {{ const x = ({PLOT})(name)?.x_range; return x && x.end - x.start }}", plot)


def teach(tab, lesson, step):
    tab.send("tab", "lessons")
    tab.page.locator(f".lessons [data-value='{lesson}/0']").click()
    tab.page.locator(f".lesson [data-value='{lesson}/{step}']").click()
    tab.wait_for(f".lesson [data-value='{lesson}/{step}'][aria-pressed=true]").wait_for_histogram()


def test_a_picture_that_returns_to_its_slot_is_drawn_at_its_size_and_keeps_the_focus_in_sight(tab):
    for speed, title in (("0", "One proposal"), ("1", "Network of groups"), ("0", "One proposal")):
        tab.page.locator("[data-send=speed]").fill(speed)
        expect(tab.page.locator("#meta h3")).to_have_text(title)
    tab.send("enlarge", "meta")
    wait_until(lambda: (axis_length(tab, "proposal_plot") or 0) > 1100, 60)
    for _ in range(8):
        tab.page.keyboard.press("Tab")
        assert tab.page.evaluate(FOCUS_IS_IN_SIGHT)


def test_both_histograms_have_one_scale_and_a_capital_f_enlarges_the_lessons_picture(tab):
    teach(tab, "effective", 1)
    wait_until(lambda: axis_length(tab, "k_eff_plot") == axis_length(tab, "k_plot"), 60)
    tab.page.keyboard.press("Shift+F")
    tab.wait_for("html[data-enlarged=matrix]")


def test_a_methods_groups_have_no_rings_and_on_a_phone_stand_under_the_text(tab):
    teach(tab, "resolution", 2)
    wait_until(lambda: tab.column("network_rings", "x"))
    tab.page.locator(".lesson [data-value='resolution/1']").click()
    expect(tab.page.locator("#caption")).to_contain_text("Modularity: its partition")
    wait_until(lambda: not tab.column("network_rings", "x") and tab.column("network_nodes", "x"), 60)
    tab.page.set_viewport_size({"width": 390, "height": 800})
    text, picture = (tab.page.locator(each).bounding_box() for each in (".lesson:visible", "#drawer"))
    assert 0 <= picture["y"] - text["y"] - text["height"] < 40


def test_a_duplicated_tab_and_its_original_both_have_the_upload(tab, open_tab):
    tab.upload("mine.txt", b"a b\nb c\nc a\nc d\n")
    expect(tab.page.locator("[data-text=title]")).to_have_text("mine.txt")
    copy, token = open_tab(), tab.page.evaluate("sessionStorage['kposterior-visit']")
    copy.page.add_init_script(f"sessionStorage['kposterior-visit'] ??= '{token}'")
    assert copy.open(tab.page.evaluate("location.search")[1:]).text("title") == "mine.txt"
    tab.page.reload()
    assert tab.wait_for_histogram().text("title") == "mine.txt"
