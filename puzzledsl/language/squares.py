"""What an expression can ask about a board: directions, neighbours, sizes and the level's facts."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from itertools import islice

from puzzledsl.language.board import Board
from puzzledsl.language.logic import FALSE, TRUE
from puzzledsl.language.source import Node
from puzzledsl.language.values import Group, Slot, Squares, Value, describe
from puzzledsl.model.blocks import GAP
from puzzledsl.model.motions import Line

Step = tuple[int, int]  # It goes so many rows down, and so many columns to the right.

_STRAIGHT = {"up": (-1, 0), "down": (1, 0), "left": (0, -1), "right": (0, 1)}
_DIAGONAL = {"up_left": (-1, -1), "up_right": (-1, 1), "down_left": (1, -1), "down_right": (1, 1)}
_STEPS: dict[str, Step] = _STRAIGHT | _DIAGONAL

# Whatever a file declares wins over these names.
CONSTANTS: dict[str, Value] = {
    **{name: name for name in _STEPS},
    "directions": tuple(_STRAIGHT),
    "diagonals": tuple(_DIAGONAL),
    "empty": GAP,
}


class Geometry:
    """The functions of squares. They work on any set with two indices."""

    def __init__(self, board: Board) -> None:
        self._board, self._source = board, board.source
        self._lines: dict[tuple[Group, Step], tuple[Line, ...]] = {}
        # Each function has the forms in which it is called.
        self.functions: dict[str, tuple[Callable[..., Value], tuple[str, ...]]] = {
            "row": (self._row, ("square",)),
            "column": (self._column, ("square",)),
            "rows": (self._rows, ("board",)),
            "columns": (self._columns, ("board",)),
            "stacks": (self._rows, ("set",)),
            "height": (self._columns, ("set",)),
            "next": (self._next, ("square, direction", "square, direction, steps")),
            "ahead": (self._ahead, ("square, direction",)),
            "neighbours": (self._neighbours, ("square",)),
            "opposite": (self._opposite, ("direction",)),
            "owner": (self._owner, ("square",)),
            "start": (self._start, ("label",)),
        }

    def call(self, node: Node, name: str, values: tuple[Value, ...]) -> Value:
        function, forms = self.functions[name]
        if all(form.count(",") + 1 != len(values) for form in forms):
            written = " or ".join(f"{name}({form})" for form in forms)
            raise self._source.error(node, f"this function is written {written}")
        return function(node, *values)

    def has_next(self, node: Node, square: Value, direction: Value, steps: Value = 1) -> Value:
        return FALSE if self._reached(node, square, direction, steps) is None else TRUE

    def step(self, node: Node, direction: Value) -> Step:
        if not isinstance(direction, str) or direction not in _STEPS:
            cause = f"expected a direction, such as up or down_left, not {describe(direction)}"
            raise self._source.error(node, cause)
        return _STEPS[direction]

    def lines(self, group: Group, step: Step) -> tuple[Line, ...]:
        """Every longest row of squares in that direction."""
        if (group, step) not in self._lines:
            slots = range(group.first, group.first + len(group.slots))
            onward = {slot: _beside(group, slot, step) for slot in slots}
            entered = set(onward.values())
            found = [[slot] for slot in slots if slot not in entered]
            for line in found:
                while (following := onward[line[-1]]) is not None:
                    line.append(following)
            self._lines[group, step] = tuple(map(tuple, found))
        return self._lines[group, step]

    def grid_of(self, node: Node, square: Value) -> tuple[Group, int]:
        if not isinstance(square, Slot) or len(self._board.group_of[square.number].axes) != 2:
            what = "another slot" if isinstance(square, Slot) else describe(square)
            raise self._source.error(node, f"expected a square of a board, not {what}")
        return self._board.group_of[square.number], square.number

    def _walk(self, node: Node, square: Value, direction: Value) -> Iterator[Slot]:
        (group, slot), step = self.grid_of(node, square), self.step(node, direction)
        while (following := _beside(group, slot, step)) is not None:
            self._source.spend(node)
            yield Slot(slot := following)

    def _reached(self, node: Node, square: Value, direction: Value, steps: Value) -> Slot | None:
        if not isinstance(steps, int) or steps < 0:
            raise self._source.error(node, f"expected 0 or more steps, not {describe(steps)}")
        here = Slot(self.grid_of(node, square)[1])
        way = [here, *islice(self._walk(node, square, direction), steps)]
        return way[steps] if steps < len(way) else None

    def _next(self, node: Node, square: Value, direction: Value, steps: Value = 1) -> Value:
        if (found := self._reached(node, square, direction, steps)) is None:
            name = self._board.slot_names[self.grid_of(node, square)[1]]
            cause = f"a wall or the edge is in the way from {name} going {direction}"
            raise self._source.error(node, f"{cause}; ask first with has, given the same arguments")
        return found

    def _ahead(self, node: Node, square: Value, direction: Value) -> Value:
        return Squares(self._walk(node, square, direction))

    def _neighbours(self, node: Node, square: Value) -> Value:
        group, slot = self.grid_of(node, square)
        found = (_beside(group, slot, step) for step in _STRAIGHT.values())
        return Squares(Slot(other) for other in found if other is not None)

    def _opposite(self, node: Node, direction: Value) -> Value:
        down, right = self.step(node, direction)
        return next(name for name, step in _STEPS.items() if step == (-down, -right))

    def _row(self, node: Node, square: Value) -> Value:
        group, slot = self.grid_of(node, square)
        return list(group.axes[0])[group.position(slot)[0]]

    def _column(self, node: Node, square: Value) -> Value:
        group, slot = self.grid_of(node, square)
        return list(group.axes[1])[group.position(slot)[1]]

    def _rows(self, node: Node, whole: Value) -> Value:
        return len(self._grid(node, whole).axes[0])

    def _columns(self, node: Node, whole: Value) -> Value:
        return len(self._grid(node, whole).axes[1])

    def _grid(self, node: Node, whole: Value) -> Group:
        if not isinstance(whole, Group) or len(whole.axes) != 2:
            raise self._source.error(node, f"expected a board or stacks, not {describe(whole)}")
        return whole

    def _owner(self, node: Node, square: Value) -> Value:
        group, slot = self.grid_of(node, square)
        if slot not in group.owners:
            cause = f"the legend does not say for which piece {self._board.slot_names[slot]} is"
            raise self._source.error(node, cause)
        return group.owners[slot]

    def _start(self, node: Node, labels: Value) -> Value:
        group = next((group for group in self._board.groups if group.drawn), None)
        if group is None:
            raise self._source.error(node, "start(label) needs 'board', 'stacks' or 'blocks' first")
        wanted = labels if isinstance(labels, tuple) else (labels,)
        if odd := [label for label in wanted if not isinstance(label, int | str)]:
            raise self._source.error(node, f"expected a label, not {describe(odd[0])}")
        self._source.spend(node, len(group.drawn) // 8)
        drawn = enumerate(group.drawn, group.first)
        return Squares(Slot(slot) for slot, label in drawn if label in wanted)


def _beside(group: Group, slot: int, step: Step) -> int | None:
    row, column = group.position(slot)
    if (2 * row + step[0], 2 * column + step[1]) in group.thin_walls:
        return None
    return group.slot_at.get((row + step[0], column + step[1]))
