"""Files in and files out, through the real page."""

import csv
import io
import json
import zipfile
from xml.etree import ElementTree

import networkx as nx
import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect

from kposterior.results.saved_run import load_run
from kposterior.samples import load_sample
from kposterior_dashboard.export.images import FIGURES
from kposterior_dashboard.export.table import EXPORTS
from tests.browser.harness import wait_until

MARKUP = "<img src=x class=injected>"
FILE_NAME = f"{MARKUP}.csv"
NAMES = [f"{MARKUP}{number}" for number in range(34)]

# Clicks to and fro between two tabs, each time that the server has answered the last click, and notes what it sees.
RALLY = """() => {
    const root = document.documentElement, text = (name) => document.querySelector(`[data-text=${name}]`).textContent
    const other = () => root.dataset.tab === "nodes" ? "lessons" : "nodes"
    const hit = () => document.querySelector(`#tabs [data-value=${other()}]`).click()
    window.seen = {answers: 0, busy: []}
    new MutationObserver(() => seen.busy.push(text("busy"))).observe(root, {attributeFilter: ["data-busy"]})
    new MutationObserver((_, observer) => {
        if (text("title") === "large.csv") return observer.disconnect()
        if (++seen.answers < 20) hit()
    }).observe(root, {attributeFilter: ["data-tab"]})
    document.addEventListener("change", hit, {once: true, capture: true})
}"""


def upload_marked_up_karate(tab):
    rows = "".join(f"{NAMES[first]},{NAMES[second]}\n" for first, second in load_sample("karate").edges)
    tab.upload(FILE_NAME, f"source,target\n{rows}".encode())
    expect(tab.page.locator("[data-text=title]")).to_have_text(FILE_NAME)
    tab.wait_until_finished()
    expect(tab.page.locator("#vb .answer")).to_be_visible()


@pytest.fixture(scope="module")
def shared_tab(open_shared_tab):
    return open_shared_tab("sample=karate&speed=full&seed=1")


@pytest.fixture
def tab(shared_tab):
    """A finished run of an upload in which every name is markup."""
    if shared_tab.text("title") != FILE_NAME:
        upload_marked_up_karate(shared_tab)
    return shared_tab


def table(data):
    return list(csv.DictReader(io.StringIO(data.decode("utf-8-sig"), newline="")))


def test_names_made_of_markup_are_shown_as_text(tab):
    page = tab.page
    assert page.title().startswith(FILE_NAME)
    matrix = page.locator("#matrix")
    matrix.scroll_into_view_if_needed()
    box = matrix.bounding_box()

    def hover_shows_a_name():
        page.mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2 + 9)
        page.mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2, steps=3)
        return page.locator(".bk-Tooltip").get_by_text(MARKUP).count()

    wait_until(hover_shows_a_name)
    tab.send("tab", "nodes")
    expect(page.locator("#drawer tbody").get_by_text(MARKUP).first).to_be_visible()

    tab.upload("table.csv", f"p,{MARKUP},r\nann,bob,cy\nbob,cy,ann\ncy,ann,di\ndi,cy,bob\n".encode())
    expect(page.locator(".question th").nth(1)).to_have_text(MARKUP)
    assert page.locator(".injected").count() == 0
    tab.send("dismiss", "question")


def test_a_broken_file_gets_a_message_and_the_run_stays(tab):
    before = [tab.text(name) for name in ("title", "headline", "progress")]
    tab.upload("broken.graphml", b'<?xml version="1.0"?>\n<graphml>\n<graph>\n<node id="a">\n</graph>')
    expect(tab.page.locator("#message")).to_contain_text("line 5", ignore_case=True)
    assert [tab.text(name) for name in ("title", "headline", "progress")] == before
    tab.send("dismiss", "message")


