"""The children of a state under a puzzle's rules, as problems of the breadth-first search.

A state is packed into a few 64-bit words. Its hash is checked against those, so none is lost.

What a state takes to expand cannot be known beforehand, so the problems count their steps, and
refuse the next node when it is time to return to Python. A refused node is expanded afresh later.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from puzzledsl import tuning
from puzzledsl.model.puzzle import Puzzle
from puzzledsl.runtime.arrays import Longs, Points, Rows
from puzzledsl.runtime.jit import subroutine
from puzzledsl.search.breadth_first import NO_ROOM, Tree
from puzzledsl.spaces.rules import backward
from puzzledsl.spaces.rules.backward import EXHAUSTED, TOO_LONG, Undoer, forget_guesses, next_guess
from puzzledsl.spaces.rules.edges import NO_EDGE, EdgeLists, add_edge
from puzzledsl.spaces.rules.hashing import pack
from puzzledsl.spaces.rules.likeness import Likeness
from puzzledsl.spaces.rules.projections import Estimator, estimate, locate
from puzzledsl.spaces.rules.rule_code import ILLEGAL, RuleCode, Scratch, is_banned, step
from puzzledsl.spaces.rules.space import Packing
from puzzledsl.spaces.rules.triggers import MOVE, Triggers, list_candidates, try_candidate

STEPS_AT_ONCE = int(tuning.KERNEL_SECONDS * tuning.BREADTH_FIRST_PACE)

_STEPS_PER_REPEATED = 12  # A repeated rule takes a test or two in each of a few passes.

# These say why a node was not expanded.
NOT_REFUSED, PAUSED, TOO_MANY_CHILDREN, TOO_MANY_EDGES, TOO_MUCH_WORK = range(5)


def steps_per_state(puzzle: Puzzle) -> int:
    """A forecast of the work of expanding a state. A search counts what it really takes."""
    turns = sum(move.turn is not None for move in puzzle.moves)
    children = turns + min(len(puzzle.moves) - turns, 8)  # Few moves with conditions are legal.
    rules = sum(max(len(move.rules), 1) for move in puzzle.moves)
    repeated = sum(len(rules) for move in puzzle.moves for rules in move.repeats)
    child = steps_per_child(puzzle) + _STEPS_PER_REPEATED * repeated // max(len(puzzle.moves), 1)
    return children * child + len(puzzle.home) * (rules // 64 + 1)


def steps_per_child(puzzle: Puzzle) -> int:
    """A child is copied, changed and packed slot by slot, and then looked up."""
    return 3 * (len(puzzle.home) + 20)


class NodeStates(NamedTuple):
    """The packed state of each node, with room for working on one."""

    packing: Packing
    likeness: Likeness
    renamed: Points
    words: Rows[Longs]  # Each node has a row, and the children in hand lie after the last node.
    cells: Points  # This is the state of the node in hand.
    child_steps: int
    # Each of these is one number.
    first_child: Longs
    collisions: Longs
    refusal: Longs


class Forward(NamedTuple):
    """A label is a move. A child is left out if its lower bound shows it to lie over the limit."""

    states: NodeStates
    code: RuleCode
    scratch: Scratch
    triggers: Triggers
    cost: int  # Every move that the triggers list costs this much.
    estimator: Estimator
    limit: Longs  # These are the limit on a solution's cost, and the least that was seen over it.
    edges: EdgeLists  # Nothing is recorded if they have no nodes.

    def children(self, tree: Tree, node: int) -> int:
        edges = self.edges
        if self.scratch.steps[0] > STEPS_AT_ONCE:
            return _refuse(self.states, PAUSED)
        if len(edges.latest) and edges.size[0] + len(tree.child_key) > len(edges.rows):
            return _refuse(self.states, TOO_MANY_EDGES)
        _unpack(self.states, tree, node)
        count, cells = 0, self.states.cells
        locate(self.estimator, cells)
        for number in range(list_candidates(self.triggers, cells)):
            move = try_candidate(self.code, self.triggers, number, cells, self.scratch)
            if move != ILLEGAL:
                self.scratch.steps[0] += self.states.child_steps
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
        if len(self.edges.latest):
            self.edges.latest[new] = NO_EDGE

    def link(self, tree: Tree, node: int, child: int, reached: int) -> None:
        _compare(self.states, child, reached)
        if len(self.edges.latest) and reached != node:
            add_edge(self.edges, node, reached, self.cost)


class Backward(NamedTuple):
    """Forbidden positions are not counted as states, unless the goal itself is one."""

    states: NodeStates
    code: RuleCode
    scratch: Scratch
    triggers: Triggers
    cost: int
    undoing: backward.Undoing
    guesses: backward.Guesses
    home: Points

    def children(self, tree: Tree, node: int) -> int:
        code, scratch, before = self.code, self.scratch, self.guesses.before
        if scratch.steps[0] > STEPS_AT_ONCE:
            return _refuse(self.states, PAUSED)
        _unpack(self.states, tree, node)
        count, after = 0, self.states.cells
        undoer = Undoer(code, self.undoing, self.triggers, self.guesses, scratch, after)
        forget_guesses(undoer)
        for number in range(list_candidates(self.triggers, after)):
            move, is_first = self.triggers.candidates[number, MOVE], True
            while True:
                outcome = next_guess(undoer, number, is_first)
                if outcome == EXHAUSTED:
                    break
                if outcome == TOO_LONG:
                    return _refuse(self.states, TOO_MUCH_WORK)
                if count == len(tree.child_key):
                    return _refuse(self.states, TOO_MANY_CHILDREN)
                is_first = False
                scratch.steps[0] += self.states.child_steps
                if is_banned(code, before) and not _are_equal(before, self.home):
                    continue
                if not code.is_guarded[move] or step(code, move, before, scratch):
                    _add_child(self.states, tree, count, move, before)
                    count += 1
        return count

    def store(self, tree: Tree, node: int, child: int, new: int) -> None:
        _keep(self.states, child, new)

    def link(self, tree: Tree, node: int, child: int, reached: int) -> None:
        _compare(self.states, child, reached)


@subroutine
def _refuse(states: NodeStates, reason: int) -> int:
    states.refusal[0] = reason
    return NO_ROOM


@subroutine
def _are_equal(one: Points, other: Points) -> bool:
    slot = 0
    while slot < len(one) and one[slot] == other[slot]:
        slot += 1
    return slot == len(one)


@subroutine
def _unpack(states: NodeStates, tree: Tree, node: int) -> None:
    packing, cells = states.packing, states.cells
    for word in range(states.words.shape[1]):
        rest = np.uint64(states.words[node, word])
        for slot in range(packing.word_start[word + 1] - 1, packing.word_start[word] - 1, -1):
            cells[slot] = rest % packing.radix[slot]
            rest //= packing.radix[slot]
    states.first_child[0] = tree.size[0]


@subroutine
def _add_child(states: NodeStates, tree: Tree, child: int, move: int, cells: Points) -> None:
    words = states.words[states.first_child[0] + child]
    tree.child_key[child] = pack(states.packing, states.likeness, cells, states.renamed, words)
    tree.child_label[child] = move


@subroutine
def _keep(states: NodeStates, child: int, new: int) -> None:
    """`new` is never beyond the child's own row, so no later child is overwritten."""
    for word in range(states.words.shape[1]):
        states.words[new, word] = states.words[states.first_child[0] + child, word]


@subroutine
def _compare(states: NodeStates, child: int, node: int) -> None:
    """Count a collision if the child has the node's hash but is another state."""
    if states.words.shape[1] == 1:
        return
    for word in range(states.words.shape[1]):
        own = states.words[states.first_child[0] + child, word]
        states.collisions[0] += states.words[node, word] != own
