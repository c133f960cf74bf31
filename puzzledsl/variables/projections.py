"""Lower bounds and beam scores for a puzzle without a group: tables over a few slots each.

A family's tables are added up. No move lowers that sum by more than the family's divisor for each
unit of its cost, so the sum over the divisor is admissible (Korf and Felner 2002).
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from puzzledsl.model.parts import Cells
from puzzledsl.runtime import arrays
from puzzledsl.runtime.arrays import Ints, Longs, Points
from puzzledsl.runtime.jit import subroutine, wide

DEAD = 0xFFFF  # in a table: no moves lead from here to a goal
HOPELESS = 1 << 30  # the bound of such a state


class Projections(NamedTuple):
    family_start: Longs  # in the projections
    divisor: Ints  # this and the next two: by family
    offset: Ints  # the sum at a goal
    weight: Ints  # of the sum in a beam's score
    slot_start: Longs  # this and the next: by projection
    table_start: Longs  # equal projections share a table
    slots: Ints
    strides: Ints
    tables: Points


NO_PROJECTIONS = Projections(
    np.zeros(1, np.int64),
    *np.zeros((3, 0), np.int32),
    np.zeros(1, np.int64),
    np.zeros(0, np.int64),
    *np.zeros((2, 0), np.int32),
    np.zeros(0, np.uint16),
)  # type: ignore[call-arg]


def check_projections(projections: Projections, radices: list[int]) -> None:
    families, count = len(projections.divisor), len(projections.table_start)
    arrays.expect(projections.family_start, (families + 1,))
    arrays.expect_runs(projections.family_start, count)
    arrays.expect(projections.divisor, (families,), HOPELESS, 1)
    arrays.expect(projections.offset, (families,))
    arrays.expect(projections.weight, (families,))
    arrays.expect(projections.slot_start, (count + 1,))
    arrays.expect_runs(projections.slot_start, len(projections.slots), 1)
    arrays.expect(projections.slots, projections.strides.shape, len(radices))
    arrays.expect(projections.strides, (len(projections.slots),), HOPELESS)
    arrays.expect(projections.table_start, (count,), len(projections.tables))
    highest = (np.array(radices, np.int64)[projections.slots] - 1) * projections.strides
    reach = np.add.reduceat(highest, projections.slot_start[:-1]) if count else highest
    arrays.expect(projections.table_start + reach, (count,), len(projections.tables))


def bound_of(projections: Projections, cells: Cells) -> int:
    """What `estimate` gives, without a kernel."""
    if not len(projections.divisor):
        return 0
    terms = np.array(cells, np.int64)[projections.slots] * projections.strides
    indices = projections.table_start + np.add.reduceat(terms, projections.slot_start[:-1])
    entries = projections.tables[indices].astype(np.int64)
    sums = np.add.reduceat(entries, projections.family_start[:-1]) - projections.offset
    return HOPELESS if (entries == DEAD).any() else max(0, int((-(-sums // projections.divisor)).max()))


@subroutine
def estimate(projections: Projections, cells: Points) -> tuple[int, int]:
    """A lower bound on the cost of solving the state, and its score."""
    bound = score = 0
    for family in range(len(projections.divisor)):
        total, worst = -wide(projections.offset[family]), 0
        for number in range(projections.family_start[family], projections.family_start[family + 1]):
            at = np.uint32(number)
            index = projections.table_start[at]
            for i in range(projections.slot_start[at], projections.slot_start[at + np.uint32(1)]):
                slot = np.uint32(projections.slots[np.uint32(i)])
                index += cells[slot] * projections.strides[np.uint32(i)]
            entry = wide(projections.tables[np.uint64(index)])
            total += entry
            worst = max(worst, entry)
        score += total * projections.weight[family]
        if worst == DEAD:
            bound = HOPELESS
        elif total > bound * projections.divisor[family]:
            bound = (total - 1) // projections.divisor[family] + 1
    return bound, score
