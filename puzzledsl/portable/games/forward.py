"""The forward search: A* until the time is up, and then a greedy search for any answer."""

from __future__ import annotations

from dataclasses import dataclass

from puzzledsl.portable.contract import OutOfTime, Search, Start, Step, Unsolvable
from puzzledsl.portable.games.actions import (
    ActionGame,
    ActionRules,
    GameAction,
    MotionGame,
    label_counts,
)
from puzzledsl.portable.games.bounds import PieceBounds
from puzzledsl.portable.games.conditions import GameTest
from puzzledsl.portable.games.motions import GameMove
from puzzledsl.portable.games.space import MOST_FACTS, Child, PieceSpace, SeveralAtOnce
from puzzledsl.portable.host import ENDLESS, Ints, Lookup, key_of, now

# The greedy search weighs the bound, and each unmet part of the goal, so much more than the cost.
_GREEDY_BOUND_WEIGHT = 8
_GREEDY_UNMET_WEIGHT = 8


@dataclass
class ShippedActions:
    """The actions of a puzzle without levels."""

    labels_at: list[list[int]]  # For each slot, the label of each of its cells.
    label_count: int
    goal: GameTest
    moves: list[GameMove]
    lone: list[int]  # If no label of these occurs twice, no move does two things at once.

    def game(self, cells: Ints) -> ActionGame:
        board = [self.labels_at[slot][cell] for slot, cell in enumerate(cells)]
        counts = label_counts(board, self.label_count)
        is_exclusive = all(counts[label] <= 1 for label in self.lone)
        return MotionGame(board, self.label_count, self.goal, self.moves, is_exclusive)


@dataclass
class ForwardStep(Step):
    actions: ShippedActions | None  # A level brings its own.
    most_states: int

    def prepared(self) -> Search:
        return _ForwardSearch(self)


class _ForwardSearch(Search):
    def __init__(self, step: ForwardStep) -> None:
        self._step = step
        self._is_proved = False

    def is_shortest(self) -> bool:
        """This is said of its latest answer."""
        return self._is_proved

    def solve(self, start: Start, deadline: float, to_beat: float) -> list[int] | None:
        self._is_proved = False
        game = self._game(start)
        if game is None or len(game.board) * game.label_count > MOST_FACTS:
            return None
        try:
            return self._searched(PieceSpace(game), deadline, to_beat)
        except SeveralAtOnce:
            return None

    def _game(self, start: Start) -> ActionGame | None:
        if isinstance(start.rules, ActionRules):
            return start.rules.action_game(start.cells)
        return None if self._step.actions is None else self._step.actions.game(start.cells)

    def _searched(self, space: PieceSpace, deadline: float, to_beat: float) -> list[int] | None:
        bounds, most = PieceBounds(space), self._step.most_states
        end = _BestFirst(space, bounds, False, to_beat).run(deadline, most)
        self._is_proved = end is not None
        if end is None and to_beat == ENDLESS:
            end = _BestFirst(space, bounds, True, to_beat).run(ENDLESS, most)
            if end is None and self._step.actions is None:
                # For a level, the only later step is a blind search, which would get less far.
                raise OutOfTime(f"no answer was found among {most} states")
        return None if end is None else _moves_to(space, end)


class _Reached:
    """A state as the search came to it. Its facts are kept as text, which takes less room."""

    def __init__(self, facts: str, key: str, cost: int, parent: _Reached | None) -> None:
        self.facts, self.key, self.cost, self.parent = facts, key, cost, parent


