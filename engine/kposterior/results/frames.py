"""A run's findings as other libraries take them: pandas and ArviZ, which are imported only here and when asked for."""

from collections.abc import Sequence
from importlib import import_module
from typing import Any

import numpy as np

from kposterior.errors import InputError
from kposterior.mcmc.history import History
from kposterior.mcmc.snapshot import Snapshot
from kposterior.mcmc.sweeps import CELL_K, CELL_K_EFF, CELL_LOG_POSTERIOR
from kposterior.mcmc.tally import common_cells
from kposterior.results.connections import used_columns
from kposterior.results.membership import consensus
from kposterior.results.search import best_at


def node_frame(snapshot: Snapshot, group_names: Sequence[str]) -> Any:
    """A DataFrame of the nodes and their groups; `group_names` has a name for each node."""
    import pandas as pd

    network, agreed = snapshot.network, consensus(snapshot)
    columns: dict[str, Any] = {
        "group": agreed.groups.astype(np.int64) + 1,
        "group_name": group_names,
        "probability": agreed.probability.astype(np.float64) if snapshot.draws else np.nan,
        "best_group": best_at(snapshot, snapshot.k).partition.groups.astype(np.int64) + 1,
        "degree": network.degrees,
        **used_columns(network, snapshot.uses),
    }
    if network.known is not None:
        columns["known_group"] = [network.known_names[group] for group in network.known.tolist()]
    return pd.DataFrame(columns, pd.Index(list(network.keys or network.labels), name="node", tupleize_cols=False))


def inference_data(snapshot: Snapshot, histories: Sequence[History]) -> Any:
    """The chains' traces for ArviZ: the counted sweeps, or on a long run every second, fourth… of them."""
    try:
        arviz = import_module("arviz")
    except ImportError:
        raise InputError("to_arviz needs ArviZ. Install the extra: uv sync --extra arviz") from None
    if not snapshot.samples:
        raise InputError("The run has counted no samples yet. Let it run for longer.")
    stride, count = common_cells(histories)
    first = snapshot.chains[0].warmup_sweeps // stride
    cells = np.stack([history.at_stride(stride, count)[0][first:] for history in histories])
    traces = {
        "k": cells[..., CELL_K].astype(np.int64),
        "k_eff": cells[..., CELL_K_EFF],
        "log_posterior": cells[..., CELL_LOG_POSTERIOR],
    }
    # ArviZ 1 takes all the groups in one argument, and its forerunners took one each.
    data = arviz.from_dict(traces if arviz.__version__.startswith("0.") else {"posterior": traces})
    data.posterior.attrs["sweeps_per_draw"] = stride
    return data
