"""Best-first search: A* (Hart, Nilsson and Raphael 1968), or with other weights a greedy search.

A node's priority is a weighted sum of its cost so far and its lower bound, and each priority has a
stack of its own. A child gets a quick bound. A dearer one is only worked out when its turn comes,
and may put it back in the queue.

With equal weights, no solution costs less than the lowest priority that is waiting. With any
weights, an empty queue proves that nothing is cheaper than the best solution found.
"""

from __future__ import annotations

from typing import Any, NamedTuple, Protocol

import numpy as np

from puzzledsl import tuning
from puzzledsl.runtime.arrays import Ints, Keys, Longs, Rows
from puzzledsl.runtime.budget import Budget, write_size
from puzzledsl.runtime.jit import kernel, prefetch, subroutine, wide
from puzzledsl.search.lookup import ABSENT, Index, bucket_of, home_bucket, look_up

HOPELESS = 1 << 30  # This is the bound of a state from which no way leads to a goal.
NO_NODE = 0  # The root is node 1, so that memory which was never written is an empty queue.
ROOT = 1

# A step is one child, or as much other work. The search takes about this many in a second.
BEST_FIRST_PACE = 5e7
_PRIORITIES = 1 << 20
# The first hash table fits in the processor's cache. It grows by this factor when it is this full.
_FIRST_BUCKETS, _GROWTH, _LOAD = 1 << 14, 4, 0.7
_BUCKET_BYTES = 15  # With its share of the smaller table, while that is being copied.

# These are the columns of a node. _NEXT is the node below it on its stack.
PARENT, OPTION, COST, _BOUND, _NEXT = range(5)
_NODE_BYTES = 20
_ASSESSED = -1  # A node's bound is multiplied by this once it is final. Only a goal's is 0.
# These are the items of _Queue.status.
_SIZE, _LOWEST, _HIGHEST, _KEYS, _BEST, _BEST_NODE, _OVERFLOW = range(7)


class Weights(NamedTuple):
    cost: int
    bound: int
    unmet: int  # This is for each demand of the goal that a state does not meet.
    loose: int  # This is for each piece that can still be moved.


A_STAR = Weights(1, 1, 0, 0)


class Children(NamedTuple):
    key: Keys
    option: Ints
    cost: Ints
    bound: Ints
    # Its one item is 0, or a key that the state shares with all that have the same children.
    shared_key: Keys
    steps: Longs  # Its one item counts the work.


def children_for(fanout: int) -> Children:
    option, cost, bound = np.empty((3, fanout), np.int32)
    shared_key, steps = np.zeros(1, np.uint64), np.zeros(1, np.int64)
    return Children(np.empty(fanout, np.uint64), option, cost, bound, shared_key, steps)


class Informed(Protocol):
    """Keeps a state for each node, and has one of them in hand."""

    def enter(self, node: int) -> np.uint64:
        """Take this node's state in hand, and return its key."""

    def assess(self, children: Children) -> int:
        """Return the best lower bound that it knows for that state."""

    def loose(self) -> int:
        """Count its pieces that may yet be moved."""

    def children(self, children: Children) -> int:
        """Write its children, and return their number."""

    def store(self, children: Children, child: int, new: int, enough: int) -> int:
        """Keep that child's state, and count the goal's demands that it fails, up to enough."""


class _Queue(NamedTuple):
    nodes: Rows[Ints]
    top: Ints  # For each priority, this is the node that comes next.
    status: Longs
    weights: Weights
    least_cost: int  # No state that is not a goal is nearer than this.


