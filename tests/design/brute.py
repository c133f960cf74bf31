"""A designer's questions, answered slowly on a puzzle's public interface alone."""

import heapq
from functools import cache
from itertools import count

import puzzledsl

SOKOBAN = "######\n#@   #\n# $$.#\n#   .#\n######"
CARD = "ooBooCooBooCAABooCoooooooooooooooooo"

# Its moves repeat, so they are no actions, and it is listed on its rules.
TILT = """puzzle tilt
legend { "#" = wall  "." = empty  "o" = ball  "x" = empty on target  "O" = ball on target }
board tray {
    "######"
    "#o.#.#"
    "#..x.#"
    "#o..##"
    "######"
}
for way in directions { move "{way}" { repeat { step ball way } } }
goal if all(square == ball for square in target)
"""


def level(name, text):
    return puzzledsl.load(name, level=text)


class Graph:
    def __init__(self, puzzle):
        self.puzzle, self.start = puzzle, puzzle.start
        self.costs = {move.name: move.cost for move in puzzle.moves}
        self.edges, queue = {self.start: {}}, [self.start]
        for state in queue:
            for name in puzzle.legal_moves(state):
                after = self.edges[state][name] = puzzle.apply([name], state)
                if after not in self.edges:
                    self.edges[after] = {}
                    queue.append(after)
        self.distance = self._distances()

    def _distances(self):
        into = {state: [] for state in self.edges}
        for state, edges in self.edges.items():
            for name, after in edges.items():
                into[after].append((self.costs[name], state))
        order, found = count(), {}
        heap = [(0, next(order), s) for s in self.edges if self.puzzle.is_solved(s)]
        while heap:
            total, _, state = heapq.heappop(heap)
            if state not in found:
                found[state] = total
                for cost, before in into[state]:
                    heapq.heappush(heap, (total + cost, next(order), before))
        return found

    def solutions(self):
        """Every shortest one, as its paid moves, each with the slots that it changes."""

        @cache
        def onward(start):
            if self.distance[start] == 0:
                return {()}
            found, queue = set(), [start]
            for state in queue:
                for name, after in self.edges[state].items():
                    if self.distance.get(after) != self.distance[start] - self.costs[name]:
                        continue
                    if self.costs[name]:
                        pairs = enumerate(zip(state.cells, after.cells, strict=True))
                        step = name, tuple(slot for slot, (old, new) in pairs if old != new)
                        found |= {(step, *rest) for rest in onward(after)}
                    elif after not in queue:
                        queue.append(after)
            return found

        return onward(self.start) if self.start in self.distance else set()

    def has_one_solution(self):
        """Do exchanges of two moves in a row lead from one shortest solution to all the others?"""
        left = set(self.solutions())
        queue = [left.pop()]
        for own in queue:
            for n in range(len(own) - 1):
                if (other := (*own[:n], own[n + 1], own[n], *own[n + 2 :])) in left:
                    left.remove(other)
                    queue.append(other)
        return not left
