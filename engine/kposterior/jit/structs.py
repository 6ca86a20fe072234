"""Structs: named fields that Python and compiled code share, passed as one pointer.

A named tuple of arrays is copied field by field at every call, and takes twice as long to compile. A `structref` needs
reference counts. Compiled code sees a struct's arrays as bare pointers: flat, without a length, and unchecked.
"""

import collections.abc
import ctypes
from collections.abc import Callable
from functools import cache
from typing import (
    Annotated,
    Any,
    NamedTuple,
    Self,
    TypeAlias,
    cast,
    dataclass_transform,
    get_args,
    get_origin,
    get_type_hints,
)

import numba
import numpy as np
from llvmlite import ir
from numba import types
from numba.core.imputils import lower_getattr_generic, lower_setattr_generic
from numba.core.typing.templates import AttributeTemplate
from numba.extending import infer_getattr, models, register_model

from kposterior.arrays import Array

Int16s: TypeAlias = Annotated[Array, np.dtype(np.int16)]
Int32s: TypeAlias = Annotated[Array, np.dtype(np.int32)]
Int64s: TypeAlias = Annotated[Array, np.dtype(np.int64)]
UInt64s: TypeAlias = Annotated[Array, np.dtype(np.uint64)]
Float64s: TypeAlias = Annotated[Array, np.dtype(np.float64)]
# Only these fields can be assigned to. The compiler takes all others as constant during a call.
MutableInt: TypeAlias = Annotated[int, "mutable"]
MutableFloat: TypeAlias = Annotated[float, "mutable"]

_SCALARS = {int: types.int64, float: types.float64, bool: types.boolean, type(None): types.void}
_WORD = ir.IntType(64)


class _Field(NamedTuple):
    place: int  # every field takes eight bytes
    hint: Any
    dtype: np.dtype[Any] | None  # of an array
    mutable: bool


@dataclass_transform(kw_only_default=True, eq_default=False)
class Struct:
    """Declared like a dataclass. A field is a number, a flat array, another struct, or a routine (a `Callable`)."""

    def __init_subclass__(cls) -> None:
        cls._defaults = dict(vars(cls))  # type: ignore[attr-defined]  # mutable fields become properties

    def __init__(self, **values: Any) -> None:
        fields, own = self._layout(), vars(self)
        if unknown := values.keys() - fields.keys():
            raise TypeError(f"{type(self).__name__} has no field {min(unknown)}.")
        memory, routines = (ctypes.c_int64 * len(fields))(), set[Any]()
        floats, defaults = (ctypes.c_double * len(fields)).from_buffer(memory), vars(type(self))["_defaults"]
        own.update(_words=memory, _floats=floats, address=ctypes.addressof(memory), routines=routines)
        for name, (place, hint, dtype, mutable) in fields.items():
            value = values[name] if name in values else defaults[name]
            if not mutable:
                own[name] = value
            if dtype is not None:
                memory[place] = address_of(value, dtype)
            elif hint is int or hint is bool:
                memory[place] = int(value)
            elif hint is float:
                floats[place] = value
            elif value is not None and not numba.config.DISABLE_JIT:
                memory[place] = vars(value)["address"]
                routines.update(vars(value)["routines"] if isinstance(value, Struct) else (value,))

    @classmethod
    def _layout(cls) -> dict[str, _Field]:
        return _fields(cast(Any, cls))

    def __setattr__(self, name: str, value: Any) -> None:
        if not isinstance(getattr(type(self), name, None), property):
            raise AttributeError(f"{type(self).__name__}.{name} is not mutable.")
        super().__setattr__(name, value)

    def replace(self, **changes: Any) -> Self:
        """A struct with some fields changed, which shares this one's arrays."""
        return type(self)(**{name: getattr(self, name) for name in self._layout()} | changes)

    @property
    def nbytes(self) -> int:
        """The size of its own arrays."""
        return sum(getattr(self, name).nbytes for name, field in self._layout().items() if field.dtype)


def address_of(array: Array, dtype: np.dtype[Any]) -> int:
    if array.dtype != dtype or not array.flags.c_contiguous:
        raise TypeError(f"Compiled code needs a contiguous array of {dtype} here, not this one of {array.dtype}.")
    if array.size and array.flags.writeable:
        return ctypes.addressof(ctypes.c_char.from_buffer(array))  # type: ignore[arg-type]  # four times as quick
    return array.ctypes.data


