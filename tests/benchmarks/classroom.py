"""A room full of pages on one server, on loopback: uv run python -m tests.benchmarks.classroom [PART ...]

room: 30 pages sample at once.   churn: 200 pages open and close, twice.
long: one page samples flat out.   rapid: pages change everything as fast as they can.
upload: one page clicks and samples while Chromium uploads a large file in another.
"""

import argparse
import asyncio
import random
import statistics
import time
from itertools import pairwise

import numpy as np
import psutil

from kposterior_dashboard.visit.lessons import step_addresses
from kposterior_dashboard.visit.visitors import RELOAD_SECONDS
from tests.browser.guest import Guest
from tests.browser.harness import Tab, browsing, serving

SAMPLES = ("football", "karate", "lesmis")


def report(label, value):
    print(f"  {label:<58}{value}", flush=True)


def megabytes(server):
    return psutil.Process(server.process.pid).memory_info().rss / 1e6


def level(server):
    return f"{megabytes(server):,.0f} MB, {psutil.Process(server.process.pid).num_threads()} threads"


async def warm(server):
    for sample in SAMPLES:
        guest = await Guest(server).arrive(f"sample={sample}&speed=full")
        await guest.until(activity="finished")
        await asyncio.to_thread(server.wait_until_idle)
        guest.leave()


async def room(server, pages=30):
    """The pages arrive one upon another, and pause. Then all start afresh at once, as on a teacher's word."""
    guests, started = [], time.monotonic()
    for number in range(pages):
        guests.append(await Guest(server).arrive(f"sample={SAMPLES[number % len(SAMPLES)]}&speed=slow"))
        await guests[-1].histogram()
        await guests[-1].answer_time("play", play="Run")
    report(f"{pages} pages opened one upon another, each to its histogram", f"{time.monotonic() - started:.1f} s")
    for guest in guests:
        guest.send("speed", "2", slot="speed")
    started, cpu, answers, memory = time.monotonic(), server.cpu_seconds(), [], []
    for guest in guests:
        guest.send("reset")
    await asyncio.gather(*(guest.until(status="starting", busy="") for guest in guests))
    for guest in guests:
        guest.frames.clear()
        guest.send("play")
    finished = asyncio.gather(*(guest.until(activity="finished") for guest in guests))
    while not finished.done():
        guest = guests[len(answers) % pages]
        tab = "nodes" if guest.shown["tab"] == "network" else "network"
        answers.append(await guest.answer_time("tab", tab, tab=tab))
        memory.append(megabytes(server))
        await asyncio.sleep(0.3)
    await finished
    times = [[when for when, shown in guest.frames if shown["activity"] == "running"] for guest in guests]
    rates = [(len(own) - 1) / (own[-1] - own[0]) for own in times]
    gaps = [later - earlier for own in times for earlier, later in pairwise(own)]
    report("updates a second: slowest page, median page", f"{min(rates):.2f}, {statistics.median(rates):.2f}")
    report("seconds between updates: 95th percentile, longest", f"{percentile(gaps, 95):.2f}, {max(gaps):.2f}")
    report("seconds to answer a click: median, longest", median_and_most(answers))
    report("pages whose chains agree at the end", f"{sum(guest.shown['status'] == 'agree' for guest in guests)}")
    report("until the last has stopped by itself", f"{time.monotonic() - started:.0f} s")
    report("server's CPU in that time", f"{server.cpu_seconds() - cpu:.0f} s")
    report("server's largest memory", f"{max(memory):,.0f} MB")
    for guest in guests:
        guest.leave()


