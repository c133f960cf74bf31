"""Find a good chain of move subgroups.

Subgroups are sampled by descents that replace moves by a power of them, or drop them, so that
the subgroup stays large; often all the moves that some symmetries exchange go together. The chain
is then a cheapest path through those sampled, where a step costs the moves that its index should
take at the subgroup's branching factor.
"""

from __future__ import annotations

import math
import random
from dataclasses import dataclass

import numpy as np

from puzzledsl import tuning
from puzzledsl.groups.alphabet import Alphabet, perm_order
from puzzledsl.groups.chain import orbit_labels
from puzzledsl.groups.space import Space
from puzzledsl.groups.subgroup import Subgroup
from puzzledsl.runtime.arrays import Flags, Keys, Letters, Longs
from puzzledsl.runtime.budget import Budget

Choice = tuple[int, ...]  # generating letters


@dataclass(frozen=True, eq=False)
class Node:
    """A subgroup, standing also for its images under the symmetries."""

    members: Flags  # by letter
    states: int


class Lattice:
    def __init__(self, space: Space, symmetries: Letters, budget: Budget) -> None:
        self._space, self._symmetries = space, symmetries
        self._budget_of_all = budget
        self._budget = budget.share(*tuning.LATTICE)  # for sampling
        self._by_choice: dict[bytes, Node] = {}
        self._by_members: dict[bytes, Node] = {}
        self._banned: set[tuple[Node, Node]] = set()
        alphabet = space.alphabet
        self._powers = [_prime_powers(alphabet, letter) for letter in range(len(alphabet.perms))]
        self._cyclic = np.eye(len(alphabet.perms), dtype=np.bool_)  # [letter]: its powers
        for letter, row in enumerate(self._cyclic):
            power = letter
            while (power := int(alphabet.merge[power, letter])) >= 0 and not row[power]:
                row[power] = True
        leaders = tuple(np.unique(alphabet.family).tolist())
        self._node(())
        rng, stale = random.Random(budget.seed), 0
        while stale < 25 and len(self._by_members) < tuning.LATTICE_SIZE:
            known = len(self._by_members)
            self._descend(leaders, rng)
            stale = stale + 1 if len(self._by_members) == known else 0
            if self._budget.spent():
                break
        self._nodes = sorted(self._by_members.values(), key=lambda n: (n.states, n.members.sum()))
        images = [np.unique(node.members[symmetries], axis=0) for node in self._nodes]
        self._images = np.concatenate(images)
        self._bits = np.ascontiguousarray(_packed(self._images).T)
        self._inner: dict[bytes, Longs] = {}
        self._owner = np.repeat(np.arange(len(images)), [len(image) for image in images])
        self._sizes = np.array([math.log(node.states) for node in self._nodes])
        self._pace = [1 / math.log(branching(alphabet, node.members)) for node in self._nodes]

    def ban(self, outer: Flags, inner: Flags) -> None:
        """Rule out a step that proved too hard, and any from there to a group of the same size."""
        start, states = (
            self._by_members[self._key(outer)],
            self._by_members[self._key(inner)].states,
        )
        self._banned |= {(start, node) for node in self._nodes if node.states == states}

    def next_step(self, start: Flags, table_size: float, hardest: float) -> Flags | None:
        """The letters of the cheapest chain's next subgroup; None if it is better to use macros."""
        costs, last = np.zeros(len(self._nodes)), self._by_members[self._key(start)]
        for number, node in enumerate(self._nodes):
            if node.states == 1:
                continue
            self._budget_of_all.check("looking for a chain of subgroups")
            self._budget_of_all.spend(5000, tuning.NUMPY_PACE)
            rows = self._within(
                start if node is last else node.members, number, table_size * hardest
            )
            owners = self._owner[rows]
            gaps = self._sizes[number] - self._sizes[owners]
            excess = np.maximum(gaps - math.log(table_size), 0) / math.log(10)
            totals = (
                costs[owners]
                + gaps * self._pace[number]
                + tuning.STAGE_PENALTY
                + tuning.HARDNESS_PENALTY * excess
            )
            costs[number] = (
                tuning.MACRO_WASTE * self._sizes[number] * self._pace[number]
                + 3 * tuning.STAGE_PENALTY
            )
            ranked = (i for i in np.argsort(totals, kind="stable") if totals[i] < costs[number])
            step = next(
                (i for i in ranked if (node, self._nodes[owners[i]]) not in self._banned), None
            )
            if step is not None:
                costs[number] = totals[step]
            if node is last:
                return None if step is None else np.asarray(self._images[rows[step]])
        return None

    def _within(self, members: Flags, number: int, index: float) -> Longs:
        """An image inside these letters for each smaller node, down to this index."""
        if (key := members.tobytes()) not in self._inner:
            sizes = self._sizes[number] - np.array([math.log(index), 1e-9])
            start, end = np.searchsorted(self._owner, np.searchsorted(self._sizes, sizes))
            outside = self._bits[:, start:end] & ~_packed(members[None]).T
            rows = start + np.flatnonzero(~outside.any(axis=0))
            self._inner[key] = rows[np.unique(self._owner[rows], return_index=True)[1]]
        return self._inner[key]

    def _descend(self, choice: Choice, rng: random.Random) -> None:
        family, noise = self._space.alphabet.family, rng.choice((0.01, 3, 10, 100))
        ties = self._symmetries[
            [rng.randrange(len(self._symmetries)) for _ in range(rng.randrange(4))]
        ]
        joined = np.vstack([family[ties], family]).astype(np.uint16)
        together = orbit_labels(joined).tolist()
        while self._node(choice).states > 1 and not self._budget.spent():
            leaders = {together[letter]: letter for letter in choice}.values()
            ways = [(letter, way) for letter in leaders for way in range(len(self._powers[letter]))]
            options = [
                self._weakened(choice, {x for x in choice if together[x] == together[letter]}, way)
                for letter, way in rng.sample(ways, min(len(ways), 8))
            ]
            choice = max(
                options, key=lambda c: math.log(self._node(c).states) + noise * rng.random()
            )

    def _weakened(self, choice: Choice, letters: set[int], way: int) -> Choice:
        powers = (self._powers[letter][way % len(self._powers[letter])] for letter in letters)
        return tuple(sorted(({*choice} - letters).union(*powers)))

    def _key(self, members: Flags) -> bytes:
        return max(bytes(row) for row in np.packbits(members[self._symmetries], axis=1))

    def _node(self, choice: Choice) -> Node:
        key = self._key(self._cyclic[list(choice)].sum(axis=0) > 0)
        self._budget.spend(3000 + self._symmetries.size, tuning.NUMPY_PACE)
        if key not in self._by_choice:
            perms = self._space.alphabet.perms
            group = Subgroup(self._space, perms[list(choice)], self._budget, quiet=24)
            members = group.chain.contains(perms)
            if (whole := self._key(members)) not in self._by_members:
                self._by_members[whole] = Node(members, group.states)
            self._by_choice[key] = self._by_members[whole]
        return self._by_choice[key]


