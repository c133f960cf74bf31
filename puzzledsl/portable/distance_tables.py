"""A table of every state's distance, on the rules or on a group. Its answers are shortest.

The states are not listed. A decision diagram accepts just the rows of numbers that stand for them,
and gives each its rank in sorted order (Bryant 1986; Lucchesi and Kowaltowski 1993). The diagram is
tiny where the states are regular, so that nearly all of the bytes are distances.
"""

from __future__ import annotations

from dataclasses import dataclass

from puzzledsl.portable.arrangements import LikeBlocks, Stock
from puzzledsl.portable.contract import Rules, Search, Start, Step, Unsolvable
from puzzledsl.portable.host import Bytes, Ints, Lookup, ints, key_of

NOT_LISTED = -1


@dataclass
class DiagramLayer:
    """The nodes that read one number of a row. Each has a run of edges, sorted by value."""

    degrees: Ints
    values: Ints
    # Nodes are numbered as edges first lead to them. An edge has 0 if it leads to a new one, which
    # deflates well, and otherwise that node's number plus 1.
    targets: Ints


@dataclass
class DistanceData:
    layers: list[DiagramLayer]
    # A state's digit is the remainder of its distance by the radix. That is so large that a move
    # lowers the digit by its cost only if it does the same to the distance.
    radix: int
    digits: Bytes  # A byte has as many as fit, lowest first. A digit above 255 takes several.


class RankingLayer:
    """A layer that is ready: each edge knows how many rows it passes over."""

    def __init__(self, layer: DiagramLayer, counts_below: Ints) -> None:
        self.values = layer.values
        self.first = ints(len(layer.degrees) + 1)  # Each node's edges begin here.
        self.targets = ints(len(layer.values))
        self.skipped = ints(len(layer.values))
        self.counts = ints(len(layer.degrees))  # From each node, so many rows are accepted.
        met = 0
        for node, degree in enumerate(layer.degrees):
            self.first[node + 1] = self.first[node] + degree
            for edge in range(self.first[node], self.first[node + 1]):
                if layer.targets[edge] == 0:
                    met += 1
                self.targets[edge] = (layer.targets[edge] or met) - 1
                self.skipped[edge] = self.counts[node]
                self.counts[node] += counts_below[self.targets[edge]]

    def edge_for(self, node: int, value: int) -> int:
        low, high = self.first[node], self.first[node + 1] - 1
        while low < high:
            middle = (low + high) >> 1
            if self.values[middle] < value:
                low = middle + 1
            else:
                high = middle
        return low if self.values[low] == value else NOT_LISTED


class DistanceTable:
    def __init__(self, data: DistanceData) -> None:
        self.radix = data.radix
        self._digits = data.digits
        self._layers: list[RankingLayer] = []
        counts = [1]
        for layer in reversed(data.layers):
            self._layers.insert(0, RankingLayer(layer, counts))
            counts = self._layers[0].counts
        self.states = counts[0]
        self._places = digit_places(data.radix)

    def digit_of(self, row: Ints) -> int:
        """The digit of a state, or NOT_LISTED."""
        node, rank = 0, 0
        for number, layer in enumerate(self._layers):
            edge = layer.edge_for(node, row[number])
            if edge == NOT_LISTED:
                return NOT_LISTED
            rank += layer.skipped[edge]
            node = layer.targets[edge]
        if len(self._places) > 0:
            byte = self._digits[rank // len(self._places)]
            return byte // self._places[rank % len(self._places)] % self.radix
        digit = 0
        for at in range(rank, len(self._digits), self.states):  # The highest bytes come first.
            digit = digit * 256 + self._digits[at]
        return digit

    def row_at(self, rank: int) -> Ints:
        """The rows are ranked from 0 to `states` - 1."""
        node, row = 0, []
        for layer in self._layers:
            edge = layer.first[node + 1] - 1
            while layer.skipped[edge] > rank:
                edge -= 1
            row.append(layer.values[edge])
            rank -= layer.skipped[edge]
            node = layer.targets[edge]
        return row


def digit_places(radix: int) -> Ints:
    """The place value of each digit in a byte. There are none if a digit does not fit in one."""
    places, place = [], 1
    while place * radix <= 256:
        places.append(place)
        place *= radix
    return places


@dataclass
class RuleTableStep(Step):
    """A row is a state's cells."""

    distances: DistanceData
    blocks: LikeBlocks
    stock: Stock
    # Does it list every solvable state that has the stock? If not, it lists those that one state
    # leads to, and knows nothing of others.
    is_complete: bool

    def prepared(self) -> Search:
        return RuleTableSearch(self)


class RuleTableSearch(Search):
    def __init__(self, data: RuleTableStep) -> None:
        self._data = data
        self._table = DistanceTable(data.distances)

    def is_shortest(self) -> bool:
        return True

    def solve(self, start: Start, deadline: float, to_beat: float) -> list[int] | None:
        rules, cells = start.rules, start.cells
        if not self._data.stock.is_in(cells):
            return None
        if self._digit(cells) != NOT_LISTED:
            return self._descent(rules, cells)
        if not self._data.is_complete:
            return None
        ways = []  # A forbidden state is not listed, but may have ways out.
        for first in range(rules.move_count()):
            after = rules.after(cells, first)
            if after is not None and self._digit(after) != NOT_LISTED:
                ways.append([first, *self._descent(rules, after)])
        if len(ways) == 0:
            raise Unsolvable("no sequence of moves reaches the goal")
        return min(ways, key=lambda way: sum(rules.cost_of(move) for move in way))

    def _digit(self, cells: Ints) -> int:
        return self._table.digit_of(self._data.blocks.renamed(cells))

    def _descent(self, rules: Rules, start: Ints) -> list[int]:
        """Each move lowers the distance by its cost. Free ones may need to be taken back."""
        seen: Lookup[str, bool] = Lookup()
        seen.set(key_of(self._data.blocks.renamed(start)), True)
        moves: list[int] = []
        states, move = [start], -1
        while not rules.is_solved(states[-1]):
            move = self._next_nearer(rules, states[-1], move + 1)
            if move == NOT_LISTED:
                if len(moves) == 0:
                    raise RuntimeError("a table leads nowhere: this file has been altered")
                states.pop()
                move = moves.pop()
                continue
            cells = rules.after(states[-1], move) or []
            key = key_of(self._data.blocks.renamed(cells))
            if not seen.has(key):
                seen.set(key, True)
                states.append(cells)
                moves.append(move)
                move = -1
        return moves

    def _next_nearer(self, rules: Rules, cells: Ints, first: int) -> int:
        """The first move from this one on that begins a cheapest answer."""
        own = self._digit(cells)
        for move in range(first, rules.move_count()):
            after = rules.after(cells, move)
            digit = NOT_LISTED if after is None else self._digit(after)
            if digit != NOT_LISTED and (digit + rules.cost_of(move)) % self._table.radix == own:
                return move
        return NOT_LISTED
