"""Kernels, which Python calls with NumPy arrays, and the helpers that are compiled into their callers."""

from collections.abc import Callable
from functools import cached_property, update_wrapper
from typing import Any, TypeVar, cast

import numba
import numba.extending
from llvmlite import ir

from kposterior.jit.cache import cache_folder, named_by_digest
from kposterior.jit.structs import argument_types

_Function = TypeVar("_Function", bound=Callable[..., Any])
NO_REFERENCE_COUNTS = {"_nrt": False}
_INTERNAL = {"error_model": "numpy", "no_cpython_wrapper": True, "no_cfunc_wrapper": True, **NO_REFERENCE_COUNTS}


def kernel(function: _Function) -> _Function:
    """Compile a function of NumPy arrays when it is first called."""
    return _cached(function)


def lean_kernel(function: _Function) -> _Function:
    """A kernel that allocates nothing, and so need not count references to its arrays."""
    return _cached(function, **NO_REFERENCE_COUNTS)


def subroutine(function: _Function) -> _Function:
    """A helper of lean kernels or routines. Leaving out the wrappers for Python saves most of the time to compile."""
    return cast(_Function, Helper(function, inline=False))


def inlined(function: _Function) -> _Function:
    """A subroutine for inner loops, where a call would cost more than the work."""
    return cast(_Function, Helper(function, inline=True))


class Helper:
    """A function that is compiled as part of its callers. Called from Python, it runs as plain Python."""

    def __init__(self, function: Callable[..., Any], inline: bool) -> None:
        self.function, self._inline = function, inline
        update_wrapper(self, function)

    def __call__(self, *arguments: Any) -> Any:
        return self.function(*arguments)

    @cached_property
    def _numba_type_(self) -> Any:
        # Given its types, numba compiles it once, and not again for each literal argument.
        exact = argument_types(self.function)
        signatures = [] if exact is None else [[exact]]
        self._compiled = numba.njit(*signatures, forceinline=self._inline, **_INTERNAL)(self.function)
        return numba.typeof(self._compiled)


def _likely(typing_context: Any, condition: Any) -> tuple[Any, Callable[..., Any]]:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        bit = ir.IntType(1)
        expect = builder.module.declare_intrinsic("llvm.expect", [bit], ir.FunctionType(bit, [bit, bit]))
        return builder.call(expect, [arguments[0], bit(1)])

    return numba.boolean(numba.boolean), generate


class _Likely:
    """Marks the usual branch. Without it, a call on the rare one makes the compiler save every register on both."""

    def __call__(self, condition: bool) -> bool:
        return condition

    @cached_property
    def _numba_type_(self) -> Any:
        self._intrinsic = numba.extending.intrinsic(_likely)
        context = numba.core.registry.cpu_target.typing_context
        context.refresh()
        return context.resolve_value_type(self._intrinsic)


likely = _Likely()


def _cached(function: _Function, **options: Any) -> _Function:
    compiled = numba.njit(nogil=True, error_model="numpy", **options)(function)
    if not numba.config.DISABLE_JIT and cache_folder(function):
        with named_by_digest(function):
            compiled.enable_caching()
    return cast(_Function, compiled)