class _BestFirst:
    """Greedy or not, it drops only states that are known to lead to nothing new."""

    def __init__(
        self, space: PieceSpace, bounds: PieceBounds, is_greedy: bool, to_beat: float
    ) -> None:
        self._space, self._bounds, self._is_greedy, self._to_beat = (
            space,
            bounds,
            is_greedy,
            to_beat,
        )
        self._costs: Lookup[str, int] = Lookup()
        self._waiting: Lookup[int, list[_Reached]] = Lookup()  # The lowest rank goes first.
        self._ranks: list[int] = []  # These have waiting states, and the lowest is the last.
        # For the other pieces' places: the squares that the walker had in reach, and the cost.
        self._walked: Lookup[str, list[tuple[str, int]]] = Lookup()

    def run(self, deadline: float, most_states: int) -> _Reached | None:
        """The goal that it comes to first. Raises Unsolvable."""
        space, goal = self._space, self._space.game.goal
        self._offer(space.merged(space.start), 0, None, 0)
        while len(self._ranks):
            if self._costs.size() > most_states or now() > deadline:
                return None
            state = self._next()
            if state.cost != self._costs.get(state.key):
                continue  # A cheaper way to it has been found since.
            facts = [ord(sign) for sign in state.facts]
            space.take_up(facts)
            if goal.holds(space.board):
                return state
            if self._bounds.has_stuck_piece(facts):
                continue
            unmet = 0
            if self._is_greedy:
                unmet = len([part for part in goal.conjuncts() if not part.holds(space.board)])
            children = (
                self._walked_children(facts, state.cost) if space.walker else space.children()
            )
            for action, child in children:
                self._offer(child, state.cost + action.cost, state, unmet)
        if self._to_beat == ENDLESS:
            raise Unsolvable("no sequence of moves reaches the goal: the search has tried them all")
        return None

    def _walked_children(self, facts: list[int], cost: int) -> list[Child]:
        """There are none if the walker could walk here in a state that cost no more."""
        space = self._space
        others = key_of([fact for fact in facts if fact % space.width != space.walker])
        earlier, here = self._walked.get(others) or [], space.walker_square()
        for reach, paid in earlier:
            if here >= 0 and chr(here) in reach and (paid <= cost or self._is_greedy):
                return []
        arrivals: Lookup[int, GameAction | None] = Lookup()
        children = space.walked_children(arrivals)
        self._walked.set(others, [*earlier, (key_of(list(arrivals.keys())), cost)])
        return children

    def _offer(self, facts: list[int], cost: int, parent: _Reached | None, unmet: int) -> None:
        text = key_of(facts)
        key = self._space.symmetric_key(facts) if self._space.has_symmetry else text
        known = self._costs.get(key)
        if known is not None and (known <= cost or self._is_greedy):
            return
        bound = self._bounds.of(facts)
        if cost + bound >= self._to_beat:
            return
        rank = cost + int(bound)
        if self._is_greedy:
            rank = cost + _GREEDY_BOUND_WEIGHT * int(bound) + _GREEDY_UNMET_WEIGHT * unmet
        self._costs.set(key, cost)
        self._queue(rank).append(_Reached(text, key, cost, parent))

    def _queue(self, rank: int) -> list[_Reached]:
        states = self._waiting.get(rank)
        if states is None:
            states = []
            self._waiting.set(rank, states)
        if len(states) == 0:
            self._ranks.insert(len([other for other in self._ranks if other > rank]), rank)
        return states

    def _next(self) -> _Reached:
        states = self._queue(self._ranks[-1])
        if len(states) == 1:
            self._ranks.pop()
        return states.pop()


def _moves_to(space: PieceSpace, end: _Reached) -> list[int]:
    """The path is played again with the real labels, since like pieces have moves of their own."""
    path: list[_Reached] = []
    state: _Reached | None = end
    while state is not None:
        path.append(state)
        state = state.parent
    path.reverse()
    facts = space.start
    moves: list[int] = []
    for number in range(1, len(path)):
        cost, wanted = path[number].cost - path[number - 1].cost, path[number].facts
        arrivals: Lookup[int, GameAction | None] = Lookup()
        space.take_up(facts)
        children = space.walked_children(arrivals) if space.walker else space.children()
        fitting = [
            c for c in children if c[0].cost == cost and key_of(space.merged(c[1])) == wanted
        ]
        action: GameAction | None = fitting[0][0]
        backwards: list[int] = []
        while action is not None:
            backwards.append(action.move)
            action = arrivals.get(action.origin)
        moves.extend(reversed(backwards))
        facts = fitting[0][1]
    return moves
