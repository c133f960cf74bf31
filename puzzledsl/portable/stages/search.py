"""Search one stage from many starts at once by IDA*, and list its ends by total length."""

from __future__ import annotations

from dataclasses import dataclass

from puzzledsl.portable.groups.chain import StabiliserChain, StrongGenerators
from puzzledsl.portable.groups.perms import effect_of
from puzzledsl.portable.host import Ints, Lookup, as_ints, ints, now, times
from puzzledsl.portable.stages.coordinates import (
    NO_VALUE,
    NumberedCoordinate,
    StageCoordinate,
    StageMoves,
    Watched,
)
from puzzledsl.portable.stages.pruning import Pruning, PruningTable
from puzzledsl.portable.words import Letters

NO_END = 1 << 28  # This is the least total of a state that cannot reach an end.
STAGE_DEPTH = 128
_NODES_BETWEEN_CLOCKS = 64


@dataclass
class StageData:
    moves: StageMoves
    perms: list[Ints]  # Between frames, a generator does this, and not what its word does.
    watched: list[Watched]
    frame_moves: Ints  # If there are frames, this is the last coordinate, with -1 for no edge.
    tables: list[Pruning]
    goal: Ints  # Each point has a colour.
    inner: list[StrongGenerators] | None  # This chain rejects false ends, if the tables let any in.


class StageEnd:
    """A state between two stages. Its element is only kept once a search has started from it."""

    def __init__(self, before: StageEnd | None, path: Ints, total: int, least: int) -> None:
        self.before = before
        self.path = path  # These generators lead here from `before`.
        self.total = total
        self.least = least  # The next stage cannot end with a lower total.
        self.element: Ints | None = None


class ReadyStage:
    def __init__(self, data: StageData, letters: Letters) -> None:
        self.moves = data.moves
        self.perms = [as_ints(perm) for perm in data.perms]
        if len(data.perms) == 0:
            self.perms = [
                effect_of(letters, word, len(letters.perms[0])) for word in data.moves.words
            ]
        self.coordinates: list[StageCoordinate] = [
            NumberedCoordinate(watched, data.moves, self.perms) for watched in data.watched
        ]
        if len(data.frame_moves) > 0:
            frames = len(data.frame_moves) // len(self.perms)
            self.coordinates.append(StageCoordinate(frames, as_ints(data.frame_moves)))
        self.tables = [PruningTable(each, self.coordinates, data.moves) for each in data.tables]
        self.values = ints(len(self.coordinates))  # These are of the element last estimated.
        self._goal = as_ints(data.goal)
        self._inner = None if data.inner is None else StabiliserChain(data.inner, self._goal)
        self._marks = as_ints([_end_key(2 * colour) for colour in data.goal])
        self._places = as_ints([_end_key(2 * point + 1) for point in range(len(data.goal))])

    def estimate(self, element: Ints) -> int:
        values, most = self.values, 0
        for number in range(len(values)):
            values[number] = self.coordinates[number].value_of(element)
            if values[number] == NO_VALUE:
                return NO_END
        for table in self.tables:
            entry = 0
            for term in range(table.count):
                entry += values[table.terms[term]] * table.strides[term]
            most = max(most, table.distances[entry])
        return most

    def key_of(self, element: Ints) -> int:
        """It is the same for elements that differ only in like pieces."""
        marks, places, key = self._marks, self._places, 0
        for point in range(len(element)):
            key += marks[point] * places[element[point]]
        return key & 0x3FFFFFFF

    def admitted(self, end: StageEnd) -> Ints | None:
        """The element of one of its ends; None if that proves to be a false one."""
        if end.element is None and end.before is not None and end.before.element is not None:
            element = end.before.element.copy()
            for generator in end.path:
                follow_with(element, self.perms[generator], element)
            if self._is_inside(element):
                end.element = element
            else:
                end.least = NO_END
        return end.element

    def _is_inside(self, element: Ints) -> bool:
        if self._inner is None:
            return True
        colours = ints(len(element))
        for point in range(len(element)):
            colours[element[point]] = self._goal[point]
        return self._inner.element_showing(colours) is not None