def test_tables_and_graphs_download_and_reopen(tab):
    tab.send("showing", "live")
    tab.wait_for("html[data-showing=live]")
    record = json.loads(tab.export("posterior-json"))
    assert f"{record['k']} communities" in tab.text("headline")
    assert {row["k"]: float(row["probability"]) for row in table(tab.export("posterior-csv"))} == record["posterior"]
    groups = {row["node"]: int(row["group"]) for row in table(tab.export("nodes"))}
    assert sorted(groups) == sorted(NAMES)
    assert list(groups.values()) == record["shown"]["groups"] and record["shown"]["title"].startswith("Consensus")
    assert len(set(zip(groups.values(), record["consensus"], strict=True))) == record["shown"]["k"]
    for name, parse in (("graphml", nx.read_graphml), ("gexf", nx.read_gexf)):
        graph = parse(io.BytesIO(tab.export(name)))
        assert (dict(graph.nodes(data="group")), graph.number_of_edges()) == (groups, 78)
    chosen = {key: method["k"] for key, method in json.loads(tab.export("comparison-json"))["methods"].items()}
    assert chosen
    assert chosen.items() <= {(row["method"], int(row["chosen_k"])) for row in table(tab.export("comparison-csv"))}


def test_every_figure_downloads_and_reopens(tab):
    def has_ink(data):
        return len(np.unique(Image.open(io.BytesIO(data)).convert("L"))) > 20

    for name in (name for name, export in EXPORTS.items() if export.figure):
        assert has_ink(tab.export(name)), name
    archive = zipfile.ZipFile(io.BytesIO(tab.export("figures")))
    for name in FIGURES:
        assert has_ink(archive.read(f"{name}.png"))
        assert MARKUP in "".join(ElementTree.fromstring(archive.read(f"{name}.svg")).itertext())


def test_the_report_opens_offline(tab, browser, tmp_path):
    path = tmp_path / "report.html"
    tab.send("showing", "consensus")
    expect(tab.page.locator("#caption")).to_contain_text("likeliest group")
    path.write_bytes(tab.export("report"))
    with browser.new_context(offline=True) as context:
        page, requests = context.new_page(), []
        page.on("request", lambda request: requests.append(request.url))
        page.goto(path.as_uri())
        assert page.locator("h1").inner_text() == tab.text("headline")
        assert page.evaluate("[...document.images].filter((image) => image.naturalWidth).length") == len(FIGURES)
        assert page.get_by_role("heading", name="Consensus").count() == 1
        assert NAMES[33] in page.locator("#groups").inner_text()
        assert page.locator(".injected").count() == 0
    assert [url for url in requests if not url.startswith("data:")] == [path.as_uri()]


def test_a_saved_run_opens_where_it_stopped_and_goes_on(tab):
    saved, verdict = tab.export("run"), [tab.text("headline"), tab.text("detail")]
    sweeps = load_run(saved).snapshot().sweeps
    place = tab.page.evaluate("JSON.stringify(history.state)")
    tab.upload("run.kprun", saved)
    # Until it has opened, its original says all the same things.
    wait_until(lambda: tab.page.evaluate("JSON.stringify(history.state)") != place)
    tab.wait_until_finished()
    expect(tab.page.locator("[data-text=progress]")).to_have_text(f"{sweeps:,} sweeps · finished")
    assert [tab.text("title"), tab.text("headline"), tab.text("detail")] == [FILE_NAME, *verdict]
    tab.send("step")
    expect(tab.page.locator("[data-text=progress]")).to_have_text(f"{sweeps + 1:,} sweeps · paused")


def test_the_page_answers_all_through_a_30_mb_upload(shared_tab, tmp_path):
    tab, path = shared_tab, tmp_path / "large.csv"
    # Repeated rows keep the graph small, so that the other tests do not compete with its comparison.
    ends = np.random.default_rng(0).integers(50, size=(200, 2))
    path.write_text("source,target\n" + 5000 * "".join(f"station {a:07},station {b:07}\n" for a, b in ends))
    assert path.stat().st_size > 30e6
    tab.send("mode", "upload")
    tab.page.evaluate(RALLY)
    tab.page.locator("input[type=file]").first.set_input_files(path)
    expect(tab.page.locator("[data-text=title]")).to_have_text("large.csv")
    assert f"{len(np.unique(ends)):,} nodes" in tab.text("size")
    seen = tab.page.evaluate("seen")
    assert "Reading large.csv…" in seen["busy"]
    assert seen["answers"] >= 3
