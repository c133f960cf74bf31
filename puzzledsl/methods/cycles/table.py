"""A table with a few short words for every 3-cycle of an orbit.

The conjugate of a 3-cycle by a move is another 3-cycle. So the table grows from a few seeds as in
Dijkstra's algorithm, the cheapest words first, and is used only if it reaches every cycle.

An entry is stored as the entry that it conjugates and one letter. The variants of a cycle are
equally short and differ in their first or last letter, since that is where moves cancel.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from puzzledsl.methods.cycles.discover import LONGEST
from puzzledsl.portable.groups.cancelling import APART, VANISH
from puzzledsl.runtime import arrays
from puzzledsl.runtime.arrays import Flags, Ints, Letters, Longs, Points, Rows
from puzzledsl.runtime.budget import Budget
from puzzledsl.runtime.jit import kernel, subroutine, wide
from puzzledsl.runtime.parallel import spans
from puzzledsl.spaces.groups.alphabet import Grammar, Word, push
from puzzledsl.spaces.groups.pieces import Orbit
from puzzledsl.spaces.groups.space import GroupSpace

CYCLE_VARIANTS = 8  # A cycle has at most so many words.
MOST_CYCLES = 70_000_000  # A table has at most so many cycles, which allows about 400 stickers.
SETUP = 200  # A seed is conjugated by at most so many letters.
WORD_ROOM = LONGEST + 2 * SETUP + 2
UNKNOWN = 30_000  # This is the cost of a cycle that has no word yet.
UNUSED = -1


class CycleTable(NamedTuple):
    """Points are numbered from 0 within the orbit, and an entry is cycle * variants + variant."""

    perms: Rows[Points]  # These are the letters' permutations of the orbit.
    twists: int
    variants: int
    cost: Letters  # Each cycle has one cost, which all its variants share.
    parent: Ints  # Each entry is a conjugate of this one. The value -1 - n stands for seed n.
    letter: Letters
    ends: Rows[Letters]  # Each entry has its first and last letter here, or UNUSED.
    seed_start: Longs
    seeds: Letters


class _Variant(NamedTuple):
    cost: int
    parent: int
    letter: int
    first: int
    last: int


def cycle_count(orbit: Orbit) -> int:
    """Return the range of `cycle_number`, of which only a part is used."""
    return orbit.places * (orbit.end - orbit.start) ** 2


def build_table(
    space: GroupSpace, orbit: Orbit, seeds: list[Word], entries: float, budget: Budget
) -> CycleTable | None:
    """Build a table of about so many entries, or return None if some cycle is not reached."""
    alphabet, cycles = space.alphabet, cycle_count(orbit)
    variants = int(max(1, min(CYCLE_VARIANTS, entries // cycles)))
    seeds = seeds + [alphabet.undo(word) for word in seeds]
    table = CycleTable(
        perms=np.ascontiguousarray(
            alphabet.perms[:, orbit.start : orbit.end] - np.uint16(orbit.start)
        ),
        twists=orbit.twists,
        variants=variants,
        cost=np.full(cycles, UNKNOWN, np.int16),
        parent=np.full(cycles * variants, -1, np.int32),
        letter=np.zeros(cycles * variants, np.int16),
        ends=np.full((cycles * variants, 2), UNUSED, np.int16),
        seed_start=arrays.offsets([len(word) for word in seeds]),
        seeds=np.array([letter for word in seeds for letter in word], np.int16),
    )
    done, words = np.zeros(cycles * variants, np.bool_), np.empty((3, WORD_ROOM), np.int16)
    for number, word in enumerate(seeds):
        perm = alphabet.perm(word)[orbit.start : orbit.end].astype(np.int64) - orbit.start
        p = int(np.flatnonzero(perm != np.arange(len(perm)))[0])
        at = cycle_number(table, p, int(perm[p]), int(perm[perm[p]]))
        _offer(table, done, at, _Variant(alphabet.length(word), -1 - number, 0, word[0], word[-1]))
    level = int(table.cost.min())
    runs = spans(cycles, 1 + 5_000_000 // (variants * len(alphabet.perms)))
    while level < UNKNOWN:
        budget.check("conjugating 3-cycles")
        if not sum(_spread(table, alphabet.grammar, done, words, level, *run) for run in runs):
            level = int(table.cost[table.cost > level].min(initial=UNKNOWN))
    places, k = orbit.places, orbit.twists
    all_cycles = places * (places - 1) * (places - 2) // 3 * k * k
    return table if np.count_nonzero(table.cost < UNKNOWN) == all_cycles else None


def check_table(table: CycleTable, orbit: Orbit, letters: int) -> None:
    cycles, entries = cycle_count(orbit), cycle_count(orbit) * table.variants
    arrays.require(
        table.twists == orbit.twists and table.variants > 0, "a cycle table does not fit"
    )
    arrays.expect_perms(table.perms, letters, orbit.end - orbit.start)
    arrays.expect(table.cost, (cycles,))
    arrays.expect_runs(table.seed_start, len(table.seeds), 1)
    arrays.require(0 < np.diff(table.seed_start).max(initial=0) <= LONGEST, "a seed is too long")
    arrays.expect(table.seeds, (len(table.seeds),), letters)
    arrays.expect(table.parent, (entries,), entries, 1 - len(table.seed_start))
    arrays.expect(table.letter, (entries,), letters)
    arrays.expect(table.ends, (entries, 2), letters, UNUSED)


@kernel
def cycle_number(table: CycleTable, p: int, q: int, r: int) -> int:
    """Number the cycle p -> q -> r -> p, which is written from sticker 0 of its least piece."""
    if q < p and q < r:
        p, q, r = q, r, p
    elif r < p and r < q:
        p, q, r = r, p, q
    k, size = np.uint32(table.twists), table.perms.shape[1]
    if k > 1:
        turn, a, b = (
            wide(np.uint32(p) % k),
            wide(np.uint32(q) % k),
            wide(np.uint32(r) % k),
        )
        q += (table.twists if a < turn else 0) - turn
        r += (table.twists if b < turn else 0) - turn
        p = wide(np.uint32(p) // k)
    return int((p * size + q) * size + r)


@kernel
def write_word(
    table: CycleTable, grammar: Grammar, entry: int, word: Letters, size: int, setup: Letters
) -> int:
    """Append an entry's word to word[:size] with cancelling, and return the new size."""
    depth = 0
    while table.parent[entry] >= 0 and depth < SETUP:
        setup[depth] = table.letter[entry]
        size = push(word, size, grammar.inverse[setup[depth]], grammar.merge, grammar.commute)
        entry, depth = wide(table.parent[entry]), depth + 1
    seed = max(0, -1 - table.parent[entry])
    for i in range(table.seed_start[seed], table.seed_start[seed + 1]):
        size = push(word, size, table.seeds[i], grammar.merge, grammar.commute)
    for i in range(depth - 1, -1, -1):
        size = push(word, size, setup[i], grammar.merge, grammar.commute)
    return size


