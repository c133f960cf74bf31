"""A game as the text of its own file, with the level and the parameters that are being played.

Written out rule by rule it would be very long, and would take no other level.
"""

from __future__ import annotations

from collections.abc import Iterator

from puzzledsl.errors import PuzzleError
from puzzledsl.language.build import build
from puzzledsl.language.source import Source
from puzzledsl.language.spelling import quoted
from puzzledsl.language.syntax import read_tree
from puzzledsl.model.level_text import level_text
from puzzledsl.model.levels import Game
from puzzledsl.model.puzzle import Puzzle


def game_text(puzzle: Puzzle) -> str | None:
    """None if that text would be another puzzle, as after a choice of goal or of moves."""
    game = puzzle.game
    if game is None or puzzle.blocks:
        return None
    try:
        text = game.text
        for start, stop, new in sorted(_edits(game, level_text(puzzle, puzzle.origin)))[::-1]:
            text = text[:start] + new + text[stop:]
        return text if build(text, {}, game.file) == puzzle else None
    except PuzzleError:  # The legend cannot draw the start.
        return None


def _edits(game: Game, level: str) -> Iterator[tuple[int, int, str]]:
    tree, params = read_tree(Source(game.text, game.file)), dict(game.params)
    rows = level.split(" / " if game.level.layout == "stacks" else "\n")
    picture = "".join(["{\n", *(f"    {quoted(row)}\n" for row in rows), "}"])
    for node in tree.find_data("picture"):
        yield node.meta.start_pos, node.meta.end_pos, picture
    for node in tree.find_data("param"):
        if (name := node.children[0]) in params:
            yield node.meta.start_pos, node.meta.end_pos, f"param {name} = {params[name]}"
