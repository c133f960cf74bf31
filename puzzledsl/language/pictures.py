"""The rows of a level, from the puzzle's file or from elsewhere, and errors that point at them."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace

from lark import Token

from puzzledsl.errors import PuzzleError
from puzzledsl.language.expressions import Evaluator
from puzzledsl.language.source import Node, Source, tidy
from puzzledsl.language.values import Scope

MAX_LEVEL = 250_000  # characters


class BadLevel(PuzzleError):
    """The fault is in a level that was given, and not in the rules."""


@dataclass(frozen=True)
class Picture:
    """Rows and columns count from 0 here, and from 1 in a message."""

    rows: tuple[str, ...]

    def error(self, cause: str, row: int | None = None, column: int | None = None) -> PuzzleError:
        where = [] if row is None else [f"row {row + 1}"]
        where += [] if column is None else [f"column {column + 1}"]
        return BadLevel(f"{', '.join(where)}: {cause}" if where else cause)

    def split_at_slashes(self) -> Picture:
        """A level on one line has / between its rows."""
        if len(self.rows) != 1 or "/" not in self.rows[0]:
            return self
        return replace(self, rows=tuple(self.rows[0].split("/")))


@dataclass(frozen=True)
class OwnPicture(Picture):
    """The level in the puzzle's file, where an error can point at the very place."""

    source: Source
    node: Node
    tokens: tuple[Token, ...]

    def error(self, cause: str, row: int | None = None, column: int | None = None) -> PuzzleError:
        if row is None:
            return self.source.error(self.node, cause)
        if len(self.tokens) != len(self.rows):
            return self.source.error(self.tokens[0], str(super().error(cause, row, column)))
        token = self.tokens[row]
        if column is not None and token[1:-1] == self.rows[row]:
            token = Token("", "", 0, token.line, (token.column or 0) + 1 + column)
        return self.source.error(token, cause)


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
