"""The rules of one puzzle, as data. They mean what they do in model/play.py."""

from __future__ import annotations

from dataclasses import dataclass

from puzzledsl.portable.effects import CellCondition, MoveEffect
from puzzledsl.portable.host import Ints
from puzzledsl.portable.slots import SlotLayout


@dataclass
class NamedEffect:
    name: str
    effect: MoveEffect
    cost: int
    grips: Ints  # These slots turn with it unseen. Only bonds notice.


@dataclass
class Mechanics:
    layout: SlotLayout
    moves: list[NamedEffect]
    goal: CellCondition
    forbidden: list[tuple[int, int]]  # Each is a slot and a label.
    bonds: list[list[Ints]]  # Each has, for every set, the labels that move all or none.

    def after(self, cells: Ints, move: NamedEffect) -> Ints | None:
        new = move.effect.after(self.layout, cells)
        if new is None or self._is_forbidden(new):
            return None
        if len(self.bonds) > 0 and self._breaks_bond(cells, move):
            return None
        return new

    def _is_forbidden(self, cells: Ints) -> bool:
        return any(self.layout.label_at(cells, slot) == label for slot, label in self.forbidden)

    def _breaks_bond(self, cells: Ints, move: NamedEffect) -> bool:
        held = [*move.effect.held(cells), *move.grips]
        set_of = self.layout.set_of
        labels = [self.layout.label_at(cells, slot) for slot in range(len(cells))]
        for bond in self.bonds:
            goes = [
                slot in held for slot, label in enumerate(labels) if label in bond[set_of[slot]]
            ]
            if any(goes) and not all(goes):
                return True
        return False
