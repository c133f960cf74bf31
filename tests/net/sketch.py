"""A small puzzle as plain data, with a meaning of its own.

Nothing here calls puzzledsl. The meaning is written straight from docs/language.md, so a feature
that the product misreads or ignores shows as a difference.
"""

import heapq
import itertools
from collections import defaultdict
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

VALUES = ("0", "1", "2")  # of the variable, if there is one
WRITTEN = ("a", "b")  # the labels of a set into which moves put new pieces


class Slot(NamedTuple):
    name: str
    group: str  # its set's name
    orientations: int


class Cycle(NamedTuple):
    stickers: tuple  # pairs of a slot and one of its stickers
    closing: int = 0  # the twist that is added on the way back to the first


class Branch(NamedTuple):
    """What a move does if the condition is the first of its conditions to hold."""

    condition: tuple | None  # ("in", slot, labels), ("not", c), ("and", c, d) or ("or", c, d)
    cycles: tuple
    writes: tuple = ()  # pairs of a slot and its new label


class Move(NamedTuple):
    name: str
    branches: tuple
    cost: int = 1
    is_one_way: bool = False
    repeats: tuple = ()  # each is a tuple of branches, of which all that hold are taken at once

    @property
    def is_turn(self):
        return not (self.repeats or self.branches[0].condition or self.branches[0].writes)


class Goal(NamedTuple):
    solved: tuple = ()
    placed: tuple = ()
    oriented: tuple = ()
    any_rotation: bool = False
    condition: tuple | None = None


