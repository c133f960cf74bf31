"""States as text. The quick ways are here, and portable/state_text.py reads all the others."""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from operator import getitem

from puzzledsl.errors import PuzzleError, suggestion
from puzzledsl.model.blocks import GAP
from puzzledsl.model.definition import Definition, kept_with
from puzzledsl.model.facelet_orders import orders_of
from puzzledsl.model.facelets import colours_of, slot_layout
from puzzledsl.model.holding import holding
from puzzledsl.model.parts import Cells, SlotSet
from puzzledsl.portable.grids import Grid
from puzzledsl.portable.slots import PieceSet
from puzzledsl.portable.state_checks import (
    ForbiddenPositions,
    PieceCounts,
    StackedPieces,
    StateCheck,
)
from puzzledsl.portable.state_text import StateReader, StateSyntax
from puzzledsl.portable.typed_text import entries_of
from puzzledsl.textfile import unescaped

MAX_AXES = 10


def read_state(definition: Definition, text: str, *, as_written: bool = False) -> Cells:
    """Read and check a state. Whether it can be solved is the solver's question.

    Unless `as_written`, a puzzle that is held another way has its pieces renamed to suit.
    """
    cells = read_cells(definition, text, as_written=as_written)
    check_state(definition, cells)
    return cells


def read_cells(definition: Definition, text: str, *, as_written: bool = False) -> Cells:
    """The same, without asking whether the state has the goal's pieces."""
    tables, words = _tables(definition), entries_of(text)
    cells = None
    may_be_recoloured = definition.regrips and orders_of(definition).are_the_slots
    if len(words) == len(tables.cells) and not may_be_recoloured:
        with suppress(KeyError):
            cells = tuple(map(getitem, tables.cells, words))
    if cells is None:
        with _as_puzzle_errors():
            cells = tuple(kept_with(definition, _Reader).read(text, as_written))
    if definition.regrips and not as_written:
        return holding(definition).anchored(cells, definition.home) or cells
    return cells


def text_of(value: object, depth: int = 0) -> str:
    """A state given as a list, a list of rows or an array, as text."""
    value = value.tolist() if hasattr(value, "tolist") else value
    if isinstance(value, list | tuple) and depth < MAX_AXES:
        return f"[{' '.join(text_of(item, depth + 1) for item in value)}]"
    if not isinstance(value, str | int):
        raise PuzzleError(f"a state is a State, text or a list, not {type(value).__name__}")
    return str(int(value) if isinstance(value, bool) else value)


def write_state(definition: Definition, cells: Cells) -> str:
    return " ".join(map(getitem, _tables(definition).texts, cells))


def cell_text(definition: Definition, slot: int, cell: int) -> str:
    return _tables(definition).texts[slot][cell]


def spellings(definition: Definition, slot: int) -> dict[str, int]:
    """Every word for something that the slot can hold, with its cell."""
    return _tables(definition).cells[slot]


def grid_of(definition: Definition) -> Grid:
    return kept_with(definition, _new_grid)


def is_as_long_as_a_state(definition: Definition, text: str) -> bool:
    """Has the text as many words, or letters, as some way of writing a state?"""
    return kept_with(definition, _Reader).is_as_long_as_a_state(text)


def may_be_facelets(definition: Definition, letters: str) -> bool:
    return len(letters) in orders_of(definition).lengths and letters.isalpha()


def has_the_goals_pieces(definition: Definition, cells: Cells) -> bool:
    tables = _tables(definition)
    return sorted(map(getitem, tables.pieces, cells)) == tables.home_pieces


def check_state(definition: Definition, cells: Cells) -> None:
    """Refuse a state with the wrong pieces, or with one in a forbidden position."""
    if not has_the_goals_pieces(definition, cells):
        _require(piece_counts(definition), definition, cells)
    if definition.board:
        definition.board.check(cells)
    for check in kept_with(definition, position_checks):
        _require(check, definition, cells)


def piece_counts(definition: Definition) -> PieceCounts:
    return PieceCounts(_tables(definition).conserved)


def position_checks(definition: Definition) -> list[StateCheck]:
    found: list[StateCheck] = []
    if definition.game and definition.game.level.layout == "stacks":
        number = definition.game.level.set_number
        group, slots = definition.sets[number], definition.slots_of(number)
        raised = [slot for position, slot in enumerate(slots) if position % group.shape[1]]
        found.append(StackedPieces(raised, group.labels.index(GAP)))
    if definition.forbidden:
        found.append(ForbiddenPositions(sorted(definition.forbidden)))
    return found


def _require(check: StateCheck, definition: Definition, cells: Cells) -> None:
    with _as_puzzle_errors():
        check.check(slot_layout(definition), list(cells))


@contextmanager
def _as_puzzle_errors() -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        raise PuzzleError(str(error)) from None


