"""A macro table as a sheet from which a person can learn to solve the puzzle."""

from __future__ import annotations

from dataclasses import dataclass

from puzzledsl.contract import Column, MacroGrid
from puzzledsl.draw import shapes, tutorial, vector
from puzzledsl.draw.page import page
from puzzledsl.draw.scene import Scene
from puzzledsl.draw.shapes import NO_SLOT, Shape, greyed
from puzzledsl.draw.text import counted, markup
from puzzledsl.errors import PuzzleError
from puzzledsl.model.puzzle import Puzzle
from puzzledsl.strategy import Strategy

MAX_ENTRIES = 100_000
LISTED_SLOTS = 64
MAX_SHAPES = 300_000  # beyond this the places go without pictures, and then the homes do

_INSTRUCTIONS = """<div class="card"><h2>Instructions</h2><ol>
<li>Take the steps below in order. Each brings one piece home.</li>
<li>Find that piece on your puzzle, and look up the place where it is now.</li>
<li>Play the moves given for that place. Earlier pieces may leave home on the way,
but they all come back by the last move.</li>
<li>After the last step the puzzle is solved. If it is not, or if a piece is in a place that is not
listed, then a move went wrong or the position cannot be solved.</li></ol>
<p class="soft">{notes}</p></div>"""


@dataclass(frozen=True)
class _Spot:
    """A column's piece in one of its places."""

    slot: int
    cell: int


def table_page(puzzle: Puzzle, grid: MacroGrid) -> str:
    """One printable HTML page, needing no network, with a section for each column."""
    entries = sum(len(column.places) for column in grid.columns)
    if entries > MAX_ENTRIES:
        raise PuzzleError(
            f"{entries:,} table entries are too many for a page: it holds at most {MAX_ENTRIES:,}"
        )
    scene = Scene(puzzle, bonds=False)  # a case's picture is of no real state
    painter = _Painter(puzzle, scene, entries, grid)
    sections = [painter.section(n, column) for n, column in enumerate(grid.columns, 1)]
    if grid.strategy:
        sections.insert(0, tutorial.macros_section(puzzle, scene, grid.strategy))
    body = (
        f'<p class="soft">{statistics(grid)}</p>{_INSTRUCTIONS.format(notes=_notes(puzzle, grid))}'
    )
    return page(f"How to solve {puzzle.name}", "\n".join([body, *sections]))


def statistics(grid: MacroGrid) -> str:
    steps, longest = counted(len(grid.columns), "step"), counted(grid.longest_macro, "move")
    size = f"{counted(grid.macros, 'macro')} in {steps}; the longest has {longest}"
    size = f"{steps}, and {grid.strategy.summary()}" if grid.strategy else size
    return (
        f"{size}. A solution takes {grid.mean_length:,.2f} "
        f"moves on average and {grid.worst_length:,} at worst."
    )


def _notes(puzzle: Puzzle, grid: MacroGrid) -> str:
    notes = ["In the pictures the piece is ringed, and those that do not matter yet are grey."]
    if any("+" in place for column in grid.columns for place in column.places):
        notes.append("After a place, +k means that the piece lies there twisted by k steps.")
    if any(group.variable for group in puzzle.sets):
        notes.append("The place of a variable is its value.")
    if any(column.piece == "shape" for column in grid.columns):
        notes.append("The shape is the part of a position that decides which moves are legal.")
    if any(not s.variable and len(s.labels) < len(s.slots) for s in puzzle.sets):
        notes.append(
            "Of like pieces, take any that no earlier step has placed. If a later step then "
            "lists no place for its piece, undo the steps since that choice and take another."
        )
    if len(puzzle.slot_names) <= LISTED_SLOTS:
        notes.append(f"A state as text goes through {markup(' '.join(puzzle.slot_names))}.")
    declared = {move.name for move in puzzle.declared}
    if any(move.name not in declared for move in puzzle.moves):
        notes.append("A number after a move repeats it, and an apostrophe reverses it.")
    return " ".join(notes)


