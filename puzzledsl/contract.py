"""What is asked of a compile or a search, and what they give back."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Generic, Literal, TypeVar

from puzzledsl.errors import Inconsistent
from puzzledsl.proofs import NO_BOUND, Bound
from puzzledsl.strategy import Strategy

# What a method may need of a puzzle: moves that commute, that form a group, or only their rules.
Structure = Literal["commuting", "group", "rules"]

Farthest = TypeVar("Farthest")  # cells inside the library, and States for its users
Found = TypeVar("Found")  # an Answer, or the Solution that it becomes


@dataclass(frozen=True)
class Answer:
    """A solution that has not been replayed yet."""

    moves: Sequence[int]  # indices into Puzzle.moves
    lower_bound: Bound = NO_BOUND
    parts: tuple[tuple[str, int], ...] = ()  # each stage or macro: its name, its number of moves
    achieved: tuple[str, ...] = ()  # for each part, as in Step.achieves
    found_by: str = ""  # the algorithm of the program that gave the moves
    proved_by: str = ""  # and the one that gave the bound, unless that is evident


@dataclass(frozen=True)
class Query:
    """Which solutions an exhaustive search lists. None passes through the goal on its way."""

    slack: int = 0  # moves beyond the shortest
    max_depth: int | None = None
    limit: int | None = None
    # Where one shortest solution will do: the best that is known, after so many seconds more.
    known: Callable[[float], Answer | None] | None = None

    @property
    def is_for_one_shortest(self) -> bool:
        """Will any one shortest solution do, however long it is?"""
        return self.limit == 1 and self.max_depth is None


@dataclass(frozen=True)
class Column:
    """One column of a macro table, for reading."""

    piece: str
    places: tuple[str, ...]  # where the piece can be; its home comes first
    lengths: tuple[int, ...]
    macros: tuple[str, ...]  # move names; a very long macro is abridged with an ellipsis


@dataclass(frozen=True)
class MacroGrid:
    """A macro table with its exact statistics, all before moves are cancelled."""

    order: tuple[str, ...]  # every piece, also those that the earlier ones leave no choice
    columns: tuple[Column, ...]
    strategy: Strategy | None = None  # if its entries are made of a few macros

    @property
    def macros(self) -> int:
        if self.strategy:
            return len(self.strategy.macros)
        return sum(length > 0 for column in self.columns for length in column.lengths)

    @property
    def longest_macro(self) -> int:
        if self.strategy:
            return max((macro.length for macro in self.strategy.macros), default=0)
        return max((max(column.lengths) for column in self.columns), default=0)

    @property
    def mean_length(self) -> float:
        return sum((sum(column.lengths) / len(column.lengths) for column in self.columns), 0.0)

    @property
    def worst_length(self) -> int:
        return sum(max(column.lengths) for column in self.columns)


@dataclass(frozen=True)
class Summary:
    """What a compile built."""

    method: str
    why: str
    details: tuple[str, ...] = ()  # a line for each stage or table
    mean_length: float | None = None
    mean_is_exact: bool = False  # otherwise it is measured on a few random states
    rejected: tuple[tuple[str, str], ...] = ()  # each other method, and why it was not chosen
    cut: tuple[str, ...] = ()  # the steps that the compile's time cut short


@dataclass(frozen=True)
class Facts:
    """What `info` says of a puzzle."""

    kind: str
    states: (
        int | None
    )  # solvable, or else after the start; like pieces count as one; None if too many
    group_order: int | None = None  # with all pieces told apart
    orbits: tuple[str, ...] = ()
    methods: tuple[tuple[str, str], ...] = ()  # each method, and why it applies or does not
    notes: tuple[str, ...] = ()
    plan: tuple[str, ...] = ()  # what a default compile will try, in order
    rejected: tuple[tuple[str, str], ...] = ()  # the methods that it will not, and why
    program: tuple[str, ...] = ()  # the steps of a solve, if the plan's first method is built
    # These are of a start. Each is None if there is no start, or if the budget ended first.
    dead_ends: int | None = None  # states after it from which no goal can be reached
    shortest_solutions: int | None = None  # those that differ only in free moves count as one
    shortest_cost: int | None = None  # also None if there is no solution


@dataclass(frozen=True)
class Distances(Generic[Farthest]):
    counts: tuple[int, ...]  # how many states need 0, 1, 2... moves, or have that cost
    farthest: tuple[Farthest, ...]  # a few of those counted last
    complete: bool  # False if the depth limit cut the count short
    exact_to: int | None = (
        None  # of cosets: beyond this distance, a state may be nearer than listed
    )
    uncounted: int = 0  # of cosets: states for which not even such a bound was found


@dataclass(frozen=True)
class Allowance:
    """What a solver that is to be shipped may take."""

    size: int  # This is in bytes, for the whole file.
    language: str = ""  # That of an export; nothing for a .solver file.
    slowness: float = 1.0  # Its code takes about so many times as long as a kernel.
    start_seconds: float = 0.0  # It may build tables for so long before its first answer.
    solve_seconds: float = 0.1  # Its answers are to be short when it gets so long for a state.


@dataclass(frozen=True)
class Recipe:
    """The options of a compile, other than budgets."""

    method: str = "auto"
    order: str | tuple[str, ...] = "korf"  # "korf", "search" or piece labels
    builds_tables: bool = False  # for optimal searches, which otherwise grow theirs with the need
    macro_price: float | None = None  # for a strategy; see tuning.MACRO_PRICE
    without: tuple[Structure, ...] = ()  # what the planner is not to rely on
    allowance: Allowance | None = None


def first_answer(answers: Iterator[Found]) -> Found:
    """Of a search without a depth limit, which ends only by an answer or an exception."""
    for answer in answers:
        return answer
    raise Inconsistent("a search ended with neither an answer nor a proof")
