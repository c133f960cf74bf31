"""Linear algebra for moves that commute. The terms are those of spaces/linear/.

A state is a vector, which the rows of a Howell form reduce to the exponents of one solution.
The other solutions differ from it by sums of quiet patterns.
"""

from __future__ import annotations

from dataclasses import dataclass

from puzzledsl.portable.chance import Chance
from puzzledsl.portable.contract import Search, Start, Step, Unsolvable
from puzzledsl.portable.host import ENDLESS, Ints, Lookup, as_ints, ints, key_of, now

_MULTIPLES_TRIED = 16  # An exchange tries at most so many multiples of its pattern.
_PIVOTS_TRIED = 8  # It chooses the move to take out from among so many random ones.
_STEPS_PER_LOOK = 256  # A walk looks at the clock once in so many steps.


@dataclass
class SlotLooks:
    """For each cell, a number for what the goal sees of it."""

    of_cell: Ints


@dataclass
class LinearPart:
    """Slots between which pieces travel."""

    slots: Ints
    looks: SlotLooks
    sights: list[Ints]  # These are the ways in which the slots can look, if they can be solved.
    digits: list[Ints]  # For each of those, this is the part's run of the vector that solves it.
    stuck: str  # This is why any other state is unsolvable.


@dataclass
class MovePowers:
    """A generator. Its order is the number of its costs."""

    costs: Ints  # For each exponent, this is the cost of the cheapest way to play it.
    last_moves: Ints  # That way ends with this move.
    rests: Ints  # Before that move, it plays this exponent.


@dataclass
class LinearStep(Step):
    modulus: int
    parts: list[LinearPart]
    generators: list[MovePowers]
    # A row has what some exponents do, and then those exponents, each scaled up to the modulus.
    # The zeros before its pivot are left out.
    rows: list[Ints]
    patterns: list[Ints]
    multiples: Ints  # Each solution is reached once, with fewer than so many of each pattern.
    walk_seconds: float  # It takes about so long to try every solution.
    always_walks: bool  # If not, it does so only if it is given the time.

    def prepared(self) -> Search:
        return LinearSearch(self)


class LinearSearch(Search):
    def __init__(self, data: LinearStep) -> None:
        self._data = data
        self._digits = [_digits_by_sight(part) for part in data.parts]

    def is_shortest(self) -> bool:
        return self._data.always_walks

    def solve(self, start: Start, deadline: float, to_beat: float) -> list[int] | None:
        data = self._data
        variants = SolutionVariants(data, self._exponents(self._wanted(start.cells)))
        if data.always_walks:
            variants.walk(data.multiples, ENDLESS)
        elif now() + data.walk_seconds < deadline:
            variants.walk(data.multiples, deadline)
        else:
            chance = Chance(0)
            while now() < deadline:
                variants.exchange(chance)
        return self._spelled(variants.best) if variants.least < to_beat else None

    def _wanted(self, cells: Ints) -> Ints:
        vector: Ints = []
        for part, known in zip(self._data.parts, self._digits, strict=True):
            digits = known.get(key_of([part.looks.of_cell[cells[slot]] for slot in part.slots]))
            if digits is None:
                raise Unsolvable(part.stuck)
            vector.extend(digits)
        return vector

    def _exponents(self, wanted: Ints) -> Ints:
        modulus, generators = self._data.modulus, self._data.generators
        rest = as_ints([*wanted, *ints(len(generators))])
        for row in self._data.rows:
            pivot = len(rest) - len(row)
            factor = modulus - rest[pivot] // row[0]
            if factor < modulus:
                for at in range(len(row)):
                    if row[at] != 0:
                        added = _modular_product(factor, row[at], modulus)
                        rest[pivot + at] = (rest[pivot + at] + added) % modulus
        if any(rest[: len(wanted)]):
            raise Unsolvable(
                "a weighted sum of the steps that each slot is from its goal is not 0, "
                "and no move changes that"
            )
        return [
            (modulus - scaled) % modulus // (modulus // len(generator.costs))
            for scaled, generator in zip(rest[len(wanted) :], generators, strict=True)
        ]

    def _spelled(self, exponents: Ints) -> list[int]:
        moves = []
        for number, generator in enumerate(self._data.generators):
            exponent = exponents[number]
            while exponent != 0:
                moves.append(generator.last_moves[exponent])
                exponent = generator.rests[exponent]
        return sorted(moves)


