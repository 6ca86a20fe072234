"""Settings of the whole process that keep one event loop quick enough for a room full of pages."""

import ctypes
import gc
import sys
from functools import cache
from typing import Any

from bokeh.core.has_props import HasProps
from bokeh.core.property.descriptors import PropertyDescriptor
from bokeh.settings import settings

from kposterior.pool import shared_pool

_IMMUTABLE = (type(None), bool, int, float, str)


def tune_process() -> None:
    """Call once, after the imports."""
    remember_defaults()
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


def remember_defaults() -> None:
    """Bokeh derives and validates a property's default each time it is read, which is half the cost of a page view.

    Whether a default is made anew for each model, and its value if it is an immutable one, depend on the class alone.
    """
    derive, check = PropertyDescriptor._get_default, PropertyDescriptor.has_unstable_default
    defaults: dict[tuple[type, str], object] = {}
    unstable: dict[tuple[type, str], bool] = {}

    def has_unstable_default(descriptor: Any, model: Any) -> bool:
        key = (type(model), descriptor.name)
        if key not in unstable:
            unstable[key] = check(descriptor, model)
        return unstable[key]

    def get_default(descriptor: Any, model: Any) -> object:
        if model.themed_values():
            return derive(descriptor, model)
        key = (type(model), descriptor.name)
        if key in defaults:
            return defaults[key]
        default = derive(descriptor, model)
        if type(default) in _IMMUTABLE and not has_unstable_default(descriptor, model):
            defaults[key] = default
        return default

    base: Any = HasProps
    # Bokeh's own raises and catches an AttributeError for every model that has no theme.
    base.themed_values = lambda model: model.__dict__.get("__themed_values__")
    overrides: Any = cache(base._overridden_defaults.__func__)
    base._overridden_defaults = classmethod(overrides)
    PropertyDescriptor._get_default, PropertyDescriptor.has_unstable_default = get_default, has_unstable_default
