"""The .puzzle language: text in, a frozen Puzzle out, and back."""

from __future__ import annotations

from collections.abc import Mapping

from puzzledsl.model.puzzle import Puzzle

__all__ = ["parse", "write"]


def parse(text: str, *, params: Mapping[str, int] | None = None, file: str = "<text>") -> Puzzle:
    """Check and expand a puzzle's text. `params` overrides its `param` lines."""
    from puzzledsl.language.build import build  # lark is slow to import

    return build(text, params or {}, file)


def write(puzzle: Puzzle) -> str:
    """Text that parses to an equivalent puzzle, whose states read and print the same."""
    from puzzledsl.language import writer
    from puzzledsl.language.game_text import game_text

    return game_text(puzzle) or writer.write(puzzle)
