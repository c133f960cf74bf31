"""What a move does to the cells, before bonds and forbidden positions have their say.

The terms are those of model/parts.py.
"""

from __future__ import annotations

from dataclasses import dataclass

from puzzledsl.portable.host import Ints
from puzzledsl.portable.slots import SlotLayout, are_same_cells


class CellCondition:
    def is_met(self, cells: Ints) -> bool:
        raise NotImplementedError


@dataclass
class SlotHolds(CellCondition):
    slot: int
    accepted: Ints  # These are cells.

    def is_met(self, cells: Ints) -> bool:
        return cells[self.slot] in self.accepted


@dataclass
class SlotsEqual(CellCondition):
    slots: Ints
    wanted: Ints

    def is_met(self, cells: Ints) -> bool:
        return all(cells[slot] == self.wanted[n] for n, slot in enumerate(self.slots))


@dataclass
class JoinedConditions(CellCondition):
    needs_all: bool  # Otherwise, any one is enough.
    parts: list[CellCondition]

    def is_met(self, cells: Ints) -> bool:
        for part in self.parts:
            if part.is_met(cells) != self.needs_all:
                return not self.needs_all
        return self.needs_all


class MoveEffect:
    def after(self, layout: SlotLayout, cells: Ints) -> Ints | None:
        """None where it does not apply."""
        raise NotImplementedError

    def held(self, cells: Ints) -> Ints:
        """The slots whose pieces it carries from this state. Only bonds ask."""
        raise NotImplementedError


@dataclass
class SlotTurn(MoveEffect):
    """Each of these slots receives the piece from its source, twisted further."""

    slots: Ints
    sources: Ints
    twists: Ints

    def after(self, layout: SlotLayout, cells: Ints) -> Ints:
        new = cells.copy()
        self.carry(layout, cells, new)
        return new

    def carry(self, layout: SlotLayout, old: Ints, new: Ints) -> None:
        for n in range(len(self.slots)):
            slot, cell, twist = self.slots[n], old[self.sources[n]], self.twists[n]
            new[slot] = cell if twist == 0 else layout.set_at(slot).twisted(cell, twist)

    def held(self, cells: Ints) -> Ints:
        return self.slots


@dataclass
class FiringRule:
    when: CellCondition
    carries: SlotTurn
    writes: list[tuple[int, int]]  # Each is a slot and its new cell.


@dataclass
class FiringRules(MoveEffect):
    """All whose conditions are true of the state before the move take effect together."""

    move: str
    rules: list[FiringRule]

    def after(self, layout: SlotLayout, cells: Ints) -> Ints | None:
        new = cells.copy()
        changed: list[int] = []
        for rule in self.rules:
            if not rule.when.is_met(cells):
                continue
            own = [*rule.carries.slots, *[slot for slot, _ in rule.writes]]
            clashing = [slot for slot in own if slot in changed]
            if len(clashing) > 0:
                name = layout.slot_name(max(clashing))
                raise ValueError(f"move {self.move} has two effects on {name} in that position")
            changed.extend(own)
            for slot, cell in rule.writes:
                new[slot] = cell
            rule.carries.carry(layout, cells, new)
        return new if len(changed) > 0 else None

    def held(self, cells: Ints) -> Ints:
        fired = [rule for rule in self.rules if rule.when.is_met(cells)]
        return [slot for rule in fired for slot in rule.carries.slots]


@dataclass
class RepeatedEffects(MoveEffect):
    """After the first, each of the repeats goes on until a pass changes nothing."""

    move: str
    first: MoveEffect
    repeats: list[MoveEffect]
    most_passes: int

    def after(self, layout: SlotLayout, cells: Ints) -> Ints | None:
        new = self.first.after(layout, cells)
        if new is None:
            return None
        for effect in self.repeats:
            new = self._at_rest(effect, layout, new)
        return new

    def _at_rest(self, effect: MoveEffect, layout: SlotLayout, cells: Ints) -> Ints:
        for _ in range(self.most_passes):
            new = effect.after(layout, cells)
            if new is None or are_same_cells(new, cells):
                return cells
            cells = new
        raise ValueError(f"move {self.move} does not come to rest in that position")
