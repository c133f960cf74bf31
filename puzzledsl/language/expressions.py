"""Working out expressions, and unrolling the loops and branches of any block."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import product

from lark import Token

from puzzledsl.errors import PuzzleError, suggestion
from puzzledsl.language import contents
from puzzledsl.language.board import Board
from puzzledsl.language.logic import FALSE, TRUE
from puzzledsl.language.operators import Operators
from puzzledsl.language.source import MAX_BINDINGS, MAX_NAME, MAX_NUMBER, Node
from puzzledsl.language.squares import CONSTANTS, Geometry
from puzzledsl.language.values import (
    Cases,
    Formula,
    Group,
    Label,
    Scope,
    Slot,
    Squares,
    Value,
    as_label,
    describe,
)
from puzzledsl.model.parts import Condition

ESCAPE = re.compile(r"\\u([0-9a-f]{4})|\\(.)|\{([^{}]*)\}")
_AGGREGATES = ("all", "any", "count", "sum", "min", "max")
_FUNCTIONS = ("abs", "reverse", "slot", "name", "value", "has", "size", *contents.FUNCTIONS)


class Evaluator:
    def __init__(self, board: Board) -> None:
        self.board, self.source, self.logic = board, board.source, board.logic
        self.operators = Operators(board)
        self.geometry = Geometry(board)
        self.asked = False  # has a comparison depended on the state?

    def value(self, node: Node, scope: Scope) -> Value:
        self.source.spend(node)
        if not isinstance(node, Token):
            found: Value = getattr(self, f"_{node.data}")(node, scope)
            return found
        if node.type == "NAME":
            return self._look_up(node, node.value, scope)
        if node.type == "STRING":
            return as_label(self.text(node, scope))
        if float(node) >= MAX_NUMBER and len(node.partition(".")[0]) > 18:
            raise self.source.error(node, "a number of more than 18 digits")
        return int(node) if node.type == "INT" else float(node)

    def text(self, token: Token, scope: Scope) -> str:
        """A name as written, or quoted text with its {names} filled in."""

        def fill(match: re.Match[str]) -> str:
            if match[3] is None:
                return chr(int(match[1], 16)) if match[1] else match[2]
            return str(self.label(token, self._look_up(token, match[3].strip(), scope)))

        if token.type != "STRING":
            return str(token)
        text = ESCAPE.sub(fill, token[1:-1])
        self.source.spend(token, len(text) // 16)
        return text

    def name(self, token: Token, scope: Scope) -> str:
        text = self.text(token, scope)
        if not 0 < len(text) <= MAX_NAME or re.search("[\0-\x1f\ud800-\udfff]", text):
            raise self.source.error(token, f"a name is 1 to {MAX_NAME:,} printable characters")
        return text

    def integer(self, node: Node, scope: Scope) -> int:
        found = self.value(node, scope)
        if not isinstance(found, int):
            raise self.source.error(node, f"expected a whole number, not {describe(found)}")
        return found

    def condition(self, node: Node, scope: Scope) -> Condition:
        return self._as_condition(node, self.value(node, scope))

    def label(self, node: Node, value: Value) -> Label:
        """A constant; a slot stands for its name."""
        if isinstance(value, Slot) and not self.board.group_of[value.number].variable:
            return as_label(self.board.spell(value))
        if not isinstance(value, int | str):
            raise self.source.error(node, f"expected a number or a label, not {describe(value)}")
        return value

    def slot(self, node: Node, value: Value) -> Slot:
        if isinstance(value, int | str):
            if str(value) not in self.board.spellings:
                hint = suggestion(str(value), self.board.spellings)
                raise self.source.error(node, f"there is no slot '{value}'{hint}")
            return self.board.spellings[str(value)]
        if isinstance(value, Group) and len(value.slots) == 1:
            return Slot(value.first)
        if not isinstance(value, Slot):
            raise self.source.error(node, f"expected a slot, not {describe(value)}")
        return value

    def flatten(self, node: Node, value: Value) -> list[Value]:
        if isinstance(value, Group):
            self.source.spend(node, len(value.slots))
            return [Slot(value.first + n) for n in range(len(value.slots))]
        if not isinstance(value, tuple):
            return [value]
        self.source.spend(node, len(value) // 4 + 1)
        return [inner for part in value for inner in self.flatten(node, part)]

    def members(self, node: Node, scope: Scope) -> Sequence[Value]:
        found = self.value(node, scope)
        if not isinstance(found, tuple | Group):
            cause = f"expected a range, a type, a set or a list, not {describe(found)}"
            raise self.source.error(node, cause)
        return found if isinstance(found, tuple) else self.flatten(node, found)

    def span(self, node: Node, low: int, high: int) -> tuple[int, ...]:
        self.source.make_room(node, high - low + 1)
        return tuple(range(low, high + 1))

    def content(self, node: Node, scope: Scope, holder: Value) -> Value:
        """The right side of == or :=, where a label of the left side wins over other meanings."""
        if not isinstance(holder, Slot):
            return self.value(node, scope)
        group = self.board.group_of[holder.number]
        if isinstance(node, Token) and node not in scope.names and node.value in group.labels:
            return str(node)
        if not isinstance(node, Token) and node.data == "group" and len(node.children) > 1:
            return tuple(self.content(part, scope, holder) for part in node.children)
        found = self.value(node, scope)
        if isinstance(found, Slot) and not group.variable:
            name = as_label(self.board.slot_names[found.number])
            return name if name in group.labels else found
        return found

    def unroll(self, entries: Iterable[Node], scope: Scope) -> Iterator[tuple[Node, Scope]]:
        """The entries that a block comes to, each with its names and its condition."""
        for entry in entries:
            self.source.spend(entry)
            if entry.data == "let":
                name, parameters, body = entry.children
                scope = self._bind(name, Formula(parameters, body, scope.names), scope)
            elif entry.data == "loop":
                clauses, block = entry.children
                for inner, _ in self._rounds(clauses.children, scope):
                    yield from self.unroll(block.children, inner)
            elif entry.data == "branch":
                rest, parts = scope, entry.children
                for test, block in zip(parts[::2], parts[1::2], strict=False):
                    condition = self.condition(test, rest)
                    if (inner := self._assume(test, condition, rest)).given != FALSE:
                        yield from self.unroll(block.children, inner)
                    rest = self._assume(test, self.logic.negate(condition), rest)
                    if rest.given == FALSE:
                        break
                if len(parts) % 2 and rest.given != FALSE:
                    yield from self.unroll(parts[-1].children, rest)
            else:
                yield entry, scope

    def unroll_fixed(self, entries: Iterable[Node], scope: Scope) -> Iterator[tuple[Node, Scope]]:
        """Unroll a block that must not ask about the state."""
        for entry, inner in self.unroll(entries, scope):
            if inner.given != scope.given:
                raise self.source.error(entry, "only a move's effects can depend on the state")
            yield entry, inner

    def pass_arguments(self, node: Node, parameters: Node, home: Scope, scope: Scope) -> Scope:
        """The scope of a body declared in `home`, for the call `node` made in `scope`."""
        name, *arguments = node.children
        if len(arguments) != len(parameters.children):
            wanted = f"{name}({', '.join(parameters.children)})"
            raise self.source.error(node, f"{wanted} is given {len(arguments)} arguments")
        inner = Scope(home.names, scope.given)
        for parameter, argument in zip(parameters.children, arguments, strict=True):
            if parameters.children.count(parameter) > 1:
                raise self.source.error(parameter, f"'{parameter}' is declared twice")
            inner = self._bind(parameter, self.value(argument, scope), inner)
        return inner

    def _bind(self, name: Token, value: Value | Formula, scope: Scope) -> Scope:
        self.source.spend(name, 1 + len(scope.names) // 64)
        if len(scope.names) >= MAX_BINDINGS:
            raise self.source.error(name, f"more than {MAX_BINDINGS:,} names are bound at once")
        return scope.binding(name, value)

    def _assume(self, node: Node, condition: Condition, scope: Scope) -> Scope:
        if condition == TRUE:
            return scope
        given = self.operators.checked(node, self.logic.all_of([scope.given, condition]))
        return Scope(scope.names, given)

    def _rounds(self, clauses: Sequence[Node], scope: Scope) -> Iterator[tuple[Scope, Condition]]:
        """Each round of a loop, and the filter's condition for it."""
        if not clauses:
            yield scope, TRUE
        elif getattr(clauses[0], "data", None) == "clause":
            name, values = clauses[0].children
            for value in self.members(values, scope):
                yield from self._rounds(clauses[1:], self._bind(name, value, scope))
        else:
            condition = self.condition(clauses[0], scope)
            if (inner := self._assume(clauses[0], condition, scope)).given != FALSE:
                yield inner, condition

    def _as_condition(self, node: Node, value: Value) -> Condition:
        if not isinstance(value, Condition):
            raise self.source.error(node, f"expected a condition, not {describe(value)}")
        return value

    def _look_up(self, node: Node, name: str, scope: Scope) -> Value:
        found = scope.names.get(name)
        if isinstance(found, Formula):
            if found.parameters:
                raise self.source.error(node, f"'{name}' needs arguments")
            return self.value(found.body, Scope(found.names, scope.given))
        if found is not None:
            return found
        if name in self.board.names:
            return self.board.names[name]
        if name in self.board.spellings:
            return self.board.spellings[name]
        if name in self.board.labels:
            return name
        if name in CONSTANTS:
            return CONSTANTS[name]
        raise self._unknown(node, name, scope)

    def _unknown(self, node: Node, name: str, scope: Scope) -> PuzzleError:
        labels = sorted(label for label in self.board.labels if isinstance(label, str))
        known = [*scope.names, *self.board.names, *labels, *self.board.spellings]
        return self.source.error(node, f"unknown name '{name}'{suggestion(name, known)}")

    def _index(self, node: Node, scope: Scope) -> Value:
        name, indices = node.children[0], node.children[1].children
        if name.type == "NAME":
            whole = self.value(name, scope)
        else:
            whole = self._look_up(name, self.text(name, scope), scope)
        if isinstance(whole, tuple) and len(indices) == 1:
            position = self.integer(indices[0], scope)
            if not 1 <= position <= len(whole):
                raise self.source.error(node, f"{name} has items 1..{len(whole)}, not {position}")
            return whole[position - 1]
        if not isinstance(whole, Group) or not whole.axes:
            raise self.source.error(node, f"'{name}' is not an indexed set")
        if whole.has_stacks and len(indices) == 1:
            return self._stack(node, whole, self.integer(indices[0], scope))
        if len(indices) != len(whole.axes):
            cause = f"{name} has slots such as {whole.slots[0]}; the number of indices differs"
            raise self.source.error(node, cause)
        values = [self.value(index, scope) for index in indices]
        offsets, stride = [], math.prod(map(len, whole.axes))
        for index, value, axis in zip(indices, values, whole.axes, strict=True):
            stride //= len(axis)
            chosen = [self.label(index, part) for part in self.flatten(index, value)]
            if missing := [label for label in chosen if label not in axis]:
                extent = f"its slots run from {whole.slots[0]} to {whole.slots[-1]}"
                raise self.source.error(index, f"{name} has no index {missing[0]}: {extent}")
            offsets.append([axis[label] * stride for label in chosen])
        self.source.make_room(node, math.prod(map(len, offsets)))
        places = [sum(parts) for parts in product(*offsets)]
        if whole.places:  # a slice leaves out the holes
            places = [whole.places[place] for place in places if place in whole.places]
        slots = tuple(Slot(whole.first + place) for place in places)
        if any(isinstance(value, tuple | Group) for value in values):
            return slots
        if not slots:
            written = ", ".join(map(str, values))
            hint = f"ask first with has({name}, {written})"
            raise self.source.error(node, f"{name}[{written}] is a hole; {hint}")
        return slots[0]

    def _stack(self, node: Node, whole: Group, number: int) -> Squares:
        count, height = map(len, whole.axes)
        if not 1 <= number <= count:
            raise self.source.error(node, f"{whole.name} has stacks 1..{count}, not {number}")
        bottom = whole.first + (number - 1) * height
        return Squares(map(Slot, range(bottom, bottom + height)))

    def _has(self, node: Node, values: tuple[Value, ...]) -> Value:
        """has(set, indices): is that a slot, and neither a hole nor off the board?"""
        whole, *indices = values or (None,)
        if isinstance(whole, Slot) and len(indices) in (1, 2):
            return self.geometry.has_next(node, *values)
        if not isinstance(whole, Group) or not 0 < len(whole.axes) == len(indices):
            raise self.source.error(node, "has takes an indexed set, and then each of its indices")
        place = 0
        for axis, index in zip(whole.axes, indices, strict=True):
            if (label := self.label(node, index)) not in axis:
                return FALSE
            place = place * len(axis) + axis[label]
        return TRUE if place in whole.places or not whole.places else FALSE

    def _group(self, node: Node, scope: Scope) -> Value:
        parts = tuple(self.value(part, scope) for part in node.children)
        return parts if len(parts) > 1 else parts[0]

    def _range(self, node: Node, scope: Scope) -> Value:
        low, high = node.children
        return self.span(node, self.integer(low, scope), self.integer(high, scope))

    def _minus(self, node: Node, scope: Scope) -> Value:
        value = self.value(node.children[0], scope)
        return self.operators.calculate(node, "-", 0, value, scope.given)

    _negative = _minus

    def _sum(self, node: Node, scope: Scope) -> Value:
        total = self.value(node.children[0], scope)
        for sign, term in zip(node.children[1::2], node.children[2::2], strict=True):
            value = self.value(term, scope)
            total = self.operators.calculate(sign, sign.value, total, value, scope.given)
        return total

    _product = _sum

    def _comparison(self, node: Node, scope: Scope) -> Value:
        first, comparator, second = node.children
        sign, left = str(comparator.children[0]), self.value(first, scope)
        right = self.content(second, scope, left)
        if sign == "in" and isinstance(left, Slot) and isinstance(right, Squares):
            self.source.spend(node, len(right) // 8)
            return TRUE if Slot(left.number) in right else FALSE
        if sign == "in":
            options = self.flatten(second, right)
            found = self.logic.any_of(
                self.operators.compare(second, "==", left, option, scope.given)
                for option in options
            )
        else:
            found = self.operators.compare(second, sign, left, right, scope.given)
        self.asked |= found not in (TRUE, FALSE)
        return self.operators.checked(node, found)

    def _denial(self, node: Node, scope: Scope) -> Value:
        return self.logic.negate(self.condition(node.children[0], scope))

    def _conjunction(self, node: Node, scope: Scope) -> Value:
        every = node.data == "conjunction"
        parts: list[Condition] = []
        for child in node.children:
            parts.append(part := self.condition(child, scope))
            if part == (FALSE if every else TRUE):
                return part  # so that `i > 1 and x[i - 1] == A` never asks for x[0]
            if len(parts) < min(len(node.children), 8):  # guards come first; more is quadratic
                scope = self._assume(child, part if every else self.logic.negate(part), scope)
        join = self.logic.all_of if every else self.logic.any_of
        return self.operators.checked(node, join(parts))

    _disjunction = _conjunction

    def _aggregate(self, node: Node, scope: Scope) -> Value:
        name, body, clauses = node.children
        if name not in _AGGREGATES:
            raise self.source.error(name, f"'for' fits only in {', '.join(_AGGREGATES)}")
        rounds = self._rounds(clauses.children, scope)
        terms = [(self.value(body, inner), when) for inner, when in rounds]
        return self._combine(node, terms, scope)

    def _call(self, node: Node, scope: Scope) -> Value:
        name, *arguments = node.children
        formula = scope.names.get(name)
        if isinstance(formula, Formula) and formula.parameters:
            inner = self.pass_arguments(node, formula.parameters, Scope(formula.names), scope)
            return self.value(formula.body, inner)
        if name not in _AGGREGATES + _FUNCTIONS and name not in self.geometry.functions:
            own = [n for n, f in scope.names.items() if isinstance(f, Formula) and f.parameters]
            hint = suggestion(name, [*own, *_AGGREGATES, *_FUNCTIONS, *self.geometry.functions])
            raise self.source.error(name, f"unknown function '{name}'{hint}")
        values = tuple(self.value(argument, scope) for argument in arguments)
        if name in _AGGREGATES:
            return self._combine(node, [(v, TRUE) for v in self.flatten(node, values)], scope)
        if name == "has":
            return self._has(node, values)
        if name in contents.FUNCTIONS:
            slots = [self.slot(node, part) for part in self.flatten(node, values)]
            self.asked = True
            held = [self.operators.cases(node, slot) for slot in slots]
            return contents.FUNCTIONS[name](self.logic, held)
        if name in self.geometry.functions:
            return self.geometry.call(node, name, values)
        if len(values) != 1:
            raise self.source.error(node, f"{name} takes one argument")
        if name == "abs":
            opposite = self.operators.calculate(node, "-", 0, values[0], scope.given)
            return self.operators.calculate(node, "max", values[0], opposite, scope.given)
        if name == "size":
            return len(self.flatten(node, values[0]))
        if name == "reverse":
            backwards = tuple(reversed(self.flatten(node, values[0])))
            return Squares(reversed(values[0])) if isinstance(values[0], Squares) else backwards
        slot = self.slot(node, values[0])
        if name == "value":
            return Cases(self.operators.cases(node, slot))
        return slot if name == "slot" else as_label(self.board.spell(slot))

    def _combine(self, node: Node, terms: list[tuple[Value, Condition]], scope: Scope) -> Value:
        """all, any, count, sum, min or max of terms that each count when their filter holds."""
        name, logic = str(node.children[0]), self.logic
        if name in ("all", "any", "count"):
            tests = [(self._as_condition(node, term), when) for term, when in terms]
            if name == "all":
                kept = [t if w == TRUE else logic.any_of([logic.negate(w), t]) for t, w in tests]
                return self.operators.checked(node, logic.all_of(kept))
            kept = [logic.all_of(test) for test in tests]
            if name == "any":
                return self.operators.checked(node, logic.any_of(kept))
            varying = [Cases({1: t, 0: logic.negate(t)}) for t in kept if t not in (TRUE, FALSE)]
            terms = [(kept.count(TRUE), TRUE), *((cases, TRUE) for cases in varying)]
        if any(when != TRUE for _, when in terms):
            raise self.source.error(node, f"the filter of {name} cannot depend on the state")
        if not terms and name != "sum":
            raise self.source.error(node, f"{name} of nothing")
        sign = name if name in ("min", "max") else "+"
        if sign == "+" and (lazy := self.operators.total(node, [term for term, _ in terms])):
            return lazy
        total = 0 if sign == "+" else terms[0][0]
        for term, _ in terms:
            total = self.operators.calculate(node, sign, total, term, scope.given)
        return total
