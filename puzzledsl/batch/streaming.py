"""Answering a batch of lines a block at a time, so that memory does not grow with the batch.

With a macro solver, a block's scrambles are played, solved and replayed in kernels. Any line that
this cannot settle, be it an error or a state near the goal, takes the usual way.
"""

from __future__ import annotations

import time
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import chain, islice, starmap

import numpy as np

from puzzledsl import proofs, tuning
from puzzledsl.batch.answers import Request, answers
from puzzledsl.batch.records import Record
from puzzledsl.estimates.goal_table import FAR
from puzzledsl.formats.cases import Lines
from puzzledsl.model.notation import plain_move
from puzzledsl.model.parts import Move
from puzzledsl.model.puzzle import Puzzle
from puzzledsl.model.state_text import may_be_facelets
from puzzledsl.runtime import arrays
from puzzledsl.runtime.arrays import Flags, Ints, Letters, Points
from puzzledsl.runtime.budget import Budget
from puzzledsl.runtime.parallel import spans
from puzzledsl.solver import Solver
from puzzledsl.spaces.rules import rule_code

BATCH_LINES = 2048  # solved and written at once; enough to hide Python's cost for each block

_LINES_READ_AHEAD = 64  # They share the look-up of their solver, which hashes the whole puzzle.
_MOST_WORDS = 2000  # different ones, in scrambles that are played in a kernel

Numbered = list[tuple[int, str]]


@dataclass(frozen=True)
class Block:
    """The replayed answers to consecutive cases. None is proved to be optimal."""

    puzzle: Puzzle
    first_index: int
    lines: list[int]
    names: list[str | None]
    questions: Iterable[str]  # worked out only if they are printed
    moves: Letters
    lengths: Ints
    lower_bound: proofs.Bound
    seconds: float  # for each

    def texts(self, spell: Callable[[str], str], separator: str) -> list[str]:
        """Each answer's moves, joined. `spell` must leave no line break or NUL in a name."""
        names = [(separator + spell(move.name)).encode() for move in self.puzzle.moves]
        size = 1 << (max(map(len, names)) - 1).bit_length()  # such items are copied fastest
        table, width = np.array([*names, b"", b"\n"], f"S{size}"), int(self.lengths.max()) + 1
        rows = np.full((len(self.moves), width), len(names) + 1, self.moves.dtype)
        is_move = np.arange(width - 1) < self.lengths[:, None]
        rows[:, :-1] = np.where(is_move, self.moves[:, : width - 1], len(names))
        text = table.take(rows).tobytes().translate(None, b"\0").decode()
        return text[len(separator) : -1].split("\n" + separator)


def streamed(
    batch: Lines, solver_for: Callable[[Puzzle], Solver], request: Request
) -> Iterator[Record | Block]:
    lines, index = batch.numbered(), 0
    is_plain = request == Request(memory=request.memory, threads=request.threads, seed=request.seed)
    scrambles = _Scrambles(batch.puzzle)
    while block := list(islice(lines, BATCH_LINES)):
        solver = None
        if is_plain and (index or len(block) >= tuning.BULK_STATES):
            solver = solver_for(batch.puzzle)
        if solver and solver._bulk:
            outcomes = _in_bulk(batch, block, solver, scrambles, request)
        else:
            outcomes = (slice(*span) for span in spans(len(block), _LINES_READ_AHEAD))
        for outcome in outcomes:
            if isinstance(outcome, Block):
                yield replace(outcome, first_index=index + outcome.first_index)
            else:
                cases = starmap(batch.case, block[outcome])
                yield from answers(cases, solver_for, request, None, index + outcome.start)
        index += len(block)


def _in_bulk(
    batch: Lines, block: Numbered, solver: Solver, scrambles: _Scrambles, request: Request
) -> Iterator[Block | slice]:
    """In order: runs of answers, and the place of each line that is left to do."""
    bulk, setting, puzzle = solver._bulk, solver._runner.setting, batch.puzzle
    assert bulk
    began, names = time.perf_counter(), list[str | None]([None] * len(block))
    states, is_read = scrambles.play([line for _, line in block])
    for row in np.flatnonzero(~is_read).tolist():
        case = batch.case(*block[row])
        if case.state and case.puzzle is puzzle:
            states[row], is_read[row], names[row] = case.state.cells, True, case.name
    moves, lengths = bulk.solve(states, Budget.of(None, request.memory, request.threads))
    is_exact, nearby = setting.locator.is_exact, setting.group.nearby
    bound = proofs.none_within(nearby.radius) if is_exact else proofs.NOT_SOLVED
    is_done = is_read & (lengths > bound) & (nearby.distances_of(bulk.keys(states)) == FAR)
    seconds, start = (time.perf_counter() - began) / len(block), 0
    for end in (*np.flatnonzero(~is_done).tolist(), len(block)):
        if end > start:
            run = slice(start, end)
            numbers = [number for number, _ in block[run]]
            questions = map(request.questions(puzzle, None), map(bytes, states[run]))
            headings = start, numbers, names[run], questions
            yield Block(puzzle, *headings, moves[run], lengths[run], bound, seconds)
        if end < len(block):
            yield slice(end, end + 1)
        start = end + 1


class _Scrambles(dict[str, int]):
    """Numbers the words as they are met, with -1 for any that is not simply a move."""

    def __init__(self, puzzle: Puzzle) -> None:
        self._puzzle = puzzle
        self._moves: list[Move] = []
        self._code: rule_code.RuleCode | None = None

    def __missing__(self, word: str) -> int:
        if len(self) >= _MOST_WORDS:
            return -1
        self[word] = -1
        if move := plain_move(self._puzzle, word):
            self[word], self._code = len(self._moves), None
            self._moves.append(move)
        return self[word]

    def play(self, lines: list[str]) -> tuple[Points, Flags]:
        """The state after each line, and whether that line was a legal run of plain moves."""
        puzzle, rows = self._puzzle, list(map(str.split, lines))
        lengths = np.fromiter(map(len, rows), np.int32, len(rows))
        moves = np.fromiter(map(self.__getitem__, chain.from_iterable(rows)), np.int32)
        starts = arrays.offsets(lengths)[:-1]
        lengths[np.minimum.reduceat(moves, starts) < 0] = rule_code.ILLEGAL
        if puzzle.facelets:
            doubtful = [may_be_facelets(puzzle, "".join(words)) for words in rows]
            lengths[doubtful] = rule_code.ILLEGAL
        self._code = self._code or rule_code.assemble(puzzle, self._moves)
        states = np.tile(np.array(puzzle.origin, np.uint16), (len(rows), 1))
        scratch = rule_code.scratch_for(puzzle)
        rule_code.play_all(self._code, states, rule_code.Sequences(moves, starts, lengths), scratch)
        return states, (lengths != rule_code.ILLEGAL) & (scratch.clash[0] < 0)
