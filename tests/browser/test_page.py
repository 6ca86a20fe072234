"""The page as a whole, on one tab: its layout, its controls and its lessons."""

from urllib.parse import parse_qsl, urlsplit

import pytest
from playwright.sync_api import expect

from kposterior_dashboard.visit.lessons import lessons
from kposterior_dashboard.visit.recipes import RECIPES
from tests.browser.harness import wait_until


@pytest.fixture(scope="module")
def shared(open_shared_tab):
    return open_shared_tab("sample=karate&speed=slow&seed=3&chains=99")


@pytest.fixture
def tab(shared):
    yield shared
    shared.page.set_viewport_size({"width": 1440, "height": 900})


def address(tab):
    return dict(parse_qsl(urlsplit(tab.page.evaluate("location.href")).query))


def choose(tab, menu, option):
    tab.page.get_by_role("combobox", name=menu, exact=True).select_option(label=option)


def box(tab, selector):
    edges = tab.page.locator(selector).bounding_box()
    return edges["x"], edges["y"], edges["x"] + edges["width"], edges["y"] + edges["height"]


def expect_text(tab, name, text):
    expect(tab.page.locator(f"[data-text={name}]")).to_contain_text(text)


def test_a_link_sets_the_page_up_and_its_bad_value_is_named(tab):
    expect_text(tab, "size", "34 nodes · 78 edges")
    expect_text(tab, "message", "chains must be")
    assert address(tab) == {"sample": "karate", "seed": "3", "speed": "slow"}
    tab.page.keyboard.press("Escape")
    expect(tab.page.locator("#message")).to_be_hidden()


def test_the_run_is_driven_from_the_keyboard_to_its_verdict(tab):
    keys = tab.page.keyboard
    keys.press("p")
    expect_text(tab, "progress", "paused")
    tab.page.get_by_role("button", name="Step").focus()
    keys.press("Tab")
    keys.press("Enter")
    expect_text(tab, "headline", "Ready to run")
    keys.press("s")
    expect_text(tab, "progress", "1 sweep · paused")
    keys.press("Tab")
    keys.press("End")
    wait_until(lambda: address(tab).get("speed") == "full")
    keys.press("p")
    tab.wait_until_finished()
    expect_text(tab, "headline", "Most likely 2 communities")
    expect_text(tab, "play", "Continue")
    tab.wait_for("html[data-showing=consensus]")


@pytest.mark.parametrize(
    ("width", "height", "in_view"),
    [
        (1440, 900, ["#headline", "#k", "#k_eff", "#matrix", "#meta", "#comparison", "#tabs", ".transport"]),
        (1280, 720, ["#headline", "#k", "#k_eff", ".transport"]),
        (390, 844, ["#headline", "#k", "#k_eff"]),
    ],
)
def test_the_first_screen_holds_the_answer_and_nothing_overlaps(tab, width, height, in_view):
    tab.page.set_viewport_size({"width": width, "height": height})
    tab.page.evaluate("scrollTo(0, 0)")
    wait_until(lambda: tab.page.evaluate("document.documentElement.scrollWidth") <= width)
    boxes = [box(tab, selector) for selector in in_view]
    for place, (left, top, right, bottom) in enumerate(boxes):
        assert 0 <= left < right <= width and 0 <= top < bottom <= height + 1, in_view[place]
        assert not any(left < x1 and x0 < right and top < y1 and y0 < bottom for x0, y0, x1, y1 in boxes[:place])


def test_the_theme_changes_the_page_and_back(tab):
    for theme, colour in (("dark", "rgb(18, 18, 18)"), ("light", "rgb(243, 245, 248)")):
        tab.page.get_by_label("Toggle theme").click()
        tab.wait_for(f"html[data-theme={theme}]")
        expect(tab.page.locator("body")).to_have_css("background-color", colour)


