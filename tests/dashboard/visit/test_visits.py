"""A visit and the room of visits, without a page."""

import random
import time
from concurrent.futures import Future
from dataclasses import replace

import pytest

from kposterior_dashboard.page import readout
from kposterior_dashboard.page.frames import LONGEST_GAP, SHORTEST_GAP, gap
from kposterior_dashboard.visit import opening
from kposterior_dashboard.visit.sources import Sample, Upload
from kposterior_dashboard.visit.visit import NO_ROOM, Visit
from kposterior_dashboard.visit.visitors import KEEP_SECONDS, RELOAD_SECONDS, RESTARTED, Visitors
from tests.browser.harness import wait_until
from tests.dashboard.visit.conftest import HOME, settled

TRIANGLES = b"a b\nb c\nc a\nc d\nd e\ne f\nf d\n"


@pytest.mark.parametrize(
    ("data", "cause"), [(b"graph [ node [ id 1 ", "GML"), (b"a b\n", "three"), (b"a a\nb b\nc c\n", "no edges")]
)
def test_a_bad_file_leaves_the_network_and_the_run_as_they_were(visit, data, cause):
    run = visit.opened.run
    visit.open(Upload("bad", data))
    assert cause in settled(visit).message
    assert visit.opened.run is run and visit.playback.playing and visit.wanted.source == HOME


def test_pause_and_run_apply_to_the_network_that_is_being_opened(visit):
    for playing, label in ((False, "Run"), (True, "Pause")):
        visit.reset()
        visit.play_or_pause()
        assert visit.busy and readout.of_visit(visit)["play"] == label
        assert settled(visit).playback.playing == playing


def test_impossible_settings_in_a_link_open_the_usual_network_with_a_message():
    visit = Visit(HOME)
    visit.follow("generator=blocks&nodes=30&groups=64&speed=slow")
    assert settled(visit).opened.source == HOME and "groups" in visit.message
    visit.suspend()


@pytest.mark.parametrize(
    ("query", "cause"),
    [
        ("showing=10000", "from 1 to 34"),
        ("showing=35", "from 1 to 34"),
        ("sample=lesmis&showing=known", "no known groups"),
    ],
)
def test_a_partition_that_the_network_cannot_have_is_dropped_with_the_reason(visit, query, cause):
    visit.follow(f"{query}&speed=slow")
    assert cause in settled(visit).message and "showing" not in visit.address.query()


def test_settings_that_do_not_suit_the_network_are_put_back(visit):
    visit.open(Upload("small", TRIANGLES))
    visit.configure(start="known", mu=20.0)
    settings = settled(visit).opened.run.settings
    assert (settings.start, settings.mu) == ("auto", 1.0)
    assert "no known groups" in visit.message and "below 5" in visit.message


def test_rapid_changes_end_on_the_last_one_with_every_other_run_at_rest(visit):
    rng, runs = random.Random(1), set()
    for _ in range(200):
        rng.choice(
            [
                lambda: visit.open(Sample(rng.choice(["karate", "lesmis", "dolphins"]))),
                lambda: visit.configure(seed=rng.randrange(100), sampler=rng.choice(["fast", "paper"])),
                lambda: visit.choose(speed=rng.choice(["proposals", "slow", "normal"])),
                *(visit.reset, visit.playback.play, visit.playback.pause, visit.playback.step),
            ]
        )()
        wanted = visit.wanted
        time.sleep(rng.choice([0, 0.005]))
        visit.poll()
        visit.playback.advance()
        runs.add(visit.opened.run)
    run = settled(visit).opened.run
    assert (run.network, run.settings, visit.message) == (wanted.source.load(), wanted.settings, "")
    assert len(runs) > 1
    assert all(old.wait(60) and old.snapshot().activity != "running" for old in runs - {run})


def test_a_paused_run_is_reset_paused_and_steps_one_sweep_at_a_time(visit):
    visit.playback.pause()
    visit.reset()
    run = settled(visit).opened.run
    assert readout.of_visit(visit)["play"] == "Run" and run.snapshot().sweeps == 0
    for sweeps in (1, 2):
        visit.playback.step()
        assert run.wait(60) and run.snapshot().sweeps == sweeps


