"""A file's text, the errors that point into it, and the limits on what it may ask for."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from lark import Token

from puzzledsl.errors import PuzzleError, error_at

MAX_CHARACTERS = 10_000_000
MAX_NESTING = 40  # of brackets, of calls and of conditions
MAX_NUMBER = 10**18
MAX_NAME = 1000  # characters
MAX_BINDINGS = 1000  # `let` names and loop variables in sight at once
MAX_LIST = 100_000
MAX_STEPS = 3_500_000
MAX_MOVES = 10_000
MAX_CELL = 1 << 16

Node = Any  # a lark Tree or Token, whose children the grammar fixes

_SPACES = re.compile(r"[^\S\n]|[\ufeff\u200b\u2060]")
_QUOTES = str.maketrans("‘’′ʼ´“”−", "'''''\"\"-")


def tidy(text: str) -> str:
    """Undo what editors and word processors do to plain text."""
    text = text.removeprefix("\ufeff").replace("\r\n", "\n").replace("\r", "\n")
    return _SPACES.sub(" ", text).translate(_QUOTES)


class Source:
    def __init__(self, text: str, file: str) -> None:
        if not isinstance(text, str):
            raise PuzzleError(f"a puzzle's text is a str, not {type(text).__name__}")
        if len(text) > MAX_CHARACTERS:
            raise error_at(file, text[:200], 1, 1, f"more than {MAX_CHARACTERS:,} characters")
        self.text, self.file = tidy(text), file
        self.latest: Node = None  # where the work has got to
        self._steps = 0

    def error(self, node: Node, cause: str) -> PuzzleError:
        place = node if isinstance(node, Token) else getattr(node, "meta", None)
        line, column = getattr(place, "line", 1), getattr(place, "column", 1)
        return error_at(self.file, self.text, line, column, cause)

    @contextmanager
    def blaming(self, node: Node) -> Iterator[None]:
        """Give a place to the errors of code that sees no syntax."""
        try:
            yield
        except PuzzleError as fault:
            raise self.error(node, str(fault).partition("\n")[0]) from None

    def spend(self, node: Node, steps: int = 1) -> None:
        self.latest = node
        self._steps += steps
        if self._steps > MAX_STEPS:
            raise self.error(node, f"the file takes more than {MAX_STEPS:,} steps to expand")

    def make_room(self, node: Node, length: int) -> None:
        """Pay for a list before building it."""
        if length > MAX_LIST:
            raise self.error(node, f"a list of {length:,} items; the limit is {MAX_LIST:,}")
        self.spend(node, max(length, 0))
