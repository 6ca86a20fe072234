"""How much of each move a sweep holds."""

from collections.abc import Callable

from kposterior.jit import Struct
from kposterior.models.model import Model
from kposterior.state.state import State


class Mix(Struct):
    """A sweep is cut into parts so that calls stay short on any graph. `mix.mix_of` fills in the routines."""

    parts: int = 1
    paper_steps: int = 0  # in the whole sweep
    birth_chance: float = 0.1
    # The rest are for one part.
    neighbour_passes: int = 0
    merge_splits: float = 0.0  # on average
    clusters_across: int = 0
    clusters_anywhere: int = 0
    lifted_runs: int = 0

    neighbour: Callable[[Model, State, "Mix", int], None]
    lifted: Callable[[Model, State, "Mix", int], None]
    paper: Callable[[Model, State, "Mix", int], None]
    merge_split: Callable[[Model, State, "Mix", int], None]
    cluster: Callable[[Model, State, "Mix", int], None]