@subroutine
def saving(grammar: Grammar, word: Letters, at: int, step: int, end: int, letter: int) -> int:
    """Return what a letter saves by merging into a word, entering at `at` and going by `step`."""
    while at != end:
        merged = grammar.merge[word[at], letter]
        if merged != APART:
            both = grammar.cost[word[at]] + grammar.cost[letter]
            return int(both if merged == VANISH else both - grammar.cost[merged])
        if not grammar.commute[word[at], letter]:
            break
        at += step
    return 0


@kernel
def _offer(table: CycleTable, done: Flags, cycle: int, variant: _Variant) -> None:
    """Keep a word if it is the cycle's shortest, or as short with other ends."""
    cost, parent, letter, first, last = variant
    start = cycle * table.variants
    if cost < table.cost[cycle] and not done[start]:
        table.cost[cycle] = cost
        for entry in range(start, start + table.variants):
            table.ends[entry, 0] = UNUSED
    if cost != table.cost[cycle]:
        return
    for entry in range(start, start + table.variants):
        if table.ends[entry, 0] == UNUSED:
            table.parent[entry], table.letter[entry] = parent, letter
            table.ends[entry, 0], table.ends[entry, 1] = first, last
        if table.ends[entry, 0] == first and table.ends[entry, 1] == last:
            return


@kernel
def _spread(
    table: CycleTable,
    grammar: Grammar,
    done: Flags,
    words: Rows[Letters],
    level: int,
    start: int,
    end: int,
) -> int:
    """Conjugate the entries whose cost is `level` by every letter, and return their number."""
    size, expanded, word, child = table.perms.shape[1], 0, words[0], words[1]
    for cycle in range(start, end):
        if table.cost[cycle] != level:
            continue
        p, q, r = cycle // (size * size) * table.twists, cycle // size % size, cycle % size
        for entry in range(cycle * table.variants, (cycle + 1) * table.variants):
            if done[entry] or table.ends[entry, 0] == UNUSED:
                continue
            done[entry], expanded = True, expanded + 1
            length = write_word(table, grammar, entry, word, 0, words[2])
            for letter in range(len(table.perms) if length < WORD_ROOM - 2 else 0):
                perm, undo = table.perms[letter], grammar.inverse[letter]
                cost = level + grammar.cost[letter] + grammar.cost[undo]
                saved = saving(grammar, word, 0, 1, length, undo)
                saved += saving(grammar, word, length - 1, -1, -1, letter)
                if saved == 0 and perm[p] == p and perm[q] == q and perm[r] == r:
                    continue
                to = cycle_number(table, perm[p], perm[q], perm[r])
                cost = max(cost - saved, level)
                full = table.ends[(to + 1) * table.variants - 1, 0] != UNUSED
                if cost > table.cost[to] or (cost == table.cost[to] and full):
                    continue
                child[0], count = undo, 1
                for i in range(length):
                    count = push(child, count, word[i], grammar.merge, grammar.commute)
                count = push(child, count, letter, grammar.merge, grammar.commute)
                ends = wide(child[0]), wide(child[count - 1])
                _offer(table, done, to, _Variant(cost, entry, letter, ends[0], ends[1]))
    return expanded
