"""The declarations that make a file take levels: its picture, its legend, and their checks."""

from __future__ import annotations

from lark import Token

from puzzledsl.language.blocks import BlocksReader
from puzzledsl.language.expressions import Evaluator
from puzzledsl.language.floor_plans import BoardReader
from puzzledsl.language.legend import Legend, read_legend
from puzzledsl.language.pictures import Picture, PictureReader, own_picture
from puzzledsl.language.sets import Sets
from puzzledsl.language.source import Node
from puzzledsl.language.stacks import StacksReader
from puzzledsl.language.values import Group, Label, Scope, Slot, as_label
from puzzledsl.model.definition import Definition
from puzzledsl.model.levels import Level

READERS: dict[str, type[PictureReader]] = {
    "blocks": BlocksReader,
    "board": BoardReader,
    "stacks": StacksReader,
}


class Levels:
    """Reads the file's own picture, or the one that is given in its place."""

    def __init__(self, evaluator: Evaluator, given: Picture | None) -> None:
        self._evaluator, self._source, self.given = evaluator, evaluator.source, given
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
        self._reader = READERS[node.data](self._evaluator, node, scope, self._legend)
        own = own_picture(self._evaluator, node, scope)
        self._picture = self._reader.arranged(self.given or own, own)
        self.level = self._reader.declare(sets, self._picture)

    def check_count(self, node: Node, scope: Scope) -> None:
        """level has AMOUNTS THING"""
        if self.level is None:
            raise self._source.error(node, "this goes after 'board', 'stacks' or 'blocks'")
        amount, thing = node.children
        allowed = self._amounts(amount, scope)
        group = self._evaluator.board.groups[self.level.set_number]
        name, found = self._counted(thing, scope, group)
        if len(found) in allowed:
            return
        needed = " or ".join(map(str, allowed))
        if len(allowed) > 2 and allowed[-1] - allowed[0] < len(allowed):
            needed = f"{allowed[0]} to {allowed[-1]}"
        elif not isinstance(amount, Token):
            needed += f", which is {self._source.text[amount.meta.start_pos : amount.meta.end_pos]}"
        cause = f"the level has {len(found)} of '{name}', and needs {needed}"
        if len(found) > allowed[-1]:
            place = self._reader.places[found[allowed[-1]]]
            raise self._picture.error(cause, *place, by_words=group.has_stacks)
        raise self._picture.error(cause)

    def finish(self, puzzle: Definition) -> Definition:
        if self.level:
            return self._reader.finish(puzzle, self.level, self._picture)
        if self._legend_node:
            raise self._source.error(self._legend_node, "there is no 'board' for this legend")
        return puzzle

    def _amounts(self, node: Node, scope: Scope) -> list[int]:
        values = self._evaluator.flatten(node, self._evaluator.value(node, scope))
        amounts = sorted(value for value in values if isinstance(value, int) and value >= 0)
        if not values or len(amounts) < len(values):
            raise self._source.error(node, "expected a count, or a range or a list of counts")
        return amounts

    def _counted(self, token: Token, scope: Scope, group: Group) -> tuple[Label, list[int]]:
        """The name of a label, a kind or a mark, and its squares as positions in the set."""
        evaluator, name = self._evaluator, as_label(self._evaluator.name(token, scope))
        is_known = token in scope.names or token in evaluator.board.names or token == "empty"
        value = evaluator.value(token, scope) if is_known else name
        parts = evaluator.flatten(token, value)
        if parts and all(isinstance(part, Slot) for part in parts):
            slots = (evaluator.slot(token, part).number - group.first for part in parts)
            return name, [slot for slot in slots if 0 <= slot < len(group.slots)]
        labels = {evaluator.label(token, part) for part in parts}
        if token in scope.names and isinstance(value, int | str):
            name = value
        return name, [position for position, label in enumerate(group.drawn) if label in labels]
