"""The table command: a macro table as a grid, with a row for each place and a column per piece."""

import shutil
from collections.abc import Iterator, Sequence
from dataclasses import asdict
from typing import Annotated

from puzzledsl.batch.records import Record
from puzzledsl.cli.options import Choice, Limits, Seed, Source, text_option
from puzzledsl.cli.output import Output, check_destination
from puzzledsl.cli.progress import plain
from puzzledsl.contract import Column, MacroGrid
from puzzledsl.model.puzzle import Puzzle
from puzzledsl.strategy import HOME, Strategy

_GAP = "  "
_HOME = "(home)"


def table(
    out: Output,
    source: Source,
    choice: Choice,
    limits: Limits,
    seed: Seed = None,
    html: Annotated[str | None, text_option("FILE", "Write a sheet to learn from.")] = None,
) -> None:
    """Print the macro table and its exact statistics."""
    check_destination(html, source.name)
    solver = source.compiled(choice, "macro", limits, seed, out.progress)
    grid = solver.table()
    if html is None and grid.strategy:
        lines = list(_strategy_lines(solver.puzzle, grid, grid.strategy))
    elif html is None:
        lines = list(grid_lines(grid, shutil.get_terminal_size((120, 24)).columns))
    else:
        from puzzledsl import draw

        out.save(draw.table_page(solver.puzzle, grid), html)
        lines = []
    lines += [
        f"order: {' '.join(grid.order)}",
        f"macros: {grid.macros:,}",
        f"longest macro: {grid.longest_macro:,}",
        f"mean length: {grid.mean_length:,.2f}",
        f"worst length: {grid.worst_length:,}",
    ]
    statistics = ("order", "macros", "longest_macro", "mean_length", "worst_length")
    record: Record = {name: getattr(grid, name) for name in statistics}
    record["columns"] = [asdict(column) for column in grid.columns]
    if grid.strategy:
        record["strategy"] = _strategy_record(solver.puzzle, grid.strategy)
        lines.append(f"to learn: {grid.strategy.summary()}")
    out.result(record, lines)


def _strategy_record(puzzle: Puzzle, strategy: Strategy) -> Record:
    macros = [
        {"moves": m.moves, "length": m.length, "form": m.form, "effect": m.effect(puzzle)}
        for m in strategy.macros
    ]
    return {
        "macros": macros,
        "total_length": strategy.total_length,
        "longest_setup": strategy.longest_setup,
        "cases": [[asdict(case) for case in column] for column in strategy.cases],
    }


def _strategy_lines(puzzle: Puzzle, grid: MacroGrid, strategy: Strategy) -> Iterator[str]:
    for number, macro in enumerate(strategy.macros, 1):
        yield f"macro {number}: {' = '.join(dict.fromkeys([macro.form, macro.moves]))}"
        yield from [f"  {macro.effect(puzzle)}"] * bool(macro.carries)
    for number, (column, cases) in enumerate(zip(grid.columns, strategy.cases, strict=True), 1):
        yield from ("", f"step {number}: bring {column.piece} to {column.places[0]}")
        width = max(map(_width, column.places))
        for place, case in zip(column.places[1:], cases[1:], strict=True):
            notes = [phrase.label for phrase in case.phrases]
            notes += [f"then as from {column.places[case.then]}"] * (case.then != HOME)
            moves = _GAP.join(phrase.text for phrase in case.phrases)
            yield f"  {place}{' ' * (width - _width(place))}  {moves}  // {'; '.join(notes)}"
    yield ""


def grid_lines(grid: MacroGrid, width: int) -> Iterator[str]:
    """As many columns side by side as fit the width, and then the next ones below."""
    homes = [column.places[0] for column in grid.columns]
    places = [*homes, *(place for column in grid.columns for place in column.places)]
    rank = {place: number for number, place in enumerate(dict.fromkeys(places))}
    margin = max(map(_width, ("place", *rank)))
    block: list[Column] = []
    used = margin
    for column in grid.columns:
        needed = len(_GAP) + _column_width(column)
        if block and used + needed > width:
            yield from _block_lines(block, rank, margin)
            block, used = [], margin
        block.append(column)
        used += needed
    if block:
        yield from _block_lines(block, rank, margin)


def _block_lines(block: Sequence[Column], rank: dict[str, int], margin: int) -> Iterator[str]:
    widths = [margin, *map(_column_width, block)]
    entries = [dict(zip(column.places, _cells(column), strict=True)) for column in block]
    rows = [["place", *map(_title, block)], ["-" * width for width in widths]]
    for place in sorted({place for entry in entries for place in entry}, key=rank.__getitem__):
        rows.append([place, *(entry.get(place, "") for entry in entries)])
    for row in rows:
        padded = (cell + " " * (n - _width(cell)) for cell, n in zip(row, widths, strict=True))
        yield _GAP.join(padded).rstrip()
    yield ""


def _title(column: Column) -> str:
    return f"piece {column.piece}"


def _cells(column: Column) -> list[str]:
    return [macro or _HOME for macro in column.macros]


def _column_width(column: Column) -> int:
    return max(map(_width, (_title(column), *_cells(column))))


def _width(text: str) -> int:
    from rich.cells import cell_len

    return cell_len(plain(text))