def test_slow_motion_steps_from_one_proposal_to_the_next_and_counts_none(visit):
    visit.choose(speed="proposals")
    playback, proposals, sweeps = visit.playback, [None], set()
    for _ in range(3):
        playback.step()
        wait_until(lambda: playback.advance() or playback.proposal is not proposals[-1])
        proposals.append(playback.proposal)
        sweeps.add(playback.run.snapshot().sweeps)
    assert proposals[2].before is proposals[1].after and proposals[3].before is proposals[2].after
    assert len(sweeps) == 1 and not playback.moving


def test_a_lessons_step_keeps_the_run_if_it_only_shows_another_partition(visit):
    visit.teach("spread/0")
    run = settled(visit).opened.run
    visit.teach("spread/2")
    assert settled(visit).opened.run is run and visit.wanted.showing == 3


def test_the_page_says_so_while_the_sampler_compiles(monkeypatch):
    compiling = Future()
    for module in (opening, readout):
        monkeypatch.setattr(module, "sampler_ready", lambda: compiling)
    visit = Visit(HOME)
    visit.follow("speed=slow")
    visit.poll()
    assert visit.busy and "compiled" in readout.before_the_first_frame()["detail"]
    compiling.set_result(None)
    assert "compiled" not in readout.before_the_first_frame()["detail"]
    settled(visit).suspend()


def test_frames_share_the_cpu_but_never_stall():
    assert gap(0.01, 1) == SHORTEST_GAP < gap(0.01, 10) < gap(0.01, 1000) == LONGEST_GAP < 1


class Room(Visitors):
    def __init__(self, **bounds):
        self.now = 0.0
        super().__init__(clock=lambda: self.now, **bounds)

    def guest(self, nbytes=0, stays=False):
        visit = self.arrive("", HOME)
        visit.open(Upload("file", bytes(nbytes)))
        if not stays:
            self.leave(visit)
        return visit

    def remembers(self, visit):
        return visit in self._present.values() or self.arrive(visit.token, HOME) is visit


def test_a_visit_is_found_by_its_token_alone_and_nobody_chooses_a_token():
    room = Room()
    visit = room.guest()
    stranger = room.arrive("my-own-choice", HOME)
    assert stranger is not visit and stranger.token != "my-own-choice"
    assert room.remembers(visit)


def test_a_visit_is_kept_for_the_stated_time():
    room = Room()
    first, second = room.guest(), room.guest()
    room.now = KEEP_SECONDS - 1
    assert room.remembers(first)
    room.now = KEEP_SECONDS + 1
    assert not room.remembers(second)


@pytest.mark.parametrize("bound", [{"keep_count": 2}, {"memory_bytes": 350}])
def test_whoever_left_first_is_dropped_first_and_nobody_who_is_here(bound):
    room = Room(**bound)
    visits = [room.guest(100, stays=True), room.guest(100), room.guest(100), room.guest(100)]
    assert [room.remembers(visit) for visit in visits] == [True, False, True, True]


@pytest.mark.parametrize(("away", "kept"), [(1, True), (RELOAD_SECONDS + 1, False)])
def test_a_visit_beyond_the_bound_survives_a_reload_and_no_more(away, kept):
    room = Room(memory_bytes=10)
    visit = room.guest(100)
    room.now = away
    assert room.remembers(visit) is kept


@pytest.mark.parametrize(("others", "message"), [(0, ""), (900, NO_ROOM)])
def test_a_large_network_is_refused_only_while_others_hold_the_memory(others, message):
    room = Room(memory_bytes=1000)
    room.guest(others, stays=True)
    visit = room.guest(stays=True)
    visit.follow("speed=slow")
    assert settled(visit).message == message and (visit.opened is None) == bool(message)
    visit.suspend()


def test_a_visit_that_is_gone_is_explained():
    room = Room()
    assert [room.why_gone(token) for token in ("", Room().guest().token)] == ["", RESTARTED]
    assert "30 minutes" in room.why_gone(room.guest().token)


def test_choosing_the_known_groups_keeps_the_run_and_its_names(visit):
    upload = Upload("mine.txt", TRIANGLES)
    visit.choose(speed="full")
    visit.open(upload)
    before = settled(visit).opened.run
    before.wait()
    visit.rename({"Mine": (0, 1)})
    visit.open(replace(upload, options={"groups": b"node,group\na,x\nb,x\nc,x\nd,y\ne,y\nf,y\n"}))
    after = settled(visit).opened.run
    assert after.wait() and after.network.known_names == ("x", "y")
    assert after.chains[0].progress.history is before.chains[0].progress.history
    assert (after.snapshot().ending, after.group_names) == ("precision", {"Mine": (0, 1)})