class SolutionVariants:
    """The search for the cheapest exponents. Only quiet patterns are added, so all are answers."""

    def __init__(self, data: LinearStep, exponents: Ints) -> None:
        self._costs = [as_ints(generator.costs) for generator in data.generators]
        self._orders = as_ints([len(costs) for costs in self._costs])
        self._patterns = [as_ints(pattern) for pattern in data.patterns]
        self._current = as_ints(exponents)
        self.best = as_ints(exponents)
        self.least = self._cost_of(exponents)

    def walk(self, multiples: Ints, deadline: float) -> None:
        """Try every sum of patterns. A reflected Gray code adds or takes away one at a time."""
        used = [_used_places(pattern) for pattern in self._patterns]
        undoing = [self._negated(pattern) for pattern in self._patterns]
        counts = ints(len(multiples))
        signs = ints(len(multiples), 1)
        cost, steps = self.least, 0
        while steps % _STEPS_PER_LOOK != 0 or now() < deadline:
            at = 0
            while at < len(counts) and not 0 <= counts[at] + signs[at] < multiples[at]:
                signs[at] = -signs[at]
                at += 1
            if at == len(counts):
                return
            counts[at] += signs[at]
            pattern = self._patterns[at] if signs[at] > 0 else undoing[at]
            cost = self._step(self._current, cost, pattern, used[at])
            steps += 1

    def exchange(self, chance: Chance) -> None:
        """A step of information set decoding (Prange 1962).

        It makes one pattern the only one that uses some move, and takes that move out.
        """
        orders = self._orders
        pattern = self._patterns[chance.below(len(self._patterns))]
        used = _used_places(pattern)
        if len(used) == 0:
            return
        pivot, divisor, inverse = 0, 0, 0
        for _ in range(_PIVOTS_TRIED):  # A unit is best, since only that can clear any entry.
            place = used[chance.below(len(used))]
            common, factor = _divisor_and_factor(pattern[place], orders[place])
            if divisor == 0 or common < divisor:
                pivot, divisor, inverse = place, common, factor
            if divisor == 1:
                break
        order = orders[pivot]
        for other in [*self._patterns, self._current]:
            if other is not pattern and other[pivot] >= divisor:
                count = order - _modular_product(other[pivot] // divisor, inverse, order)
                self._add(other, count, pattern, used)
        tried = min(order, _MULTIPLES_TRIED)
        for start in [self._current, self.best]:
            trial = start.copy()
            self._add(trial, 1 + tried // 2, self._negated(pattern), used)
            cost = self._cost_of(trial)
            for _ in range(tried):
                cost = self._step(trial, cost, pattern, used)

    def _cost_of(self, exponents: Ints) -> int:
        return sum(self._costs[at][exponents[at]] for at in range(len(exponents)))

    def _negated(self, pattern: Ints) -> Ints:
        orders = self._orders
        return as_ints([(orders[at] - pattern[at]) % orders[at] for at in range(len(orders))])

    def _add(self, exponents: Ints, count: int, pattern: Ints, used: Ints) -> None:
        """Orders are small enough for these products to be exact."""
        orders = self._orders
        for at in used:
            exponents[at] = (exponents[at] + count * pattern[at]) % orders[at]

    def _step(self, exponents: Ints, cost: int, pattern: Ints, used: Ints) -> int:
        """Add the pattern once, and return the new cost. The best exponents so far are kept."""
        orders, costs = self._orders, self._costs
        for at in used:
            old = exponents[at]
            exponents[at] = (old + pattern[at]) % orders[at]
            cost += costs[at][exponents[at]] - costs[at][old]
        if cost < self.least:
            self.least = cost
            self.best = exponents.copy()
        return cost


def _digits_by_sight(part: LinearPart) -> Lookup[str, Ints]:
    known: Lookup[str, Ints] = Lookup()
    for sight, digits in zip(part.sights, part.digits, strict=True):
        known.set(key_of(sight), digits)
    return known


def _used_places(pattern: Ints) -> Ints:
    return as_ints([at for at in range(len(pattern)) if pattern[at] != 0])


def _modular_product(one: int, other: int, modulus: int) -> int:
    """For numbers up to 2**30, whose whole product JavaScript would round."""
    return ((one >> 15) * other % modulus * 32768 + (one & 32767) * other) % modulus


def _divisor_and_factor(entry: int, order: int) -> tuple[int, int]:
    """Their greatest common divisor, and the factor that takes the entry to it."""
    a, b, x, y = entry, order, 1, 0
    while b != 0:
        a, b, x, y = b, a % b, y, x - a // b * y
    return a, x + order if x < 0 else x
