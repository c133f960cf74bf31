"""The moves that may be typed, and what they do. There are more of them than answers may use."""

from __future__ import annotations

from dataclasses import dataclass

from puzzledsl.portable.effects import SlotTurn
from puzzledsl.portable.host import Ints, ints
from puzzledsl.portable.rules import Mechanics, NamedEffect
from puzzledsl.portable.slots import SlotLayout

CellRenaming = list[Ints]  # For each set, it has the new cell for each old one.
MovePower = tuple[int, int]  # This is the number of a written move, and its exponent.


@dataclass
class WrittenMove:
    move: NamedEffect
    has_powers: bool
    order: int  # It is only given for a regrip.
    undoing: MovePower | None  # For a one-way move, this is another that undoes it.
    is_rotation: bool  # Bonds and forbidden positions do not mind it.
    renaming: CellRenaming | None  # A regrip renames the pieces; see model/holding.py.


@dataclass
class WaysToHold:
    fixed_slots: Ints  # No move changes them.
    renamings: list[CellRenaming]  # There is one for each way to hold the puzzle.

    def anchored(self, layout: SlotLayout, cells: Ints, like: Ints) -> Ints:
        """The state renamed so that its fixed slots hold what they do in `like`, if it can be."""
        for renaming in self.renamings:
            if all(renaming[layout.set_of[s]][cells[s]] == like[s] for s in self.fixed_slots):
                return _renamed_cells(layout, cells, renaming)
        return cells


def after_written(
    mechanics: Mechanics, cells: Ints, written: WrittenMove, times: int
) -> Ints | None:
    layout, move = mechanics.layout, written.move
    if times != 1 and isinstance(move.effect, SlotTurn):
        move = NamedEffect(move.name, _turn_power(layout, move.effect, times), 0, move.grips)
    new = move.effect.after(layout, cells) if written.is_rotation else mechanics.after(cells, move)
    if new is None or written.renaming is None:
        return new
    for _ in range((times % written.order + written.order) % written.order):
        new = _renamed_cells(layout, new, written.renaming)
    return new


def _renamed_cells(layout: SlotLayout, cells: Ints, renaming: CellRenaming) -> Ints:
    return [renaming[layout.set_of[slot]][cell] for slot, cell in enumerate(cells)]


def _turn_power(layout: SlotLayout, turn: SlotTurn, times: int) -> SlotTurn:
    """It holds only the slots that it changes, which matters to bonds."""
    power = SlotTurn([], [], [])
    place = ints(len(layout.home))
    for n, slot in enumerate(turn.slots):
        place[slot] = n
    for slot in turn.slots:
        k = layout.set_at(slot).orientations
        # So many steps bring the piece back with its twist, so only the remainder counts.
        lap, at = k, turn.sources[place[slot]]
        while at != slot:
            lap, at = lap + k, turn.sources[place[at]]
        twist = 0
        for _ in range((times % lap + lap) % lap):
            twist, at = (twist + turn.twists[place[at]]) % k, turn.sources[place[at]]
        if at != slot or twist != 0:
            power.slots.append(slot)
            power.sources.append(at)
            power.twists.append(twist)
    return power
