"""The reader for a game's levels: its declarations, as data that portable/games/ works out."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace

from lark import Token

from puzzledsl.errors import PuzzleError
from puzzledsl.language.build import build
from puzzledsl.language.expressions import ESCAPE
from puzzledsl.language.source import Node, Source
from puzzledsl.language.syntax import read_tree
from puzzledsl.model.blocks import GAP
from puzzledsl.model.level_text import game_of, level_text
from puzzledsl.model.puzzle import Puzzle
from puzzledsl.portable.contract import Reader
from puzzledsl.portable.games.blocks import BlocksLayout
from puzzledsl.portable.games.levels import LevelReader
from puzzledsl.portable.games.pictures import BoardLayout, LevelLayout, LevelSign, StacksLayout
from puzzledsl.portable.games.values import GameNode

_LAYOUTS = ("blocks", "board", "stacks")
# The legend is shipped as the product has read it, and the others change no move and no goal.
_LEFT_OUT = ("legend", "look", "metric", "facelets", "spelling", "notation", "shorthand", "method")
_NOT_PORTABLE = {
    "pieces": "'pieces' beside its picture",
    "stickers": "'pieces' beside its picture",
    "solid": "a 'solid'",
    "extent": "variables with indices",
    "bond": "a 'bond'",
    "forbid": "'forbid'",
    "only": "'only'",
    "sequence": "a move that is a sequence of others",
    "period": "a hidden twist",
    "DECIMAL": "a decimal number",
}
_NOTHING = GameNode("", "", [], 0)


def level_reader_of(puzzle: Puzzle) -> Reader:
    """Raises PuzzleError if the game's file has something that an export cannot work out."""
    game = game_of(puzzle)
    if puzzle.allowed is not None:
        raise PuzzleError("an export that takes levels cannot leave moves out")
    if puzzle.aim and puzzle.aim.when is None:
        raise PuzzleError("an export that takes levels needs 'goal if', or labels for its goal")
    source = Source(game.text, game.file)
    tree = read_tree(source)
    legend = [
        LevelSign(s.character, s.terrain, s.label, s.twist, s.kind, list(s.marks), s.owner)
        for s in game.level.legend
    ]
    reader = LevelReader(
        _layout(puzzle, tree, legend),
        legend,
        _Declarations(puzzle, source).nodes(tree.children[1:]),
        puzzle.metric == "power",
        level_text(puzzle, puzzle.origin),
    )
    _check_own_level(puzzle, reader)
    return reader


def _layout(puzzle: Puzzle, tree: Node, legend: list[LevelSign]) -> LevelLayout:
    game = game_of(puzzle)
    node = next(tree.find_data(game.level.layout))
    if game.level.layout == "stacks":
        return StacksLayout([GAP, ".", *(sign.character for sign in legend)], str(node.children[1]))
    if game.level.layout == "board":
        around = str(node.children[2] or "").strip('"')
        return BoardLayout(legend, 2 if game.level.has_thin_walls else 1, around)
    rows = game_of(build(game.text, dict(game.params), game.file)).level.rows
    manners = node.children[1].children
    is_lengthwise, is_straight = "lengthwise" in manners, "straight" in manners
    by_runs = puzzle.metric == "run"
    return BlocksLayout(legend, len(rows), len(rows[0]), is_lengthwise, is_straight, by_runs)


class _Declarations:
    def __init__(self, puzzle: Puzzle, source: Source) -> None:
        self._puzzle, self._source, self._game = puzzle, source, game_of(puzzle)
        self._has_picture = False
        is_named = puzzle.aim in puzzle.goals
        self._goal_title = puzzle.aim.name if puzzle.aim and is_named else None

    def nodes(self, nodes: list[Node]) -> list[GameNode]:
        return [self._node(node) for node in nodes if not self._is_left_out(node)]

    def _is_left_out(self, node: Node) -> bool:
        kind = getattr(node, "data", None)
        if kind == "goal_if":
            title = node.children[0]
            return bool((title and title.strip('"')) != self._goal_title)
        if kind == "move":  # A rotation or an alias is never in an answer.
            return bool(node.children[0].children[-1] != "move")
        return kind == "goal" or kind in _LEFT_OUT

    def _node(self, node: Node) -> GameNode:
        if node is None:
            return _NOTHING
        is_token = isinstance(node, Token)
        kind = str(node.type if is_token else node.data)
        line = getattr(node if is_token else node.meta, "line", 0) or 0
        self._check(node, kind)
        if kind == "STRING":
            return GameNode(kind, "", list(_string_parts(node, line)), line)
        if is_token:
            return GameNode(kind, str(int(node)) if kind == "INT" else str(node), [], line)
        if kind in _LAYOUTS:
            self._has_picture = True
            return GameNode("picture", "", [self._node(node.children[0])], line)
        parts = self.nodes(node.children)
        if kind == "param" and (value := dict(self._game.params).get(parts[0].text)) is not None:
            parts[1] = replace(parts[0], kind="INT", text=str(value))
        return GameNode(kind, "", parts, line)

    def _check(self, node: Node, kind: str) -> None:
        what = _NOT_PORTABLE.get(kind)
        if kind in ("move", "var", "type") and self._puzzle.blocks:
            what = f"a '{kind}' beside its blocks"
        elif kind == "var" and not self._has_picture:
            what = "a 'var' before its picture"
        elif kind in _LAYOUTS and self._has_picture:
            what = "a choice of pictures"
        if what:
            raise self._source.error(node, f"an export that takes levels cannot have {what}")


def _string_parts(token: Token, line: int) -> Iterator[GameNode]:
    text, done = token[1:-1], 0
    for match in ESCAPE.finditer(text):
        yield GameNode("TEXT", text[done : match.start()], [], line)
        yield _escaped(match, line)
        done = match.end()
    yield GameNode("TEXT", text[done:], [], line)


def _escaped(match: re.Match[str], line: int) -> GameNode:
    if match[3] is not None:
        return GameNode("NAME", match[3].strip(), [], line)
    return GameNode("TEXT", chr(int(match[1], 16)) if match[1] else match[2], [], line)


def _check_own_level(puzzle: Puzzle, reader: LevelReader) -> None:
    """An export that would not even read the puzzle's own level as the product does is refused."""
    refusal = f"an export cannot work out the rules of {puzzle.name} for other levels"
    try:
        start = reader.read(None)
    except ValueError as error:
        raise PuzzleError(f"{refusal}: {error}") from None
    rules = start.rules
    names = {rules.name_of(move) for move in range(rules.move_count())}
    if different := sorted(names ^ {move.name for move in puzzle.moves}):
        raise PuzzleError(f"{refusal}: it would differ in the move {different[0]}")
    if rules.is_solved(start.cells) != puzzle.player.is_solved(puzzle.origin, puzzle.home):
        raise PuzzleError(f"{refusal}: it would differ in the goal")
