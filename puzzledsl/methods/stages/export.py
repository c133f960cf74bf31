"""A chain of stages as the data of an exported solver (see `portable/stages`)."""

from __future__ import annotations

import math
from itertools import count, pairwise
from typing import NamedTuple

import numpy as np

from puzzledsl.contract import Allowance
from puzzledsl.methods.group_export import levels_for_colours
from puzzledsl.methods.stages.stage import CompiledStage, Route, premoves
from puzzledsl.methods.stages.tabulate import unspelled
from puzzledsl.portable.stages.chain import Stages, StageSymmetry
from puzzledsl.portable.stages.coordinates import StageMoves, Watched
from puzzledsl.portable.stages.pruning import Pruning
from puzzledsl.portable.stages.search import StageData
from puzzledsl.runtime import arrays
from puzzledsl.runtime.arrays import Bytes, Ints, Longs, Points
from puzzledsl.search.dense import UNREACHED
from puzzledsl.spaces.groups.alphabet import perm_order
from puzzledsl.spaces.groups.coordinates import Feature, feature_keys
from puzzledsl.spaces.groups.space import GroupSpace

# As kernels, these would take about so many seconds: to number a value, for each point that a
# generator moves; and to fill a table's entry, for each generator up to so many.
POINT_SECONDS = 2.5e-9
LOOK_UP_POINTS = 12  # To look the value up counts as so many more.
ENTRY_SECONDS = 1.5e-9
ENTRY_GENERATORS = 40
SWEEP_GENERATORS = 0.5  # Each layer's sweep over the table counts as so many more.

# The tables of an export may take so much memory, which a browser's tab can afford.
MOST_BYTES = 160 << 20

_KEY_BITS = 53  # JavaScript's numbers are exact up to here.


class Exported(NamedTuple):
    stages: Stages
    # These are estimates.
    start_seconds: float
    memory: int


def is_portable(route: Route) -> bool:
    """The portable search has no beams, no folded tables and no shapes."""
    return bool(route.stages) and all(
        stage.coordinates and not (stage.handover or stage.tables.fold.rows.size)
        for stage in route.stages
    )


def exported(route: Route, space: GroupSpace, allowance: Allowance) -> Exported:
    """Tables are filled at start-up, but those that take longest are carried if time is short."""
    stages = [_StageExport(stage, space) for stage in route.stages]
    tables = [table for stage in stages for table in stage.tables]
    seconds = sum(stage.seconds for stage in stages) + sum(table.seconds for table in tables)
    for table in sorted(tables, key=lambda table: -table.seconds / table.distances.size):
        if seconds * allowance.slowness > allowance.start_seconds:
            table.data.goals, table.data.distances = [], bytearray(table.distances.tobytes())
            seconds -= table.seconds
    backs = np.argsort(route.symmetries.letters, axis=1).tolist()
    symmetries = list(map(StageSymmetry, route.symmetries.points.tolist(), backs))
    may_invert = route.free and space.distinct and space.two_way
    early = premoves(route, space, len(symmetries) * (1 + may_invert)) if route.free else []
    data = Stages([stage.data for stage in stages], symmetries, may_invert, early)
    moves = sum(stage.tables.moves.nbytes for stage in route.stages)
    memory = moves + sum(table.distances.size for table in tables)
    return Exported(data, seconds * allowance.slowness, memory)


class _Table(NamedTuple):
    data: Pruning
    distances: Bytes
    seconds: float


