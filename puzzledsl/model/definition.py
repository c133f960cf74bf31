"""Everything that a puzzle file says, with the moves and look-ups that follow from it."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TypeVar

from puzzledsl.errors import PuzzleError, move_suggestion
from puzzledsl.model import turns
from puzzledsl.model.blocks import Board
from puzzledsl.model.levels import Game
from puzzledsl.model.parts import (
    Blocks,
    Cells,
    Condition,
    DeclaredMethod,
    Form,
    Goal,
    Look,
    Metric,
    Move,
    Notation,
    SlotSet,
    Turn,
)

MAX_POWERS = 1000  # a move of higher order gets only its inverse
MAX_COST = 10_000  # of a move; totals have 30 bits
MAX_POINTS = 30_000  # stickers in all; the kernels number them in 16 bits

Derived = TypeVar("Derived")
FaceletOrder = tuple[tuple[int, int] | str, ...]  # each is (slot, sticker), or a fixed letter

_POWER = re.compile(r"(?:\^?([0-9]{1,9}))?('?)")
_AMOUNT = re.compile("[0-9]{1,9}")


def fill(form: Form, amounts: Sequence[int]) -> str:
    """The form's text for so many turns of each of its moves."""
    text = form.text
    if len(amounts) == 1 and amounts[0] < 0:
        text, amounts = form.other, [-amounts[0]]
    for amount in amounts:
        text = text.replace("#", str(amount), 1)
    return text


