"""Cross-validation of the block model: latinCV, randomCV and NCV (Dabbs and Junker, §2.1)."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from kposterior.arrays import Floats, Ints
from kposterior.comparison.block_models.block_model import fit_blocks
from kposterior.comparison.block_models.criteria import WholeFit
from kposterior.comparison.block_models.folds import EXACT_RANDOM_LIMIT, Folds, draw_folds
from kposterior.comparison.block_models.risk import Loss, held_out_loss
from kposterior.comparison.block_models.training import HeldOut, Training, everything, split
from kposterior.comparison.methods import METHODS
from kposterior.comparison.numerics.adjacency import Adjacency, adjacency_of
from kposterior.comparison.numerics.spectral import Embedding, dimensions_for, embed
from kposterior.comparison.options import Options
from kposterior.comparison.plan import Plan, Request, Stage, Task
from kposterior.comparison.scan import Scan
from kposterior.comparison.steps import Steps, finish
from kposterior.errors import InputError
from kposterior.network import Network

PICTURE_NODES = 24
EM_PASSES = 8  # only surplus groups go on drifting for longer, and following them chose K no better
_USUAL_FOLDS = {"latin_cv": 10, "random_cv": 10, "ncv": 3}
_DECIMALS = 14  # beyond them is rounding error, which must not break a tie between two perfect fits
_KEPT_BYTES = 200e6
_KS_IN_A_LARGE_TASK = 6
_APPROXIMATE = (
    f"Above {EXACT_RANDOM_LIMIT} nodes only the edges are dealt into folds, and the other pairs enter by their "
    "expected share, so the risk is approximate."
)


@dataclass(frozen=True, eq=False)
class CvDetails:
    folds: int
    draws: int
    degree_corrected: bool
    risks: Floats = field(repr=False)  # (draws, number of K)
    picture: Ints = field(repr=False)  # the first draw's folds among the first nodes, as `Folds.table` gives them
    probed: tuple[int, ...] = ()  # the K beyond the range that were tried too, and did no better


def fold_count(scheme: str, node_count: int, options: Options) -> int:
    pairs = node_count * (node_count - 1) // 2
    most = {"latin_cv": node_count, "random_cv": pairs, "ncv": max(2, node_count // 2)}[scheme]
    if options.folds is None:
        return min(_USUAL_FOLDS[scheme], most)
    if options.folds > most:
        label = METHODS[scheme].label
        raise InputError(f"With {node_count:,} nodes, {label} can have at most {most:,} folds, not {options.folds:,}.")
    return options.folds


def draw_count(node_count: int, options: Options) -> int:
    """How many times to draw the folds. One draw is noisy on a small network, where more are cheap."""
    return options.draws or (5 if node_count <= 100 else 3 if node_count <= 300 else 1)


class _Prepared(NamedTuple):
    training: Training
    held: HeldOut
    embedding: Embedding
    rng: np.random.Generator
    rng_start: Mapping[str, Any]


@dataclass(frozen=True)
class _Fold:
    """One fold of one draw, which is fitted and scored at each K."""

    graph: Adjacency
    options: Options
    folds: Folds
    draw: int
    number: int
    kept: dict[int, _Prepared] | None  # by the embedding's dimensions; None where memory is short

    def losses(self, ks: Sequence[int]) -> Steps[list[Loss]]:
        kept = {} if self.kept is None else self.kept
        losses = []
        for k in ks:
            dimensions = dimensions_for(k, self.graph.node_count)
            if dimensions not in kept:
                kept.clear()
                kept[dimensions] = yield from self._prepare(dimensions)
            training, held, embedding, rng, rng_start = kept[dimensions]
            # Rewinding makes each K independent of those before it, and is much cheaper than a new stream.
            rng.bit_generator.state = rng_start
            fit = yield from fit_blocks(training, embedding, k, EM_PASSES, rng)
            losses.append((yield from held_out_loss(training, held, fit)))
        return losses

    def _prepare(self, dimensions: int) -> Steps[_Prepared]:
        training, held = split(self.graph, self.folds, self.number, self.options.degree_corrected)
        rng = self.options.generator("fold", self.draw, self.number, dimensions)
        embedding = yield from embed(training.edges, dimensions, self.options.spectral, rng)
        return _Prepared(training, held, embedding, rng, rng.bit_generator.state)


class _Validation:
    """Every fold of every draw for one scheme."""

    def __init__(self, network: Network, scheme: str, options: Options, remote: bool = False) -> None:
        n, self.graph = network.node_count, adjacency_of(network)
        self.count = fold_count(scheme, n, options)
        self.draws = [
            draw_folds(scheme, n, self.count, network.directed, options.generator(scheme, draw))
            for draw in range(draw_count(n, options))
        ]
        self.keeps = not remote and len(self.draws) * self.count * (self.graph.indices.nbytes + 400 * n) < _KEPT_BYTES
        self._folds = [
            _Fold(self.graph, options, folds, draw, number, {} if self.keeps else None)
            for draw, folds in enumerate(self.draws)
            for number in range(self.count)
        ]

    def tasks(self, ks: Sequence[int]) -> list[Task]:
        return [partial(fold.losses, ks) for fold in self._folds]

    def by_k(self, values: list[list[Loss]]) -> Floats:
        """The tasks' values as (K, field of Loss, draw, fold)."""
        return np.array(values).reshape(len(self.draws), self.count, -1, 3).transpose(2, 3, 0, 1)


