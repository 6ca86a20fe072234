"""`kposterior.start`: a run that goes on in the background. Panel is imported only when one is started."""

from contextlib import ExitStack
from inspect import signature
from typing import TYPE_CHECKING, Any

from kposterior.cluster import connect_if_given
from kposterior.estimation import estimate, prepared
from kposterior.forks import between_forks
from kposterior.mcmc.run import Run
from kposterior.progress import in_notebook

if TYPE_CHECKING:
    from kposterior.live.run import LiveRun


def start(network: Any, **options: Any) -> "LiveRun":
    """Begin `estimate` in the background, and return at once.

    Args:
        network: Anything that `estimate` takes.
        **options: The keywords of `estimate`. With the same seed and limit on sweeps, the result is the same.

    Returns:
        A run with `result()`, `wait()`, `pause()`, `resume()` and `stop()`. It is a Panel `Viewer`: a notebook or a
        Panel layout shows its verdict and histograms as they change.

    Example:
        >>> import kposterior as kp
        >>> run = kp.start("football", sweeps=200, seed=1)
        >>> run.wait().k
        11
    """
    with between_forks():
        from kposterior.live.run import LiveRun, load_in_notebook

    signature(estimate).bind(network, **options)
    limits = {name: options.pop(name, None) for name in ("sweeps", "seconds")}
    scheduler, _ = options.pop("scheduler", None), options.pop("progress", None)
    graph, settings = prepared(network, **options)
    with ExitStack() as connection, between_forks():
        run = Run(graph, settings, executor=connection.enter_context(connect_if_given(scheduler)), **limits)
        if in_notebook():
            load_in_notebook()
        return LiveRun(run, connection.pop_all())