def dtype_of(hint: Any) -> np.dtype[Any] | None:
    """The type of the elements, if the annotation is that of an array."""
    marks = getattr(hint, "__metadata__", ())
    return marks[0] if marks and isinstance(marks[0], np.dtype) else None


@cache
def _fields(cls: type) -> dict[str, _Field]:
    """Read when first needed, since a routine among the fields may take the struct itself."""
    fields = {}
    for place, (name, hint) in enumerate(get_type_hints(cls, include_extras=True).items()):
        mutable = hint in (MutableInt, MutableFloat)
        fields[name] = _Field(place, get_args(hint)[0] if mutable else hint, dtype_of(hint), mutable)
        if mutable:
            setattr(cls, name, _shared_number("_floats" if hint == MutableFloat else "_words", place))
    return fields


def _shared_number(view: str, place: int) -> property:
    def write(struct: Struct, value: float) -> None:
        vars(struct)[view][place] = value

    return property(lambda struct: vars(struct)[view][place], write)


class StructType(types.Type):  # type: ignore[misc]
    def __init__(self, struct: type) -> None:
        self.struct = struct
        super().__init__(f"{struct.__module__}.{struct.__qualname__}")


@register_model(StructType)
class _StructModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, struct_type: StructType) -> None:
        super().__init__(manager, struct_type, _WORD.as_pointer())


def numba_type(hint: Any) -> Any:
    """The type in compiled code of what has this annotation, or None if the annotation leaves it open."""
    if (dtype := dtype_of(hint)) is not None:
        return types.CPointer(numba.from_dtype(dtype))
    if get_origin(hint) is collections.abc.Callable:
        arguments, result = get_args(hint)
        return types.ExternalFunctionPointer(numba_type(result)(*map(numba_type, arguments)), None)
    if isinstance(hint, type) and issubclass(hint, Struct):
        return StructType(hint)
    return _SCALARS.get(type(None) if hint is None else hint)


def argument_hints(function: Callable[..., Any]) -> list[Any]:
    hints, code = get_type_hints(function, include_extras=True), function.__code__
    return [hints.get(name, Any) for name in code.co_varnames[: code.co_argcount]]


def argument_types(function: Callable[..., Any]) -> tuple[Any, ...] | None:
    """The exact types of the arguments of a function that takes a struct or a pointer; None for any other function."""
    found = tuple(map(numba_type, argument_hints(function)))
    exact = None not in found and any(isinstance(kind, StructType | types.CPointer) for kind in found)
    return found if exact else None


def load_constant(builder: Any, pointer: Any, kind: Any) -> Any:
    """Load a value that does not change during a call, so that the compiler may keep it in a register."""
    value = builder.load(builder.bitcast(pointer, kind.as_pointer()))
    value.set_metadata("invariant.load", builder.module.add_metadata([]))
    return value


@infer_getattr
class _FieldTypes(AttributeTemplate):  # type: ignore[misc]
    key = StructType

    def generic_resolve(self, struct_type: StructType, name: str) -> Any:
        field = _fields(struct_type.struct).get(name)
        return field and numba_type(field.hint)


@lower_getattr_generic(StructType)  # type: ignore[untyped-decorator]
def _read_field(context: Any, builder: Any, struct_type: StructType, struct: Any, name: str) -> Any:
    field = _fields(struct_type.struct)[name]
    pointer, kind = builder.gep(struct, [_WORD(field.place)]), context.get_value_type(numba_type(field.hint))
    if field.mutable:
        return builder.load(builder.bitcast(pointer, kind.as_pointer()))
    if field.hint is bool:
        return builder.icmp_signed("!=", load_constant(builder, pointer, _WORD), _WORD(0))
    if get_origin(field.hint) is collections.abc.Callable:
        pointer = load_constant(builder, pointer, _WORD.as_pointer())  # see `Routine.address`
    return load_constant(builder, pointer, kind)


@lower_setattr_generic(StructType)  # type: ignore[untyped-decorator]
def _write_field(context: Any, builder: Any, signature: Any, arguments: Any, name: str) -> None:
    field = _fields(signature.args[0].struct)[name]
    if not field.mutable:
        raise TypeError(f"{signature.args[0]}.{name} is not mutable.")
    value = context.cast(builder, arguments[1], signature.args[1], numba_type(field.hint))
    builder.store(value, builder.bitcast(builder.gep(arguments[0], [_WORD(field.place)]), value.type.as_pointer()))
