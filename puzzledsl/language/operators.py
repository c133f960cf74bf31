"""Arithmetic and comparison, on constants and, case by case, on what slots hold."""

from __future__ import annotations

import operator
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import Any, cast

from puzzledsl.errors import suggestion
from puzzledsl.language.board import Board
from puzzledsl.language.logic import FALSE, TRUE, Logic, Undecided, measure
from puzzledsl.language.source import MAX_NESTING, MAX_NUMBER, Node
from puzzledsl.language.values import Cases, Label, Slot, Value, describe
from puzzledsl.model.parts import Condition

_EFFORT = 20_000
_FEW_TERMS = 4
_OPERATIONS: dict[str, Callable[[Any, Any], Any]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": lambda a, b: a // b if isinstance(a, int) and isinstance(b, int) else a / b,
    "%": operator.mod,
    "min": min,
    "max": max,
    "==": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}


class _Sum(Mapping[int, Condition]):
    """When two values add up to each total. A case is worked out only when it is asked for."""

    def __init__(
        self,
        left: Mapping[int, Condition],
        right: Mapping[int, Condition],
        logic: Logic,
        checked: Callable[[Condition], Condition],
    ) -> None:
        self._left, self._right, self._logic, self._checked = left, right, logic, checked
        totals = sorted({a + b for a in left for b in right})
        self._cases: dict[int, Condition | None] = dict.fromkeys(totals)

    def __iter__(self) -> Iterator[int]:
        return iter(self._cases)

    def __len__(self) -> int:
        return len(self._cases)

    def __contains__(self, total: object) -> bool:
        return total in self._cases

    def __getitem__(self, total: int) -> Condition:
        if (found := self._cases[total]) is None:
            left, right, logic = self._left, self._right, self._logic
            ways = (logic.all_of([left[a], right[total - a]]) for a in left if total - a in right)
            found = self._cases[total] = self._checked(logic.any_of(ways))
        return found

    def where(self, test: Callable[[int], bool]) -> Condition:
        """When the total passes the test, said by the fewer cases."""
        passing, failing = [t for t in self if test(t)], [t for t in self if not test(t)]
        if len(passing) <= len(failing):
            return self._logic.any_of(self[total] for total in passing)
        return self._logic.negate(self._logic.any_of(self[total] for total in failing))


