"""A number that holds one value for each of `LANES` samples, in the processor's vector registers.

A recursion cannot be vectorised along time, because each date waits for the one before. Separate
samples have nothing to wait for. A kernel written as if for one sample does `LANES` of them when
it is given these numbers: arithmetic acts on each lane, and a plain number is spread over all.
No lane sees another, so a sample's result does not depend on its neighbours.

This module is the plumbing that teaches the type to numba. Kernels need only know that

- `np.empty(shape, DOUBLES)` is an array of them, and `SINGLES` and `WORDS` are the float32 and
  uint64 kinds. A kernel can fill such an array, but cannot return one;
- operators, `abs` and `math.sqrt` work, `x[i]` is lane i, and `where` takes the place of `if`;
- the functions at the end of this file fetch, count and convert.
"""

import math
import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.typeconv import Conversion
from numba.extending import (
    intrinsic,
    lower_builtin,
    lower_cast,
    models,
    register_model,
    type_callable,
    typeof_impl,
)

LANES = 16
# A number in lanes, or an array of them. Many kernels accept plain numbers in their place.
Lanes = Any


class _Lanes(types.Type):
    def __init__(self, element: Any) -> None:
        self.element = element
        super().__init__(f"lanes({LANES} x {element})")

    def can_convert_from(self, context: Any, other: Any) -> Any:
        """Ranked last, so that a plain number never picks a kernel's version for lanes."""
        return Conversion.unsafe if isinstance(other, types.Number) else None

    def unify(self, context: Any, other: Any) -> Any:
        """Lets a sum start as `total = 0.0`, and be compared."""
        return self if isinstance(other, types.Number | types.Boolean) else None


DOUBLES, SINGLES, WORDS = _Lanes(types.float64), _Lanes(types.float32), _Lanes(types.uint64)
_FLAGS = _Lanes(types.boolean)
typeof_impl.register(_Lanes)(lambda kind, _: types.DType(kind))


@register_model(_Lanes)
class _Model(models.PrimitiveModel):
    """An LLVM vector. In arrays it is wrapped in a packed struct, which needs no alignment."""

    def __init__(self, manager: Any, kind: _Lanes) -> None:
        element = manager.lookup(kind.element).get_value_type()
        super().__init__(manager, kind, ir.VectorType(element, LANES))

    def get_data_type(self) -> Any:
        return ir.LiteralStructType([self.be_type], packed=True)

    def as_data(self, builder: Any, value: Any) -> Any:
        return builder.insert_value(self.get_data_type()(ir.Undefined), value, 0)

    def from_data(self, builder: Any, value: Any) -> Any:
        return builder.extract_value(value, 0)


def _assemble(builder: Any, values: list[Any]) -> Any:
    vector = ir.VectorType(values[0].type, LANES)(ir.Undefined)
    for lane, value in enumerate(values):
        vector = builder.insert_element(vector, value, cgutils.int32_t(lane))
    return vector


@lower_cast(types.Number, _Lanes)
def _spread(context: Any, builder: Any, source: Any, kind: _Lanes, value: Any) -> Any:
    return _assemble(builder, [context.cast(builder, value, source, kind.element)] * LANES)


def _define(
    function: Any, kinds: list[_Lanes], emit: Callable[..., Any], result: _Lanes | None = None
) -> None:
    """Make a function of two numbers work when either or both are lanes of one of `kinds`."""

    def typer(a: Any, b: Any) -> Any:
        kind, other = (a, b) if isinstance(a, _Lanes) else (b, a)
        if kind in kinds and (other == kind or isinstance(other, types.Number)):
            return (result or kind)(kind, kind)
        return None

    type_callable(function)(lambda _: typer)
    for kind in kinds:
        lower_builtin(function, kind, kind)(lambda _, builder, __, args: emit(builder, *args))


_REALS = [DOUBLES, SINGLES]
for _name, _kinds, _emit in [
    ("add", _REALS, ir.IRBuilder.fadd),
    ("sub", _REALS, ir.IRBuilder.fsub),
    ("mul", _REALS, ir.IRBuilder.fmul),
    ("truediv", _REALS, ir.IRBuilder.fdiv),
    ("add", [WORDS], ir.IRBuilder.add),
    ("sub", [WORDS], ir.IRBuilder.sub),
    ("mul", [WORDS], ir.IRBuilder.mul),
    ("xor", [WORDS], ir.IRBuilder.xor),
    ("rshift", [WORDS], ir.IRBuilder.lshr),
]:
    _define(getattr(operator, _name), _kinds, _emit)
    _define(getattr(operator, f"i{_name}"), _kinds, _emit)
_define(operator.gt, _REALS, lambda builder, a, b: builder.fcmp_ordered(">", a, b), _FLAGS)
_define(operator.ge, _REALS, lambda builder, a, b: builder.fcmp_ordered(">=", a, b), _FLAGS)
_define(operator.ge, [WORDS], lambda builder, a, b: builder.icmp_unsigned(">=", a, b), _FLAGS)


def _call_llvm(builder: Any, name: str, value: Any) -> Any:
    kind = ir.FunctionType(value.type, [value.type])
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), [value])


def _define_unary(function: Any, name: str) -> None:
    def lower(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        width = signature.return_type.element.bitwidth
        return _call_llvm(builder, f"llvm.{name}.v{LANES}f{width}", args[0])

    type_callable(function)(lambda _: lambda x: x if x in _REALS else None)
    lower_builtin(function, _Lanes)(lower)


_define_unary(abs, "fabs")
_define_unary(math.sqrt, "sqrt")
type_callable(operator.getitem)(lambda _: lambda x, i: x.element if isinstance(x, _Lanes) else None)
lower_builtin(operator.getitem, _Lanes, types.Integer)(
    lambda _, builder, __, args: builder.extract_element(*args)
)


@intrinsic
def where(typing: Any, condition: Any, yes: Any, no: Any) -> Any:
    """`yes if condition else no`, in each lane or for plain numbers. Both are computed."""
    kind = typing.unify_types(yes, no)
    return kind(condition, kind, kind), lambda _, builder, __, args: builder.select(*args)


@intrinsic
def count(typing: Any, condition: Any) -> Any:
    """The number of lanes in which a comparison is true."""

    def lower(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        mask = builder.bitcast(args[0], ir.IntType(LANES))
        return builder.ctpop(builder.zext(mask, ir.IntType(64)))

    return types.int64(_FLAGS), lower


@intrinsic
def numbers(typing: Any) -> Any:
    """Each lane's own number, as `WORDS`."""
    return WORDS(), lambda context, *_: context.get_value_type(WORDS)(list(range(LANES)))


@intrinsic
def single(typing: Any, value: Any) -> Any:
    """`DOUBLES` rounded to `SINGLES`."""

    def lower(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.fptrunc(args[0], context.get_value_type(SINGLES))

    return SINGLES(DOUBLES), lower


@intrinsic
def take(typing: Any, vector: Any, places: Any) -> Any:
    """`vector[places]` for each lane, reading a contiguous array as flat. Unchecked."""

    def lower(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        data = context.make_array(vector)(context, builder, args[0]).data
        offsets = (builder.extract_element(args[1], cgutils.int32_t(i)) for i in range(LANES))
        return _assemble(builder, [builder.load(builder.gep(data, [at])) for at in offsets])

    return (_Lanes(vector.dtype)(vector, WORDS), lower) if vector.layout == "C" else None
