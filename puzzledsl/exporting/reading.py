"""How an exported solver reads a puzzle's states and moves."""

from __future__ import annotations

from puzzledsl.exporting.rules import mechanics_of
from puzzledsl.model.puzzle import Puzzle
from puzzledsl.portable.reading import PuzzleReader, PuzzleRules


def reader_of(puzzle: Puzzle) -> PuzzleReader:
    """Its cells are the puzzle's own, and a move's number is its place in `puzzle.moves`."""
    return PuzzleReader(PuzzleRules(mechanics_of(puzzle)), list(puzzle.origin))
