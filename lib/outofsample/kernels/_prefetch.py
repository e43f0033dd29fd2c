"""Asking for memory before it is needed, for data too long to stay in the cache."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

_HINTS = (0, 3, 1)  # for reading, into the nearest cache, as data


@intrinsic
def prefetch(typing: Any, array: Any, place: Any) -> Any:
    """Start fetching `array.flat[place]`. It changes no result, and any place is harmless."""

    def lower(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        data = context.make_array(array)(context, builder, args[0]).data
        address = builder.bitcast(builder.gep(data, [args[1]]), cgutils.voidptr_t)
        kind = ir.FunctionType(ir.VoidType(), [address.type, *[cgutils.int32_t] * 3])
        function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        builder.call(function, [address, *map(cgutils.int32_t, _HINTS)])
        return context.get_dummy_value()

    return types.none(array, types.intp), lower
