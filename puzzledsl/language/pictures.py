"""The rows of a level, from the puzzle's file or from elsewhere, and errors that point at them."""

from __future__ import annotations

import re
from abc import ABC, abstractmethod
from dataclasses import dataclass, replace

from lark import Token

from puzzledsl.errors import PuzzleError
from puzzledsl.language.expressions import Evaluator
from puzzledsl.language.legend import Legend
from puzzledsl.language.sets import Sets
from puzzledsl.language.source import Node, Source, tidy
from puzzledsl.language.values import Scope
from puzzledsl.model.definition import Definition
from puzzledsl.model.levels import Level

MAX_LEVEL = 250_000  # characters

Position = tuple[int, int]  # a row and a column


class BadLevel(PuzzleError):
    """The fault is in a level that was given, and not in the rules."""


@dataclass(frozen=True)
class Picture:
    """Rows and columns count from 0 here, and from 1 in a message."""

    rows: tuple[str, ...]

    def error(
        self, cause: str, row: int | None = None, column: int | None = None, by_words: bool = False
    ) -> PuzzleError:
        where = [] if row is None else [f"row {row + 1}"]
        where += [] if column is None else [f"{'word' if by_words else 'column'} {column + 1}"]
        return BadLevel(f"{', '.join(where)}: {cause}" if where else cause)

    def split_at_slashes(self) -> Picture:
        """A level on one line has / between its rows."""
        if len(self.rows) != 1 or "/" not in self.rows[0]:
            return self
        return replace(self, rows=tuple(self.rows[0].removesuffix("/").split("/")))


@dataclass(frozen=True)
class OwnPicture(Picture):
    """The level in the puzzle's file, where an error can point at the very place."""

    source: Source
    node: Node
    tokens: tuple[Token, ...]

    def error(
        self, cause: str, row: int | None = None, column: int | None = None, by_words: bool = False
    ) -> PuzzleError:
        if row is None:
            return self.source.error(self.node, cause)
        if len(self.tokens) != len(self.rows):
            placed = super().error(cause, row, column, by_words)
            return self.source.error(self.tokens[0], str(placed))
        token = self.tokens[row]
        if column is not None and not by_words and token[1:-1] == self.rows[row]:
            token = Token("", "", 0, token.line, (token.column or 0) + 1 + column)
        return self.source.error(token, cause)


class PictureReader(ABC):
    """Makes a set of slots from a picture, in the way of one declaration."""

    def __init__(self, evaluator: Evaluator, node: Node, scope: Scope, legend: Legend) -> None:
        self._evaluator, self._node, self._scope, self._legend = evaluator, node, scope, legend
        self.places: list[Position] = []  # Each slot is drawn here.

    def arranged(self, given: Picture, own: Picture) -> Picture:
        """The level in rows. The file's `own` tells how long they usually are."""
        return given.split_at_slashes()

    @abstractmethod
    def declare(self, sets: Sets, picture: Picture) -> Level: ...

    def finish(self, puzzle: Definition, level: Level, picture: Picture) -> Definition:
        """Add what can only be said once all slots have their labels."""
        return puzzle


def own_picture(evaluator: Evaluator, node: Node, scope: Scope) -> Picture:
    tokens = tuple(node.children[-1].children)
    rows = tuple(evaluator.text(token, scope) for token in tokens)
    return OwnPicture(rows, evaluator.source, node, tokens)


def given_picture(text: str) -> Picture:
    if not isinstance(text, str):
        raise BadLevel(f"a level is text, not {type(text).__name__}")
    if len(text) > MAX_LEVEL:
        raise BadLevel(f"a level has at most {MAX_LEVEL:,} characters")
    # A tab is kept, to be refused: it would stand for an unknown number of squares.
    text = "\t".join(map(tidy, text.split("\t")))
    if not text.strip():
        raise BadLevel("the level is empty")
    return Picture(tuple(re.sub(r"\A\s*\n", "", text).rstrip().split("\n")))
