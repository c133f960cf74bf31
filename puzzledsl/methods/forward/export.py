"""The forward search as a step of an exported solver."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

from puzzledsl.contract import Allowance
from puzzledsl.model.parts import AllOf, Condition, Holds, Rule
from puzzledsl.model.puzzle import Puzzle
from puzzledsl.portable.games.conditions import GameTest, SlotTest, joined_tests
from puzzledsl.portable.games.forward import ForwardStep, ShippedActions
from puzzledsl.portable.games.motions import GameMotion, GameMove, game_rule
from puzzledsl.runtime.budget import Budget
from puzzledsl.spaces.actions.grounding import action_space
from puzzledsl.spaces.actions.space import ActionSpace, NoActions
from puzzledsl.spaces.rules.rules import goal_as_condition, rules_of

# A search keeps at most so many states, each of a few hundred bytes.
MOST_STATES = {"python": 500_000, "javascript": 2_000_000}


def forward_step(puzzle: Puzzle, allowance: Allowance) -> ForwardStep | None:
    """None for a puzzle that has neither levels nor actions."""
    most_states = MOST_STATES.get(allowance.language, min(MOST_STATES.values()))
    if puzzle.has_levels:
        return ForwardStep(None, most_states)
    try:
        space = action_space(puzzle, puzzle.origin, Budget())
    except NoActions:
        return None
    return ForwardStep(_Shipper(puzzle, space).actions(), most_states)


class _Shipper:
    """It puts the rules on the labels that the engine has chosen for its own search."""

    def __init__(self, puzzle: Puzzle, space: ActionSpace) -> None:
        self._puzzle, self._written = puzzle, space.rules.written
        self._labels_at: Sequence[Sequence[int]] = space.labels_at[: len(puzzle.home)]
        found = Counter(own[cell] for own, cell in zip(self._labels_at, puzzle.origin, strict=True))
        self._counts = [found[label] for label in range(len(space.kind_of))]
        self._tests: dict[Condition, GameTest] = {}  # A test that occurs often is packed once.

    def actions(self) -> ShippedActions:
        moves = [
            GameMove(move.name, move.cost, [self._rule(rule) for rule in rules_of(move)], [])
            for move in self._puzzle.moves
        ]
        counts = self._counts
        lone = [n for n in range(1, len(counts)) if counts[n] <= 1 and n not in self._written]
        goal = self._test(goal_as_condition(self._puzzle))
        return ShippedActions(list(map(list, self._labels_at)), len(counts), goal, moves, lone)

    def _rule(self, rule: Rule) -> GameMotion:
        writes = [(slot, self._labels_at[slot][cell]) for slot, cell in rule.writes]
        return game_rule(self._test(rule.when), list(rule.carries), writes, self._counts)

    def _test(self, condition: Condition) -> GameTest:
        if condition not in self._tests:
            self._tests[condition] = self._translated(condition)
        return self._tests[condition]

    def _translated(self, condition: Condition) -> GameTest:
        if isinstance(condition, Holds):
            labels = {self._labels_at[condition.slot][cell] for cell in condition.labels}
            return SlotTest(condition.slot, [int(n in labels) for n in range(len(self._counts))])
        return joined_tests(isinstance(condition, AllOf), list(map(self._test, condition.parts)))
