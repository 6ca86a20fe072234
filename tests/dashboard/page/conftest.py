import pytest

from tests.dashboard.page.driver import without_plots, without_waiting


@pytest.fixture
def quick_page(monkeypatch):
    without_waiting(monkeypatch)
    without_plots(monkeypatch)
