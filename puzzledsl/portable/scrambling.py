"""Random-state scrambles: a state is drawn and solved, and the answer is played backward.

A state that will not do is dropped and another is drawn, which keeps the draw uniform. One that is
still in doubt when the time ends is never dropped, since that would favour the easy states.
"""

from __future__ import annotations

from dataclasses import dataclass

from puzzledsl.portable.contract import (
    OutOfTime,
    Rules,
    Scrambler,
    ScrambleWish,
    Search,
    Start,
    Unsolvable,
)
from puzzledsl.portable.draws import MoveBall, StateDraw
from puzzledsl.portable.effects import CellCondition
from puzzledsl.portable.host import ENDLESS, Ints, key_of, now
from puzzledsl.portable.transcribing import NotationTable


@dataclass
class GoalDraw:
    name: str
    draw: StateDraw  # It has all the states that meet the goal, and perhaps others.
    condition: CellCondition


@dataclass
class RandomStateScrambler(Scrambler):
    home: Ints
    draw: StateDraw
    goals: list[GoalDraw]
    notations: list[NotationTable]
    undoings: list[Ints]  # For each move, these undo it. There are none if moves have conditions.
    # If so, only `home` is solved and every move is undone by one, so searches can meet halfway.
    is_symmetric: bool
    near_home: MoveBall | None  # It is None until it is needed.

    def moves(self, rules: Rules, solver: Search, wish: ScrambleWish) -> list[str]:
        goal = self._goal(wish.goal)
        notation = self._notation(wish.notation)
        draw = self.draw if goal is None else goal.draw
        while True:
            drawn = draw.drawn(rules, wish.chance)
            cells = drawn.cells
            is_wanted = goal is None or goal.condition.is_met(cells)
            answer = _answer_if_any(solver, Start(rules, cells), wish) if is_wanted else None
            if answer is not None and self._is_far(rules, solver, cells, len(answer), wish):
                way = self._undone(rules, cells, answer) if drawn.way is None else drawn.way
                return [rules.name_of(m) for m in way] if notation is None else notation.words(way)
            if now() > wish.deadline:
                raise OutOfTime("the time ended before a random state was as it was asked for")

    def _goal(self, name: str | None) -> GoalDraw | None:
        if name is None:
            return None
        return self.goals[_place_of_name("goal", name, [goal.name for goal in self.goals])]

    def _notation(self, name: str | None) -> NotationTable | None:
        if name is None:
            return None
        names = [notation.name for notation in self.notations]
        return self.notations[_place_of_name("notation", name, names)]

    def _is_far(
        self, rules: Rules, solver: Search, cells: Ints, length: int, wish: ScrambleWish
    ) -> bool:
        """Does a state that has an answer of this length need as many moves as were asked for?"""
        if length < wish.at_least or wish.at_least == 0:
            return length >= wish.at_least
        if solver.is_shortest() and all(rules.cost_of(m) == 1 for m in range(rules.move_count())):
            return True
        longest = wish.at_least - 1  # No answer may be as short as this.
        ahead = MoveBall(rules, cells)
        if not self.is_symmetric:
            ahead.grow_to(longest, wish.deadline)
            return not any(rules.is_solved(state) for state in ahead.states)
        if self.near_home is None:
            self.near_home = MoveBall(rules, self.home)
        near_home = self.near_home
        near_home.grow_to(longest - longest // 2, wish.deadline)
        ahead.grow_to(longest // 2, wish.deadline)
        ways = (ahead.distance_to(state) + near_home.distance_to(state) for state in ahead.states)
        return min(ways) > longest

    def _undone(self, rules: Rules, cells: Ints, answer: list[int]) -> list[int]:
        if len(self.undoings) > 0:
            return [each for move in reversed(answer) for each in self.undoings[move]]
        back = []
        for move in answer:
            after = rules.after(cells, move) or cells  # The answer has been replayed.
            back.append(_move_between(rules, after, cells))
            cells = after
        return list(reversed(back))


def _answer_if_any(solver: Search, start: Start, wish: ScrambleWish) -> list[int] | None:
    try:
        answer = solver.solve(start, now() + wish.solve_seconds, ENDLESS)
    except Unsolvable:
        return None
    if answer is None:
        raise OutOfTime("no answer was found for a random state")
    return answer


def _move_between(rules: Rules, start: Ints, end: Ints) -> int:
    wanted = key_of(end)
    for move in range(rules.move_count()):
        after = rules.after(start, move)
        if after is not None and key_of(after) == wanted:
            return move
    raise ValueError("there are no scrambles, since a move of this puzzle cannot always be undone")


def _place_of_name(kind: str, name: str, names: list[str]) -> int:
    if name not in names:
        known = ", ".join(names) or "none"
        raise ValueError(f"scrambles have no {kind} '{name}'; they have {known}")
    return names.index(name)
