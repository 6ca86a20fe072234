"""graph-tool's side of `against_graph_tool`. It runs under the system's Python, and prints one JSON object."""

import json
import sys
import time

import graph_tool.all as gt
import numpy as np

task, path, seconds = sys.argv[1], sys.argv[2], float(sys.argv[3])
gt.openmp_set_num_threads(1)
gt.seed_rng(int(sys.argv[4]))
np.random.seed(int(sys.argv[4]))  # noqa: NPY002 (graph-tool draws from NumPy's global generator)
graph = gt.Graph(directed=False)
graph.add_edge_list(np.load(path))
started = time.process_time()
if task == "nested":
    state = gt.minimize_nested_blockmodel_dl(graph)
    print(json.dumps({"cpu": time.process_time() - started, "log_joint": -state.entropy()}))
    sys.exit()
if task == "planted":
    state = gt.minimize_blockmodel_dl(graph, state=gt.PPBlockState)
    print(json.dumps({"cpu": time.process_time() - started, "groups": state.get_blocks().a.tolist()}))
    sys.exit()
state = gt.minimize_blockmodel_dl(graph)
if task == "minimise":
    print(json.dumps({"cpu": time.process_time() - started, "k": int(state.get_nonempty_B())}))
else:
    state = state.copy(B=graph.num_vertices())
    state.multiflip_mcmc_sweep(niter=1000)
    ks, started = [], time.process_time()
    while time.process_time() < started + seconds:
        state.multiflip_mcmc_sweep(niter=10)
        ks.append(int(state.get_nonempty_B()))
    print(json.dumps({"cpu": time.process_time() - started, "ks": ks}))
