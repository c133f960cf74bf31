"""Dijkstra's algorithm, forward from the state. It needs only the rules, so any puzzle has it."""

from __future__ import annotations

from dataclasses import dataclass

from puzzledsl.portable.arrangements import LikeBlocks
from puzzledsl.portable.contract import Search, Start, Step, Unsolvable
from puzzledsl.portable.host import ENDLESS, Ints, Lookup, key_of, now


@dataclass
class DijkstraStep(Step):
    """It is a last resort, and so leaves alone a state that has an answer."""

    blocks: LikeBlocks
    most_states: int
    patience: float  # It may take so many seconds, even if the solve was given fewer.

    def prepared(self) -> Search:
        return DijkstraSearch(self)


class DijkstraNode:
    def __init__(self, cells: Ints, cost: int, parent: DijkstraNode | None, move: int) -> None:
        self.cells = cells
        self.cost = cost
        self.parent = parent
        self.move = move
        self.is_beaten = False  # A cheaper way to its state has been found.

    def moves(self) -> list[int]:
        moves, node = [], self
        while node.parent is not None:
            moves.append(node.move)
            node = node.parent
        moves.reverse()
        return moves


class CostBuckets:
    """The nodes that wait, in a list for each cost. Few costs are waiting at any time."""

    def __init__(self) -> None:
        self.costs: list[int] = []  # The least is last.
        self._nodes: Lookup[int, list[DijkstraNode]] = Lookup()

    def add(self, node: DijkstraNode) -> None:
        bucket = self._nodes.get(node.cost)
        if bucket is not None and len(bucket) > 0:
            bucket.append(node)
            return
        self._nodes.set(node.cost, [node])
        self.costs.append(node.cost)
        self.costs = sorted(self.costs, key=lambda cost: -cost)

    def take_cheapest(self) -> list[DijkstraNode]:
        cost = self.costs.pop()
        bucket = self._nodes.get(cost) or []
        self._nodes.set(cost, [])
        return bucket


class DijkstraSearch(Search):
    def __init__(self, data: DijkstraStep) -> None:
        self._data = data

    def is_shortest(self) -> bool:
        return True

    def solve(self, start: Start, deadline: float, to_beat: float) -> list[int] | None:
        if to_beat < ENDLESS:
            return None
        data, rules = self._data, start.rules
        deadline = max(deadline, now() + data.patience)
        costs = [rules.cost_of(move) for move in range(rules.move_count())]
        least_step = min(costs) if len(costs) > 0 else 0
        root = DijkstraNode(start.cells, 0, None, -1)
        seen: Lookup[str, DijkstraNode] = Lookup()
        seen.set(key_of(data.blocks.renamed(start.cells)), root)
        waiting = CostBuckets()
        waiting.add(root)
        best: DijkstraNode | None = None
        while len(waiting.costs) > 0:
            for node in waiting.take_cheapest():
                if best is not None and best.cost <= node.cost + least_step:
                    return best.moves()
                if seen.size() > data.most_states or now() > deadline:
                    return None
                if node.is_beaten:
                    continue
                for move, cost in enumerate(costs):
                    cells = rules.after(node.cells, move)
                    if cells is None:
                        continue
                    key = key_of(data.blocks.renamed(cells))
                    known = seen.get(key)
                    if known is not None:
                        if known.cost <= node.cost + cost:
                            continue
                        known.is_beaten = True
                    child = DijkstraNode(cells, node.cost + cost, node, move)
                    seen.set(key, child)
                    if not rules.is_solved(cells):
                        waiting.add(child)
                    elif best is None or child.cost < best.cost:
                        best = child
        if best is None:
            raise Unsolvable("no sequence of moves reaches the goal")
        return best.moves()
