"""Sliding blocks: the cells of a board that have one label are a block, and slide together.

A step is named `A.right`. A run is several steps of one block, such as `A.right2.down`.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

from puzzledsl.errors import PuzzleError
from puzzledsl.model.parts import AllOf, Blocks, Cells, Holds, Move, Rule, SlotSet

GAP = "_"
MAX_RUNS = 3_000
MAX_RUN_RULES = 100_000  # each is a run from one place

Place = complex  # x points right, and y down
Places = frozenset[Place]

_DIRECTIONS = {"up": -1j, "down": 1j, "left": -1 + 0j, "right": 1 + 0j}


class _Path(NamedTuple):
    directions: tuple[str, ...]
    shift: Place
    swept: Places  # what has to be empty


class Board:
    def __init__(self, group: SlotSet, slots: range, home: Cells, blocks: Blocks) -> None:
        self._labels, self._lengthwise = group.labels, blocks.lengthwise
        rows_and_columns = (divmod(n, group.shape[1]) for n in group.places or range(len(slots)))
        places = (complex(column, row) for row, column in rows_and_columns)
        self._slot_at = dict(zip(places, slots, strict=True))
        self.slots = slots
        self._gap = group.labels.index(GAP)
        self._gaps = sum(home[slot] == self._gap for slot in slots)
        self.shapes = self.shapes_in(home)

    def shapes_in(self, cells: Cells) -> dict[int, Places]:
        """For each block's label, its cells as seen from the first of them."""
        found = defaultdict(list)
        for place, slot in self._slot_at.items():
            if cells[slot] != self._gap:
                found[cells[slot]].append(place)
        return {label: frozenset(p - own[0] for p in own) for label, own in sorted(found.items())}

    def check(self, cells: Cells) -> None:
        for label, shape in self.shapes_in(cells).items():
            if shape != self.shapes.get(label):
                raise PuzzleError(f"the block {self._labels[label]} does not have its shape")

    def scattered(self) -> str | None:
        """A block whose cells do not hang together, if there is one."""
        for label, shape in self.shapes.items():
            reached = [0j]
            for place in reached:
                around = (place + step for step in _DIRECTIONS.values())
                reached += [other for other in around if other in shape and other not in reached]
            if len(reached) < len(shape):
                return self._labels[label]
        return None

    def steps(self) -> tuple[Move, ...]:
        return self._moves(1, 1)

    def runs(self) -> tuple[Move, ...]:
        """Those of two or more steps, unless another run needs less room to go as far."""
        return self._moves(2, len(self.slots))

    def _moves(self, fewest: int, most: int) -> tuple[Move, ...]:
        rules: dict[str, list[Rule]] = defaultdict(list)
        count = 0
        for label, shape in self.shapes.items():
            for anchor in self._slot_at:
                own = frozenset(anchor + offset for offset in shape)
                for path in self._paths(own, most) if own <= self._slot_at.keys() else ():
                    count += 1
                    if most > 1 and (count > MAX_RUN_RULES or len(rules) > MAX_RUNS):
                        raise PuzzleError(
                            "the board is too open for the metric 'run': its blocks have more "
                            f"than {MAX_RUNS:,} runs, or {MAX_RUN_RULES:,} from all places; "
                            "use 'step'"
                        )
                    if len(path.directions) >= fewest:
                        rules[self._name(label, path)].append(self._rule(label, own, path))
        return tuple(Move(name, rules=tuple(own)) for name, own in rules.items())

    def _paths(self, own: Places, most: int) -> Iterator[_Path]:
        """Breadth first, so that of two paths which sweep the same cells the shorter is kept."""
        queue, directions = [_Path((), 0j, frozenset())], self._directions(own)
        needs: dict[Place, list[Places]] = defaultdict(list, {0j: [frozenset()]})
        for path in queue:
            for name in directions if len(path.directions) < most else ():
                shift = path.shift + _DIRECTIONS[name]
                swept = path.swept | {place + shift for place in own} - own
                fits = len(swept) <= self._gaps and swept <= self._slot_at.keys()
                if fits and not any(other <= swept for other in needs[shift]):
                    needs[shift].append(swept)
                    queue.append(_Path((*path.directions, name), shift, swept))
                    yield queue[-1]

    def _directions(self, own: Places) -> list[str]:
        width, height = len({p.real for p in own}), len({p.imag for p in own})
        if not self._lengthwise or width == height:
            return list(_DIRECTIONS)
        return ["left", "right"] if width > height else ["up", "down"]

    def _name(self, label: int, path: _Path) -> str:
        legs = ((name, len(list(run))) for name, run in groupby(path.directions))
        return ".".join([self._labels[label], *(f"{n}{k}" if k > 1 else n for n, k in legs)])

    def _rule(self, label: int, own: Places, path: _Path) -> Rule:
        slot, shift = self._slot_at, path.shift
        holding = sorted((slot[place], label) for place in own)
        holding += sorted((slot[place], self._gap) for place in path.swept)
        carries = [(slot[place + shift], slot[place], 0) for place in own]
        for tail in (place for place in own if place - shift not in own):
            head = tail
            while head in own:
                head += shift
            carries.append((slot[tail], slot[head], 0))  # the gap goes round to the back
        when = AllOf(tuple(Holds(at, frozenset([held])) for at, held in holding))
        return Rule(when, tuple(sorted(carries)))
