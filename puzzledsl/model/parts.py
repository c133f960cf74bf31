"""The plain data of which a puzzle is made.

slot    a place that holds one piece, or a variable; numbered across all sets, in order
label   what a slot holds, as an index into its set's labels; equal labels are like pieces
twist   the sticker of the slot on which the piece's sticker 0 lies
cell    a slot's content as one number: label * orientations + twist
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

Cells = tuple[int, ...]
Metric = Literal["power", "quarter", "step", "run"]  # the last two are for sliding blocks


@dataclass(frozen=True)
class SlotSet:
    """Slots whose pieces can trade places, or variables of one type."""

    name: str
    slots: tuple[str, ...]  # as a user writes them: URF, tile[1,2]
    labels: tuple[str, ...]
    orientations: int = 1
    # For each label, the modulus under which its twist shows; 1 hides it. Empty: all show.
    periods: tuple[int, ...] = ()
    variable: bool = False
    stickers: bool = False  # each letter of a label, and of a plain slot's name, is a sticker's
    shape: tuple[int, ...] = ()  # the extents of an indexed set
    places: tuple[int, ...] = ()  # if that shape has holes: where in it each slot lies

    def period(self, label: int) -> int:
        return self.periods[label] if self.periods else self.orientations


@dataclass(frozen=True)
class Turn:
    """A rearrangement: slot i receives the piece from source[i], twisted further by twist[i]."""

    source: tuple[int, ...]
    twist: tuple[int, ...]


@dataclass(frozen=True)
class Holds:
    """True when the slot holds one of the labels, however twisted."""

    slot: int
    labels: frozenset[int]


@dataclass(frozen=True)
class AllOf:
    parts: tuple[Condition, ...]  # true when empty


@dataclass(frozen=True)
class AnyOf:
    parts: tuple[Condition, ...]  # false when empty


# There is no negation: it is pushed down into the label sets.
Condition = Holds | AllOf | AnyOf


@dataclass(frozen=True)
class Rule:
    """Effects that happen when a condition is true of the state before the move."""

    when: Condition
    carries: tuple[tuple[int, int, int], ...] = ()  # (to slot, from slot, twist): whole cycles
    writes: tuple[tuple[int, int], ...] = ()  # (slot, new cell)


class LazyRules(Sequence[Rule]):
    """Rules that are only written out when they are read; see motions.py. They only carry."""


Rules = tuple[Rule, ...] | LazyRules

MAX_PASSES = 10_000  # Repeated rules that still change the state in this pass are an error.


@dataclass(frozen=True)
class Move:
    """A named move: a turn if it ignores the state, rules otherwise.

    It is legal where one of its rules fires. Each of its `repeats` is then applied in turn, again
    and again, until a pass changes nothing. A pass reads the state that the one before it left.
    """

    name: str
    turn: Turn | None = None
    rules: Rules = ()
    powers: bool = True  # does a turn bring its inverse and powers? Not if it is one-way
    grips: frozenset[int] = frozenset()  # slots that turn with it unseen; only bonds notice
    cost: int = 1  # each of its powers costs the same
    repeats: tuple[Rules, ...] = ()

    @property
    def written_slots(self) -> set[int]:
        """Those to which some rule gives a new cell."""
        listed = (rules for rules in (self.rules, *self.repeats) if isinstance(rules, tuple))
        return {slot for rules in listed for rule in rules for slot, _ in rule.writes}


@dataclass(frozen=True)
class Blocks:
    """A set is a board on which the cells with one label slide together; see blocks.py."""

    set_number: int
    lengthwise: bool = False  # a block that is longer one way slides only that way


@dataclass(frozen=True)
class Form:
    """Moves written by their amounts, with a # for each: `(#,#)`, or `UR#+` for one move."""

    moves: tuple[str, ...]
    text: str
    other: str = (
        ""  # for one move, the text for turning it back; for several, one that is only read
    )


@dataclass(frozen=True)
class NamedAxis:
    """One end of an axis, whose turns a notation names by the faces there; see axes.py."""

    faces: tuple[str, ...]
    rotation: str  # the sequence that turns the whole puzzle about it, or empty if there is none
    layers: tuple[str, ...] = ()  # the sequence that turns each layer that way, from this end


@dataclass(frozen=True)
class Notation:
    """Another way to write a puzzle's moves."""

    name: str  # empty for the puzzle's own, which names the powers of its moves
    spellings: tuple[
        tuple[str, str], ...
    ] = ()  # (move, its name here or a sequence that equals it)
    forms: tuple[Form, ...] = ()
    shorthands: tuple[tuple[str, str], ...] = ()  # (word, its sequence in the puzzle's own words)
    axes: tuple[NamedAxis, ...] = ()


@dataclass(frozen=True)
class Goal:
    """What some slots must hold, measured against the puzzle's home state."""

    name: str
    solved: frozenset[int] = frozenset()  # the home label with the home twist
    placed: frozenset[int] = frozenset()  # the home label with any twist
    oriented: frozenset[int] = frozenset()  # any label with the home twist
    any_rotation: bool = False  # the home state may first be turned by the puzzle's rotations
    when: Condition | None = None  # instead of all that; the home state need not meet it


@dataclass(frozen=True)
class Stage:
    """A step of a method: enter the subgroup of `moves`, or reach any one of `goals`."""

    name: str
    moves: tuple[str, ...] = ()  # names, powers such as F2 included
    goals: tuple[Goal, ...] = ()


@dataclass(frozen=True)
class DeclaredMethod:
    name: str
    stages: tuple[Stage, ...]


@dataclass(frozen=True)
class Patch:
    """A polygon that shows the sticker lying on one sticker of a slot. y points down."""

    slot: int
    sticker: int
    corners: tuple[tuple[float, float], ...]
    colour: str = ""  # of the sticker that is here at home; it travels with that sticker
    # If its outline travels too: the origin and the unit steps by which the corners are placed.
    frame: tuple[tuple[float, float], ...] = ()


@dataclass(frozen=True)
class Look:
    """How a puzzle is drawn. No solver reads it."""

    patches: tuple[Patch, ...] = ()
    pegs: tuple[int, ...] = ()  # sets of variables, drawn as disks on the peg that they name
    stacks: tuple[int, ...] = ()  # sets of pieces, drawn as one pile with the first slot on top
    colours: tuple[tuple[str, str], ...] = ()  # (label or colour name, colour)
    captions: bool = False  # write each piece's label on its patches
