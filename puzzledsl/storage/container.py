"""The bytes of a .solver file: prefix, JSON header, aligned arrays, checksum."""

from __future__ import annotations

import json
import math
import mmap
import os
import struct
import sys
import zlib
from collections.abc import Iterator
from contextlib import suppress
from typing import Any, BinaryIO, TypeVar

import numpy as np
from numpy.typing import NDArray

from puzzledsl.errors import PuzzleError
from puzzledsl.storage import atomic
from puzzledsl.storage.decode import Misfit, UnknownField, reader
from puzzledsl.storage.encode import DTYPES, Encoder
from puzzledsl.storage.schema import Schema

T = TypeVar("T")

MAGIC = b"\x89PUZZLEDSL\r\n"  # a transfer as text changes the first byte or the last two
ALIGNMENT = 64
MAPS_FILES = os.name != "nt"  # Windows lets nobody replace or delete a file that is mapped

_PREFIX = struct.Struct("<12sIQQ")  # magic, format version, size of the file, size of the header
_CHECKSUM = struct.Struct("<I")
_ADVICE = (
    14,  # MADV_HUGEPAGE, or each probe of a large table also misses the cache of page addresses
    22,  # MADV_POPULATE_READ, or the first searches lose their time to page faults
)
_PLAIN = Schema({})
_BLOCK = 16 << 20  # Ctrl-C is seen between blocks


def save(path: str | os.PathLike[str], value: object, schema: Schema) -> None:
    """Write the value atomically."""
    atomic.write_bytes(path, chunks(value, schema))


def dumps(value: object, schema: Schema) -> bytes:
    """The content that `save` would write."""
    return b"".join(chunks(value, schema))


def size_of(value: object, schema: Schema) -> int:
    """The bytes that `save` would write."""
    return sum(map(len, _parts(value, schema))) + _CHECKSUM.size


def load(
    path: str | os.PathLike[str], root_type: type[T], schema: Schema, *, is_checked: bool = False
) -> T:
    """Read a file. Its arrays are mapped copy-on-write, so they never change it.

    The checksum is not computed for a file that `is_checked` already.
    """
    name = os.fspath(path)
    try:
        with open(path, "rb") as file:
            content = _content(file)
    except OSError as error:
        raise PuzzleError(f"cannot read {name}: {error.strerror or error}") from None
    return _read(content, root_type, schema, name, is_checked)


def _content(file: BinaryIO) -> memoryview:
    if MAPS_FILES:
        with suppress(OSError, ValueError):  # an empty file, a pipe, or a disk that cannot map
            mapped = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_COPY)
            for advice in _ADVICE if sys.platform == "linux" else ():
                with suppress(OSError):
                    mapped.madvise(advice)
            return memoryview(mapped)
    start = file.read(len(MAGIC))
    return _aligned_copy(start + file.read() if start == MAGIC else start)


def loads(data: bytes, root_type: type[T], schema: Schema) -> T:
    """Read what `dumps` returned."""
    return _read(_aligned_copy(data), root_type, schema, "the data", False)


def chunks(value: object, schema: Schema) -> Iterator[bytes | memoryview]:
    """The content in pieces, without copying the arrays."""
    checksum = 0
    for part in _parts(value, schema):
        for block in _blocks(memoryview(part)):
            checksum = zlib.crc32(block, checksum)
            yield block
    yield _CHECKSUM.pack(checksum)


def _parts(value: object, schema: Schema) -> list[bytes | memoryview]:
    encoder = Encoder(schema)
    tree = encoder.encode(value)
    kind: type = type(value)
    if schema.name_of(kind):
        try:  # better to fail now than to write a file that can never be read
            reader(kind, schema)(tree, encoder.arrays)
        except Misfit as misfit:
            raise TypeError(f"{kind.__name__} breaks its annotations: {misfit}") from None
    layouts = [(array.dtype.str, array.shape) for array in encoder.arrays]
    header = json.dumps({"arrays": layouts, "value": tree}, separators=(",", ":")).encode()
    parts: list[bytes | memoryview] = [header]
    end = _PREFIX.size + len(header)
    for array in encoder.arrays:
        padding = -end % ALIGNMENT
        parts += [bytes(padding), array.reshape(-1).view(np.uint8).data]
        end += padding + array.nbytes
    return [_PREFIX.pack(MAGIC, schema.version, end + _CHECKSUM.size, len(header)), *parts]


