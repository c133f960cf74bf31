"""Functions of what a list of slots holds. A stack's slots are listed from the bottom up."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping

from puzzledsl.language.logic import FALSE, TRUE, Logic
from puzzledsl.language.values import Cases, Label, Value
from puzzledsl.model.blocks import GAP
from puzzledsl.model.parts import Condition

Held = list[Mapping[Label, Condition]]  # For each slot, when it holds each label.


def _alike(logic: Logic, held: Held) -> Condition:
    if len(held) < 2:
        return TRUE
    shared = (label for label in held[0] if all(label in own for own in held))
    return logic.any_of(logic.all_of(own[label] for own in held) for label in shared)


def _filled(logic: Logic, held: Held) -> Cases:
    """The height of the highest piece. Only one case applies, even if a piece lies above a gap."""
    cases: dict[Label, Condition] = {}
    for height, is_clear in _from_the_top(logic, held):
        is_taken = logic.negate(held[height - 1].get(GAP, FALSE)) if height else TRUE
        cases[height] = logic.all_of([is_clear, is_taken])
    return Cases(cases)


def _top(logic: Logic, held: Held) -> Cases:
    ways: dict[Label, list[Condition]] = defaultdict(list)
    for height, is_clear in _from_the_top(logic, held):
        if not height:
            ways[GAP].append(is_clear)
            continue
        for label, when in held[height - 1].items():
            if label != GAP:
                ways[label].append(logic.all_of([is_clear, when]))
    return Cases({label: logic.any_of(own) for label, own in ways.items()})


def _from_the_top(logic: Logic, held: Held) -> Iterator[tuple[int, Condition]]:
    """Each height down to 0, with the condition that everything above it is empty."""
    is_clear = TRUE
    for height in range(len(held), 0, -1):
        yield height, is_clear
        is_clear = logic.all_of([is_clear, held[height - 1].get(GAP, FALSE)])
    yield 0, is_clear


FUNCTIONS: dict[str, Callable[[Logic, Held], Value]] = {
    "alike": _alike,
    "filled": _filled,
    "top": _top,
}
