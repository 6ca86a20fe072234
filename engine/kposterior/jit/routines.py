"""Routines: functions of structs and numbers, each compiled once and called through a pointer.

numba normally copies a callee into every caller and optimises it there again, which was most of our time to compile.
A routine's callers know only where its address is kept, so all routines can be compiled apart and in any order.
"""

import ctypes
import dis
from collections.abc import Callable, Iterable
from functools import cache, cached_property
from types import ModuleType
from typing import Any, TypeVar, cast, get_type_hints

import llvmlite.binding
import numba
import numpy as np
from llvmlite import ir
from numba import types
from numba.core.imputils import lower_constant
from numba.extending import models, register_model

from kposterior.jit.cache import cache_folder, named_by_digest
from kposterior.jit.compiling import compile_now
from kposterior.jit.kernels import NO_REFERENCE_COUNTS, Helper
from kposterior.jit.structs import Struct, address_of, argument_hints, dtype_of, load_constant, numba_type
from kposterior.jit.units import Unit

_Function = TypeVar("_Function", bound=Callable[..., Any])
_C_TYPES: dict[object, Any] = {int: ctypes.c_int64, float: ctypes.c_double, type(None): None}


def routine(function: _Function) -> _Function:
    """Compile a function by its annotations, to be called from Python, from other routines, or from a struct's field.

    It takes structs, flat arrays, ints and floats, by position. It returns an int, a float or None, and allocates
    nothing.
    """
    if numba.config.DISABLE_JIT:
        return np.errstate(over="ignore")(function)  # the random numbers overflow on purpose
    return cast(_Function, Routine(function))


class Routine(Unit):
    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        self._entry = ctypes.c_void_p()
        self.address = ctypes.addressof(self._entry)  # where the address of the code is kept, once it is loaded
        self.runnable = False  # whether all that it needs is loaded too
        llvmlite.binding.add_symbol(self._symbol, self.address)

    @property
    def _symbol(self) -> str:
        return "entry." + self.name.replace(":", ".")

    @cached_property
    def _hints(self) -> tuple[Any, list[Any]]:
        return get_type_hints(self.function)["return"], argument_hints(self.function)

    @cached_property
    def _signature(self) -> Any:
        return numba_type(self._hints[0])(*map(numba_type, self._hints[1]))

    @cached_property
    def _numba_type_(self) -> Any:
        return _RoutineType(self._signature, None)

    def _load(self) -> None:
        keep = cache_folder(self.function) is not None
        with named_by_digest(self.function):
            # Inlined into its C wrapper, a routine costs one call and not two.
            options = {"cache": keep, "error_model": "numpy", "forceinline": True, **NO_REFERENCE_COUNTS}
            self._compiled = numba.cfunc(self._signature, **options)(self.function)
        self._entry.value, (result, arguments) = self._compiled.address, self._hints
        kinds = (_C_TYPES.get(hint, ctypes.c_void_p) for hint in arguments)
        self._call = ctypes.CFUNCTYPE(_C_TYPES[result], *kinds)(self._compiled.address)
        self._dtypes = [dtype_of(hint) for hint in arguments]

    def needs(self) -> Iterable[Unit]:
        return _called_by(self.function)

    def __call__(self, *arguments: Any) -> Any:
        unloaded = [] if self.runnable else [self]
        for argument in arguments:
            if isinstance(argument, Struct):
                unloaded += [held for held in vars(argument)["routines"] if not held.runnable]
        if unloaded:
            compile_now(*unloaded)
            for loaded in unloaded:
                loaded.runnable = True
        return self._call(*map(_passed, arguments, self._dtypes))


def _passed(argument: Any, dtype: np.dtype[Any] | None) -> Any:
    if dtype is not None:
        return address_of(argument, dtype)
    return vars(argument)["address"] if isinstance(argument, Struct) else argument


@cache
def _called_by(function: Callable[..., Any]) -> list[Unit]:
    """The routines that a function names, itself or through its helpers, directly or as a module's attribute."""
    found: list[Unit] = []
    value = None
    for instruction in dis.get_instructions(function):
        if instruction.opname == "LOAD_GLOBAL":
            value = function.__globals__.get(instruction.argval)
        elif instruction.opname != "EXTENDED_ARG":
            of_module = instruction.opname in ("LOAD_ATTR", "LOAD_METHOD") and isinstance(value, ModuleType)
            value = getattr(value, instruction.argval, None) if of_module else None
        found += (
            [value] if isinstance(value, Routine) else _called_by(value.function) if isinstance(value, Helper) else []
        )
    return list(dict.fromkeys(found))


class _RoutineType(types.ExternalFunctionPointer):  # type: ignore[misc]
    pass


register_model(_RoutineType)(models.ExternalFuncPointerModel)


@lower_constant(_RoutineType)  # type: ignore[untyped-decorator]
def _read_entry(context: Any, builder: Any, routine_type: Any, called: Routine) -> Any:
    module, symbol = builder.module, called._symbol
    entry = module.globals.get(symbol) or ir.GlobalVariable(module, ir.IntType(64), symbol)
    return load_constant(builder, entry, context.get_value_type(routine_type))