class BestFirst:
    """One search, from the problem's state ROOT, which is not a goal."""

    def __init__(
        self, problem: Any, capacity: int, fanout: int, weights: Weights, least_cost: int
    ) -> None:
        self.problem, self._capacity = problem, capacity
        status = np.zeros(_OVERFLOW + 1, np.int64)
        status[[_SIZE, _BEST]] = ROOT + 1, HOPELESS
        nodes, top = np.empty((capacity, 5), np.int32), np.zeros(_PRIORITIES, np.int32)
        nodes[ROOT], top[0] = (NO_NODE, 0, 0, 0, NO_NODE), ROOT
        self._queue = _Queue(nodes, top, status, weights, least_cost)
        self._children = children_for(fanout)
        self.steps = 0
        self._index = _index_of(_FIRST_BUCKETS)

    @staticmethod
    def room(memory: int, state_bytes: int) -> int:
        """How many nodes fit. A hash table's size is a power of two, so it may be half empty."""
        return int(min(memory / (_NODE_BYTES + state_bytes + 2 * _BUCKET_BYTES / _LOAD), 1 << 30))

    def __len__(self) -> int:
        return int(self._queue.status[_SIZE])

    @property
    def limit(self) -> int:
        """Only a solution that costs less than this is looked for."""
        return int(self._queue.status[_BEST])

    @limit.setter
    def limit(self, cost: int) -> None:
        self._queue.status[_BEST] = cost

    @property
    def is_done(self) -> bool:
        """Is it proved that no solution costs less than the limit?"""
        return self.lower_bound >= self.limit

    @property
    def lower_bound(self) -> int:
        """No solution costs less, or else none costs less than the limit."""
        status = self._queue.status
        if status[_LOWEST] > status[_HIGHEST] and not status[_OVERFLOW]:
            return self.limit
        return min(int(status[_LOWEST]), self.limit) if self._queue.weights == A_STAR else 0

    def obstacle(self, budget: Budget) -> str:
        """Why a search that is not done cannot go on; or nothing if it can."""
        status, fanout = self._queue.status, len(self._children.key)
        if status[_LOWEST] > status[_HIGHEST]:
            return "the solutions cost too much for the search's queue"
        if len(self) + fanout > self._capacity or status[_KEYS] > self._capacity:
            size = write_size(budget.memory)
            return f"a search of over {len(self):,} states needs more memory than {size}"
        return ""

    def advance(self, budget: Budget) -> None:
        """Search for a few milliseconds, if there is no obstacle."""
        while self._queue.status[_KEYS] + len(self._children.key) >= self._key_room:
            self._enlarge_index(budget)
        self._children.steps[0], steps = 0, int(BEST_FIRST_PACE * tuning.KERNEL_SECONDS)
        _advance(self.problem, self._queue, self._index, self._children, self._key_room, steps)
        self.steps += int(self._children.steps[0])
        budget.spend(self._children.steps[0], BEST_FIRST_PACE)

    def best_path(self) -> list[int] | None:
        """The options of the cheapest solution so far."""
        options, nodes, node = [], self._queue.nodes, int(self._queue.status[_BEST_NODE])
        if node == NO_NODE:
            return None
        while node != ROOT:
            options.append(nodes.item(node, OPTION))
            node = nodes.item(node, PARENT)
        return options[::-1]

    @property
    def _key_room(self) -> int:
        return int(_LOAD * len(self._index.keys))

    def _enlarge_index(self, budget: Budget) -> None:
        """The old table stays whole until the new one is, so the time may end in between."""
        old, size = self._index, 2 * len(self._index.keys)
        while size < _GROWTH * len(old.keys) and _LOAD * size < self._capacity:
            size *= 2
        new, at_once = _index_of(size), 1 << 20
        for start in range(0, len(old.keys), at_once):
            if start:
                budget.check("searching")
            keys, numbers = (each[start : start + at_once] for each in old)
            look_up(new, keys[keys != 0], numbers[keys != 0], True)
        self._index = new


def _index_of(buckets: int) -> Index:
    """For each key, it holds the least cost so far."""
    return Index(np.zeros(buckets, np.uint64), np.full(buckets, ABSENT, np.int32))


@subroutine
def _push(queue: _Queue, node: int, priority: int) -> None:
    status = queue.status
    if priority >= len(queue.top):
        status[_OVERFLOW] = 1
        return
    queue.nodes[node, _NEXT] = queue.top[priority]
    queue.top[priority] = node
    status[_LOWEST] = min(status[_LOWEST], priority)
    status[_HIGHEST] = max(status[_HIGHEST], priority)


