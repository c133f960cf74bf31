"""Beam search: breadth first, but each layer keeps only the states with the lowest scores.

A layer is sorted by score, so its first state is its best. States met lately are not taken again.
"""

from __future__ import annotations

from typing import NamedTuple, Protocol

import numpy as np

from puzzledsl.runtime.arrays import Ints, Keys
from puzzledsl.runtime.jit import kernel, prefetch
from puzzledsl.search.lookup import empty_keys, home_bucket

_AHEAD = 8  # children whose memory is being fetched at once


class Children(NamedTuple):
    option: Ints
    score: Ints
    key: Keys


class Scored(Protocol):
    """Keeps two layers of states in rows, the second `width` rows after the first."""

    def children(self, row: int, children: Children, count: int) -> int:
        """Append the row's children to the `count` that are there; the new count."""

    def store(self, row: int, children: Children, child: int, new: int) -> None:
        """Keep the state of that child of the row, in row `new`."""


class _Sorter(NamedTuple):
    parent: Ints  # of each child
    order: Ints
    histogram: Ints  # of the scores
    recent: Keys  # a newer key takes an older one's bucket


class _Layer(NamedTuple):
    first_row: int
    parent: Ints
    option: Ints
    score: Ints


class Beam:
    """It starts from the state in row 0."""

    def __init__(self, problem: Scored, width: int, fanout: int, worst_score: int) -> None:
        room = width * fanout
        self._problem, self._width = problem, width
        self._children = Children(
            np.empty(room, np.int32), np.empty(room, np.int32), np.empty(room, np.uint64)
        )
        self._sorter = _Sorter(
            np.empty(room, np.int32),
            np.empty(room, np.int32),
            np.zeros(worst_score + 2, np.int32),
            empty_keys(8 * width + 20_000),
        )
        self._history: list[tuple[Ints, Ints]] = []  # each layer's parents and options
        self.size = 1  # of the last layer
        self.best_row = 0
        self.best_score = worst_score

    @property
    def depth(self) -> int:
        return len(self._history)

    def advance(self, width: int) -> None:
        """Add a layer of at most so many states. It is empty if the search is stuck."""
        layer = _Layer(self._width - self.best_row, *np.empty((3, width), np.int32))
        old = self.best_row, self.best_row + self.size
        self.size = _advance(self._problem, self._children, self._sorter, *old, layer)
        self._history.append((layer.parent[: self.size].copy(), layer.option[: self.size].copy()))
        self.best_row = layer.first_row
        self.best_score = int(layer.score[0]) if self.size else self.best_score

    def path(self, depth: int) -> list[int]:
        """The options that lead to the best state of a layer."""
        options, state = [], 0
        for parent, option in reversed(self._history[:depth]):
            options.append(int(option[state]))
            state = parent[state]
        return options[::-1]


@kernel
def _advance(
    problem: Scored, children: Children, sorter: _Sorter, start: int, end: int, layer: _Layer
) -> int:
    """Fill the layer with the best children of rows start..end; returns how many."""
    count, histogram = 0, sorter.histogram
    lowest, highest = len(histogram), 0
    for row in range(start, end):
        first = count
        count = problem.children(row, children, count)
        for child in range(first, count):
            score = min(max(children.score[child], 0), len(histogram) - 2)  # tables may be forged
            children.score[child] = score
            sorter.parent[child] = row
            histogram[score + 1] += 1
            lowest = min(lowest, score)
            highest = max(highest, score + 2)
    for score in range(lowest + 1, highest):  # a counting sort
        histogram[score] += histogram[score - 1]
    for child in range(count):
        sorter.order[histogram[children.score[child]]] = child
        histogram[children.score[child]] += 1
    for score in range(lowest, highest):
        histogram[score] = 0
    kept, recent = 0, sorter.recent
    for rank in range(count):
        later = sorter.order[min(rank + _AHEAD, count - 1)]
        prefetch(recent, home_bucket(recent, children.key[later]))
        child = sorter.order[rank]
        bucket = home_bucket(recent, children.key[child])
        if recent[bucket] == children.key[child]:
            continue
        recent[bucket] = children.key[child]
        problem.store(sorter.parent[child], children, child, layer.first_row + kept)
        layer.parent[kept] = sorter.parent[child] - start
        layer.option[kept] = children.option[child]
        layer.score[kept] = children.score[child]
        kept += 1
        if kept == len(layer.parent):
            break
    return kept