def state_syntax(definition: Definition) -> StateSyntax:
    tables, orders, grid = _tables(definition), orders_of(definition), grid_of(definition)
    spellings = []
    for number in range(len(definition.sets)):
        slot = definition.slots_of(number).start
        texts = set(tables.texts[slot])
        spellings.append([pair for pair in tables.cells[slot].items() if pair[0] not in texts])
    is_a_level = definition.game and definition.game.level.layout == "board"
    return StateSyntax(
        puzzle=definition.name,
        layout=slot_layout(definition),
        spellings=spellings,
        characters="".join(sorted(set().union(*tables.words))),
        runs_together=tables.runs_together,
        area=grid.area,
        margins=grid,
        facelets=orders if orders.lengths else None,
        order_names=orders.names,
        order_lengths=orders.lengths,
        facelets_are_labels=orders.are_the_slots,
        has_regrips=bool(definition.regrips),
        count_advice="; a picture is given as a level, not as a state" if is_a_level else "",
    )


class _Reader(StateReader):
    def __init__(self, definition: Definition) -> None:
        super().__init__(state_syntax(definition))

    def unescaped(self, text: str) -> str:
        return unescaped(text)

    def hint(self, label: str, group: PieceSet) -> str:
        near = "" if label.isdigit() else suggestion(label, group.labels)
        return near or super().hint(label, group)


def _new_grid(definition: Definition) -> Grid:
    (first, *others), tables = definition.sets, _tables(definition)
    is_board = not others and len(first.shape) == 2
    height, width = first.shape if is_board else (1, len(definition.home))
    has_holes = any(group.places for group in definition.sets)
    may_type_holes = has_holes and not others
    known = tables.cells[0].items() if may_type_holes else ()
    return Grid(
        puzzle=definition.name,
        words=sorted({*tables.words, "#"}),
        is_board=is_board,
        height=height,
        width=width,
        draws_with_hash=has_holes or any("#" in word for word in tables.words),
        area=math.prod(first.shape) if may_type_holes else len(definition.home),
        places=list(first.places) if may_type_holes else [],
        piece_words=[w for w, cell in known if first.labels[cell // first.orientations] != GAP],
    )


class _Tables:
    """For each slot: the cell for a word, the word for a cell, and the piece for a cell."""

    def __init__(self, definition: Definition) -> None:
        written = (slot for move in definition.declared for slot in move.written_slots)
        rewritten = {definition.set_of[slot] for slot in written}
        self.cells: list[dict[str, int]] = []
        self.texts: list[list[str]] = []
        self.pieces: list[list[int]] = []  # numbered across sets; -1 where none is conserved
        self.runs_together = True  # has every label a spelling of one character?
        self.words: set[str] = set()  # of all the sets
        self.conserved: list[int] = []  # the sets whose pieces only move
        first = 0
        for number, group in enumerate(definition.sets):
            k, size = group.orientations, len(group.slots)
            texts = [f"{label}+{t}" if t else label for label in group.labels for t in range(k)]
            free = group.variable or number in rewritten
            declared = {word: cell for n, word, cell in definition.spellings if n == number}
            if definition.blocks and definition.blocks.set_number == number:
                declared.setdefault(".", group.labels.index(GAP))  # as in the picture
            known = _spellings(group, texts, declared)
            short = {cell // k for word, cell in known.items() if len(word) == 1}
            self.runs_together &= len(short) == len(group.labels)
            self.words.update(known)
            if not free:
                self.conserved.append(number)
            self.texts += [texts] * size
            self.cells += [known] * size
            self.pieces += [[-1 if free else first + c // k for c in range(len(texts))]] * size
            first += len(group.labels)
        self.home_pieces = sorted(map(getitem, self.pieces, definition.home))


def _tables(definition: Definition) -> _Tables:
    return kept_with(definition, _Tables)


def _spellings(group: SlotSet, texts: list[str], declared: dict[str, int]) -> dict[str, int]:
    """A label wins over a declared spelling, and that over one which is derived."""
    k = group.orientations
    cells = [cell // k * k + cell % k % group.period(cell // k) for cell in range(len(texts))]
    found: dict[str, int] = {}
    if GAP in group.labels:
        found = dict.fromkeys(_gap_words(group), group.labels.index(GAP) * k)
    for cell in reversed(range(len(texts))) if group.stickers else ():
        found["".join(colours_of(group, cell))] = cells[cell]
    return found | declared | dict(zip(texts, cells, strict=True))


def _gap_words(group: SlotSet) -> list[str]:
    """Among numbered tiles, people write the gap as 0, x, or the number after the last."""
    tiles = [label for label in group.labels if label != GAP]
    if not tiles or not all(label.isascii() and label.isdigit() for label in tiles):
        return [] if "0" in tiles else ["0"]
    is_a_run = set(tiles) == {str(n) for n in range(1, len(group.slots))}
    return ["0", "x", "X", *[str(len(group.slots))] * is_a_run]
