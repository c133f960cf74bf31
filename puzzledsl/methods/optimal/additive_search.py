"""IDA* (Korf 1985) on additive pattern databases."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from puzzledsl.engine import arrays
from puzzledsl.engine.arrays import Ints, Letters, Longs, Points
from puzzledsl.engine.budget import Budget
from puzzledsl.engine.jit import kernel, wide
from puzzledsl.groups.alphabet import Word
from puzzledsl.groups.shapes import Edges
from puzzledsl.groups.space import Space
from puzzledsl.methods.optimal.additive import Patterns, Readings, read_entry
from puzzledsl.methods.optimal.branches import FOUND_ROOM, STEPS, Branch, Tree, Wanted


class _Walk(NamedTuple):
    holder: Points  # for each point, the piece on it; stale where a left-out piece is
    entry: Longs  # [view, group]
    estimate: Ints  # this and the next four: a row for each depth
    shape: Ints
    state: Ints
    edge: Longs  # the next to try
    path: Letters
    found: Letters
    tally: Longs  # current depth; solutions


class PatternSearch:
    def __init__(self, space: Space, patterns: Patterns) -> None:
        self._space, self._patterns = space, patterns

    def first_length(self, start: Branch) -> int:
        return int(self._estimates(start).max())

    def work(self, length: int) -> float:
        return 1.5 ** min(length, 200) / 1000

    def prepare(self, length: int, budget: Budget) -> None:
        """The tables were built by the compile."""

    def explore(self, tree: Tree, branch: Branch, wanted: Wanted) -> Iterator[list[Word]]:
        length = wanted.length - len(branch.word)
        walk = _Walk(
            arrays.invert(branch.element),
            self._patterns.indices(branch.element),
            np.tile(self._estimates(branch), (length + 1, 1)),
            np.full(length + 1, branch.shape, np.int32),
            np.full(length + 1, branch.state, np.int32),
            np.full(length + 1, tree.edges.start[branch.shape], np.int64),
            np.empty(length, np.int16),
            np.empty((FOUND_ROOM, length), np.int16),
            np.zeros(2, np.int64),
        )
        while walk.tally[0] >= 0:
            _run(self._patterns.readings, self._space.alphabet.perms, tree.edges, tree.follow, walk)
            yield walk.found[: walk.tally[1]].tolist()
            walk.tally[1] = 0

    def _estimates(self, branch: Branch) -> Ints:
        entries = self._patterns.readings.tables[self._patterns.indices(branch.element)]
        return np.asarray(entries.sum(axis=1, dtype=np.int32))


@kernel
def _shift(readings: Readings, walk: _Walk, origin: int, to: int) -> None:
    piece = walk.holder[origin]
    walk.holder[origin], walk.holder[to] = walk.holder[to], piece
    for view in range(len(walk.entry)):
        change = readings.weight[view, piece, to] - readings.weight[view, piece, origin]
        walk.entry[view, readings.group[view, piece]] += change


@kernel
def _run(readings: Readings, perms: Points, edges: Edges, follow: Ints, walk: _Walk) -> None:
    depth, length, tables = walk.tally[0], len(walk.path), readings.tables
    for _ in range(4 * STEPS):
        edge = walk.edge[depth]
        if depth == length or edge == edges.start[walk.shape[depth] + 1]:
            if depth == length and walk.shape[depth] == 0:
                if walk.tally[1] == FOUND_ROOM:
                    break
                for step in range(length):
                    walk.found[walk.tally[1], step] = walk.path[step]
                walk.tally[1] += 1
            depth -= 1
            if depth < 0:
                break
            origin = wide(readings.origin[walk.edge[depth] - 1])
            if origin >= 0:
                _shift(readings, walk, wide(perms[walk.path[depth], origin]), origin)
            continue
        walk.edge[depth] += 1
        letter, origin = edges.letter[edge], wide(readings.origin[edge])
        state = follow[walk.state[depth], letter]
        if state < 0:
            continue
        to, piece, fits = wide(perms[letter, origin]), walk.holder[origin], True
        for view in range(len(walk.entry)):
            estimate = wide(walk.estimate[depth, view])
            if origin >= 0:
                old = walk.entry[view, readings.group[view, piece]]
                new = old + readings.weight[view, piece, to] - readings.weight[view, piece, origin]
                estimate += read_entry(tables, new) - read_entry(tables, old)
            walk.estimate[depth + 1, view] = estimate
            if estimate >= length - depth:
                fits = False
                break
        if fits:
            if origin >= 0:
                _shift(readings, walk, origin, to)
            walk.path[depth] = letter
            depth += 1
            walk.shape[depth], walk.state[depth] = edges.target[edge], state
            walk.edge[depth] = edges.start[edges.target[edge]]
    walk.tally[0] = depth
