"""After `prepare`, nothing is left to compile."""

import subprocess
import sys

WATCHED_RUNS = """
import warnings
from numba.core import event
import kposterior as kp
from kposterior.jit import compiling_progress

with event.install_recorder("numba:run_pass") as recorder, warnings.catch_warnings(action="ignore"):
    kp.estimate("lesmis_weighted", model="auto", use="weights", sweeps=40, chains=1).communities(3)
    kp.estimate(kp.generators.ring_of_cliques(300), model="adaptive", sweeps=2, chains=1)
    kp.compare("karate", methods=["vb", "latin_cv"], max_k=3)
print(sorted({record.data["qualname"] for _, record in recorder.buffer}), compiling_progress())
"""


def test_after_prepare_a_new_process_compiles_nothing(kposterior):
    assert kposterior("prepare").out == "Everything is compiled.\n"
    done = subprocess.run([sys.executable, "-c", WATCHED_RUNS], capture_output=True, text=True)
    assert done.stdout == "[] (0, 0)\n", done.stderr
