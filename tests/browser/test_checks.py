"""The checks on the page: their sentence, their tab, attributes from a file, and the paragraph for a paper."""

from playwright.sync_api import expect

import kposterior as kp


def test_an_answer_is_checked_unasked_and_carried_to_a_paper(open_tab, context):
    tab = open_tab("generator=ring&cliques=4&size=8&speed=full").wait_for(
        "html[data-activity=finished][data-checks=passed]"
    )
    page = tab.page
    page.locator("#checked").click()
    expect(page.locator(".checks")).to_contain_text("passed, p = 0.05")

    labels = kp.generators.ring_of_cliques(4, 8).labels
    table = "node,<b>floor</b>\n" + "".join(f"{label},f{int(label) // 16}\n" for label in labels)
    page.locator(".checks input[type=file]").set_input_files(
        {"name": "a.csv", "mimeType": "", "buffer": table.encode()}
    )
    expect(page.locator(".checks")).to_contain_text("<b>floor</b>")

    tab.wait_for("html[data-activity=finished][data-checks=passed]")
    context.grant_permissions(["clipboard-read", "clipboard-write"])
    page.get_by_role("button", name="Copy", exact=True).click()
    copied = page.evaluate("navigator.clipboard.readText()")
    assert "(32 nodes, 116 edges)" in copied and "19 copies" in copied and "\nReferences\n" in copied

    page.reload()
    tab.wait_for("html[data-checks=passed]")
    assert b"Checks passed" in tab.export("report")


def test_points_in_a_square_get_a_warning_that_does_not_follow_to_another_network(open_tab):
    tab = open_tab("generator=square&nodes=250&speed=full").wait_for("html[data-checks=doubt]")
    assert "slices of something continuous" in tab.text("checked")
    tab.send("mode", "sample")
    tab.page.locator("select[data-send=sample]").select_option("football")
    expect(tab.page.locator("h1")).to_contain_text("College football")
    assert "slices" not in tab.text("checked")
