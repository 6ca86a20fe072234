"""Units of compiling: what one process can compile by itself and leave in the cache for another."""

import contextlib
import threading
from collections.abc import Callable, Iterable
from functools import update_wrapper
from typing import Any, cast

import numba

from kposterior.forks import between_forks
from kposterior.jit.cache import cache_folder, cache_name


class Unit:
    """A function that stands for some compiled code. Another process finds it by its `name`."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self.function, self.name = function, f"{function.__module__}:{function.__qualname__}"
        self.loaded = bool(numba.config.DISABLE_JIT)
        self._loading = threading.RLock()
        update_wrapper(cast(Any, self), function)

    def load(self) -> None:
        """Bring the code into this process: from the cache, or else by compiling it here."""
        with between_forks(), self._loading:
            if not self.loaded:
                self._load()
                self.loaded = True

    def _load(self) -> None:
        raise NotImplementedError

    def needs(self) -> Iterable["Unit"]:
        """The units that must be loaded before this one can run."""
        return ()

    def on_disk(self) -> bool:
        folder = cache_folder(self.function)
        return folder is not None and any(folder.glob(f"{cache_name(self.function)}*.nb[cr]"))


class _Rehearsal(Unit):
    def __call__(self) -> None:
        self.load()

    def _load(self) -> None:
        self.function()
        if folder := cache_folder(self.function):
            with contextlib.suppress(OSError):
                (folder / f"{cache_name(self.function)}.nbr").touch()


def rehearsal(function: Callable[[], None]) -> Callable[[], None]:
    """Make a unit of a function that runs some kernels on tiny data, since their types are known only from a call."""
    return cast(Callable[[], None], _Rehearsal(function))
