"""Number the coordinates of one stage, and fill its pruning tables.

A *coordinate* numbers what some pieces look like up to the inner subgroup, so that a move is one
look-up. A *pruning table* holds the distance to the inner subgroup for every value of a product of
coordinates, and is filled by a breadth-first search from there. It sees only a part of the state,
so it never overstates the distance. These are Kociemba's coordinates and Korf's pattern databases,
but derived from the moves.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from puzzledsl import tuning
from puzzledsl.estimates.on_group.coset import NO_FOLD, PACKED_BELOW, TERMS, CosetTables, packed
from puzzledsl.methods.stages import folding, products
from puzzledsl.methods.stages.folding import SymmetryReduction
from puzzledsl.methods.stages.frames import Frames
from puzzledsl.methods.stages.products import Product, cosets, entries
from puzzledsl.methods.stages.stage import Aim, CompiledStage, joined
from puzzledsl.runtime import arrays
from puzzledsl.runtime.arrays import Bytes, Ints, Points
from puzzledsl.runtime.budget import Budget
from puzzledsl.runtime.parallel import for_each
from puzzledsl.search import dense
from puzzledsl.search.dense import UNREACHED
from puzzledsl.spaces.groups.alphabet import Alphabet, Word
from puzzledsl.spaces.groups.automaton import derived_automaton
from puzzledsl.spaces.groups.coordinates import Coordinate, enumerate_values
from puzzledsl.spaces.groups.features import Atom, Features, Sizes, Unit
from puzzledsl.spaces.groups.subgroup import Subgroup

# A table has at most this many entries at the default memory, and more in proportion to a larger
# memory. Larger tables are slow to fill, and save only a fraction of a move.
TABLE_ENTRIES = 72_000_000
# A chain is planned so that no step for IDA* has an index of more than this many tables.
PLANNED_HARDNESS = 3000
# A stage is not even tried if its index is this many times what its best table tells apart.
HARDEST = 300_000
# A coordinate has at most this many values, beyond which its table of moves fits in no cache.
LARGEST_COORDINATE = 1_100_000
# It may have this many where no smaller coordinates tell the same.
INDIVISIBLE_COORDINATE = 3_000_000
# In an export, which numbers its values at start-up, none has more than this.
PORTABLE_COORDINATE = 400_000
# The tables together may miss this factor of the index, which a membership test has to catch.
MOST_HIDDEN = 300
# The tables of a beam may miss only this factor, since IDA* has few moves to find an end that fits.
MOST_UNSCORED = 12
# A folded table replaces several others, so it may be this many times larger than the limit.
FOLDED_ROOM = 2.2
# It is only built if it tells this many times more cosets apart than the best plain table.
FOLDED_GAIN = 8

FARTHEST = UNREACHED - 1  # This entry stands for any greater distance too.
_NOTHING_HIDDEN = 1.001  # This is a factor of 1, with room for rounding.


class TooHard(Exception):
    """A stage cannot be searched quickly with tables of the allowed size."""


class Tabulated(NamedTuple):
    coordinates: tuple[Coordinate, ...]
    tables: CosetTables
    depth: int | None  # This is the greatest distance, if it is known.

    def stage(self, aim: Aim, index: int, words: list[Word]) -> CompiledStage:
        word_start, letters = joined(words)
        return CompiledStage(
            aim=aim,
            index=index,
            depth=self.depth,
            word_start=word_start,
            letters=letters,
            coordinates=self.coordinates,
            tables=self.tables,
        )


class Tabulator:
    """`limit` bounds the entries of each table, and the budget's memory bounds them all."""

    def __init__(
        self,
        outer: Subgroup,
        inner: Subgroup,
        generators: list[Word] | Frames,
        limit: float,
        budget: Budget,
        *,
        is_portable: bool = False,
    ) -> None:
        """Portable tables are not folded, and their coordinates stay small."""
        self._is_portable = is_portable
        alphabet = outer.space.alphabet
        self._frames = generators if isinstance(generators, Frames) else None
        words = generators.words if isinstance(generators, Frames) else generators
        self._outer, self._inner, self._limit, self._budget = outer, inner, limit, budget
        self._index = outer.states / inner.states
        self._perms = alphabet.perms_of(words)
        self._costs = np.array([alphabet.length(word) for word in words], np.int32)
        self._inside = inner.chain.contains(self._perms)
        self._basic = unspelled(words, alphabet)
        if frames := self._frames:
            self._perms, self._basic = frames.perms, list(range(len(words)))
            at_home = [edge.source == edge.target == 0 for edge in frames.edges]
            self._inside = inner.chain.contains(self._perms) & at_home
        self._has_several_goals = False
        self._numbered: dict[Atom, tuple[Coordinate, Ints]] = {}

    def build(
        self,
        symmetries: Points,
        *,
        is_thorough: bool = False,
        parity: Atom | None = None,
        may_be_hard: bool = False,
    ) -> Tabulated:
        """Build a few strong tables, for IDA*. Raises TooHard.

        Unless it `is_thorough`, a large table is filled only as far as that pays. The first
        table also gets the `parity`. If the stage `may_be_hard`, any tables will do.
        """
        units = self._features(self._limit).units()
        every = (atom for unit in units for cover in unit.covers for atom in cover.atoms)
        self._has_several_goals = any(atom.goals > 1 for atom in every)
        terms = TERMS - 1 if self._frames else TERMS  # The frame takes one term of each table.
        chosen = products.choose_products(units, self._limit, [], terms)
        best = max((cosets(units, product) for product in chosen), default=1)
        hidden = self._index / cosets(units, [atom for product in chosen for atom in product])
        is_hidden = hidden > (MOST_HIDDEN if self._inner.states > 1 else _NOTHING_HIDDEN)
        if not chosen or (is_hidden and not may_be_hard):
            raise TooHard
        folded, reduction = self._folded(units, symmetries, best)
        if reduction:
            chosen = products.choose_products(units, self._limit / products.SMALLER, [folded])
            best = cosets(units, folded)
        if self._index / best > HARDEST and not may_be_hard:
            raise TooHard
        if parity and not reduction and len(chosen[0]) < terms:
            chosen[0], best = (parity, *chosen[0]), cosets(units, chosen[0]) * parity.size
        built = self._tables(chosen, reduction, is_thorough)
        shows_all = len(chosen) == 1 and best >= self._index
        return built if shows_all else built._replace(depth=None)

    def build_score(self) -> Tabulated:
        """Build many small tables, for a beam. Raises TooHard."""
        limit = min(self._limit, products.SCORE_ENTRIES)
        atoms, hidden = self._features(limit).overlapping()
        if not atoms or hidden > (MOST_UNSCORED if self._inner.states > 1 else _NOTHING_HIDDEN):
            raise TooHard
        self._has_several_goals = any(atom.goals > 1 for atom in atoms)
        built = self._tables(products.mixed_products(atoms, limit), None, is_thorough=True)
        return built._replace(depth=None)

    def _features(self, limit: float) -> Features:
        """Size the coordinates for tables of this limit.

        Two of the usual size about fill a table. None may come near a table's size, since it has
        a row of moves for every value.
        """
        affordable = max(self._limit / 20, 20_000)
        largest = int(min(LARGEST_COORDINATE, affordable))
        indivisible = int(min(INDIVISIBLE_COORDINATE, max(largest, self._limit / 8)))
        part = int(min(largest, 1.3 * limit**0.5))
        if self._is_portable:
            largest = min(largest, PORTABLE_COORDINATE)
            return Features(
                self._outer,
                self._inner,
                Sizes(part, largest, min(indivisible, PORTABLE_COORDINATE), divides=True),
            )
        sizes = Sizes(part, largest, indivisible)
        return Features(self._outer, self._inner, sizes)

    def _tables(
        self, chosen: list[Product], reduction: SymmetryReduction | None, is_thorough: bool
    ) -> Tabulated:
        """Fill a table for each product. The depth means something only if there is just one."""
        frames = self._frames
        sizes = [entries(product) * (frames.count if frames else 1) for product in chosen]
        if reduction:
            sizes[0] = reduction.rows * chosen[0][-1].size
        atoms = self._number([atom for product in chosen for atom in product], 1.5 * sum(sizes))
        term, stride = np.zeros((2, len(chosen), TERMS), np.int64)
        distances, depths = [], []
        for t, product in enumerate(chosen):
            table = np.full(sizes[t], UNREACHED, np.uint8)
            rows, is_folded = table.reshape(-1, product[-1].size), reduction and t == 0
            layers = self._layers(rows, product, reduction if is_folded else None)
            may_stop = not is_thorough and sizes[t] > TABLE_ENTRIES and self._costs.max() == 1
            depth, is_whole = _fill(rows, layers, may_stop)
            depths.append(depth)
            distances.append(packed(table) if depth < PACKED_BELOW else table)
            if is_folded:
                # The last coordinate has no stride. `Fold` looks for it in the third term.
                term[t, 2], product = atoms.index(product[-1]), product[:-1]
            for i, atom in enumerate(product):
                term[t, i] = atoms.index(atom)
                stride[t, i] = entries(product[i + 1 :])
            if frames:
                term[t, -1], stride[t, -1] = len(atoms), entries(product)
        moves = [self._moves(atom) for atom in atoms]
        if frames:
            # The automaton keeps the search to the edges that begin in its frame.
            moves.append(frames.moves() % frames.count)
            follow = frames.automaton(self._outer.space.alphabet)
        else:
            follow = derived_automaton(self._perms, self._costs)
        tables = CosetTables(
            perms=self._perms,
            cost=self._costs,
            inside=self._inside,
            follow=follow,
            moves=np.concatenate(moves),
            row_start=arrays.offsets([len(table) for table in moves]),
            term=term,
            stride=stride,
            table_start=arrays.offsets([len(table) for table in distances]),
            is_packed=np.array(depths) < PACKED_BELOW,
            distances=np.concatenate(distances) if len(distances) > 1 else distances[0],
            fold=reduction.fold if reduction else NO_FOLD,
        )
        coordinates = tuple(self._numbered[atom][0] for atom in atoms)
        return Tabulated(coordinates, tables, depths[0] if is_whole else None)

    def _moves(self, atom: Atom) -> Ints:
        return np.ascontiguousarray(self._numbered[atom][1][:, : len(self._perms)])

    def _number(self, atoms: list[Atom], table_bytes: float) -> list[Atom]:
        """Number the atoms' values, and return each atom once. Raises TooHard."""
        atoms = list(dict.fromkeys(atoms))
        move_bytes = (12 * len(self._perms) + 100) * sum(atom.size for atom in atoms)
        if table_bytes + move_bytes > self._budget.memory:
            raise TooHard
        movers = self._perms
        if self._has_several_goals:
            movers = np.vstack([movers, self._inner.generators])
        shared = self._budget.for_threads()

        def number(atom: Atom) -> None:
            self._numbered[atom] = enumerate_values(atom.feature, atom.size, movers, shared)

        self._budget.check("numbering coordinates")
        for_each([atom for atom in atoms if atom not in self._numbered], number, shared.threads)
        return atoms

    def _folded(
        self, units: list[Unit], symmetries: Points, best: float
    ) -> tuple[Product, SymmetryReduction | None]:
        """Seek a product that is far stronger than `best`, and fits thanks to the symmetries."""
        if self._index < products.EASY * best or self._frames or self._is_portable:
            return (), None
        maps = folding.generator_maps(symmetries, self._perms, self._inside)
        room = FOLDED_ROOM * self._limit
        pair = products.foldable_pair(units, room * len(maps) * 0.95)
        if pair is None or cosets(units, pair) < FOLDED_GAIN * best:
            return (), None
        if self._index > HARDEST * entries(pair):
            return (), None
        product = self._number([*products.factored(units, pair[0]), pair[1]], room)
        *outer, inner = map(self._moves, product)
        self._budget.spend(pair[0].size * (len(maps) + len(self._perms)), tuning.NUMPY_PACE)
        outer_maps, inner_maps = folding.value_maps(outer, maps), folding.value_maps([inner], maps)
        if outer_maps is None or inner_maps is None:
            return (), None
        reduction = SymmetryReduction(outer_maps, inner_maps)
        return tuple(product), reduction if reduction.rows * len(inner) <= room else None

    def _layers(
        self, rows: Bytes, product: Product, reduction: SymmetryReduction | None
    ) -> Iterator[int]:
        """Mark the goals in a table, and return the search that fills the rest."""
        moves = [np.ascontiguousarray(self._moves(atom)[:, self._basic]) for atom in product]
        costs, table, budget = self._costs[self._basic], dense.ByteDistances(rows), self._budget
        rows[0, 0] = 0
        if reduction:
            back = [dense.reversed_moves(each) for each in moves]
            graph = dense.Graph(reduction.grid(moves), reduction.grid(back), costs)
            return dense.layers(table, graph, budget, partial(reduction.settle, rows))
        if any(atom.goals > 1 for atom in product):
            # Every entry that the inner subgroup reaches is a goal.
            inner = [self._numbered[atom][1][:, len(self._perms) :] for atom in product]
            graph = dense.graph_of(inner, np.ones(inner[0].shape[1], np.int32))
            home = rows[: entries(product[:-1])]  # These are the rows of frame 0.
            goals = dense.layers(dense.ByteDistances(home), graph, budget)
            _, is_whole = _fill(home, goals, may_stop=False)
            if not is_whole:
                raise TooHard
            # This turns every distance into 0, and leaves the unreached entries as they are.
            home //= UNREACHED
            home *= UNREACHED
        if frames := self._frames:
            toward = dense.grid_of([frames.moves(), *moves])
            away = dense.grid_of([frames.moves(backward=True), *map(dense.reversed_moves, moves)])
            return dense.layers(table, dense.Graph(toward, away, costs), budget)
        return dense.layers(table, dense.graph_of(moves, costs), budget)


def unspelled(words: list[Word], alphabet: Alphabet) -> list[int]:
    """The generators that the others do not spell. The rest add nothing to the distances."""
    singles = {word[0] for word in words if len(word) == 1}
    spelled = enumerate(map(alphabet.spell, words))
    return [number for number, word in spelled if len(word) == 1 or not {*word} <= singles]


def _fill(rows: Bytes, layers: Iterator[int], may_stop: bool) -> tuple[int, bool]:
    """Run the search, and return the greatest entry and whether all entries are exact.

    The last layers cost more than all the others. So with `may_stop`, once the next layer should
    take nearly all the entries that are left, they all get its distance, which is a lower bound.
    """
    sizes: list[int] = []
    for size in layers:
        growth = size / sizes[-1] if sizes and sizes[-1] else 0
        sizes.append(size)
        left = rows.size - sum(sizes)
        if len(sizes) == FARTHEST or (may_stop and 0 < left < size * growth / 2):
            np.minimum(rows, len(sizes), out=rows)
            return len(sizes), False
    return max(depth for depth, size in enumerate(sizes) if size), True
