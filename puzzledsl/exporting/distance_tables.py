"""Tables of distances in the form of portable/distance_tables.py."""

from __future__ import annotations

import math
from collections.abc import Iterable

import numpy as np

from puzzledsl.errors import PuzzleError
from puzzledsl.estimates.goal_table import GoalTable, Numbers
from puzzledsl.exporting.arrangements import like_blocks_of, stock_of
from puzzledsl.portable.distance_tables import (
    DiagramLayer,
    DistanceData,
    RuleTableStep,
    digit_places,
)
from puzzledsl.runtime.arrays import Longs
from puzzledsl.runtime.budget import Budget
from puzzledsl.spaces.rules import edges
from puzzledsl.spaces.rules.ball import Ball
from puzzledsl.spaces.rules.space import RuleSpace

_STATES_PER_LISTED = 4  # Moves are measured only if they lead to few dead ends.


def rule_table_step(space: RuleSpace, table: GoalTable) -> RuleTableStep | None:
    """None for a table that only reaches some way round the goal."""
    if not (table.complete or table.from_start):
        return None
    radix = max(2, _greatest_detour(space, table) + 1)
    distances = distance_data(space.unpack(table.keys).T, table.distances, radix)
    return RuleTableStep(distances, like_blocks_of(space), stock_of(space), table.complete)


def _greatest_detour(space: RuleSpace, table: GoalTable) -> int:
    """No move between listed states makes an answer dearer by more than this.

    It is 2 where each move costs 1 and can be undone. To measure it, every move is played.
    """
    moves, budget = space.puzzle.moves, Budget()
    capacity = min(space.size(space.slots), _STATES_PER_LISTED * len(table))
    room = min(budget.memory // 2 // edges.BYTES_PER_EDGE, 2 * (capacity + 1) * len(moves))
    near = Ball(space, capacity)
    try:
        near.add(space.unpack(table.keys))
        played = near.record_edges(room)
        near.extend(budget, math.inf)
    except PuzzleError:  # The room ran out, or a move is faulty in some state.
        return int(table.distances.max()) + max(move.cost for move in moves)
    nodes = near.find(np.array(table.keys))
    distances = np.full(len(near), edges.UNREACHED, np.int64)  # A dead end is no detour.
    distances[nodes] = table.distances
    greatest, edge = 0, played.latest[nodes]
    while (has_edge := edge != edges.NO_EDGE).any():
        nodes, rows = nodes[has_edge], played.rows[edge[has_edge]]
        detours = rows[:, edges.COST] + distances[nodes] - distances[rows[:, edges.SOURCE]]
        greatest, edge = max(greatest, int(detours.max())), rows[:, edges.EARLIER]
    return greatest


def distance_data(columns: Iterable[Numbers], distances: Numbers, radix: int) -> DistanceData:
    """The columns have a number for each state, and together tell the states apart."""
    columns = list(columns)
    order = _row_keys(columns).argsort()
    layers = _diagram([column[order] for column in columns])
    return DistanceData(layers, radix, _packed_digits(distances[order].astype(np.int64), radix))


def _row_keys(columns: list[Numbers]) -> Longs:
    """A number for each row. They are in the order of the rows, and equal only for equal rows."""
    keys, bound = np.zeros(len(columns[0]), np.int64), 1
    for column in columns:
        radix = int(column.max()) + 1
        if bound * radix >= 1 << 63:
            keys, bound = np.unique(keys, return_inverse=True)[1], len(keys)
        keys, bound = keys * radix + column, bound * radix
    return keys


def _diagram(columns: list[Numbers]) -> list[DiagramLayer]:
    """The rows are sorted. Their trie's nodes are merged where they accept the same endings."""
    # For each row, this is the first column in which it differs from the row before.
    parting = np.zeros(len(columns[0]), np.int32)
    for number, column in reversed(list(enumerate(columns))):
        parting[1:][column[1:] != column[:-1]] = number
    parting[0] = -1

    layers, targets = list[DiagramLayer](), np.zeros(len(parting), np.int64)
    for number, column in reversed(list(enumerate(columns))):
        rows = np.flatnonzero(parting <= number)  # Each of these makes an edge of the trie.
        values = column[rows]
        starts = np.flatnonzero(parting[rows] < number)
        degrees = np.diff(starts, append=len(rows))
        twins = _first_twins(_row_keys([values, targets]), starts, degrees)
        is_kept = twins == np.arange(len(twins))
        is_kept_edge = np.repeat(is_kept, degrees)
        layers.append(_layer(degrees[is_kept], values[is_kept_edge], targets[is_kept_edge]))
        targets = (is_kept.cumsum() - 1)[twins]
    return layers[::-1]


def _first_twins(edge_keys: Longs, starts: Longs, degrees: Longs) -> Longs:
    """For each node, the first that has the same edges."""
    twins = np.arange(len(starts))
    for degree in np.flatnonzero(np.bincount(degrees) > 1).tolist():
        nodes = np.flatnonzero(degrees == degree)
        keys = _row_keys([edge_keys[starts[nodes] + n] for n in range(degree)])
        _, first, kind = np.unique(keys, return_index=True, return_inverse=True)
        twins[nodes] = nodes[first[kind]]
    return twins


def _layer(degrees: Longs, values: Numbers, targets: Longs) -> DiagramLayer:
    is_new = np.diff(np.maximum.accumulate(targets), prepend=-1) > 0
    coded = np.where(is_new, 0, targets + 1)
    return DiagramLayer(degrees.tolist(), values.tolist(), coded.tolist())


def _packed_digits(distances: Longs, radix: int) -> bytearray:
    digits = distances % radix
    if places := digit_places(radix):
        whole = np.pad(digits, (0, -len(digits) % len(places)))
        return bytearray((whole.reshape(-1, len(places)) @ places).astype(np.uint8).tobytes())
    shifts = reversed(range(0, (radix - 1).bit_length(), 8))
    return bytearray(b"".join((digits >> shift).astype(np.uint8).tobytes() for shift in shifts))
