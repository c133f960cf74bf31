"""Korf's macro problem solver, in plain Python so that it needs no kernel."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple


class Macro(NamedTuple):
    point: int  # The macro applies when the column's piece is here.
    word: Sequence[int]
    source: Sequence[int]  # Afterwards, point i holds what was on source[i].


class MacroColumn(NamedTuple):
    target: int  # The column's piece belongs on this point.
    macros: Sequence[Macro]  # The shortest come first.
    choices: int  # So many like pieces would do equally well here.
    zones: Sequence[int]  # Later columns keep a point in its zone. Without like pieces it is empty.


def choose_macros(
    columns: Sequence[MacroColumn],
    goal: list[int],
    colours: list[int],
    on_retreat: Callable[[], object] = lambda: None,
    every_column: bool = False,
) -> list[Macro] | None:
    """Choose a macro from each column to turn the colours into the goal, or return None.

    Distinct pieces leave no choice. Among like pieces a choice can turn out wrong, and is undone.
    A table with intermediate targets needs `every_column`, even after the colours look right.
    """

    def options(column: MacroColumn, now: list[int]) -> Iterator[tuple[Macro, list[int]]]:
        fitting = [macro for macro in column.macros if now[macro.point] == goal[column.target]]
        wanted = sorted(zip(column.zones, goal, strict=False))
        results = ((macro, [now[i] for i in macro.source]) for macro in fitting)
        good = [r for r in results if sorted(zip(column.zones, r[1], strict=False)) == wanted]
        return iter(good[: max(0, len(good) - column.choices + 1)])

    chosen: list[Macro] = []
    pending: list[Iterator[tuple[Macro, list[int]]]] = []
    while colours != goal or (every_column and len(chosen) < len(columns)):
        if len(chosen) < len(columns):
            pending.append(options(columns[len(chosen)], colours))
        while pending and (step := next(pending[-1], None)) is None:
            pending.pop()
            on_retreat()
        if not pending or step is None:
            return None
        chosen[len(pending) - 1 :] = [step[0]]
        colours = step[1]
    return chosen
