"""A portable solver's data as bytes: JSON, a zero byte and its byte arrays, deflated together.

In the JSON, an object is ["Class", field, …] under "new", [start, end] under "bytes", or under
"same" the number of an earlier object. Objects are numbered in the order in which they end.
frame.py.txt and frame.js read it.
"""

from __future__ import annotations

import dataclasses
import json
import zlib
from typing import Any, NamedTuple


class Packed(NamedTuple):
    data: bytes
    classes: list[type]


def packed(value: object) -> Packed:
    packer = _Packer()
    text = json.dumps(packer.plain(value), separators=(",", ":"), allow_nan=False)
    return Packed(zlib.compress(text.encode() + b"\0" + packer.arrays), list(packer.classes))


class _Packer:
    def __init__(self) -> None:
        self.arrays = bytearray()
        self.classes: dict[type, None] = {}
        self._numbers: dict[int, int] = {}  # By an object's identity.

    def plain(self, value: Any) -> object:
        if value is None or isinstance(value, bool | int | float | str):
            return value
        if isinstance(value, list | tuple):
            return [each if type(each) is int else self.plain(each) for each in value]
        if isinstance(value, bytearray):
            self.arrays += value
            return {"bytes": [len(self.arrays) - len(value), len(self.arrays)]}
        if id(value) in self._numbers:
            return {"same": self._numbers[id(value)]}
        fields = [self.plain(getattr(value, field.name)) for field in dataclasses.fields(value)]
        self.classes[type(value)] = None
        self._numbers[id(value)] = len(self._numbers)
        return {"new": [type(value).__name__, *fields]}
