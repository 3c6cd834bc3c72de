"""A numba type for one float32 in each of many lanes, so that vector code reads like scalar code.

Dispatch is serial in time, but samples and candidate designs are independent. Each operation on `Lanes` is
one LLVM vector instruction, which the compiler splits to fit the machine: AVX-512, AVX2, SSE or NEON.
Nothing rests on the loop vectoriser, which gives up silently on a loop the size of ours.
"""

import math
import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.typing.templates import AttributeTemplate
from numba.extending import (
    infer_getattr,
    intrinsic,
    lower_builtin,
    lower_getattr_generic,
    lower_setattr_generic,
    models,
    register_model,
    type_callable,
)
from numpy.typing import NDArray

from data_contracts.compiled import kernel

LANES = 32
_CACHE_LINE_BYTES = 64  # A vector that straddles two takes twice as long to load.

Lanes = Any
"""In compiled code, `LANES` numbers or truth values. A plain number beside them is used in every lane."""
Fields = Any
"""In compiled code, a record whose per-lane fields read and write as `Lanes`."""
Records = NDArray[Any]


class _Vector(types.Type):  # type: ignore[misc]
    def __init__(self, element: ir.Type) -> None:
        self.llvm = ir.VectorType(element, LANES)
        super().__init__(f"Lanes({element})")


class _Fields(types.Type):  # type: ignore[misc]
    def __init__(self, record: types.Record) -> None:
        self.record = record
        super().__init__(f"Fields({record})")

    @property
    def mangling_args(self) -> Any:
        return "Fields", (self.record,)


_FLOATS, _BITS, _MASK = _Vector(ir.FloatType()), _Vector(ir.IntType(32)), _Vector(ir.IntType(1))
_ZERO = ir.IntType(32)(0)
register_model(_Vector)(lambda manager, kind: models.PrimitiveModel(manager, kind, kind.llvm))
register_model(_Fields)(models.OpaqueModel)


def _spread(context: Any, builder: Any, value: Any, kind: Any, target: _Vector) -> Any:
    if isinstance(kind, _Vector):
        return value
    scalar = context.cast(builder, value, kind, types.uint32 if target == _BITS else types.float32)
    first = builder.insert_element(target.llvm(ir.Undefined), scalar, _ZERO)
    return builder.shuffle_vector(first, first, _BITS.llvm(None))


def _operator(symbols: list[Any], instructions: dict[_Vector, Any], result: _Vector | None = None) -> None:
    """Give `symbols` a meaning for each kind of lanes in `instructions`."""

    def kind_of(*operands: Any) -> _Vector | None:
        kinds = {kind for kind in operands if not isinstance(kind, types.Number)}
        return kinds.pop() if len(kinds) == 1 and kinds <= set(instructions) else None

    def result_of(left: Any, right: Any) -> _Vector | None:
        return kind_of(left, right) and (result or kind_of(left, right))

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        kind = kind_of(*signature.args)
        assert kind is not None
        pairs = zip(values, signature.args, strict=True)
        return instructions[kind](builder, *(_spread(context, builder, *pair, kind) for pair in pairs))

    for symbol in symbols:
        type_callable(symbol)(lambda _: result_of)
        for operands in ((_Vector, _Vector), (_Vector, types.Number), (types.Number, _Vector)):
            lower_builtin(symbol, *operands)(lower)


def _fused(name: str) -> Callable[..., Any]:
    # The only liberty taken: a multiply and an add may become one instruction.
    return lambda builder, left, right: getattr(builder, name)(left, right, flags=["contract"])


def _compare(sign: str) -> Callable[..., Any]:
    return lambda builder, left, right: builder.fcmp_ordered(sign, left, right)


def _pick(sign: str) -> Callable[..., Any]:
    return lambda builder, left, right: builder.select(builder.fcmp_ordered(sign, left, right), left, right)


def lesser(left: Lanes, right: Lanes) -> Lanes:
    return np.minimum(left, right)


def greater(left: Lanes, right: Lanes) -> Lanes:
    return np.maximum(left, right)


