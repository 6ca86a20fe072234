from playwright.sync_api import expect

from tests.browser.harness import wait_until
from tests.dashboard.visit.test_models import ARCS


def test_the_verdict_names_a_better_model_and_one_click_switches_to_it(open_tab):
    tab = open_tab("generator=ring&cliques=20&size=4&speed=full")
    expect(tab.page.locator("[data-model=pp]")).to_contain_text("fits best")
    expect(tab.page.locator("#advice")).to_contain_text("plain communities (pp), fits far better and gives")
    tab.send("model", "pp")
    expect(tab.page.locator("#headline")).to_contain_text("Most likely 20 communities")
    expect(tab.page.locator("#advice")).not_to_contain_text("Another model")
    assert "model=pp" in tab.page.url
    report = tab.export("report").decode()
    assert "Plain communities (pp). Groups that keep" in report and "blocks with hubs (dcsbm)" in report
    assert "model=&#39;pp&#39;" in report


def test_the_switches_change_the_run_and_the_pictures(open_tab):
    tab = open_tab("sample=davis&speed=full").wait_until_finished()
    expect(tab.page.locator("#answer")).to_contain_text("of women")
    wait_until(lambda: (tab.column("matrix_image", "dw"), tab.column("matrix_image", "dh")) == ([14], [18]))
    tab.page.get_by_label("Use two modes").uncheck()
    wait_until(lambda: tab.column("matrix_image", "dw") == [32])
    assert "use=none" in tab.page.url
    tab.upload("arcs.net", ARCS)
    expect(tab.page.get_by_label("Use direction")).to_be_checked()
    expect(tab.page.get_by_label("Use two modes")).to_be_disabled()
    tab.page.locator("[data-slot=other] select").select_option("2")
    wait_until(lambda: tab.column("meta_heads", "colour"))
