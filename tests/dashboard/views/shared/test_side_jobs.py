from concurrent.futures import Future

import pytest

from kposterior_dashboard.views.shared.side_jobs import SideJobs


@pytest.fixture
def waiting():
    return []


@pytest.fixture
def jobs(waiting):
    return SideJobs(lambda work: waiting.append((Future(), work)) or waiting[-1][0], lambda: None)


def finish(future, work):
    future.set_result(work())


def test_a_late_result_never_answers_another_question(jobs, waiting):
    assert jobs.latest("search", 3, lambda: "three") is None
    waiting[0][0].set_running_or_notify_cancel()
    assert jobs.latest("search", 4, lambda: "four") is None
    finish(*waiting[0])
    assert jobs.latest("search", 4, lambda: "four") is None
    finish(*waiting[1])
    assert jobs.latest("search", 4, lambda: "again") == "four"
    assert len(waiting) == 2


def test_the_old_result_stands_while_a_newer_version_is_made(jobs, waiting):
    jobs.latest("pairs", "run", lambda: "old", version=1)
    finish(*waiting[0])
    assert jobs.latest("pairs", "run", lambda: "new", version=2, rest=False) == "old"
    finish(*waiting[1])
    assert jobs.latest("pairs", "run", lambda: "newer", version=2) == "new"


def test_closing_cancels_what_waits_and_starts_nothing(jobs, waiting):
    subject = object()
    jobs.latest("layout", subject, lambda: None)
    assert not jobs.has_dropped(subject)
    jobs.close()
    assert jobs.has_dropped(subject) and waiting[0][0].cancelled()
    jobs.latest("layout", subject, lambda: None)
    assert len(waiting) == 1
