"""Names that other tools can read, for the moves whose own they would refuse or misread."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable, Mapping, Sequence

from puzzledsl.formats.building import is_rotation
from puzzledsl.model import turns
from puzzledsl.model.parts import Turn

_DIGITS = ("zero", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine")
_SIGNS = {"-": "minus", "+": "plus", "'": "prime", "/": "slash"}
_CUBING_NAME = re.compile(r"((?:[1-9][0-9]*-)?[1-9][0-9]*)?[A-Za-z_]+")
_CUBING_AMOUNT = re.compile(r"([2-9]|[1-9][0-9]+)?('?)")


def in_ascii(name: str) -> str:
    """Without accents, and with a letter of another script as its code."""
    bare = (c for c in unicodedata.normalize("NFKD", name) if not unicodedata.combining(c))
    return "".join(c if c.isascii() else f"u{ord(c):04x}" for c in bare) or "_"


def for_twsearch(moves: Mapping[str, Turn], orientations: Sequence[int]) -> dict[str, str]:
    """It splits at commas and at bytes beyond ASCII, and takes `f12` for `f1` twice if it can."""
    orders = {name: turns.order(turn, orientations) for name, turn in moves.items()}

    def spelled(name: str) -> str:
        plain = in_ascii(name)
        return re.sub(r"[^\w'+-]+", "_", plain).rstrip("_") if re.search("[,#]", plain) else plain

    def clashes(name: str, own: str, other: str, others: str) -> bool:
        power = re.fullmatch(rf"{re.escape(other)}([1-9][0-9]{{0,8}})?('?)", name)
        if not power or name == other:
            return name == other
        times = int(power[1] or 1)
        if times == 1 and power[1]:  # f11 is no power of f1, but f112 is one of each
            return orders[others] >= 20
        if 2 * times > orders[others]:
            return False
        return moves[own] != turns.power(moves[others], -times if power[2] else times, orientations)

    return _distinct(moves, spelled, clashes)


def for_cubing(moves: Mapping[str, Turn], orientations: Sequence[int]) -> dict[str, str]:
    """A name is letters and `_` after an optional layer number; what follows is an amount."""

    def spelled(name: str) -> str:
        stem = _CUBING_NAME.match(name)
        if amount := stem and _CUBING_AMOUNT.fullmatch(name, stem.end()):
            base = moves.get(name[: amount.start()])
            times = int(amount[1] or 1) * (-1 if amount[2] else 1)
            if base is None or turns.power(base, times, orientations) == moves[name]:
                return name
        words = re.findall(r"[A-Za-z]+|[-+'/0-9]", in_ascii(name))
        return "_".join(_DIGITS[int(w)] if w.isdigit() else _SIGNS.get(w, w) for w in words)

    return _distinct(moves, spelled, lambda name, own, other, others: name == other)


def for_gap(moves: Mapping[str, Turn]) -> dict[str, str]:
    """A backslash lets any ASCII character into a name."""
    return _distinct(moves, in_ascii, lambda name, own, other, others: name == other)


def _distinct(
    moves: Mapping[str, Turn],
    spelled: Callable[[str], str],
    clashes: Callable[[str, str, str, str], bool],
) -> dict[str, str]:
    """Each move's spelling, lengthened until it clashes with no other; unchanged ones go first."""
    wanted = {name: spelled(name) or "_" for name in moves}
    chosen: dict[str, str] = {}
    for own in sorted(moves, key=lambda name: (len(wanted[name]), wanted[name] != name)):
        name = wanted[own]
        while (name != own and (name in moves or is_rotation(name))) or any(
            clashes(name, own, other, others)
            for others, other in chosen.items()
            if name.startswith(other)
        ):
            name += "_"
        chosen[own] = name
    return {name: chosen[name] for name in moves}