@dataclass(frozen=True)
class Definition:
    name: str
    sets: tuple[SlotSet, ...]
    home: Cells  # the goal state as declared
    declared: tuple[Move, ...]
    rotations: tuple[Move, ...] = ()  # of the whole puzzle: usable in scrambles, never in answers
    aliases: tuple[Move, ...] = ()  # further turns that may be typed, but are never in answers
    bonds: tuple[frozenset[tuple[int, int]], ...] = ()  # (set, label): moved all or none
    forbidden: frozenset[tuple[int, int]] = frozenset()  # (slot, label): no move may end so
    goals: tuple[Goal, ...] = ()  # named goals
    methods: tuple[DeclaredMethod, ...] = ()
    facelets: FaceletOrder = ()  # the usual one
    look: Look | None = None
    metric: Metric = "power"
    allowed: tuple[str, ...] | None = None  # the moves for answers, if not all
    aim: Goal | None = None  # what counts as solved, if not exactly `home`
    regrips: tuple[Move, ...] = ()  # rotations after which the pieces are renamed; see holding.py
    shorthands: tuple[tuple[str, str], ...] = ()  # (word, the sequence that it is typed for)
    notations: tuple[Notation, ...] = ()
    spellings: tuple[tuple[int, str, int], ...] = ()  # (set, a further word for a cell, that cell)
    notes: tuple[str, ...] = field(default=(), compare=False)  # what its reader skipped
    initial: Cells | None = None  # the declared start
    blocks: Blocks | None = None
    facelet_orders: tuple[tuple[str, FaceletOrder], ...] = ()  # those that have names
    game: Game | None = field(default=None, compare=False)  # if its rules take other levels

    @cached_property
    def set_of(self) -> tuple[int, ...]:
        """For each slot, the number of its set."""
        return tuple(n for n, group in enumerate(self.sets) for _ in group.slots)

    @cached_property
    def slot_names(self) -> tuple[str, ...]:
        return tuple(name for group in self.sets for name in group.slots)

    @cached_property
    def orientations(self) -> tuple[int, ...]:
        return tuple(self.sets[n].orientations for n in self.set_of)

    @property
    def has_conditions(self) -> bool:
        return bool(self.bonds or self.forbidden) or any(m.turn is None for m in self.declared)

    @cached_property
    def has_costs(self) -> bool:
        return any(move.cost != 1 for move in self.moves)

    @property
    def has_repeats(self) -> bool:
        return any(move.repeats for move in self.declared)

    @property
    def goal_condition(self) -> Condition | None:
        return self.aim.when if self.aim else None

    @property
    def origin(self) -> Cells:
        """Where moves are played from when no state is given."""
        return self.initial or self.home

    @cached_property
    def board(self) -> Board | None:
        """The geometry of its sliding blocks, if it has any."""
        if self.blocks is None:
            return None
        number = self.blocks.set_number
        return Board(self.sets[number], self.slots_of(number), self.home, self.blocks)

    def slots_of(self, set_number: int) -> range:
        start = sum(len(group.slots) for group in self.sets[:set_number])
        return range(start, start + len(self.sets[set_number].slots))

    def twisted(self, slot: int, cell: int, twist: int) -> int:
        """The cell with a further twist, reduced to what its label shows."""
        group = self.sets[self.set_of[slot]]
        label, old = divmod(cell, group.orientations)
        return label * group.orientations + (old + twist) % group.period(label)

    def turned(self, cells: Cells, turn: Turn) -> Cells:
        """Apply a turn, whatever bonds and forbidden positions say."""
        steps = zip(turn.source, turn.twist, strict=True)
        return tuple(self.twisted(s, cells[s], t) if t else cells[s] for s, t in steps)

    @cached_property
    def moves(self) -> tuple[Move, ...]:
        """The moves that an answer may use, each counting as one."""
        found: dict[str, Move] = {}
        if self.allowed is None:
            chosen = [(move, 1) for move in (*self.declared, *self._runs)]
        else:
            chosen = [self._allowed(name) for name in self.allowed]
        for move, step in chosen:
            for exponent in self._exponents(move, step):
                derived = self._power(move, exponent)
                found.setdefault(derived.name, derived)
        return tuple(found.values())

    def find_move(self, name: str) -> Move | None:
        """Any move, rotation, regrip or alias that may be typed, under any of its powers' names."""
        known = self._by_name
        if name not in known and (split := self.split_power(name)):
            move, exponent = split
            known[name] = replace(move, name=name, turn=self._turn_power(move, exponent))
        return known.get(name)

    def split_power(self, name: str) -> tuple[Move, int] | None:
        """Read R2' as (R, -2). A declared name wins, and then the longest one."""
        for cut in range(len(name), 0, -1):
            move, suffix = self.written.get(name[:cut]), _POWER.fullmatch(name, cut)
            if move and suffix and (cut == len(name) or (move.turn and move.powers)):
                return move, int(suffix[1] or 1) * (-1 if suffix[2] else 1)
        found = self.amounts.get(_AMOUNT.sub("#", name, count=1))
        amount = _AMOUNT.search(name)
        return (found[0], found[1] * int(amount[0])) if found and amount else None

    def is_power_of(self, move: Move, bases: tuple[Move, ...]) -> bool:
        """Is it one of the rotations, say, or a power of one?"""
        found = self.split_power(move.name)
        return found is not None and found[0] in bases

    def notation(self, name: str) -> Notation:
        named = {notation.name: notation for notation in self.notations if notation.name}
        if name not in named:
            known = ", ".join(named) or "none"
            raise PuzzleError(f"{self.name} has no notation '{name}'; it declares {known}")
        return named[name]

    @cached_property
    def _runs(self) -> tuple[Move, ...]:
        return self.board.runs() if self.board and self.metric == "run" else ()

    @cached_property
    def written(self) -> dict[str, Move]:
        kinds = self._runs, self.aliases, self.regrips, self.rotations, self.declared
        return {move.name: move for moves in kinds for move in moves}

    @cached_property
    def amounts(self) -> dict[str, tuple[Move, int]]:
        """For each form of a single move, such as `UR#-`: the move and its direction."""
        forms = (form for notation in self.notations for form in notation.forms)
        return {
            text: (self.written[form.moves[0]], sign)
            for form in forms
            for text, sign in ((form.other, -1), (form.text, 1))
            if text and len(form.moves) == 1
        }

    @cached_property
    def _by_name(self) -> dict[str, Move]:
        return dict(self.written)

    def _allowed(self, name: str) -> tuple[Move, int]:
        found = self.split_power(name)
        if name in dict(self.shorthands) or (found and found[0] in self.regrips):
            raise PuzzleError(f"{name} may be typed, but is no move that an answer can use")
        if found is None:
            hint = move_suggestion(name, self.written)
            raise PuzzleError(f"{self.name} has no move '{name}'{hint}")
        return found

    def _exponents(self, move: Move, step: int) -> list[int]:
        if move.turn is None or not move.powers:
            return [step]
        order = turns.order(self._turn_power(move, step), self.orientations)
        if self.metric == "quarter" or order > MAX_POWERS:
            return [step, -step]
        return [step * times for times in range(1, max(order, 2))]

    def _turn_power(self, move: Move, exponent: int) -> Turn:
        if move.turn is None:
            raise PuzzleError(f"{move.name} depends on the state, so it has no powers")
        return turns.power(move.turn, exponent, self.orientations)

    def _power(self, move: Move, exponent: int) -> Move:
        if move.turn is None:
            return move
        order = turns.order(move.turn, self.orientations)
        forward = exponent % order
        if forward == 1 % order:
            return move
        turn, back = self._turn_power(move, forward), order - forward
        forms = (form for own in self.notations if not own.name for form in own.forms)
        if form := next((form for form in forms if form.moves == (move.name,)), None):
            return replace(move, name=fill(form, [turns.nearest(forward, order)]), turn=turn)
        suffixes = [str(forward), f"{back}'" if back > 1 else "'"]
        if back < forward:
            suffixes.reverse()
        for suffix in suffixes:  # a spelling may belong to another move: f1 twice is not f12
            other = self.find_move(move.name + suffix)
            if other and other.turn == turn:
                return other
        return replace(move, name=f"{move.name}^{forward}", turn=turn)


def check_metric(definition: Definition, metric: str) -> None:
    known = ["power", "quarter"] + ["step", "run"] * bool(definition.blocks)
    if metric in ("step", "run") and metric not in known:
        raise PuzzleError(f"the metric '{metric}' is for sliding blocks, and there are none")
    if metric not in known:
        names = "'step' or 'run'" if definition.blocks else "'power' or 'quarter'"
        raise PuzzleError(f"the metric is {names}, not '{metric}'")


def kept_with(definition: Definition, make: Callable[[Definition], Derived]) -> Derived:
    """What `make` derives, kept as a cached property is: hashing a definition costs too much."""
    kept = vars(definition).setdefault("_kept", {})
    if make not in kept:
        kept[make] = make(definition)
    found: Derived = kept[make]
    return found
