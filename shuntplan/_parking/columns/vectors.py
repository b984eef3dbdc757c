"""Eight rooms in one instruction. Their rows are too short for the compiler to do so by itself."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

WIDTH = 8
_NUMBER = ir.IntType(32)
_VECTOR = ir.VectorType(_NUMBER, WIDTH)


def _keep_better(
    _context: Any, onward: Any, value: Any, into: Any, old: Any, taken: Any, rest: Any, price: Any
) -> Any:
    """onward[into] = max(onward[old], value[taken] + onward[rest] - price), for WIDTH numbers.

    The tables hold 32-bit numbers, and each position counts from its table's start.
    """

    def write(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        onward, value = (
            context.make_array(signature.args[at])(context, builder, arguments[at]).data
            for at in range(2)
        )
        into, old, taken, rest, price = arguments[2:]

        def vector_at(table: Any, position: Any) -> Any:
            return builder.bitcast(builder.gep(table, [position]), _VECTOR.as_pointer())

        def load(table: Any, position: Any) -> Any:
            return builder.load(vector_at(table, position), align=4)

        zeros = ir.Constant(_VECTOR, None)
        prices = builder.shuffle_vector(
            builder.insert_element(zeros, price, _NUMBER(0)), zeros, zeros
        )
        before = load(onward, old)
        after = builder.sub(builder.add(load(value, taken), load(onward, rest)), prices)
        better = builder.select(builder.icmp_signed(">", after, before), after, before)
        builder.store(better, vector_at(onward, into), align=4)

    return types.void(onward, value, *[types.int64] * 4, types.int32), write


keep_better: Any = intrinsic(_keep_better)  # Numba supplies the first argument