class _StageExport:
    def __init__(self, stage: CompiledStage, space: GroupSpace) -> None:
        self._stage, tables = stage, stage.tables
        self._moves = np.split(tables.moves, tables.row_start[1:-1])
        self._bases, products = _as_products(tables.perms)
        self._orders: dict[int, Longs] = {}  # For each coordinate, its values as they are met.
        products_of = {self._product(number): number for number in range(len(tables.term))}
        self._used = sorted({coordinate for product in products_of for coordinate in product})
        has_frames = len(self._moves) > len(stage.coordinates)
        watched = [self._watched(own) for own in self._used if own < len(stage.coordinates)]
        every = list(range(len(tables.cost)))
        self._filling = every if has_frames else unspelled(stage.words, space.alphabet)
        self.tables = [self._table(number, product) for product, number in products_of.items()]
        self.seconds = sum(map(self._numbering_seconds, watched))
        inner = stage.membership
        self.data = StageData(
            moves=StageMoves(
                words=stage.words,
                costs=tables.cost.tolist(),
                inside=tables.inside.astype(int).tolist(),
                follow=tables.follow.tolist(),
                bases=self._bases,
                products=products,
            ),
            perms=tables.perms.tolist() if has_frames else [],
            watched=watched,
            frame_moves=self._frame_moves().ravel().tolist() if has_frames else [],
            tables=[table.data for table in self.tables],
            goal=space.goal.tolist(),
            inner=levels_for_colours(inner.chain, inner.goal, inner.choices) if inner else None,
        )

    def _watched(self, number: int) -> Watched:
        feature, perms = self._stage.coordinates[number].feature, self._stage.tables.perms
        order, elements = _breadth_first(self._moves[number][:, self._bases], perms[self._bases])
        self._orders[number] = order
        feature = _with_small_keys(feature, elements)
        levels = [slice(*ends) for ends in pairwise(feature.first)]
        return Watched(
            size=len(order),
            points=feature.points.tolist(),
            projection=feature.projection.tolist(),
            marks=feature.marks.tolist(),
            place=feature.place.tolist(),
            images=[feature.point[level].tolist() for level in levels],
            arrangements=[arrays.invert(feature.back[level]).tolist() for level in levels],
        )

    def _numbering_seconds(self, watched: Watched) -> float:
        points = len(watched.points) * (2 + len(watched.images) / 2) + LOOK_UP_POINTS
        return watched.size * (len(self._bases) * points + len(self._filling)) * POINT_SECONDS

    def _product(self, table: int) -> tuple[int, ...]:
        """Its coordinates, by falling stride. The narrowest stands for any that are equal."""
        tables, coordinates = self._stage.tables, self._stage.coordinates
        terms = [term for term in np.argsort(-tables.stride[table]) if tables.stride[table, term]]

        def narrowest(own: int) -> int:
            equal = (
                n
                for n in range(len(coordinates))
                if np.array_equal(self._moves[n], self._moves[own])
            )
            return min(equal, key=lambda n: len(coordinates[n].feature.points), default=own)

        return tuple(map(narrowest, tables.term[table, terms].tolist()))

    def _table(self, number: int, coordinates: tuple[int, ...]) -> _Table:
        tables = self._stage.tables
        distances = tables.distances[tables.table_start[number] : tables.table_start[number + 1]]
        if tables.is_packed[number]:
            distances = np.stack([distances & 15, distances >> 4], axis=1).ravel()
            distances[distances == 15] = UNREACHED
        shape = [len(self._moves[coordinate]) for coordinate in coordinates]
        distances = distances[: math.prod(shape)].reshape(shape)
        orders = (self._orders.get(own, np.arange(len(self._moves[own]))) for own in coordinates)
        distances = distances[np.ix_(*orders)].ravel()
        depth = max(int(distances[distances != UNREACHED].max()), 1)
        goals = np.flatnonzero(distances == 0).tolist()
        work = min(len(self._filling), ENTRY_GENERATORS) + SWEEP_GENERATORS * depth
        data = Pruning(
            list(map(self._used.index, coordinates)), goals, bytearray(), self._filling, depth
        )
        return _Table(data, np.minimum(distances, depth), distances.size * work * ENTRY_SECONDS)

    def _frame_moves(self) -> Ints:
        """The engine's table is only right for the edges that its automaton allows."""
        follow, moves = self._stage.tables.follow, self._moves[-1]
        found, queue = np.full_like(moves, -1), [(0, 0)]
        for state, frame in queue:
            edges = np.flatnonzero(follow[state] >= 0)
            found[frame, edges] = moves[frame, edges]
            reached = zip(follow[state, edges].tolist(), moves[frame, edges].tolist(), strict=True)
            queue += set(reached) - set(queue)
        return found


def _as_products(perms: Points) -> tuple[list[int], list[list[int]]]:
    """Choose some generators as bases, so that each other one is a product of two earlier ones."""
    waiting = {perm.tobytes(): number for number, perm in enumerate(perms)}
    bases, products, known = list[int](), list[list[int]](), list[int]()
    for base in sorted(range(len(perms)), key=lambda number: -perm_order(perms[number])):
        if base in known:
            continue
        if waiting.get(perms[base].tobytes()) == base:
            del waiting[perms[base].tobytes()]
        bases.append(base)
        fresh = [base]
        for new in fresh:
            known.append(new)
            for first, second in [pair for old in known for pair in ((old, new), (new, old))]:
                product = waiting.pop(perms[second][perms[first]].tobytes(), None)
                if product is not None and product not in bases:
                    products.append([product, first, second])
                    fresh.append(product)
    return bases, products


def _breadth_first(moves: Ints, perms: Points) -> tuple[Longs, Points]:
    """The values in the order in which the portable code meets them, with an element for each."""
    layers, elements = [np.zeros(1, np.int64)], [arrays.identity(perms.shape[1])[None]]
    is_met = np.arange(len(moves)) == 0
    while len(layers[-1]):
        children = moves[layers[-1]].ravel()
        firsts = np.sort(np.unique(children, return_index=True)[1])
        firsts = firsts[~is_met[children[firsts]]]
        parents, generators = np.divmod(firsts, len(perms))
        is_met[children[firsts]] = True
        layers.append(children[firsts].astype(np.int64))
        elements.append(perms[generators[:, None], elements[-1][parents]])
    return np.concatenate(layers), np.concatenate(elements)


def _with_small_keys(feature: Feature, elements: Points) -> Feature:
    """Keys that JavaScript adds up exactly, and that differ for all these elements."""
    ranks = np.unique(feature.marks, return_inverse=True)[1].astype(np.uint64)
    for salt in count():
        marks = (ranks + np.uint64(1)) ** np.uint64(1 + salt % 2)
        spare_bits = np.uint64(64 - _KEY_BITS + int(marks.sum()).bit_length())
        place = arrays.mix(np.arange(len(feature.place)), salt) >> spare_bits
        small = feature._replace(marks=marks, place=place)
        if len(np.unique(feature_keys(small, elements))) == len(elements):
            break
    return small
