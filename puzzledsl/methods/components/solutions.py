"""The shortest solutions in a component: how many there are, and whether they are all the same.

Free moves could be added to a solution without end. So a solution is taken to be its paid moves,
each with the place where it is played. After some of those the state may be any of several, which
together are a *position*, as in the subset construction of an automaton. Each solution is then one
path through the positions, and no path has a cycle, since each paid move lowers the cost to go.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Hashable
from functools import cache

from puzzledsl.methods.components.component import Component, Edge
from puzzledsl.runtime.arrays import Ints
from puzzledsl.runtime.budget import Budget
from puzzledsl.runtime.work import charge

Position = frozenset[int]  # Its nodes are all equally far from the goal.
Choices = dict[Hashable, Position]  # For the label of each paid move, where it leads.

_NODE_STEPS = 40  # This is the work of finding a node's edges, in steps of Python.
_DOING = "comparing the shortest solutions"


class ShortestSolutions:
    """Of nodes that can be solved, and whose shortest solutions have exact distances."""

    def __init__(self, component: Component, distances: Ints, budget: Budget) -> None:
        self._component, self._distances, self._budget = component, distances, budget
        self._best_edges = cache(self._find_best_edges)
        self._choices = cache(self._find_choices)
        self._is_unique: dict[Position, bool] = {}

    def count(self, node: int) -> int:
        """Each round takes the positions at the greatest distance, so all ways to them are in."""
        start, total = self._distances.item(node), 0
        ways = defaultdict[int, Counter[Position]](Counter, {start: Counter([frozenset([node])])})
        while ways:
            for position, count in ways.pop(max(ways)).items():
                choices = self._find_choices(position)
                if not choices:
                    total += count
                for after in choices.values():
                    ways[self._distances.item(min(after))][after] += count
        return total

    def is_unique(self, node: int) -> bool:
        """Is it proved that they differ only in the order of independent moves?

        Two moves in a row are independent if they can also be played the other way round, each in
        the same place, and the same solutions go on from there.
        """
        known, start = self._is_unique, frozenset([node])
        stack = [start]
        while stack:
            choices = self._choices(stack[-1])
            charge(self._budget, len(choices), _DOING)
            waiting = [after for after in choices.values() if after not in known]
            if not all(known.get(after, True) for after in choices.values()):
                known[stack.pop()] = False
            elif waiting:
                stack.append(waiting[0])
            else:
                known[stack.pop()] = self._are_all_joined(choices)
        return known[start]

    def _are_all_joined(self, choices: Choices) -> bool:
        """Do exchanges lead from each first move to each other, given that the rest is unique?"""
        joined = list(choices)[:1]
        for one in joined:
            joined += [
                other
                for other in choices
                if other not in joined and self._commute(choices, one, other)
            ]
        return len(joined) == len(choices)

    def _commute(self, choices: Choices, one: Hashable, other: Hashable) -> bool:
        forth = self._choices(choices[one]).get(other)
        back = self._choices(choices[other]).get(one)
        if forth is None or back is None:
            return False
        return self._choices(forth) == self._choices(back)

    def _find_choices(self, position: Position) -> Choices:
        """There are none where free moves are enough to reach the goal."""
        targets = defaultdict[Hashable, set[int]](set)
        queue, met = sorted(position), set(position)
        for node in queue:
            for edge in self._best_edges(node):
                if edge.cost:
                    targets[edge.label].add(edge.target)
                elif edge.target not in met:
                    met.add(edge.target)
                    queue.append(edge.target)
        charge(self._budget, 4 * len(queue), _DOING)
        return {label: frozenset(nodes) for label, nodes in targets.items()}

    def _find_best_edges(self, node: int) -> list[Edge]:
        """Those with which a shortest solution begins."""
        charge(self._budget, _NODE_STEPS, _DOING)
        distances, own = self._distances, self._distances.item(node)
        edges = self._component.edges_from(node) if own else ()
        return [edge for edge in edges if edge.cost + distances.item(edge.target) == own]
