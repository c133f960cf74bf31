"""Iterative deepening against hashed pattern databases of the whole state.

Level r is a Bloom filter, at about two bytes a state, that never misses a state at distance r. A
shortest solution with r moves left is at such a state; one with some slack may be that much nearer,
so it may also be in the levels below. Levels are added while that is cheaper than searching.

A state's key is a sum over its pieces. A table of what each piece would add after each move
gives the keys of all children in a few vector additions, and only survivors are ever built.
"""

from __future__ import annotations

import threading
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from puzzledsl.engine import arrays
from puzzledsl.engine.arrays import Ints, Keys, Letters, Longs, Points
from puzzledsl.engine.budget import Budget
from puzzledsl.engine.jit import atomic_or, kernel, prefetch, wide
from puzzledsl.engine.parallel import run_together
from puzzledsl.groups.alphabet import Word
from puzzledsl.groups.ball import SHAPE_KEY
from puzzledsl.groups.shapes import Edges
from puzzledsl.groups.space import Space
from puzzledsl.methods.optimal.branches import (
    FOUND_ROOM,
    STEPS,
    Branch,
    Tree,
    Wanted,
    branches,
    tree_of,
)

BITS_WANTED, BITS_NEEDED = 16, 6  # for each state
MAX_LEVELS = 250


class _Tables(NamedTuple):
    perms: Points
    child_keys: Keys  # [row_of[piece] + where it is, letter]
    row_of: Longs
    bits: Keys
    level_start: Longs
    goal_key: Keys


class _Walk(NamedTuple):
    where: Points  # this and the next four: a row for each depth
    shape: Ints
    state: Ints
    options: Ints
    remaining: Ints  # how many options are still to try; -1 before they are listed
    path: Letters
    keys: Keys
    seats: Longs
    found: Letters
    tally: Longs  # current depth; solutions; states hashed
    slack: int


class FilterSearch:
    """One serves many threads and many states, and the levels stay for the next state."""

    def __init__(self, space: Space, budget: Budget) -> None:
        self._space, self._lock = space, threading.Lock()
        self._backward = tree_of(space, space.graph.backward, every=False)
        pieces, perms = space.pieces, space.alphabet.perms
        letters = max(
            edges.letter.max(initial=0) for edges in (space.graph.forward, space.graph.backward)
        )
        width = (int(letters) + 4) // 4 * 4
        orbits = [orbit for orbit in pieces.orbits for _ in range(orbit.places)]
        starts = arrays.offsets([orbit.end - orbit.start for orbit in orbits])
        budget.reserve(16 * width * int(starts[-1]), "the table of moves")
        child_keys = np.zeros((starts[-1], width), np.uint64)
        for piece, orbit in enumerate(orbits):
            moved = perms[:width, orbit.start : orbit.end].T
            child_keys[starts[piece] : starts[piece + 1], : moved.shape[1]] = space.colour_keys[
                piece
            ][moved]
        room = int(budget.memory * 0.9 - child_keys.nbytes) // 8
        home = space.colour_keys[np.arange(len(orbits)), pieces.anchors]
        self._tables = _Tables(
            perms,
            child_keys,
            starts[:-1] - np.array([orbit.start for orbit in orbits], np.int64),
            np.zeros(min(room, 1 << 32), np.uint64),  # pages that are never used cost nothing
            np.zeros(MAX_LEVELS + 2, np.int64),
            np.append(home, SHAPE_KEY).sum(keepdims=True),
        )
        self._sizes = [1]  # how many sequences each level holds
        self._searched = 0.0  # states probed since the last level was added

    def first_length(self, start: Branch) -> int:
        return 0

    def work(self, length: int) -> float:
        """Roughly how many states a search of this length visits."""
        return self._size(length - len(self._sizes) + 1)

    def prepare(self, length: int, budget: Budget) -> None:
        with self._lock:
            while len(self._sizes) < min(length, MAX_LEVELS):
                size = self._size(len(self._sizes))
                if size > max(20_000, 1.5 * (self._searched + self.work(length))):
                    break
                start = self._tables.level_start[len(self._sizes)]
                held = min(size, self._space.states)
                words = min(int(held * BITS_WANTED / 64) + 8, len(self._tables.bits) - start)
                if words * 64 < held * BITS_NEEDED:
                    break
                self._add_level(words, budget)
            self._searched += self.work(length)

    def explore(self, tree: Tree, branch: Branch, wanted: Wanted) -> Iterator[list[Word]]:
        """Yields, every few milliseconds, the endings found of exactly the wanted length."""
        walk = self._walk(branch, wanted.length - len(branch.word), wanted.slack)
        while walk.tally[0] >= 0:
            _run(self._tables, tree.edges, tree.follow, walk, len(self._sizes) - 1, False)
            yield walk.found[: walk.tally[1]].tolist()
            walk.tally[1] = 0

    def _size(self, length: int) -> float:
        known = self._sizes
        if length < len(known):
            return known[max(length, 0)]
        widest = np.diff(self._backward.edges.start).max()
        growth = (known[-1] / max(known[-3], 1)) ** 0.5 if len(known) > 3 else widest
        return float(known[-1] * max(growth, 1.01) ** min(length - len(known) + 1, 60))

    def _add_level(self, words: int, budget: Budget) -> None:
        level, tables, tree = len(self._sizes), self._tables, self._backward
        tables.level_start[level + 1] = tables.level_start[level] + words
        root = Branch([], 0, 0, arrays.identity(self._space.size))
        split = (
            0
            if self._size(level) < 300_000
            else next(d for d in range(level) if self._size(d) > 30 or d == level - 1)
        )
        roots = list(branches(self._space, tree, root, split))
        pending, counts = iter(roots), []

        def fill() -> Iterator[None]:
            for branch in pending:
                walk = self._walk(branch, level - split)
                while walk.tally[0] >= 0:
                    budget.check("building a pattern database")
                    _run(tables, tree.edges, tree.follow, walk, level, True)
                    yield
                counts.append(int(walk.tally[2]))
                if split:
                    budget.report(f"pattern database to depth {level}", len(counts) / len(roots))

        run_together(fill() for _ in range(budget.threads if split else 1))
        self._sizes, self._searched = [*self._sizes, sum(counts)], 0

    def _walk(self, branch: Branch, length: int, slack: int = 0) -> _Walk:
        anchors, width = self._space.pieces.anchors, self._tables.child_keys.shape[1]
        walk = _Walk(
            np.tile(branch.element[anchors], (length, 1)),
            np.full(length, branch.shape, np.int32),
            np.full(length, branch.state, np.int32),
            np.empty((length, width + 1), np.int32),
            np.full(length, -1, np.int32),
            np.empty(length, np.int16),
            np.empty(width, np.uint64),
            np.empty(width, np.int64),
            np.empty((FOUND_ROOM + width, length), np.int16),
            np.zeros(3, np.int64),
            slack,
        )
        return walk


