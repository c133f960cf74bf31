"""Solving by a macro table: one look-up a column, and with time to spare, other ways in."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np

from puzzledsl import tuning
from puzzledsl.contract import Allowance, Column, MacroGrid
from puzzledsl.methods.macro.table import MacroTable
from puzzledsl.methods.macro.variations import place_colours, place_pieces
from puzzledsl.methods.on_group import GroupAlgorithm
from puzzledsl.methods.task import Found, Part, Task
from puzzledsl.model.puzzle import Puzzle
from puzzledsl.portable.words import WordFinder
from puzzledsl.program.algorithm import Bulk
from puzzledsl.program.setting import Setting
from puzzledsl.runtime.arrays import Ints
from puzzledsl.runtime.budget import Budget
from puzzledsl.spaces.groups.alphabet import Word
from puzzledsl.spaces.groups.locate import Locator
from puzzledsl.spaces.groups.neighbourhood import GroupNeighbourhood
from puzzledsl.spaces.groups.space import GroupSpace, Position
from puzzledsl.spaces.groups.symmetry import Symmetries
from puzzledsl.strategy import Strategy

OPENINGS = 20_000  # Given time, a solve tries at most so many short openings before the table.
SHAPE = -1  # In a Part, this names the column that brings the shape home.


@dataclass(frozen=True)
class MacroAlgorithm(GroupAlgorithm):
    name = "macros"
    purpose = "one look-up for each piece, and with time to spare, other ways into the table"
    is_complete = True

    table: MacroTable
    symmetries: Symmetries
    split: bool = False  # If so, the table has further points for places without twists.
    strategy: Strategy | None = None  # It tells how the table is made of a few macros.

    def attempt(self, task: Task, budget: Budget, to_beat: int) -> Found | None:
        if self.strategy and task.literal:
            return self._explained(task, self.strategy)
        parts = self._parts(task)
        if parts is None:
            return None
        best, points = task.found(parts), self.table.chain.back.shape[1]
        if not task.literal and not budget.spent():
            for word in self._alternatives(task, budget):
                best = min(best, task.found([(SHAPE, word)]), key=lambda found: len(found.word))
                budget.spend(10_000 + 10 * points * len(parts), tuning.NUMPY_PACE)
                if budget.spent():
                    break
        return best

    def bulk(self, setting: Setting) -> Bulk | None:
        from puzzledsl.methods.macro.batch import bulk_solver  # A single solve starts sooner.

        return None if self.split else bulk_solver(self.table, setting.group.space, setting.locator)

    def word_finder(self, setting: Setting, allowance: Allowance) -> WordFinder | None:
        from puzzledsl.methods.macro.export import macro_finder

        return None if self.split else macro_finder(self.table, setting)

    def grid(self, setting: Setting) -> MacroGrid | None:
        if not setting.group_sees_all:
            return None
        return self.grid_in(setting.group.space, setting.locator)

    def grid_in(self, space: GroupSpace, locator: Locator) -> MacroGrid:
        table, names, columns = self.table, [m.name for m in locator.puzzle.moves], []

        def column(piece: str, places: list[str], words: list[tuple[Word, int]]) -> Column:
            spelled = [[names[move] for move in space.graph.moves(*word)] for word in words]
            return Column(
                piece, tuple(places), tuple(map(len, spelled)), tuple(map(" ".join, spelled))
            )

        watched = locator.watched_points() if space.conditional else []
        if space.graph.size > 1:
            shapes = range(space.graph.size)
            places = [f"shape {shape}" for shape in shapes]
            if len(watched) == 1:
                homes = space.graph.home_perms(np.array(shapes), space.alphabet)
                places = [locator.slot_text(x) for x in (homes == watched[0]).argmax(axis=1)]
            name = self.piece_name(space, locator, SHAPE)
            columns.append(column(name, places, [(space.graph.way_home(s), s) for s in shapes]))
        for level, home in enumerate(table.chain.base.tolist()):
            rows_in_order = table.rows_by_place(level)
            points = table.chain.point[rows_in_order]
            points = points if table.targets is None else table.targets[level][points]
            places = [locator.slot_text(self._sticker(space, x)) for x in points.tolist()]
            words = [(table.word(row), 0) for row in rows_in_order]
            columns.append(column(self.piece_name(space, locator, home), places, words))
        order = [
            self.piece_name(space, locator, x) for x in table.order.tolist() if x not in watched
        ]
        if space.graph.size > 1:
            order.insert(0, columns[0].piece)
        if strategy := self.strategy:
            columns = [column for column, own in zip(columns, strategy.cases, strict=True) if own]
            strategy = replace(strategy, cases=tuple(filter(None, strategy.cases)))
        return MacroGrid(tuple(order), tuple(columns), strategy)

    def piece_name(self, space: GroupSpace, locator: Locator, point: int) -> str:
        if point == SHAPE:
            watched = locator.watched_points()
            return locator.label_text(watched[0]) if len(watched) == 1 else "shape"
        name = locator.label_text(self._sticker(space, point))
        twisting = point < space.size and space.pieces.next_sticker[point] != point
        return f"{name} twist" if self.split and twisting else name

    def part_name(self, setting: Setting, part: Part) -> str:
        name, space = part[0], setting.group.space
        if isinstance(name, tuple):
            return f"{self.piece_name(space, setting.locator, name[0])}: {name[1]}"
        return name if isinstance(name, str) else self.piece_name(space, setting.locator, name)

    def check(self, setting: Setting) -> None:
        super().check(setting)
        self._check_strategy(setting.group.space, setting.puzzle)

    def check_tables(self, space: GroupSpace) -> None:
        self.symmetries.check(space)
        places = len(place_pieces(space)) if self.split else 0
        self.table.check(space.size + places, len(space.alphabet.perms))

    def _check_strategy(self, space: GroupSpace, puzzle: Puzzle) -> None:
        if self.strategy:
            levels = map(self.table.rows_by_place, range(len(self.table.chain.base)))
            lengths = [space.graph.depth.tolist()] if space.graph.size > 1 else []
            self.strategy.check(puzzle, lengths + [self.table.lengths[r].tolist() for r in levels])

    def _sticker(self, space: GroupSpace, point: int) -> int:
        return point if point < space.size else int(place_pieces(space)[point - space.size])

    def _parts(self, task: Task) -> list[Part] | None:
        if (rows := self._rows(task)) is None:
            return None
        steps = zip(self.table.chain.base.tolist(), map(self.table.word, rows), strict=False)
        parts: list[Part] = [(SHAPE, task.way_home), *steps]
        return [part for part in parts if part[1]]

    def _rows(self, task: Task) -> list[int] | None:
        space = task.space
        goal, colours = (self._extended(space, c) for c in (space.goal, task.at_home.colours))
        return self.table.choose(goal, colours, task.budget)

    def _explained(self, task: Task, strategy: Strategy) -> Found | None:
        """Solve with a part for each phrase of the strategy, and with no move cancelled."""
        if (rows := self._rows(task)) is None:
            return None
        table = self.table
        shape_columns = 1 if task.space.graph.size > 1 else 0
        parts: list[Part] = [(SHAPE, task.way_home)] if task.way_home else []
        for level, row in enumerate(rows):
            place = table.rows_by_place(level).index(row)
            letters, piece = iter(table.word(row)), int(table.chain.base[level])
            for phrase in strategy.phrases(shape_columns + level, place):
                parts.append(((piece, phrase.label), list(islice(letters, phrase.length))))
        return Found([letter for _, word in parts for letter in word], tuple(parts))

    def _extended(self, space: GroupSpace, colours: Ints) -> Ints:
        return place_colours(space, colours) if self.split else colours

    def _alternatives(self, task: Task, budget: Budget) -> Iterator[Word]:
        """Each symmetry gives another solution order, and each short opening another state."""
        space, element = task.space, task.solvable
        near = GroupNeighbourhood(
            space,
            space.colour_keys,
            space.graph.forward,
            min(OPENINGS, GroupNeighbourhood.room(space, budget.memory / 4)),
        )
        near.add_root(task.position.shape, element)
        node = 0
        while node < len(near):
            opening, shape = near.path(node), int(near.problem.shape[node])
            for view in self.symmetries.views(space, near.element(node)):
                parts = self._parts(
                    Task(space, Position(shape, space.coloured(view.element)), task.budget)
                )
                if parts is not None:
                    yield opening + view.restore(space, [x for _, word in parts for x in word])
            node += 1
            if node == len(near):
                near.grow(budget)
