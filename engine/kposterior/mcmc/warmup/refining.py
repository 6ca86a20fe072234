"""Improving a partition in rounds: halve every group, let the nodes settle, and merge what does not earn its place."""

from collections.abc import Generator, Iterator

import numpy as np
from scipy.special import entr, softmax

from kposterior.arrays import Floats, Ints
from kposterior.mcmc.changes import refresh
from kposterior.mcmc.mix import SLICE_VOLUME, border_attempts, is_large, part_count, volume
from kposterior.mcmc.moves.cluster import cluster_moves
from kposterior.mcmc.moves.neighbour import neighbour_moves
from kposterior.mcmc.state import SIZE, K, State, new_state
from kposterior.mcmc.warmup.faint import LEAST_SIZE, division_evidence, faint_halves
from kposterior.mcmc.warmup.gains import SAMPLED_MEMBERS, merge_gains, move_gains
from kposterior.mcmc.warmup.halving import halves
from kposterior.models.model import GeneralModel, Model, modes_of

GROUP_LIMIT = 2000
_PATIENCE = 2
_PARTNERS, _ALL_PAIRS, _FEW_GROUPS = 3, 64, 20
_COARSENING_SWEEPS, _FAINT_SWEEPS = 40, 80


def compact(groups: Ints) -> Ints:
    return (np.cumsum(np.bincount(groups) > 0) - 1)[groups]


def merge_best(groups: Ints, pairs: Ints, gains: Floats, limit: int) -> Ints:
    """Merge up to `limit` pairs that have no group in common, the best first."""
    into, taken = np.arange(int(groups.max()) + 1), set[int]()
    for r, s in pairs[np.argsort(-gains, kind="stable")].tolist():
        if len(taken) < 2 * limit and taken.isdisjoint((r, s)):
            into[s] = r
            taken.update((r, s))
    return into[groups]


def similar_pairs(state: State) -> Ints:
    """(pairs, 2): each group with the few whose edges go to much the same places."""
    k = state.scalars[K]
    rows = state.between[:k, :k] + 1e-9
    profiles = np.sqrt(rows / rows.sum(axis=1, keepdims=True))
    # Rounded, so that the order does not hang on how BLAS was threaded.
    return _best_partners(1e3 * (profiles @ profiles.T).round(9) - 2e3 * np.eye(k))


def _best_partners(merits: Floats) -> Ints:
    """Among equals each group takes the next ones, or all would ask for the same few and only those could merge."""
    k, groups = len(merits), np.arange(len(merits))[:, None]
    partners = np.argsort((groups.T - groups) % k * (1e-7 / k) - merits, axis=1, kind="stable")[
        :, : min(_PARTNERS, k - 1)
    ]
    return np.column_stack(np.divmod(np.unique(np.minimum(groups, partners) * k + np.maximum(groups, partners)), k))