def _blocks(content: memoryview) -> Iterator[memoryview]:
    return (content[start : start + _BLOCK] for start in range(0, len(content), _BLOCK))


def _aligned_copy(data: bytes) -> memoryview:
    room = np.empty(len(data) + ALIGNMENT, np.uint8)
    start = -room.ctypes.data % ALIGNMENT
    content = room[start : start + len(data)].data
    content[:] = data
    return content


def _read(
    content: memoryview, root_type: type[T], schema: Schema, name: str, is_checked: bool
) -> T:
    version, header_end = _read_prefix(content, schema, name)
    if not is_checked:
        _check_sum(content, name)
    body = content[: -_CHECKSUM.size]
    try:
        header = json.loads(bytes(body[_PREFIX.size : header_end]))
        if type(header) is not dict or header.keys() != {"arrays", "value"}:
            raise Misfit("has no header")
        arrays = _arrays(header["arrays"], body, header_end)
        kind: type = root_type
        value: T = reader(kind, schema)(_migrated(header["value"], arrays, version, schema), arrays)
    except UnknownField as misfit:
        raise _too_new(name, str(misfit)) from None
    except (Misfit, ValueError, RecursionError) as error:
        raise _damaged(name, str(error)) from None
    return value


def _migrated(data: Any, arrays: list[NDArray[Any]], version: int, schema: Schema) -> Any:
    try:
        for migrate in schema.migrations[version - 1 :]:
            data = migrate(data, arrays)
    except (LookupError, TypeError):
        raise Misfit(f"is not as format {version} has it") from None
    return data


def _read_prefix(content: memoryview, schema: Schema, name: str) -> tuple[int, int]:
    """The format version, and where the header ends."""
    if not MAGIC.startswith(content[: len(MAGIC)].tobytes()):
        raise PuzzleError(f"{name} is not a solver file; `puzzledsl compile` makes one")
    if len(content) < _PREFIX.size + _CHECKSUM.size:
        raise _damaged(name, f"it is cut short, to {len(content)} bytes")
    _, version, size, header_size = _PREFIX.unpack_from(content)
    if version > schema.version:
        raise _too_new(name, f"its format is {version}, and this release reads {schema.version}")
    if len(content) != size:
        fault = "it is cut short" if len(content) < size else "something was added to it"
        raise _damaged(name, f"{fault}: it has {len(content):,} bytes, not {size:,}")
    return max(version, 1), _PREFIX.size + header_size


def _check_sum(content: memoryview, name: str) -> None:
    checksum = 0
    for block in _blocks(content[: -_CHECKSUM.size]):
        checksum = zlib.crc32(block, checksum)
    if content[-_CHECKSUM.size :] != _CHECKSUM.pack(checksum):
        raise _damaged(name, "its checksum does not match")


def _arrays(layouts: Any, body: memoryview, end: int) -> list[NDArray[Any]]:
    """The arrays follow one another, so none can overlap another or the header."""
    arrays: list[NDArray[Any]] = []
    for code, shape in reader(tuple[tuple[str, tuple[int, ...]], ...], _PLAIN)(layouts, ()):
        if code not in DTYPES or len(shape) > 32 or not all(0 <= n < 1 << 62 for n in shape):
            raise Misfit("has an array of an unknown type or an impossible shape")
        start = end + -end % ALIGNMENT
        end = start + math.prod(shape) * np.dtype(code).itemsize
        if end > len(body):
            raise Misfit("has an array that ends outside the file")
        array = np.frombuffer(body[start:end], code).reshape(shape)
        if array.dtype == np.bool_ and array.view(np.uint8).max(initial=0) > 1:
            raise Misfit("has a truth value other than 0 and 1")
        arrays.append(array if array.dtype.isnative else array.astype(array.dtype.newbyteorder()))
    if end != len(body):
        raise Misfit("does not fill the file")
    return arrays


def _damaged(name: str, cause: str) -> PuzzleError:
    return PuzzleError(f"{name} is damaged ({cause}); compile the puzzle again")


def _too_new(name: str, cause: str) -> PuzzleError:
    return PuzzleError(
        f"{name} was written by a newer puzzledsl ({cause}); upgrade, or compile the puzzle again"
    )
