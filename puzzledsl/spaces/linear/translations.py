"""A puzzle whose moves commute, as vectors of whole numbers.

Its slots fall into parts between which nothing travels. On each part the moves generate a small
group, whose elements are numbered by a few digits; a dial has one, its twist. A move is the vector
of all its digits. Some vectors do nothing that the goal can see, and those are the relations.
"""

from __future__ import annotations

import heapq
import math
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np

from puzzledsl import proofs
from puzzledsl.model import state_text
from puzzledsl.model.goals import alternatives
from puzzledsl.model.parts import Cells
from puzzledsl.model.puzzle import Puzzle
from puzzledsl.runtime import arrays
from puzzledsl.runtime.arrays import Longs, Points
from puzzledsl.spaces.groups import points
from puzzledsl.spaces.groups.alphabet import perm_order, powers
from puzzledsl.spaces.groups.reading import LABEL, TWIST, role_of
from puzzledsl.spaces.linear.howell import MAX_MODULUS, Residues, residue_type

_MOST_ENTRIES = 4_000_000  # A part's group is listed only if its elements times points fit in this.
_MOST_POWER_ENTRIES = 5 * _MOST_ENTRIES  # This is the same limit for the powers of one move.
_MOST_MATRIX = 30_000_000  # The equations have at most so many entries.
_SLOTS_SHOWN = 4  # A message names at most so many slots.


class NotLinear(Exception):
    """Linear algebra does not apply to the puzzle, and the message says why."""


class Generator(NamedTuple):
    """A move with its powers."""

    # Each move that is a power of it is listed with its exponent.
    moves: tuple[tuple[int, int], ...]
    costs: tuple[int, ...]  # For each exponent, this is the cost of the cheapest way to play it.
    last: tuple[int, ...]  # For each exponent, that way ends with this one of `moves`.


