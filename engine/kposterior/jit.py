"""How kernels are compiled: cached on disk, and free of the GIL.

Every private name of numba is here. pyproject.toml bounds its version, and a test checks each name.
"""

import atexit
import contextlib
import hashlib
import logging
import re
import shutil
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numba.extending
from llvmlite import ir
from numba.core import cgutils as cgutils

_Function = TypeVar("_Function", bound=Callable[..., Any])
_Value = TypeVar("_Value")
NO_REFERENCE_COUNTS = {"_nrt": False}
_INTERNAL = {"error_model": "numpy", "no_cpython_wrapper": True, "no_cfunc_wrapper": True, **NO_REFERENCE_COUNTS}
_IMPORTS_COMPILER = re.compile(rb"\n(?:(?:from|import) (?:numba|kposterior\.jit)|from kposterior import .*\bjit)\b")
_INLINED: set[object] = set()


def kernel(function: _Function) -> _Function:
    return _cached(function)


def lean_kernel(function: _Function) -> _Function:
    """A kernel that allocates nothing. Counting references to a tuple's arrays would cost more than a proposal does."""
    return _cached(function, **NO_REFERENCE_COUNTS)


def subroutine(function: _Function) -> _Function:
    """A part of lean kernels that Python cannot call: leaving out the wrappers saves most of the time to compile."""
    return cast(_Function, numba.njit(**_INTERNAL)(function))


def inlined(function: _Function) -> _Function:
    """A subroutine for inner loops, where passing a tuple of arrays would cost more than the work."""
    _INLINED.add(compiled := numba.njit(forceinline=True, **_INTERNAL)(function))
    return cast(_Function, compiled)


def either(plain: Callable[..., _Value], general: Callable[..., _Value]) -> Callable[..., _Value]:
    """A subroutine that is `general` where its first argument's class `is_general`, and otherwise `plain`."""

    def chosen(*arguments: Any) -> Any:
        raise TypeError("Only kernels can call a subroutine.")

    def register(function: Any, is_general: bool) -> None:
        def choose(*types: Any) -> Any:
            return function.py_func if hasattr(types[0].instance_class, "is_general") == is_general else None

        options = _INTERNAL | {"forceinline": function in _INLINED}
        numba.extending.overload(chosen, jit_options=options, strict=False)(choose)

    register(plain, False)
    register(general, True)
    return chosen


def _likely(typing_context: Any, condition: Any) -> tuple[Any, Callable[..., Any]]:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        bit = ir.IntType(1)
        expect = builder.module.declare_intrinsic("llvm.expect", [bit], ir.FunctionType(bit, [bit, bit]))
        return builder.call(expect, [arguments[0], bit(1)])

    return numba.boolean(numba.boolean), generate


# Marks the usual branch. Without it, a call on the rare one makes the compiler save every register on both.
likely: Callable[[bool], bool] = numba.extending.intrinsic(_likely)


def _cached(function: _Function, **options: Any) -> _Function:
    """numba watches only a kernel's own file, so after an upgrade it would keep the old code of the parts it calls.

    It names a kernel's cache files after the function, so for that moment the name carries the edition of all of them.
    """
    options |= {"nogil": True, "error_model": "numpy"}
    compiled, name = numba.njit(**options)(function), function.__qualname__
    if compiled is function:  # NUMBA_DISABLE_JIT
        return function
    function.__qualname__ = f"{name}.{_edition()}"
    try:
        compiled.enable_caching()
    except RuntimeError:
        _do_without_a_cache()
    else:
        drop_stale_kernels(Path(compiled.stats.cache_path))
    finally:
        function.__qualname__ = name
    return cast(_Function, compiled)


@cache
def _edition() -> str:
    """A digest of every module of the package that imports this one or numba. File dates would miss some upgrades."""
    sources = (b"\n" + path.read_bytes() for path in sorted(Path(__file__).parent.rglob("[!.]*.py")))
    return hashlib.sha256(b"".join(filter(_IMPORTS_COMPILER.search, sources))).hexdigest()[:12]


@cache
def drop_stale_kernels(folder: Path) -> None:
    """Free the space that other editions take in one folder of the cache."""
    for file in folder.glob("*.nb[ic]"):
        if _edition() not in file.name:
            with contextlib.suppress(OSError):
                file.unlink()


@cache
def _do_without_a_cache() -> None:
    """datashader cannot even be imported without one, so numba is lent a folder that ends with the process."""
    with contextlib.suppress(OSError):
        numba.config.CACHE_DIR = tempfile.mkdtemp(prefix="kposterior-")
        atexit.register(shutil.rmtree, numba.config.CACHE_DIR, ignore_errors=True)
    logging.getLogger(__name__).warning(
        "kposterior has no folder in which to keep its compiled code, so it compiles at every start. "
        "Set NUMBA_CACHE_DIR to a folder that you can write to."
    )
