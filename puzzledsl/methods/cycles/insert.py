"""Insert one 3-cycle into a word, at the place where it adds the fewest moves.

A cycle of the final state can be done at any point of the word, on wherever those three pieces
then are. Pure cycles disturb nothing else, so the orbits are independent.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from puzzledsl.groups.alphabet import Grammar, push
from puzzledsl.methods.cycles.table import (
    UNUSED,
    WORD_ROOM,
    CycleTable,
    cycle_number,
    saving,
    write_word,
)
from puzzledsl.runtime import arrays
from puzzledsl.runtime.arrays import Ints, Keys, Letters, Longs, Points, Rows, random_below
from puzzledsl.runtime.jit import kernel, subroutine

HOME, TWISTED = 3, -2  # what a piece is worth; one twisted in its place must leave it first
MOST_CANDIDATES = 2000
CONTEXT = 8  # letters on each side that may cancel
GRAIN = 16  # scores are in sixteenths of a move


class Workspace(NamedTuple):
    candidates: Rows[Longs]  # rows of p, q, r, gain
    position: Rows[Points]
    merit: Longs
    words: Rows[Letters]
    source: Keys
    gain: Longs  # this and the next: one number, about the last insertion
    added: Longs  # to the score


class Insertion(NamedTuple):
    word: Letters
    colours: Ints  # of one orbit, after the word
    goal: Ints
    price: int  # of one unit of gain, in the score
    work: int  # cycles to try


def workspace(points: int, seed: int) -> Workspace:
    return Workspace(
        np.empty((MOST_CANDIDATES, 4), np.int64),
        np.empty((2, points), np.uint16),
        np.empty(points, np.int64),
        np.empty((2, WORD_ROOM + 2 * CONTEXT), np.int16),
        arrays.random_source(seed),
        *np.zeros((2, 1), np.int64),
    )


@subroutine
def _merit(colours: Ints, goal: Ints, twists: int, origin: int, to: int) -> int:
    """Of the piece on `origin`, once that sticker lies on `to`."""
    if colours[origin] == goal[to]:
        return HOME
    if twists > 1:
        start = to - to % twists
        for point in range(start, start + twists):
            if colours[origin] == goal[point]:
                return TWISTED
    return 0


@kernel
def shortfall(colours: Ints, goal: Ints, twists: int) -> int:
    total = 0
    for point in range(0, len(goal), twists):
        total += HOME - _merit(colours, goal, twists, point, point)
    return total


@subroutine
def _list_candidates(colours: Ints, goal: Ints, twists: int, space: Workspace, most: int) -> int:
    """A sample of the cycles that gain the most, or one piece less."""
    size, merit, rows = len(goal), space.merit, space.candidates
    for point in range(size):
        merit[point] = _merit(colours, goal, twists, point, point)
    count = seen = best = 0
    for desperate in range(2):
        for q in range(0, size, twists):
            for p in range(size if merit[q] < HOME else 0):
                if q <= p < q + twists or not (
                    desperate or (colours[p] == goal[q] and merit[p] < HOME)
                ):
                    continue
                first = _merit(colours, goal, twists, p, q) - merit[p] - merit[q]
                for r in range(size):
                    gain = first - merit[r] + _merit(colours, goal, twists, q, r)
                    if gain + HOME < best - HOME or r // twists in (p // twists, q // twists):
                        continue
                    gain += _merit(colours, goal, twists, r, p)
                    if gain > best:  # drop those that are now too poor
                        best, listed, count = gain, count, 0
                        for i in range(listed):
                            for j in range(4):
                                rows[count, j] = rows[i, j]
                            count += rows[i, 3] >= best - HOME
                        seen = count
                    if gain > 0 and gain >= best - HOME:
                        seen += 1
                        row = (
                            count
                            if count < most
                            else random_below(space.source, seen if gain < best else most)
                        )
                        if row < most and (row == count or gain >= rows[row, 3]):
                            rows[row, 0], rows[row, 1], rows[row, 2], rows[row, 3] = p, q, r, gain
                            count += row == count
        if count:
            break
    return count


@subroutine
def _added(
    table: CycleTable, grammar: Grammar, word: Letters, at: int, entry: int, space: Workspace
) -> int:
    trial, start, end = space.words[0], max(0, at - CONTEXT), min(len(word), at + CONTEXT)
    for i in range(start, at):
        trial[i - start] = word[i]
    size = write_word(table, grammar, entry, trial, at - start, space.words[1])
    for i in range(at, end):
        size = push(trial, size, word[i], grammar.merge, grammar.commute)
    total = 0
    for i in range(size):
        total += grammar.cost[trial[i]]
    for i in range(start, end):
        total -= grammar.cost[word[i]]
    return total


@kernel
def insert_cycle(
    table: CycleTable, grammar: Grammar, request: Insertion, space: Workspace, result: Letters
) -> int:
    """Write the longer word to `result` and update the colours; its size, or -1 if none helps."""
    word, colours, goal, price, work = request
    most = min(MOST_CANDIDATES, max(12, work // (len(word) + 1)))
    count, rows = _list_candidates(colours, goal, table.twists, space, most), space.candidates
    stride = 1 + count * (len(word) + 1) // max(work, 1)
    position = space.position[0]
    for point in range(len(goal)):
        position[point] = point
    best, best_at, best_entry, best_row = 1 << 40, 0, -1, 0
    wait = random_below(space.source, min(stride, len(word) + 1)) if work else 0
    for at in range(len(word), -1, -1):
        for row in range(count if wait == 0 else 0):
            p, q, r = position[rows[row, 0]], position[rows[row, 1]], position[rows[row, 2]]
            cycle = cycle_number(table, p, q, r)
            plain = GRAIN * table.cost[cycle] - price * rows[row, 3]
            if plain - 6 * GRAIN >= best:
                continue
            for entry in range(cycle * table.variants, (cycle + 1) * table.variants):
                if table.ends[entry, 0] == UNUSED:
                    break
                left = saving(grammar, word, at - 1, -1, -1, table.ends[entry, 0])
                right = saving(grammar, word, at, 1, len(word), max(table.ends[entry, 1], 0))
                score = plain
                if left + right:
                    if plain - GRAIN * (left + right + 2 * (left > 1) + 2 * (right > 1)) >= best:
                        continue
                    score += GRAIN * (
                        _added(table, grammar, word, at, entry, space) - table.cost[cycle]
                    )
                if score < best:
                    score += random_below(space.source, GRAIN)
                if score < best:
                    best, best_at, best_entry, best_row = score, at, entry, row
        if at == 0 or work == 0:
            break
        wait = stride - 1 if wait == 0 else wait - 1
        undo = table.perms[grammar.inverse[word[at - 1]]]
        for point in range(len(goal)):
            position[point] = undo[position[point]]
    if best_entry < 0:
        return -1
    space.gain[0] = rows[best_row, 3]
    space.added[0] = GRAIN * _added(table, grammar, word, best_at, best_entry, space)
    p0, q0, r0, k = rows[best_row, 0], rows[best_row, 1], rows[best_row, 2], table.twists
    for t in range(k):
        a, b, c = p0 - p0 % k + (p0 + t) % k, q0 - q0 % k + (q0 + t) % k, r0 - r0 % k + (r0 + t) % k
        colours[b], colours[c], colours[a] = colours[a], colours[b], colours[c]
    for i in range(best_at):
        result[i] = word[i]
    size = write_word(table, grammar, best_entry, result, best_at, space.words[1])
    for i in range(best_at, len(word)):
        size = push(result, size, word[i], grammar.merge, grammar.commute)
    return size
