"""The cache is tried on a package that holds only `jit` and a few tiny kernels."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import numba
import numpy as np
import psutil
import pytest

from kposterior import jit
from kposterior.jit import kernels
from kposterior.jit.cache import digest_of

ENGINE = Path(jit.__file__).parents[1]
CONSTANT = "VALUE = {}"
PART = """
from kposterior.jit import inlined
from kposterior.models.constant import VALUE

@inlined
def part():
    return VALUE
"""
CHAIN = "from kposterior.jit import routine\n" + "".join(
    f"@routine\ndef step{i}(x: int) -> int:\n    return {f'step{i - 1}(x)' if i else 'x'} + 1\n" for i in range(6)
)
WHOLE = """
from kposterior.jit import kernel, lean_kernel
from kposterior.models.part import part

@kernel
def whole():
    return part()

@lean_kernel
def unused():
    return 0
"""
CALL = "from kposterior.whole import whole; print(whole(), len(whole.stats.cache_hits))"


@pytest.fixture
def package(tmp_path):
    folder = tmp_path / "kposterior"
    (folder / "models").mkdir(parents=True)
    (folder / "__init__.py").touch()
    shutil.copytree(ENGINE / "jit", folder / "jit", ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("arrays.py", "forks.py"):
        shutil.copy(ENGINE / name, folder)
    (folder / "whole.py").write_text(WHOLE)
    (folder / "models/part.py").write_text(PART)
    (folder / "models/constant.py").write_text(CONSTANT.format(1))
    return folder


def call(package, code=CALL, **environment):
    """What the kernel returns and whether it came from the cache; and standard error."""
    environment = os.environ | {"NUMBA_CACHE_DIR": ""} | environment
    command = [sys.executable, "-B", "-c", code]
    done = subprocess.run(command, cwd=package.parent, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout.strip(), done.stderr


@pytest.mark.parametrize("cache", ["", "elsewhere"])
def test_an_upgrade_of_a_constant_in_a_file_without_kernels_compiles_the_kernel_again(package, cache):
    assert call(package, NUMBA_CACHE_DIR=cache) == ("1 0", "")
    (package / "models/constant.py").write_text(CONSTANT.format(2))
    os.utime(package / "models/constant.py", (0, 0))  # installers keep the dates that their files came with
    assert call(package, NUMBA_CACHE_DIR=cache) == ("2 0", "")
    (package / "words.py").write_text("NO_KERNEL = True")
    assert call(package, NUMBA_CACHE_DIR=cache) == ("2 1", "")
    assert len(list((package.parent / cache).rglob("*.nb[ic]"))) == 2


def test_without_a_writable_cache_kernels_compile_and_it_is_said_once(package):
    # A file in each folder's place, which stops root too.
    (blocked := package / "__pycache__").touch()
    # As datashader does when it is imported.
    (package / "whole.py").write_text(WHOLE + "import numba; numba.njit(cache=True)(lambda: 0)")
    printed, said = call(package, HOME=str(blocked), XDG_CACHE_HOME=str(blocked))
    assert printed == "1 0"
    assert len(said.splitlines()) == 1 and "NUMBA_CACHE_DIR" in said


def test_numba_still_has_the_private_option_that_turns_off_reference_counting():
    def counts_references(**options):
        compiled = numba.njit(**options)(lambda array: array)
        compiled(np.zeros(3))
        return "NRT_incref" in compiled.inspect_llvm(compiled.signatures[0])

    assert counts_references() and not counts_references(**kernels.NO_REFERENCE_COUNTS)


@pytest.mark.parametrize("broken", [False, True])
def test_routines_are_compiled_by_other_processes_or_else_here(package, broken):
    (package / "chain.py").write_text(CHAIN)
    if broken:
        (package / "jit/worker.py").write_text("raise SystemExit(1)")
    code = (
        "from kposterior import chain, jit; value = chain.step5(1);"
        "print(value, jit.compiling_progress(), sum(getattr(chain, f'step{i}')._compiled.cache_hits for i in range(6)))"
    )
    assert call(package, code) == (f"7 (6, 6) {0 if broken else 6}", "")
    assert call(package, code) == ("7 (0, 0) 6", "")


def test_no_worker_outlives_the_process_that_started_it(package):
    (package / "chain.py").write_text(CHAIN)
    (package / "jit/worker.py").write_text("import time; time.sleep(60)")
    code = """
import psutil, time
from kposterior import chain, jit
jit.compile_ahead(chain.step5)
time.sleep(1)
print(*(child.pid for child in psutil.Process().children()))
"""
    workers = list(map(int, call(package, code)[0].split()))
    assert workers and not any(map(psutil.pid_exists, workers))


@pytest.mark.parametrize("frozen", ["mcmc/annealing/references.py", "mcmc/moves/amounts.py", "state/graph.py"])
def test_the_digest_of_a_sweep_covers_the_constants_and_structs_that_it_freezes(monkeypatch, frozen):
    sweeps, read = ENGINE / "mcmc/sweeps.py", jit.cache._source
    edited = lambda file: (read(file)[0] + b"#" * (file == ENGINE / frozen), read(file)[1])  # noqa: E731
    before = digest_of(sweeps)
    monkeypatch.setattr(jit.cache, "_source", edited)
    assert digest_of.__wrapped__(sweeps) != before


def test_a_struct_refuses_an_array_of_the_wrong_type_and_a_change_to_a_constant_field():
    class Pair(jit.Struct):
        values: jit.Int64s
        fixed: int = 1
        count: jit.MutableInt = 0

    with pytest.raises(TypeError, match="array of int64"):
        Pair(values=np.zeros(2))
    pair = Pair(values=np.zeros(2, np.int64))
    pair.count = 3
    with pytest.raises(AttributeError, match="not mutable"):
        pair.fixed = 2
    assert pair.replace(fixed=2).count == 3


def test_every_model_runs_as_plain_python_with_the_compiler_turned_off():
    code = """
import networkx as nx, kposterior as kp
graph = nx.barbell_graph(4, 0)
nx.set_edge_attributes(graph, {edge: 1 + sum(edge) % 3 for edge in graph.edges}, "weight")
print(sorted(kp.estimate(graph, model="auto", use="weights", sweeps=10, chains=1, seed=0).models))
print(len(kp.estimate(graph, sweeps=40, chains=1, seed=0).communities(3)), end=" ")
print(kp.compare(graph, methods=["vb"])["vb"].k > 0)
"""
    command = [sys.executable, "-W", "error::RuntimeWarning", "-c", code]
    done = subprocess.run(command, env=os.environ | {"NUMBA_DISABLE_JIT": "1"}, capture_output=True, text=True)
    assert done.stdout.splitlines() == ["['adaptive', 'dcpp', 'dcsbm', 'pp', 'sbm']", "3 True"], done.stderr


def test_no_other_package_names_the_insides_of_numba():
    private = re.compile(r"\b_nrt\b|numba\.(core|_)|llvmlite")
    naming = (path for path in ENGINE.rglob("*.py") if private.search(path.read_text(encoding="utf-8")))
    assert {path.parent.name for path in naming} == {"jit"}
