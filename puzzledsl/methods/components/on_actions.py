"""A component that is listed on the boards of the forward search, without writing out any rules."""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from contextlib import closing
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from puzzledsl.errors import OutOfBudget, Unsolvable
from puzzledsl.estimates.on_actions.expansion import Boards, boards_for
from puzzledsl.methods.components.component import START, UNSOLVABLE, Component, Edge
from puzzledsl.methods.forward.level import Level
from puzzledsl.methods.forward.searches import Searches
from puzzledsl.model.parts import Cells
from puzzledsl.model.puzzle import Puzzle
from puzzledsl.program.job import Job
from puzzledsl.program.setting import RuleTables, Setting
from puzzledsl.runtime.arrays import Flags, Ints
from puzzledsl.runtime.budget import Budget
from puzzledsl.runtime.jit import kernel
from puzzledsl.search.best_first import Children, children_for
from puzzledsl.search.breadth_first import NO_ROOM, NODE_BYTES, BreadthFirst, Tree
from puzzledsl.search.lookup import ABSENT, Index, bucket_of
from puzzledsl.spaces.actions.space import EMPTY, ActionSpace
from puzzledsl.spaces.actions.walker import walker_labels
from puzzledsl.spaces.rules.edges import BYTES_PER_EDGE, NO_EDGE, EdgeLists, add_edge, empty_edges
from puzzledsl.spaces.rules.likeness import like_blocks

_EDGES_PER_STATE = 24  # There is room for so many, on average.
_STEPS_PER_PIECE = 60  # This is the work of expanding a state, at a breadth-first search's pace.


class Listing(NamedTuple):
    """The problem of the breadth-first search. A depth counts moves, whatever they cost."""

    boards: Boards
    brood: Children
    edges: EdgeLists
    is_goal: Flags  # Each node has an item.

    def children(self, tree: Tree, node: int) -> int:
        self.boards.enter(node)
        count = self.boards.children(self.brood)
        if self.edges.size[0] + count > len(self.edges.rows):
            return NO_ROOM
        for child in range(count):
            tree.child_key[child] = self.brood.key[child]
            tree.child_label[child] = self.brood.option[child]
        return count

    def store(self, tree: Tree, node: int, child: int, new: int) -> None:
        self.is_goal[new] = self.boards.store(self.brood, child, new, 1) == 0
        self.edges.latest[new] = NO_EDGE

    def link(self, tree: Tree, node: int, child: int, reached: int) -> None:
        add_edge(self.edges, node, reached, self.brood.cost[child])


@kernel
def _key_of_start(listing: Listing) -> None:
    """It is left in the place of the first child's."""
    listing.brood.key[0] = listing.boards.enter(START)


@kernel
def _find_children(listing: Listing, index: Index, node: int, targets: Ints) -> int:
    listing.boards.enter(node)
    count = listing.boards.children(listing.brood)
    for child in range(count):
        targets[child] = index.numbers[bucket_of(index.keys, listing.brood.key[child])]
    return count


