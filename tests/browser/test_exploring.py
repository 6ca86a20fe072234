"""The pictures, used with a real pointer and keyboard."""

import re

import pytest
from playwright.sync_api import expect

from tests.browser.harness import wait_until

MODEL = "[...Bokeh.documents[0].all_models].find((model) => model.name === name)"
MARKUP = "<img/src=data:invalid><b>$$x$$@name"


@pytest.fixture(scope="module")
def finished(open_shared_tab):
    return open_shared_tab("sample=karate&speed=full&seed=1").wait_until_finished()


@pytest.fixture
def karate(finished):
    finished.send("showing", "best")
    wait_until(lambda: len(finished.column("meta_groups", "size")) == 2)
    return finished


def point(tab, plot, x, y):
    """Where these coordinates of a plot are in the window, once it is there."""
    script = f"""([name, x, y]) => {{
        const view = {MODEL} && Bokeh.index.find_one({MODEL})
        if (!view?.has_finished()) return null
        view.el.scrollIntoView({{block: "nearest"}})
        const {{left, top}} = view.canvas_view.el.getBoundingClientRect()
        return [left + view.frame.x_scale.compute(x), top + view.frame.y_scale.compute(y)]
    }}"""
    return wait_until(lambda: tab.page.evaluate(script, [plot, x, y]))


def click(tab, plot, x, y):
    tab.page.mouse.click(*point(tab, plot, x, y))


def hover(tab, plot, x, y, expected):
    """Bokeh looks at the pointer only when it moves, so it is moved until the tooltip tells what is expected."""

    def told():
        left, top = point(tab, plot, x, y)
        tab.page.mouse.move(left + 1, top)
        tab.page.mouse.move(left, top)
        return expected in " ".join(
            map(str.strip, tab.page.locator(".bk-tooltip-row-value:visible").all_text_contents())
        )

    wait_until(told)


def zoom(tab, plot, low, high):
    """Bokeh takes a drag that is slow to start for a long press, so on a busy machine it may need another try."""
    start, end = (point(tab, plot, value, value) for value in (low, high))

    def zoomed():
        tab.page.mouse.move(*start)
        tab.page.mouse.down()
        tab.page.mouse.move(*end, steps=3)
        tab.page.mouse.up()
        return tab.page.evaluate(f"(name) => {MODEL}.x_range.start", plot) > low - 1

    wait_until(zoomed)


def first_point(tab, source):
    return wait_until(lambda: tab.column(source, "x"))[0], tab.column(source, "y")[0]


def card(tab):
    return tab.page.get_by_label("Highlighted group")


def clear(tab):
    tab.page.get_by_label("Clear the highlight").press("Enter")
    expect(card(tab)).to_have_count(0)


def test_a_bar_shows_its_best_partition_and_an_unvisited_k_is_searched_for(karate):
    hover(karate, "k_plot", 3, 0.1, "±")
    click(karate, "k_plot", 3, 0.1)
    expect(karate.page.locator("#caption p")).to_contain_text("of samples have k = 3")
    wait_until(lambda: len(karate.column("meta_groups", "size")) == 3)
    karate.page.get_by_label("Another k or method").select_option(label="k = 10")
    expect(karate.page.locator("#caption p")).to_contain_text(re.compile("k = 10.*times less probable"))
    wait_until(lambda: len(karate.column("meta_groups", "size")) == 10)


def test_the_matrix_is_painted_and_redrawn_on_zoom(karate):
    # A picture that is sent but placed off the plot passes every test of the data.
    painted = f"""(name) => {{
        const {{canvas_view: {{primary: {{ctx, canvas}}}}}} = Bokeh.index.find_one({MODEL})
        const pixels = new Uint32Array(ctx.getImageData(0, 0, canvas.width, canvas.height).data.buffer)
        return pixels.filter((pixel) => pixel === 0xff009fe6).length / pixels.length  // the second group's orange
    }}"""
    wait_until(lambda: karate.page.evaluate(painted, "matrix_plot") > 0.02)
    zoom(karate, "matrix_plot", 5, 15)
    wait_until(lambda: karate.column("matrix_image", "dw")[0] < 15)
    hover(karate, "matrix_plot", 10, 10, karate.column("matrix_names", "name")[5])
    karate.page.locator("#matrix .bk-tool-icon-reset").click()
    wait_until(lambda: karate.column("matrix_image", "dw") == [34])