def test_slow_motion_tells_a_proposal(tab):
    tab.page.locator(".transport").get_by_role("slider").press("Home")
    expect(tab.page.locator("#meta").get_by_text("chance of acceptance")).to_be_visible()
    expect(tab.page.locator("#caption").get_by_text("Slow motion")).to_be_visible()
    tab.page.locator(".transport").get_by_role("slider").press("ArrowRight")
    wait_until(lambda: address(tab).get("speed") == "slow")


def test_another_sample_and_the_advanced_settings_go_into_the_address(tab):
    choose(tab, "Sample", "Les Misérables")
    expect_text(tab, "size", "77 nodes")
    tab.page.get_by_text("Advanced", exact=True).click()
    choose(tab, "Sampler", "The paper's")
    wait_until(lambda: {"sample": "lesmis", "sampler": "paper"}.items() <= address(tab).items())
    tab.page.get_by_text("Advanced", exact=True).click()


def test_a_typed_value_is_taken_or_else_named_and_put_back(tab):
    tab.page.get_by_text("Advanced", exact=True).click()
    seed = tab.page.get_by_label("Seed", exact=True)
    seed.fill("41")
    frame = tab.page.locator("html").get_attribute("data-frame")
    tab.page.evaluate("document.querySelector('[data-send=reset]').click()")
    expect(tab.page.locator("html")).not_to_have_attribute("data-frame", frame)
    seed.press("Enter")
    wait_until(lambda: address(tab)["seed"] == "41")
    seed.fill("-2")
    seed.press("Enter")
    expect_text(tab, "message", "Seed must be a whole number")
    expect(seed).to_have_value("41")
    tab.send("dismiss", "message")
    tab.page.get_by_text("Advanced", exact=True).click()


def test_the_button_beside_the_verdict_does_what_it_advises(tab):
    tab.page.get_by_text("Advanced", exact=True).click()
    tab.page.get_by_role("slider", name="Chains").press("Home")
    wait_until(lambda: address(tab).get("chains") == "1")
    tab.page.get_by_role("button", name="Use more chains").click()
    wait_until(lambda: "chains" not in address(tab))
    tab.page.get_by_text("Advanced", exact=True).click()


def test_a_generators_slider_makes_a_new_network(tab):
    tab.send("mode", "generate")
    choose(tab, "Generator", "Ring of cliques")
    expect_text(tab, "size", "72 nodes")
    tab.page.locator(".controls").get_by_role("slider").first.press("ArrowRight")
    expect_text(tab, "size", "78 nodes")
    assert address(tab)["cliques"] == "13"
    for _ in range(7):
        tab.page.keyboard.press("ArrowRight")
    expect_text(tab, "size", "120 nodes")
    expect(tab.page.get_by_role("slider", name="Cliques")).to_have_attribute("aria-valuetext", "20")


@pytest.mark.parametrize("recipe", RECIPES)
def test_every_generator_makes_its_network(tab, recipe):
    tab.send("mode", "generate")
    choose(tab, "Generator", RECIPES[recipe].label)
    wait_until(lambda: address(tab).get("generator") == recipe)
    tab.wait_for_histogram()
    assert tab.text("message") == ""


@pytest.mark.parametrize("key", lessons())
def test_one_click_sets_a_lesson_up(tab, key):
    lesson = lessons()[key]
    tab.send("tab", "lessons")
    tab.page.get_by_role("button", name=lesson.question).click()
    expect(tab.page.locator(f".lesson [data-value='{key}/0']")).to_have_attribute("aria-pressed", "true")
    tab.wait_for("html:not([data-busy])")
    expect(tab.page.locator(".lesson:visible")).to_contain_text(lesson.text)
    assert address(tab)["lesson"] == key and tab.text("message") == ""


def test_a_lessons_buttons_lead_through_its_steps(tab):
    tab.send("tab", "lessons")
    tab.send("teach", "spread/0")
    tab.send("teach", "spread/2")
    tab.wait_for("html[data-showing='3']")
    tab.send("dismiss", "lesson")
    expect(tab.page.locator(".lesson:visible")).to_have_count(0)
