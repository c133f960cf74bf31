"""The statements that say a whole motion in a few words: step, slide, take and pour."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import lru_cache
from itertools import permutations, product

from lark import Token

from puzzledsl.errors import suggestion
from puzzledsl.language.expressions import Evaluator
from puzzledsl.language.logic import FALSE, TRUE
from puzzledsl.language.source import Node
from puzzledsl.language.values import Formula, Group, Label, Scope
from puzzledsl.model.blocks import GAP
from puzzledsl.model.definition import Definition
from puzzledsl.model.motions import (
    SAME,
    Accepted,
    Line,
    Motion,
    Pour,
    Push,
    Relation,
    Restack,
    Slide,
)
from puzzledsl.model.parts import Rule

WALL = "wall"


class Verbs:
    def __init__(self, evaluator: Evaluator, puzzle: Definition) -> None:
        self._evaluator, self._source, self._puzzle = evaluator, evaluator.source, puzzle
        self._board, self._geometry = evaluator.board, evaluator.geometry
        self._relations: dict[tuple[int, int], tuple[Formula, Relation]] = {}
        self.readers: dict[str, Callable[[Node, Scope], Motion]] = {
            "step": self._step,
            "slide": self._slide,
            "take": self._take,
            "pour": self._pour,
        }

    def whole_motion(self, node: Node, scope: Scope) -> Motion | None:
        """The statement as a motion, if it is a verb that no condition and no square restricts."""
        if node.data not in self.readers or scope.given != TRUE or _origin_of(node):
            return None
        motion = self.readers[node.data](node, scope)
        return motion if motion.movers else None

    def rules(self, node: Node, scope: Scope) -> Iterable[Rule]:
        """The statement written out, for a move that has more to it."""
        motion, logic = self.readers[node.data](node, scope), self._board.logic
        origins = motion.origins()
        if square := _origin_of(node):
            slot = self._evaluator.slot(square, self._evaluator.value(square, scope)).number
            if slot not in origins:
                cause = f"{self._board.slot_names[slot]} is not on the board of this piece"
                raise self._source.error(square, cause)
            origins = [slot]
        for origin in origins if motion.movers else ():
            for rule in motion.rules_from(origin):
                when = logic.all_of([scope.given, rule.when])
                if self._evaluator.operators.checked(node, when) != FALSE:
                    yield replace(rule, when=when)

    def _step(self, node: Node, scope: Scope) -> Motion:
        piece, direction, _, pushing = node.children
        group, movers, lines = self._along(piece, direction, scope)
        row = pushing.children if pushing else ()
        pushed = tuple(self._numbers(part, group, self._labels(part, scope)) for part in row)
        if any(labels & movers for labels in pushed):
            raise self._source.error(pushing, "the pieces that step cannot also be pushed")
        return Push(movers, group.labels[GAP], lines, pushed)

    def _slide(self, node: Node, scope: Scope) -> Motion:
        piece, direction, _, against = node.children
        group, movers, lines = self._along(piece, direction, scope)
        if against is None:
            return Slide(movers, group.labels[GAP], lines, _pieces(group))
        named = [part for part in against.children if part != WALL]
        labels = [label for part in named for label in self._labels(part, scope)]
        stoppers = self._numbers(against, group, labels)
        return Slide(movers, group.labels[GAP], lines, stoppers, WALL in against.children)

    def _take(self, node: Node, scope: Scope) -> Restack:
        piece, first, second, onto = node.children
        source, target = self._stack(first, scope), self._stack(second, scope)
        group, *others = {self._board.group_of[slot] for slot in (*source, *target)}
        if others:
            raise self._source.error(node, "both stacks have to be in one set")
        if len({*source, *target}) < len(source) + len(target):
            raise self._source.error(node, "a slot is in these stacks twice")
        self._check(node, group)
        movers = self._numbers(piece, group, self._labels(piece, scope))
        return Restack(movers, group.labels[GAP], source, target, self._onto(onto, scope, group))

    def _pour(self, node: Node, scope: Scope) -> Pour:
        one = self._take(node, scope)
        self._source.spend(node, len(one.movers) ** 2 // 64)
        unlike = _unlike(len(self._board.group_of[one.source[0]].labels))
        return Pour(one.movers, one.empty, one.source, one.target, one.onto, unlike)

    def _along(
        self, piece: Node, direction: Node, scope: Scope
    ) -> tuple[Group, frozenset[int], tuple[Line, ...]]:
        labels = self._labels(piece, scope)
        boards = [group for group in self._board.groups if len(group.axes) == 2]
        if not boards:
            raise self._source.error(piece, "there is no board on which this could move")
        holding = [group for group in boards if labels and group.labels.keys() >= set(labels)]
        if len(holding) > 1:
            cause = f"this piece could be on {holding[0].name} or on {holding[1].name}"
            raise self._source.error(piece, cause)
        group = (holding or boards)[0]
        self._check(piece, group)
        step = self._geometry.step(direction, self._evaluator.value(direction, scope))
        return group, self._numbers(piece, group, labels), self._geometry.lines(group, step)

    def _stack(self, node: Node, scope: Scope) -> Line:
        parts = self._evaluator.flatten(node, self._evaluator.value(node, scope))
        if not parts:
            raise self._source.error(node, "a stack needs at least one slot")
        return tuple(self._evaluator.slot(node, part).number for part in parts)

    def _onto(self, node: Node, scope: Scope, group: Group) -> Accepted:
        if node is None:
            return _pieces(group)
        bound = scope.names.get(node) if isinstance(node, Token) else None
        if isinstance(bound, Formula) and bound.parameters:
            return self._relation(node, bound, group)
        if node == "same" and bound is None:
            return SAME
        return self._numbers(node, group, self._labels(node, scope))

    def _relation(self, node: Node, formula: Formula, group: Group) -> Relation:
        """It is worked out once, since every pair of stacks has a move that asks for it."""
        key = id(formula), group.number
        if key not in self._relations:
            if len(formula.parameters.children) != 2:
                cause = f"'{node}' needs two arguments: the piece that moves, and the one below it"
                raise self._source.error(node, cause)
            upper, lower = formula.parameters.children
            pairs = set()
            for mover, below in product((own for own in group.labels if own != GAP), repeat=2):
                inner = Scope(formula.names).binding(upper, mover).binding(lower, below)
                fits = self._evaluator.condition(formula.body, inner)
                if fits not in (TRUE, FALSE):
                    raise self._source.error(node, f"'{node}' cannot depend on the state")
                if fits == TRUE:
                    pairs.add((group.labels[mover], group.labels[below]))
            self._relations[key] = formula, Relation(frozenset(pairs))  # This keeps its id in use.
        return self._relations[key][1]

    def _labels(self, node: Node, scope: Scope) -> list[Label]:
        evaluator = self._evaluator
        parts = evaluator.flatten(node, evaluator.value(node, scope))
        return [evaluator.label(node, part) for part in parts]

    def _numbers(self, node: Node, group: Group, labels: list[Label]) -> frozenset[int]:
        for label in labels:
            if label == GAP:
                raise self._source.error(node, "expected a piece, not the empty square")
            if label not in group.labels:
                hint = suggestion(str(label), map(str, group.labels))
                raise self._source.error(node, f"{group.name} has no piece '{label}'{hint}")
        return frozenset(group.labels[label] for label in labels)

    def _check(self, node: Node, group: Group) -> None:
        blocks = self._puzzle.blocks
        if blocks and blocks.set_number == group.number:
            raise self._source.error(node, "blocks have their own moves, which keep them whole")
        if group.variable or group.orientations > 1:
            raise self._source.error(node, f"{group.name} has variables or twists, not pieces")
        if GAP not in group.labels:
            raise self._source.error(node, f"no slot of {group.name} can be empty")


def _origin_of(node: Node) -> Node:
    return node.children[2] if node.data in ("step", "slide") else None


@lru_cache(maxsize=8)
def _unlike(labels: int) -> Relation:
    return Relation(frozenset(permutations(range(labels), 2)))


def _pieces(group: Group) -> frozenset[int]:
    return frozenset(number for label, number in group.labels.items() if label != GAP)
