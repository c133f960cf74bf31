"""Building a method so that its file is within an allowance.

An entry sizes its tables by a guess. Only the real file decides, so each program is weighed. One
that is too heavy first loses what it can do without, and is then built again for fewer bytes.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import NamedTuple

from puzzledsl.contract import Allowance, Summary
from puzzledsl.errors import OutOfBudget
from puzzledsl.estimates.goal_table import GoalTable
from puzzledsl.planning.entry import Candidate, Entry
from puzzledsl.planning.outline import Outline
from puzzledsl.planning.workshop import Workshop
from puzzledsl.program.steps import Program

# A method whose tables follow the allowance is built at most so many times.
BUILDS = 4
# Each further build aims at this share of the size that would have just fitted.
AIM = 0.85
# A build with more than this share of the last one's bytes has not shrunk. The aim is then halved,
# and if that was done already, the tables are as small as they get.
STALLED = 0.98
# A .solver file holds the summary too, which is only written once every rival has been weighed.
SUMMARY_BYTES = 1500
_UNWRITTEN = Summary("", " " * SUMMARY_BYTES)

# It gives the bytes of the file for a program whose algorithms were built for that allowance.
Scales = Callable[[Program, Allowance], int]


class TooLarge(OutOfBudget):
    def __init__(self, size: int) -> None:
        super().__init__(f"it takes {size:,} bytes")
        self.size = size


class NotPortable(OutOfBudget):
    """A program lacks a step that an exported solver could not do without."""


class Fitted(NamedTuple):
    """A method that is within the allowance, with the workshop in which it was built."""

    shop: Workshop
    own: Candidate
    outline: Outline


def fitted(entry: Entry, shop: Workshop, scales: Scales, is_last: bool) -> Fitted:
    """Raises TooLarge with the least size that it reached, or another OutOfBudget."""
    assert shop.recipe.allowance
    limit = aim = shop.recipe.allowance.size
    sizes: list[int] = []
    for _ in range(BUILDS if entry.is_scalable else 1):
        try:
            own = entry.refined(shop, entry.build(shop, is_last), [])
        except OutOfBudget:
            if not sizes:
                raise
            break
        for candidate in _finished_first(entry, shop, own):
            outline, size = _lightened(entry.outline(shop, candidate, []), shop, scales, limit)
            if size <= limit:
                return Fitted(shop, candidate, outline)
        sizes.append(size)
        if len(sizes) > 1 and size > STALLED * sizes[-2]:
            if aim < limit / 2:
                break
            aim //= 2
        aim = int(aim * AIM * limit / size)
        shop = shop.for_size(aim, entry.focus)
    raise TooLarge(min(sizes))


def bare_size(allowance: Allowance, scales: Scales) -> int:
    """The bytes of a file that has the puzzle, and nothing to solve it with."""
    return scales(Outline().program(_UNWRITTEN), allowance)


def _finished_first(entry: Entry, shop: Workshop, own: Candidate) -> list[Candidate]:
    finished = entry.finished(shop, own)
    return [own] if finished is own else [finished, own]


def _lightened(whole: Outline, shop: Workshop, scales: Scales, limit: int) -> tuple[Outline, int]:
    """The first form of the program that fits, or else the lightest, with its size."""
    allowance = whole.allowance = shop.recipe.allowance
    assert allowance
    outline, size = whole, scales(whole.program(_UNWRITTEN), allowance)
    lighter = _with_fewer_steps(whole) if shop.is_for_export else _with_less_nearby(whole)
    while size > limit and (other := next(lighter, None)):
        outline, size = other, scales(other.program(_UNWRITTEN), allowance)
    return outline, size


def _with_fewer_steps(outline: Outline) -> Iterator[Outline]:
    """An exported step takes the time that it needs for a first answer, so none need stand by."""
    if not any(step.role == "improve" for step in outline.steps):
        return
    for roles in (("first", "standby"), ("first", "standby", "last resort")):
        yield replace(outline, steps=[step for step in outline.steps if step.role not in roles])


def _with_less_nearby(outline: Outline) -> Iterator[Outline]:
    """Each has a smaller table round the goal. A complete table is the method, and stays."""
    while _has_spare_layer(table := outline.rules.distances):
        assert table
        outline = replace(outline, rules=replace(outline.rules, distances=_peeled(table)))
        yield outline
    while (group := outline.group) and _has_spare_layer(group.nearby):
        outline = replace(outline, group=replace(group, nearby=_peeled(group.nearby)))
        yield outline


def _has_spare_layer(table: GoalTable | None) -> bool:
    if table is None or table.complete or table.from_start:
        return False
    return bool(table.distances.any())


def _peeled(table: GoalTable) -> GoalTable:
    """Where layers are thin, several go at once."""
    return table.nearest(len(table) * 2 // 3)