@dataclass(frozen=True)
class Sketch:
    """A state is a pair of a label and a twist for each slot."""

    slots: tuple
    home: tuple
    moves: tuple
    hidden: frozenset = frozenset()  # the labels whose twist does not show
    is_quarter: bool = False
    goal: Goal | None = None
    rotation: tuple = ()  # this and the next: cycles
    regrip: tuple = ()
    bond: tuple = ()  # slots
    bonded: frozenset = frozenset()  # the labels that those hold in the declared goal
    forbidden: tuple = ()  # pairs of a slot and a label
    start: tuple | None = None

    def aimed_at(self, target):
        """A partial goal is measured against a target, and a condition gives way to it."""
        is_conditional = self.goal and self.goal.condition
        return replace(self, home=target, goal=None if is_conditional else self.goal, start=None)

    # Turns. One says for each slot where its piece comes from, and how it is twisted on the way.

    def turn_of(self, cycles):
        turn = [(slot, 0) for slot in range(len(self.slots))]
        for stickers, closing in cycles:
            for number, (origin, before) in enumerate(stickers, 1):
                slot, after = stickers[number % len(stickers)]
                twist = after - before + (closing if number == len(stickers) else 0)
                turn[slot] = (origin, twist % self.slots[slot].orientations)
        return tuple(turn)

    def compose(self, first, second):
        steps = zip(self.slots, second, strict=True)
        return tuple(
            (first[origin][0], (first[origin][1] + twist) % slot.orientations)
            for slot, (origin, twist) in steps
        )

    def powers(self, cycles):
        """Every power of the turn, from the identity on."""
        turn, found = self.turn_of(cycles), [self.turn_of(())]
        while (power := self.compose(found[-1], turn)) != found[0]:
            found.append(power)
        return found

    def twisted(self, slot, cell, twist):
        label, old = cell
        return label, 0 if label in self.hidden else (old + twist) % self.slots[slot].orientations

    def turned(self, state, turn):
        return tuple(self.twisted(s, state[origin], t) for s, (origin, t) in enumerate(turn))

    # Moves. An option is a move with one of its powers.

    @cached_property
    def options(self):
        """The turn of each option that an answer may use; None for a move with conditions."""
        found = {}
        for move in self.moves:
            if not move.is_turn:
                found[move, 1] = None
                continue
            powers = self.powers(move.branches[0].cycles)
            exponents = (1, -1) if self.is_quarter else range(1, max(len(powers), 2))
            for exponent in (1,) if move.is_one_way else exponents:
                found[move, exponent % len(powers)] = powers[exponent % len(powers)]
        return found

    def option(self, name):
        """Read a name such as A2'. A move is named by one letter."""
        move = next(move for move in self.moves if move.name == name[0])
        if not move.is_turn:
            return move, 1
        amount = int(name[1:].rstrip("'") or 1) * (-1 if name.endswith("'") else 1)
        return move, amount % len(self.powers(move.branches[0].cycles))

    def step(self, state, option):
        """The next state, or None where the move is not legal."""
        move, turn, writes = option[0], self.options[option], ()
        if turn is None:
            taken = _holding(move.branches, state)[:1]
            if not (taken if move.branches else _holding(move.repeats[0], state)):
                return None
            turn, writes = self._effects(taken)
        after = self._changed(state, turn, writes)
        for branches in move.repeats:
            while (new := self._changed(after, *self._effects(_holding(branches, after)))) != after:
                after = new
        is_moved = {
            move != (slot, 0) for slot, move in enumerate(turn) if state[slot][0] in self.bonded
        }
        return None if len(is_moved) == 2 or self.is_forbidden(after) else after

    def _effects(self, branches):
        cycles = [cycle for branch in branches for cycle in branch.cycles]
        return self.turn_of(cycles), [write for branch in branches for write in branch.writes]

    def _changed(self, state, turn, writes):
        after = list(self.turned(state, turn))
        for slot, label in writes:
            after[slot] = (label, 0)
        return tuple(after)

    def is_forbidden(self, state):
        return any(state[slot][0] == label for slot, label in self.forbidden)

    # Goals.

    def is_solved(self, state):
        if self.goal is None:
            return state == self.home
        if self.goal.condition:
            return is_true(self.goal.condition, state)
        if not self.goal.any_rotation:
            return self._meets(state, self.home)
        targets = [self.turned(self.home, turn) for turn in self.powers(self.rotation)]
        return any(self._meets(held, t) for held in self._holds(state) for t in targets)

    def _meets(self, state, target):
        def is_oriented(slot):
            return state[slot] == self.twisted(slot, (state[slot][0], 0), target[slot][1])

        return (
            all(state[slot] == target[slot] for slot in self.goal.solved)
            and all(state[slot][0] == target[slot][0] for slot in self.goal.placed)
            and all(map(is_oriented, self.goal.oriented))
        )

    def _holds(self, state):
        """The state in each hold. The slots that no move touches decide the pieces' names."""
        holds, fixed = self.powers(self.regrip), self._fixed_slots
        for hold in holds:
            turned = self.turned(state, hold)
            if {hold[slot][0] for slot in fixed} == fixed:
                yield self._renamed(turned, hold)
            elif all(state[slot] == self.home[slot] for slot in fixed):
                namings = (self._renamed(turned, other) for other in (hold, *holds))
                anchored = (n for n in namings if all(n[s] == self.home[s] for s in fixed))
                yield from itertools.islice(anchored, 1)

    @cached_property
    def _fixed_slots(self):
        turns = [self.turn_of(move.branches[0].cycles) for move in self.moves if move.branches]
        return {s for s in range(len(self.slots)) if all(turn[s] == (s, 0) for turn in turns)}

    def _renamed(self, state, hold):
        """With the names under which the goal, so turned, is the goal again."""
        if hold == self.turn_of(()):
            return state
        names = {
            self.twisted(slot, old, twist): self.twisted(slot, self.home[slot], twist)
            for slot, old in enumerate(self.turned(self.home, hold))
            for twist in range(self.slots[slot].orientations)
        }
        return tuple(names[cell] for cell in state)

    # The whole graph.

    @cached_property
    def groups(self):
        """The slots of each set."""
        found = defaultdict(list)
        for number, slot in enumerate(self.slots):
            found[slot.group].append(number)
        return dict(found)

    @cached_property
    def states(self):
        """Every arrangement that is not forbidden."""
        branches = (branch for move in self.moves for branch in move.branches)
        written = {self.slots[slot].group for branch in branches for slot, _ in branch.writes}
        parts = []
        for group, slots in self.groups.items():
            if group == "u" or group in written:
                orders = itertools.product(VALUES if group == "u" else WRITTEN, repeat=len(slots))
            else:
                orders = sorted(set(itertools.permutations(self.home[s][0] for s in slots)))
            parts.append([part for order in orders for part in self._twistings(slots, order)])
        every = (sum(chosen, ()) for chosen in itertools.product(*parts))
        return [state for state in every if not self.is_forbidden(state)]

    @cached_property
    def typable(self):
        """The states that are read as they are typed. Regrips rename the pieces of the others."""
        fixed = self._fixed_slots if self.regrip else ()
        return [state for state in self.states if all(state[s] == self.home[s] for s in fixed)]

    @cached_property
    def solvable(self):
        return [state for state in self.typable if state in self.distances]

    def _twistings(self, slots, labels):
        k = self.slots[slots[0]].orientations
        cells = ([(x, t) for t in range(1 if x in self.hidden else k)] for x in labels)
        return itertools.product(*cells)

    @cached_property
    def edges(self):
        """For each state, its next states with the moves' costs."""
        return {
            state: [
                (after, option[0].cost)
                for option in self.options
                if (after := self.step(state, option)) is not None
            ]
            for state in self.states
        }

    @cached_property
    def distances(self):
        return self.distances_to(filter(self.is_solved, self.states))

    def distances_to(self, goals):
        backwards = defaultdict(list)
        for state, edges in self.edges.items():
            for after, cost in edges:
                backwards[after].append((state, cost))
        return dijkstra(goals, backwards)


def dijkstra(roots, edges):
    """The least cost of every state that the edges lead to from a root."""
    queue, found = sorted((0, root) for root in roots), {}
    while queue:
        total, state = heapq.heappop(queue)
        if state not in found:
            found[state] = total
            for other, cost in edges[state]:
                heapq.heappush(queue, (total + cost, other))
    return found


def _holding(branches, state):
    return [branch for branch in branches if is_true(branch.condition, state)]


def is_true(condition, state):
    match condition:
        case None:
            return True
        case ("in", slot, labels):
            return state[slot][0] in labels
        case ("not", part):
            return not is_true(part, state)
        case ("and", left, right):
            return is_true(left, state) and is_true(right, state)
        case ("or", left, right):
            return is_true(left, state) or is_true(right, state)