_operator([operator.add, operator.iadd], {_FLOATS: _fused("fadd")})
_operator([operator.sub, operator.isub], {_FLOATS: _fused("fsub")})
_operator([operator.mul, operator.imul], {_FLOATS: _fused("fmul"), _BITS: ir.IRBuilder.mul})
_operator([operator.truediv], {_FLOATS: ir.IRBuilder.fdiv})
_operator([operator.and_], {_MASK: ir.IRBuilder.and_, _BITS: ir.IRBuilder.and_})
_operator([operator.or_], {_MASK: ir.IRBuilder.or_, _BITS: ir.IRBuilder.or_})
_operator([operator.xor], {_BITS: ir.IRBuilder.xor})
_operator([operator.rshift], {_BITS: ir.IRBuilder.lshr})
_operator([operator.lt], {_FLOATS: _compare("<")}, _MASK)
_operator([operator.le], {_FLOATS: _compare("<=")}, _MASK)
_operator([operator.gt], {_FLOATS: _compare(">")}, _MASK)
_operator([operator.ge], {_FLOATS: _compare(">=")}, _MASK)
_operator([lesser], {_FLOATS: _pick("<")})
_operator([greater], {_FLOATS: _pick(">")})


def _unary(operand: _Vector, result: Any, emit: Callable[[Any, Any], Any]) -> Callable[[Lanes], Lanes]:
    def typed(_: Any, value: Any) -> Any:
        def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            return emit(builder, _spread(context, builder, values[0], value, operand))

        return (result(value), lower) if value == operand or isinstance(value, types.Number) else None

    function: Callable[[Lanes], Lanes] = intrinsic(typed)
    return function


def _llvm(name: str) -> Callable[[Any, Any], Any]:
    def call(builder: Any, value: Any) -> Any:
        kind = ir.FunctionType(_FLOATS.llvm, [_FLOATS.llvm])
        function = cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}.v{LANES}f32")
        return builder.call(function, [value])

    return call


def _any_set(builder: Any, mask: Any) -> Any:
    return builder.icmp_unsigned("!=", builder.bitcast(mask, ir.IntType(LANES)), ir.IntType(LANES)(0))


sqrt = _unary(_FLOATS, _FLOATS, _llvm("sqrt"))
floor = _unary(_FLOATS, _FLOATS, _llvm("floor"))
magnitude = _unary(_FLOATS, _FLOATS, _llvm("fabs"))
in_every_lane = _unary(_FLOATS, _FLOATS, lambda _, value: value)
in_any_lane = _unary(_MASK, types.boolean, _any_set)
first_lane = _unary(_FLOATS, types.float32, lambda builder, value: builder.extract_element(value, _ZERO))
bits_of = _unary(_FLOATS, _BITS, lambda builder, value: builder.bitcast(value, _BITS.llvm))
from_bits = _unary(_BITS, _FLOATS, lambda builder, value: builder.bitcast(value, _FLOATS.llvm))
signed_value = _unary(_BITS, _FLOATS, lambda builder, value: builder.sitofp(value, _FLOATS.llvm))


def _where(_: Any, mask: Any, then: Any, otherwise: Any) -> Any:
    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        pairs = zip(values[1:], (then, otherwise), strict=True)
        return builder.select(values[0], *(_spread(context, builder, *pair, _FLOATS) for pair in pairs))

    return _FLOATS(mask, then, otherwise), lower


def _fields(_: Any, record: Any) -> Any:
    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.bitcast(values[0], cgutils.voidptr_t)

    return _Fields(record)(record), lower


def _align_stack(_: Any) -> Any:
    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        byte, size, flag = ir.IntType(8), ir.IntType(64), ir.IntType(1)
        slot = cgutils.alloca_once(builder, byte, _CACHE_LINE_BYTES)
        slot.align = _CACHE_LINE_BYTES
        memset = builder.module.declare_intrinsic("llvm.memset", [slot.type, size])
        is_volatile = flag(1)  # So that the slot is not optimised away.
        builder.call(memset, [slot, byte(0), size(_CACHE_LINE_BYTES), is_volatile])
        return context.get_dummy_value()

    return types.none(), lower


