"""How an exported solver reads a puzzle's states and moves."""

from __future__ import annotations

from dataclasses import replace

from puzzledsl.exporting.move_names import move_syntax, ways_to_hold
from puzzledsl.exporting.rules import block_squares, mechanics_of
from puzzledsl.model import state_text
from puzzledsl.model.facelet_orders import orders_of
from puzzledsl.model.puzzle import Puzzle
from puzzledsl.portable.facelet_orders import ShippedFacelets
from puzzledsl.portable.grids import PlainMargins
from puzzledsl.portable.reading import PuzzleReader, PuzzleRules
from puzzledsl.portable.state_checks import StateCheck
from puzzledsl.portable.state_text import StateSyntax


def reader_of(puzzle: Puzzle) -> PuzzleReader:
    """Its cells are the puzzle's own, and a move's number is its place in `puzzle.moves`."""
    mechanics = mechanics_of(puzzle)
    rules = PuzzleRules(mechanics, move_syntax(puzzle, mechanics), ways_to_hold(puzzle))
    return PuzzleReader(rules, list(puzzle.origin), _state_syntax(puzzle), _checks(puzzle))


def _state_syntax(puzzle: Puzzle) -> StateSyntax:
    """The code for boards is left out where there is none."""
    syntax, grid = state_text.state_syntax(puzzle), state_text.grid_of(puzzle)
    if not (grid.is_board or grid.draws_with_hash):
        syntax = replace(syntax, margins=PlainMargins([w for w in grid.words if len(w) == 1]))
    if syntax.facelets:
        syntax = replace(syntax, facelets=ShippedFacelets(orders_of(puzzle).portable))
    return syntax


def _checks(puzzle: Puzzle) -> list[StateCheck]:
    shapes = [block_squares(puzzle)] if puzzle.board else []
    return [state_text.piece_counts(puzzle), *shapes, *state_text.position_checks(puzzle)]
