"""A puzzle's slots, and what they may hold. The terms are those of model/parts.py."""

from __future__ import annotations

from dataclasses import dataclass

from puzzledsl.portable.host import Ints


@dataclass
class PieceSet:
    name: str
    slots: list[str]
    labels: list[str]
    orientations: int
    periods: Ints  # For each label, its twist shows under this modulus.

    def label_of(self, cell: int) -> int:
        return cell // self.orientations

    def twisted(self, cell: int, twist: int) -> int:
        old = cell % self.orientations
        return cell - old + (old + twist) % self.periods[cell // self.orientations]

    def cell_text(self, cell: int) -> str:
        label, twist = self.labels[self.label_of(cell)], cell % self.orientations
        return label if twist == 0 else f"{label}+{twist}"


@dataclass
class SlotLayout:
    sets: list[PieceSet]
    set_of: Ints  # For each slot, this is the number of its set.
    home: Ints

    def set_at(self, slot: int) -> PieceSet:
        return self.sets[self.set_of[slot]]

    def slot_name(self, slot: int) -> str:
        return self.set_at(slot).slots[slot - self.set_of.index(self.set_of[slot])]

    def words_for(self, cells: Ints) -> list[str]:
        return [self.set_at(slot).cell_text(cell) for slot, cell in enumerate(cells)]

    def label_at(self, cells: Ints, slot: int) -> int:
        return self.set_at(slot).label_of(cells[slot])


def are_same_cells(one: Ints, other: Ints) -> bool:
    return all(cell == other[slot] for slot, cell in enumerate(one))
