"""The values that fill in assets/page.html. Its `data-text`, `data-when` and `data-send` attributes name them."""

from dataclasses import replace
from functools import cache
from typing import Any

from kposterior.io.assembly.weights import notes_for
from kposterior.io.wording import quoted
from kposterior.jit import compiling_progress
from kposterior.mcmc.snapshot import Snapshot
from kposterior.network import MODE_NAMES, edges_in_words
from kposterior.results.grading import Remedy, assess
from kposterior.results.verdict import REMEDIES, doubt_about_counts, verdict
from kposterior_dashboard.server.compiling import sampler_ready
from kposterior_dashboard.views.shared.request import CheckState, ViewRequest
from kposterior_dashboard.visit.address import Address, parse
from kposterior_dashboard.visit.lessons import lessons, picture_of, step_addresses
from kposterior_dashboard.visit.parameters import MOST_CHAINS, SPEED
from kposterior_dashboard.visit.shelf import Shelf
from kposterior_dashboard.visit.sources import DEFAULT_SOURCE, Generated, Source, Upload, columns_of, saved_run_in
from kposterior_dashboard.visit.visit import Visit

_STILL_COUNTED = "A run that was saved while counting goes on counting: to stop, upload the network's own file."


def of_visit(visit: Visit) -> dict[str, Any]:
    """The page's values that come from the visit, and so answer a click without waiting for a frame."""
    address = visit.address
    return {
        # While a network loads, the address would be half that of the last one, and must not enter the history.
        **({} if visit.busy else {"address": address.query(), "place": visit.place}),
        "enlarged": visit.enlarged,
        "spotlight": spotlight(visit),
        "message": visit.message,
        "question": visit.ambiguity is not None,
        "tab": visit.tab,
        "uploaded": isinstance(address.source, Upload),
        "lesson": address.lesson or "",
        "teach": _step(visit.wanted) if address.lesson else "",
        "strayed": _has_strayed(visit.wanted),
        "play": _play_label(visit),
    }


def spotlight(visit: Visit) -> str:
    """The slot or the tab that the open lesson is talking about."""
    lesson = visit.wanted.lesson
    return picture_of(lesson, _step(visit.wanted) or visit.lesson_step) if lesson else ""


def _compiling(when: str) -> str:
    done, total = compiling_progress()
    return f"{when} it has to be compiled: {done / total:.0%} done" if done < total else "Loading its compiled code"


def before_the_first_frame() -> dict[str, Any]:
    if sampler_ready().done():
        return {"headline": "Starting…", "detail": "Opening the network"}
    return {
        "headline": "Getting the sampler ready…",
        "detail": _compiling("On the very first start"),
    }


def remedy(visit: Visit, snapshot: Snapshot) -> Remedy | None:
    """The remedy that the verdict advises, if the page can carry it out and is not doing so already."""
    advised = verdict(snapshot).remedy
    if advised == "weights" and not visit.can_uncount:
        advised = assess(snapshot).remedy
    spent = visit.playing if advised == "longer" else advised == "more chains" and len(snapshot.chains) >= MOST_CHAINS
    return None if visit.busy or spent else advised


def of_frame(request: ViewRequest, visit: Visit) -> dict[str, Any]:
    """The page's values that come from a frame, and so must match the pictures."""
    snapshot = request.snapshot
    words, advised = verdict(snapshot, request.other_models), remedy(visit, snapshot)
    if snapshot.activity == "running" and visit.opened and not visit.opened.run.compiled:
        words = replace(words, headline="Getting the model ready…", detail=_compiling("On its very first use"))
    work = next((work for work in visit.shelf.works if work.run.network is snapshot.network), None)
    origin = _origin(visit.shelf, work.source) if work else []
    if work and saved_run_in(work.source) and doubt_about_counts(snapshot):
        words = replace(words, advice=f"{words.advice} {_STILL_COUNTED}")
    return {
        "title": visit.shelf.title_of(work) if work else snapshot.network.name,
        "size": " · ".join((f"{snapshot.network.node_count:,} nodes", edges_in_words(snapshot.network), *origin)),
        "notes": notes_for(snapshot.network, snapshot.uses) + _which_modes(snapshot),
        "known": snapshot.network.known is not None,
        "headline": words.headline,
        "detail": words.detail,
        "advice": words.advice,
        **_checked(request.checks),
        "remedy": REMEDIES[advised][0] if advised else "",
        "grade": words.status,
        "status": snapshot.status,
        "activity": snapshot.activity,
        "progress": _progress(snapshot, request.proposal is not None, _exploring(visit)),
        "showing": str(request.showing),
    }


def _which_modes(snapshot: Snapshot) -> list[str]:
    """A note that tells the modes apart, where the verdict can only number them."""
    network = snapshot.network
    if "modes" not in snapshot.uses or network.modes is None or network.mode_names != MODE_NAMES:
        return []
    first, second = (quoted(network.labels[node]) for node in (network.modes.argmin(), network.modes.argmax()))
    return [f"The first mode is that of {first}, and the second that of {second}."]


def _origin(shelf: Shelf, source: Source) -> list[str]:
    """What tells apart networks of one title: the saved run that one came from, or the columns chosen for it."""
    if isinstance(source, Upload) and saved_run_in(source):
        return [f"from {shelf.numbered(source.name, source)}"]
    return [f"columns {', '.join(columns)}"] if (columns := columns_of(source)) else []


def _checked(state: CheckState) -> dict[str, str]:
    if state.checks is not None:
        return {"checked": state.checks.sentence, "checks": "passed" if state.checks.passed else "doubt"}
    return {"checked": "" if state.share is None else "Checking whether the groups are real…", "checks": ""}


def _exploring(visit: Visit) -> bool:
    chains = visit.opened.run.chains if visit.opened else []
    return any(chain.explore_at > chain.progress.basins.explored_at for chain in chains)


def _progress(snapshot: Snapshot, slow_motion: bool, exploring: bool) -> str:
    sweeps = f"{snapshot.sweeps:,} sweep{'' if snapshot.sweeps == 1 else 's'}"
    activity = "slow motion" if slow_motion else snapshot.activity
    if activity == "running" and exploring:
        return f"{sweeps} · looking for other good groupings"
    return sweeps if activity == "running" else f"{sweeps} · {activity}"


def _play_label(visit: Visit) -> str:
    if visit.playing:
        return "Pause"
    playback = None if visit.busy else visit.playback
    return "Continue" if playback and playback.run.ending and not playback.slow_motion else "Run"


@cache
def _step_address(query: str) -> Address:
    return parse(query, DEFAULT_SOURCE)[0]


def _step(wanted: Address) -> str:
    """The step of the open lesson that the page is set to, if any."""
    unhurried = replace(wanted, speed=SPEED.default)
    return next((step for step, query in step_addresses().items() if _step_address(query) == unhurried), "")


def _has_strayed(wanted: Address) -> bool:
    """Whether a lesson is open on a run that none of its steps makes, wherever its own slider is."""
    if not wanted.lesson:
        return False
    slider = lessons()[wanted.lesson].slider

    def run_of(address: Address) -> object:
        source = address.source
        if isinstance(source, Generated):
            source = replace(source, values={name: value for name, value in source.values.items() if name != slider})
        return source, address.settings

    steps = (_step_address(query) for query in step_addresses().values())
    return run_of(wanted) not in [run_of(step) for step in steps if step.lesson == wanted.lesson]
