"""What a compile says that it built: a line for each stage or table."""

from __future__ import annotations

from puzzledsl.groups.locate import Locator
from puzzledsl.groups.space import Space
from puzzledsl.heuristics.folded import FoldedTable
from puzzledsl.methods.beam import BeamMethod
from puzzledsl.methods.cycles.method import CycleMethod
from puzzledsl.methods.engine import AnyMethod
from puzzledsl.methods.macro.method import MacroMethod
from puzzledsl.methods.stages.method import StageMethod
from puzzledsl.runtime.budget import write_count, write_size


def details(method: AnyMethod, space: Space, locator: Locator) -> tuple[str, ...]:
    if isinstance(method, MacroMethod):
        grid = method.grid(space, locator)
        sizes = f"{grid.macros:,} macros, the longest of {grid.longest_macro:,} moves"
        return f"order: {' '.join(grid.order)}", grid.strategy.summary() if grid.strategy else sizes
    if isinstance(method, StageMethod):
        return tuple(
            f"{stage.aim.name}: index {write_count(stage.index)}, "
            + ("" if stage.depth is None else f"depth {stage.depth}, ")
            + "led by a beam, " * bool(stage.handover)
            + f"tables of {write_size(stage.tables.distances.nbytes)}"
            for route in method.routes
            for stage in route.stages
        )
    if isinstance(method, CycleMethod):
        shortest = [int(table.cost.min()) for table in method.tables]
        lengths = " to ".join(map(str, dict.fromkeys((min(shortest), max(shortest)))))
        return (
            f"3-cycles for {len(shortest)} of {len(space.pieces.orbits)} orbits, "
            f"the shortest of {lengths} moves",
            f"a skeleton of {write_count(method.skeleton.space.states)} states for the rest",
        )
    if isinstance(method, BeamMethod) and method.score:
        return (f"scored by {method.score.name}",)
    if isinstance(method, BeamMethod) and method.patterns:
        tables = method.patterns.readings
        count = len(tables.table_start) - 2
        return (f"{count} pattern databases of {write_size(tables.tables.nbytes)} in all",)
    return ()


def table_detail(table: FoldedTable) -> str:
    folded = f", folded by {len(table.turns)} symmetries" * (len(table.turns) > 1)
    views = f", and read in {len(table.views.points)} views" * (len(table.views.points) > 1)
    size = write_size(table.entries.nbytes)
    return f"{write_count(table.cosets)} cosets in {size}{folded}{views}"