class StageSearch:
    """It keeps its room to work in from one state to the next."""

    def __init__(self, stage: ReadyStage, before: ReadyStage, following: ReadyStage | None) -> None:
        self._stage, self._before, self._following = stage, before, following
        self._costs, self._inside = as_ints(stage.moves.costs), as_ints(stage.moves.inside)
        self._follow = [as_ints(row) for row in stage.moves.follow]
        self._allowed = [
            as_ints([generator for generator, state in enumerate(row) if state >= 0])
            for row in stage.moves.follow
        ]
        self._moves = [coordinate.moves for coordinate in stage.coordinates]
        # The next three have an item for each depth. A row is a value times the generators.
        self._rows = [ints(len(self._moves)) for _ in range(STAGE_DEPTH + 1)]
        self._options = [ints(len(self._costs)) for _ in range(STAGE_DEPTH)]
        self._elements = [ints(len(stage.perms[0])) for _ in range(STAGE_DEPTH + 1)]
        self._path = ints(STAGE_DEPTH)
        self._built = 0  # The elements are up to date down to this depth.
        self._start = StageEnd(None, [], 0, 0)
        self._bound, self._to_beat, self._room, self._nodes = 0, 0.0, 0, 0
        self._until, self._latest = 0.0, 0.0
        self._ends: list[StageEnd] = []
        self._seen = Lookup[int, bool]()  # These are the keys of the ends so far.
        # Many starts have the same values. These keys are of values and depths that gave no end.
        self._barren = Lookup[int, bool]()
        self._has_met_an_end = False
        self.first_found = 0.0  # At this time it had a true end; or 0 if it has none.

    def ends(
        self, starts: list[StageEnd], room: int, to_beat: float, until: float, latest: float
    ) -> list[StageEnd]:
        """List ends until the first of the two times, or without a true one until the second."""
        self._room, self._to_beat, self._until, self._latest = room, to_beat, until, latest
        self._ends, self._seen, self.first_found = [], Lookup[int, bool](), 0.0
        self._barren = Lookup[int, bool]()
        waiting = sorted(starts, key=lambda start: start.least)
        self._bound = waiting[0].least
        while self._bound < min(to_beat, NO_END) and self._bound - waiting[0].total <= STAGE_DEPTH:
            for start in waiting:
                if start.least < NO_END and start.least > self._bound:
                    break
                if start.least < NO_END and self._search_from(start):
                    return self._ends
            self._bound += 1
        return self._ends

    def _search_from(self, start: StageEnd) -> bool:
        """This and the next functions tell whether the search is over."""
        element, stage = self._before.admitted(start), self._stage
        if element is None:
            return self._is_time_up()
        stage.estimate(element)
        left = self._bound - start.total
        key = left + 1
        for number in range(len(stage.values)):
            self._rows[0][number] = stage.values[number] * len(self._costs)
            key = times(key ^ (key >> 15), 1540483477) ^ stage.values[number]
        if self._barren.has(key):
            return self._is_time_up()
        self._start, self._built, self._has_met_an_end = start, 0, False
        self._elements[0] = element
        is_over = self._accept(0) if left == 0 else self._descend(0, left, 0)
        if not self._has_met_an_end:
            self._barren.set(key, True)
        return is_over

    def _descend(self, depth: int, left: int, state: int) -> bool:
        if self._is_time_up() or depth == STAGE_DEPTH:
            return depth < STAGE_DEPTH
        options, moves, costs = self._options[depth], self._moves, self._costs
        rows, below = self._rows[depth], self._rows[depth + 1]
        for i in range(self._list_options(depth, left, state)):
            generator = options[i]
            self._path[depth] = generator
            self._built = min(self._built, depth)
            if costs[generator] == left:
                if self._inside[generator] == 0 and self._accept(depth + 1):
                    return True
                continue
            for number in range(len(moves)):
                below[number] = moves[number][rows[number] + generator] * len(costs)
            if self._descend(depth + 1, left - costs[generator], self._follow[state][generator]):
                return True
        return False

    def _list_options(self, depth: int, left: int, state: int) -> int:
        """Keep the generators that each table lets pass, and count them."""
        listed, options = self._allowed[state], self._options[depth]
        count, rows, moves, costs = len(listed), self._rows[depth], self._moves, self._costs
        for table in self._stage.tables:
            terms, strides, distances, kept = table.terms, table.strides, table.distances, 0
            first, first_row = moves[terms[0]], rows[terms[0]]
            second, second_row, stride = moves[terms[1]], rows[terms[1]], strides[1]
            for i in range(count):
                generator = listed[i]
                entry = first[first_row + generator] + second[second_row + generator] * stride
                if table.count > 2:
                    entry += moves[terms[2]][rows[terms[2]] + generator] * strides[2]
                    entry += moves[terms[3]][rows[terms[3]] + generator] * strides[3]
                options[kept] = generator
                kept += int(distances[entry] + costs[generator] <= left)
            if kept == 0:
                return 0
            listed, count = options, kept
        return count

    def _accept(self, depth: int) -> bool:
        elements, stage = self._elements, self._stage
        least, self._has_met_an_end = self._bound, True
        if self._following is not None:
            for step in range(self._built, depth):
                follow_with(elements[step], stage.perms[self._path[step]], elements[step + 1])
            self._built = depth
            key = stage.key_of(elements[depth])
            if self._seen.has(key):
                return self._is_time_up()
            self._seen.set(key, True)
            least += self._following.estimate(elements[depth])
        if least >= min(self._to_beat, NO_END):
            return self._is_time_up()
        end = StageEnd(self._start, list(self._path[:depth]), self._bound, least)
        if self.first_found == 0:
            if stage.admitted(end) is None:
                return self._is_time_up()
            self.first_found = now()
        self._ends.append(end)
        return len(self._ends) >= self._room or self._is_time_up()

    def _is_time_up(self) -> bool:
        self._nodes += 1
        if self._nodes < _NODES_BETWEEN_CLOCKS:
            return False
        self._nodes = 0
        return now() > (self._until if self.first_found > 0 else self._latest)


def follow_with(element: Ints, perm: Ints, result: Ints) -> None:
    for point in range(len(element)):
        result[point] = perm[element[point]]


def _end_key(number: int) -> int:
    """It has 18 bits, so that a sum of products of two stays exact."""
    mixed = times(number + 1, 1540483477)
    return times(mixed ^ (mixed >> 15), 668265261) >> 13
