"""A pruning table: for the values of a few coordinates, the distance to the stage's end.

It is filled outward from the goals, a row at a time, so that all the entries which a generator
reaches from one row lie in one other. Once few entries are left, it is quicker to ask for each of
them whether it has a neighbour in the last layer.

The loops add flags up in place of branches, which would be mispredicted.
"""

from __future__ import annotations

from dataclasses import dataclass

from puzzledsl.portable.host import Bytes, Ints, as_ints, ints, new_bytes
from puzzledsl.portable.stages.coordinates import StageCoordinate, StageMoves

NO_DISTANCE = 255
TABLE_TERMS = 4


@dataclass
class Pruning:
    coordinates: Ints  # The last one's value is the column, and the others make the row.
    goals: Ints  # These entries are 0.
    distances: Bytes  # This is empty, unless the file carries the table whole.
    generators: Ints  # The others add nothing to the distances.
    depth: int  # Any entry that is not reached in fewer moves gets this.


class PruningTable:
    """An entry is the sum of each term's value times its stride. A spare term has a stride of 0."""

    def __init__(
        self, data: Pruning, coordinates: list[StageCoordinate], moves: StageMoves
    ) -> None:
        used = [coordinates[number] for number in data.coordinates]
        self.count = len(used)
        self.terms = ints(TABLE_TERMS, data.coordinates[0])
        self.strides = ints(TABLE_TERMS)
        size = 1
        for term in range(len(used)):
            self.terms[term] = data.coordinates[len(used) - 1 - term]
            self.strides[term] = size
            size *= coordinates[self.terms[term]].size
        self.distances = data.distances
        if len(data.distances) == 0:
            self.distances = _TableFiller(data, used, moves, size).filled()


class _TableFiller:
    def __init__(
        self, data: Pruning, used: list[StageCoordinate], moves: StageMoves, size: int
    ) -> None:
        self._data = data
        self._outer = used[:-1]
        self._width = used[-1].size
        self._costs = as_ints(moves.costs)
        self._distances = new_bytes(size, NO_DISTANCE)
        self._columns = ints(self._width)
        # For each coordinate and generator, the value after it; and the value before it.
        self._after = [_columns_of(own, len(moves.costs), data.generators) for own in used]
        self._before = [[_inverted_column(column) for column in own] for own in self._after]

    def filled(self) -> Bytes:
        distances, data = self._distances, self._data
        is_even = all(self._costs[generator] == 1 for generator in data.generators)
        for goal in data.goals:
            distances[goal] = 0
        layer, left = len(data.goals), len(distances) - len(data.goals)
        for depth in range(data.depth - 1):
            is_asking = is_even and left < 3 * layer
            layer = 0
            for row in range(len(distances) // self._width):
                layer += self._ask(row, depth) if is_asking else self._spread(row, depth)
            left -= layer
        for entry in range(len(distances)):
            if distances[entry] > data.depth:
                distances[entry] = data.depth
        return distances

    def _spread(self, row: int, depth: int) -> int:
        """Go on from the row's entries at this depth, and count those that are newly reached."""
        distances, columns, reached = self._distances, self._columns, 0
        count = self._list(row, depth)
        for number in range(len(self._data.generators) if count > 0 else 0):
            first, before = self._first_entry(self._before, row, number), self._before[-1][number]
            distance = depth + self._costs[self._data.generators[number]]
            for i in range(count if first >= 0 else 0):
                entry = first + before[columns[i]]
                is_nearer = int(distances[entry] > distance)
                distances[entry] -= is_nearer * (distances[entry] - distance)
                reached += is_nearer
        return reached

    def _ask(self, row: int, depth: int) -> int:
        """Give the next depth to the row's entries that lead to this one, and count them."""
        distances, columns, own = self._distances, self._columns, row * self._width
        listed = self._list(row, NO_DISTANCE)
        count = listed
        for number in range(len(self._data.generators)):
            first, after = self._first_entry(self._after, row, number), self._after[-1][number]
            if first < 0:
                continue
            kept = 0
            for i in range(count):
                column = columns[i]
                is_left = int(distances[first + after[column]] != depth)
                distances[own + column] = depth + 1 + is_left * (NO_DISTANCE - depth - 1)
                columns[kept] = column
                kept += is_left
            count = kept
        return listed - count

    def _list(self, row: int, distance: int) -> int:
        """Write down the row's columns with this distance, and count them."""
        distances, columns, first, count = self._distances, self._columns, row * self._width, 0
        for column in range(self._width):
            columns[count] = column
            count += int(distances[first + column] == distance)
        return count

    def _first_entry(self, steps: list[list[Ints]], row: int, number: int) -> int:
        """Of the row to which a generator leads; or -1 if it cannot be played in this frame."""
        entry, stride = 0, self._width
        for term in range(len(self._outer) - 1, -1, -1):
            size = self._outer[term].size
            value = steps[term][number][row % size]
            if value < 0:
                return -1
            entry += value * stride
            stride *= size
            row //= size
        return entry


def _columns_of(coordinate: StageCoordinate, count: int, generators: Ints) -> list[Ints]:
    columns = [ints(coordinate.size) for _ in generators]
    for column, generator in zip(columns, generators, strict=True):
        for value in range(coordinate.size):
            column[value] = coordinate.moves[value * count + generator]
    return columns


def _inverted_column(column: Ints) -> Ints:
    inverted = ints(len(column), -1)
    for value in range(len(column)):
        if column[value] >= 0:
            inverted[column[value]] = value
    return inverted
