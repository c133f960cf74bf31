"""Continuing a batch from its JSON output."""

from __future__ import annotations

import io
import json
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain
from typing import TYPE_CHECKING, Any

from puzzledsl import loading
from puzzledsl.batch.answers import Request, place_of
from puzzledsl.batch.records import BAD_INPUT, UNSOLVABLE, Record
from puzzledsl.errors import PuzzleError
from puzzledsl.model.puzzle import aimed_at, read_target
from puzzledsl.storage.ledger import resumed
from puzzledsl.textfile import HEAD_BYTES, encoding_of

if TYPE_CHECKING:
    from puzzledsl.formats.cases import Case

_OPENING = '{"index": '
_ANOTHER_BATCH = "this is not the --json output of the same batch"


class _Foreign(Exception):
    """A line of the file is no answer to the batch; the message says why."""


class Journal:
    """The answers in an output file. Nothing is changed until they all prove to fit the batch."""

    def __init__(self, path: str, cases: Iterable[Case], request: Request) -> None:
        self.path = path
        self.start = 0  # the first case that is not known to be finished
        self.status = 0
        self.has_unchecked_claims = False  # in records without a question's digest
        self._request, self._later = request, iter(cases)
        self._case = next(self._later, None)  # This is case `start`.
        self._listed: set[tuple[str, ...]] = set()  # what the search of case `start` has found
        with resumed(path, "a+b") as file:
            file.seek(0)
            # A shell that redirects output may choose the encoding, as PowerShell does.
            self._encoding, self._size = encoding_of(file.read(HEAD_BYTES))
            file.seek(self._size)  # From here on, the size is that of the whole lines.
            with io.TextIOWrapper(file, self._encoding, "replace", newline="\n") as lines:
                for number, line in enumerate(lines, 1):
                    try:
                        self._take(line)
                    except _Foreign as error:
                        raise PuzzleError(f"{path}:{number}:1: {error}") from None

    def left(self) -> Iterator[Case]:
        """The cases from `start` on. A random state that has answers has become a given one."""
        return chain([self._case] if self._case else [], self._later)

    def extend(self, records: Iterable[Record]) -> Iterator[Record]:
        """Drop a cut last line, then append and yield the records that are new."""
        with resumed(self.path, "ab") as file:
            file.truncate(self._size)
        for record in records:
            if record["index"] == self.start and self._listed and "moves" in record:
                moves = tuple(record["moves"])
                if moves in self._listed or len(self._listed) == self._request.limit:
                    continue
                self._listed.add(moves)
            with resumed(self.path, "ab") as file:
                file.write((json.dumps(record) + "\n").encode(self._encoding))
            yield record

    def _take(self, line: str) -> None:
        if not line.endswith("\n"):
            opening = line.removesuffix("\ufffd")[: len(_OPENING)]  # The cut may split a letter.
            if not _OPENING.startswith(opening):
                raise _Foreign(_ANOTHER_BATCH)
            return
        try:
            record = json.loads(line)
            if self._listed and record["index"] == self.start + 1:
                self._finish_case()
            if (case := self._case) is None:
                raise _Foreign(_ANOTHER_BATCH)
            self._check(record, case)
            self.status = max(self.status, record.get("status", 0))
        except (ValueError, TypeError, LookupError, AttributeError, RecursionError, PuzzleError):
            raise _Foreign(_ANOTHER_BATCH) from None
        # A search has no last line of its own, so it is run again.
        if "moves" in record and self._request.listing(case):
            self._listed.add(tuple(record["moves"]))
            if case.state is None and case.level is None:
                self._case = replace(case, state=case.puzzle.state(record["state"]))
        else:
            self._finish_case()
        self._size += len(line.encode(self._encoding))

    def _finish_case(self) -> None:
        self.start, self._listed = self.start + 1, set()
        self._case = next(self._later, None)

    def _check(self, record: Any, case: Case) -> None:
        if any(record[key] != value for key, value in place_of(self.start, case).items()):
            raise _Foreign(_ANOTHER_BATCH)
        if "question" in record:
            is_stale = record["question"] != self._request.question(case)
        else:
            is_stale = record.get("status") == BAD_INPUT and case.error is None
            is_claim = record.get("status") == UNSOLVABLE or record.get("lower_bound", 0) > 1
            self.has_unchecked_claims |= is_claim
        if is_stale:
            raise _Foreign(
                f"line {case.line} of the batch, the puzzle or the options have changed since this "
                "was written; delete the lines from here on, or resume in another file"
            )
        is_failure = "error" in record or "unfinished" in record
        if not (self._solves(record, case) if "moves" in record else is_failure):
            raise _Foreign(_ANOTHER_BATCH)

    def _solves(self, record: Any, case: Case) -> bool:
        if case.level:
            puzzle = loading.with_level_entry(case.puzzle, case.level, is_drawn=False)
            case = replace(case, puzzle=puzzle, state=puzzle.start)
        puzzle, target = case.puzzle, self._request.target
        home = puzzle.home if target is None else read_target(puzzle, target)[1].cells
        home = case.held_goal if record.get("rotated") and case.held_goal else home
        end = puzzle.apply(record["moves"], case.state or record["state"])
        puzzle = puzzle if target is None else aimed_at(puzzle, home)
        return puzzle.player.is_solved(end.cells, home)