def test_a_selected_group_is_listed_and_highlighted_in_the_network(karate):
    size = karate.column("meta_groups", "size")[0]
    click(karate, "meta_plot", *first_point(karate, "meta_groups"))
    expect(card(karate).locator("[data-send=node]")).to_have_count(size)
    karate.send("tab", "network")
    wait_until(lambda: sum(colour & 255 == 255 for colour in karate.column("network_nodes", "colour")) == size)
    wait_until(lambda: len(karate.column("network_rings", "x")) > 34)
    hover(karate, "network_plot", *first_point(karate, "network_nodes"), "%")
    clear(karate)


def test_the_table_is_sorted_searched_and_selected_from_the_keyboard(karate):
    karate.send("tab", "nodes")
    rows = karate.page.locator("#drawer tbody tr")
    expect(rows.first).to_contain_text("%")
    degree = karate.page.get_by_role("button", name="Degree", exact=True)
    degree.press("Enter")
    expect(rows.first.locator("td").nth(1)).to_have_text("17")
    expect(degree).to_be_focused()
    karate.page.get_by_label("Find a node").press_sequentially("33")
    expect(rows).to_have_count(1)
    rows.get_by_role("button").press("Enter")
    expect(card(karate)).to_contain_text("33 is in")
    clear(karate)


def test_the_other_pictures_tell_their_values(karate):
    karate.send("tab", "together")
    hover(karate, "together_plot", 3, 3, "100%")
    karate.send("tab", "omega")
    first, second = karate.column("meta_groups", "name")
    hover(karate, "omega_plot", 1, 0, f"{first} · 1 {second} · 2")
    karate.send("tab", "traces")
    wait_until(lambda: karate.column("traces", "chain") == [1, 2, 3, 4])
    karate.send("tab", "alluvial")
    wait_until(lambda: sum(karate.column("alluvial_groups", "size")) >= 3 * 34)
    karate.page.get_by_label("Compare with").select_option(label="Known groups")
    wait_until(lambda: "Known groups" in karate.column("alluvial_texts", "text"))


def test_another_prior_reweights_warns_and_runs_again(karate):
    karate.page.get_by_text("Try another prior").click()
    karate.page.get_by_label("Draw the prior").check()
    wait_until(lambda: karate.column("k_prior", "k"))
    karate.page.get_by_role("slider", name="μ").first.press("ArrowLeft")
    expect(karate.page.get_by_text("With μ = 0.7, most likely")).to_be_visible()
    karate.page.get_by_label("Flat prior on k").check()
    expect(karate.page.get_by_text("seldom or never visited")).to_be_visible()
    karate.page.get_by_role("button", name="Run again with this prior").click()
    expect(karate.page).to_have_url(re.compile("prior=flat"))
    expect(karate.page.get_by_text("seldom or never visited")).to_have_count(0)


def test_markup_in_names_stays_text_and_slow_motion_tells_a_proposal(open_tab):
    tab = open_tab("speed=proposals&sample=karate")
    edges = [(a, b) for a in range(6) for b in range(a)]
    tab.upload("names.tsv", "".join(f"{MARKUP}{a}\t{MARKUP}{b}\n" for a, b in edges).encode())
    expect(tab.page.locator("#meta").get_by_role("status")).to_contain_text(
        re.compile("<img/src=.*(Accepted|Rejected)")
    )
    hover(tab, "matrix_plot", 0, 1, MARKUP)
    tab.send("tab", "network")
    hover(tab, "network_plot", *first_point(tab, "network_nodes"), MARKUP)
    tab.send("tab", "nodes")
    expect(tab.page.locator("#drawer tbody button").first).to_contain_text(MARKUP)
    expect(tab.page.locator("img[src*=invalid]")).to_have_count(0)


def test_a_blank_density_is_told_as_zero(open_tab):
    tab = open_tab("sample=davis&speed=full&showing=2").wait_until_finished()
    tab.send("tab", "omega")
    hover(tab, "omega_plot", 0, 0, " 0 0")
    hover(tab, "omega_plot", 1, 0, "0.353 89")
