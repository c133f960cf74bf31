"""All states within some distance of a state or of the goal, found by playing a puzzle's rules."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

import numpy as np

from puzzledsl import tuning
from puzzledsl.errors import OutOfBudget
from puzzledsl.model import bulk
from puzzledsl.model.parts import Cells
from puzzledsl.runtime.arrays import Ints, Longs
from puzzledsl.runtime.budget import Budget, write_size
from puzzledsl.runtime.parallel import spans
from puzzledsl.runtime.work import count_judging
from puzzledsl.search.breadth_first import NO_PARENT, NODE_BYTES, BreadthFirst
from puzzledsl.search.lookup import ABSENT, hashes, numbers_of
from puzzledsl.spaces.rules import backward, rule_code
from puzzledsl.spaces.rules.edges import NO_EDGE, EdgeLists, empty_edges
from puzzledsl.spaces.rules.expansion import (
    NOT_REFUSED,
    PAUSED,
    STEPS_AT_ONCE,
    TOO_MANY_CHILDREN,
    TOO_MANY_EDGES,
    TOO_MUCH_WORK,
    Backward,
    Forward,
    NodeStates,
    steps_per_child,
)
from puzzledsl.spaces.rules.likeness import likeness_of
from puzzledsl.spaces.rules.projections import HOPELESS, Projections, estimator_for
from puzzledsl.spaces.rules.space import RuleSpace
from puzzledsl.spaces.rules.triggers import triggers_of

_FIRST_FANOUT = 1000  # There is room for so many states that lead to one, until more are met.
_FANOUT_GROWTH = 8
_NODE_SECONDS = 1.0  # A kernel has to return, so it spends no more on the children of one state.
_ROOT_STEPS = 40  # This is the work of sorting, hashing and entering a root, at numpy's pace.


def bytes_per_state(space: RuleSpace) -> int:
    return NODE_BYTES + 8 * space.key_width


class Ball(BreadthFirst[Forward | Backward]):
    """The states within a radius of its roots, and perhaps some of the next layer.

    It raises OutOfBudget when it cannot grow, and keeps what it had found. If only the time ran
    out, it can be extended again.
    """

    def __init__(
        self, space: RuleSpace, capacity: int, *, backwards: Sequence[int] | None = None
    ) -> None:
        """It goes forward by every move, or `backwards` by the given ones."""
        puzzle, self._space = space.puzzle, space
        capacity, code = min(max(capacity, 1), 1 << 30), rule_code.code_of(puzzle)
        fanout = len(puzzle.moves) + (0 if backwards is None else _FIRST_FANOUT)
        self.words = np.empty((capacity + fanout, space.key_width), np.int64)
        states = NodeStates(
            space.packing,
            likeness_of(puzzle, space.like_blocks),
            renamed=np.empty(len(puzzle.home), np.uint16),
            words=self.words,
            cells=np.empty(len(puzzle.home), np.uint16),
            child_steps=steps_per_child(puzzle),
            first_child=np.zeros(1, np.int64),
            collisions=np.zeros(1, np.int64),
            refusal=np.zeros(1, np.int64),
        )
        moves = np.array(range(len(puzzle.moves)) if backwards is None else backwards, np.int32)
        costs = np.array([puzzle.moves[move].cost for move in moves], np.int64)
        self.costs = tuple(np.unique(costs).tolist()) or (1,)
        self._triggers = {
            cost: triggers_of(puzzle, moves[costs == cost], backwards=backwards is not None)
            for cost in self.costs
        }
        cheapest = self.costs[0]
        shared = states, code, rule_code.scratch_for(puzzle), self._triggers[cheapest], cheapest
        problem: Forward | Backward
        if backwards is None:
            limit = np.full(2, HOPELESS, np.int64)
            problem = Forward(*shared, estimator_for(None), limit, empty_edges(0, 0))
        else:
            undoing, guesses = backward.undoing_of(puzzle), backward.guesses_for(puzzle)
            problem = Backward(*shared, undoing, guesses, np.array(puzzle.home, np.uint16))
        sifting = len(problem.triggers.wanted) * (len(problem.triggers.sieve.slots) + 1)
        super().__init__(problem, capacity, fanout, steps_per_child(puzzle) + sifting)

    @classmethod
    def ahead_of(cls, space: RuleSpace, cells: Cells, budget: Budget) -> Ball:
        most = space.size(space.slots) if space.covers(cells) else math.inf
        near = cls(space, int(min(most, budget.memory // bytes_per_state(space))))
        near.add(space.rows([cells]))
        return near

    @classmethod
    def behind_goal(cls, space: RuleSpace, budget: Budget, most_goals: float = math.inf) -> Ball:
        if space.puzzle.has_repeats:
            raise OutOfBudget("a move that repeats cannot be played backwards")
        goals = space.goals(budget)  # This may refuse, so it comes before any tables are made.
        capacity = min(space.size(space.slots), budget.memory // bytes_per_state(space))
        near = cls(space, capacity, backwards=range(len(space.puzzle.moves)))
        for rows in goals:
            budget.spend(len(rows) * (2 * len(space.slots) + _ROOT_STEPS), tuning.NUMPY_PACE)
            near.add(rows)
            if len(near) > most_goals:
                raise OutOfBudget(f"more than {most_goals:,} states are solved")
        return near

    def record_edges(self, room: int) -> EdgeLists:
        """Keep up to so many of the moves that a forward search plays. Call it before it grows."""
        assert isinstance(self.problem, Forward)
        edges = empty_edges(self.capacity, room)
        edges.latest[: len(self)] = NO_EDGE
        self.problem = self.problem._replace(edges=edges)
        return edges

    def prune(self, projections: Projections, limit: int) -> None:
        """From now on, take no state through which every solution costs more than the limit."""
        assert isinstance(self.problem, Forward)
        self.problem = self.problem._replace(estimator=estimator_for(projections))
        self.problem.limit[0] = limit

    @property
    def least_pruned(self) -> int:
        """No solution through a state that was left out costs less."""
        assert isinstance(self.problem, Forward)
        return int(self.problem.limit[1])

    def states(self, nodes: Sequence[int]) -> list[Cells]:
        return self._space.states(self.words[list(nodes)])

    def lineage(self, node: int) -> list[Cells]:
        """The states from the node back to its root."""
        nodes = [node]
        while (parent := self.tree.parent.item(nodes[-1])) != NO_PARENT:
            nodes.append(parent)
        return self.states(nodes)

    def add(self, rows: bulk.Ints) -> None:
        """Add roots, before it grows."""
        words = self._space.words(np.unique(self._space.pack(rows)))
        words = words[self.find(words) == ABSENT]
        if len(self) + len(words) > self.capacity:
            raise self._out_of_memory()
        first = len(self)
        self.add_roots(hashes(words))
        if len(self) != first + len(words):
            raise _collision()
        self.words[first : len(self)] = words

    def extend(self, budget: Budget, radius: float) -> None:
        """Grow to the radius, or until nothing is left."""
        is_done = self._fill_a_little(budget, radius)
        while not is_done and self._resume(budget):
            is_done = self._fill_a_little(budget, radius)
        rule_code.refuse_clash(self._space.puzzle, self._space.puzzle.moves, self.problem.scratch)
        if self.problem.states.collisions[0]:
            self._queues, self.is_full = [0] * len(self.costs), True
            raise _collision()
        if not is_done:
            raise self._obstacle()

    def find(self, words: Longs) -> Ints:
        """Each packed state's node, or ABSENT."""
        nodes = numbers_of(self.index, hashes(words))
        nodes[(self.words[nodes] != words).any(axis=1)] = ABSENT
        return nodes

    def layer(self, depth: int) -> range:
        depths = self.tree.depth[: len(self)]
        return range(*depths.searchsorted(np.array([depth, depth + 1], np.int32)))

    def chunks(self, nodes: range, budget: Budget) -> Iterator[tuple[slice, bulk.Ints]]:
        """Runs of these nodes, with their states."""
        for start, end in spans(len(nodes), self._space.chunk(budget.memory)):
            budget.spend((end - start) * len(self._space.slots), tuning.NUMPY_PACE)
            budget.check("searching")
            run = slice(nodes.start + start, nodes.start + end)
            yield run, self._space.unpack(self.words[run])

    def solved(self, nodes: range, budget: Budget) -> bulk.Flags:
        """For each of these nodes, whether it meets the goal."""
        found = [np.zeros(0, bool)]
        for _, rows in self.chunks(nodes, budget):
            count_judging(budget, self._space.goal_tests, len(rows))
            found.append(bulk.solved_all(self._space.puzzle, rows))
        return np.concatenate(found)

    def _problem_for(self, cost: int) -> Forward | Backward:
        if len(self.costs) == 1:
            return self.problem
        return self.problem._replace(triggers=self._triggers[cost], cost=cost)

    def _fill_a_little(self, budget: Budget, radius: float) -> bool:
        """Fill until a node is refused, as one is every few milliseconds, and count the work."""
        problem = self.problem
        problem.scratch.steps[0], problem.states.refusal[0] = 0, NOT_REFUSED
        if isinstance(problem, Backward):
            seconds = max(min(budget.left(), _NODE_SECONDS), 0)
            problem.guesses.most_steps[0] = STEPS_AT_ONCE + seconds * tuning.BREADTH_FIRST_PACE
        is_done = self.fill(budget, radius)
        budget.spend(problem.scratch.steps.item(), tuning.BREADTH_FIRST_PACE)
        return is_done

    def _resume(self, budget: Budget) -> bool:
        """Lift the last refusal if that can be done, and say whether it was."""
        if not self.is_full:
            return False
        refusal = self.problem.states.refusal[0]
        may_enlarge = len(self.tree.child_key) < _FANOUT_GROWTH * self.capacity
        lacked_time = refusal == TOO_MUCH_WORK and budget.left() <= 0
        if refusal == TOO_MANY_CHILDREN and may_enlarge:
            self._enlarge_children()
        elif not (refusal == PAUSED or lacked_time):
            return False
        self.is_full = False
        return not budget.spent()

    def _obstacle(self) -> OutOfBudget:
        refusal = self.problem.states.refusal[0]
        if not self.is_full:
            return OutOfBudget("the time ran out while searching")
        if refusal == TOO_MUCH_WORK:
            return OutOfBudget("a move can be undone in too many ways to search back from the goal")
        if refusal == TOO_MANY_EDGES:
            return OutOfBudget(f"the moves between over {len(self):,} states need more memory")
        return self._out_of_memory()

    def _enlarge_children(self) -> None:
        fanout, old = _FANOUT_GROWTH * len(self.tree.child_key), self.words[: len(self)]
        keys, labels = np.empty(fanout, np.uint64), np.empty(fanout, np.int32)
        self.tree = self.tree._replace(child_key=keys, child_label=labels)
        self.words = np.empty((self.capacity + fanout, old.shape[1]), np.int64)
        self.words[: len(old)] = old
        self.problem = self.problem._replace(states=self.problem.states._replace(words=self.words))

    def _out_of_memory(self) -> OutOfBudget:
        size = write_size(self.capacity * bytes_per_state(self._space))
        return OutOfBudget(
            f"a search of over {self.capacity:,} states needs more memory than {size}"
        )


def _collision() -> OutOfBudget:
    return OutOfBudget("two states of the search have one hash, so it could prove nothing")
