import pytest

from kposterior_dashboard.visit.sources import Sample
from kposterior_dashboard.visit.visit import Visit
from tests.browser.harness import wait_until

HOME = Sample("karate")


def settled(visit):
    wait_until(lambda: visit.poll() is None and not visit.busy)
    return visit


@pytest.fixture
def visit():
    visit = Visit(HOME)
    visit.follow("speed=slow")
    yield settled(visit)
    visit.suspend()
