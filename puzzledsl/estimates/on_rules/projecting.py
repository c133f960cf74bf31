"""Choosing the estimates of a puzzle with rules, and packing them for the kernels."""

from __future__ import annotations

import math
import random
from functools import cached_property

import numpy as np

from puzzledsl.estimates import registered_tables
from puzzledsl.estimates.on_rules.admissible import Certifier, Family
from puzzledsl.estimates.on_rules.slot_tables import SlotTables
from puzzledsl.estimates.on_rules.wide_tables import WideTables
from puzzledsl.estimates.tables import Numbers
from puzzledsl.model.transformations import with_passes_as_moves, without_costs
from puzzledsl.runtime import arrays
from puzzledsl.runtime.budget import Budget
from puzzledsl.spaces.rules.projections import SCORE_UNIT, Projections
from puzzledsl.spaces.rules.space import RuleSpace

LEAST_PROJECTION = 1 << 10  # A table with fewer entries tells no more than single slots do.
_SAMPLES = 48  # Without a start, estimates are compared on this many random arrangements.


class Projector:
    def __init__(self, space: RuleSpace, budget: Budget) -> None:
        self._puzzle = space.puzzle
        if space.puzzle.has_repeats:
            space = RuleSpace(with_passes_as_moves(space.puzzle))
        self._space, self._budget = space, budget
        self.details: tuple[str, ...] = ()  # What a summary says of the registered estimates.

    def project(self, entries: int, seconds: float) -> Projections:
        """With tables of up to so many entries, as far as the seconds of work allow."""
        derived = self._of_passes() if self._puzzle.has_repeats else self._derived(entries, seconds)
        return _packed(self._with_registered(derived), len(self._space.slots))

    @cached_property
    def _certifier(self) -> Certifier:
        return Certifier(self._space, self._budget)

    def _of_passes(self) -> list[Family]:
        """Scores that count each pass as a move. Free passes would leave next to no bound."""
        space = RuleSpace(without_costs(self._space.puzzle))
        singles = SlotTables(space, Certifier(space, self._budget), self._budget)
        families = filter(None, [singles.distances(), singles.wrong_values()])
        return [family._replace(is_bound=False) for family in families]

    def _derived(self, entries: int, seconds: float) -> list[Family]:
        patterns = WideTables(self._space, self._certifier, self._budget)
        wide: list[Family] = []
        while entries >= LEAST_PROJECTION and not wide:
            wide = list(patterns.families(entries, seconds))
            entries //= 4
        singles = SlotTables(self._space, self._certifier, self._budget)
        wrong_values = None if wide else singles.wrong_values()  # Wide tables know all of that.
        return [*wide, *filter(None, [singles.distances(), wrong_values]), *singles.surpluses()]

    def _with_registered(self, derived: list[Family]) -> list[Family]:
        """Add the registered estimates that beat the derived ones on some sample.

        Every table slows the searches down, so the others are left out. Those that are higher on
        average take over the beam's score.
        """
        if not (offered := registered_tables(self._puzzle)):
            return derived
        samples, kept, details = self._samples(), [], []
        known = np.max([np.zeros(len(samples)), *(each.guesses(samples) for each in derived)], 0)
        for name, tables in offered.items():
            if (family := self._certifier.family(tables)) is None:
                continue
            lead = family.guesses(samples) - known
            is_scored, is_bound = lead.sum() > 0, family.is_bound and lead.max() > 0
            if is_scored:
                details.append(f"scored by {name}")
            if is_bound:
                details.append(f"bounded by {name}")
            if is_scored or is_bound:
                kept.append(family._replace(is_scored=bool(is_scored)))
        if any(family.is_scored for family in kept):
            derived = [family._replace(is_scored=False) for family in derived]
        self.details = tuple(details)
        return [*derived, *kept]

    def _samples(self) -> Numbers:
        space, rng = self._space, random.Random(self._budget.seed)
        if space.puzzle.initial:
            return space.rows([space.puzzle.initial])
        return space.rows([tuple(space.shuffled(space.slots, rng)) for _ in range(_SAMPLES)])


def _packed(families: list[Family], slot_count: int) -> Projections:
    tables = [table for family in families for table in family.tables]
    distinct = {id(table.values): table.values for table in tables}
    starts = arrays.offsets([len(values) for values in distinct.values()])
    start_of = dict(zip(distinct, starts[:-1].tolist(), strict=True))
    strides = np.zeros((slot_count, len(tables)), np.int32)
    for number, table in enumerate(tables):
        strides[list(table.slots), number] = table.abstraction.strides
    scored = sum(family.is_scored for family in families)
    weights = [
        math.ceil(SCORE_UNIT / scored / family.divisor) if family.is_scored else 0
        for family in families
    ]
    return Projections(
        family_start=arrays.offsets([len(family.tables) for family in families]),
        divisor=np.array([family.divisor for family in families], np.int32),
        offset=np.array([_offset(family) for family in families], np.int32),
        weight=np.array(weights, np.int32),
        table_start=np.array([start_of[id(table.values)] for table in tables], np.int32),
        strides=strides,
        tables=np.concatenate([np.zeros(0, np.uint16), *distinct.values()]),
    )


def _offset(family: Family) -> int:
    """A family that is only a score gets its highest sum, so that its bound is never above 0."""
    if family.is_bound:
        return family.offset
    return sum(int(table.values.max()) for table in family.tables)
