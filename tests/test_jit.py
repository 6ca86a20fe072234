"""The cache is tried on a package that holds only jit.py and one tiny kernel."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import numba
import numpy as np
import pytest

from kposterior import jit

PART = """
from kposterior.jit import inlined

@inlined
def part():
    return {}
"""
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
    shutil.copy(jit.__file__, folder)
    (folder / "whole.py").write_text(WHOLE)
    (folder / "models/part.py").write_text(PART.format(1))
    return folder


def call(package, **environment):
    """What the kernel returns and whether it came from the cache; and standard error."""
    environment = os.environ | {"NUMBA_CACHE_DIR": ""} | environment
    command = [sys.executable, "-B", "-c", CALL]
    done = subprocess.run(command, cwd=package.parent, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout.strip(), done.stderr


@pytest.mark.parametrize("cache", ["", "elsewhere"])
def test_an_upgrade_of_a_part_in_another_file_compiles_the_kernel_again(package, cache):
    assert call(package, NUMBA_CACHE_DIR=cache) == ("1 0", "")
    (package / "models/part.py").write_text(PART.format(2))
    os.utime(package / "models/part.py", (0, 0))  # installers keep the dates that their files came with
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

    assert counts_references() and not counts_references(**jit.NO_REFERENCE_COUNTS)


def test_numba_still_has_the_helpers_that_the_intrinsics_use():
    helpers = ("for_range", "is_true", "voidptr_t", "get_or_insert_function")
    assert [name for name in helpers if not hasattr(jit.cgutils, name)] == []


def test_no_other_file_names_the_insides_of_numba():
    private = re.compile(r"\b_nrt\b|numba\.(core|_)")
    sources = Path(jit.__file__).parent.rglob("*.py")
    assert [path.name for path in sources if private.search(path.read_text(encoding="utf-8"))] == ["jit.py"]
