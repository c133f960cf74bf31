"""What a compile says that it built for a puzzle without a group, and what it did not."""

from __future__ import annotations

from collections.abc import Iterator
from textwrap import shorten

from puzzledsl.contract import Summary
from puzzledsl.model.puzzle import Puzzle
from puzzledsl.runtime.budget import write_count, write_size
from puzzledsl.variables.arrangements import Arrangements
from puzzledsl.variables.macros import SerialTable
from puzzledsl.variables.projections import Projections
from puzzledsl.variables.table import DistanceTable


def summary(
    puzzle: Puzzle,
    method: str,
    learned: tuple[SerialTable | None, str],
    table: DistanceTable | None,
    projections: Projections | None,
) -> Summary:
    """`learned` is the macro table if there is one, and why there is or is not."""
    macros, verdict = learned
    lines = list(_macro_lines(puzzle, macros)) if macros else [verdict]
    if table:
        scope = "all" if table.complete else "the start's" if table.from_start else "the nearest"
        depth = f"a cost of {table.radius:,}" if puzzle.has_costs else f"{table.radius:,} moves"
        lines.append(f"distances of {scope} {len(table):,} states, up to {depth}")
    if projections is not None:
        count, size = len(projections.table_start), write_size(projections.tables.nbytes)
        lines.append(f"{count:,} projections, with tables of {size}")
    details = tuple(lines)
    if table and (table.complete or table.from_start) and not (method == "macro" and macros):
        which = "solvable state" if table.complete else "state that the start leads to"
        mean = None if puzzle.has_costs else float(table.distances.mean())
        why = f"every {which} fits in a table of distances"
        return Summary("optimal", why, details, mean, mean is not None)
    if projections is not None and method != "optimal":
        why = "it was asked for" if method == "beam" else "the states do not fit in a table"
        return Summary("beam", why, details)
    if macros and method != "optimal":
        mean = macros.grid(puzzle).mean_length if macros.decisive else None
        return Summary("macro", verdict, details, mean, macros.decisive and macros.only_goal)
    return Summary("optimal", "the states do not fit in a table, so each is searched", details)


def _macro_lines(puzzle: Puzzle, macros: SerialTable) -> Iterator[str]:
    grid, quality = macros.grid(puzzle), ", each as short as possible" * macros.shortest
    yield f"order: {shorten(' '.join(grid.order), 200, placeholder=' …')}"
    yield f"{grid.macros:,} macros, the longest of {grid.longest_macro:,} moves{quality}"
    if not macros.decisive:
        yield "a state that the macros do not solve is searched"


def rejected(
    space: Arrangements, chosen: str, macros: SerialTable | None, verdict: str
) -> tuple[tuple[str, str], ...]:
    if chosen == "optimal":
        return (("macro", "the table of distances gives shortest answers" if macros else verdict),)
    count = write_count(space.size(space.slots))
    listing = "optimal", f"{count} arrangements are too many to list quickly"
    if chosen == "macro":
        return listing, ("beam", "the macros' answers are nearly shortest, or too long for it")
    return listing, ("macro", "it only gives the first answer" if macros else verdict)
