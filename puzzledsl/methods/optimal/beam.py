"""Beam search on additive pattern databases: short solutions, if not the shortest."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from puzzledsl.engine import arrays
from puzzledsl.engine.arrays import Bytes, Ints, Keys, Letters, Points, first_seat
from puzzledsl.engine.budget import Budget
from puzzledsl.engine.jit import kernel, prefetch, wide
from puzzledsl.engine.parallel import run_together
from puzzledsl.groups.alphabet import Word
from puzzledsl.groups.ball import SHAPE_KEY
from puzzledsl.groups.shapes import Edges
from puzzledsl.groups.space import Space
from puzzledsl.methods.base import Found, Task
from puzzledsl.methods.optimal.additive import Patterns, Readings, read_entry

FIRST_WIDTH = 150
FEW_GROUPS = 8
MOST_WIDTH = 300_000


class _Layer(NamedTuple):
    holder: Bytes  # [state, point]: the piece on it
    entry: Ints  # [state, view, group]
    estimate: Ints  # summed over the views
    shape: Ints
    key: Keys
    letter: Letters


class _Children(NamedTuple):
    parent: Ints
    edge: Ints
    estimate: Ints
    key: Keys
    tally: Ints  # for each estimate
    order: Ints
    seen: Keys  # recent states; a newer one takes an older one's seat


@dataclass(frozen=True)
class BeamMethod:
    patterns: Patterns

    def attempt(self, task: Task, budget: Budget, to_beat: int) -> Found | None:
        """Each thread runs ever wider beams.

        On a large board one beam for all pieces loses its way, so some threads place a few groups
        at a time, blind to the rest.
        """
        words: list[Word] = []
        groups = len(self.patterns.readings.table_start) - 2
        per_state = 1000 + 4 * task.space.size + 16 * groups + 6 * min(to_beat, 2000)
        most = min(MOST_WIDTH, budget.memory // budget.threads // per_state)

        def widen(thread: int) -> Iterator[None]:
            width = FIRST_WIDTH * (2 + thread) // 2
            stride = (
                groups
                if groups <= FEW_GROUPS or (thread % 2 and groups <= 3 * FEW_GROUPS)
                else 2 + thread % 3
            )
            while width >= FIRST_WIDTH and not budget.spent():
                started, longest, word = (
                    budget.left(),
                    min([to_beat, *map(len, words)]),
                    list[int](),
                )
                for focus in (*range(stride, groups - 2, stride), groups):
                    beam = _Beam(task, self.patterns, word, focus, width, thread)
                    yield from beam.run(longest - len(word), budget)
                    if beam.ending is None:
                        break
                    word += beam.ending
                else:
                    words.append(word)
                fitting = width * 0.8 * budget.left() / max(started - budget.left(), 1e-4)
                wider = int(min(most, fitting if fitting < 40 * width else 12 * width))
                width = wider if wider != width else 0

        run_together(widen(thread) for thread in range(budget.threads))
        return task.found([("beam", min(words, key=len))]) if words else None

    def check(self, space: Space) -> None:
        self.patterns.check(space)


class _Beam:
    """One search, from the state after a word, for the first `focus` groups of pieces."""

    def __init__(
        self, task: Task, patterns: Patterns, word: Word, focus: int, width: int, salt: int
    ) -> None:
        space, readings, keys = task.space, patterns.readings, task.space.piece_keys
        element, self._is_last = (
            space.alphabet.perm(word)[task.solvable],
            focus == len(readings.table_start) - 2,
        )
        indices = patterns.indices(element)
        if not self._is_last:
            seen = readings.group[0] < focus
            group = np.where(seen, readings.group[:1], indices.shape[1] - 1).astype(np.int32)
            readings = readings._replace(group=group, weight=readings.weight[:1] * seen[:, None])
            indices, keys = indices[:1], keys * seen[:, None]
            indices[0, focus:] = readings.table_start[-2]
        self._space, self._readings, self._keys = space, readings, keys
        self._old, self._new = (_empty_layer(width, space.size, indices.shape) for _ in range(2))
        old = self._old
        old.holder[0], old.entry[0], old.estimate[0] = (
            arrays.invert(element),
            indices,
            readings.tables[indices].sum(),
        )
        old.shape[0], old.key[0], old.letter[0] = (
            space.after(task.position, word).shape,
            salt + 1,
            -1,
        )
        self.ending: Word | None = None

    def run(self, longest: int, budget: Budget) -> Iterator[None]:
        space, old, new, width = self._space, self._old, self._new, len(self._old.key)
        edges = space.graph.forward
        room = width * int(np.diff(edges.start).max())
        children = _Children(
            np.empty(room, np.int32),
            np.empty(room, np.int32),
            np.empty(room, np.int32),
            np.empty(room, np.uint64),
            np.zeros(256 * old.entry[0].size + 1, np.int32),
            np.empty(room, np.int32),
            arrays.key_set(8 * width + 20_000),
        )
        tables = space.alphabet.perms, space.alphabet.inverse, self._keys
        count, history = 1, list[tuple[Ints, Letters]]()
        longest = min(longest, 10 * int(old.estimate[0]) + 200)
        while old.estimate[0] or (self._is_last and old.shape[0]):
            parents = np.empty(width, np.int32)
            count = _advance(self._readings, edges, *tables, old, count, new, children, parents)
            history.append((parents, new.letter[:count].copy()))
            if count == 0 or len(history) >= longest or budget.spent():
                return
            old, new = new, old
            yield
        self.ending, state = [], 0
        for parents, letters in reversed(history):
            self.ending.insert(0, int(letters[state]))
            state = parents[state]


def _empty_layer(width: int, size: int, tables: tuple[int, ...]) -> _Layer:
    return _Layer(
        np.empty((width, size), np.uint8),
        np.empty((width, *tables), np.int32),
        np.empty(width, np.int32),
        np.empty(width, np.int32),
        np.empty(width, np.uint64),
        np.empty(width, np.int16),
    )


@kernel
def _advance(
    readings: Readings,
    edges: Edges,
    perms: Points,
    inverse: Letters,
    piece_keys: Keys,
    old: _Layer,
    count: int,
    new: _Layer,
    children: _Children,
    parents: Ints,
) -> int:
    """Fill `new` with the best children of `old` that were not seen lately, best first."""
    born, views, weight, tally = 0, len(readings.group), readings.weight, children.tally
    low, high = len(tally), 0
    for state in range(count):
        for edge in range(edges.start[old.shape[state]], edges.start[old.shape[state] + 1]):
            letter, origin = edges.letter[edge], readings.origin[edge]
            if inverse[letter] == old.letter[state]:
                continue
            estimate = wide(old.estimate[state])
            key = old.key[state] + np.uint64(edges.target[edge] - old.shape[state]) * SHAPE_KEY
            if origin >= 0:
                piece, to = old.holder[state, origin], perms[letter, origin]
                key += piece_keys[piece, to] - piece_keys[piece, origin]
                for view in range(views):
                    at = old.entry[state, view, readings.group[view, piece]]
                    then = at + weight[view, piece, to] - weight[view, piece, origin]
                    estimate += read_entry(readings.tables, then) - read_entry(readings.tables, at)
            estimate = min(max(estimate, 0), len(tally) - 2)
            children.parent[born], children.edge[born] = state, edge
            children.estimate[born], children.key[born] = estimate, key
            tally[estimate + 1] += 1
            low, high = min(low, estimate), max(high, estimate + 2)
            born += 1
    for value in range(low + 1, high):
        tally[value] += tally[value - 1]
    for child in range(born):
        children.order[tally[children.estimate[child]]] = child
        tally[children.estimate[child]] += 1
    for value in range(low, high):
        tally[value] = 0
    kept, seen = 0, children.seen
    for rank in range(born):
        prefetch(seen, first_seat(seen, children.key[children.order[min(rank + 8, born - 1)]]))
        child = children.order[rank]
        key, state, edge = children.key[child], children.parent[child], children.edge[child]
        if seen[first_seat(seen, key)] == key:
            continue
        seen[first_seat(seen, key)] = key
        _copy_child(
            readings, perms, old, state, new, kept, edges.letter[edge], readings.origin[edge]
        )
        new.estimate[kept], new.shape[kept] = children.estimate[child], edges.target[edge]
        new.key[kept], new.letter[kept], parents[kept] = key, edges.letter[edge], state
        kept += 1
        if kept == len(parents):
            break
    return kept


@kernel
def _copy_child(
    readings: Readings,
    perms: Points,
    old: _Layer,
    state: int,
    new: _Layer,
    kept: int,
    letter: int,
    origin: int,
) -> None:
    holder, index = new.holder[kept], new.entry[kept]
    for point in range(len(holder)):
        holder[point] = old.holder[state, point]
    for view in range(len(index)):
        for group in range(index.shape[1]):
            index[view, group] = old.entry[state, view, group]
    if origin >= 0:
        piece, to = holder[origin], perms[letter, origin]
        holder[origin], holder[to] = holder[to], piece
        for view in range(len(index)):
            change = readings.weight[view, piece, to] - readings.weight[view, piece, origin]
            index[view, readings.group[view, piece]] += change
