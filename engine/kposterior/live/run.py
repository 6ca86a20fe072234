"""A run that goes on in the background, and shows itself in a notebook or a Panel layout."""

import logging
import threading
import time
from contextlib import ExitStack
from functools import cache
from importlib import import_module
from numbers import Real
from typing import TYPE_CHECKING, Any
from weakref import WeakSet

from panel.viewable import Viewer

from kposterior.checks.checking import Checking, for_keeping, runs_unasked
from kposterior.errors import InputError
from kposterior.forks import between_forks
from kposterior.mcmc.run import Run
from kposterior.mcmc.snapshot import Snapshot
from kposterior.plain_text import for_printing
from kposterior.progress import in_notebook
from kposterior.result import Result
from kposterior.results.verdict import verdict

if TYPE_CHECKING:
    from kposterior.live.view import StreamingView

FRAME_SECONDS = 0.4


class LiveRun(Viewer):  # type: ignore[misc]
    """A run that goes on in the background. In a notebook or a Panel layout it shows its verdict and histograms, live.

    Example:
        >>> import kposterior as kp
        >>> import panel as pn
        >>> run = kp.start("karate", sweeps=100)
        >>> app = pn.Column("# My analysis", run)
        >>> run.stop()
    """

    def __init__(self, run: Run, connection: ExitStack) -> None:
        super().__init__()
        self._run, self._connection = run, connection
        self._lock = threading.Lock()
        self._views: WeakSet[StreamingView] = WeakSet()  # each lives as long as its layout
        self._checking: Checking | None = None
        self._watched = self._stopped = False
        self.resume()

    def result(self) -> Result | None:
        """The result so far, which does not change as the run goes on.

        Returns:
            A `Result`, or None if the chains have nothing to show yet.

        Example:
            >>> import kposterior as kp
            >>> run = kp.start("karate", sweeps=100)
            >>> so_far = run.result()
            >>> run.stop()
        """
        with between_forks():
            snapshot = self._run.snapshot()
            return Result(self._run, snapshot) if snapshot.posterior else None

    def wait(self, timeout: float | None = None) -> Result | None:
        """Block until the run has ended or is paused. Ctrl-C ends the waiting, and not the run.

        Args:
            timeout: The most seconds to wait.

        Returns:
            What `result()` gives by then.

        Raises:
            InputError: If the run failed, as when its scheduler was lost. Its `result` is what there was.

        Example:
            >>> import kposterior as kp
            >>> kp.start("football", sweeps=200, seed=1).wait().k
            11
        """
        if timeout is not None and (isinstance(timeout, bool) or not isinstance(timeout, Real) or not timeout >= 0):
            raise InputError(f"The timeout must be a number of seconds, 0 or more, not {timeout!r}.")
        deadline = time.monotonic() + (float("inf") if timeout is None else timeout)
        while (left := deadline - time.monotonic()) > 0 and not self._run.wait(min(left, 0.2)):
            pass
        if isinstance(self._run.error, InputError):
            self._run.error.result = self.result()
        if self._run.error is not None:
            raise self._run.error
        return self.result()

    def pause(self) -> None:
        """Rest the chains where they are, until `resume()`.

        Example:
            >>> import kposterior as kp
            >>> run = kp.start("karate")
            >>> run.pause()
            >>> run.stop()
        """
        self._run.pause()
        self._settle()

    def resume(self) -> None:
        """Go on after `pause()`. Pausing never changes the result. To extend a run that has ended, resume its result.

        Example:
            >>> import kposterior as kp
            >>> run = kp.start("football", sweeps=200, seed=1)
            >>> run.pause()
            >>> run.resume()
            >>> run.wait().k
            11
        """
        if self._run.ending is None:
            self._run.start()
            self._watch()

    def stop(self) -> None:
        """End the run here. `result()` keeps what it had.

        Example:
            >>> import kposterior as kp
            >>> kp.start("karate").stop()
        """
        self._stopped = True
        self._run.stop()
        if self._checking:
            self._checking.cancel()
        self._settle()

    def _settle(self) -> None:
        """Let the slices under way end, so that `result()` then stays the same. The compiler is not waited for."""
        self._run.wait(None if self._run.compiled else 0.5)
        self._watch()

    def __repr__(self) -> str:
        with between_forks():
            snapshot = self._run.snapshot()
        return for_printing(f"<kposterior run, {snapshot.activity}: {verdict(snapshot).headline}>")

    def __panel__(self) -> Any:
        with between_forks():
            from kposterior.live.view import Controls, StreamingView

            controls = Controls(self.pause, self.resume, self.stop, self._watch)
            view = StreamingView(self._run.snapshot(), controls, in_notebook())
        with self._lock:
            self._views.add(view)
        self._watch()
        return view.layout

    def _watch(self) -> None:
        with self._lock:
            if not self._watched:
                self._watched = True
                threading.Thread(target=self._follow, name="kposterior-live", daemon=True).start()

    def _follow(self) -> None:
        """Keep any view current for as long as anything changes, and leave a cluster once the run has ended."""
        shown = None
        while True:
            with self._lock:
                views = [view for view in self._views if view.listening]
                state = views, self._run.ending, self._run.wait(0), self._is_checking()
                if state == shown and self._run.wait(0) and not self._is_checking():
                    self._watched = False
                    break
            if views:
                try:
                    with between_forks():
                        snapshot = self._run.snapshot()
                        checks = self._checks_of(snapshot)
                        for view in views:
                            view.show(snapshot, checks)
                except Exception:
                    logging.getLogger(__name__).exception("The live view could not be drawn")
            shown = state
            time.sleep(FRAME_SECONDS)
        if self._run.ending or self._run.error:
            self._connection.close()

    def _is_checking(self) -> bool:
        return self._checking is not None and not self._checking.ended.is_set()

    def _checks_of(self, snapshot: Snapshot) -> str:
        """The sentence on a snapshot's checks, if there is one yet.

        A run that is on view is checked when it ends by itself, as the page's is.
        """
        if self._checking is None:
            if self._stopped or not (snapshot.ending and snapshot.best and runs_unasked(snapshot.network)):
                return ""
            self._checking = Checking(snapshot)
        if self._checking.checks:
            self._run.checks = for_keeping(self._checking.checks, self._checking.snapshot)
            return self._checking.checks.sentence
        return f"Checking the answer, {self._checking.fraction:.0%} done…" * self._is_checking()


@cache
def load_in_notebook() -> None:
    """Load the live view into a notebook; call this before the chains start, which would slow the imports.

    Its scripts are inline, so that it needs no internet.
    """
    import panel as pn

    import_module("kposterior.live.view")
    pn.extension(inline=True)
