"""Solving by a macro table: one look-up a column, and with time to spare, other ways in."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from puzzledsl import tuning
from puzzledsl.contract import Column, MacroGrid
from puzzledsl.groups.alphabet import Word
from puzzledsl.groups.locate import Locator
from puzzledsl.groups.neighbourhood import Neighbourhood
from puzzledsl.groups.space import Position, Space
from puzzledsl.groups.symmetry import Symmetries
from puzzledsl.methods.base import Found, Part, Task
from puzzledsl.methods.macro.table import MacroTable
from puzzledsl.methods.macro.variations import place_colours, place_pieces
from puzzledsl.runtime.arrays import Ints
from puzzledsl.runtime.budget import Budget

SHAPE = -1  # in a Part: the column that brings the shape home


@dataclass(frozen=True)
class MacroMethod:
    table: MacroTable
    symmetries: Symmetries
    split: bool = False  # the table has further points, for the pieces' places without twists

    def attempt(self, task: Task, budget: Budget, to_beat: int) -> Found | None:
        parts = self._parts(task)
        if parts is None:
            return None
        best = task.found(parts)
        if not task.literal and not budget.spent():
            for word in self._alternatives(task, budget):
                best = min(best, task.found([(SHAPE, word)]), key=lambda found: len(found.word))
                budget.spend(
                    10_000 + 10 * self.table.chain.back[0].size * len(parts), tuning.NUMPY_PACE
                )
                if budget.spent():
                    break
        return best

    def grid(self, space: Space, locator: Locator) -> MacroGrid:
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
            rows = range(*table.chain.first[level : level + 2])
            rows_in_order = [rows[0], *sorted(rows[1:], key=table.chain.point.__getitem__)]
            points = table.chain.point[rows_in_order]
            points = points if table.targets is None else table.targets[level][points]
            places = [locator.slot_text(self._sticker(space, x)) for x in points.tolist()]
            words = [(table.word(row), 0) for row in rows_in_order]
            columns.append(column(self.piece_name(space, locator, home), places, words))
        order = [
            self.piece_name(space, locator, x) for x in table.order.tolist() if x not in watched
        ]
        return MacroGrid(
            (*(c.piece for c in columns[: space.graph.size > 1]), *order), tuple(columns)
        )

    def piece_name(self, space: Space, locator: Locator, point: int) -> str:
        if point == SHAPE:
            watched = locator.watched_points()
            return locator.label_text(watched[0]) if len(watched) == 1 else "shape"
        name = locator.label_text(self._sticker(space, point))
        twisting = point < space.size and space.pieces.next_sticker[point] != point
        return f"{name} twist" if self.split and twisting else name

    def check(self, space: Space) -> None:
        self.symmetries.check(space)
        self.table.check(
            space.size + self.split * len(place_pieces(space)), len(space.alphabet.perms)
        )

    def _sticker(self, space: Space, point: int) -> int:
        return point if point < space.size else int(place_pieces(space)[point - space.size])

    def _parts(self, task: Task) -> list[Part] | None:
        space, table = task.space, self.table
        goal, colours = (self._extended(space, c) for c in (space.goal, task.at_home.colours))
        macros = table.choose(goal, colours, task.budget)
        if macros is None:
            return None
        steps = zip(table.chain.base.tolist(), macros, strict=False)
        parts: list[Part] = [(SHAPE, task.way_home), *((x, list(m.word)) for x, m in steps)]
        return [part for part in parts if part[1]]

    def _extended(self, space: Space, colours: Ints) -> Ints:
        return place_colours(space, colours) if self.split else colours

    def _alternatives(self, task: Task, budget: Budget) -> Iterator[Word]:
        """Each symmetry gives another solution order, and each short opening another state."""
        space, element = task.space, task.solvable
        near = Neighbourhood(
            space,
            space.colour_keys,
            space.graph.forward,
            min(tuning.OPENINGS, Neighbourhood.room(space, budget.memory / 4)),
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
