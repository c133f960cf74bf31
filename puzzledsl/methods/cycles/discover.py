"""Find short 3-cycles: words that move three pieces of one orbit and nothing else.

If two words have exactly one moved piece in common, their commutator is such a cycle, so short
pairs are tried first. Then an archive keeps a few of the shortest words for each number of pieces
moved, and breeds commutators, products and powers of them until that number is down to three.

Both searches only make proposals. A word is returned only after its permutation was checked.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator
from itertools import product
from typing import NamedTuple

import numpy as np

from puzzledsl import tuning
from puzzledsl.portable.groups.cancelling import APART
from puzzledsl.runtime import arrays
from puzzledsl.runtime.arrays import Ints, Keys, Letters, Longs, Points, Rows, random_below
from puzzledsl.runtime.budget import Budget
from puzzledsl.runtime.jit import kernel, subroutine
from puzzledsl.runtime.parallel import for_each, spans
from puzzledsl.spaces.groups.alphabet import Grammar, Word, push
from puzzledsl.spaces.groups.neighbourhood import GroupNeighbourhood
from puzzledsl.spaces.groups.pieces import Orbit, parities, twist_sums
from puzzledsl.spaces.groups.space import GroupSpace

CYCLE_SEEDS = 160  # So many of the shortest cycles are kept for each orbit, to be conjugated.

ARCHIVES = 2  # So many are bred side by side. It is fixed, so the thread count changes nothing.
BREEDING_PATIENCE = 0.4  # Breeding goes on for at least so many seconds after its last success.

_COMMUTATOR_LETTERS = 400  # Commutators are made of only so many of the cheapest letters.
_MOST_SETUPS = 3000  # One of the two letters is conjugated by at most so many short words.

LONGEST = 500  # An archived word has at most so many letters.
# Words are filed by the first orbit that they move, by whether they move another too, and then in
# one of so many cells by how many pieces they move. Cell 0 is for 3-cycles.
SIZES = 48
_EXACT_SIZES = SIZES // 2  # Smaller numbers of pieces have a cell each, and larger ones share.
SLOTS = 4  # A cell holds so many words.
_HIGHEST_POWER = 60  # No higher power of a word is tried.
EMPTY = 1 << 30  # This is the cost in a slot that holds no word.


def three_cycle(space: GroupSpace, p: int, q: int, r: int) -> Points:
    """Return the element that takes point p to q, q to r and r to p, each with its whole piece."""
    perm, following = arrays.identity(space.size), space.pieces.next_sticker
    while perm[p] == p:
        perm[[p, q, r]] = q, r, p
        p, q, r = following[[p, q, r]].tolist()
    return perm


def has_all_cycles(space: GroupSpace, orbit: Orbit) -> bool:
    """Is every 3-cycle of the orbit in the group? Only a set that generates them is tested."""
    start, k = orbit.start, orbit.twists
    if orbit.places < 5:
        return False
    triples = [(start, start + k, r) for r in range(start + 2 * k, orbit.end, k)]
    if k > 1:
        triples.append((start, start + k, start + 2 * k + 1))
    return all(space.chain.contains(three_cycle(space, *triple)[None])[0] for triple in triples)


def discover(
    space: GroupSpace, wanted: list[int], budget: Budget, ignored: Collection[int] = ()
) -> dict[int, list[Word]]:
    """Return cycles, shortest first, for as many as possible of the orbits with these numbers.

    They may disturb the ignored orbits, though not their parities or twist sums.
    """
    found: dict[int, dict[tuple[int, ...], int]] = {number: {} for number in wanted}
    orbits, piece_of = space.pieces.orbits, space.pieces.piece_of
    owners = np.repeat(np.arange(len(orbits)), [orbit.places for orbit in orbits])
    watched = ~np.isin(owners, list(ignored))
    anchors, orbit_of = space.pieces.anchors[watched], owners[watched]

    def offer(word: Word) -> None:
        word = space.alphabet.reduce(word)
        perm = space.alphabet.perm(word)
        moved = anchors[perm[anchors] != anchors]
        cycling = len(moved) == 3 and (piece_of[perm[moved]] != piece_of[moved]).all()
        if cycling and (perm[perm[perm[moved]]] == moved).all():
            others = (orbits[number] for number in ignored)
            if not any(parities(perm[None], o)[0] or twist_sums(perm[None], o)[0] for o in others):
                cycles = found.get(int(owners[piece_of[moved[0]]]), {})
                cycles[tuple(word)] = space.alphabet.length(word)

    def shortest() -> int:
        return sum(min(words.values(), default=EMPTY) for words in found.values())

    for word in _commutators(space, watched, orbit_of, budget):
        offer(word)

    def breed(archive: _Archive) -> None:
        _breed(archive, space.alphabet.grammar, space.alphabet.perms, trials)

    budget.report("looking for 3-cycles")
    seeds = range(budget.seed, budget.seed + _archives_that_fit(space, budget))
    archives = [_archive(space, anchors, orbit_of, seed) for seed in seeds]
    trials, seen, record = 1 + 2_000_000 // space.size, set(), shortest()
    started = improved = budget.now()
    while archives and not budget.spent():
        for_each(archives, breed, budget.threads)
        budget.spend(24 * trials * (space.size + 60), tuning.POINT_PACE)
        for archive, number in product(archives, wanted):
            for slot in _slots(2 * number * SIZES):
                word = archive.word[slot, : archive.size[slot]].tolist()
                if word and tuple(word) not in seen:
                    seen.add(tuple(word))
                    offer(word)
        if shortest() < record:
            record, improved = shortest(), budget.now()
        patience = max(BREEDING_PATIENCE, 2 * (improved - started))
        if record < EMPTY and budget.now() - improved > patience:
            break
    ranked = {
        n: sorted(words, key=words.__getitem__)[:CYCLE_SEEDS] for n, words in found.items() if words
    }
    return {number: [list(word) for word in words] for number, words in ranked.items()}


def _slots(cell: int) -> range:
    return range(cell * SLOTS, (cell + 1) * SLOTS)


def _commutators(
    space: GroupSpace, watched: arrays.Flags, orbit_of: Longs, budget: Budget
) -> Iterator[Word]:
    """Yield commutators [a, c b c'] of letters a and b, where a and c b c' share one moved piece.

    The set-up c is a short word. One product of matrices counts the shared pieces of many triples.
    """
    alphabet, pieces = space.alphabet, space.pieces
    letters = np.argsort(alphabet.cost, kind="stable")[:_COMMUTATOR_LETTERS]
    support = (alphabet.perms[letters][:, pieces.anchors] != pieces.anchors).astype(np.float32)
    count = int(min(_MOST_SETUPS, max(len(letters), 2e10 / len(letters) ** 2 / len(orbit_of) / 4)))
    near = GroupNeighbourhood(space, space.piece_keys, space.graph.forward, count + 1)
    near.add_root(0, arrays.identity(space.size))
    near.fill(budget)
    hits = [np.zeros((0, 5), np.int32)]
    # A step holds six float32 matrices, each of at most this many cells.
    block = min(4_000_000, budget.memory // 100)
    for start, end in spans(len(near), block // (len(letters) * max(len(orbit_of), len(letters)))):
        # conjugates[b, c, piece] is 1 if c b c' moves the piece.
        conjugates = support[:, pieces.piece_of[near.problem.where[start:end, watched]]]
        shared = (conjugates.reshape(-1, len(orbit_of)) @ support[:, watched].T).reshape(
            len(letters), end - start, -1
        )
        b, c, a = np.nonzero(shared == 1)
        keep = np.random.default_rng(start).permutation(len(a))[: block // len(orbit_of)]
        a, b, c = a[keep], b[keep], c[keep]
        orbit = orbit_of[(conjugates[b, c] * support[:, watched][a]).argmax(axis=1)]
        cost = (
            alphabet.cost[letters[a]] + alphabet.cost[letters[b]] + 2 * near.tree.depth[c + start]
        )
        hits.append(
            np.column_stack([orbit, cost, letters[a], letters[b], c + start]).astype(np.int32)
        )
        if sum(each.nbytes for each in hits) > budget.memory / 40:  # Sorting takes four times that.
            hits = [_cheapest_hits(hits, budget.seed)]
        budget.spend(2 * (conjugates.size + shared.size), tuning.NUMPY_PACE)
        if budget.spent():
            break
    for _, _, first, second, node in _cheapest_hits(hits, budget.seed).tolist():
        setup = near.path(node)
        other = [*setup, second, *alphabet.undo(setup)]
        yield [first, *other, *alphabet.undo([*other, first])]


def _cheapest_hits(hits: list[Ints], seed: int) -> Ints:
    """Keep the cheapest rows of each orbit, with random ties. Rows start with orbit and cost."""
    table = np.random.default_rng(seed).permutation(np.concatenate(hits))
    table = table[np.lexsort((table[:, 1], table[:, 0]))]
    rank = np.arange(len(table)) - np.searchsorted(table[:, 0], table[:, 0])
    return np.asarray(table[rank < CYCLE_SEEDS])


class _Archive(NamedTuple):
    """The words bred so far, one in each slot, and the kernel's scratch space."""

    anchors: Points
    piece_of: Points
    orbit_of: Longs
    perm: Rows[Points]  # This array and the next three have a row for each slot.
    word: Rows[Letters]
    size: Ints
    cost: Ints
    filled: Ints  # The number of slots in use is followed by those slots.
    source: Keys
    parts: Rows[Points]  # Part 0 is being bred from parts 1 and 2. The last row is spare.
    part_words: Rows[Letters]
    lengths: Ints  # For each point, this is the length of its cycle in part 0.
    # Each cycle length that occurs has a row: that length, how many pieces have it, and the first
    # and the last orbit of those.
    census: Rows[Ints]


def _archives_that_fit(space: GroupSpace, budget: Budget) -> int:
    """Count the archives to breed. With none, the only cycles are those of short commutators."""
    archive_bytes = _slot_count(space) * 2 * (space.size + LONGEST)
    spare = max(0, budget.memory * 3 // 4 - space.chain.back.nbytes)  # A quarter is for the rest.
    return min(ARCHIVES, spare // archive_bytes)


def _slot_count(space: GroupSpace) -> int:
    return len(space.pieces.orbits) * 2 * SIZES * SLOTS


def _archive(space: GroupSpace, anchors: Points, orbit_of: Longs, seed: int) -> _Archive:
    slots = _slot_count(space)
    return _Archive(
        anchors=anchors,
        piece_of=space.pieces.piece_of,
        orbit_of=orbit_of,
        perm=np.empty((slots, space.size), np.uint16),
        word=np.empty((slots, LONGEST), np.int16),
        size=np.zeros(slots, np.int32),
        cost=np.full(slots, EMPTY, np.int32),
        filled=np.zeros(slots + 1, np.int32),
        source=arrays.random_source(seed),
        parts=np.empty((4, space.size), np.uint16),
        part_words=np.empty((3, 5 * LONGEST), np.int16),
        lengths=np.empty(space.size, np.int32),
        census=np.empty((space.size, 4), np.int32),
    )


@subroutine
def _pick(archive: _Archive, grammar: Grammar, perms: Points, part: int, letters: int) -> int:
    """Fill a part with so many random letters, and return its length.

    Given no letters, it takes the best of a few archived words: a short one that moves few pieces.
    """
    perm, word = archive.parts[part], archive.part_words[part]
    source, size = archive.source, 0
    if letters == 0 and archive.filled[0]:
        best, least = 0, 1 << 60
        for _ in range(1 + random_below(source, 4)):
            slot = archive.filled[1 + random_below(source, archive.filled[0])]
            weight = archive.cost[slot] * (4 + slot // SLOTS % SIZES)
            if weight < least:
                best, least = slot, weight
        for x in range(len(perm)):
            perm[x] = archive.perm[best, x]
        for i in range(archive.size[best]):
            word[i] = archive.word[best, i]
        return int(archive.size[best])
    for x in range(len(perm)):
        perm[x] = x
    for _ in range(letters):
        letter = random_below(source, len(perms))
        for _ in range(2):  # The cheapest of three random letters is taken.
            other = random_below(source, len(perms))
            letter = other if grammar.cost[other] < grammar.cost[letter] else letter
        size = push(word, size, letter, grammar.merge, grammar.commute)
        for x in range(len(perm)):
            perm[x] = perms[letter, perm[x]]
    return size


@subroutine
def _extend(
    archive: _Archive, grammar: Grammar, size: int, part: int, count: int, undo: bool
) -> int:
    """Append a part of `count` letters, or its inverse, to part 0, and return the new length."""
    result, perm, spare = archive.parts[0], archive.parts[part], archive.parts[3]
    for x in range(len(perm) if undo else 0):
        spare[perm[x]] = x
    step = spare if undo else perm
    for x in range(len(perm)):
        result[x] = step[result[x]]
    word = archive.part_words[part]
    for i in range(count):
        letter = grammar.inverse[word[count - 1 - i]] if undo else word[i]
        size = push(archive.part_words[0], size, letter, grammar.merge, grammar.commute)
    return size


@kernel
def _breed(archive: _Archive, grammar: Grammar, perms: Rows[Points], trials: int) -> None:
    """Make new words in part 0, and file their powers.

    Let a and b be archived words, and c a short random one. Kind 0 is a random word, kind 1 is a c,
    kind 2 is a c a' c', kind 3 is a c a c', and kinds 4 and 5 are a c b' c'.
    """
    source = archive.source
    for trial in range(trials):
        kind = trial % 6
        size = _pick(archive, grammar, perms, 0, 1 + random_below(source, 14) if kind == 0 else 0)
        if kind:
            a = size
            for x in range(perms.shape[1]):
                archive.parts[1, x] = archive.parts[0, x]
            for i in range(a):
                archive.part_words[1, i] = archive.part_words[0, i]
            c = _pick(archive, grammar, perms, 2, 1 + random_below(source, 4))
            size = _extend(archive, grammar, size, 2, c, False)
            if kind > 3:
                a = _pick(archive, grammar, perms, 1, 0)
            if kind > 1:
                size = _extend(archive, grammar, size, 1, a, kind % 3 != 0)
                size = _extend(archive, grammar, size, 2, c, True)
            if trial % 12 == 2:  # Go on to the commutator of a and its conjugate c a' c'.
                size = _extend(archive, grammar, size, 1, a, True)
                size = _extend(archive, grammar, size, 2, c, False)
                size = _extend(archive, grammar, size, 1, a, False)
                size = _extend(archive, grammar, size, 2, c, True)
        _file_powers(archive, grammar, perms, size)


@subroutine
def _take_census(archive: _Archive) -> int:
    """Fill in the cycle lengths and the census of part 0, and return the number of its rows."""
    perm, lengths, census, kinds = archive.parts[0], archive.lengths, archive.census, 0
    for x in range(len(perm)):
        lengths[x] = 0
    for piece in range(len(archive.anchors)):
        start = archive.anchors[piece]
        if lengths[start] == 0:
            length, x = 1, perm[start]
            while x != start:
                length, x = length + 1, perm[x]
            for _ in range(length):
                lengths[x], x = length, perm[x]
        if lengths[start] > 1:
            kind = 0
            while kind < kinds and census[kind, 0] != lengths[start]:
                kind += 1
            if kind == kinds:
                census[kind, 0] = lengths[start]
                census[kind, 1] = 0
                census[kind, 2] = archive.orbit_of[piece]
                kinds += 1
            census[kind, 1] += 1
            census[kind, 3] = archive.orbit_of[piece]
    return kinds


@subroutine
def _file_powers(archive: _Archive, grammar: Grammar, perms: Points, size: int) -> None:
    """Archive each power of part 0 that is no longer than a random word of its cell.

    A power keeps in place all pieces whose cycle length divides the exponent. So the census tells
    how many it moves, and only the powers that are kept have to be multiplied out.
    """
    word, census, kinds, start = archive.part_words[0], archive.census, _take_census(archive), 0
    while size - start > 1 and grammar.merge[word[size - 1], word[start]] != APART:
        merged = grammar.merge[word[size - 1], word[start]]  # A shorter conjugate is as good.
        word[size - 1] = merged
        start += 1
        if merged < 0:
            size -= 1
    cost, previous = 0, -1
    for i in range(start, size):
        cost += grammar.cost[word[i]]
    for exponent in range(1, min(_HIGHEST_POWER, LONGEST // max(size - start, 1)) + 1):
        moved, first, last, order = 0, EMPTY, -1, 0
        for kind in range(kinds):
            if np.uint32(exponent) % np.uint32(census[kind, 0]):
                moved += census[kind, 1]
                first, last = min(first, census[kind, 2]), max(last, census[kind, 3])
                order += (3 * exponent) % census[kind, 0]
        if moved == 0:
            return
        if moved == previous:
            continue
        previous = moved if exponent == 1 else previous
        bucket = moved
        if moved >= _EXACT_SIZES:
            bucket = min(SIZES - 1, _EXACT_SIZES + _EXACT_SIZES * moved // len(archive.anchors))
        if moved == 3 and order == 0 and first == last and _leaves_its_place(archive, exponent):
            bucket = 0
        shelf = 2 * first if first == last else 2 * first + 1
        cell = (shelf * SIZES + bucket) * SLOTS
        slot = cell + random_below(archive.source, SLOTS)
        if cost * exponent <= archive.cost[slot]:
            perm, length = archive.perm[slot], (size - start) * exponent
            for x in range(len(perm)):
                perm[x] = x
            for i in range(length):
                letter = archive.word[slot, i] = word[start + i % (size - start)]
                for x in range(len(perm)):
                    perm[x] = perms[letter, perm[x]]
            if archive.cost[slot] == EMPTY:
                archive.filled[0] += 1
                archive.filled[archive.filled[0]] = slot
            archive.size[slot], archive.cost[slot] = length, cost * exponent


@subroutine
def _leaves_its_place(archive: _Archive, exponent: int) -> bool:
    """Does this power of part 0 move a piece, and not only twist some?"""
    for anchor in archive.anchors:
        x = anchor
        for _ in range(exponent % archive.lengths[x]):
            x = archive.parts[0, x]
        if archive.piece_of[x] != archive.piece_of[anchor]:
            return True
    return False