def _risk_of_each_draw(losses: Floats) -> Floats:
    squared_error, pairs, _ = losses
    return np.asarray(squared_error.sum(axis=1) / pairs.sum(axis=1))


def _standard_error(losses: Floats) -> float:
    """The risk's standard error: between draws, or with one draw between its folds, less the luck of their edges."""
    squared_error, pairs, edges = losses
    used = pairs > 0
    values = _risk_of_each_draw(losses) if len(pairs) > 1 else (squared_error - edges)[used] / pairs[used]
    return float(values.std(ddof=1) / np.sqrt(len(values))) if len(values) > 1 else 0.0


def unit_seconds(request: Request, largest_k: int) -> float:
    options, (scheme,) = request.options, request.keys
    fits = (options.folds or _USUAL_FOLDS[scheme]) * draw_count(request.network.node_count, options)
    return 3e-6 * fits * (largest_k / 10) ** 2


def plan(request: Request) -> Plan:
    network, options, (scheme,) = request.network, request.options, request.keys
    validation = _Validation(network, scheme, options, request.remote)
    scan = Scan(network.node_count, options.max_k)
    errors: dict[int, float] = {}
    draw_risks = []
    while (probe := scan.next_probe) or not scan.complete:
        if probe:
            values = yield Stage(validation.tasks([probe]), {scheme: scan.curve(errors)})
            scan.add_probe(probe, _risk_of_each_draw(validation.by_k(values)[0]).mean().round(_DECIMALS))
            continue
        ks = range(scan.next_k, scan.limit + 1)[: 1 if validation.keeps else _KS_IN_A_LARGE_TASK]
        values = yield Stage(validation.tasks(ks), {scheme: scan.curve(errors)})
        for k, losses in zip(ks, validation.by_k(values), strict=True):
            if not scan.complete:
                draw_risks.append(_risk_of_each_draw(losses))
                errors[k] = _standard_error(losses)
                scan.add(draw_risks[-1].mean().round(_DECIMALS))
    whole = WholeFit(everything(validation.graph, options.degree_corrected), options)
    fit = yield from whole.at(scan.best, Stage((), {scheme: scan.curve(errors)}))
    first = validation.draws[0]
    probed, picture = tuple(k for k in scan.probed if k not in scan.scores), first.table(PICTURE_NODES)
    details = CvDetails(
        first.count, len(validation.draws), options.degree_corrected, np.array(draw_risks).T, picture, probed
    )
    notes: tuple[str, ...] = (_APPROXIMATE,) if first.mask(0).share < 1 else ()
    if probed:
        notes += (f"It tried every K up to {len(scan.scores)}, and then {', '.join(map(str, probed))}.",)
    return {scheme: scan.result(fit.groups, errors, notes, details)}


def risks(network: Network, scheme: str, ks: Sequence[int], options: Options) -> Floats:
    """(draws, len(ks)) estimates of the risk, made on the calling thread."""
    validation = _Validation(network, scheme, options)
    values = [finish(task()) for task in validation.tasks(ks)]
    return np.array([_risk_of_each_draw(losses) for losses in validation.by_k(values)]).T
