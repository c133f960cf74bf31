"""A few short words for every 3-cycle of an orbit, grown at start-up from seeds.

The conjugate of a 3-cycle by a letter is another 3-cycle. So the table grows as in Dijkstra's
algorithm, the cheapest words first. A cycle's words are equally short and differ in their first or
last letter, since that is where moves cancel.
"""

from __future__ import annotations

from dataclasses import dataclass

from puzzledsl.portable.cycles.skeleton import PieceOrbit
from puzzledsl.portable.groups.cancelling import Cancelling
from puzzledsl.portable.groups.perms import followed_by, unmoved
from puzzledsl.portable.host import Ints, as_ints, ints
from puzzledsl.portable.words import Letters

_NO_CYCLE_WORD = 30000  # This is the cost of a cycle that has no word yet.


@dataclass
class CycleSeeds:
    orbit: PieceOrbit
    words: list[list[int]]
    variants: int  # A cycle gets at most so many words.
    price: float  # This is about what cycles take, in moves, to gain a unit of worth.


class CycleWords:
    """Points are numbered from 0 within the orbit."""

    def __init__(self, seeds: CycleSeeds, letters: Letters, cancelling: Cancelling) -> None:
        start, twists = seeds.orbit.start, seeds.orbit.twists
        self.start, self.twists, self.size = start, twists, seeds.orbit.places * twists
        self.price = seeds.price
        own = [perm[start : start + self.size] for perm in letters.perms]
        self.perms = [as_ints([point - start for point in perm]) for perm in own]
        self.costs = ints(seeds.orbit.places * self.size * self.size, _NO_CYCLE_WORD)
        self.words: list[list[list[int]]] = [[] for _ in self.costs]
        self._variants = seeds.variants
        self._inverse, self._cancelling = letters.inverse, cancelling
        self._waiting: list[list[tuple[int, list[int]]]] = []  # Cycles and words, by their cost.
        for word in seeds.words:
            self._offer(self._cycle_of(word), word, 0)
        for cost, entries in enumerate(self._waiting):
            for cycle, word in entries:
                if self.costs[cycle] == cost:
                    self._conjugate(cycle, word)
        self._waiting = []

    def number(self, p: int, q: int, r: int) -> int:
        """That of the cycle p -> q -> r -> p, as written from sticker 0 of its least piece."""
        if q < p and q < r:
            return self.number(q, r, p)
        if r < p:
            return self.number(r, p, q)
        if self.twists > 1:
            back = self.twists - p % self.twists
            p //= self.twists
            q = self.turned(q, back)
            r = self.turned(r, back)
        return (p * self.size + q) * self.size + r

    def turned(self, point: int, twist: int) -> int:
        """The sticker that lies so much further round the same piece."""
        return point - point % self.twists + (point + twist) % self.twists

    def _cycle_of(self, word: list[int]) -> int:
        perm: Ints = unmoved(self.size)
        for letter in word:
            perm = followed_by(perm, self.perms[letter])
        p = min([point for point in range(self.size) if perm[point] != point])
        return self.number(p, perm[p], perm[perm[p]])

    def _conjugate(self, cycle: int, word: list[int]) -> None:
        size, cost, cancelling = self.size, self.costs[cycle], self._cancelling
        p, q, r = cycle // (size * size) * self.twists, cycle // size % size, cycle % size
        for letter, perm in enumerate(self.perms):
            other = self.number(perm[p], perm[q], perm[r])
            room = self.costs[other] - cost - (1 if len(self.words[other]) == self._variants else 0)
            if room < 0:
                continue
            back = self._inverse[letter]
            added = cancelling.added_before(word, 0, back)
            if added + cancelling.added_after(word, len(word), letter) <= room:
                self._offer(other, cancelling.reduced([back, *word, letter]), cost)

    def _offer(self, cycle: int, word: list[int], least: int) -> None:
        """Keep the word if it is the cycle's shortest, or as short with other ends."""
        cost = max(least, self._cancelling.moves_in(word))
        if cost < self.costs[cycle]:
            self.costs[cycle], self.words[cycle] = cost, []
        known = self.words[cycle]
        if cost > self.costs[cycle] or len(known) == self._variants:
            return
        for other in known:
            if other[0] == word[0] and other[-1] == word[-1]:
                return
        known.append(word)
        while len(self._waiting) <= cost:
            self._waiting.append([])
        self._waiting[cost].append((cycle, word))
