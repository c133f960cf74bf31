"""Batch files of every kind, and states given on the command line."""

from __future__ import annotations

import os
import re
import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import chain, islice

from puzzledsl.errors import PuzzleError
from puzzledsl.formats import boards, jsonfile, kpuzzle, scrambles, sheets
from puzzledsl.formats.building import MAX_NAME, blaming
from puzzledsl.formats.case import Case
from puzzledsl.formats.jsonfile import Node
from puzzledsl.model import state_text
from puzzledsl.model.facelet_orders import orders_of
from puzzledsl.model.puzzle import Puzzle, State, read_state, read_target
from puzzledsl.portable.typed_text import entries_of
from puzzledsl.textfile import read_text

__all__ = ["Case", "Lines", "Typing", "read_batch", "read_cases", "read_state_argument"]

_CHARACTERS_AT_ONCE = 1 << 16
_NUMBERING = re.compile(r"\s*[0-9]+[.):]\s")  # as scramble generators print them
_BACKUP = re.compile(r'\s*\{\s*"(?:session[0-9]+|properties)"')  # csTimer's, all on one line
_LINES_LOOKED_AT = 200  # to tell what kind of batch a file is


@dataclass(frozen=True)
class Typing:
    """How the entries are to be read."""

    notation: str | None = None
    as_written: bool = False  # beside a target, a state's colours are not renamed
    facelets: str | None = None  # the order of the states' facelets

    def scramble(self, case: Case, text: str) -> Case:
        return case.after(text, self.notation)

    def state(self, case: Case, text: str) -> Case:
        text = _in_order(case.puzzle, self.facelets, text)
        return replace(case, state=read_state(case.puzzle, text, as_written=self.as_written))


def _in_order(puzzle: Puzzle, facelets: str | None, text: str) -> str:
    return text if facelets is None else orders_of(puzzle).named(facelets, text)


@dataclass(frozen=True)
class Lines:
    """A batch with an entry on each line. A line is read only when its turn comes."""

    runs: list[bytes]  # of whole lines, compressed
    file: str
    puzzle: Puzzle
    typing: Typing
    has_bare_numbers: bool = False  # each state follows a number that no dot sets off

    def __iter__(self) -> Iterator[Case]:
        return (self.case(number, line) for number, line in self.numbered())

    def __len__(self) -> int:
        return sum(1 for _ in self.numbered())

    def __bool__(self) -> bool:
        return any(self.numbered())

    def numbered(self) -> Iterator[tuple[int, str]]:
        return _numbered((zlib.decompress(run).decode() for run in self.runs), self.puzzle)

    def case(self, number: int, line: str) -> Case:
        if self.has_bare_numbers:
            line = boards.without_number(self.puzzle, line)
        return _line_case(line, self.file, number, self.puzzle, self.typing)


def read_cases(
    path: str | os.PathLike[str], puzzle: Puzzle, typing: Typing | None = None
) -> list[Case]:
    """Every entry of a batch file, in order. A bad one has its `error`, and the rest go on."""
    return list(iter(read_batch(path, puzzle, typing or Typing())))


def read_batch(path: str | os.PathLike[str], puzzle: Puzzle, typing: Typing) -> list[Case] | Lines:
    text, file = sheets.without_clutter(read_text(path)), os.fspath(path)
    if not (lines := list(islice(_numbered(_runs(text), puzzle), _LINES_LOOKED_AT))):
        return []
    word = lines[0][1].split()[0]
    has_blocks = word != "Scramble" or any(
        line.split()[-1] == "End" for _, line in _numbered(_runs(text), puzzle)
    )
    is_scramble_file = word in scrambles.COMMANDS and not puzzle.split_power(word)
    if is_scramble_file and has_blocks:
        return scrambles.read(text, file, puzzle, typing.notation)
    if _is_one_document([line.strip() for _, line in lines[:2]]):
        return _document_cases(jsonfile.parse(text, file), puzzle, typing)
    entries = sheets.table_entries(text)
    if entries is None:
        entries = sheets.timer_entries(text)
    if entries is not None:
        return [_entry_case(entry, file, puzzle, typing) for entry in entries]
    if is_scramble_file:
        return scrambles.read(text, file, puzzle, typing.notation)
    first_lines = [line for _, line in lines]
    if height := boards.height_of_drawings(puzzle, first_lines, typing.notation):
        entries = boards.drawn_entries(puzzle, text, height)
        return [_entry_case(entry, file, puzzle, typing) for entry in entries]
    runs = [zlib.compress(run.encode(), 1) for run in _runs(text)]
    return Lines(runs, file, puzzle, typing, boards.has_bare_numbers(puzzle, first_lines))


def _document_cases(root: Node, puzzle: Puzzle, typing: Typing) -> list[Case]:
    if (entries := sheets.session_entries(root)) is not None:
        return [_entry_case(entry, root.file, puzzle, typing) for entry in entries]
    nodes = root.entries() if isinstance(root.value, list) else [root]
    return [_json_case(node, node.first_line, puzzle, typing) for node in nodes]


def _runs(text: str) -> Iterator[str]:
    start = 0
    while start < len(text):
        end = text.find("\n", start + _CHARACTERS_AT_ONCE)
        end = len(text) if end < 0 else end
        yield text[start:end]
        start = end + 1


def _numbered(runs: Iterable[str], puzzle: Puzzle) -> Iterator[tuple[int, str]]:
    """The lines that are neither blank nor comments."""
    lines = chain.from_iterable(run.split("\n") for run in runs)
    grid = state_text.grid_of(puzzle)
    for number, line in enumerate(lines, 1):
        content = line.lstrip()
        if content and (not content.startswith(("#", "//")) or grid.without_comment(content)):
            yield number, line


