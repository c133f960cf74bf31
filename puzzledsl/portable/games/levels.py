"""The reader of a game: its declarations are taken up for each level, as in language/build.py."""

from __future__ import annotations

from dataclasses import dataclass

from puzzledsl.portable.contract import Reader, Start
from puzzledsl.portable.games.actions import label_counts
from puzzledsl.portable.games.blocks import BlocksLayout, SlidingBlocks
from puzzledsl.portable.games.conditions import (
    ALWAYS_TRUE,
    GameTest,
    GameValue,
    SlotTest,
    joined_tests,
)
from puzzledsl.portable.games.expressions import GameEvaluator
from puzzledsl.portable.games.motions import GameMove
from puzzledsl.portable.games.operators import slot_number, whole_number
from puzzledsl.portable.games.pictures import LEVEL_WAYS, LevelLayout, LevelSign, level_rows
from puzzledsl.portable.games.playing import (
    STATE_LINE,
    BlockLevel,
    LevelBasis,
    MotionLevel,
    cells_in_line,
)
from puzzledsl.portable.games.statements import GameMoveMaker
from puzzledsl.portable.games.values import (
    GameEntry,
    GameList,
    GameNode,
    GameScope,
    GameSlot,
    GameWord,
    LevelNames,
    WholeBoard,
    flattened,
    square_list,
)
from puzzledsl.portable.host import Ints

_MOST_LEVEL_MOVES = 10_000


@dataclass
class LevelReader(Reader):
    layout: LevelLayout
    legend: list[LevelSign]
    declarations: list[GameNode]  # They have no goal but the chosen one.
    has_all_powers: bool  # Otherwise a turn brings only its inverse.
    own_level: str

    def read(self, text: str | None) -> Start:
        lines = (self.own_level if text is None else text).split("\n")
        stated = [line.strip() for line in lines if _is_state_line(line)]
        if len(stated) > (0 if isinstance(self.layout, BlocksLayout) else 1):
            raise ValueError(f"this level has a line too many that begins with '{STATE_LINE}'")
        rows = level_rows("\n".join(own for own in lines if not _is_state_line(own)), self.legend)
        names = LevelNames(self.layout.drawn(rows))
        builder = _LevelBuilder(GameEvaluator(names), self.declarations)
        home = builder.labelled("labelling", builder.usual)
        start = builder.labelled("beginning", [*builder.drawn, *home[len(builder.drawn) :]])
        basis = LevelBasis(self.layout, names, start, builder.goal(home))
        if isinstance(self.layout, BlocksLayout):
            blocks = SlidingBlocks(self.layout, names.drawing, names.labels)
            return Start(BlockLevel(basis, blocks), start)
        cells = cells_in_line(names, stated[0]) if len(stated) else start
        return Start(MotionLevel(basis, builder.moves(start, self.has_all_powers)), cells)


def _is_state_line(line: str) -> bool:
    return line.strip().startswith(STATE_LINE)


