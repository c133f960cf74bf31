"""A way to solve a puzzle with few macros, in the words in which a person learns it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

from puzzledsl.model.parts import Cells
from puzzledsl.model.puzzle import Puzzle

METHOD = "macro:few"
HOME = 0  # the first place of a column

Role = Literal["plain", "set-up", "macro", "undo"]


@dataclass(frozen=True)
class Phrase:
    """Some moves that are played for one purpose."""

    role: Role
    moves: str  # once through, as they are played; very many are abridged with an ellipsis
    length: int  # with all repeats
    macro: int = 0  # its number, from 1
    renamed: tuple[tuple[str, str], ...] = ()  # what a symmetry makes of its moves or values
    inverted: bool = False
    repeats: int = 1

    @property
    def text(self) -> str:
        return self.moves if self.repeats == 1 else f"({self.moves}){self.repeats}"

    @property
    def label(self) -> str:
        if self.role != "macro":
            return "plain moves" if self.role == "plain" else self.role
        renaming = " ".join(f"{old}→{new}" for old, new in self.renamed)
        manner = (
            f"with {renaming}" * bool(renaming),
            "inverted" * self.inverted,
            f"{self.repeats} times" * (self.repeats > 1),
        )
        return f"macro {self.macro} {', '.join(filter(None, manner))}".rstrip()


@dataclass(frozen=True)
class Case:
    """What to do when a column's piece is in one place."""

    phrases: tuple[Phrase, ...] = ()
    then: int = HOME  # the place in which it is afterwards


@dataclass(frozen=True)
class NamedMacro:
    moves: str  # abridged like a phrase's
    length: int
    form: str  # with its commutators, conjugates and repeats in brackets, or by earlier macros
    before: Cells = ()  # a state in which it can be played, if one is known
    after: Cells = ()
    carries: tuple[tuple[int, int], ...] = ()  # from slot, to slot; the same if it changes in place

    def effect(self, puzzle: Puzzle) -> str:
        names, onward, cycles = puzzle.slot_names, dict(self.carries), []
        still = [names[slot] for slot, to in self.carries if slot == to]
        for start, _ in self.carries:
            cycle = [start]
            while cycle[-1] in onward:
                cycle.append(onward.pop(cycle[-1]))
            if len(cycle) > 2:
                cycles.append(" → ".join(names[slot] for slot in cycle))
        verb = "changes" if any(group.variable for group in puzzle.sets) else "twists"
        parts = [f"moves {', '.join(cycles)}"] * bool(cycles)
        return "; ".join(parts + [f"{verb} {', '.join(still)}"] * bool(still))


@dataclass(frozen=True)
class Strategy:
    macros: tuple[NamedMacro, ...]
    cases: tuple[tuple[Case, ...], ...]  # [column][place]; none if the goal ignores the column
    shapes: tuple[Cells, ...] = ()  # a state of each, if the first column brings the shape home

    @property
    def total_length(self) -> int:
        return sum(macro.length for macro in self.macros)

    @property
    def longest_setup(self) -> int:
        cases = (case for column in self.cases for case in column)
        setups = ((p.length for p in case.phrases if p.role == "set-up") for case in cases)
        return max(map(sum, setups), default=0)

    def phrases(self, column: int, place: int) -> Iterator[Phrase]:
        """All that lead home from the place."""
        while place != HOME:
            case = self.cases[column][place]
            yield from case.phrases
            place = case.then

    def check(self, puzzle: Puzzle, lengths: Sequence[Sequence[int]]) -> None:
        """Raise ValueError unless it tells of macros of these lengths, by column and place."""
        for column, (cases, wanted) in enumerate(zip(self.cases, lengths, strict=True)):
            for case, length in zip(cases, wanted, strict=bool(cases)):
                own = [phrase.length for phrase in case.phrases]
                is_nearer = 0 <= case.then < len(cases) and (own or not (length or case.then))
                if (
                    not is_nearer
                    or min(own, default=1) < 1
                    or sum(own) + wanted[case.then] != length
                ):
                    raise ValueError(f"step {column + 1} of the strategy does not fit the table")
        sizes = [len(puzzle.sets[n].labels) * puzzle.sets[n].orientations for n in puzzle.set_of]
        states = [state for m in self.macros if m.before for state in (m.before, m.after)]
        cells = [pair for each in (*states, *self.shapes) for pair in zip(each, sizes, strict=True)]
        slots = [(slot, len(sizes)) for m in self.macros for carry in m.carries for slot in carry]
        if not all(0 <= number < most for number, most in cells + slots):
            raise ValueError("a picture of the strategy does not fit the puzzle")

    def summary(self) -> str:
        count = len(self.macros)
        if not count:
            return "no macros: plain moves solve every case"
        total = f"{count:,} {'macro' if count == 1 else 'macros'} of {self.total_length:,} moves"
        setups = f", with set-ups of at most {self.longest_setup}" * bool(self.longest_setup)
        return total + " in all" * (count > 1) + setups
