"""The declarations that make a file take levels: its picture, its legend, and their checks."""

from __future__ import annotations

from puzzledsl.language.blocks import BlocksReader
from puzzledsl.language.expressions import Evaluator
from puzzledsl.language.legend import Legend, read_legend
from puzzledsl.language.pictures import Picture, own_picture
from puzzledsl.language.sets import Sets
from puzzledsl.language.source import Node
from puzzledsl.language.values import Scope
from puzzledsl.model.definition import Definition
from puzzledsl.model.levels import Level


class Levels:
    """Reads the file's own picture, or the one that is given in its place."""

    def __init__(self, evaluator: Evaluator, given: Picture | None) -> None:
        self._evaluator, self._source, self._given = evaluator, evaluator.source, given
        self._legend: Legend = {}
        self._legend_node: Node = None
        self.level: Level | None = None

    def declare_legend(self, node: Node, scope: Scope) -> None:
        if self._legend_node:
            raise self._source.error(node, "'legend' is declared twice")
        if self.level:
            raise self._source.error(node, "the legend goes before the picture that uses it")
        self._legend, self._legend_node = read_legend(self._evaluator, node, scope), node

    def declare_picture(self, sets: Sets, node: Node, scope: Scope) -> None:
        if self.level:
            cause = f"'{node.data}' is declared twice"
            if node.data != self.level.layout:
                cause = f"a puzzle has one picture, and '{self.level.layout}' has given it"
            raise self._source.error(node, cause)
        self._reader = BlocksReader(self._evaluator, node, scope, self._legend)
        own = own_picture(self._evaluator, node, scope)
        self._picture = self._reader.arranged(self._given, own) if self._given else own
        self.level = self._reader.declare(sets, self._picture)

    def finish(self, puzzle: Definition) -> Definition:
        if self.level:
            return self._reader.finish(puzzle, self.level, self._picture)
        if self._legend_node:
            raise self._source.error(self._legend_node, "there is no 'board' for this legend")
        return puzzle