class Refiner:
    """Its generators yield between short pieces of work."""

    def __init__(self, model: Model, rng: np.random.Generator) -> None:
        self.model, self.rng = model, rng
        self.kernel_rng = rng.integers(2**63, size=1, dtype=np.uint64)

    def state_of(self, groups: Ints) -> State:
        """A group that holds both modes is divided between them."""
        groups = compact(2 * groups.astype(np.int64) + modes_of(self.model))
        state = new_state(self.model, groups, self.kernel_rng, capacity=int(groups.max()) + 2)
        refresh(self.model, state)
        return state

    def merges(self, state: State) -> tuple[Ints, Floats]:
        """Pairs of groups that might merge, and what that would add to log_posterior."""
        pairs = self._partners(state)
        return pairs, self._gains(state, pairs)

    def _gains(self, state: State, pairs: Ints) -> Floats:
        gains = np.empty(len(pairs))
        merge_gains(self.model, state, pairs, gains, False)
        return gains

    def _partners(self, state: State) -> Ints:
        """Counts of edges say nothing of direction or weights, so where it is cheap a general model is itself asked."""
        k = state.scalars[K]
        if not isinstance(self.model, GeneralModel) or k > _ALL_PAIRS * (4 if self.model.planted else 1):
            return similar_pairs(state)
        pairs, gains = np.column_stack(np.triu_indices(k, 1)), np.full((k, k), -np.inf)
        gains[tuple(pairs.T)] = gains[tuple(pairs.T[::-1])] = self._gains(state, pairs).round(6).clip(-1e9)
        return _best_partners(gains)

    def refine(self, groups: Ints, thorough: bool = True) -> Generator[State | None, None, State]:
        """Go on until some rounds in a row find neither more groups nor a plainly better partition."""
        state = yield from self._prune(groups, sweeps=8)
        patience, sweeps = (1, 4) if is_large(self.model) or not thorough else (_PATIENCE, 8)
        most, highest, idle = state.scalars[K], state.log_posterior[0], 0
        planted = isinstance(self.model, GeneralModel) and self.model.planted
        margin = max(2 * np.sqrt(len(groups)), 0.05 * len(groups))
        while idle < patience and 2 * most <= GROUP_LIMIT:
            yield state
            before, groups = state, state.groups.astype(np.int32)
            state = yield from self._prune(2 * groups + (yield from halves(self.model, groups, self.rng)), sweeps)
            fell = state.log_posterior[0] < before.log_posterior[0] - margin
            if planted and fell and (yield from self._outweighs(before, state, margin)):
                state = before
            better = state.scalars[K] > most or state.log_posterior[0] > highest + margin
            most, highest = max(most, state.scalars[K]), max(highest, state.log_posterior[0])
            idle = 0 if better else idle + 1
        if planted and thorough:
            state = yield from self._merge_in_rounds(state, sweeps)
        if thorough:
            state = yield from self._coarsen(state)
        yield state
        return state

    def _merge_in_rounds(self, state: State, sweeps: int) -> Generator[State | None, None, State]:
        """One rate between groups favours groups of one size, so many merges together can pay where none does alone."""
        best, idle = state, 0
        while state.scalars[K] > 1 and (idle < _PATIENCE or state.scalars[K] <= _FEW_GROUPS):
            pairs, gains = self.merges(state)
            state = yield from self._prune(merge_best(state.groups, pairs, gains, len(pairs)), sweeps)
            if state.log_posterior[0] < best.log_posterior[0] - 2 * len(state.groups):
                break
            best, idle = (state, 0) if (yield from self._outweighs(state, best, 0.0)) else (best, idle + 1)
        return best

    def _outweighs(self, first: State, second: State, margin: float) -> Generator[None, None, bool]:
        return (yield from self.log_mass(first)) > (yield from self.log_mass(second)) + margin

    def _coarsen(self, state: State) -> Generator[None, None, State]:
        """Some merges pay only once the other groups have adapted. Try those that are not hopeless, one by one."""
        best, best_mass, idle = state, None, 0
        while idle <= _PATIENCE and state.scalars[K] > 1:
            pairs, gains = self.merges(state)
            if gains.max() < -min(3 * np.sqrt(len(state.groups)), 200):
                break
            if best_mass is None:
                yield from self.settle(state, _COARSENING_SWEEPS)
                best_mass = yield from self.log_mass(state)
            state = self.state_of(merge_best(state.groups, pairs, gains, 1))
            yield from self.settle(state, _COARSENING_SWEEPS)
            mass = yield from self.log_mass(state)
            best, best_mass, idle = (state, mass, 0) if mass > best_mass else (best, best_mass, idle + 1)
        return best

    def divide_faintly(self, state: State, leniency: float) -> Iterator[State | None]:
        """Add the divisions that `refine` takes for noise, where their evidence and `leniency` outweigh their price."""
        while 2 * state.scalars[K] <= GROUP_LIMIT and state.counts[SIZE].max() >= LEAST_SIZE:
            groups = state.groups.astype(np.int32)
            sides = yield from faint_halves(self.model, groups, self.rng)
            if not sides.any():
                return
            divided = yield from self._prune(2 * groups + sides, sweeps=_FAINT_SWEEPS, leniency=leniency)
            if divided.scalars[K] <= state.scalars[K]:
                yield state
                return
            state = divided
            yield state

    def settle(self, state: State, sweeps: int) -> Iterator[None]:
        n, parts = len(state.groups), part_count(self.model)
        k = state.scalars[K]
        across = border_attempts(self.model, 1 - state.between.trace() / self.model.degrees.sum()) if k > 1 else 0
        at_once = int(np.clip(SLICE_VOLUME // (volume(self.model) + 4 * k**2 + 30 * across), 1, sweeps))
        for _ in range(sweeps // at_once):
            for part in range(parts):
                neighbour_moves(self.model, state, n * part // parts, n * (part + 1) // parts, at_once)
                cluster_moves(self.model, state, across * at_once, 0)
                yield

    def _prune(self, groups: Ints, sweeps: int, leniency: float | None = None) -> Generator[State | None, None, State]:
        while True:
            state = self.state_of(groups)
            yield None
            yield from self.settle(state, sweeps)
            yield state
            pairs = self._partners(state)
            gains = np.empty(len(pairs))
            load = np.cumsum(state.counts[SIZE][pairs].clip(max=SAMPLED_MEMBERS).sum(axis=1)) * self._nodes_to_slices()
            for rows in np.split(np.arange(len(pairs)), np.flatnonzero(np.diff(load.astype(int))) + 1):
                span = slice(rows[0], rows[-1] + 1) if len(rows) else slice(0)
                merge_gains(self.model, state, pairs[span], gains[span], True)
                yield None
            if isinstance(self.model, GeneralModel):
                # There a lone node's move is the whole merge, which would be charged for as entropy.
                lone = state.counts[SIZE][pairs].min(axis=1, initial=2) == 1
                gains[lone] = self._gains(state, pairs[lone])
            if leniency is not None:
                gains[division_evidence(self.model, state, pairs) + leniency > 0] = 0.0
            if not (gains > 0).any():
                return state
            groups = merge_best(state.groups, pairs[gains > 0], gains[gains > 0], len(pairs))
            sweeps = 2 if leniency is None else _FAINT_SWEEPS // 4

    def _nodes_to_slices(self) -> float:
        """The share of a slice that weighing one move takes."""
        return (volume(self.model) / len(self.model.degrees) + 8) / (2 * SLICE_VOLUME)

    def batches(self, nodes: Ints, k: int) -> list[Ints]:
        """Slices of nodes, for work that weighs every group for each."""
        return np.array_split(nodes, 1 + int(len(nodes) * (k + 1) * self._nodes_to_slices()))

    def log_mass(self, state: State) -> Generator[None, None, float]:
        """Roughly the log posterior mass around a partition: its own, plus each node's entropy given the others."""
        n, k = len(state.groups), int(state.scalars[K])
        sample, entropy = np.sort(self.rng.permutation(n)[: 10**7 // k]), 0.0
        for nodes in self.batches(sample, k):
            gains = np.empty((len(nodes), k + 1))
            move_gains(self.model, state, nodes, gains)
            entropy += entr(softmax(gains[:, :k], axis=1)).sum()
            yield
        return float(state.log_posterior[0] + entropy * n / len(sample))
