"""Anneal a word into a rough answer, which brings most pieces home more cheaply than cycles would.

This is the schedule round the kernel of anneal.py. The heat stays the same, and the price of an
unsolved piece rises instead, until it is what cycles will take to solve that piece. Every patch
keeps the skeleton, so the word solves the skeleton whenever the annealing stops.
"""

from __future__ import annotations

import math
from collections.abc import Generator

import numpy as np

from puzzledsl import tuning
from puzzledsl.methods.cycles import anneal
from puzzledsl.methods.cycles.anneal import (
    COST,
    DONE,
    FREE,
    LEFT,
    LEFT_OVER,
    RIGHT,
    SIDES,
    TURNS,
    UNIT,
    UNSOLVED,
    Catalogue,
    Heat,
    Sweep,
)
from puzzledsl.methods.cycles.patches import LONGEST_PATCH, Patches
from puzzledsl.runtime import arrays
from puzzledsl.runtime.arrays import Ints, Points
from puzzledsl.runtime.budget import Budget
from puzzledsl.spaces.groups.alphabet import Alphabet, Word
from puzzledsl.spaces.groups.space import GroupSpace

ANNEALING_PACE = 7e8  # The kernel looks at so many pieces of patches in a second.
ANNEALING_HEAT = 0.33  # This is the temperature of Metropolis's rule, in moves.

# An unsolved piece is priced at first at this share of what cycles take for it, and at last in
# full.
FIRST_PRICE = 0.1
# The price rises with this power of the time. So it stays low for long, which is when patches that
# move many pieces pay.
PRICE_CURVE = 1.5

# The word is boiling if its energy exceeds the lowest so far by this many times that one's square
# root, which is more than chance explains.
BOILING = 2.0
COOLING = 0.8  # Each time that it boils, the temperature is multiplied by this.

# The word is swept at least so many times. If time is short, fewer patches are tried at each gap.
LEAST_SWEEPS = 150
RATE_MEMORY = 0.95  # After each kernel call, this share of the earlier gains is remembered.
RATE_GREED = 1.5  # Each kind of patch gets work in proportion to this power of its gains.

SHORT_PATCH = 4  # Patches of up to so many letters are listed apart from longer ones.

# Metropolis's rule lets the energy rise by an exponential variate. These are its quantiles.
SLACKS = -np.log((np.arange(256) + 0.5) / 256)


def catalogue_of(alphabet: Alphabet, patches: Patches) -> Catalogue:
    """List each patch under the letters with which either of its ends can cancel."""
    letters, count = len(alphabet.perms), len(patches.word_start) - 1
    first, last = patches.word_start[:-1], patches.word_start[1:] - 1
    octaves = np.log2(np.diff(patches.pair_start)).astype(np.int64)
    is_long = np.diff(patches.word_start) > SHORT_PATCH
    size_class = np.unique(np.where(is_long, 2 * octaves + 1, 2 * octaves), return_inverse=True)[1]
    lists, listed = [(SIDES * size_class + FREE) * letters], [np.arange(count)]
    for side, end, step in ((LEFT, first, 1), (RIGHT, last, -1)):
        outer, inner = patches.letters[end], patches.letters[np.clip(end + step, first, last)]
        is_exposed = alphabet.commute[outer, inner] & (outer != inner)
        base = (SIDES * size_class + side) * letters
        lists += [base + alphabet.family[outer], (base + alphabet.family[inner])[is_exposed]]
        listed += [np.arange(count), np.flatnonzero(is_exposed)]
    numbers = np.concatenate(lists)
    sizes = np.bincount(numbers, minlength=(size_class.max() + 1) * SIDES * letters)
    letter, point = np.nonzero(alphabet.perms != arrays.identity(alphabet.perms.shape[1]))
    return Catalogue(
        patches=patches,
        cost=np.add.reduceat(alphabet.cost[patches.letters], first).astype(np.int32),
        family=alphabet.family,
        list_start=arrays.offsets(sizes),
        listed=np.concatenate(listed)[np.argsort(numbers, kind="stable")].astype(np.int32),
        move_start=arrays.offsets(np.bincount(letter, minlength=letters)),
        moves=np.column_stack([point, alphabet.perms[letter, point]]).astype(np.uint16),
        is_two_way=np.array_equal(alphabet.cost, alphabet.cost[alphabet.inverse]),
    )


