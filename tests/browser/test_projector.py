"""Lessons, enlarged pictures and keys at a projector's size and a phone's, and a tab that is duplicated."""

import pytest
from playwright.sync_api import expect

from kposterior_dashboard.visit.shelf import MOST_RUNS
from tests.browser.harness import wait_until

PLOT = "(name) => [...Bokeh.documents[0].all_models].findLast((model) => model.name === name && model.x_range)"
LABELS_OF_PROPOSAL = f"""() => {{
  const plot = ({PLOT})("proposal_plot"), pen = document.createElement("canvas").getContext("2d")
  const {{ glyph, data_source: {{ data }} }} = plot.renderers.find((each) => each.data_source.name === "proposal_texts")
  pen.font = `${{glyph.text_font_size.value}} ${{glyph.text_font.value}}`
  const beyond = (text, at) => Math.abs(data.x[at]) + pen.measureText(text).width / 2 - plot.x_range.end
  return Array.from(data.text, (text, at) => [text, beyond(text, at)])
}}"""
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
    tab.wait_for(f".lesson [data-value='{lesson}/0'][aria-pressed=true]")  # `step` may be pressed from an earlier test
    tab.page.locator(f".lesson [data-value='{lesson}/{step}']").click()
    tab.wait_for(f".lesson [data-value='{lesson}/{step}'][aria-pressed=true]").wait_for_histogram()


def test_no_label_of_a_proposal_is_cut_off(tab):
    tab.page.locator("[data-send=speed]").fill("0")
    expect(tab.page.locator("#meta h3")).to_have_text("One proposal")
    seen = set()
    while len(seen) < 4:
        if (labels := tab.page.evaluate(LABELS_OF_PROPOSAL)) and str(labels) not in seen:
            seen.add(str(labels))
            assert [text for text, beyond in labels if beyond > 0] == []


def test_a_picture_that_returns_to_its_slot_is_drawn_at_its_size(tab):
    for speed, title in (("0", "One proposal"), ("1", "Network of groups"), ("0", "One proposal")):
        tab.page.locator("[data-send=speed]").fill(speed)
        expect(tab.page.locator("#meta h3")).to_have_text(title)
    tab.send("enlarge", "meta")
    wait_until(lambda: (axis_length(tab, "proposal_plot") or 0) > 1100, 60)


def test_tab_stays_in_sight_in_an_enlarged_picture(tab):
    tab.send("enlarge", "meta")
    tab.wait_for("html[data-enlarged=meta]")
    for _ in range(8):
        tab.page.keyboard.press("Tab")
        assert tab.page.evaluate(FOCUS_IS_IN_SIGHT)


def test_both_histograms_have_one_scale(tab):
    teach(tab, "effective", 1)
    wait_until(lambda: axis_length(tab, "k_eff_plot") == axis_length(tab, "k_plot"), 60)


@pytest.mark.parametrize("key", ["f", "Shift+F"])
def test_f_enlarges_the_lessons_picture(tab, key):
    teach(tab, "effective", 1)
    tab.page.keyboard.press(key)
    tab.wait_for("html[data-enlarged=matrix]")


def test_a_methods_groups_have_no_rings(tab):
    teach(tab, "resolution", 2)
    wait_until(lambda: tab.column("network_rings", "x"))
    tab.page.locator(".lesson [data-value='resolution/1']").click()
    expect(tab.page.locator("#caption")).to_contain_text("Modularity: its partition")
    wait_until(lambda: not tab.column("network_rings", "x") and tab.column("network_nodes", "x"), 60)


def test_on_a_phone_a_lessons_picture_stands_under_its_text(tab):
    teach(tab, "resolution", 1)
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


def test_the_warning_of_a_run_to_be_dropped_is_in_sight_of_every_setting(open_tab):
    tab = open_tab("sample=karate&speed=slow")
    tab.page.set_viewport_size({"width": 1280, "height": 720})
    tab.page.get_by_text("Advanced", exact=True).click()
    seed = tab.page.locator("[data-slot=advanced] [data-send=seed]")
    for number in range(1, MOST_RUNS + 1):
        seed.fill(str(number))
        seed.press("Enter")
        expect(tab.page.locator(".kept li")).to_have_count(number)
    expect(seed).to_be_in_viewport()
    box = tab.page.locator(".dropping p").bounding_box()
    on_top = "(box) => document.elementFromPoint(box.x + box.width / 2, box.y + box.height / 2).textContent"
    assert "will drop 1 run" in tab.page.evaluate(on_top, box)
    tab.page.get_by_text("Kept runs", exact=True).click()
    expect(tab.page.get_by_role("button", name="Forget this run")).to_have_count(0)
    tab.page.get_by_text("Forget runs…").click()
    tab.page.get_by_role("button", name="Forget this run").first.click()
    expect(tab.page.locator(".kept li")).to_have_count(MOST_RUNS - 1)
    expect(tab.page.locator(".dropping")).to_be_hidden()
    tab.page.get_by_role("button", name="Forget them all").click()
    expect(tab.page.locator(".kept li")).to_have_count(0)


def test_text_that_was_typed_but_not_yet_read_outlives_a_reload(open_tab):
    tab = open_tab("sample=karate&speed=slow").wait_for_histogram()
    tab.send("mode", "upload")
    tab.page.locator("#pasted").fill("a b")
    tab.page.reload()
    expect(tab.page.locator("#pasted")).to_have_value("a b")


def test_an_enlarged_picture_says_which_partition_it_shows(open_tab):
    tab = open_tab()
    teach(tab.open(), "resolution", 1)
    tab.page.keyboard.press("f")
    expect(tab.page.locator(".verdict")).to_contain_text("Showing: Modularity: its partition", use_inner_text=True)
    tab.page.keyboard.press("Escape")
    tab.send("enlarge", "k")
    expect(tab.wait_for("html[data-enlarged=k]").page.locator("#pictured")).to_be_hidden()


def test_a_lesson_has_room_for_every_tab_and_every_column_of_its_table(tab):
    teach(tab.open(), "rewired", 3)
    expect(tab.page.locator(".groups th").last).to_have_text("Sure")
    for selector in ("#tabs", ".nodes.groups"):
        assert tab.page.locator(selector).evaluate("(part) => part.scrollWidth - part.clientWidth") == 0
