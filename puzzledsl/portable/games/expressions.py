"""Working out a game's expressions, loops and branches for a level, as language/expressions.py."""

from __future__ import annotations

from collections.abc import Iterator

from puzzledsl.portable.games.conditions import (
    ALWAYS_TRUE,
    NEVER_TRUE,
    GameTest,
    GameValue,
    fixed_test,
    joined_tests,
)
from puzzledsl.portable.games.operators import GameOperators, game_test, whole_number
from puzzledsl.portable.games.pictures import LEVEL_GAP, LEVEL_WAYS
from puzzledsl.portable.games.values import (
    GameEntry,
    GameFormula,
    GameList,
    GameNode,
    GameScope,
    GameSlot,
    GameWord,
    LevelNames,
    SquareList,
    VaryingWord,
    WholeBoard,
    flattened,
    number_word,
    square_list,
)

_MOST_GAME_WORK = 3_500_000  # So many expressions and items may be worked out for one level.
GAME_AGGREGATES = ["all", "any", "count", "sum", "min", "max"]

_Round = tuple[GameScope, GameTest]  # It has a loop's names, and its filter.
TwistedItem = tuple[GameValue, int]


class GameEvaluator:
    def __init__(self, names: LevelNames) -> None:
        self.names, self.operators = names, GameOperators(names)
        self._work = 0

    def value(self, node: GameNode, scope: GameScope) -> GameValue:
        self._spend(node, 1)
        kind, parts = node.kind, node.parts
        if kind == "NAME":
            return self._look_up(node, node.text, scope)
        if kind in ("INT", "STRING"):
            return GameWord(self.text(node, scope))
        if kind in ("call", "aggregate"):
            return self._call(node, scope)
        if kind == "comparison":
            return self._comparison(node, scope)
        if kind in ("conjunction", "disjunction"):
            return self._junction(node, scope)
        if kind == "denial":
            return self.condition(parts[0], scope).negated()
        if kind == "index":
            return self._index(node, scope)
        if kind == "group":
            items = [self.value(part, scope) for part in parts]
            return GameList(items) if len(items) > 1 else items[0]
        if kind in ("range", "span"):
            low, high = self.integer(parts[0], scope), self.integer(parts[1], scope)
            self._spend(node, max(high - low, 0))
            return GameList([number_word(number) for number in range(low, high + 1)])
        if kind in ("minus", "negative"):
            return self.operators.calculate(node, "-", GameWord("0"), self.value(parts[0], scope))
        total = self.value(parts[0], scope)  # It is a sum or a product.
        for place in range(1, len(parts), 2):
            term = self.value(parts[place + 1], scope)
            total = self.operators.calculate(node, parts[place].text, total, term)
        return total

    def text(self, node: GameNode, scope: GameScope) -> str:
        """A name as written, or quoted text with its {names} filled in."""
        if node.kind != "STRING":
            return node.text
        return "".join(p.text if p.kind == "TEXT" else self.label(p, scope) for p in node.parts)

    def label(self, node: GameNode, scope: GameScope) -> str:
        return self.operators.label_of(node, self.value(node, scope))

    def labels(self, node: GameNode, scope: GameScope) -> list[str]:
        return [self.operators.label_of(node, part) for part in flattened(self.value(node, scope))]

    def integer(self, node: GameNode, scope: GameScope) -> int:
        return whole_number(node, self.value(node, scope))

    def condition(self, node: GameNode, scope: GameScope) -> GameTest:
        return game_test(node, self.value(node, scope))

    def content(self, node: GameNode, scope: GameScope, holder: GameValue) -> GameValue:
        """The right side of == or :=, where a label of the left side wins over other meanings."""
        if isinstance(holder, GameSlot):
            is_free = node.kind == "NAME" and scope.meaning_of(node.text) is None
            if is_free and node.text in self.names.domains[holder.number]:
                return GameWord(node.text)
            if node.kind == "group" and len(node.parts) > 1:
                return GameList([self.content(part, scope, holder) for part in node.parts])
        return self.value(node, scope)

    def unroll(
        self, nodes: list[GameNode], scope: GameScope, given: GameTest
    ) -> Iterator[GameEntry]:
        """A block's entries one by one, since each may use the names that earlier ones declare."""
        for node in nodes:
            if node.kind == "let":
                scope = GameScope(node.parts[0].text, GameFormula(node, scope), scope)
            elif node.kind == "loop":
                for inner, when in self._rounds(node.parts[0].parts, scope):
                    yield from self.unroll(node.parts[1].parts, inner, both_tests(given, when))
            elif node.kind == "branch":
                yield from self._branch(node.parts, scope, given)
            else:
                yield GameEntry(node, scope, given)

    def passed(self, formula: GameFormula, node: GameNode, scope: GameScope) -> GameScope:
        """The scope of a formula's body for the call `node`."""
        parameters, inner = formula.parameters.parts, formula.home
        if len(parameters) != len(node.parts) - 1:
            raise node.fault(f"{node.parts[0].text} takes {len(parameters)} arguments")
        for place, parameter in enumerate(parameters):
            inner = GameScope(parameter.text, self.value(node.parts[place + 1], scope), inner)
        return inner

    def items(self, nodes: list[GameNode], scope: GameScope, literal: bool) -> list[TwistedItem]:
        """A list in brackets. If `literal`, a bare word is itself, unless a loop has bound it."""
        found: list[TwistedItem] = []
        for entry in self.unroll(nodes, scope, ALWAYS_TRUE):
            node, inner = entry.node, entry.scope
            if node.kind == "span":
                found.extend([(part, 0) for part in flattened(self.value(node, inner))])
                continue
            head, repeat = node.parts[0], node.parts[3]
            is_bound = isinstance(inner.meaning_of(head.text), GameValue)
            is_word = literal and head.kind == "NAME" and not is_bound
            parts = flattened(GameWord(head.text) if is_word else self.value(head, inner))
            twist = self.twist(node.parts[1], inner)
            for _ in range(self.integer(repeat.parts[0], inner) if repeat.kind else 1):
                self._spend(node, len(parts) + 1)
                found.extend([(part, twist) for part in parts])
        return found

    def twist(self, node: GameNode, scope: GameScope) -> int:
        """It is never negative."""
        if not node.kind:
            return 0
        amount, modulus = self.integer(node.parts[1], scope), self.names.orientations
        return ((-amount if node.parts[0].text == "-" else amount) % modulus + modulus) % modulus

    def _spend(self, node: GameNode, work: int) -> None:
        self._work += work
        if self._work > _MOST_GAME_WORK:
            raise node.fault("they take too long to work out")

    def _branch(
        self, parts: list[GameNode], scope: GameScope, given: GameTest
    ) -> Iterator[GameEntry]:
        for place in range(0, len(parts) - 1, 2):
            when = self.condition(parts[place], scope)
            if when is not NEVER_TRUE:
                yield from self.unroll(parts[place + 1].parts, scope, both_tests(given, when))
            if when is ALWAYS_TRUE:
                return
            given = both_tests(given, when.negated())
        if len(parts) % 2:
            yield from self.unroll(parts[-1].parts, scope, given)

    def _rounds(self, clauses: list[GameNode], scope: GameScope) -> list[_Round]:
        if len(clauses) == 0:
            return [(scope, ALWAYS_TRUE)]
        if clauses[0].kind != "clause":
            when = self.condition(clauses[0], scope)
            return [] if when is NEVER_TRUE else [(scope, when)]
        name, members = clauses[0].parts[0].text, self.value(clauses[0].parts[1], scope)
        if not isinstance(members, GameList):
            raise clauses[0].fault("expected a range, a type, a set or a list")
        self._spend(clauses[0], len(members.items))
        inner = [GameScope(name, member, scope) for member in members.items]
        return [found for own in inner for found in self._rounds(clauses[1:], own)]

    def _look_up(self, node: GameNode, name: str, scope: GameScope) -> GameValue:
        found = scope.meaning_of(name) or self.names.values.get(name)
        if isinstance(found, GameFormula):
            if found.parameters.kind:
                raise node.fault(f"'{name}' needs arguments")
            return self.value(found.body, found.home)
        if found is not None:
            return found
        if name in self.names.labels or name in LEVEL_WAYS:
            return GameWord(name)
        if name in ("directions", "diagonals"):
            ways = LEVEL_WAYS[:4] if name == "directions" else LEVEL_WAYS[4:]
            return GameList([GameWord(way) for way in ways])
        if name == "empty":
            return GameWord(LEVEL_GAP)
        raise node.fault(f"unknown name '{name}'")

    def _index(self, node: GameNode, scope: GameScope) -> GameValue:
        name, drawing = self.text(node.parts[0], scope), self.names.drawing
        whole = self._look_up(node, name, scope)
        values = [self.value(part, scope) for part in node.parts[1].parts]
        if isinstance(whole, GameList) and not isinstance(whole, WholeBoard) and len(values) == 1:
            return whole.items[_positions(node, values[0], len(whole.items))[0]]
        is_stack = drawing.has_stacks and len(values) == 1
        if not isinstance(whole, WholeBoard) or not (is_stack or len(values) == 2):
            raise node.fault(f"'{name}' does not have such indices")
        rows = _positions(node, values[0], drawing.height)
        if is_stack:
            return square_list([drawing.slot_at(rows[0], n) for n in range(drawing.width)])
        columns = _positions(node, values[1], drawing.width)
        places = [drawing.slot_at(row, column) for row in rows for column in columns]
        slots: list[GameValue] = [GameSlot(slot) for slot in places if slot >= 0]
        if any(isinstance(value, GameList) for value in values):
            return GameList(slots)
        if len(slots) == 0:
            raise node.fault(f"{name}[{rows[0] + 1}, {columns[0] + 1}] is a hole")
        return slots[0]

    def _comparison(self, node: GameNode, scope: GameScope) -> GameTest:
        sign, left = node.parts[1].parts[0].text, self.value(node.parts[0], scope)
        right = self.content(node.parts[2], scope, left)
        if sign != "in":
            return self.operators.compare(node, sign, left, right)
        options = flattened(right)
        if isinstance(left, GameSlot):
            if isinstance(right, SquareList):
                slots = [option.number for option in options if isinstance(option, GameSlot)]
                return fixed_test(left.number in slots)
            words = [option for option in options if isinstance(option, GameWord)]
            if len(words) == len(options):
                return self.operators.holds_any(node, left.number, words)
        return joined_tests(False, [self.operators.compare(node, "==", left, o) for o in options])

    def _junction(self, node: GameNode, scope: GameScope) -> GameTest:
        needs_all = node.kind == "conjunction"
        tests: list[GameTest] = []
        for part in node.parts:
            tests.append(self.condition(part, scope))
            if tests[-1] is fixed_test(not needs_all):
                break  # So `has(s, up) and next(s, up) == box` never asks for a missing square.
        return joined_tests(needs_all, tests)

    def _call(self, node: GameNode, scope: GameScope) -> GameValue:
        name = node.parts[0].text
        if node.kind == "aggregate":
            rounds = self._rounds(node.parts[2].parts, scope)
            terms = [self.value(node.parts[1], inner) for inner, _ in rounds]
            return self._combine(node, terms, [when for _, when in rounds])
        formula = scope.meaning_of(name)
        if isinstance(formula, GameFormula) and formula.parameters.kind:
            return self.value(formula.body, self.passed(formula, node, scope))
        values = [self.value(part, scope) for part in node.parts[1:]]
        if name not in GAME_AGGREGATES:
            return self.operators.call(node, name, values)
        terms = flattened(GameList(values))
        return self._combine(node, terms, [ALWAYS_TRUE for _ in terms])

    def _combine(
        self, node: GameNode, terms: list[GameValue], filters: list[GameTest]
    ) -> GameValue:
        name = node.parts[0].text
        if name in ("sum", "min", "max"):
            if any(when is not ALWAYS_TRUE for when in filters):
                raise node.fault(f"the filter of {name} cannot depend on the state")
            if name == "sum":
                return self.operators.fold(node, "+", [GameWord("0"), *terms])
            return self.operators.fold(node, name, terms)
        tests = [game_test(node, term) for term in terms]
        if name == "all":
            kept = [joined_tests(False, [filters[n].negated(), own]) for n, own in enumerate(tests)]
            return joined_tests(True, kept)
        kept = [both_tests(filters[n], own) for n, own in enumerate(tests)]
        if name == "any":
            return joined_tests(False, kept)
        if all(test is ALWAYS_TRUE or test is NEVER_TRUE for test in kept):
            return number_word(len([test for test in kept if test is ALWAYS_TRUE]))
        return VaryingWord(lambda cells: number_word(len([t for t in kept if t.holds(cells)])))


def both_tests(one: GameTest, other: GameTest) -> GameTest:
    """Statements under one condition keep sharing its object, by which they become one rule."""
    return one if other is ALWAYS_TRUE else joined_tests(True, [one, other])


def _positions(node: GameNode, value: GameValue, size: int) -> list[int]:
    """From indices that count from 1."""
    indices = [whole_number(node, part) for part in flattened(value)]
    for index in indices:
        if not 1 <= index <= size:
            raise node.fault(f"the index {index} is not in 1..{size}")
    return [index - 1 for index in indices]