@kernel
def _marks(key: np.uint64) -> np.uint64:
    """The bits that stand for a key within its word."""
    key = (key ^ (key >> np.uint64(32))) * np.uint64(0x9E3779B97F4A7C15)
    one, six = np.uint64(1), np.uint64(63)
    marks = one << (key >> np.uint64(58)) | one << (key >> np.uint64(52) & six)
    return marks | one << (key >> np.uint64(46) & six) | one << (key >> np.uint64(40) & six)


@kernel
def _is_nearer(tables: _Tables, key: np.uint64, left: int, slack: int) -> bool:
    """Is the state in one of the `slack` levels below `left`? No solution passes level 0."""
    marks = _marks(key)
    for level in range(max(1, left - slack), left):
        start = tables.level_start[level]
        words = np.uint64(tables.level_start[level + 1] - start)
        if tables.bits[start + _word_of(key, words)] & marks == marks:
            return True
    return False


@kernel
def _word_of(key: np.uint64, words: np.uint64) -> int:
    return wide((key >> np.uint64(32)) * words >> np.uint64(32))


@kernel
def _sum_child_keys(tables: _Tables, where: Points, keys: Keys) -> None:
    child_keys, row_of = tables.child_keys, tables.row_of
    for letter in range(0, len(keys), 4):
        at = np.uint64(letter)
        a = b = c = d = np.uint64(0)
        for piece in range(len(where)):
            row = np.uint64(row_of[piece] + where[piece])
            a += child_keys[row, at]
            b += child_keys[row, at + np.uint64(1)]
            c += child_keys[row, at + np.uint64(2)]
            d += child_keys[row, at + np.uint64(3)]
        keys[letter], keys[letter + 1], keys[letter + 2], keys[letter + 3] = a, b, c, d


@kernel
def _run(tables: _Tables, edges: Edges, follow: Ints, walk: _Walk, level: int, fill: bool) -> None:
    """Depth first. With `fill`, put the leaves in filter `level`; else prune by those to it."""
    depth, length, bits, keys = walk.tally[0], len(walk.path), tables.bits, walk.keys
    for _ in range(STEPS):
        options, count = walk.options[depth], wide(walk.remaining[depth])
        if count < 0:
            count, left, allowed = 0, length - depth - 1, follow[walk.state[depth]]
            for edge in range(edges.start[walk.shape[depth]], edges.start[walk.shape[depth] + 1]):
                options[count] = edge
                count += allowed[edges.letter[edge]] >= 0
            if left == 0 or (left <= level and not fill):
                _sum_child_keys(tables, walk.where[depth], keys)
                start = tables.level_start[level if fill else left]
                words = np.uint64(tables.level_start[(level if fill else left) + 1] - start)
                for i in range(count):
                    letter = edges.letter[options[i]]
                    keys[letter] += np.uint64(edges.target[options[i]] + 1) * SHAPE_KEY
                    walk.seats[i] = start + _word_of(keys[letter], words)
                    prefetch(bits, walk.seats[i])
                walk.tally[2] += count
                listed, count = count, 0
                for i in range(listed):
                    letter = edges.letter[options[i]]
                    marks = _marks(keys[letter])
                    if fill:
                        atomic_or(bits, walk.seats[i], marks)
                    elif left:
                        options[count] = options[i]
                        is_near = bits[walk.seats[i]] & marks == marks
                        if walk.slack and not is_near:
                            is_near = _is_nearer(tables, keys[letter], left, walk.slack)
                        count += is_near
                    elif keys[letter] == tables.goal_key[0]:
                        walk.path[depth] = letter
                        for step in range(length):
                            walk.found[walk.tally[1], step] = walk.path[step]
                        walk.tally[1] += 1
        if count == 0:
            depth -= 1
            if depth < 0 or walk.tally[1] >= FOUND_ROOM:
                break
            continue
        walk.remaining[depth] = count - 1
        letter = edges.letter[options[count - 1]]
        perm, old, new = tables.perms[letter], walk.where[depth], walk.where[depth + 1]
        for piece in range(len(old)):
            new[piece] = perm[old[piece]]
        walk.path[depth] = letter
        walk.shape[depth + 1] = edges.target[options[count - 1]]
        walk.state[depth + 1] = follow[walk.state[depth], letter]
        depth += 1
        walk.remaining[depth] = -1
    walk.tally[0] = depth
