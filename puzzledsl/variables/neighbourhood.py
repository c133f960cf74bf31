"""The states round some roots in a puzzle without a group, found by the breadth-first search.

A state is packed into a few 64-bit words. Its hash is checked against those, so none is lost.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from puzzledsl import tuning
from puzzledsl.errors import OutOfBudget
from puzzledsl.model import bulk
from puzzledsl.model.parts import Cells
from puzzledsl.model.puzzle import Puzzle
from puzzledsl.runtime.arrays import Ints, Keys, Longs, Points, Rows
from puzzledsl.runtime.budget import Budget, write_size
from puzzledsl.runtime.jit import kernel, subroutine
from puzzledsl.runtime.parallel import spans
from puzzledsl.search.breadth_first import NO_PARENT, NO_ROOM, NODE_BYTES, BreadthFirst, Tree
from puzzledsl.search.lookup import ABSENT, bucket_of, numbers_of
from puzzledsl.variables import backward, program
from puzzledsl.variables.arrangements import Arrangements, Packing
from puzzledsl.variables.backward import FOUND, TOO_LONG, Guesses, Undoing, next_guess
from puzzledsl.variables.likeness import Likeness, likeness_of, rename
from puzzledsl.variables.program import ILLEGAL, Program, Scratch, is_banned, step
from puzzledsl.variables.projections import (
    HOPELESS,
    Estimator,
    Projections,
    estimate,
    estimator_for,
    locate,
)
from puzzledsl.variables.triggers import MOVE, Triggers, list_candidates, triggers_of, try_candidate

_FIRST_FANOUT = 1000  # room for the states that lead to one; it grows if there are more


def bytes_per_state(space: Arrangements) -> int:
    return NODE_BYTES + 8 * space.key_width


def steps_per_state(puzzle: Puzzle) -> int:
    """The work of expanding one, at the pace of the breadth-first search."""
    rules = sum(max(len(move.rules), 1) for move in puzzle.moves)
    legal = sum(move.turn is not None for move in puzzle.moves)
    legal += min(len(puzzle.moves) - legal, 8)
    return 3 * legal * (len(puzzle.home) + 20) + len(puzzle.home) * (rules // 64 + 1)


class _Store(NamedTuple):
    packing: Packing
    likeness: Likeness
    renamed: Points
    words: Rows[Longs]  # by node; the children in hand lie after the last node
    cells: Points  # of the node in hand
    first_child: Longs  # this and the next: one number
    collisions: Longs


class Forward(NamedTuple):
    """A label is a move. A child is left out if its lower bound shows it to lie over the limit."""

    states: _Store
    program: Program
    scratch: Scratch
    triggers: Triggers
    cost: int  # of each move that is searched
    estimator: Estimator
    limit: Longs  # on the cost of a solution; and the least that a child over it may come to

    def children(self, tree: Tree, node: int) -> int:
        _unpack(self.states, tree, node)
        count, cells = 0, self.states.cells
        locate(self.estimator, cells)
        for number in range(list_candidates(self.triggers, cells)):
            move = try_candidate(self.program, self.triggers, number, cells, self.scratch)
            if move != ILLEGAL:
                total = tree.depth[node] + self.cost
                total += estimate(self.estimator, cells, self.scratch.after)[0]
                if total > self.limit[0]:
                    self.limit[1] = min(self.limit[1], total)
                    continue
                _add_child(self.states, tree, count, move, self.scratch.after)
                count += 1
        return count

    def store(self, tree: Tree, node: int, child: int, new: int) -> None:
        _keep(self.states, child, new)

    def link(self, tree: Tree, node: int, child: int, reached: int) -> None:
        _compare(self.states, child, reached)


class Backward(NamedTuple):
    """Forbidden positions are not counted as states, unless the goal itself is one."""

    states: _Store
    program: Program
    scratch: Scratch
    triggers: Triggers
    cost: int
    within: Keys  # a hash table of the only states to take, unless it has no buckets
    undoing: Undoing
    guesses: Guesses
    home: Points

    def children(self, tree: Tree, node: int) -> int:
        program, before = self.program, self.guesses.before
        _unpack(self.states, tree, node)
        count, after = 0, self.states.cells
        for slot in range(len(after)):
            before[slot] = after[slot]
            self.guesses.is_undone[slot] = 0  # a node that ran out of room left its guesses
        for number in range(list_candidates(self.triggers, after)):
            move = self.triggers.candidates[number, MOVE]
            first, last = program.rule_start[move], program.rule_start[move + 1] - 1
            rule, self.guesses.choice[first] = first, -1
            while True:
                outcome = next_guess(
                    program, self.undoing, self.guesses, after, (first, last, rule)
                )
                if outcome == TOO_LONG or count == len(tree.child_key):
                    return NO_ROOM
                if outcome != FOUND:
                    break
                rule, differences = last, 0
                for slot in range(len(before) if is_banned(program, before) else 0):
                    differences += before[slot] != self.home[slot]
                if differences == 0 and step(program, move, before, self.scratch):
                    _add_child(self.states, tree, count, move, before)
                    key = tree.child_key[count]
                    count += (
                        len(self.within) == 0 or self.within[bucket_of(self.within, key)] == key
                    )
        return count

    def store(self, tree: Tree, node: int, child: int, new: int) -> None:
        _keep(self.states, child, new)

    def link(self, tree: Tree, node: int, child: int, reached: int) -> None:
        _compare(self.states, child, reached)


class Neighbourhood(BreadthFirst[Forward | Backward]):
    """It raises OutOfBudget when it cannot grow, and keeps what it had found."""

    def __init__(
        self, space: Arrangements, capacity: int, *, backwards: Sequence[int] | None = None
    ) -> None:
        """It goes forward by every move, or `backwards` by the given ones."""
        puzzle, self._space = space.puzzle, space
        capacity, rules = min(max(capacity, 1), 1 << 30), program.program_of(puzzle)
        fanout = len(puzzle.moves) + (0 if backwards is None else _FIRST_FANOUT)
        self.words = np.empty((capacity + fanout, space.key_width), np.int64)
        cells, alike = np.empty(len(puzzle.home), np.uint16), likeness_of(puzzle, space.like_blocks)
        counters = np.zeros((2, 1), np.int64)
        states = _Store(space.packing, alike, cells.copy(), self.words, cells, *counters)
        moves = np.array(range(len(puzzle.moves)) if backwards is None else backwards, np.int32)
        costs = np.array([puzzle.moves[move].cost for move in moves], np.int64)
        self.costs = tuple(np.unique(costs).tolist()) or (1,)
        self._triggers = {
            cost: triggers_of(puzzle, moves[costs == cost], backwards=backwards is not None)
            for cost in self.costs
        }
        cheapest = self.costs[0]
        shared = states, rules, program.scratch_for(puzzle), self._triggers[cheapest], cheapest
        limit = np.full(2, HOPELESS, np.int64)
        problem: Forward | Backward = Forward(*shared, estimator_for(None), limit)
        if backwards is not None:
            choices = np.empty(len(rules.first_test), np.int64)
            guesses = Guesses(cells.copy(), np.zeros(len(cells), np.uint8), choices)
            undoing, home = backward.undoing_of(puzzle), np.array(puzzle.home, np.uint16)
            within = np.zeros(0, np.uint64)
            problem = Backward(*shared, within, undoing, guesses, home)
        super().__init__(problem, capacity, fanout, steps_per_state(puzzle))

    @classmethod
    def ahead_of(cls, space: Arrangements, cells: Cells, budget: Budget) -> Neighbourhood:
        most = space.size(space.slots) if space.covers(cells) else math.inf
        near = cls(space, int(min(most, budget.memory // bytes_per_state(space))))
        near.add(space.rows([cells]))
        return near

    @classmethod
    def behind_goal(
        cls, space: Arrangements, budget: Budget, most_goals: float = math.inf
    ) -> Neighbourhood:
        capacity = min(space.size(space.slots), budget.memory // bytes_per_state(space))
        near = cls(space, capacity, backwards=range(len(space.puzzle.moves)))
        for rows in space.goals(space.chunk(budget.memory)):
            budget.spend(30_000 + 10 * rows.size, tuning.NUMPY_PACE)
            budget.check("listing the solved states")
            near.add(rows)
            if len(near) > most_goals:
                raise OutOfBudget(f"more than {most_goals:,} states are solved")
        return near

    def solvable_part(self, budget: Budget) -> Neighbourhood:
        """Of a whole forward search: the states that lead to a goal, by their distance from it."""
        space, puzzle = self._space, self._space.puzzle
        near = Neighbourhood(space, len(self), backwards=range(len(puzzle.moves)))
        assert isinstance(near.problem, Backward)
        near.problem = near.problem._replace(within=self.index.keys)
        for _, rows in self.chunks(range(len(self)), budget):
            near.add(rows[bulk.solved_all(puzzle, rows)])
        near.extend(budget, math.inf)
        return near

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
        return [tuple(row) for row in self._space.unpack(self.words[list(nodes)]).tolist()]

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
        while not (is_done := self.fill(budget, radius)) and self._lacks_room_for_children:
            self._enlarge_children()
        program.refuse_clash(self._space.puzzle, self._space.puzzle.moves, self.problem.scratch)
        if self.problem.states.collisions[0]:
            self._queues, self.is_full = [0] * len(self.costs), True
            raise _collision()
        if not is_done:
            raise (
                self._out_of_memory()
                if self.is_full
                else OutOfBudget("the time ran out while searching")
            )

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
            budget.check("searching")
            run = slice(nodes.start + start, nodes.start + end)
            yield run, self._space.unpack(self.words[run])

    def _problem_for(self, cost: int) -> Forward | Backward:
        if len(self.costs) == 1:
            return self.problem
        return self.problem._replace(triggers=self._triggers[cost], cost=cost)

    @property
    def _lacks_room_for_children(self) -> bool:
        return self.is_full and max(len(self), len(self.tree.child_key) // 8) < self.capacity

    def _enlarge_children(self) -> None:
        fanout, old = 8 * len(self.tree.child_key), self.words[: len(self)]
        keys, labels = np.empty(fanout, np.uint64), np.empty(fanout, np.int32)
        self.tree = self.tree._replace(child_key=keys, child_label=labels)
        self.words = np.empty((self.capacity + fanout, old.shape[1]), np.int64)
        self.words[: len(old)] = old
        self.problem = self.problem._replace(states=self.problem.states._replace(words=self.words))
        self.is_full = False

    def _out_of_memory(self) -> OutOfBudget:
        size = write_size(self.capacity * bytes_per_state(self._space))
        return OutOfBudget(
            f"a search of over {self.capacity:,} states needs more memory than {size}"
        )


def _collision() -> OutOfBudget:
    return OutOfBudget("two states of the search have one hash, so it could prove nothing")


def hashes(words: Longs) -> Keys:
    keys = np.empty(len(words), np.uint64)
    _hash_all(words, keys)
    return keys


@kernel
def _hash_all(words: Rows[Longs], keys: Keys) -> None:
    for row in range(len(words)):
        keys[row] = _hash(words[row])


@subroutine
def _hash(words: Longs) -> np.uint64:
    """One to one for a single word."""
    key = np.uint64(0)
    for i in range(len(words)):
        key = (key + np.uint64(words[i]) + np.uint64(1)) * np.uint64(0x9E3779B97F4A7C15)
        key = (key ^ key >> np.uint64(32)) * np.uint64(0xBF58476D1CE4E5B9)
        key ^= key >> np.uint64(29)
    return key


@subroutine
def _unpack(states: _Store, tree: Tree, node: int) -> None:
    packing, cells = states.packing, states.cells
    for word in range(states.words.shape[1]):
        rest = np.uint64(states.words[node, word])
        for slot in range(packing.word_start[word + 1] - 1, packing.word_start[word] - 1, -1):
            cells[slot] = rest % packing.radix[slot]
            rest //= packing.radix[slot]
    states.first_child[0] = tree.size[0]


@subroutine
def _add_child(states: _Store, tree: Tree, child: int, move: int, cells: Points) -> None:
    words = states.words[states.first_child[0] + child]
    tree.child_key[child] = pack(states.packing, states.likeness, cells, states.renamed, words)
    tree.child_label[child] = move


@subroutine
def pack(
    packing: Packing, likeness: Likeness, cells: Points, renamed: Points, words: Longs
) -> np.uint64:
    """Write the state's words, and return their hash. `renamed` is room to work."""
    if likeness.stop:
        rename(likeness, cells, renamed)
    digits = renamed if likeness.stop else cells
    for word in range(len(words)):
        value = np.uint64(0)
        for slot in range(packing.word_start[word], packing.word_start[word + 1]):
            value = value * packing.radix[np.uint32(slot)] + digits[np.uint32(slot)]
        words[word] = value
    return _hash(words)


@subroutine
def _keep(states: _Store, child: int, new: int) -> None:
    """`new` is never beyond the child's own row, so no later child is overwritten."""
    for word in range(states.words.shape[1]):
        states.words[new, word] = states.words[states.first_child[0] + child, word]


@subroutine
def _compare(states: _Store, child: int, node: int) -> None:
    for word in range(states.words.shape[1] if states.words.shape[1] > 1 else 0):
        own = states.words[states.first_child[0] + child, word]
        states.collisions[0] += states.words[node, word] != own
