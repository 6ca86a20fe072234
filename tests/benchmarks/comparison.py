"""The speed of the other methods: `uv run python -m tests.benchmarks.comparison [vb] [cv] [page]`."""

import resource
import sys
import time
from statistics import median

import kposterior as kp
from kposterior.comparison.agreement import agreement
from kposterior.comparison.compiling import compile_methods
from kposterior.comparison.options import Options
from kposterior.comparison.variational.vb import fit_vb
from tests.benchmarks.planted import planted

REPEATS = 3
FILLED = """(table) => table.querySelectorAll("[data-state=done]").length === 11
  && table.querySelectorAll("td:empty").length === 1
  && table.querySelector("[data-method=vb] .k").textContent === "12" """


def say(what, measured, target, remark=""):
    print(f"{what:<58}{measured:>10}{target:>9}  {remark}", flush=True)


def timed(work, *arguments, **keywords):
    wall, cpu = time.perf_counter(), time.process_time()
    value = work(*arguments, **keywords)
    return time.perf_counter() - wall, time.process_time() - cpu, value


def variational_bayes():
    network = planted(1_000_000, 4, 16, 0.75, seed=0)
    wall, cpu, fit = timed(fit_vb, network, 4, Options(restarts=1))
    found = f"{cpu:.1f} CPU s, {len(fit.trace) - 1} sweeps, AMI {agreement(fit.groups, network.known):.3f}"
    say("One VB fit and its start, n = 10⁶, mean degree 16, K = 4", f"{wall:.1f} s", "20 s", found)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    say("  peak memory, making the network included", f"{peak / 1e9:.2f} GB", "2 GB")


def cross_validation():
    for nodes, target in ((1000, "1 s"), (10_000, "6 s")):
        network = planted(nodes, 5, 30, 0.7, seed=0)
        runs = [timed(kp.compare, network, methods=["latin_cv"], max_k=11, seed=seed) for seed in range(REPEATS)]
        walls, cpus, results = zip(*runs, strict=True)
        found = f"{median(cpus):.1f} CPU s, k = {', '.join(each['latin_cv'].answer for each in results)} (5 planted)"
        say(f"10-fold latinCV, K = 1..11, n = {nodes:,}, mean degree 30", f"{median(walls):.2f} s", target, found)


def page():
    """From choosing the sample until the browser has every k and every agreement, with the chains running."""
    from tests.browser.harness import Tab, browsing, serving

    with serving() as server, browsing() as browser:
        tab = Tab(browser.new_page(viewport={"width": 1440, "height": 900}), server)

        def seconds(seed):
            tab.open(f"sample=karate&seed={seed}").wait_until_finished()
            server.wait_until_idle()
            table = tab.page.locator("#methods").element_handle()
            picker = tab.page.get_by_role("combobox", name="Sample").element_handle()
            began = time.perf_counter()
            picker.select_option("football", force=True)
            tab.page.wait_for_function(FILLED, arg=table, polling=50)
            return time.perf_counter() - began

        fresh = [seconds(seed) for seed in range(REPEATS)]
        spread = f"{min(fresh):.1f} to {max(fresh):.1f} s"
        say("Every panel filled for football, in Chromium", f"{median(fresh):.1f} s", "3 s", spread)
        say("  for the next visitor", f"{seconds(0):.1f} s", "")


PARTS = {"vb": variational_bayes, "cv": cross_validation, "page": page}

if __name__ == "__main__":
    compile_methods()
    say(f"Wall time; the median of {REPEATS} but for VB", "Measured", "Target")
    for name in sys.argv[1:] or PARTS:
        PARTS[name]()