async def upload(server, edges=2_400_000):
    ends = np.random.default_rng(0).integers(300_000, size=(edges, 2))
    data = "".join(f"{a} {b}\n" for a, b in ends.tolist()).encode()

    def send():
        with browsing() as browser:
            tab = Tab(browser.new_page(), server).open("sample=karate")
            tab.upload("large.txt", data)
            tab.wait_for("html[data-uploaded]").wait_for_histogram().page.wait_for_timeout(10_000)

    guest, answers, runs = await Guest(server).arrive("sample=football&speed=full"), [], []
    await guest.until(activity="finished")
    sending, started = asyncio.create_task(asyncio.to_thread(send)), None
    while not sending.done():
        if guest.shown["activity"] == "finished":
            runs += [time.monotonic() - started] if started else []
            started = time.monotonic()
            guest.send("reset")
            await guest.until(activity="running")
        tab = "nodes" if guest.shown["tab"] == "network" else "network"
        answers.append(await guest.answer_time("tab", tab, tab=tab))
        await asyncio.sleep(0.1)
    await sending
    report(f"seconds to answer a click beside {len(data) / 1e6:.0f} MB: median, longest", median_and_most(answers))
    report("seconds to football's verdict: median, longest", median_and_most(runs))
    guest.leave()


def median_and_most(seconds):
    return f"{statistics.median(seconds):.2f}, {max(seconds):.2f}"


def percentile(values, rank):
    return statistics.quantiles(values, n=100)[rank - 1]


async def churn(server, pages=200):
    async def come_and_go(count):
        for _ in range(count):
            guest = await Guest(server).arrive("sample=karate")
            await guest.histogram()
            guest.leave()
        await asyncio.sleep(RELOAD_SECONDS + 5)  # when the server tidies up

    report("before", level(server))
    for done in (pages, 2 * pages):
        await come_and_go(pages)
        report(f"after {done} pages have opened and closed", level(server))


async def long(server, seconds=90):
    guest = await Guest(server).arrive("sample=football&speed=full")
    for third in (1, 2, 3):
        until = time.monotonic() + seconds / 3
        while time.monotonic() < until:
            await asyncio.sleep(0.5)
            if guest.shown.get("play") == "Continue":
                await guest.answer_time("play", play="Pause")
        report(f"after {third * seconds // 3} s, {guest.shown['progress']}", level(server))
    guest.leave()


async def rapid(server, pages=5, changes=150):
    """A result is mixed if, at the end, a page's verdict differs from that of a calm page with the same address."""

    async def verdict(guest):
        guest.send("teach", "effective/0")
        await guest.until(teach="effective/0", title="Les Misérables", busy="")
        if guest.shown["play"] == "Run":  # The page has kept this run as it was left.
            guest.send("play")
        await guest.until(activity="finished")
        return guest.shown["headline"], guest.shown["detail"], guest.shown["progress"], guest.shown["message"]

    async def fidget(seed):
        guest, rng = await Guest(server).arrive(), random.Random(seed)
        for _ in range(changes):
            if rng.random() < 0.15:
                guest.send("speed", str(rng.randrange(4)), slot="speed")
            else:
                steps = [("teach", step) for step in rng.sample(list(step_addresses()), 3)]
                guest.send(*rng.choice([*steps, ("play",), ("step",), ("reset",), ("showing", "best")]))
            await asyncio.sleep(rng.choice([0, 0.02, 0.3]))
        await guest.answer_time("teach", "spread/0", teach="spread/0", title="Karate club", busy="")
        return guest

    guests = [await Guest(server).arrive(), *await asyncio.gather(*map(fidget, range(pages)))]
    calm, *others = await asyncio.gather(*map(verdict, guests))
    report(f"pages with the calm page's verdict after {changes} changes", f"{others.count(calm)} of {pages}")
    for guest in guests:
        guest.leave()


PARTS = {part.__name__: part for part in (room, rapid, upload, long, churn)}


async def measure(server, parts):
    await warm(server)
    for name in parts:
        print(name, flush=True)
        await PARTS[name](server)
    report("tracebacks in the server's log", server.log.count("Traceback"))
    if "Traceback" in server.log:
        raise SystemExit(server.log[server.log.index("Traceback") :][:4000])


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("parts", nargs="*", metavar="PART", default=["room", "rapid"], help="default: room rapid")
    parser.add_argument("--layer", default="workqueue", help="numba's threading layer (default: %(default)s)")
    options = parser.parse_args()
    if not set(options.parts) <= PARTS.keys():
        parser.error(f"the parts are {', '.join(PARTS)}")
    with serving(NUMBA_THREADING_LAYER=options.layer) as server:
        asyncio.run(measure(server, options.parts))


if __name__ == "__main__":
    main()