align_stack: Callable[[], None] = intrinsic(_align_stack)
"""Call it first in a kernel. Otherwise LLVM parks vectors on the stack across cache lines."""
where: Callable[[Lanes, Lanes, Lanes], Lanes] = intrinsic(_where)
fields: Callable[[Any], Fields] = intrinsic(_fields)


def _field_kind(kind: _Fields, name: str) -> _Vector:
    return _BITS if kind.record.typeof(name).dtype == types.uint32 else _FLOATS


def _address(builder: Any, kind: _Fields, pointer: Any, name: str) -> Any:
    address = builder.gep(pointer, [cgutils.intp_t(kind.record.offset(name))])
    return builder.bitcast(address, _field_kind(kind, name).llvm.as_pointer())


class _FieldTyping(AttributeTemplate):  # type: ignore[misc]
    key = _Fields

    def generic_resolve(self, kind: _Fields, name: str) -> _Vector | None:
        return _field_kind(kind, name) if name in kind.record.fields else None


def _read(context: Any, builder: Any, kind: _Fields, pointer: Any, name: str) -> Any:
    return builder.load(_address(builder, kind, pointer, name), align=4)


def _write(context: Any, builder: Any, signature: Any, values: Any, name: str) -> None:
    builder.store(values[1], _address(builder, signature.args[0], values[0], name), align=4)


infer_getattr(_FieldTyping)
lower_getattr_generic(_Fields)(_read)
lower_setattr_generic(_Fields)(_write)


def lane_record(*names: str, keys: tuple[str, ...] = ()) -> np.dtype[Any]:
    """A record with a float32 in each lane for each name, and a uint32 for each of `keys`."""
    kinds = [(name, "f4") for name in names] + [(name, "u4") for name in keys]
    return np.dtype([(name, kind, (LANES,)) for name, kind in kinds])


def pack(record: np.dtype[Any], rows: int, shape: tuple[int, ...] = (), **values: Any) -> Records:
    """Records of shape (blocks, *shape), from values that broadcast to (*shape, rows). The rest are zero."""
    blocks = -(-rows // LANES)
    size = blocks * math.prod(shape) * record.itemsize
    memory = np.zeros(size + _CACHE_LINE_BYTES, np.uint8)
    start = -memory.ctypes.data % _CACHE_LINE_BYTES
    records = memory[start : start + size].view(record).reshape(blocks, *shape)
    last = len(shape)
    blocks_first = (last, *range(last), last + 1)
    for name, value in values.items():
        if isinstance(value, int | float):
            records[name] = value
            continue
        padded = np.empty((*shape, blocks * LANES), record[name].base)
        padded[..., :rows] = value
        if rows % LANES:
            padded[..., rows:] = padded[..., rows - 1 : rows]
        records[name] = padded.reshape(*shape, blocks, LANES).transpose(blocks_first)
    return records


def unpack(records: Records, name: str, rows: int, least: float = -np.inf) -> NDArray[np.float64]:
    """One field as (*shape, rows), with no value below `least`."""
    names, places = records.dtype.names or (), math.prod(records.shape[1:])
    lanes = records.view(np.float32).reshape(len(records), places, len(names), LANES)
    values = np.empty((places, rows))
    _lanes_to_rows(lanes, names.index(name), least, values)
    return values.reshape(*records.shape[1:], rows)


@kernel()
def _lanes_to_rows(lanes: NDArray[np.float32], field: int, least: float, values: NDArray[np.float64]) -> None:
    for block in range(len(lanes)):
        first, count = np.uint64(block * LANES), np.uint64(min(LANES, values.shape[1] - block * LANES))
        for place in range(len(values)):
            for lane in range(count):  # Unsigned, or the check for negative indices stops the vectoriser.
                value = np.float64(lanes[block, place, field, lane])
                values[place, first + lane] = least if value < least else value
