import pytest
from playwright.sync_api import expect

from kposterior.comparison.api import compare_here
from kposterior.comparison.options import Options
from kposterior.samples import load_sample
from tests.browser.harness import wait_until


@pytest.fixture(scope="module")
def tab(open_shared_tab):
    return open_shared_tab("sample=football&speed=full")


def row(tab, key):
    return tab.page.locator(f"[data-method={key}]")


def wait_until_filled(tab):
    expect(tab.page.locator("[data-method][data-state=done]")).to_have_count(11)


def test_the_panels_answer_for_football(tab):
    wait_until_filled(tab)
    expect(tab.page.locator("#vb .answer")).to_have_text("12")
    expect(tab.page.locator("#vb .sizes i")).to_have_count(12)
    expect(tab.page.locator("#vb .thetas")).to_have_text("θc inside 0.8 θd between 0.032", use_inner_text=True)
    expect(row(tab, "vb").locator("td").last).to_have_text("0.90")
    expect(row(tab, "log_likelihood").locator(".k")).to_contain_text("≥")
    for key, result in compare_here(load_sample("football"), ["ncv", "icl", "infomap"], Options()).items():
        expect(row(tab, key).locator(".k")).to_have_text(result.answer)
    assert tab.page.locator("#cv .answer").text_content() in ("11", "12")
    free_energies = dict(zip(tab.column("vb-points", "k"), tab.column("vb-points", "score"), strict=True))
    assert free_energies[12] == pytest.approx(1411.83, abs=0.01)
    assert set(tab.column("cv-points", "method")) == {"latinCV", "randomCV", "NCV"}
    wait_until(lambda: "Variational Bayes: 12" in " ".join(tab.column("k_marks", "told")))
    sizes = tab.page.evaluate("[comparison.scrollHeight, comparison.clientHeight]")
    assert sizes[0] <= sizes[1]


def test_choosing_a_method_shows_its_partition_and_what_it_assumes(tab):
    wait_until_filled(tab)
    choices = (
        ("vb", 12, "no degree correction"),
        ("modularity", 10, "more links inside"),
        ("infomap", 12, "random walker"),
    )
    for key, groups, words in choices:
        row(tab, key).get_by_role("button").press("Enter")
        expect(tab.page.locator("html")).to_have_attribute("data-showing", key)
        expect(tab.page.locator(".assumes")).to_contain_text(words)
        expect(row(tab, key).get_by_role("button", pressed=True)).to_be_focused()
        wait_until(lambda groups=groups: len(tab.column("meta_groups", "x")) == groups)
    row(tab, "mcmc").click()
    expect(tab.page.locator("html")).to_have_attribute("data-showing", "best")


def test_a_method_that_fails_says_why_in_its_own_panel_and_the_others_go_on(tab):
    tab.upload("ring.txt", "".join(f"{node} {(node + 1) % 12}\n" for node in range(12)).encode())
    expect(tab.page.locator("[data-text=size]")).to_contain_text("12 nodes")
    tab.page.locator("#cv summary").click()
    tab.page.locator("select[data-send=folds]").select_option("10")
    expect(tab.page.locator("#cv [role=alert]")).to_contain_text("NCV can have at most 6 folds")
    expect(tab.page.locator("[data-method][data-state=done]")).to_have_count(10)
    expect(tab.page.locator("#cv img")).to_have_count(2)
    expect(tab.page.locator("#cv img").first).to_have_js_property("naturalWidth", 12)
    tab.page.locator("select[data-send=folds]").select_option("3")
    wait_until_filled(tab)
    expect(tab.page.locator("#comparison [role=alert]")).to_have_count(0)
