"""Jupyter displays. The code that draws is imported only when one is asked for."""

from __future__ import annotations

from puzzledsl import draw
from puzzledsl.contract import MacroGrid
from puzzledsl.errors import PuzzleError
from puzzledsl.model.puzzle import Puzzle, State
from puzzledsl.solution import Solution


def install() -> None:
    """Give the classes their display methods, so that the model need not import the pictures."""
    for owner, name, method in (
        (Puzzle, "_repr_svg_", _puzzle),
        (State, "_repr_svg_", _state),
        (Solution, "_repr_html_", _solution),
        (MacroGrid, "_repr_html_", _grid),
    ):
        setattr(owner, name, method)


def _puzzle(puzzle: Puzzle) -> str:
    return draw.svg(puzzle.start or puzzle.goal)


def _state(state: State) -> str:
    return draw.svg(state)


def _solution(solution: Solution) -> str | None:
    import html

    try:
        page = draw.solution_page(solution)
    except PuzzleError:
        return None  # too long to play: Jupyter falls back on text
    # A frame keeps each player's keys, styles and ids to itself.
    return (
        '<iframe sandbox="allow-scripts" title="Solution" style="width:100%;height:38rem;border:0" '
        f'srcdoc="{html.escape(page)}"></iframe>'
    )


def _grid(grid: MacroGrid) -> str | None:
    """A grid does not know its puzzle, so this is the table without pictures."""
    from puzzledsl.draw.sheet import MAX_ENTRIES, statistics
    from puzzledsl.draw.text import markup

    if sum(len(column.places) for column in grid.columns) > MAX_ENTRIES:
        return None
    parts = [f"<p>{statistics(grid)}</p>"]
    for column in grid.columns:
        rows = "".join(
            f'<tr><th>{markup(place)}</th><td>{length:,}</td><td style="text-align:left">'
            f"<code>{markup(macro)}</code></td></tr>"
            for place, length, macro in zip(
                column.places, column.lengths, column.macros, strict=True
            )
        )
        parts.append(
            f"<details open><summary>{markup(column.piece)}</summary><table>"
            f"<tr><th>place</th><th>moves</th><th>macro</th></tr>{rows}</table></details>"
        )
    return "".join(parts)