class Annealer:
    def __init__(self, space: GroupSpace, catalogue: Catalogue, goal: Ints, seed: int) -> None:
        self._space, self._catalogue, self._seed = space, catalogue, seed
        self._goal = np.unique(goal, return_inverse=True)[1].astype(np.uint16)

    def run(
        self, element: Points, word: Word, price: float, budget: Budget
    ) -> Generator[None, None, Word]:
        """Anneal a word that is played after the element, yielding between the kernel's calls.

        `price` is the number of moves that cycles will take for each piece that is left unsolved.
        """
        alphabet, sweep = self._space.alphabet, self._start(element, word, price)
        rates, thermostat = _Rates(sweep), _Thermostat(sweep, price)
        seconds, gaps = budget.left(), 4
        while not budget.spent():
            heat = thermostat.heat(1 - max(budget.left(), 0) / seconds, rates.rates)
            began = budget.now()
            moved = anneal.advance(self._catalogue, alphabet.grammar, heat, sweep, gaps)
            work = int(sweep.work.sum()) + moved + 100 * gaps
            budget.spend(30_000 + work, ANNEALING_PACE)
            length = 20 + sweep.cursor[DONE] + sweep.cursor[LEFT_OVER]
            pace = work / max(budget.now() - began, 1e-6)
            rates.update(gaps, pace * seconds / LEAST_SWEEPS / length)
            # Size the next call so that it returns soon, and the price rises in small steps.
            call = min(tuning.KERNEL_SECONDS, seconds / 50) * ANNEALING_PACE
            gaps = int(min(2 * gaps, 1 + gaps * call / work))
            yield
        done = sweep.done[: sweep.cursor[DONE]]
        left_over = sweep.left_over[: sweep.cursor[LEFT_OVER]]
        word = done.tolist() + left_over[::-1].tolist()
        return alphabet.reduce(alphabet.undo(word) if sweep.cursor[TURNS] % 2 else word)

    def _start(self, element: Points, word: Word, price: float) -> Sweep:
        space, anchors = self._space, self._space.pieces.anchors
        lying, wanted = np.empty_like(self._goal), self._goal[space.alphabet.perm(word)]
        lying[element] = self._goal
        room = len(word) + int(price * len(anchors)) + 10 * LONGEST_PATCH
        done, left_over = np.empty((2, room), np.int16)
        left_over[: len(word)] = word[::-1]
        unsolved = np.count_nonzero(lying[anchors] != wanted[anchors])
        kinds = (len(self._catalogue.list_start) - 1) // len(space.alphabet.perms)
        cursor = np.zeros(TURNS + 1, np.int64)
        cursor[LEFT_OVER] = len(word)
        cursor[COST] = space.alphabet.length(word)
        cursor[UNSOLVED] = unsolved
        return Sweep(
            done=done,
            left_over=left_over,
            cursor=cursor,
            lying=lying,
            wanted=wanted,
            spare=np.empty_like(lying),
            near=np.zeros(len(space.alphabet.perms), np.int64),
            trial=np.empty(2 * anneal.CONTEXT + LONGEST_PATCH, np.int16),
            source=arrays.random_source(self._seed),
            work=np.zeros((kinds // SIDES, SIDES), np.int64),
            gain=np.zeros((kinds // SIDES, SIDES), np.int64),
        )


class _Thermostat:
    """Raises the price with time, and lowers the heat if the word boils.

    With very many patches to choose from, even a mild heat can make the word grow without end.
    """

    def __init__(self, sweep: Sweep, price: float) -> None:
        self._sweep, self._price = sweep, price
        self._best = sweep.cursor[[COST, UNSOLVED]]
        self._warmth = ANNEALING_HEAT

    def heat(self, done: float, rates: Ints) -> Heat:
        """Return the heat for the next call, when the share `done` of the time has passed."""
        price = self._price * (FIRST_PRICE + (1 - FIRST_PRICE) * done**PRICE_CURVE)
        now = self._sweep.cursor[[COST, UNSOLVED]]
        energy, least = float(now @ (1, price)), float(self._best @ (1, price))
        is_boiling = energy > least + BOILING * math.sqrt(max(least, 1))
        if energy < least or is_boiling:
            self._best = now
        if is_boiling:
            self._warmth *= COOLING
        return Heat(int(UNIT * price), (UNIT * self._warmth * SLACKS).astype(np.int32), rates)


class _Rates:
    """Shares out the work at a gap among the kinds of patches, by what each has lately gained."""

    def __init__(self, sweep: Sweep) -> None:
        self._sweep = sweep
        self.rates = np.full(sweep.work.shape, UNIT // 16, np.int32)
        self._work, self._gain, self._tried = np.zeros((3, *sweep.work.shape))

    def update(self, gaps: int, affordable: float) -> None:
        """Take in the last call, which tried so many gaps, and plan `affordable` work for a gap."""
        sweep, kept = self._sweep, RATE_MEMORY
        self._work = kept * self._work + sweep.work
        self._gain = kept * self._gain + sweep.gain
        self._tried = kept * self._tried + gaps * self.rates / UNIT
        sweep.work[:] = sweep.gain[:] = 0
        whole = (self._work + 1) / self._tried  # This much work tries all of a kind at one gap.
        merit = (self._gain + UNIT) / (self._work + 1000)
        rates = merit**RATE_GREED / whole
        rates *= min(affordable / (rates * whole).sum(), 1 / rates.max())
        for _ in range(2):  # What one kind cannot use goes to the others.
            rates = np.minimum(1, rates * affordable / (rates * whole).sum())
        self.rates[:] = np.ceil(UNIT * rates)