class _Group(NamedTuple):
    elements: Points  # They are in the order of their digits, of which the first runs fastest.
    radices: tuple[int, ...]
    relations: Longs
    number: dict[bytes, int]

    def digits(self, elements: Longs) -> Longs:
        strides = np.cumprod([1, *self.radices])[:-1]
        return np.asarray(elements[..., None] // strides % np.array(self.radices, np.int64))


class Part(NamedTuple):
    slots: list[int]
    points: Longs
    group: _Group


class Translations:
    """A puzzle's moves as vectors. Making one raises NotLinear if they are not."""

    def __init__(self, puzzle: Puzzle) -> None:
        if puzzle.bonds or puzzle.forbidden or puzzle.goal_condition is not None:
            raise NotLinear("its moves or its goal have conditions")
        if puzzle.aim and len(alternatives(puzzle)) > 1:
            raise NotLinear("its goal may be held in several ways")
        self.puzzle, self._first = puzzle, points.first_points(puzzle)
        self.generators, self._perms = self._find_generators()
        self.orders = np.array([len(each.costs) for each in self.generators], np.int64)
        self.modulus = math.lcm(*self.orders.tolist())
        if not self.generators or self.modulus > MAX_MODULUS:
            raise NotLinear("it has no moves, or their orders are too large")
        self._roles = [role_of(puzzle, slot) for slot in range(len(puzzle.home))]
        self.parts = [self._part(slots) for slots in self._connected_slots()]
        self.starts = arrays.offsets([len(part.group.radices) for part in self.parts])
        if (self.starts[-1] + len(self.generators)) ** 2 > _MOST_MATRIX:
            raise NotLinear("its equations are too many")

    @cached_property
    def equations(self) -> Residues:
        """Each generator has a row, and after those so does each relation."""
        kind = residue_type(self.modulus)
        matrix = np.zeros((len(self.generators), self.starts[-1]), kind)
        relations = [matrix]
        keeping_goal = self._solving(self.puzzle.home)
        for n, (part, own) in enumerate(zip(self.parts, keeping_goal, strict=True)):
            run, group = slice(*self.starts[n : n + 2]), part.group
            perms = self._restricted(part.points)
            active = np.flatnonzero((perms != np.arange(perms.shape[1])).any(axis=1))
            numbers = [group.number[perms[g].tobytes()] for g in active]
            matrix[active, run] = group.digits(np.array(numbers, np.int64))
            unseen = (
                np.vstack([group.relations, group.digits(_generating(group, own))]) % self.modulus
            )
            unseen = unseen[unseen.any(axis=1)]
            relations.append(np.zeros((len(unseen), matrix.shape[1]), kind))
            relations[-1][:, run] = unseen
        return np.vstack(relations)

    def wanted(self, cells: Cells) -> Longs:
        """Return a vector that solves the state, or raise Unsolvable if some part has none."""
        solving = self._solving(cells)
        stuck = [part.slots for part, own in zip(self.parts, solving, strict=True) if not len(own)]
        if slots := min(stuck, key=len, default=None):
            if len(slots) == 1:
                held = state_text.cell_text(self.puzzle, slots[0], cells[slots[0]])
                change = "changes that" if self._is_still(slots[0]) else "turns that into its goal"
                raise proofs.broken_invariant(
                    f"{self.puzzle.slot_names[slots[0]]} holds {held}, and no move {change}"
                )
            raise proofs.broken_invariant(self.why_stuck(slots))
        pairs = zip(self.parts, solving, strict=True)
        return np.concatenate([part.group.digits(own[0]) for part, own in pairs])

    def why_stuck(self, slots: list[int]) -> str:
        where = ", ".join(self.puzzle.slot_names[slot] for slot in slots[:_SLOTS_SHOWN])
        if len(slots) > _SLOTS_SHOWN:
            where += ", …"
        return f"no moves turn what is in {where} into its goal"

    def _is_still(self, slot: int) -> bool:
        return bool((self._perms[:, self._first[slot]] == self._first[slot]).all())

    def spell(self, exponents: Longs) -> list[int]:
        moves = []
        for generator, exponent in zip(self.generators, exponents.tolist(), strict=True):
            while exponent:
                move, step = generator.moves[generator.last[exponent]]
                moves.append(move)
                exponent = (exponent - step) % len(generator.costs)
        return sorted(moves)

    def solved_by(self, part: Part) -> Longs:
        """Return for each element of the part's group the paint of the state that it solves."""
        return self._goal[part.points][part.group.elements]

    def paint(self, slot: int, cell: int) -> list[int]:
        """Return what the goal sees on each point of a slot."""
        group, role = self.puzzle.sets[self.puzzle.set_of[slot]], self._roles[slot]
        if group.variable:
            return [int(bool(role) and value == cell) for value in range(len(group.labels))]
        k, (label, twist) = group.orientations, divmod(cell, group.orientations)
        period = group.period(label) if role & TWIST else 1
        seen = label if role & LABEL else 0
        return [seen * k + (sticker - twist) % period for sticker in range(k)]

    def _solving(self, cells: Cells) -> list[Longs]:
        """Return for each part the elements of its group that solve it."""
        paint = self._painted(cells)
        fits = ((self.solved_by(part) == paint[part.points]).all(axis=1) for part in self.parts)
        return [np.flatnonzero(own) for own in fits]

    @cached_property
    def _goal(self) -> Longs:
        return self._painted(self.puzzle.home)

    def _painted(self, cells: Cells) -> Longs:
        paints = (self.paint(slot, cell) for slot, cell in enumerate(cells))
        return np.array([colour for paint in paints for colour in paint], np.int64)

    def _find_generators(self) -> tuple[list[Generator], Points]:
        """Return the generators and their permutations.

        Each move is tested against the first as it is read, so most other puzzles are refused soon.
        """
        perms: list[Points] = []
        for move in self.puzzle.moves:
            if (image := points.fixed_image(self.puzzle, move)) is None:
                raise NotLinear("its moves depend on the state")
            perms.append(perm := np.array(image, np.uint16))
            if not np.array_equal(perm[perms[0]], perms[0][perm]):
                raise NotLinear("its moves do not commute")
        numbers: dict[bytes, list[int]] = {}
        for number, perm in enumerate(perms):
            numbers.setdefault(_key(perm), []).append(number)
        orders, found = [_order(perm) for perm in perms], dict[int, Generator]()
        for number in sorted(range(len(perms)), key=lambda number: -orders[number]):
            if orders[number] * len(perms[number]) > _MOST_POWER_ENTRIES:
                raise NotLinear("the orders of its moves are too large")
            if orders[number] > 1 and _key(perms[number]) in numbers:
                ring = list(enumerate(powers(perms[number], orders[number])))[1:]
                moves = [(m, e) for e, power in ring for m in numbers.pop(_key(power), ())]
                steps = tuple((e, self.puzzle.moves[move].cost) for move, e in moves)
                found[number] = Generator(tuple(moves), *_cheapest(orders[number], steps))
        return list(found.values()), np.array([perms[number] for number in found], np.uint16)

    def _connected_slots(self) -> list[list[int]]:
        slot_of = np.repeat(np.arange(len(self.puzzle.home)), np.diff(self._first))
        beside: dict[int, set[int]] = {slot: set() for slot in slot_of.tolist()}
        for perm in self._perms:
            leaves = slot_of[perm] != slot_of
            sources, targets = slot_of[leaves].tolist(), slot_of[perm[leaves]].tolist()
            for slot, other in zip(sources, targets, strict=True):
                beside[slot].add(other)
        parts = []
        while beside:
            part = [next(iter(beside))]
            for slot in part:
                part += beside.pop(slot, ())
            parts.append(sorted(set(part)))
        return parts

    def _restricted(self, own: Longs) -> Points:
        return np.ascontiguousarray(own.searchsorted(self._perms[:, own]), np.uint16)

    def _part(self, slots: list[int]) -> Part:
        group = self.puzzle.sets[self.puzzle.set_of[slots[0]]]
        roles = {self._roles[s] for s in slots}
        if len(roles) > 1 or (roles == {TWIST} and group.periods):
            raise NotLinear("its goal asks for only some of the places that a piece can visit")
        own = np.concatenate([np.arange(self._first[s], self._first[s + 1]) for s in slots])
        perms = self._restricted(own)
        moving = perms[(perms != np.arange(len(own))).any(axis=1)]
        return Part(
            slots, own, _generated(list({p.tobytes(): p for p in moving}.values()), len(own))
        )


def _key(perm: Points) -> bytes:
    """Make a key from only the points that the permutation moves, which are mostly few."""
    moved = np.flatnonzero(perm != np.arange(len(perm))).astype(np.uint16)
    return moved.tobytes() + perm[moved].tobytes()


def _order(perm: Points) -> int:
    moved = np.flatnonzero(perm != np.arange(len(perm)))
    return perm_order(moved.searchsorted(perm[moved]).astype(np.uint16))


def _generated(perms: list[Points], size: int) -> _Group:
    """Each permutation that is new gets a digit, which counts until its power is an old element."""
    elements, basis = arrays.identity(size)[None], list[Points]()
    number, radices, repeats = {elements[0].tobytes(): 0}, [], []
    for perm in (perm for perm in perms if perm.tobytes() not in number):
        if any(not np.array_equal(perm[other], other[perm]) for other in basis):
            raise NotLinear("its moves do not commute")
        cosets = [elements]
        while (after := perm[cosets[-1]])[0].tobytes() not in number:
            cosets.append(after)
            if len(cosets) * elements.size > _MOST_ENTRIES:
                raise NotLinear("its pieces have too many places")
        basis.append(perm)
        radices.append(len(cosets))
        repeats.append(number[after[0].tobytes()])
        elements = np.concatenate(cosets)
        number = {element.tobytes(): n for n, element in enumerate(elements)}
    group = _Group(elements, tuple(radices), np.zeros(0, np.int64), number)
    return group._replace(
        relations=np.diag(group.radices).astype(np.int64)
        - group.digits(np.array(repeats, np.int64))
    )


def _generating(group: _Group, subgroup: Longs) -> Longs:
    """Pick a few elements that generate a subgroup: for each digit, the first that ends there."""
    strides = np.cumprod([1, *group.radices])
    return subgroup[np.unique(strides.searchsorted(subgroup, "right"), return_index=True)[1]]


@cache
def _cheapest(
    order: int, steps: tuple[tuple[int, int], ...]
) -> tuple[tuple[int, ...], tuple[int, ...]]:
    """Run Dijkstra's algorithm on the exponents, where a step is an exponent and its cost."""
    costs, last = dict[int, int](), dict[int, int]()
    queue, offered = [(0, 0, 0, 0)], {0: 0}
    while queue:
        cost, length, exponent, by = heapq.heappop(queue)
        if exponent not in costs:
            costs[exponent], last[exponent] = cost, by
            for n, (step, price) in enumerate(steps):
                if cost + price < offered.get(to := (exponent + step) % order, math.inf):
                    offered[to] = cost + price
                    heapq.heappush(queue, (cost + price, length + 1, to, n))
    return tuple(costs[e] for e in range(order)), tuple(last[e] for e in range(order))