@subroutine
def _improves(queue: _Queue, index: Index, key: np.uint64, cost: int) -> bool:
    """Is this the cheapest way to the key so far? If so, that is noted."""
    at = bucket_of(index.keys, key)
    if index.keys[at] == 0:
        index.keys[at] = key
        queue.status[_KEYS] += 1
    elif index.numbers[at] <= cost:
        return False
    index.numbers[at] = cost
    return True


@kernel
def _advance(
    problem: Informed, queue: _Queue, index: Index, children: Children, room: int, steps: int
) -> None:
    """It stops before the keys could pass `room`, or the nodes theirs, and at each solution."""
    nodes, top, status, weights = queue.nodes, queue.top, queue.status, queue.weights
    is_a_star = weights.cost == weights.bound and weights.unmet + weights.loose == 0
    best = status[_BEST]
    while children.steps[0] < steps and status[_BEST] == best:
        priority = status[_LOWEST]
        if priority > status[_HIGHEST] or (is_a_star and priority >= best):
            return
        node = wide(top[priority])
        if node == NO_NODE:
            status[_LOWEST] += 1
            continue
        fanout = len(children.key)
        if status[_KEYS] + fanout >= room or status[_SIZE] + fanout > len(nodes):
            return
        top[priority] = nodes[node, _NEXT]
        prefetch(nodes, nodes.shape[1] * top[priority])
        children.steps[0] += 2
        key = problem.enter(node)
        if node == ROOT:
            _improves(queue, index, key, 0)
        if index.numbers[bucket_of(index.keys, key)] < nodes[node, COST]:
            continue  # A cheaper way to the same state has a node of its own.
        if not _is_put_back(problem, queue, children, node, priority):
            _expand(problem, queue, index, children, node)


@subroutine
def _is_put_back(
    problem: Informed, queue: _Queue, children: Children, node: int, priority: int
) -> bool:
    """Assess the node, unless that has been done. With a higher bound, its turn comes later."""
    cost, bound = wide(queue.nodes[node, COST]), wide(queue.nodes[node, _BOUND])
    better = bound if bound < 0 else problem.assess(children)
    if better <= bound:
        return False
    queue.nodes[node, _BOUND] = _ASSESSED * better
    if cost + better < queue.status[_BEST]:
        _push(queue, node, priority + queue.weights.bound * (better - bound))
    return True


@subroutine
def _expand(problem: Informed, queue: _Queue, index: Index, children: Children, node: int) -> None:
    nodes, status, weights = queue.nodes, queue.status, queue.weights
    cost = wide(nodes[node, COST])
    bound = max(wide(nodes[node, _BOUND]), _ASSESSED * wide(nodes[node, _BOUND]))
    count = problem.children(children) if cost + bound < status[_BEST] else 0
    for child in range(count):
        at = home_bucket(index.keys, children.key[child])
        prefetch(index.keys, at)
        prefetch(index.numbers, at)
    children.steps[0] += count
    if (
        count
        and children.shared_key[0]
        and not _improves(queue, index, children.shared_key[0], cost)
    ):
        return
    loose = weights.loose * problem.loose() if weights.loose else 0
    for child in range(count):
        total = cost + children.cost[child]
        rest = max(wide(children.bound[child]), bound - children.cost[child])
        if total + rest >= status[_BEST] or not _improves(queue, index, children.key[child], total):
            continue
        new, rest = status[_SIZE], max(rest, queue.least_cost)
        status[_SIZE] = new + 1
        unmet = problem.store(children, child, new, HOPELESS if weights.unmet else 1)
        nodes[new, PARENT] = node
        nodes[new, OPTION] = children.option[child]
        nodes[new, COST] = total
        nodes[new, _BOUND] = rest
        if unmet == 0:
            status[_BEST] = total
            status[_BEST_NODE] = new
        else:
            ahead = weights.bound * rest + weights.unmet * unmet + loose
            _push(queue, new, weights.cost * total + ahead)
