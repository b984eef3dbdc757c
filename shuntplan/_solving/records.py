"""Typed records that Python and a compiled kernel share, each passed as one pointer.

A record is a C structure made from a class's annotations. An `Array` field points to rows whose
number is chosen when the record is filled. Nothing checks an index.
"""

import ctypes
import operator
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Annotated, Any, Protocol, TypeVar, get_args, get_origin

import numpy as np
from llvmlite import ir
from numba import extending, types
from numba.core import cgutils
from numba.core.typing import templates

_Row = TypeVar("_Row")
_Kind = TypeVar("_Kind", bound=type)

Short = Annotated[int, ctypes.c_int16]
Long = Annotated[int, ctypes.c_int64]  # a plain int has 32 bits

_PADDING = 16  # words around an array, so that two threads never write to one cache line
_SCALARS: dict[Any, Any] = {int: ctypes.c_int32, float: ctypes.c_double, bool: ctypes.c_bool}


class Array(Protocol[_Row]):
    """`Annotated[Array[int], 2]` is one of fixed length, inside its record."""

    def __getitem__(self, index: int) -> _Row: ...

    def __setitem__(self, index: int, row: _Row) -> None: ...


if TYPE_CHECKING:  # ctypes' own types would let any attribute pass

    class Record:
        def __init__(self, *fields: Any, **named: Any) -> None: ...

else:

    class Record(ctypes.Structure):
        def __init__(self, *fields: Any, **named: Any) -> None:
            """Fields that are not given are zero. ctypes would take a misspelt one in silence."""
            super().__init__(*fields, **named)
            if unknown := vars(self):
                raise TypeError(f"{type(self).__name__} has no field {', '.join(unknown)}.")


def record(kind: _Kind) -> _Kind:
    fields = [(name, _c_type(hint)) for name, hint in kind.__annotations__.items()]
    kind._fields_ = fields  # type: ignore[attr-defined]
    return kind


def array(row: Any, rows: int | Sequence[Any]) -> Any:
    """So many empty rows, which take memory only once they are used; or a copy of these."""
    count = rows if isinstance(rows, int) else len(rows)
    (made,), _ = arrays([(row, count)])
    if not isinstance(rows, int):
        made[:count] = rows
    return made