def _packed(rows: Flags) -> Keys:
    padded = np.pad(rows, ((0, 0), (0, -rows.shape[1] % 64)))
    return np.packbits(padded, axis=1).view(np.uint64)


def _prime_powers(alphabet: Alphabet, letter: int) -> list[set[int]]:
    """The letters that generate the largest subgroups of this letter's; none for the trivial."""
    order, power, found = perm_order(alphabet.perms[letter]), letter, []
    for exponent in range(2, min(order, 1000)):
        power = int(alphabet.merge[power, letter])
        if power < 0:
            break
        if order % exponent == 0 and all(exponent % d for d in range(2, exponent)):
            found.append({power})
    return found or [set()]


def branching(alphabet: Alphabet, members: Flags) -> float:
    """By what factor the irredundant sequences of these letters multiply with each move."""
    families, family = np.unique(alphabet.family[members], return_inverse=True)
    if len(families) < 2:
        return max(1.5, float(members.sum()))
    follows = ~np.tril(alphabet.commute[np.ix_(families, families)])
    costs, low, high = alphabet.cost[members], 1.05, float(members.sum())
    for _ in range(1 if costs.max() == 1 else 7):
        guess = math.sqrt(low * high)
        weights, counts = np.bincount(family, guess ** -costs.astype(float)), np.ones(len(families))
        for _ in range(12):
            counts = counts / max(counts.sum(), 1e-9) @ follows * weights
        if costs.max() == 1:
            return max(1.5, guess * float(counts.sum()))
        low, high = (guess, high) if counts.sum() > 1 else (low, guess)
    return max(1.2, low)
