"""Continuing a batch from its JSON output."""

from __future__ import annotations

import codecs
import json
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from puzzledsl.batch.answers import Request, heading
from puzzledsl.batch.records import Record
from puzzledsl.errors import PuzzleError
from puzzledsl.model.puzzle import aimed_at, read_target
from puzzledsl.storage.ledger import resumed
from puzzledsl.textfile import encoding_of

if TYPE_CHECKING:
    from puzzledsl.formats.cases import Case

_OPENING = '{"index": '


class Journal:
    """The answers in an output file. Nothing is changed until they all prove to fit the batch."""

    def __init__(self, path: str, cases: Sequence[Case], request: Request) -> None:
        self.path = path
        self.start = 0  # the first case that is not known to be finished
        self.status = 0
        self.cases = list(cases)  # a random state that has answers is now a given one
        self._request = request
        self._listed: set[tuple[str, ...]] = set()  # what the search of case `start` has found
        with resumed(path, "a+b") as file:
            file.seek(0)
            data = file.read()
        # A shell that redirects output may choose the encoding, as PowerShell does.
        self._encoding, self._size = encoding_of(data)  # the size is of the whole lines
        decoder = codecs.getincrementaldecoder(self._encoding)("replace")
        lines = re.findall("[^\n]*\n|[^\n]+", decoder.decode(data[self._size :]))
        for number, line in enumerate(lines, 1):
            if not self._take(line):
                cause = "this is not the --json output of the same batch"
                raise PuzzleError(f"{path}:{number}:1: {cause}")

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

    def _take(self, line: str) -> bool:
        if not line.endswith("\n"):
            return _OPENING.startswith(line[: len(_OPENING)])
        try:
            record = json.loads(line)
            if self._listed and record["index"] == self.start + 1:
                self._finish_case()
            if not self._fits(record):
                return False
            self.status = max(self.status, record.get("status", 0))
        except (ValueError, TypeError, LookupError, AttributeError, RecursionError, PuzzleError):
            return False
        case = self.cases[self.start]
        # A search has no last line of its own, so it is run again.
        if "moves" in record and self._request.listing(case):
            self._listed.add(tuple(record["moves"]))
            if case.state is None:
                self.cases[self.start] = replace(case, state=case.puzzle.state(record["state"]))
        else:
            self._finish_case()
        self._size += len(line.encode(self._encoding))
        return True

    def _finish_case(self) -> None:
        self.start, self._listed = self.start + 1, set()

    def _fits(self, record: Any) -> bool:
        case = self.cases[self.start]
        if any(record[key] != value for key, value in heading(self.start, case).items()):
            return False
        if "moves" not in record:
            return "error" in record or "unfinished" in record
        puzzle, target = case.puzzle, self._request.target
        home = puzzle.home if target is None else read_target(puzzle, target)[1].cells
        home = case.held_goal if record.get("rotated") and case.held_goal else home
        end = puzzle.apply(record["moves"], case.state or record["state"])
        puzzle = puzzle if target is None else aimed_at(puzzle, home)
        return puzzle.player.is_solved(end.cells, home)
