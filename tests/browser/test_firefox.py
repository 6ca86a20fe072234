"""The main path in Firefox, which Playwright drives over WebDriver BiDi."""

import os
import shutil

import pytest
from playwright.sync_api import expect

from tests.browser.harness import Tab, wait_until

CLIQUES = "".join(f"{c}{i} {c}{j}\n" for c in "abc" for i in range(8) for j in range(i)) + "a0 b0\nb1 c0\n"
DROP = """([name, text]) => {
  const dataTransfer = new DataTransfer()
  dataTransfer.items.add(new File([text], name))
  document.body.dispatchEvent(new DragEvent("drop", {dataTransfer, bubbles: true, cancelable: true}))
}"""
# Playwright would emulate these, which Firefox's BiDi cannot.
NOT_EMULATED = dict.fromkeys(("color_scheme", "reduced_motion", "forced_colors", "contrast"), "null")


@pytest.fixture
def tab(playwright, server):
    path = shutil.which("firefox-esr") or shutil.which("firefox")
    if path is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("This test needs Firefox on PATH.")
    firefox = playwright.firefox.launch(channel="moz-firefox", executable_path=path)
    try:
        yield Tab(firefox.new_page(viewport={"width": 1280, "height": 720}, **NOT_EMULATED), server)
    finally:
        firefox.close()


def test_a_file_is_dropped_answered_named_left_found_again_and_exported(tab):
    page = tab.open("sample=karate&speed=full").page
    title, name = page.locator("[data-text=title]"), page.get_by_label("Name of group 1")
    page.evaluate(DROP, ["cliques.txt", CLIQUES])
    expect(title).to_have_text("cliques.txt")
    assert "3 communities" in tab.wait_until_finished().text("headline")
    wait_until(lambda: len(tab.column("meta_groups", "name")) == 3)
    tab.send("tab", "groups")
    name.fill("Mine")
    name.press("Enter")
    wait_until(lambda: "Mine" in tab.column("meta_groups", "name"))
    page.get_by_role("button", name="Sample", exact=True).click()
    page.get_by_role("combobox", name="Sample").select_option("dolphins")
    expect(title).to_have_text("Dolphins")
    page.evaluate("history.back()")
    expect(title).to_have_text("cliques.txt")
    page.reload()
    tab.wait_until_finished().send("tab", "groups")
    expect(name).to_have_value("Mine")
    assert tab.export("nodes").count(b"Mine") == 8
    assert tab.errors == []