class _Painter:
    """Draws the sections in order, and remembers which pieces are home."""

    def __init__(self, puzzle: Puzzle, scene: Scene, entries: int, grid: MacroGrid) -> None:
        self._puzzle, self._scene = puzzle, scene
        self._strategy: Strategy | None = grid.strategy
        self._slots = {name: slot for slot, name in enumerate(puzzle.slot_names)}
        self._box = shapes.bounds(self._scene.shapes(puzzle.home))
        self._draw_places = entries * len(self._scene.drawers) <= MAX_SHAPES
        self._draw_homes = len(grid.columns) * len(self._scene.drawers) <= MAX_SHAPES
        self._solved = {NO_SLOT}

    def section(self, number: int, column: Column) -> str:
        spots = self._spots(column)
        home = spots[0] if spots and self._draw_homes else None
        base, pictures = "", [""] * len(spots)
        if home and self._draw_places:
            base, pictures = self._pictures(f"step{number}", home, spots)
        elif home:
            pictures[0] = self._framed(home, self._shapes(home, home), "", [])
        elif number == 1 and self._strategy and self._strategy.shapes and self._draw_places:
            drawn = (vector.elements(self._scene.shapes(c)) for c in self._strategy.shapes)
            pictures = [vector.frame(self._box, body, "shape") for body in drawn]
        if home:
            self._solved.add(home.slot)
        rows = "".join(
            f'<li>{picture}<div><b>{markup(place)} <span class="soft">· '
            f"{counted(length, 'move')}</span></b>{lines}</div></li>"
            for place, length, lines, picture in zip(
                column.places,
                column.lengths,
                self._lines(number, column),
                pictures,
                strict=True,
            )
            if length
        )
        done = [p for p, length in zip(column.places, column.lengths, strict=True) if not length]
        advice = f"Home is <b>{markup(', '.join(done))}</b>. If it is there, go on." if done else ""
        return (
            f'<section class="column card">{base}<header>{"".join(pictures[:1])}<div>'
            f"<h2>Step {number}: {markup(column.piece)}</h2><p>{advice}</p></div></header>"
            f'<ul class="places">{rows}</ul></section>'
        )

    def _lines(self, number: int, column: Column) -> list[str]:
        if self._strategy is None:
            return [f"<code>{markup(macro)}</code>" for macro in column.macros]
        return [tutorial.case_lines(c, column.places) for c in self._strategy.cases[number - 1]]

    def _spots(self, column: Column) -> list[_Spot | None]:
        """None for each place that cannot be matched with the puzzle."""
        puzzle = self._puzzle
        slot = self._slots.get(column.piece)
        if slot is not None and (group := puzzle.sets[puzzle.set_of[slot]]).variable:
            values = {value: _Spot(slot, cell) for cell, value in enumerate(group.labels)}
            return [values.get(place) for place in column.places]
        places = [self._place(place) for place in column.places]
        if not places or places[0] is None:
            return [None] * len(places)
        home = places[0][0]
        k = puzzle.orientations[home]
        piece = puzzle.home[home] // k * k
        return [
            _Spot(place[0], puzzle.twisted(home, piece, place[1]))
            if place and puzzle.set_of[place[0]] == puzzle.set_of[home]
            else None
            for place in places
        ]

    def _place(self, place: str) -> tuple[int, int] | None:
        if place in self._slots:
            return self._slots[place], 0
        name, _, twist = place.rpartition("+")
        known = name in self._slots and twist.isdecimal() and len(twist) < 9
        return (self._slots[name], int(twist)) if known else None

    def _shapes(self, home: _Spot, spot: _Spot) -> list[Shape]:
        cells = list(self._puzzle.home)
        cells[home.slot] = cells[spot.slot]
        cells[spot.slot] = spot.cell
        return [
            shape if shape.slot == spot.slot or shape.slot in self._solved else greyed(shape)
            for shape in self._scene.shapes(tuple(cells))
        ]

    def _pictures(self, name: str, home: _Spot, spots: list[_Spot | None]) -> tuple[str, list[str]]:
        """The shapes that never change place are drawn once, and each picture draws over them."""
        scenes = {spot: self._shapes(home, spot) for spot in spots if spot}
        base: list[Shape | None] = []
        for versions in zip(*scenes.values(), strict=True):
            first = versions[0]
            steady = all(version.corners == first.corners for version in versions)
            base.append(
                (first if first.slot in self._solved else greyed(first)) if steady else None
            )
        shared = vector.elements(shape for shape in base if shape)
        use = f'<use href="#{name}"/>'
        hidden = f'<svg class="unseen" aria-hidden="true"><g id="{name}">{shared}</g></svg>'
        pictures = [self._framed(spot, scenes[spot], use, base) if spot else "" for spot in spots]
        return hidden, pictures

    def _framed(self, spot: _Spot, drawn: list[Shape], use: str, base: list[Shape | None]) -> str:
        own = (shape for n, shape in enumerate(drawn) if not base or shape != base[n])
        ringed = (shape for shape in drawn if shape.slot == spot.slot and shape.kind != "crust")
        body = use + vector.elements(own) + vector.highlight("".join(map(vector.outline, ringed)))
        return vector.frame(self._box, body, self._puzzle.slot_names[spot.slot])
