"""Chains of stages for an export, whose tables have to be carried or filled at start-up.

Which chain is good depends on the size of the tables, in leaps that no estimate foresees. So
several chains are built for each of a few sizes, from the largest that might fit. A trial decides.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

from puzzledsl.contract import Allowance
from puzzledsl.errors import OutOfBudget
from puzzledsl.exporting.packing import packed
from puzzledsl.methods.stages import export
from puzzledsl.methods.stages.algorithm import StageAlgorithm
from puzzledsl.methods.stages.build import Builder
from puzzledsl.methods.stages.route import LEAST_TABLE, routes_from
from puzzledsl.methods.stages.stage import Route
from puzzledsl.methods.stages.tabulate import TooHard
from puzzledsl.runtime.budget import Budget
from puzzledsl.spaces.groups.space import GroupSpace
from puzzledsl.spaces.groups.symmetry import Symmetries

# A kernel fills about so many entries in a second, and a byte of the file carries about so many.
FILLED_ENTRIES, CARRIED_ENTRIES = 4e7, 2.5
# A stage has about so many tables, which on average reach this share of the limit.
STAGE_TABLES, USUAL_FILL = 3, 0.5
# Each size is smaller than the last by this factor.
SIZE_STEP = 2.5
# So many sizes are tried, from the first that has a chain which fits; and so many chains for each.
SIZES, CHAINS = 2, 4
# Each size gets this share of the work that is left.
SIZE_SHARE = 0.6
# The stages' data may take this share of the bytes, as text. The code and the group need the rest.
DATA_SHARE = 0.7
# A stage is tried from a few starts, which takes far longer than from the many of a real solve. So
# its first end may take this multiple of its share of a solve's time, but at most so many seconds.
END_PATIENCE, MOST_END_SECONDS = 6, 0.15
# A stage covers about so many decimal digits of the number of states.
STAGE_DIGITS = 9


def portable_stages(
    space: GroupSpace, symmetries: Symmetries, allowance: Allowance, budget: Budget
) -> list[StageAlgorithm]:
    """The rivals that are within the allowance. Raises OutOfBudget if there is none."""
    found, sizes = list[StageAlgorithm](), 0
    size = first_table_size(allowance, _stage_count(space))
    while size >= LEAST_TABLE and sizes < SIZES and not (space.conditional or budget.spent()):
        routes = _routes(space, symmetries, size, allowance, budget.share(SIZE_SHARE))
        found += [StageAlgorithm((route,)) for route in routes if fits(route, space, allowance)]
        sizes += bool(found)
        size /= SIZE_STEP
    if not found:
        raise OutOfBudget("no chain of stages was found that fits in the bytes and the start-up")
    return found


def first_table_size(allowance: Allowance, stages: float) -> float:
    filled = FILLED_ENTRIES * allowance.start_seconds / allowance.slowness
    carried = CARRIED_ENTRIES * DATA_SHARE * allowance.size
    return min(filled + carried, export.MOST_BYTES) / (stages * STAGE_TABLES * USUAL_FILL)


def _stage_count(space: GroupSpace) -> float:
    return max(1.0, math.log10(space.states) / STAGE_DIGITS)


def fits(route: Route, space: GroupSpace, allowance: Allowance) -> bool:
    if not export.is_portable(route):
        return False
    made = export.exported(route, space, allowance)
    if made.start_seconds > allowance.start_seconds or made.memory > export.MOST_BYTES:
        return False
    return len(packed(made.stages).data) * 4 / 3 <= DATA_SHARE * allowance.size


def portable_builder(
    space: GroupSpace, symmetries: Symmetries, size: float, allowance: Allowance, budget: Budget
) -> Builder:
    builder = Builder(space, symmetries.points, size, budget)
    share = allowance.solve_seconds / allowance.slowness / _stage_count(space)
    builder.is_portable, builder.end_seconds = True, min(END_PATIENCE * share, MOST_END_SECONDS)
    return builder


def _routes(
    space: GroupSpace, symmetries: Symmetries, size: float, allowance: Allowance, budget: Budget
) -> Iterator[Route]:
    with suppress(TooHard, OutOfBudget):
        root = portable_builder(space, symmetries, size, allowance, budget)
        yield from islice(routes_from(root, symmetries, budget), CHAINS)
