"""Solving by a macro table on variables: one look-up for each column. The engine uses it too."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from puzzledsl.portable.arrangements import Stock
from puzzledsl.portable.contract import OutOfTime, Rules, Search, Start, Step, Unsolvable
from puzzledsl.portable.host import Ints, Lookup, key_of

MacroPlan = list[tuple[int, int]]  # For each macro of an answer, this has its column and its word.

MAX_REPLAYED = 100_000  # Loops stay in a longer answer, since to find them keeps every state.


class MissingMacro(RuntimeError):
    """A column has no macro for what its slots hold."""

    def __init__(self, column: int, moved: bool) -> None:
        super().__init__("a macro is missing")
        self.column = column
        self.moved = moved  # Had the earlier columns played any macro?


class AnswerTooLong(OutOfTime):
    """The answer has more moves than there is room for."""


@dataclass
class SerialColumn:
    """The macros that bring some slots to their goal, and restore the earlier columns."""

    slots: Ints
    goal: Ints
    values: list[Ints]  # These have a macro.
    words: Ints
    quiet: list[bool]  # A quiet macro leaves the later columns alone.


class MacroBook:
    """A macro table. The first words are the moves; each later one joins earlier words."""

    def __init__(self, columns: list[SerialColumn], joins: list[Ints], undo: Ints) -> None:
        self.columns = columns
        self.joins = joins
        self.undo = undo  # For each move, this is the one that always undoes it, or -1.
        self._rows = [_rows_by_value(column) for column in columns]
        self.lengths = [1 for _ in undo]
        for parts in joins:
            self.lengths.append(sum(self.lengths[part] for part in parts))

    def answer(self, cells: Ints, rules: Rules, max_moves: int) -> Ints:
        """Raises MissingMacro or AnswerTooLong."""
        plan = self.plan(cells, rules, max_moves, len(self.columns))
        return self.tidy(cells, rules, self.spell(plan, max_moves))

    def plan(self, cells: Ints, rules: Rules, max_moves: int, columns: int) -> MacroPlan:
        """The macros that solve so many of the state's columns."""
        found: MacroPlan = []
        total = 0
        cells = cells.copy()
        for number, column in enumerate(self.columns[:columns]):
            value = key_of([cells[slot] for slot in column.slots])
            if value == key_of(column.goal):
                continue
            row = self._rows[number].get(value)
            if row is None:
                raise MissingMacro(number, len(found) > 0)
            word = column.words[row]
            found.append((number, word))
            if column.quiet[row]:
                for slot, cell in zip(column.slots, column.goal, strict=True):
                    cells[slot] = cell
                continue
            total += self.lengths[word]
            _require_room_for_moves(total, max_moves)
            for move in self.expand(word):
                cells = rules.after(cells, move) or cells
        return found

    def spell(self, plan: MacroPlan, max_moves: int) -> list[Ints]:
        """The moves of each macro of a plan."""
        _require_room_for_moves(sum(self.lengths[word] for _, word in plan), max_moves)
        return [self.expand(word) for _, word in plan]

    def expand(self, word: int) -> Ints:
        return expand_word(word, self.joins, self.lengths, self.lengths[word])

    def tidy(self, cells: Ints, rules: Rules, macros: list[Ints]) -> Ints:
        """Join the macros, cancelling moves that undo each other, and cut out loops."""
        moves: Ints = []
        for macro in macros:
            at = 0
            while len(moves) > 0 and at < len(macro) and self.undo[moves[-1]] == macro[at]:
                moves.pop()
                at += 1
            moves.extend(macro[at:])
        return moves if len(moves) > MAX_REPLAYED else _without_loops(cells, moves, rules)


def _without_loops(cells: Ints, moves: Ints, rules: Rules) -> Ints:
    """The moves as far as the first goal, less those between two visits to one state."""
    kept: Ints = []
    trail = [key_of(cells)]  # These are the states before and after each move that is kept.
    places: Lookup[str, int] = Lookup()  # It also has states that have left the trail.
    places.set(trail[0], 0)
    for move in moves:
        if rules.is_solved(cells):
            break
        cells = rules.after(cells, move) or cells
        key = key_of(cells)
        place = places.get(key)
        if place is not None and place < len(trail) and trail[place] == key:
            while len(kept) > place:
                kept.pop()
                trail.pop()
        else:
            places.set(key, len(trail))
            kept.append(move)
            trail.append(key)
    return kept


def expand_word(word: int, joins: Sequence[Sequence[int]], lengths: Ints, at_most: int) -> Ints:
    """A word's first moves. A part that was spelled out before is copied."""
    first_join = len(lengths) - len(joins)
    moves: Ints = []
    starts: Lookup[int, int] = Lookup()
    stack = [word]
    while len(stack) > 0 and len(moves) < at_most:
        word = stack.pop()
        start = starts.get(word)
        if word < first_join:
            moves.append(word)
        elif start is not None:
            moves.extend(moves[start : start + lengths[word]])
        else:
            starts.set(word, len(moves))
            stack.extend(reversed(joins[word - first_join]))
    return moves[:at_most] if len(moves) > at_most else moves


def _rows_by_value(column: SerialColumn) -> Lookup[str, int]:
    rows: Lookup[str, int] = Lookup()
    for row, value in enumerate(column.values):
        rows.set(key_of(value), row)
    return rows


def _require_room_for_moves(moves: int, max_moves: int) -> None:
    if moves > max_moves:
        needed, room = _with_commas(moves), _with_commas(max_moves)
        raise AnswerTooLong(f"the answer has at least {needed} moves, with room for {room}")


def _with_commas(number: int) -> str:
    groups = ""
    while number >= 1000:
        groups = f",{str(1000 + number % 1000)[1:]}{groups}"
        number //= 1000
    return f"{number}{groups}"


@dataclass
class SerialMacroStep(Step):
    columns: list[SerialColumn]
    joins: list[Ints]
    undo: Ints
    stock: Stock
    # For each column, this is why a state that lacks a macro there is unsolvable, if that follows.
    reasons: list[str | None]
    is_reversible: bool  # If not, a macro may have led a solvable state into a dead end.
    max_moves: int

    def prepared(self) -> Search:
        return SerialMacroSearch(self)


class SerialMacroSearch(Search):
    def __init__(self, data: SerialMacroStep) -> None:
        self._data = data
        self._book = MacroBook(data.columns, data.joins, data.undo)

    def solve(self, start: Start, deadline: float, to_beat: float) -> list[int] | None:
        data = self._data
        if not data.stock.is_in(start.cells):
            return None
        try:
            moves = self._book.answer(start.cells, start.rules, data.max_moves)
        except MissingMacro as missing:
            reason = data.reasons[missing.column]
            if reason is not None and (data.is_reversible or not missing.moved):
                raise Unsolvable(reason) from None
            return None
        return moves if len(moves) > 0 else None
