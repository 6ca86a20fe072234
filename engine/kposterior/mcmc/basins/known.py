"""What a chain knows of the basins, and the pauses in its sweeps at which it learns more."""

from collections.abc import Generator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from kposterior.arrays import Ints
from kposterior.mcmc.annealing.library import Family
from kposterior.mcmc.annealing.references import Reference
from kposterior.mcmc.basins.broadening import broadened
from kposterior.mcmc.basins.evidence import EvidenceEstimate, coverage
from kposterior.mcmc.basins.exploration import Exploration
from kposterior.mcmc.basins.families import families_of
from kposterior.mcmc.history import History
from kposterior.mcmc.moves.amounts import Mix
from kposterior.mcmc.starts.refining import Refiner
from kposterior.mcmc.sweeps import CELL_LOG_POSTERIOR


@dataclass(frozen=True, eq=False)
class Basins:
    estimate: EvidenceEstimate | None = None
    references: tuple[Reference, ...] = ()
    broad: tuple[Reference, ...] = ()  # the same, as the jumps use them
    families: tuple[Family, ...] = ()
    explored_at: int = 0
    exhausted: bool = False  # whether the last exploration ran out of new basins
    epochs: tuple[int, ...] = ()  # the sweeps at which the jumps changed; samples are counted from the last

    @property
    def nbytes(self) -> int:
        return sum(
            r.nbytes for r in (*self.references, *self.broad, *(self.estimate.references if self.estimate else ()))
        )


def explore(
    refiner: Refiner, mix: Mix, history: History, live: Ints, basins: Basins
) -> Generator[None, None, tuple[Basins, Ints]]:
    """Grow the library. Also returns the partition to go on from: `live`, unless its basin is plainly the worse."""
    sweeps = history.sweeps
    draws = [*(groups for sweep, groups in history.draws.items() if 2 * sweep > sweeps), live]
    exploration = Exploration(refiner, mix, basins.references, length=int(np.clip(sweeps // 4, 128, 512)))
    levels = history.cells[len(history.cells) // 2 :, CELL_LOG_POSTERIOR].tolist()
    exhausted = yield from exploration.explore(draws, levels, budget=int(min(2 * sweeps, max(4096, sweeps // 2))))
    references = tuple(exploration.references)
    broad = yield from broadened(references)
    families = yield from families_of(refiner.model, broad)
    start = live if not references or _is_competitive(references, draws) else references[0].example
    changed = bool(families or basins.families) or start is not live
    epochs = (*basins.epochs, sweeps) if changed else basins.epochs
    return replace(
        basins,
        references=references,
        broad=broad if families else (),
        families=families,
        explored_at=sweeps,
        exhausted=exhausted,
        epochs=epochs,
    ), start


def _is_competitive(references: Sequence[Reference], draws: Sequence[Ints]) -> bool:
    """Whether the latest draws are in a basin whose evidence may be near the highest."""
    visited = coverage(references, draws[-8:]).sum(axis=0)
    highest = max(
        (r.log_normaliser + 2 * r.error for r, seen in zip(references, visited, strict=True) if seen), default=-np.inf
    )
    return bool(highest > references[0].log_normaliser - 3)
