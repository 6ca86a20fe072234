import signal

# Imported before any test starts a thread: CPython 3.11 can fail if pytest rewrites a module while another thread runs.
import hypothesis  # noqa: F401
import pytest

# A shell starts a background job with Ctrl-C ignored, and the processes that tests interrupt would inherit that.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """One worker takes all the browser's tests, which share a server, and one all those of the cluster."""
    for item in items:
        if "browser" in item.path.parts[-2:] or item.path.name == "test_cluster.py":
            item.add_marker(pytest.mark.xdist_group(item.path.parent.name))