class _LevelBuilder:
    """It takes up names, slots and checks in the file's order, and puts the rest aside."""

    def __init__(self, evaluator: GameEvaluator, declarations: list[GameNode]) -> None:
        self._evaluator, self._names = evaluator, evaluator.names
        self.drawn: list[int] = []  # These are the cells of the picture.
        self.usual: list[int] = []  # These go on with each variable's first value.
        self._later: list[GameEntry] = []
        for entry in evaluator.unroll(declarations, GameScope("", None, None), ALWAYS_TRUE):
            self._declare(entry)

    def labelled(self, kind: str, cells: Ints) -> Ints:
        """The cells, as `goal slots = labels` or `start slots = labels` change them."""
        result = cells.copy()
        for entry in self._put_aside(kind):
            node, right = entry.node, entry.node.parts[-1]
            targets = [self._evaluator.value(part, entry.scope) for part in node.parts[:-1]]
            slots = [slot_number(node, part) for part in flattened(GameList(targets))]
            entries = right.parts if right.kind == "list" else [right]
            items = self._evaluator.items(entries, entry.scope, True)
            if right.kind != "list" and len(items) == 1:
                items = [items[0] for _ in slots]
            if len(items) != len(slots):
                raise node.fault(f"{len(items)} labels for {len(slots)} slots")
            for place, slot in enumerate(slots):
                label = self._evaluator.operators.label_of(node, items[place][0])
                result[slot] = self._names.cell_for(node, slot, label) + items[place][1]
        return result

    def goal(self, home: Ints) -> GameTest:
        for entry in self._put_aside("goal_if"):
            return self._evaluator.condition(entry.node.parts[1], entry.scope)
        cells = list(range(len(self._names.labels) * self._names.orientations))
        tests: list[GameTest] = [
            SlotTest(slot, [1 if cell == wanted else 0 for cell in cells])
            for slot, wanted in enumerate(home)
        ]
        return joined_tests(True, tests)

    def moves(self, start: Ints, has_all_powers: bool) -> list[GameMove]:
        counts = label_counts(start, len(self._names.labels) * self._names.orientations)
        maker = GameMoveMaker(self._evaluator, counts, has_all_powers)
        for entry in self._put_aside("action"):
            maker.declare_action(entry)
        entries = self._put_aside("move")
        if len(entries) > _MOST_LEVEL_MOVES:
            raise entries[-1].node.fault(f"more than {_MOST_LEVEL_MOVES} moves")
        return [move for entry in entries for move in maker.moves(entry)]

    def _put_aside(self, kind: str) -> list[GameEntry]:
        return [entry for entry in self._later if entry.node.kind == kind]

    def _declare(self, entry: GameEntry) -> None:
        node, scope, values = entry.node, entry.scope, self._names.values
        if node.kind == "param":
            values.set(node.parts[0].text, self._evaluator.value(node.parts[1], scope))
        elif node.kind == "type":
            values.set(node.parts[0].text, _word_list(self._members(node.parts[1], scope)))
        elif node.kind == "var":
            self._declare_variables(node, scope)
        elif node.kind == "picture":
            self._declare_picture(self._evaluator.text(node.parts[0], scope))
        elif node.kind == "amount":
            self._check_amount(node, scope)
        elif node.kind != "require":
            self._later.append(entry)
        elif self._evaluator.condition(node.parts[0], scope) is not ALWAYS_TRUE:
            if node.parts[1].kind:
                raise ValueError(self._evaluator.text(node.parts[1], scope))
            raise node.fault("this requirement is not met")

    def _members(self, node: GameNode, scope: GameScope) -> list[str]:
        evaluator = self._evaluator
        if node.kind == "members":
            items = evaluator.items(node.parts, scope, True)
            labels = [evaluator.operators.label_of(node, item) for item, _ in items]
        else:
            labels = evaluator.labels(node, scope)
        if len(labels) == 0:
            raise node.fault("this is empty, and needs at least one member")
        self._names.add_labels(labels)
        return labels

    def _declare_variables(self, node: GameNode, scope: GameScope) -> None:
        labels = self._members(node.parts[-1].parts[0], scope)
        for variable in node.parts[:-1]:
            name = self._evaluator.text(variable.parts[0], scope)
            slot = self._names.add_slot(name, labels)
            self._names.values.set(name, slot)
            self.usual.append(self._names.cell_for(node, slot.number, labels[0]))

    def _declare_picture(self, name: str) -> None:
        names, drawing = self._names, self._names.drawing
        names.add_labels(drawing.labels)
        domain = [label for label in names.labels if label in drawing.labels]
        slots: list[GameValue] = []
        for square in drawing.squares:
            slots.append(names.add_slot(f"{name}[{square.row + 1},{square.column + 1}]", domain))
            label = names.labels.index(square.sign.label)
            self.drawn.append(label * names.orientations + square.sign.twist)
        self.usual = self.drawn.copy()
        names.values.set(name, WholeBoard(slots))
        signs = [square.sign for square in drawing.squares]
        for mark in drawing.marks:
            marked = [slot for slot, sign in enumerate(signs) if mark in sign.marks]
            names.values.set(mark, square_list(marked))
        for kind in drawing.kinds:
            own = [sign.label for sign in signs if sign.kind == kind]
            names.values.set(kind, _word_list(_in_label_order([n for n in domain if n in own])))
        taken = [*LEVEL_WAYS, "directions", "diagonals", "empty", *names.values.keys()]
        for square in drawing.squares if drawing.has_stacks else []:
            if square.sign.label in taken:
                cause = f"'{square.sign.label}' has a meaning in the rules, and cannot be a piece"
                raise ValueError(f"{square.place}: {cause}")

    def _check_amount(self, node: GameNode, scope: GameScope) -> None:
        """level has AMOUNTS THING"""
        evaluator, squares, thing = self._evaluator, self._names.drawing.squares, node.parts[1]
        amounts = flattened(evaluator.value(node.parts[0], scope))
        allowed = sorted(whole_number(node, amount) for amount in amounts)
        name = evaluator.text(thing, scope)
        is_bound = scope.meaning_of(name) is not None
        is_known = is_bound or self._names.values.has(name) or name == "empty"
        value = evaluator.value(thing, scope) if is_known else GameWord(name)
        parts = flattened(value)
        found = [part.number for part in parts if isinstance(part, GameSlot)]
        if len(found) == 0:
            labels = [evaluator.operators.label_of(node, part) for part in parts]
            found = [slot for slot, square in enumerate(squares) if square.sign.label in labels]
        if len(found) in allowed:
            return
        needed = " or ".join(str(amount) for amount in allowed)
        if len(allowed) > 2 and allowed[-1] - allowed[0] < len(allowed):
            needed = f"{allowed[0]} to {allowed[-1]}"
        name = value.text if is_bound and isinstance(value, GameWord) else name
        raise ValueError(f"the level has {len(found)} of '{name}', and needs {needed}")


def _word_list(labels: list[str]) -> GameList:
    return GameList([GameWord(label) for label in labels])


def _in_label_order(labels: list[str]) -> list[str]:
    numbers = [label for label in labels if GameWord(label).is_number]
    others = [label for label in labels if label not in numbers]
    return [*sorted(numbers, key=lambda label: int(label)), *sorted(others)]
