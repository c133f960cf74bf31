"""Tables of all a group's distances, for an exported solver."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from puzzledsl import tuning
from puzzledsl.contract import Allowance
from puzzledsl.estimates.goal_table import Numbers
from puzzledsl.exporting.distance_tables import distance_data
from puzzledsl.methods.group_export import group_obstacle, group_step, portable_group
from puzzledsl.methods.optimal.rotations import MOST_ROTATIONS, rotations_to_one_point
from puzzledsl.portable.contract import Step
from puzzledsl.portable.groups.rotated_table import RotatedTableFinder
from puzzledsl.portable.groups.tables import GroupFactor, GroupTableFinder
from puzzledsl.portable.words import WordFinder
from puzzledsl.program.setting import Setting
from puzzledsl.runtime import arrays
from puzzledsl.runtime.arrays import Flags, Longs, Points
from puzzledsl.runtime.budget import Budget
from puzzledsl.spaces.groups.chain import build_chain
from puzzledsl.spaces.groups.neighbourhood import GroupNeighbourhood
from puzzledsl.spaces.groups.shapes import Edges
from puzzledsl.spaces.groups.space import GroupSpace

STATES_PER_BYTE = 5  # So many remainders modulo 3 fit in a byte.


class _Factor(NamedTuple):
    letters: Longs
    backward: Edges
    is_read: Flags  # The colours of these points tell its states apart.
    states: int


def table_step(setting: Setting, allowance: Allowance) -> Step | None:
    """None if the states are too many for the tables, or for the bytes."""
    if group_obstacle(setting):
        return None
    space, budget = setting.group.space, Budget()
    finder = _plain_finder(setting, allowance, budget)
    if finder is None and space.states <= MOST_ROTATIONS * tuning.TABLED_STATES:
        finder = _rotated_finder(space, allowance, budget)
    return None if finder is None else group_step(setting, finder, compares=True)


def _plain_finder(setting: Setting, allowance: Allowance, budget: Budget) -> WordFinder | None:
    space = setting.group.space
    letters = np.unique(space.graph.forward.letter).astype(np.int64)
    whole = _Factor(letters, space.graph.backward, np.ones(space.size, bool), space.states)
    tables = _tables(space, _direct_factors(space, budget) or [whole], allowance, budget)
    return GroupTableFinder(tables, portable_group(setting).exits) if tables else None


def _rotated_finder(space: GroupSpace, allowance: Allowance, budget: Budget) -> WordFinder | None:
    """Its table is of the moves that are each followed by the rotation that restores a point."""
    if (found := rotations_to_one_point(space)) is None:
        return None
    pivot, rotations = found
    perms = np.array([rotations[int(perm[pivot])][perm] for perm in space.alphabet.perms])
    held = replace(space, alphabet=replace(space.alphabet, perms=perms))
    distinct = np.unique(perms, axis=0, return_index=True)[1]
    states = space.states // len(rotations)
    factor = _Factor(np.arange(len(perms)), _loops(distinct), _moved(perms), states)
    if not (tables := _tables(held, [factor], allowance, budget)):
        return None
    sources: list[list[int]] = [
        arrays.invert(rotations[place])[tables[0].points].tolist() if place in rotations else []
        for place in range(space.size)
    ]
    return RotatedTableFinder(tables[0], pivot, sources, space.goal.tolist())


def _tables(
    space: GroupSpace, factors: list[_Factor], allowance: Allowance, budget: Budget
) -> list[GroupFactor]:
    """There are none unless all fit."""
    sizes = [factor.states for factor in factors]
    if max(sizes) > tuning.TABLED_STATES or sum(sizes) > STATES_PER_BYTE * allowance.size:
        return []
    tables = [_tabled(space, factor, budget) for factor in factors]
    return [] if None in tables else list(filter(None, tables))


def _direct_factors(space: GroupSpace, budget: Budget) -> list[_Factor]:
    """Sets of letters that can be solved one after another, such as layers and then loose tips.

    The sets commute, so any solution can be sorted by them. Each has points that the later ones
    leave alone, and whose colours tell all its elements apart. So every solution plays the same
    element of each set, and a shortest solution plays a shortest word for each.
    """
    waiting = _commuting_sets(space.alphabet.perms[: space.alphabet.real])
    if space.conditional or len(waiting) < 2:
        return []
    factors = []
    while waiting:
        tried = (_leading_factor(space, waiting, n, budget) for n in range(len(waiting)))
        number, factor = next(((n, each) for n, each in enumerate(tried) if each), (0, None))
        if factor is None:
            return []
        factors.append(factor)
        del waiting[number]
    return factors


def _commuting_sets(perms: Points) -> list[Longs]:
    """The finest parting of the letters in which those of different sets commute."""
    sets, left = [], np.arange(len(perms))
    while len(left):
        joined, left = [left[0]], left[1:]
        for letter in joined:
            perm, others = perms[letter], perms[left]
            commutes = (perm[others] == others[:, perm]).all(axis=1)
            joined += left[~commutes].tolist()
            left = left[commutes]
        sets.append(np.array(sorted(joined)))
    return _joined_by_powers(perms, sets)


def _joined_by_powers(perms: Points, sets: list[Longs]) -> list[Longs]:
    """The powers of a move commute, but only together are they a factor."""
    by_moved_points: dict[bytes, list[int]] = {}
    for letters in sets:
        by_moved_points.setdefault(_moved(perms[letters]).tobytes(), []).extend(letters.tolist())
    return [np.array(letters) for letters in by_moved_points.values()]


def _moved(perms: Points) -> Flags:
    return np.asarray((perms != np.arange(perms.shape[1])).any(axis=0))


def _leading_factor(
    space: GroupSpace, sets: list[Longs], number: int, budget: Budget
) -> _Factor | None:
    """None if that set cannot be solved before the others."""
    perms, letters = space.alphabet.perms, sets[number]
    others = [letter for n, each in enumerate(sets) if n != number for letter in each]
    # The set commutes with the others, so it keeps these points among themselves.
    is_read = _moved(perms[letters]) & ~_moved(perms[others])
    if not is_read.any() or len(np.unique(space.likes[is_read])) < is_read.sum():
        return None
    order = build_chain(perms[letters], budget).order
    seen = np.where(is_read, perms[letters], arrays.identity(space.size))
    if build_chain(seen, budget).order != order:
        return None
    return _Factor(letters, _loops(space.alphabet.inverse[letters]), is_read, order)


def _loops(letters: Numbers) -> Edges:
    """The edges of a puzzle that has one shape."""
    targets = np.zeros(len(letters), np.int32)
    return Edges(arrays.offsets([len(letters)]), letters.astype(np.int16), targets)


def _tabled(space: GroupSpace, factor: _Factor, budget: Budget) -> GroupFactor | None:
    """The product's own table has only hashes of the states, so they are listed again."""
    if factor.states > GroupNeighbourhood.room(space, budget.memory):
        return None
    near = GroupNeighbourhood(space, space.colour_keys, factor.backward, factor.states)
    near.add_root(0, arrays.identity(space.size))
    near.fill(budget)
    if not near.is_whole:
        return None
    points, distances = _telling_points(space, factor.is_read), near.tree.depth[: len(near)]
    columns = [near.problem.shape[: len(near)], *_colours(space, near, points)]
    data = distance_data(columns, distances, _radix(space, int(distances.max())))
    goal = [0, *space.goal[points].tolist()]
    return GroupFactor(factor.letters.tolist(), points.tolist(), goal, data)


