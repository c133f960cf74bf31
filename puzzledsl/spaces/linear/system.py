"""The equations of a puzzle whose moves commute: counting, solving, and why there is no way.

Beside each equation stand the exponents that make it, and both go through the Howell form together.
Reducing a state by the form then gives a solution. The rows whose equation has become zero are the
quiet patterns, by which any two solutions differ. If a state does not reduce to zero, some weighted
sum that no move changes differs from the goal's, and that is the proof.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import cached_property

import numpy as np

from puzzledsl import proofs, tuning
from puzzledsl.errors import Unsolvable
from puzzledsl.model.parts import Cells
from puzzledsl.runtime import arrays
from puzzledsl.runtime.arrays import Longs
from puzzledsl.runtime.budget import Budget
from puzzledsl.runtime.parallel import run_together
from puzzledsl.spaces.linear import decoding
from puzzledsl.spaces.linear.howell import Residues, howell_form, null_space, pivots
from puzzledsl.spaces.linear.translations import Translations

DECODING_PACE = 5e8  # The kernels add up so many exponents in a second.

_TERMS_SHOWN = 24  # A message shows at most so many terms of a sum.


class System:
    def __init__(self, translations: Translations, budget: Budget) -> None:
        """Each row of the form is what some exponents do, and then those exponents.

        An exponent is scaled up to the modulus, so that a full turn of its move is zero too.
        """
        self.translations, self._modulus = translations, translations.modulus
        equations, orders = translations.equations, translations.orders
        self._width, self._scale = equations.shape[1], self._modulus // orders
        played = np.zeros((len(equations), len(orders)), equations.dtype)
        np.fill_diagonal(played, self._scale)
        form = howell_form(np.hstack([equations, played]), self._modulus, budget)
        columns = pivots(form)
        is_quiet = columns >= self._width
        # The quiet rows come last, since the pivots go from left to right.
        self.solving_rows = list(zip(columns[~is_quiet].tolist(), form, strict=False))
        self.patterns = np.ascontiguousarray(form[is_quiet, self._width :] // self._scale)
        leading = form[np.arange(len(form)), columns].astype(np.int64)
        # Each variant is reached once, with fewer than so many of each pattern.
        self.multiples = self._modulus // leading[is_quiet]
        self.variants = math.prod(self.multiples.tolist())  # Each solution has so many.
        self.states = math.prod(orders.tolist()) // self.variants

    @property
    def walk_seconds(self) -> float:
        """It takes about this long to try every variant."""
        return min(self.variants - 1, 1e30) * len(self._scale) / DECODING_PACE

    def exponents(self, cells: Cells) -> Longs:
        """Return the exponents of some solution, or raise Unsolvable."""
        wanted = self.translations.wanted(cells)
        rest = np.concatenate([wanted, np.zeros(len(self._scale), np.int64)])
        for column, row in self.solving_rows:
            if times := rest.item(column) // row.item(column):
                rest = (rest - times * row) % self._modulus
        if rest[: self._width].any():
            raise self._broken_sum(wanted)
        return np.asarray(-rest[self._width :] % self._modulus // self._scale)

    def cheapest(self, exponents: Longs, budget: Budget) -> tuple[Longs, bool]:
        """Return the best variant that is found in the time, and whether all were tried."""
        if self.variants == 1:
            return exponents, True
        found = [self._variants(exponents) for _ in range(budget.threads)]
        is_walked, may_walk = False, self.walk_seconds < 2 * budget.left()

        def walking(variants: decoding.Variants) -> Iterator[None]:
            nonlocal is_walked
            digits, steps = np.zeros_like(self.multiples), self._steps(len(exponents))
            while not (is_walked := bool(decoding.walk(variants, self.multiples, digits, steps))):
                budget.spend(steps * len(exponents), DECODING_PACE)
                if budget.spent():
                    return
                yield

        def exchanging(variants: decoding.Variants, seed: int) -> Iterator[None]:
            work = len(exponents) * (
                4 * len(self.patterns) + 2 * min(self._modulus, decoding.MOST_MULTIPLES)
            )
            source, steps = arrays.random_source(seed), self._steps(work)
            while not is_walked:
                decoding.exchange(variants, source, steps)
                budget.spend(steps * work, DECODING_PACE)
                if budget.spent():
                    return
                yield

        workers = [exchanging(own, budget.seed * 1000 + n) for n, own in enumerate(found)]
        if self.walk_seconds < tuning.KERNEL_SECONDS or budget.left() == math.inf:
            workers = [walking(found[0])]
        elif may_walk:
            workers[0] = walking(found[0])
        run_together(workers)
        return min(found, key=lambda variants: variants.least[0]).best, is_walked

    @staticmethod
    def _steps(work: int) -> int:
        return 1 + int(2 * tuning.KERNEL_SECONDS * DECODING_PACE / work)

    def _variants(self, exponents: Longs) -> decoding.Variants:
        starts, costs = self._costs
        return decoding.Variants(
            orders=self.translations.orders,
            cost_start=starts,
            costs=costs,
            patterns=self.patterns.copy(),
            current=exponents.copy(),
            trial=exponents.copy(),
            best=exponents.copy(),
            least=costs[starts[:-1] + exponents].sum(keepdims=True),
        )

    @cached_property
    def _costs(self) -> tuple[Longs, Longs]:
        costs = [cost for generator in self.translations.generators for cost in generator.costs]
        return arrays.offsets(self.translations.orders), np.array(costs, np.int64)

    @cached_property
    def _kept_sums(self) -> Residues:
        """No move changes these weighted sums of the digits."""
        return null_space(self.translations.equations.T, self._modulus, Budget())

    def _broken_sum(self, wanted: Longs) -> Unsolvable:
        translations, modulus = self.translations, self._modulus
        broken = [
            row for row in self._kept_sums if sum((row * wanted % modulus).tolist()) % modulus
        ]
        weights = min(broken, key=np.count_nonzero)
        common = math.gcd(modulus, *weights.tolist())
        weights, modulus, terms = weights // common, modulus // common, []
        for digit in np.flatnonzero(weights).tolist():
            part = translations.parts[translations.starts.searchsorted(digit, "right") - 1]
            name = translations.puzzle.slot_names[part.slots[0]]
            name = name if len(part.slots) == 1 else f"the ring of {name}"
            terms.append(name if weights[digit] == 1 else f"{weights[digit]} × {name}")
        total = " + ".join(terms[:_TERMS_SHOWN])
        if len(terms) > _TERMS_SHOWN:
            total += " + …"
        off = sum((weights * wanted).tolist()) % modulus
        return proofs.broken_invariant(
            f"count the steps that each is from its goal: {total} is {off} modulo {modulus}, "
            "not 0, and no move changes that"
        )
