"""The states that one start leads to, with the moves between them."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterator
from typing import Any, NamedTuple, Protocol

from puzzledsl.model.parts import Cells
from puzzledsl.runtime.arrays import Flags, Ints, Keys
from puzzledsl.runtime.budget import Budget
from puzzledsl.search.breadth_first import BreadthFirst
from puzzledsl.spaces.rules.edges import EdgeLists, distances_to

START = 0  # This is the node of the start.
UNSOLVABLE = -1  # This stands in the place of a cost.


class Edge(NamedTuple):
    label: Hashable  # Two edges have the same one if they are the same move in the same place.
    cost: int
    target: int


class Component(ABC):
    """Play goes on past a goal. Whatever lists or measures may raise OutOfBudget."""

    def __init__(self, nodes: BreadthFirst[Any], edges: EdgeLists) -> None:
        self._nodes, self._edges = nodes, edges

    def __len__(self) -> int:
        return len(self._nodes)

    def keys(self) -> Keys:
        """Of the states so far. In all components of one lister, a state has the same key."""
        return self._nodes.listed()[0]

    def all_distances(self, budget: Budget) -> Ints:
        """List every state, and return the cost from each to a goal, or UNREACHED."""
        self._extend(budget, float("inf"))
        return distances_to(self._edges, self._goals(budget), budget)

    def enough_distances(self, budget: Budget) -> Ints:
        """List only until every shortest solution of the start is there.

        The costs are exact for the states on those. Any other may be too high.
        """
        while not self._nodes.is_whole:
            if (is_goal := self._goals(budget)).any():
                distances = distances_to(self._edges, is_goal, budget)
                if distances[START] <= self._listed_cost:
                    return distances
            radius = self._nodes.radius
            self._extend(budget, radius + 1 + max(radius, 0) // 16)  # A deep graph has thin layers.
        return self.all_distances(budget)

    @abstractmethod
    def state(self, node: int) -> Cells: ...

    @abstractmethod
    def edges_from(self, node: int) -> Iterator[Edge]:
        """One for each move that leads to a listed state."""

    @abstractmethod
    def _extend(self, budget: Budget, radius: float) -> None: ...

    @abstractmethod
    def _goals(self, budget: Budget) -> Flags:
        """For each node, whether it meets the goal."""

    @property
    @abstractmethod
    def _listed_cost(self) -> int:
        """Every way from the start that costs no more than this is there."""


class Lister(Protocol):
    """Serves all arrangements of one level's pieces."""

    def component(self, start: Cells, states: int, memory: int) -> Component:
        """It holds only the start so far, and may grow to so many states in so much memory."""

    def least_cost(self, start: Cells, budget: Budget) -> int:
        """By a search that need not list the component; or UNSOLVABLE.

        Raises OutOfBudget, after the same work on any machine.
        """

    def identity(self, cells: Cells) -> Hashable:
        """What is the same for states that a designer would take for the same level."""
