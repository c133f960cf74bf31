"""The meaning of a move and of a goal, one state at a time. Every answer is replayed here."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import cached_property
from operator import itemgetter
from typing import Any, Literal

from puzzledsl.errors import IllegalMove, PuzzleError
from puzzledsl.model import goals, turns
from puzzledsl.model.definition import Definition
from puzzledsl.model.motions import Motion
from puzzledsl.model.parts import MAX_PASSES, AllOf, Cells, Condition, Holds, Move, Rules, Turn

MoveFunction = Callable[[Cells], Cells | None]


class Player:
    """Plays a puzzle's moves; each is translated to a Python function on first use."""

    def __init__(self, puzzle: Definition) -> None:
        self._puzzle = puzzle
        self._steps: dict[str, MoveFunction] = {}
        self._goals: dict[Cells, list[goals.Alternative]] = {}

    def step(self, cells: Cells, move: Move) -> Cells | None:
        """The state after the move, or None where the move is not legal."""
        step = self._steps.get(move.name)
        if step is None:
            step = self._steps[move.name] = self._translate(move)
        return step(cells)

    @cached_property
    def steps(self) -> list[MoveFunction]:
        """For all the puzzle's moves, in order."""
        for move in self._puzzle.moves:
            if move.name not in self._steps:
                self._steps[move.name] = self._translate(move)
        return [self._steps[move.name] for move in self._puzzle.moves]

    def play(self, cells: Cells, moves: Iterable[Move]) -> Cells:
        for number, move in enumerate(moves, 1):
            after = self.step(cells, move)
            if after is None:
                raise IllegalMove(f"move {number}, {move.name}, is not legal in that position")
            cells = after
        return cells

    def is_forbidden(self, cells: Cells) -> bool:
        k = self._puzzle.orientations
        return any(cells[slot] // k[slot] == label for slot, label in self._puzzle.forbidden)

    def is_solved(self, cells: Cells, home: Cells) -> bool:
        aim = self._puzzle.aim
        if aim is None:
            return cells == home
        if aim.when is not None:
            return is_true(self._puzzle, aim.when, cells)
        if home not in self._goals:
            self._goals[home] = goals.alternatives_for(self._puzzle, home)
        return any(
            all(cells[slot] in accepted for slot, accepted in alternative.demands.items())
            for alternative in self._goals[home]
        )

    def _translate(self, move: Move) -> MoveFunction:
        puzzle = self._puzzle
        step = self._turn_step(move.turn) if move.turn else self._rule_step(move)
        if not (puzzle.bonds or puzzle.forbidden) or puzzle.is_power_of(move, puzzle.rotations):
            return step
        held = turns.touched(move.turn) | move.grips if move.turn else frozenset()

        def guarded(cells: Cells) -> Cells | None:
            after = step(cells)
            if after is None or self.is_forbidden(after):
                return None
            moved = held if move.turn or not puzzle.bonds else _carried(puzzle, move, cells)
            return None if self._breaks_bond(cells, moved) else after

        return guarded

    def _breaks_bond(self, cells: Cells, moved: frozenset[int]) -> bool:
        puzzle = self._puzzle
        if not puzzle.bonds:
            return False
        pieces = [(puzzle.set_of[s], c // puzzle.orientations[s]) for s, c in enumerate(cells)]
        going = {pieces[slot] for slot in moved}
        staying = {piece for slot, piece in enumerate(pieces) if slot not in moved}
        return any(bond & going and bond & staying for bond in puzzle.bonds)

    def _turn_step(self, turn: Turn) -> MoveFunction:
        puzzle = self._puzzle
        if len(turn.source) < 2:
            return lambda cells: puzzle.turned(cells, turn)
        gather = itemgetter(*turn.source)
        twists = [(slot, twist) for slot, twist in enumerate(turn.twist) if twist]
        if not twists:
            return gather

        def step(cells: Cells) -> Cells:
            after = list(gather(cells))
            for slot, twist in twists:
                after[slot] = puzzle.twisted(slot, after[slot], twist)
            return tuple(after)

        return step

    def _rule_step(self, move: Move) -> MoveFunction:
        first, *repeats = (self._pass(move, rules) for rules in (move.rules, *move.repeats))
        if not repeats:
            return first

        def step(cells: Cells) -> Cells | None:
            if (after := first(cells)) is None:
                return None
            for one_pass in repeats:
                for _ in range(MAX_PASSES):
                    before, after = after, one_pass(after) or after
                    if after == before:
                        break
                else:
                    raise endless(move, "that")
            return after

        return step

    def _pass(self, move: Move, rules: Rules) -> MoveFunction:
        """It applies some of the move's rules once, and gives None where none fires."""
        if isinstance(rules, Motion):
            return rules.play

        def clash(slots: int) -> None:
            slot = self._puzzle.slot_names[slots.bit_length() - 1]
            raise PuzzleError(f"move {move.name} has two effects on {slot} in that position")

        scope: dict[str, Any] = {"twisted": self._puzzle.twisted, "clash": clash}
        exec(rules_source(self._puzzle, rules, "step"), scope)
        step: MoveFunction = scope["step"]
        return step


def endless(move: Move, which: Literal["that", "some"]) -> PuzzleError:
    return PuzzleError(
        f"move {move.name} does not come to rest in {which} position: "
        f"its repeat still changes the state after {MAX_PASSES:,} passes"
    )


def rules_source(puzzle: Definition, rules: Rules, function: str) -> str:
    """Rules as Python that calls `twisted` and `clash`. Only numbers enter the text."""
    lines = [f"def {function}(old):", "    new, changed = list(old), 0"]
    for rule in rules:
        effects = [f"new[{slot:d}] = {cell:d}" for slot, cell in rule.writes]
        for slot, origin, twist in rule.carries:
            piece = f"old[{origin:d}]"
            piece = f"twisted({slot:d}, {piece}, {twist:d})" if twist else piece
            effects.append(f"new[{slot:d}] = {piece}")
        mask = sum({1 << effect[0] for effect in (*rule.writes, *rule.carries)})
        lines.append(f"    if {condition_source(puzzle, rule.when)}:")
        lines.append(f"        if changed & {mask:#x}:")
        lines.append(f"            clash(changed & {mask:#x})")
        lines += [f"        {effect}" for effect in (*effects, f"changed |= {mask:#x}")]
    lines.append("    return tuple(new) if changed else None")
    return "\n".join(lines) + "\n"


def condition_source(puzzle: Definition, condition: Condition) -> str:
    if isinstance(condition, Holds):
        k = puzzle.orientations[condition.slot]
        label = f"old[{condition.slot:d}]" + (f" // {k:d}" if k > 1 else "")
        values = ", ".join(f"{value:d}" for value in sorted(condition.labels))
        return f"{label} == {values}" if len(condition.labels) == 1 else f"{label} in ({values})"
    every = isinstance(condition, AllOf)
    parts = [condition_source(puzzle, part) for part in condition.parts]
    return f"({(' and ' if every else ' or ').join(parts)})" if parts else str(every)


def is_true(puzzle: Definition, condition: Condition, cells: Cells) -> bool:
    if isinstance(condition, Holds):
        return cells[condition.slot] // puzzle.orientations[condition.slot] in condition.labels
    combine = all if isinstance(condition, AllOf) else any
    return combine(is_true(puzzle, part, cells) for part in condition.parts)


def _carried(puzzle: Definition, move: Move, cells: Cells) -> frozenset[int]:
    fired = (rule for rule in move.rules if is_true(puzzle, rule.when, cells))
    return frozenset(carry[0] for rule in fired for carry in rule.carries)