def arrays(shapes: Iterable[tuple[Any, int]]) -> tuple[list[Any], Any]:
    """Empty arrays that lie side by side, and one of `Long` that covers them all."""
    kinds = [_c_type(row) * count for row, count in shapes]
    starts = np.cumsum([_PADDING, *(ctypes.sizeof(kind) // 8 + 1 for kind in kinds)]).tolist()
    memory = np.zeros(starts[-1] + _PADDING, np.int64).data
    parts = [kind.from_buffer(memory, 8 * at) for kind, at in zip(kinds, starts, strict=False)]
    return parts, (ctypes.c_int64 * (starts[-1] - _PADDING)).from_buffer(memory, 8 * _PADDING)


def copied(rows: Any, count: int) -> Any:
    """The first rows of an array, in memory of their own."""
    made = array(rows._type_, count)
    ctypes.memmove(made, rows, ctypes.sizeof(made))
    return made


def _c_type(hint: Any) -> Any:
    if get_origin(hint) is Annotated:
        inside, detail = get_args(hint)
        return _c_type(get_args(inside)[0]) * detail if isinstance(detail, int) else detail
    if get_origin(hint) is Array:
        return ctypes.POINTER(_c_type(get_args(hint)[0]))
    return _SCALARS.get(hint, hint)


# The rest teaches Numba to read and write them.


class _RecordType(types.Type):
    def __init__(self, kind: Any) -> None:
        self.kind = kind
        super().__init__(kind.__name__)

    @property
    def fields(self) -> dict[str, Any]:
        return dict(self.kind._fields_)


class _ArrayType(types.Type):
    def __init__(self, row: Any) -> None:
        self.row = row
        super().__init__(f"Array[{row.__name__}]")


extending.register_model(_RecordType)(extending.models.OpaqueModel)
extending.register_model(_ArrayType)(extending.models.OpaqueModel)


def _numba_type(kind: Any) -> Any:
    """Numbers are widened as they are read, so that a kernel knows one type of each."""
    if issubclass(kind, Record):
        return _RecordType(kind)
    if issubclass(kind, ctypes.Array | ctypes._Pointer):
        return _ArrayType(kind._type_)
    return {ctypes.c_double: types.float64, ctypes.c_bool: types.boolean}.get(kind, types.int64)


def _as_stored(builder: Any, address: Any, kind: Any) -> Any:
    stored = ir.DoubleType() if kind is ctypes.c_double else ir.IntType(8 * ctypes.sizeof(kind))
    return builder.bitcast(address, stored.as_pointer())


def _read(builder: Any, address: Any, kind: Any) -> Any:
    if issubclass(kind, Record | ctypes.Array):
        return address
    if issubclass(kind, ctypes._Pointer):
        return builder.load(builder.bitcast(address, address.type.as_pointer()))
    value = builder.load(_as_stored(builder, address, kind))
    if kind is ctypes.c_bool:
        return builder.trunc(value, ir.IntType(1))
    return value if kind is ctypes.c_double else builder.sext(value, ir.IntType(64))


def _write(context: Any, builder: Any, address: Any, kind: Any, value: Any, given: Any) -> None:
    value = context.cast(builder, value, given, _numba_type(kind))
    if issubclass(kind, Record):
        cgutils.raw_memmove(builder, address, value, cgutils.intp_t(1), ctypes.sizeof(kind))
        return
    address = _as_stored(builder, address, kind)
    if kind is not ctypes.c_double:
        resize = builder.zext if kind is ctypes.c_bool else builder.trunc
        value = resize(value, address.type.pointee)
    builder.store(value, address)


def _field(builder: Any, owner: _RecordType, address: Any, name: str) -> Any:
    return builder.gep(address, [cgutils.intp_t(getattr(owner.kind, name).offset)], inbounds=True)


def _row(builder: Any, owner: _ArrayType, address: Any, index: Any) -> Any:
    offset = builder.mul(index, cgutils.intp_t(ctypes.sizeof(owner.row)), flags=["nsw"])
    return builder.gep(address, [offset], inbounds=True)


@templates.infer_getattr
class _FieldTyping(templates.AttributeTemplate):
    key = _RecordType

    def generic_resolve(self, owner: _RecordType, name: str) -> Any:  # type: ignore[override]
        return _numba_type(owner.fields[name]) if name in owner.fields else None


@templates.infer_global(operator.getitem)
@templates.infer_global(operator.setitem)
class _RowTyping(templates.AbstractTemplate):
    def generic(self, arguments: Any, _: Any) -> Any:
        owner, _, *value = arguments
        if not isinstance(owner, _ArrayType):
            return None
        row = _numba_type(owner.row)
        return types.none(owner, types.int64, row) if value else row(owner, types.int64)


@extending.lower_getattr_generic(_RecordType)
def _get_field(context: Any, builder: Any, owner: _RecordType, address: Any, name: str) -> Any:
    return _read(builder, _field(builder, owner, address, name), owner.fields[name])


@extending.lower_setattr_generic(_RecordType)
def _set_field(context: Any, builder: Any, signature: Any, values: Any, name: str) -> None:
    owner, given = signature.args
    address = _field(builder, owner, values[0], name)
    _write(context, builder, address, owner.fields[name], values[1], given)


@extending.lower_builtin(operator.getitem, _ArrayType, types.Integer)
def _get_row(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    owner = signature.args[0]
    return _read(builder, _row(builder, owner, *values), owner.row)


@extending.lower_builtin(operator.setitem, _ArrayType, types.Integer, types.Any)
def _set_row(context: Any, builder: Any, signature: Any, values: Any) -> None:
    owner, _, given = signature.args
    _write(context, builder, _row(builder, owner, *values[:2]), owner.row, values[2], given)


@extending.typeof_impl.register(Record)
def _type_of(value: Record, _: Any) -> _RecordType:
    return _RecordType(type(value))


@extending.unbox(_RecordType)
def _address_of(_: Any, value: Any, unboxer: Any) -> Any:
    api = unboxer.pyapi
    function = api.unserialize(api.serialize_object(ctypes.addressof))
    number = api.call_function_objargs(function, [value])
    address = api.long_as_voidptr(number)
    api.decref(number)
    api.decref(function)
    return extending.NativeValue(address)
