"""States as text: the label in every slot, or the colours of the declared facelets."""

from __future__ import annotations

import math
import re
from collections import Counter
from contextlib import suppress
from operator import getitem

from puzzledsl.errors import PuzzleError, suggestion
from puzzledsl.model.blocks import GAP
from puzzledsl.model.definition import Definition, kept_with
from puzzledsl.model.facelet_orders import orders_of
from puzzledsl.model.facelets import colours_of
from puzzledsl.model.grids import Grid, words_of
from puzzledsl.model.holding import holding
from puzzledsl.model.parts import Cells, SlotSet
from puzzledsl.textfile import tidy, unescaped

MAX_AXES = 10

_TWISTED = re.compile(r"(.+)\+([0-9]{1,9})")
_DECIMAL = re.compile(r"-?[0-9]+\.[0-9]*(?:[Ee][-+][0-9]+)?")  # as numpy and spreadsheets write 3
_ROW = re.compile(r"[\[(]([^\[\]()]*)[\])]")
_RANGE = re.compile(r"(?<![^\s,\[(])([0-9]{1,4})[ ,]*(?:\.{2,3}|…)[ ,]*([0-9]{1,4})(?![^\s,\])])")
_PUNCTUATION = "[]()|\"'“”"  # of lists and grids; it separates, unless a label has it


def read_state(definition: Definition, text: str, *, as_written: bool = False) -> Cells:
    """Read and check a state. Whether it can be solved is the solver's question.

    Unless `as_written`, a puzzle that is held another way has its pieces renamed to suit.
    """
    cells = read_cells(definition, text, as_written=as_written)
    check_state(definition, cells)
    return cells


def read_cells(definition: Definition, text: str, *, as_written: bool = False) -> Cells:
    """The same, without asking whether the state has the goal's pieces."""
    tables, words = _tables(definition), words_of(text)
    cells = None
    if len(words) == len(tables.cells):
        with suppress(KeyError):
            cells = tuple(map(getitem, tables.cells, words))
    if cells is None:
        cells = _read_slowly(definition, tidy(text).strip(), as_written)
    elif definition.regrips and orders_of(definition).are_the_slots:
        labels = list(map(getitem, tables.texts, cells))
        lines = _line_lengths(text, in_words=True)
        cells = orders_of(definition).read(labels, lines, as_written=as_written, as_labels=True)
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
    return _tables(definition).grid


def is_as_long_as_a_state(definition: Definition, text: str) -> bool:
    """Has the text as many words, or letters, as some way of writing a state?"""
    tables = _tables(definition)
    words = words_of(text.translate(tables.punctuation))
    letters, size, area = list("".join(words)), len(definition.home), _area(definition)
    if len(words) in (size, area) or orders_of(definition).lengths & {len(words), len(letters)}:
        return True
    if len(letters) == size:
        cases = (letters, [mark.upper() for mark in letters], [mark.lower() for mark in letters])
        return tables.runs_together and any(map(tables.grid.are_mostly_known, cases))
    return len(letters) == area  # the holes may be marked with anything


def may_be_facelets(definition: Definition, letters: str) -> bool:
    return len(letters) in orders_of(definition).lengths and letters.isalpha()


def has_the_goals_pieces(definition: Definition, cells: Cells) -> bool:
    tables = _tables(definition)
    return sorted(map(getitem, tables.pieces, cells)) == tables.home_pieces


def check_state(definition: Definition, cells: Cells) -> None:
    """Refuse a state with the wrong pieces, or with one in a forbidden position."""
    if not has_the_goals_pieces(definition, cells):
        raise PuzzleError(_wrong_pieces(definition, cells))
    if definition.board:
        definition.board.check(cells)
    if definition.game and definition.game.level.layout == "stacks":
        _check_stacks(definition, definition.game.level.set_number, cells)
    for slot, label in definition.forbidden:
        if cells[slot] // definition.orientations[slot] == label:
            name = definition.sets[definition.set_of[slot]].labels[label]
            raise PuzzleError(f"it is forbidden for {name} to be in {definition.slot_names[slot]}")


