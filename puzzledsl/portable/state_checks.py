"""What a state has to be like. One that is not is bad input, whether or not it could be solved."""

from __future__ import annotations

from dataclasses import dataclass

from puzzledsl.portable.host import Ints, ints
from puzzledsl.portable.slots import SlotLayout


class StateCheck:
    def check(self, layout: SlotLayout, cells: Ints) -> None:
        """Raises ValueError."""
        raise NotImplementedError


@dataclass
class PieceCounts(StateCheck):
    sets: Ints  # The pieces of these only move, so they are always the goal's.

    def check(self, layout: SlotLayout, cells: Ints) -> None:
        causes: list[str] = []
        for number in self.sets:
            group = layout.sets[number]
            have, want = (
                _label_counts(layout, number, cells),
                _label_counts(layout, number, layout.home),
            )
            extra = [label for label, count in enumerate(have) if count > want[label]]
            lacking = [label for label, count in enumerate(have) if count < want[label]]
            faults = [
                _miscount(group.labels[n], have[n], want[n]) for n in [*extra[:3], *lacking[:3]]
            ]
            if len(faults) > 0:
                causes.append(f"in {group.name}, {' and '.join(faults)}")
        if len(causes) > 0:
            raise ValueError(f"the state has the wrong pieces: {'; '.join(causes[:3])}")


def _label_counts(layout: SlotLayout, number: int, cells: Ints) -> Ints:
    group, first = layout.sets[number], layout.set_of.index(number)
    counts = ints(len(group.labels))
    for cell in cells[first : first + len(group.slots)]:
        counts[group.label_of(cell)] += 1
    return counts


def _miscount(label: str, have: int, want: int) -> str:
    if have == 0:
        return f"{label} is missing"
    often = ["once", "twice"][have - 1] if have <= 2 else f"{have} times"
    return f"{label} appears {often}" + (f" instead of {want}" if want != 1 else "")


@dataclass
class StackedPieces(StateCheck):
    raised: Ints  # Each of these slots lies on the one before it.
    gap: int

    def check(self, layout: SlotLayout, cells: Ints) -> None:
        for slot in self.raised:
            if cells[slot] != self.gap and cells[slot - 1] == self.gap:
                raise ValueError(f"the piece in {layout.slot_name(slot)} lies above a gap")


@dataclass
class ForbiddenPositions(StateCheck):
    pairs: list[tuple[int, int]]  # Each is a slot and a label.

    def check(self, layout: SlotLayout, cells: Ints) -> None:
        for slot, label in self.pairs:
            if layout.label_at(cells, slot) == label:
                name = layout.set_at(slot).labels[label]
                raise ValueError(f"it is forbidden for {name} to be in {layout.slot_name(slot)}")
