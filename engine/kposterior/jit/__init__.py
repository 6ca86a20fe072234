"""How our inner loops are compiled by numba: cached on disk, free of the GIL, and each only once.

A `kernel` takes NumPy arrays. A `routine` takes `Struct`s, and is compiled apart from the routines that it calls.
Every private name of numba that we use is in this package, and pyproject.toml bounds its version.
"""

from kposterior.jit.compiling import compile_ahead, compile_now, compiling_progress, is_compiled
from kposterior.jit.kernels import inlined, kernel, lean_kernel, likely, subroutine
from kposterior.jit.routines import routine
from kposterior.jit.structs import Float64s, Int16s, Int32s, Int64s, MutableFloat, MutableInt, Struct, UInt64s
from kposterior.jit.units import rehearsal

__all__ = [
    "Float64s",
    "Int16s",
    "Int32s",
    "Int64s",
    "MutableFloat",
    "MutableInt",
    "Struct",
    "UInt64s",
    "compile_ahead",
    "compile_now",
    "compiling_progress",
    "inlined",
    "is_compiled",
    "kernel",
    "lean_kernel",
    "likely",
    "rehearsal",
    "routine",
    "subroutine",
]
