"""Pattern databases of a subgroup's cosets, and the depth-first search that they guide.

A state is the values of a few coordinates. Each table holds, for a product of up to four of them,
the distance to the subgroup. The greatest of those is the lower bound.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from puzzledsl.runtime import arrays
from puzzledsl.runtime.arrays import Bytes, Flags, Ints, Keys, Longs, Points, Rows
from puzzledsl.runtime.jit import kernel, prefetch, subroutine, wide
from puzzledsl.search.dense import UNREACHED
from puzzledsl.search.depth_first import OUT_OF_REACH
from puzzledsl.search.lookup import bucket_of

TERMS = 4  # coordinates in one table, at most
TURNS = 256  # symmetries that fold a table, at most
HOPELESS = 1 << 28
_SHARED_DEPTH = 3  # at which lanes part; nearer the root, they would have too few branches to share


class Fold(NamedTuple):
    """How table 0 is folded by symmetries, if it is.

    Its first two terms then make one number, and its third is the last coordinate.
    """

    rows: Ints  # [that number]: row * TURNS + the symmetry that leads there
    columns: Rows[Ints]  # [symmetry, value of the last coordinate]


NO_FOLD = Fold(np.zeros(0, np.int32), np.zeros((0, 0), np.int32))


class CosetTables(NamedTuple):
    """Generators are moves or macros, cheapest first."""

    perms: Rows[Points]
    cost: Ints
    inside: Flags  # generators that lie in the subgroup, so that no end is reached by one
    follow: Rows[Ints]  # the automaton
    moves: Rows[Ints]  # [row_start[coordinate] + value, generator]
    row_start: Longs
    term: Rows[Longs]  # [table, TERMS]: its coordinates
    stride: Rows[Longs]  # and what one step in each adds to the index; 0 for padding
    table_start: Longs  # in bytes
    is_packed: Flags  # two entries a byte, the first in the low bits; all ones means unreached
    distances: Bytes
    fold: Fold


def packed(table: Bytes) -> Bytes:
    """For a table whose distances are under 15."""
    if len(table) % 2:
        table = np.append(table, np.uint8(UNREACHED))
    result = np.empty(len(table) // 2, np.uint8)
    for start in range(0, len(result), 1 << 17):
        pairs = table[2 * start : 2 * start + (1 << 18)].view("<u2") & np.uint16(0x0F0F)
        result[start : start + len(pairs)] = pairs | pairs >> np.uint16(4)
    return result


def check_tables(tables: CosetTables, degree: int) -> None:
    count, sizes = len(tables.perms), np.diff(tables.row_start)
    arrays.expect_perms(tables.perms, count, degree)
    arrays.expect(tables.cost, (count,), 1 << 20, 1)
    arrays.expect(tables.inside, (count,))
    arrays.expect(tables.follow, (max(len(tables.follow), 1), count), len(tables.follow), -1)
    arrays.expect_runs(tables.row_start, len(tables.moves), 1)
    for moves, size in zip(np.split(tables.moves, tables.row_start[1:-1]), sizes, strict=True):
        arrays.expect(moves, (size, count), size)
    arrays.expect_runs(tables.table_start, len(tables.distances), 1)
    number = max(1, len(tables.table_start) - 1)
    arrays.expect(tables.term, (number, TERMS), len(sizes))
    arrays.expect(tables.stride, (number, TERMS), 1 << 40)
    arrays.expect(tables.is_packed, (number,))
    entries, fold = np.diff(tables.table_start) << tables.is_packed, tables.fold
    if fold.rows.size:
        width = sizes[tables.term[0, 2]]
        arrays.expect(fold.rows, (len(fold.rows),), entries[0] // width * TURNS)
        arrays.expect(fold.rows % TURNS, (len(fold.rows),), len(fold.columns))
        arrays.expect(fold.columns, (len(fold.columns), width), width)
        entries[0] = len(fold.rows)
    reach = ((sizes[tables.term] - 1.0) * tables.stride).sum(axis=1)
    arrays.require((reach < entries).all(), "a table is too small")


class Frontier(NamedTuple):
    """States between two stages."""

    element: Rows[Points]
    total: Ints  # moves so far
    parent: Ints  # in the frontier before
    values: Rows[Ints]  # [coordinate, state], in the next stage
    least: Ints  # the least total with which the next stage can end


@subroutine
def _unfolded(fold: Fold, outer: int, inner: int) -> int:
    place = np.uint32(fold.rows[np.uint32(outer)])
    column = fold.columns[place % np.uint32(TURNS), np.uint32(inner)]
    return wide(wide(place // np.uint32(TURNS)) * fold.columns.shape[1] + column)


@subroutine
def distance_at(distances: Bytes, start: int, half: int, entry: int) -> int:
    """`half` is 1 for a packed table, and else 0."""
    byte = wide(distances[np.uint64(start + (entry >> half))])
    return byte >> 4 * (entry & half) & 255 >> 4 * half


@kernel
def estimate(tables: CosetTables, states: Frontier, start: int, end: int) -> None:
    """Fill in the least totals, from the values."""
    for state in range(start, end):
        worst = 0
        for coordinate in range(len(states.values)):
            if states.values[coordinate, state] < 0:
                worst = HOPELESS
        for table in range(len(tables.term) if worst == 0 else 0):
            entry, half = 0, wide(tables.is_packed[table])
            for i in range(TERMS):
                entry += states.values[tables.term[table, i], state] * tables.stride[table, i]
            if table == 0 and len(tables.fold.rows):
                entry = _unfolded(tables.fold, entry, states.values[tables.term[0, 2], state])
            distance = distance_at(tables.distances, tables.table_start[table], half, entry)
            worst = max(worst, HOPELESS if distance == UNREACHED >> 4 * half else distance)
        states.least[state] = min(HOPELESS, states.total[state] + worst)


class CosetPaths(NamedTuple):
    """The depth-first search's problem: from any of the starts into the subgroup.

    The bound covers the moves that a start has spent, so one that is behind gets its turn only
    when it can compete. Whole elements are only worked out for the ends.
    """

    tables: CosetTables
    starts: Frontier
    ends: Frontier
    rows: Rows[Longs]  # this and the next two: for each depth. [depth, coordinate]: in `moves`
    state: Ints
    element: Rows[Points]
    built: Longs  # this and the next two: one number. The depth up to which `element` holds
    root: Longs
    bound: Longs
    entries: Longs  # by option
    seen: Keys  # ends are alike if they agree under `marks`, a key for each point
    marks: Keys
    place: Keys
    lane: Longs  # this search's number, and how many share the tree

    def enter(self, root: int, bound: int) -> int:
        starts = self.starts
        if starts.least[root] > bound:
            return OUT_OF_REACH
        self.root[0] = root
        self.bound[0] = bound
        self.built[0] = 0
        self.state[0] = 0
        for coordinate in range(self.rows.shape[1]):
            row = self.tables.row_start[coordinate] + starts.values[coordinate, root]
            self.rows[0, coordinate] = row
        for x in range(starts.element.shape[1]):
            self.element[0, x] = starts.element[root, x]
        return int(bound - starts.total[root])

    def options(self, depth: int, left: int, options: Ints) -> int:
        tables, rows, entries = self.tables, self.rows[depth], self.entries
        cost, moves, allowed, count = tables.cost, tables.moves, tables.follow[self.state[depth]], 0
        for g in range(len(cost)):
            if cost[g] > left:
                break
            options[count] = g
            count += allowed[g] >= 0 and not (cost[g] == left and tables.inside[g])
        for table in range(len(tables.term)):
            term, stride = tables.term[table], tables.stride[table]
            start, half = tables.table_start[table], wide(tables.is_packed[table])
            a, b = moves[rows[term[0]]], moves[rows[term[1]]]
            c, d = moves[rows[term[2]]], moves[rows[term[3]]]
            is_folded = table == 0 and len(tables.fold.rows) > 0
            for i in range(count):
                m = np.uint32(options[i])
                entries[i] = (
                    a[m] * stride[0] + b[m] * stride[1] + c[m] * stride[2] + d[m] * stride[3]
                )
                if is_folded:
                    prefetch(tables.fold.rows, entries[i])
                else:
                    prefetch(tables.distances, start + (entries[i] >> half))
            for i in range(count if is_folded else 0):
                entries[i] = _unfolded(tables.fold, entries[i], c[np.uint32(options[i])])
                prefetch(tables.distances, entries[i] >> half)
            listed, count = count, 0
            for i in range(listed):
                distance = distance_at(tables.distances, start, half, entries[i])
                options[count] = options[i]
                count += distance + cost[np.uint32(options[i])] <= left
        if depth == _SHARED_DEPTH:
            listed, count = count, 0
            for i in range(listed):
                options[count] = options[i]
                count += (rows[0] + options[i]) % self.lane[1] == self.lane[0]
        for i in range(count):  # the rows that the children will read
            for coordinate in range(len(rows)):
                row = tables.row_start[coordinate] + moves[rows[coordinate], options[i]]
                prefetch(moves, row * len(cost))
        return count

    def descend(self, depth: int, option: int) -> int:
        tables = self.tables
        for coordinate in range(self.rows.shape[1]):
            value = tables.moves[self.rows[depth, coordinate], option]
            self.rows[depth + 1, coordinate] = tables.row_start[coordinate] + value
        self.state[depth + 1] = tables.follow[self.state[depth], option]
        if depth < self.built[0]:
            self.built[0] = depth
        return wide(tables.cost[option])

    def accept(self, path: Ints, depth: int, number: int) -> bool:
        for step in range(self.built[0], depth):
            perm, old, new = (
                self.tables.perms[path[step]],
                self.element[step],
                self.element[step + 1],
            )
            for x in range(len(old)):
                new[x] = perm[old[x]]
        self.built[0] = depth
        element, key = self.element[depth], np.uint64(1)
        for x in range(len(element)):
            key += self.marks[x] * self.place[element[x]]
        bucket = bucket_of(self.seen, key)
        if self.seen[bucket] == key:
            return False
        self.seen[bucket] = key
        for x in range(len(element)):
            self.ends.element[number, x] = element[x]
        self.ends.total[number] = self.bound[0]
        self.ends.parent[number] = self.root[0]
        return True