class Operators:
    def __init__(self, board: Board) -> None:
        self._board, self._source, self._logic = board, board.source, board.logic

    def cases(self, node: Node, value: Value) -> Mapping[Any, Condition]:
        """Each thing that the value can be, and when."""
        if isinstance(value, Cases):
            return value.when
        if isinstance(value, Slot):
            labels = self.labels_of(node, value)
            self._source.spend(node, len(labels))
            return {label: self._logic.holds(value.number, [n]) for label, n in labels.items()}
        if isinstance(value, int | float | str):
            return {value: TRUE}
        raise self._source.error(node, f"expected a number or a label, not {describe(value)}")

    def labels_of(self, node: Node, slot: Slot) -> Mapping[Label, int]:
        labels = self._board.group_of[slot.number].labels
        if not labels:
            raise self._source.error(node, "only a move can read what a slot holds")
        return labels

    def checked(self, node: Node, condition: Condition) -> Condition:
        size, depth = measure(condition)
        self._source.spend(node, size // 4)
        if depth > MAX_NESTING:
            raise self._source.error(node, f"a condition is nested more than {MAX_NESTING} deep")
        return condition

    def possible(self, node: Node, *conditions: Condition) -> bool:
        """False only if it is proved that the conditions never hold together."""
        effort = [_EFFORT]
        try:
            return self._logic.can_hold(self._logic.all_of(conditions), None, effort)
        except Undecided:
            return True
        finally:
            self._source.spend(node, _EFFORT - effort[0])

    def calculate(self, node: Node, sign: str, a: Value, b: Value, given: Condition) -> Value:
        if isinstance(a, int | float) and isinstance(b, int | float):
            result: int | float = self._apply(node, sign, a, b)
            return result
        found = defaultdict(list)
        for result, when in self._outcomes(node, sign, a, b, given):
            found[result].append(when)
        if any(isinstance(result, float) for result in found):
            raise self._source.error(node, "what a slot holds cannot be mixed with decimals")
        return Cases({int(result): self._logic.any_of(whens) for result, whens in found.items()})

    def total(self, node: Node, terms: list[Value]) -> Cases | None:
        """The sum of many whole numbers that depend on the state; None for any other terms."""
        if sum(isinstance(term, Slot | Cases) for term in terms) <= _FEW_TERMS:
            return None
        parts = [self.cases(node, term) for term in terms]
        if not all(isinstance(value, int) for part in parts for value in part):
            return None

        def halved(run: list[Mapping[int, Condition]]) -> Mapping[int, Condition]:
            if len(run) == 1:
                return run[0]
            left, right = halved(run[: len(run) // 2]), halved(run[len(run) // 2 :])
            self._source.spend(node, len(left) * len(right))
            return _Sum(left, right, self._logic, partial(self.checked, node))

        return Cases(cast(Mapping[Label, Condition], halved(parts)))

    def compare(self, node: Node, sign: str, a: Value, b: Value, given: Condition) -> Condition:
        if isinstance(a, int | float) and isinstance(b, int | float):
            return TRUE if _OPERATIONS[sign](a, b) else FALSE
        if sign in ("==", "!=") and isinstance(a, Condition) and isinstance(b, Condition):
            logic, b = self._logic, b if sign == "==" else self._logic.negate(b)
            neither = logic.all_of([logic.negate(a), logic.negate(b)])
            return logic.any_of([logic.all_of([a, b]), neither])
        if isinstance(a, Cases) and isinstance(a.when, _Sum) and isinstance(b, int):
            return a.when.where(lambda total: _OPERATIONS[sign](total, b))
        if isinstance(b, Cases) and isinstance(b.when, _Sum) and isinstance(a, int):
            return b.when.where(lambda total: _OPERATIONS[sign](a, total))
        if sign in ("==", "!="):
            same = self._equal(node, a, b)
            return same if sign == "==" else self._logic.negate(same)
        outcomes = self._outcomes(node, sign, a, b, given)
        return self._logic.any_of(when for result, when in outcomes if result)

    def _equal(self, node: Node, a: Value, b: Value) -> Condition:
        for slot, label in ((a, b), (b, a)):
            if isinstance(slot, Slot) and isinstance(label, int | str):
                labels = self.labels_of(node, slot)
                if label in labels:
                    return self._logic.holds(slot.number, [labels[label]])
                if isinstance(label, int) and any(isinstance(other, int) for other in labels):
                    return FALSE
                raise self._source.error(node, self.never_holds(slot, label))
        left, right = self.cases(node, a), self.cases(node, b)
        both = (self._logic.all_of([left[v], right[v]]) for v in left if v in right)
        return self._logic.any_of(both)

    def never_holds(self, slot: Slot, label: Label) -> str:
        hint = suggestion(str(label), map(str, self._board.group_of[slot.number].labels))
        hint = "" if isinstance(label, int) else hint
        return f"{self._board.slot_names[slot.number]} cannot hold '{label}'{hint}"

    def _outcomes(
        self, node: Node, sign: str, a: Value, b: Value, given: Condition
    ) -> Iterator[tuple[Any, Condition]]:
        left, right = self.cases(node, a), self.cases(node, b)
        self._source.spend(node, 4 * len(left) * len(right))
        for x, first in left.items():
            for y, second in right.items():
                when = self.checked(node, self._logic.all_of([first, second]))
                faulty = isinstance(x, str) or isinstance(y, str) or (sign in "/%" and y == 0)
                # A branch may have ruled the fault out: if y != 0 { x := x / y }.
                if when == FALSE or (faulty and not self.possible(node, given, when)):
                    continue
                yield self._apply(node, sign, x, y), when

    def _apply(self, node: Node, sign: str, a: Label | float, b: Label | float) -> Any:
        if isinstance(a, str) or isinstance(b, str):
            label = a if isinstance(a, str) else b
            raise self._source.error(node, f"'{sign}' needs numbers, not {describe(label)}")
        if sign in "/%" and b == 0:
            raise self._source.error(node, "division by zero")
        result = _OPERATIONS[sign](a, b)
        if abs(result) >= MAX_NUMBER:
            raise self._source.error(node, "a number of more than 18 digits")
        return result
