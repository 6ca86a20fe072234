"""One page in Chromium, on loopback: uv run python -m tests.benchmarks.page [--cold]

Times are taken inside the browser. With --cold, the server starts without numba's cache, as on the very first start.
"""

import argparse
import signal
import statistics
import tempfile
import time

from tests.browser.harness import Tab, browsing, serving, wait_until

WINDOW = {"width": 1440, "height": 900}
NETWORKS = {"karate": "sample=karate", "football": "sample=football", "100,000 nodes": "generator=blocks&nodes=100000"}

# Notes each frame once the browser has painted it.
RECORD = """
window.painted = []
new MutationObserver(() => {
  const state = {...document.documentElement.dataset}
  requestAnimationFrame(() => setTimeout(() => painted.push({at: performance.now(), ...state})))
}).observe(document, {subtree: true, attributeFilter: ["data-frame"]})
"""
CLICK = """async ([button, flag]) => {
  const root = document.documentElement, before = root.dataset[flag], started = performance.now()
  document.querySelector(button).click()
  while (root.dataset[flag] === before) {
    if (performance.now() - started > 10000) throw new Error(`${button}: ${JSON.stringify({...root.dataset})}`)
    await new Promise(requestAnimationFrame)
  }
  await new Promise((resolve) => setTimeout(resolve))
  return performance.now() - started
}"""
ALL_PANELS = """() => document.querySelector("#models table[data-state=done]")
  && !document.querySelector("[data-method]:not([data-state=done])")"""


def new_tab(browser, server):
    """With an empty cache, as on somebody's first visit."""
    page = browser.new_page(viewport=WINDOW)
    page.add_init_script(RECORD)
    return Tab(page, server)


def measure(browser, server, address):
    tab = new_tab(browser, server).open(address)
    cpu = server.cpu_seconds()
    tab.page.wait_for_timeout(6000)
    frames = tab.page.evaluate("painted")
    first = next(frame["at"] for frame in frames if frame.get("status", "starting") != "starting")
    running = [frame["at"] for frame in frames if frame["at"] >= first and frame["activity"] == "running"]
    rate = 1000 * (len(running) - 1) / max(running[-1] - running[0], 1)
    load = (server.cpu_seconds() - cpu) / 6
    tab.send("reset")
    tab.wait_for("html[data-activity=running]:not([data-busy], [data-status=starting])")
    answers = []
    for showing in ("best", "live") * 3:
        for click in (["[data-send=play]", "play"], [f"[data-send=showing][data-value={showing}]", "showing"]):
            answers.append(tab.page.evaluate(CLICK, click))
            tab.page.wait_for_timeout(200)
    tab.page.close()
    started = time.monotonic()
    server.wait_until_idle(0.25)
    rest = time.monotonic() - started
    return f"{first / 1000:.1f} s", f"{rate:.1f}", f"{load:.1f}", median_and_most(answers), f"{rest:.1f} s"


def median_and_most(milliseconds):
    return f"{statistics.median(milliseconds):.0f}, {max(milliseconds):.0f} ms"


def first_start(browser, server, started):
    tab = new_tab(browser, server)
    tab.page.goto(server.url)
    wait_until(lambda: tab.text("headline") != "Starting…")
    print(f"{time.monotonic() - started:.1f} s after the command the page says: {tab.text('headline')}")
    tab.wait_for_histogram()
    print(f"{time.monotonic() - started:.1f} s after the command it has its first histogram")
    tab.wait_until_finished()
    print(f"{time.monotonic() - started:.1f} s after the command it has its verdict")
    tab.page.wait_for_function(ALL_PANELS, timeout=600_000)
    print(f"{time.monotonic() - started:.1f} s after the command its last panel is filled")
    server.wait_until_idle()
    tab.page.close()


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cold", action="store_true")
    cold = parser.parse_args().cold
    with browsing() as browser, tempfile.TemporaryDirectory() as cache:
        started = time.monotonic()
        with serving(**{"NUMBA_CACHE_DIR": cache} if cold else {}) as server:
            first_start(browser, server, started)
            row = "{:<15}{:>17}{:>12}{:>12}{:>24}{:>20}".format
            print(row("", "first histogram", "frames/s", "cores used", "click: median, longest", "idle after closing"))
            for name, address in NETWORKS.items():
                print(row(name, *measure(browser, server, address)), flush=True)
            new_tab(browser, server).open(NETWORKS["100,000 nodes"])
            started = time.monotonic()
            server.process.send_signal(signal.SIGINT)
            server.process.wait(60)
            print(f"Ctrl-C while sampling 100,000 nodes: {time.monotonic() - started:.1f} s")


if __name__ == "__main__":
    main()
