"""`stacks`, read from their picture: a row for each stack, from the bottom up."""

from __future__ import annotations

import re

from puzzledsl.language.expressions import Evaluator
from puzzledsl.language.legend import Legend
from puzzledsl.language.pictures import Picture, PictureReader
from puzzledsl.language.sets import Sets
from puzzledsl.language.source import Node
from puzzledsl.language.squares import CONSTANTS
from puzzledsl.language.values import Label, Scope, as_label
from puzzledsl.model.blocks import GAP
from puzzledsl.model.levels import Level

_WORD = re.compile(r"[^\s,]+")
_LABEL = re.compile(r"\w{1,24}")


class StacksReader(PictureReader):
    """A column is one of a row's words."""

    def __init__(self, evaluator: Evaluator, node: Node, scope: Scope, legend: Legend) -> None:
        super().__init__(evaluator, node, scope, legend)
        for sign in legend.values():
            if sign.label != GAP or sign.marks or sign.terrain != "square":
                cause = "for stacks, a legend has only signs for 'empty'"
                raise evaluator.source.error(node, f"{cause}, and {sign.character!r} is none")

    def declare(self, sets: Sets, picture: Picture) -> Level:
        title, kind, _ = self._node.children
        taken = {*self._evaluator.board.names, str(title), str(kind), *CONSTANTS}
        rows = [_WORD.findall(row) for row in picture.rows]
        labels: list[Label] = []
        for row, words in enumerate(rows):
            if not words:
                raise picture.error(f"this stack has no places; an empty one is {GAP}", row)
            if len(words) != len(rows[0]):
                cause = f"this stack is {len(words)} high, but the first is {len(rows[0])}"
                raise picture.error(f"{cause}; an empty place is drawn as {GAP}", row)
            for column, word in enumerate(words):
                label = GAP if word == "." or word in self._legend else as_label(word)
                if label != GAP and not _LABEL.fullmatch(word):
                    cause = f"a {kind} is 1 to 24 letters and digits, not {word[:40]!r}"
                    raise picture.error(cause, row, column, by_words=True)
                if label in taken:
                    cause = f"a {kind} cannot be called '{word}', which has a meaning in the rules"
                    raise picture.error(cause, row, column, by_words=True)
                if label != GAP and column and labels[-1] == GAP:
                    cause = f"{word} lies above a gap; a stack is written from the bottom up"
                    raise picture.error(cause, row, column, by_words=True)
                labels.append(label)
                self.places.append((row, column))
        pieces = sorted(set(labels) - {GAP}, key=lambda label: (isinstance(label, str), label))
        if not pieces:
            raise picture.error(f"the level has no {kind}")
        shape, start = (len(rows), len(rows[0])), dict(enumerate(labels))
        group = sets.declare_board(title, self._scope, shape, start, labels=[GAP, *pieces])
        group.has_stacks = True
        self._evaluator.board.declare(kind, kind, tuple(pieces))
        return Level("stacks", group.number)