def _telling_points(space: GroupSpace, is_read: Flags) -> Longs:
    """One point of each piece is enough, if its colour always tells that of the next."""
    likes, pieces = space.likes, space.pieces
    pairs = set(zip(likes.tolist(), likes[pieces.next_sticker].tolist(), strict=True))
    is_anchor = np.isin(np.arange(space.size), pieces.anchors)
    return np.flatnonzero(is_read & is_anchor if len(pairs) == likes.max() + 1 else is_read)


def _colours(space: GroupSpace, near: GroupNeighbourhood, points: Longs) -> Points:
    """For each of the points, its colour in each state."""
    pieces, nodes = space.pieces, np.arange(len(near))
    row_of = np.full(space.size, len(points))  # The last row takes the colours of other points.
    row_of[points] = np.arange(len(points))
    colours = np.empty((len(points) + 1, len(near)), np.uint16)
    for orbit in pieces.orbits:
        for anchor in range(orbit.start, orbit.end, orbit.twists):
            there = near.problem.where[: len(near), pieces.piece_of[anchor]]
            for point in range(anchor, anchor + orbit.twists):
                colours[row_of[there], nodes] = space.goal[point]
                there = pieces.next_sticker[there]
    return colours[:-1]


def _radix(space: GroupSpace, farthest: int) -> int:
    """If k moves undo any move, a neighbour's distance is one of only k + 2."""
    alphabet, undoing = space.alphabet, 1.0
    if not space.two_way:
        spelled = (len(alphabet.spell([letter])) for letter in range(len(alphabet.perms)))
        undoing = math.inf if space.conditional else max(spelled)
    return int(max(3, min(undoing + 2, farthest + 1)))
