"""Reading and writing one item of a contiguous array, in less IR than numba emits.

Kernels are mostly this, so they compile sooner. It replaces numba's own, so it is for workers only.
"""

from __future__ import annotations

import operator
from typing import Any

from numba.core import types
from numba.core.types.containers import BaseTuple
from numba.extending import lower_builtin
from numba.np import arrayobj

_DATA, _SHAPE = 4, 5  # in numba's struct for an array


def install() -> None:
    for index in (types.Integer, BaseTuple):
        lower_builtin(operator.getitem, types.Array, index)(_read)
        lower_builtin(operator.setitem, types.Array, index, types.Any)(_write)


def _read(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    if (address := _address(context, builder, signature, arguments)) is not None:
        return context.unpack_value(builder, signature.args[0].dtype, address)
    is_tuple = isinstance(signature.args[1], BaseTuple)
    usual: Any = arrayobj.getitem_array_tuple if is_tuple else arrayobj.getitem_arraynd_intp
    return usual(context, builder, signature, arguments)


def _write(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    if (address := _address(context, builder, signature, arguments)) is None:
        usual: Any = arrayobj.setitem_array
        return usual(context, builder, signature, arguments)
    dtype = signature.args[0].dtype
    value = context.cast(builder, arguments[2], signature.args[2], dtype)
    return context.pack_value(builder, dtype, value, address)


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    """None for anything but a whole number on each axis."""
    (array_type, index_type), (array, index) = signature.args[:2], arguments[:2]
    is_tuple = isinstance(index_type, BaseTuple)
    kinds = list(index_type) if is_tuple else [index_type]
    is_item = len(kinds) == array_type.ndim and all(isinstance(k, types.Integer) for k in kinds)
    if not is_item or array_type.layout != "C" or context.enable_boundscheck:
        return None
    offset = None
    for axis, kind in enumerate(kinds):
        at = builder.extract_value(index, axis) if is_tuple else index
        at = context.cast(builder, at, kind, types.intp)
        extent = builder.extract_value(array, [_SHAPE, axis])
        if kind.signed:
            at = builder.select(
                builder.icmp_signed("<", at, at.type(0)), builder.add(at, extent), at
            )
        offset = at if offset is None else builder.add(builder.mul(offset, extent), at)
    return builder.gep(builder.extract_value(array, _DATA), [offset], inbounds=True)
