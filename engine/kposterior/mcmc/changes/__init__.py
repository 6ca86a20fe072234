"""How log_posterior changes when nodes move or groups merge. This is all that the moves know of a model.

The plain model keeps sums for each group, so that a proposal reads only the groups of a node's neighbours. Callers keep
those fresh as if every model did; the general ones work from the counts alone.
"""

from kposterior.jit import either, inlined, lean_kernel
from kposterior.mcmc.changes import general, plain
from kposterior.mcmc.state import K, State, drop_empty, group_count, group_of, shift, size_of
from kposterior.models.model import Model

refresh_group = either(plain.refresh_group, general.refresh_group)
move_change = either(plain.move_change, general.move_change)
lone_move_change = either(plain.lone_move_change, general.move_change)
merge_change = either(plain.merge_change, general.merge_change)
piece_change = either(plain.piece_change, general.piece_change)
_score = either(plain.score, general.score)
_add_to_other_sums = either(plain.add_to_other_sums, general.add_to_other_sums)


@lean_kernel
def refresh(model: Model, state: State) -> None:
    """Recompute all the sums, and log_posterior, from the counts."""
    state.log_posterior[0] = _score(model, state)


@inlined
def apply_move(model: Model, state: State, node: int, target: int, change: float) -> None:
    """Move a node, perhaps to the empty group k, and bring everything up to date in O(k)."""
    source = group_of(state, node)
    for group in (source, target):
        _add_to_other_sums(model, state, group, -1.0)
    shift(model, state, node, target)
    state.scalars[K] = max(group_count(state), target + 1)
    for group in (source, target):
        _add_to_other_sums(model, state, group, 1.0)
    for group in (source, target):
        refresh_group(model, state, group)
    if size_of(state, source) == 0:
        drop_empty(state, source)
    state.log_posterior[0] += change
