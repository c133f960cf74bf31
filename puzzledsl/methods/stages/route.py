"""Find stages for a puzzle that declares none.

They go through subgroups of moves as far as that pays, and then place groups of pieces by macros.
Under conditions, moves form no subgroups, so the first stage brings the shape home instead.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from puzzledsl.errors import OutOfBudget
from puzzledsl.methods.stages import tabulate
from puzzledsl.methods.stages.algorithm import StageAlgorithm
from puzzledsl.methods.stages.build import Builder
from puzzledsl.methods.stages.chains import Chains
from puzzledsl.methods.stages.placing import by_macros
from puzzledsl.methods.stages.stage import CompiledStage, Route
from puzzledsl.methods.stages.tabulate import TooHard
from puzzledsl.runtime.budget import DEFAULT_MEMORY, Budget
from puzzledsl.spaces.groups.space import GroupSpace
from puzzledsl.spaces.groups.symmetry import Symmetries

# A plan counts on filling this many entries in a second, with all other work included.
TABLE_PACE = 2e7
# The tables of one chain may take this share of the memory.
CHAIN_MEMORY = 0.45
# A table may always have this many entries, however little memory and time there is.
LEAST_TABLE = 1e4


def table_size(space: GroupSpace, budget: Budget) -> float:
    """Return the entries that the memory and time allow for each table.

    A chain needs about two tables for each factor of 10^9 in the number of states.
    """
    tables = 2 + 2 * math.log10(space.states) / 9
    worthwhile = tabulate.TABLE_ENTRIES * max(1, budget.memory / DEFAULT_MEMORY)
    fitting = min(worthwhile, budget.memory * CHAIN_MEMORY / tables)
    affordable = budget.left() * TABLE_PACE / tables
    if budget.cap and affordable < min(fitting, space.states):
        budget.cap.note("filling pruning tables")
    return max(LEAST_TABLE, min(fitting, affordable))


def find_stages(
    space: GroupSpace, symmetries: Symmetries, budget: Budget, most: int
) -> list[StageAlgorithm]:
    """Build the first chain that can be built, and rivals while half of the work is left.

    There are up to `most` in all, but a chain with beams always gets a rival. Raises OutOfBudget.
    """
    failure = "no chain of stages was found that fits in the memory and time"
    found, half = list[StageAlgorithm](), budget.share(0.5)
    try:
        for route in find_routes(space, symmetries, budget):
            found.append(StageAlgorithm((route,)))
            wanted = max(most, 2 if found[0].needs_long_trials else 1)
            if len(found) == wanted or half.left() <= 0:
                break
    except TooHard:
        failure += ": some step is too large for its tables"
    except OutOfBudget as error:
        failure += f": {error}"
    if not found:
        raise OutOfBudget(failure)
    return found


def find_routes(space: GroupSpace, symmetries: Symmetries, budget: Budget) -> Iterator[Route]:
    """Yield the chain that should be shortest, then its rivals. Raises OutOfBudget or TooHard."""
    root = Builder(space, symmetries.points, table_size(space, budget), budget)
    return routes_from(root, symmetries, budget)


def routes_from(root: Builder, symmetries: Symmetries, budget: Budget) -> Iterator[Route]:
    space = root.space
    if space.conditional:
        root.add_shape_stage(root.frames_of(root.current))
    chains = [by_macros(root)] if space.conditional else Chains(root, symmetries, budget)
    for stages in chains:
        yield Route(numbered(stages), distinct_views(space, stages, symmetries))


def distinct_views(
    space: GroupSpace, stages: list[CompiledStage], symmetries: Symmetries
) -> Symmetries:
    """Keep one symmetry for each different image of the stages. Others would repeat the search."""
    seen: dict[tuple[frozenset[int], ...], int] = {}
    for number, (points, letters) in enumerate(
        zip(symmetries.points, symmetries.letters, strict=True)
    ):
        image = []
        for stage in stages:
            moves = [word[0] for word in stage.words if len(word) == 1]
            placed = np.isin(points, stage.aim.points)
            image.append(frozenset(np.flatnonzero(np.isin(letters, moves)).tolist()))
            image.append(frozenset(space.pieces.piece_of[placed].tolist()))
        seen.setdefault(tuple(image), number)
    return symmetries.only(list(seen.values()))


def numbered(stages: list[CompiledStage]) -> tuple[CompiledStage, ...]:
    """Name each stage that has no name by its number."""
    return tuple(
        replace(stage, aim=replace(stage.aim, name=stage.aim.name or f"stage{number}"))
        for number, stage in enumerate(stages, 1)
    )
