"""Settings of the whole process that keep one event loop quick enough for a room full of pages."""

import ctypes
import gc
import sys

from bokeh.settings import settings

from kposterior.pool import shared_pool


def tune_process() -> None:
    """Set the pool, Bokeh and the interpreter up for serving many pages. Call once, after the imports."""
    shared_pool().yielding = True
    settings.perform_document_validation.set_value(False)
    # Panel collects garbage whenever a page has closed. Walking the libraries' objects would stall all the others.
    gc.collect()
    gc.freeze()
    # The event loop waits this long for the GIL after each of its reads and writes, while any worker is in Python.
    sys.setswitchinterval(0.001)


def release_memory() -> None:
    """Hand freed memory back to the system. glibc does so only when asked; other allocators have no such call."""
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)