def read_state_argument(
    text_or_path: str | os.PathLike[str],
    puzzle: Puzzle,
    *,
    as_target: bool,
    as_written: bool = False,
    facelets: str | None = None,
) -> tuple[Puzzle, State]:
    """Read state text, or a KPuzzle pattern or its path, with the puzzle that the state needs."""

    def plain(text: str) -> tuple[Puzzle, State]:
        text = _in_order(puzzle, facelets, text)
        if as_target:
            return read_target(puzzle, text)
        return puzzle, read_state(puzzle, text, as_written=as_written)

    text, file = os.fspath(text_or_path), "<pattern>"
    if not text.lstrip().startswith("{"):
        if isinstance(text_or_path, str) and not text.lower().endswith(".json"):
            try:
                return plain(text)
            except PuzzleError:
                if not os.path.isfile(text):
                    raise
        text, file = sheets.without_clutter(read_text(text)), text
        if not text.lstrip().startswith("{"):
            with blaming(lambda cause: PuzzleError(f"{file}: {cause}")):
                return plain(text)
    return kpuzzle.read_pattern(jsonfile.parse(text, file), puzzle, as_target=as_target)


def _is_one_document(lines: list[str]) -> bool:
    """Is this JSON spread over lines? A cut first line of JSON Lines is followed by an object."""
    if lines[0].startswith("["):
        return "".join("".join(lines).split()).startswith(("[{", "[]"))
    if _BACKUP.match(lines[0]):
        return True
    return lines[0].startswith("{") and len(lines) > 1 and lines[1].startswith('"')


def _entry_case(entry: sheets.SheetEntry, file: str, puzzle: Puzzle, typing: Typing) -> Case:
    if entry.kind == "either":
        return _line_case(entry.text, file, entry.line, puzzle, typing)
    case, cause = Case(entry.name, entry.line, puzzle), entry.text
    if entry.kind != "fault":
        try:
            return (typing.state if entry.kind == "state" else typing.scramble)(case, entry.text)
        except PuzzleError as error:
            cause = str(error)
    return replace(case, error=f"{file}:{entry.line}:1: {cause}")


def _line_case(line: str, file: str, number: int, puzzle: Puzzle, typing: Typing) -> Case:
    case = Case(None, number, puzzle)
    try:
        if line.lstrip().startswith("{"):
            return _json_case(jsonfile.parse(line, file, number), number, puzzle, typing)
        with blaming(lambda cause: PuzzleError(f"{file}:{number}:1: {cause}")):
            return _scramble_or_state(line, case, typing)
    except PuzzleError as error:
        if cell := sheets.lone_cell(line):
            with suppress(PuzzleError):
                return _scramble_or_state(cell, case, typing)
        return replace(case, error=str(error))


def _scramble_or_state(line: str, case: Case, typing: Typing) -> Case:
    puzzle, numbering = case.puzzle, _NUMBERING.match(line)
    line = " " * numbering.end() + line[numbering.end() :] if numbering else line
    grid = state_text.grid_of(puzzle)
    is_drawn = grid.is_drawn(grid.without_comment(line))  # as moves, `..#.` would be two pauses
    if is_drawn or orders_of(puzzle).split(line)[0]:
        return typing.state(case, line)
    word = next(iter(entries_of(line[: 2 * MAX_NAME])), "")[:MAX_NAME]
    is_label = word.partition("+")[0] in state_text.spellings(puzzle, 0)
    is_label = is_label and not puzzle.split_power(word)
    # A facelet string may also spell a run of moves, but nobody scrambles so.
    letters = "".join(line.split())
    is_facelets = state_text.may_be_facelets(puzzle, letters)
    is_state = is_label or is_facelets or grid.has_size(line)
    readers: list[Callable[[Case, str], Case]] = [typing.scramble, typing.state]
    likely, other = readers[::-1] if is_state else readers
    try:
        return likely(case, line)
    except PuzzleError:
        if not (is_facelets and len(line.split()) < len(letters) / 2):
            with suppress(PuzzleError):
                return other(case, line)
        raise


def _json_case(node: Node, line: int, puzzle: Puzzle, typing: Typing) -> Case:
    name = None
    try:
        fields = node.fields()
        if "name" in fields and fields["name"].value is not None:
            given = fields["name"]
            name = str(given.value) if isinstance(given.value, int | float) else given.string()
        if "state" in fields and "scramble" in fields:
            raise node.error("an entry has a 'state' or a 'scramble', not both")
        if "target" in fields:
            raise fields["target"].error("an entry cannot have a 'target' of its own")
        value = fields.get("state") or fields.get("scramble")
        pattern_keys = {kpuzzle.WRAPPER_KEY, *(group.name for group in puzzle.sets)}
        if value is None and not pattern_keys & fields.keys():
            raise node.error("an entry needs a 'state' or a 'scramble'")
        if value is None or ("state" in fields and isinstance(value.value, dict)):
            return Case(name, line, *kpuzzle.read_pattern(value or node, puzzle, as_target=False))
        text, case = _joined(value, nested="state" in fields), Case(name, line, puzzle)
        with blaming(value.error):
            return (typing.state if "state" in fields else typing.scramble)(case, text)
    except PuzzleError as error:
        return Case(name, line, puzzle, error=str(error))


def _joined(node: Node, *, nested: bool) -> str:
    """Text, given as a string or as a list of labels or moves. A state may be a list of rows."""
    if not isinstance(node.value, list):
        return node.string()
    if nested and any(isinstance(item, list | bool) for item in node.value):
        with blaming(node.error):
            return state_text.text_of(node.value)
    return " ".join(str(x.value) if type(x.value) is int else x.string() for x in node.items())
