"""Improving a partition in rounds: halve every group, let the nodes settle, and merge what does not earn its place."""

from collections.abc import Generator, Iterator

import numpy as np

from kposterior.arrays import Floats, Ints
from kposterior.errors import InputError
from kposterior.mcmc.mix import SLICE_VOLUME, border_attempts, is_large, mix_of, part_count
from kposterior.mcmc.moves.cluster import cluster_moves
from kposterior.mcmc.moves.neighbour import neighbour_moves
from kposterior.mcmc.starts.faint import LEAST_SIZE, division_evidence, faint_halves
from kposterior.mcmc.starts.gains import FEW_GROUPS, SAMPLED_MEMBERS, entropy_of, merge_gains
from kposterior.mcmc.starts.halving import halves
from kposterior.mcmc.starts.partners import best_partners, similar_pairs
from kposterior.models.model import Model
from kposterior.models.parameters import log_posterior, state_for
from kposterior.state.edits import most_rates
from kposterior.state.graph import volume
from kposterior.state.state import GROUP_LIMIT, MAX_GROUPS, State

_PATIENCE = 2
_ALL_PAIRS, _FEW_TO_MERGE = 64, 20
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


class Refiner:
    """Improves partitions under one model. Its generators yield between short pieces of work.

    The model's parameters are held at the grid points `choices`; while that is None, each new state takes the most
    probable ones for its partition.
    """

    def __init__(self, model: Model, rng: np.random.Generator) -> None:
        self.model, self.graph, self.rng = model, model.graph, rng
        self.kernel_rng = rng.integers(2**63, size=1, dtype=np.uint64)
        self.choices: Ints | None = None

    def state_of(self, groups: Ints) -> State:
        """Count any labelling of the nodes. A group that holds both modes is divided between them."""
        groups = compact(2 * groups.astype(np.int64) + self.graph.modes)
        if groups.max() >= MAX_GROUPS:
            raise InputError(f"A partition can have at most {MAX_GROUPS:,} groups.")
        return state_for(self.model, groups, self.kernel_rng, choices=self.choices)

    def level(self, state: State) -> float:
        """A state's log_posterior."""
        return log_posterior(self.model, state)

    def merges(self, state: State) -> tuple[Ints, Floats]:
        """Pairs of groups that might merge, and what that would add to log_posterior."""
        pairs = self._partners(state)
        return pairs, self.merge_gains(state, pairs)

    def merge_gains(self, state: State, pairs: Ints, count_entropy: bool = False) -> Floats:
        """See `gains.merge_gains`."""
        gains = np.empty(len(pairs))
        merge_gains(self.model, state, np.ascontiguousarray(pairs, np.int64).ravel(), len(pairs), gains, count_entropy)
        return gains

    def _partners(self, state: State) -> Ints:
        """Counts of edges say nothing of direction, modes or weights, so where it is cheap the model is asked."""
        k, graph = state.k, self.graph
        edges_tell = graph.channels == 1 and not graph.two_mode and self.model.counts_edges and not self.model.planted
        if edges_tell or k > _ALL_PAIRS * (4 if self.model.planted else 1):
            return similar_pairs(state)
        pairs, gains = np.column_stack(np.triu_indices(k, 1)), np.full((k, k), -np.inf)
        gains[tuple(pairs.T)] = gains[tuple(pairs.T[::-1])] = self.merge_gains(state, pairs).round(6).clip(-1e9)
        return best_partners(gains)

    def refine(self, groups: Ints, thorough: bool = True) -> Generator[State | None, None, State]:
        """Go on until some rounds in a row find neither more groups nor a plainly better partition."""
        state = yield from self._prune(groups, sweeps=8)
        patience, sweeps = (1, 4) if is_large(self.graph) or not thorough else (_PATIENCE, 8)
        most, highest, idle = state.k, self.level(state), 0
        margin = max(2 * np.sqrt(len(groups)), 0.05 * len(groups))
        # Where groups are cheap, merging does not always undo a halving that was for the worse.
        cheap_groups = not self.model.charges_empty_blocks
        while idle < patience and most <= GROUP_LIMIT:
            yield state
            before, groups = state, state.groups.astype(np.int32)
            # Near the limit there is room to halve only the largest groups.
            halved = np.argsort(np.argsort(-state.sizes[: state.k], kind="stable")) < MAX_GROUPS - state.k
            sides = (yield from halves(self.graph, groups, self.rng)) * halved[groups]
            state = yield from self._prune(2 * groups + sides, sweeps)
            fell = self.level(state) < self.level(before) - margin
            if cheap_groups and fell and (yield from self._outweighs(before, state, margin)):
                state = before
            better = state.k > most + most // 100 or self.level(state) > highest + margin
            most, highest = max(most, state.k), max(highest, self.level(state))
            idle = 0 if better else idle + 1
        if cheap_groups and thorough:
            state = yield from self._merge_in_rounds(state, sweeps)
        if thorough:
            state = yield from self._coarsen(state)
        yield state
        return state

    def refine_from_nothing(self, groups: Ints, thorough: bool = True) -> Generator[State | None, None, State]:
        """`refine` a partition that shows no pattern, from which a model would learn to expect none."""
        if self.model.grid_count:
            self.choices = self.model.search_choices
            groups = (yield from self.refine(groups, thorough=False)).groups
            self.choices = None
        return (yield from self.refine(groups, thorough))

    def _merge_in_rounds(self, state: State, sweeps: int) -> Generator[State | None, None, State]:
        """Merge all groups in pairs, round after round. Where groups are cheap, that can pay when no one merge does."""
        best, idle = state, 0
        while state.k > 1 and (idle < _PATIENCE or state.k <= _FEW_TO_MERGE):
            (pairs, gains), before = self.merges(state), state.k
            state = yield from self._prune(merge_best(state.groups, pairs, gains, len(pairs)), sweeps)
            # Two modes cannot merge, so k may stop falling above 1.
            if state.k == before or self.level(state) < self.level(best) - 2 * self.graph.n:
                break
            best, idle = (state, 0) if (yield from self._outweighs(state, best, 0.0)) else (best, idle + 1)
        return best

    def _outweighs(self, first: State, second: State, margin: float) -> Generator[None, None, bool]:
        return (yield from self.rough_evidence(first)) > (yield from self.rough_evidence(second)) + margin

    def _coarsen(self, state: State) -> Generator[None, None, State]:
        """Some merges pay only once the other groups have adapted. Try those that are not hopeless, one by one."""
        best, best_evidence, idle = state, None, 0
        while idle <= _PATIENCE and state.k > 1 and (state.k <= 2 * FEW_GROUPS or self.model.charges_empty_blocks):
            pairs, gains = self.merges(state)
            if gains.max() < -min(3 * np.sqrt(self.graph.n), 200):
                break
            if best_evidence is None:
                yield from self.settle(state, _COARSENING_SWEEPS)
                best_evidence = yield from self.rough_evidence(state)
            state = self.state_of(merge_best(state.groups, pairs, gains, 1))
            yield from self.settle(state, _COARSENING_SWEEPS)
            evidence = yield from self.rough_evidence(state)
            best, best_evidence, idle = (
                (state, evidence, 0) if evidence > best_evidence else (best, best_evidence, idle + 1)
            )
        return best

    def divide_faintly(self, state: State, leniency: float) -> Iterator[State | None]:
        """Add the divisions that `refine` takes for noise, where their evidence and `leniency` outweigh their price."""
        while 2 * state.k <= GROUP_LIMIT and state.sizes.max() >= LEAST_SIZE:
            groups = state.groups.astype(np.int32)
            sides = yield from faint_halves(self.graph, groups, self.rng)
            if not sides.any():
                return
            divided = yield from self._prune(2 * groups + sides, sweeps=_FAINT_SWEEPS, leniency=leniency)
            if divided.k <= state.k:
                yield state
                return
            state = divided
            yield state

    def settle(self, state: State, sweeps: int) -> Iterator[None]:
        """Let single nodes and small pieces move for some sweeps, with no new groups."""
        graph, parts = self.graph, part_count(self.graph)
        across = border_attempts(graph, 1 - state.totals.inside / graph.edges) if state.k > 1 else 0
        cost = volume(graph) + 4 * min(state.k, most_rates(graph)) ** 2 + 30 * across
        at_once = int(np.clip(SLICE_VOLUME // cost, 1, sweeps))
        mix = mix_of(parts=parts, neighbour_passes=at_once, clusters_across=across * at_once)
        for _ in range(sweeps // at_once):
            for part in range(parts):
                neighbour_moves(self.model, state, mix, part)
                cluster_moves(self.model, state, mix, part)
                yield

    def _prune(self, groups: Ints, sweeps: int, leniency: float | None = None) -> Generator[State | None, None, State]:
        """Settle the nodes and merge groups, in turn, until no merge gains."""
        while True:
            state = self.state_of(groups)
            yield None
            yield from self.settle(state, sweeps)
            yield state
            pairs = self._partners(state)
            gains = np.empty(len(pairs))
            load = np.cumsum(state.sizes[pairs].clip(max=SAMPLED_MEMBERS).sum(axis=1)) * self._share_of_a_slice()
            for rows in np.split(np.arange(len(pairs)), np.flatnonzero(np.diff(load.astype(int))) + 1):
                gains[rows] = self.merge_gains(state, pairs[rows], count_entropy=True)
                yield None
            if leniency is not None:
                gains[division_evidence(state, pairs) + leniency > 0] = 0.0
            if not (gains > 0).any():
                return state
            groups = merge_best(state.groups, pairs[gains > 0], gains[gains > 0], len(pairs))
            sweeps = 2 if leniency is None else _FAINT_SWEEPS // 4

    def _share_of_a_slice(self) -> float:
        """The share of a slice that scoring one move takes."""
        return (volume(self.graph) / self.graph.n + 8) / (2 * SLICE_VOLUME)

    def options(self, k: int) -> int:
        """About how many groups a node considers, see `gains.FEW_GROUPS`."""
        return (
            k if k <= FEW_GROUPS or self.model.charges_empty_blocks else min(k, 2 * volume(self.graph) // self.graph.n)
        )

    def batches(self, nodes: Ints, k: int) -> list[Ints]:
        """Slices of nodes, for work that scores all the options of each."""
        count = 1 + int(len(nodes) * (self.options(k) + 1) * self._share_of_a_slice())
        return np.array_split(nodes.astype(np.int64), count)

    def rough_evidence(self, state: State) -> Generator[None, None, float]:
        """Roughly the log of the posterior's sum around a partition: its own, plus each node's entropy."""
        n, entropy = self.graph.n, 0.0
        sample = np.sort(self.rng.permutation(n)[: 10**7 // self.options(state.k)])
        for nodes in self.batches(sample, state.k):
            entropy += entropy_of(self.model, state, nodes, len(nodes))
            yield
        return self.level(state) + entropy * n / len(sample)