class ActionLister:
    def __init__(self, puzzle: Puzzle, space: ActionSpace, *, merges: bool) -> None:
        """Raises NoActions.

        If it `merges`, pieces that nothing tells apart are alike, and a walker's free moves are
        left out. That changes no state's cost. If not, it has the states that the rules have.
        """
        if not (merges or like_blocks(puzzle)):
            space = replace(space, alike=range(len(space.kind_of)))
        board = space.board(puzzle.origin)
        self._puzzle, self._space = puzzle, space
        self._walker = walker_labels(space, board) if merges else frozenset()
        level = Level(space, board, self._walker)  # Before its analysis, it rules nothing out.
        self._boards = boards_for(
            space, self._walker, level.bounds, level.families, capacity=0, width=level.most_pieces
        )
        self._brood = children_for(len(self._boards.hand.origin))

    def component(self, start: Cells, states: int, memory: int) -> Component:
        width = self._boards.pieces.shape[1]
        each = NODE_BYTES + 2 * width + _EDGES_PER_STATE * BYTES_PER_EDGE
        capacity = max(min(states, memory // each), 1)
        space, pieces = self._space, np.empty((capacity, width), np.uint16)
        facts = [at << space.shift | label for at, label in space.pieces(space.board(start))]
        pieces[START] = facts + [0] * (width - len(facts))
        listing = Listing(
            boards=self._boards._replace(pieces=pieces),
            brood=self._brood,
            edges=empty_edges(capacity, capacity * _EDGES_PER_STATE + len(self._brood.key)),
            is_goal=np.empty(capacity, np.bool_),
        )
        nodes = BreadthFirst(listing, capacity, len(self._brood.key), self._node_steps(len(facts)))
        listing.is_goal[START] = self._puzzle.player.is_solved(start, self._puzzle.home)
        listing.edges.latest[START] = NO_EDGE
        _key_of_start(listing)
        nodes.add_roots(self._brood.key[:1].copy())
        least_cost = min(space.rules.costs - ({0} if self._walker else set()), default=0)
        return _ActionComponent(space, nodes, least_cost)

    def least_cost(self, start: Cells, budget: Budget) -> int:
        puzzle, budget = self._puzzle, replace(budget, threads=1)
        if puzzle.player.is_solved(start, puzzle.home):
            return 0
        with closing(Job(Setting(puzzle, None, RuleTables()), start, budget)) as job:
            searches = Searches(job, self._space)
            try:
                searches.search_blindly(budget)
                if not job.is_proved:
                    searches.analyse(budget)
                    searches.search_exactly(budget)
            except Unsolvable:
                return UNSOLVABLE
            return int(job.cost)

    def identity(self, cells: Cells) -> Hashable:
        alike, board = self._space.alike, self._space.board(cells)
        return tuple(EMPTY if label in self._walker else alike[label] for label in board)

    def _node_steps(self, pieces: int) -> int:
        """A walker is looked at on each square that it can get to."""
        squares = self._space.rules.squares // (4 if self._walker else 16)
        return _STEPS_PER_PIECE * (pieces + squares)


class _ActionComponent(Component):
    def __init__(self, space: ActionSpace, nodes: BreadthFirst[Listing], least_cost: int) -> None:
        super().__init__(nodes, nodes.problem.edges)
        self._space, self._listing, self._least_cost = space, nodes.problem, least_cost
        self._targets = np.empty(len(self._listing.brood.key), np.int32)

    def state(self, node: int) -> Cells:
        space, board, labels = self._space, list(self._space.blank), 1 << self._space.shift
        for fact in self._listing.boards.pieces[node].tolist():
            if fact == 0:
                break
            square, label = divmod(fact, labels)
            board[square] = label
        return tuple(space.labels_at[square].index(board[square]) for square in space.square_of)

    def edges_from(self, node: int) -> Iterator[Edge]:
        space = self._space
        count = _find_children(self._listing, self._nodes.index, node, self._targets)
        options = self._listing.brood.option[:count].tolist()
        met: set[Hashable] = set()
        for option, target in zip(options, self._targets[:count].tolist(), strict=True):
            number, mover = divmod(option, 1 << space.shift)
            action = space.rules.actions[number]
            # A move whose condition has an `or` is several actions, which may apply together.
            played = space.move_of(action.tag, mover), target
            if target != ABSENT and played not in met:
                met.add(played)
                yield Edge(number, action.cost, target)

    def _extend(self, budget: Budget, radius: float) -> None:
        if self._nodes.fill(budget, radius):
            return
        if self._nodes.is_full:
            raise OutOfBudget(f"there is no room for more than {len(self):,} states")
        raise OutOfBudget(f"the time ran out after {len(self):,} states")

    def _goals(self, budget: Budget) -> Flags:
        return self._listing.is_goal[: len(self)]

    @property
    def _listed_cost(self) -> int:
        return self._nodes.radius * self._least_cost if self._least_cost else -1
