"""The motions of model/motions.py, played without their rules. Their slots have no twists."""

from __future__ import annotations

from dataclasses import dataclass

from puzzledsl.portable.effects import MoveEffect
from puzzledsl.portable.host import Ints
from puzzledsl.portable.slots import SlotLayout


class MotionEffect(MoveEffect):
    def carries(self, cells: Ints) -> list[tuple[int, int]]:
        """Each is (to slot, from slot). There are none where the motion is not legal."""
        raise NotImplementedError

    def after(self, layout: SlotLayout, cells: Ints) -> Ints | None:
        carries = self.carries(cells)
        if len(carries) == 0:
            return None
        new = cells.copy()
        for to, source in carries:
            new[to] = cells[source]
        return new

    def held(self, cells: Ints) -> Ints:
        return [to for to, _ in self.carries(cells)]


@dataclass
class PushEffect(MotionEffect):
    movers: Ints
    lines: list[Ints]
    wanted: list[Ints]  # These are the labels that each slot ahead may hold. The last is empty.

    def carries(self, cells: Ints) -> list[tuple[int, int]]:
        found: list[tuple[int, int]] = []
        reach = len(self.wanted)
        for line in self.lines:
            for place in range(len(line) - reach):
                if cells[line[place]] not in self.movers:
                    continue
                if all(cells[line[place + 1 + n]] in self.wanted[n] for n in range(reach)):
                    found.extend((line[n + 1], line[n]) for n in range(place, place + reach))
                    found.append((line[place], line[place + reach]))
        return found


@dataclass
class SlideEffect(MotionEffect):
    movers: Ints
    empty: int
    lines: list[Ints]
    stoppers: Ints
    walls_stop: bool

    def carries(self, cells: Ints) -> list[tuple[int, int]]:
        found: list[tuple[int, int]] = []
        for line in self.lines:
            for place, slot in enumerate(line):
                end = self._end(cells, line, place) if cells[slot] in self.movers else place
                if end != place:
                    found.extend([(line[end], slot), (slot, line[end])])
        return found

    def _end(self, cells: Ints, line: Ints, place: int) -> int:
        """Where on the line the piece stops. If it may not stop there, it stays."""
        for ahead in range(place + 1, len(line)):
            if cells[line[ahead]] != self.empty:
                return ahead - 1 if cells[line[ahead]] in self.stoppers else place
        return len(line) - 1 if self.walls_stop else place


@dataclass
class RestackEffect(MotionEffect):
    movers: Ints
    empty: int
    source: Ints
    target: Ints
    onto: list[Ints]  # For each of the movers, these are the labels on which it may lie.
    pours: bool  # If so, the like pieces right below the top one go along while there is room.

    def carries(self, cells: Ints) -> list[tuple[int, int]]:
        top, free = self._height(cells, self.source) - 1, self._height(cells, self.target)
        if top < 0 or free == len(self.target) or cells[self.source[top]] not in self.movers:
            return []
        mover = cells[self.source[top]]
        if free > 0 and cells[self.target[free - 1]] not in self.onto[self.movers.index(mover)]:
            return []
        found: list[tuple[int, int]] = []
        for n in range(min(top + 1, len(self.target) - free) if self.pours else 1):
            origin, end = self.source[top - n], self.target[free + n]
            if cells[origin] != mover:
                break
            found.extend([(end, origin), (origin, end)])
        return found

    def _height(self, cells: Ints, stack: Ints) -> int:
        height = len(stack)
        while height > 0 and cells[stack[height - 1]] == self.empty:
            height -= 1
        return height
