"""What the portable code needs of its language. host.js has the same names for JavaScript."""

from __future__ import annotations

import os
import re
import time
import unicodedata
from typing import Generic, TypeVar

Key = TypeVar("Key", int, str)
Value = TypeVar("Value")

Ints = list[int]  # In JavaScript it may be a typed array, so nothing may be appended to it.
Bytes = bytearray

ENDLESS = float("inf")


class Lookup(dict[Key, Value], Generic[Key, Value]):
    """A dictionary that is only used through `get`, `has`, `set`, `size`, `keys` and `values`."""

    has = dict.__contains__

    def set(self, key: Key, value: Value) -> None:
        self[key] = value

    def size(self) -> int:
        return len(self)


def ints(count: int, value: int = 0) -> Ints:
    """For numbers from -2**31 to 2**31 - 1."""
    return [value] * count


def wide_ints(count: int, value: int = 0) -> Ints:
    """For numbers up to 2**53."""
    return [value] * count


def as_ints(numbers: list[int] | Bytes) -> Ints:
    """A copy in the form that JavaScript reads fastest."""
    return list(numbers)


def gathered(numbers: Ints, places: Ints) -> Ints:
    """The numbers at these places. Each language has its own quickest way."""
    return [numbers[place] for place in places]


def new_bytes(count: int, value: int = 0) -> Bytes:
    return bytearray([value]) * count


def key_of(numbers: list[int]) -> str:
    """A key for a Lookup, for numbers from 0 to 50,000."""
    return "".join(map(chr, numbers))


def times(one: int, other: int) -> int:
    """The lowest 31 bits of the product of two numbers below 2**31, for hashing."""
    return one * other & 0x7FFFFFFF


def words_of(text: str) -> list[str]:
    return text.split()


def matched(pattern: str, text: str, at: int = 0) -> list[str] | None:
    """The whole match that begins there, and its groups; those that took no part are empty.

    The pattern has to mean the same in both languages, so it has no \\d, no named group,
    and no \\w inside brackets.
    """
    found = re.compile(pattern).match(text, at)
    return None if found is None else [found[0], *found.groups("")]


def is_match(pattern: str, text: str) -> bool:
    """Does the whole text match?"""
    return re.fullmatch(pattern, text) is not None


def all_matches(pattern: str, text: str) -> list[list[str]]:
    """Each is the whole match, its groups, and last the digits of the place where it begins."""
    return [[each[0], *each.groups(""), str(each.start())] for each in re.finditer(pattern, text)]


def substituted(pattern: str, new: str, text: str) -> str:
    """Every match is replaced by the new text, as it stands."""
    return re.sub(pattern, lambda _: new, text)


def composed_letters(text: str) -> str:
    """It has one spelling for each accented letter."""
    return unicodedata.normalize("NFC", text)


def decimal_text(text: str) -> str:
    """The same number without needless digits, such as 3 for 3.0e+00."""
    return f"{float(text):.15g}"


def quoted(text: str) -> str:
    """For a message: it is in quotes, with control characters spelled out."""
    return repr(text)


def message_of(error: Exception) -> str:
    return str(error)


def now() -> float:
    """In seconds."""
    return time.perf_counter()


def system_random() -> int:
    """31 bits from the system's source of randomness."""
    return int.from_bytes(os.urandom(4), "little") >> 1