def _check_stacks(definition: Definition, set_number: int, cells: Cells) -> None:
    group, slots = definition.sets[set_number], definition.slots_of(set_number)
    gap = group.labels.index(GAP)
    for position, slot in enumerate(slots):
        if position % group.shape[1] and cells[slot] != gap and cells[slot - 1] == gap:
            raise PuzzleError(f"the piece in {definition.slot_names[slot]} lies above a gap")


class _Tables:
    """For each slot: the cell for a word, the word for a cell, and the piece for a cell."""

    def __init__(self, definition: Definition) -> None:
        written = (slot for move in definition.declared for slot in move.written_slots)
        rewritten = {definition.set_of[slot] for slot in written}
        self.cells: list[dict[str, int]] = []
        self.texts: list[list[str]] = []
        self.pieces: list[list[int]] = []  # numbered across sets; -1 where none is conserved
        self.runs_together = True  # has every label a spelling of one character?
        self.characters: set[str] = set()  # of all the words
        words: set[str] = set()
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
            self.characters.update(*known)
            words.update(known)
            self.texts += [texts] * size
            self.cells += [known] * size
            self.pieces += [[-1 if free else first + c // k for c in range(len(texts))]] * size
            first += len(group.labels)
        self.home_pieces = sorted(map(getitem, self.pieces, definition.home))
        self.grid = Grid(definition, words)
        self.punctuation = {ord(mark): " " for mark in _PUNCTUATION if mark not in self.characters}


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


def _read_slowly(definition: Definition, text: str, as_written: bool) -> Cells:
    tables, size = _tables(definition), len(definition.home)
    orders = orders_of(definition)
    order, text = orders.split(text)
    text = _without_punctuation(definition, _bare(definition, text.strip()))
    words = words_of(text)
    if order:
        return orders.read_as(order, words, as_written=as_written)
    letters = words if len(words) in orders.lengths else list("".join(words))
    if len(letters) in orders.lengths and not _are_labels(definition, words):
        lines = _line_lengths(text, in_words=letters is words)
        return orders.read(letters, lines, as_written=as_written, as_labels=len(words) == size)
    words = _without_holes(definition, words)
    if len(words) != size:
        if not (tables.runs_together and len("".join(words)) == size):
            raise PuzzleError(_wrong_count(definition, words))
        words = list("".join(words))
    return tuple(_read_cell(definition, slot, word) for slot, word in enumerate(words))


def _line_lengths(text: str, *, in_words: bool) -> list[int]:
    lines = filter(None, map(words_of, text.splitlines()))
    return [len(words) if in_words else sum(map(len, words)) for words in lines]


def _are_labels(definition: Definition, words: list[str]) -> bool:
    """With a word for each slot, is this a list of labels rather than of facelets?

    It is unless the words have the lengths of another order's pieces, as in Reid's notation.
    """
    if len(words) != len(definition.home) or orders_of(definition).are_the_slots:
        return False
    if not definition.facelet_orders or not all(map(str.isalpha, words)):
        return True
    return tuple(map(len, words)) == definition.orientations


def _bare(definition: Definition, text: str) -> str:
    """The state without comments and the board's size, and with `1 … 15` written out."""
    tables = _tables(definition)
    has_more = tables.grid.has_size(text) or ("#" in text and not tables.grid.draws_with_hash)
    if not has_more and is_as_long_as_a_state(definition, text):
        return text
    text = "\n".join(map(tables.grid.without_comment, text.split("\n")))
    text = tables.grid.without_size(text.strip())
    return text if "." in tables.characters else _RANGE.sub(_written_out, text, len(tables.cells))


def _written_out(found: re.Match[str]) -> str:
    return " ".join(map(str, range(int(found[1]), int(found[2]) + 1))) or found[0]


def _area(definition: Definition) -> int:
    """The number of slots, and of holes too where they may be typed."""
    group, *others = definition.sets
    return math.prod(group.shape) if group.places and not others else len(definition.home)


def _without_holes(definition: Definition, words: list[str]) -> list[str]:
    """A board may be typed as its whole rectangle, with anything but a piece in the holes."""
    group, area = definition.sets[0], _area(definition)
    marks = words if len(words) == area else list("".join(words))
    if len(definition.home) in (area, len(words)) or len(marks) != area:
        return words
    known = _tables(definition).cells[0]
    for place in sorted(set(range(area)) - set(group.places)):
        if marks[place] in known and group.labels[known[marks[place]] // group.orientations] != GAP:
            cause = f"position {place + 1} of the state is a hole in the board"
            raise PuzzleError(f"{cause}, so it cannot hold {marks[place]!r}")
    return [marks[place] for place in group.places]


def _without_punctuation(definition: Definition, text: str) -> str:
    used = _tables(definition).characters
    text = text if "\\" in used else unescaped(text)
    text = text if "−" in used else text.replace("−", "-")
    if text[:1] + text[-1:] in ("[]", "()") and used & set("[]()"):
        return text[1:-1]
    grid = _tables(definition).grid
    rows = [len(words_of(row)) for row in _ROW.findall(text)]
    is_whole_board = grid.is_board and len(rows) > 1 and sum(rows) == grid.height * grid.width
    if is_whole_board and rows != [grid.width] * grid.height:
        raise PuzzleError(
            f"{definition.name} has {grid.height} rows of {grid.width}, "
            f"but these rows have {', '.join(map(str, rows[:20]))}"
        )
    return text.translate(_tables(definition).punctuation)


def _read_cell(definition: Definition, slot: int, word: str) -> int:
    known, group = _tables(definition).cells[slot], definition.sets[definition.set_of[slot]]
    if word in known:
        return known[word]
    if len(alike := {cell for text, cell in known.items() if text.lower() == word.lower()}) == 1:
        return alike.pop()
    if _DECIMAL.fullmatch(word) and (whole := f"{float(word):.15g}") in known:
        return known[whole]
    place = f"position {slot + 1} of the state ({definition.slot_names[slot]})"
    twisted = _TWISTED.fullmatch(word)
    if twisted and twisted[1] in known:
        if int(twisted[2]) < group.orientations:
            return definition.twisted(slot, known[twisted[1]], int(twisted[2]))
        limit = f"twists go up to {group.orientations - 1}"
        cause = limit if group.orientations > 1 else "there are no twists"
        raise PuzzleError(f"{place} is '{word}', but in {group.name} {cause}")
    label = (twisted[1] if twisted else word)[:60]
    listed = " ".join(group.labels[:24]) + " …" * (len(group.labels) > 24)
    hint = suggestion(label, group.labels) if not label.isdigit() else ""
    raise PuzzleError(
        f"{place} is {label!r}, which is not a label of {group.name}"
        + (hint or f"; its labels are {listed}")
    )


def _wrong_count(definition: Definition, words: list[str]) -> str:
    size, given = len(definition.home), len(words)
    cause = f"a state of {definition.name} has {size} labels, not {given}"
    if given < size:
        cause += f": nothing is given from position {given + 1} ({definition.slot_names[given]}) on"
    else:
        cause += f": {words[size][:60]!r}, at position {size + 1}, is the first too many"
    if definition.game and definition.game.level.layout == "board":
        cause += "; a picture is given as a level, not as a state"
    if definition.facelets:
        letters = sum(map(len, words))
        cause += f"; a facelet string has {len(definition.facelets)} letters, not {letters}"
    return cause


def _wrong_pieces(definition: Definition, cells: Cells) -> str:
    pieces, causes = _tables(definition).pieces, []
    for number, group in enumerate(definition.sets):
        slots = [s for s in definition.slots_of(number) if pieces[s][0] >= 0]
        have = Counter(cells[s] // group.orientations for s in slots)
        want = Counter(definition.home[s] // group.orientations for s in slots)
        faults = [
            _miscount(group.labels[label], have[label], want[label])
            for label in (*sorted(have - want)[:3], *sorted(want - have)[:3])
        ]
        if faults:
            causes.append(f"in {group.name}, {' and '.join(faults)}")
    return f"the state has the wrong pieces: {'; '.join(causes[:3])}"


def _miscount(label: str, have: int, want: int) -> str:
    if have == 0:
        return f"{label} is missing"
    times = {1: "once", 2: "twice"}.get(have, f"{have} times")
    return f"{label} appears {times}" + (f" instead of {want}" if want != 1 else "")
