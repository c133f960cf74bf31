"""Actions and the goal as the arrays that a kernel reads.

The actions that a piece can set off from a square form a tree of tests, in which those that begin
alike share a branch. One failed test then rules out all below it, so a slide costs a test for each
square that it passes. This is the successor generator of Fast Downward (Helmert 2006).
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from puzzledsl.model.motions import Accepted, Relation, Test
from puzzledsl.model.parts import AllOf
from puzzledsl.runtime import arrays
from puzzledsl.runtime.arrays import Flags, Ints, Layers, Longs, Points, Rows
from puzzledsl.runtime.jit import subroutine, wide
from puzzledsl.spaces.actions.space import ActionSet, ActionSpace
from puzzledsl.spaces.jumping import FALSE, JumpingCode

SQUARE, TABLE, SKIP = range(3)  # These are the columns of a decision.
APPLIES = -1  # With this in place of a square, the decision's second column is an action.
SOURCE, LABEL = 1, 2  # With SQUARE, these are the columns of a change.


class DecisionTree(NamedTuple):
    """A test that holds is followed by the next row, and one that fails says where to go on."""

    start: Longs  # For each kind and square, this is its first row in `decisions`.
    decisions: Rows[Ints]
    change_start: Longs  # Each action has an item.
    changes: Rows[Ints]
    cost: Ints


class Reading(NamedTuple):
    """What the labels of one level mean to the tree."""

    kind_of: Ints
    accepts: Layers[Flags]  # The axes are [table, the mover's label, the tested label].


class GoalCode(NamedTuple):
    """The goal is met when each of its demands is."""

    first_test: Ints  # Each demand has an item.
    tests: Rows[Ints]  # These are jumping code.
    accepts: Rows[Flags]  # The axes are [table, label].


@dataclass
class _Branch:
    actions: list[int] = field(default_factory=list)
    below: dict[Test, _Branch] = field(default_factory=dict)


def compiled(space: ActionSpace) -> tuple[DecisionTree, Reading]:
    tree, tables = _tree_of(space.rules)
    labels = len(space.kind_of)
    accepts = np.zeros((len(tables), labels, labels), np.bool_)
    for table, accepted in zip(accepts, tables, strict=True):
        if not isinstance(accepted, Relation):
            table[:, list(accepted)] = True
        elif accepted.pairs is None:
            np.fill_diagonal(table, True)
        elif accepted.pairs:
            table[tuple(zip(*accepted.pairs, strict=True))] = True
    return tree, Reading(np.array(space.kind_of, np.int32), accepts)


@lru_cache(maxsize=16)
def _tree_of(rules: ActionSet) -> tuple[DecisionTree, list[Accepted]]:
    """With what each of its tables accepts."""
    rows: list[list[int]] = []
    tables: dict[Accepted, int] = {}

    def lay_out(branch: _Branch) -> None:
        rows.extend([APPLIES, action, 0] for action in branch.actions)
        for (square, accepted), below in branch.below.items():
            rows.append(decision := [square, tables.setdefault(accepted, len(tables)), 0])
            lay_out(below)
            decision[SKIP] = len(rows)

    sizes = np.zeros((rules.kinds, rules.squares), np.int64)
    for mover, numbers in sorted(rules.by_mover.items()):
        before = len(rows)
        lay_out(_branches(rules, numbers))
        sizes[mover] = len(rows) - before
    changes = [change for action in rules.actions for change in action.changes]
    tree = DecisionTree(
        start=arrays.offsets(sizes.ravel()),
        decisions=np.array(rows, np.int32).reshape(-1, 3),
        change_start=arrays.offsets([len(action.changes) for action in rules.actions]),
        changes=np.array(changes, np.int32).reshape(-1, 3),
        cost=np.array([action.cost for action in rules.actions], np.int32),
    )
    return tree, list(tables)


def _branches(rules: ActionSet, numbers: Iterable[int]) -> _Branch:
    root = _Branch()
    for number in numbers:
        branch = root
        for test in rules.actions[number].tests:
            if test not in branch.below:
                branch.below[test] = _Branch()
            branch = branch.below[test]
        branch.actions.append(number)
    return root


def goal_code(space: ActionSpace) -> GoalCode:
    tables: dict[frozenset[int], int] = {}
    code = JumpingCode(lambda test: tables.setdefault(test.labels, len(tables)))
    demands = space.goal.parts if isinstance(space.goal, AllOf) else [space.goal]
    first_tests = [code.add(demand) for demand in demands]
    return GoalCode(
        np.array(first_tests, np.int32),
        np.array(code.tests, np.int32).reshape(-1, 4),
        as_flags(list(tables), len(space.kind_of)),
    )


def as_flags(sets: Sequence[frozenset[int]], labels: int) -> Flags:
    """The axes are [set, label]."""
    flags = np.zeros((len(sets), labels), np.bool_)
    for row, own in zip(flags, sets, strict=True):
        row[list(own)] = True
    return flags


@subroutine
def unmet_demands(goal: GoalCode, board: Points, enough: int) -> int:
    """Count them, up to so many."""
    count = 0
    for demand in range(len(goal.first_test)):
        test = wide(goal.first_test[demand])
        while test >= 0:
            at = np.uint32(test)
            holds = goal.accepts[np.uint32(goal.tests[at, 1]), board[np.uint32(goal.tests[at, 0])]]
            test = wide(goal.tests[at, 2] if holds else goal.tests[at, 3])
        count += test == FALSE
        if count == enough:
            break
    return count
