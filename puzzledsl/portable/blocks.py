"""The sliding blocks of model/blocks.py, played without their rules."""

from __future__ import annotations

from dataclasses import dataclass

from puzzledsl.portable.host import Ints
from puzzledsl.portable.motions import MotionEffect
from puzzledsl.portable.slots import SlotLayout
from puzzledsl.portable.state_checks import StateCheck


@dataclass
class BlockSquares(StateCheck):
    """The squares are numbered row by row, with room beside each so that no step wraps round."""

    slots: Ints  # For each square this is its slot, or -1.
    first_slot: int
    gap: int

    def squares_of(self, cells: Ints, label: int) -> Ints:
        return [n for n, slot in enumerate(self.slots) if slot >= 0 and cells[slot] == label]

    def slot_at(self, square: int) -> int:
        return self.slots[square] if 0 <= square < len(self.slots) else -1

    def check(self, layout: SlotLayout, cells: Ints) -> None:
        """The state has the goal's pieces, so a block has its number of squares."""
        for label, name in enumerate(layout.set_at(max(self.slots)).labels):
            now, home = self.squares_of(cells, label), self.squares_of(layout.home, label)
            is_rigid = all(square - now[0] == home[n] - home[0] for n, square in enumerate(now))
            if label != self.gap and not is_rigid:
                raise ValueError(f"the block {name} does not have its shape")


@dataclass
class BlockRun(MotionEffect):
    """Its squares are counted from the block's first."""

    board: BlockSquares
    label: int
    swept: Ints  # These have to be empty.
    carried: list[tuple[int, int]]  # Each is (to, from).

    def carries(self, cells: Ints) -> list[tuple[int, int]]:
        board = self.board
        first = board.slots.index(cells.index(self.label, board.first_slot))
        for step in self.swept:
            slot = board.slot_at(first + step)
            if slot < 0 or cells[slot] != board.gap:
                return []
        return [(board.slots[first + to], board.slots[first + old]) for to, old in self.carried]
