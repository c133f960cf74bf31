"""Batches as spreadsheets and speedcubing timers save them."""

from __future__ import annotations

import csv
import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from typing import Any

from puzzledsl.formats import jsonfile
from puzzledsl.formats.jsonfile import Node
from puzzledsl.portable.typed_text import tidy

HEADER_WITHIN = 10  # lines; titles may stand above it

_DELIMITERS = "\t;,"
_KINDS = {"scramble": "scramble", "scrambles": "scramble", "state": "state", "states": "state"}
_NAMES = ("name", "case", "label", "id", "no", "no.", "nr", "nr.", "#")

_NO_SCRAMBLE = "the timer's export has no scramble here"
_TIME_LIST = "Time List:"
_TIME = r"(?:[0-9]+:)*[0-9]+\.[0-9]+"
# 1. 4.52   or   2. (DNF(1:04.52))[a comment]   or   3. 6.52+=1.20+3.32
_RESULT = re.compile(
    rf"\s*[0-9]+[.)]\s+\(?(?:DN[FS](?:\({_TIME}\))?|{_TIME}\+?)(?:=[0-9:.+]+)?\)?"
    r"(?:\[[^\]]*\])?\)?(?:\s+|$)"
)
_DATE = re.compile(r"\s+@[0-9]{4}-[0-9: -]+$")
# A penalty, a time or the lack of one, or a date with the year first or last.
_TIMING = re.compile(
    r"DN[FS].*|\+2|OK|(?:[0-9]+:)*[0-9]+[.,][0-9]+(?:\+|[Ee][-+][0-9]+)?|NaN|[Nn]/[Aa]"
    r"|[0-9]{4}-[0-9][-+0-9:.TZ ]+"
    r"|[0-9]{1,4}[./][0-9]{1,2}[./][0-9]{2,4}(?:[, ]+[0-9:]+(?: ?[AP]M)?)?"
)
_TIMESTAMP = re.compile("1[0-9]{9}(?:[0-9]{3})?")  # seconds or milliseconds since 1970
_CLUTTER = (
    r"(?:```[\w-]*|sep=.|[,;][,;\t ]*)(?=\n|\Z)"  # a Markdown fence, Excel's hint, an empty row
    r"|#(?:[A-Z/0]+[!?]|N/A)(?=[,;\t])"  # a spreadsheet's error, which would start a comment
)
_SESSION = re.compile("session[0-9]+")


@dataclass(frozen=True)
class SheetEntry:
    line: int
    kind: str  # "scramble", "state", "either", or "fault" if the text says what is wrong
    text: str
    name: str | None = None


def without_clutter(text: str) -> str:
    """Blank out what spreadsheets and chats leave in a file. Lines keep their numbers."""
    first = re.match(_CLUTTER, text)
    # A pattern that starts with the line break is searched for much faster than one with ^.
    return re.sub(f"\n(?:{_CLUTTER})", "\n", text[first.end() :] if first else text)


def table_entries(text: str) -> list[SheetEntry] | None:
    """The rows under a header that names a scramble or state column; None without one."""
    for number, line in enumerate(islice(_lines(text), HEADER_WITHIN)):
        for delimiter in sorted(_DELIMITERS, key=lambda mark: mark not in line):
            titles = [cell.strip().casefold() for cell in _cells(line, delimiter)]
            is_comment = line.lstrip().startswith(("#", "//")) and titles[:1] != ["#"]
            if _KINDS.keys() & titles and not (is_comment or line.lstrip().startswith("{")):
                if len(titles) == 1:  # a lone column is saved without delimiters
                    delimiter = "\t"
                lines = text.split("\n")
                delimiter = _of_the_rows(lines[number + 1 :], delimiter, len(titles))
                return list(_rows(lines, number + 1, delimiter, titles))
    return None


def _of_the_rows(rows: list[str], of_the_header: str, columns: int) -> str:
    """The delimiter between quoted cells. Twisty Timer has semicolons, and commas in the header."""
    first = next((row for row in rows[:HEADER_WITHIN] if row.startswith('"')), "")
    choices = (of_the_header, *_DELIMITERS)
    return next((mark for mark in choices if len(_cells(first, mark)) >= columns), of_the_header)


def _rows(lines: list[str], start: int, delimiter: str, titles: list[str]) -> Iterator[SheetEntry]:
    reader = csv.reader((line + "\n" for line in lines[start:]), **_dialect(delimiter))
    while True:
        line = start + reader.line_num + 1
        try:
            cells = [cell.strip() for cell in next(reader)]
        except StopIteration:
            return
        except csv.Error as error:
            yield SheetEntry(line, "fault", f"this row cannot be read: {error}")
            continue
        filled = [(title, cell) for title, cell in zip(titles, cells, strict=False) if cell]
        if not any(cells) or [cell.casefold() for cell in cells] == titles:
            continue
        given = [(_KINDS[title], cell) for title, cell in filled if title in _KINDS]
        row = dict(filled)
        name = next((row[title] for title in _NAMES if title in row), None)
        if any(cells[len(titles) :]):
            cause = f"this row has more cells than the header; quote text that has a {delimiter!r}"
        elif "target" in row:
            cause = "a row cannot have a 'target' of its own"
        elif len(given) != 1:
            cause = "a row needs a 'state' or a 'scramble'" + ", not both" * bool(given)
        else:
            yield SheetEntry(line, *given[0], name)
            continue
        yield SheetEntry(line, "fault", cause, name)


def timer_entries(text: str) -> list[SheetEntry] | None:
    """The scrambles of a list of times, which may run over several lines; None if it is none."""
    headings = (n for n, line in enumerate(_lines(text)) if line.strip() == _TIME_LIST)
    heading = next(headings, -1) if _TIME_LIST in text else -1
    entries: list[SheetEntry] = []
    for number, line in enumerate(islice(_lines(text), heading + 1, None), heading + 2):
        result, line = _RESULT.match(line), _DATE.sub("", line.rstrip())
        if result:
            entries.append(
                SheetEntry(number, "scramble", " " * result.end() + line[result.end() :])
            )
        elif line.strip() and not line.lstrip().startswith(("#", "//")):
            if not entries:
                return None
            if re.match(r"\s*[0-9]+[.)]\s", line):
                entries.append(SheetEntry(number, "fault", "expected a time after the number"))
            else:
                last = entries.pop()
                entries.append(SheetEntry(last.line, last.kind, f"{last.text}\n{line}"))
    return [
        e if e.text.strip() else SheetEntry(e.line, "fault", _NO_SCRAMBLE) for e in entries
    ] or None


def session_entries(root: Node) -> list[SheetEntry] | None:
    """The scrambles of csTimer's backup; None if the document is something else.

    Each session is a list of solves, and a solve is a list: times, scramble, comment, date.
    """
    fields = root.fields() if isinstance(root.value, dict) else {}
    sessions = {key: node for key, node in fields.items() if _SESSION.fullmatch(key)}
    if not sessions:
        return None
    entries = []
    for key, session in sessions.items():
        line, solves = session.line(), session.value
        if isinstance(solves, str):  # older releases store each session as JSON text
            solves = jsonfile.parse(solves, root.file, line).value
        if not isinstance(solves, list):
            raise session.error("expected a list of solves")
        for number, solve in enumerate(solves, 1):
            # All may stand on one line, so only a name can tell which solve is meant.
            name = f"{key} #{number}"
            match solve:
                case [list(), str(scramble), *_] if scramble.strip():
                    entries.append(SheetEntry(line, "scramble", tidy(scramble), name))
                case _:
                    entries.append(SheetEntry(line, "fault", _NO_SCRAMBLE, name))
    return entries


def lone_cell(line: str) -> str | None:
    """Of a row without a header, the one cell that is no time, date or blank.

    Beside a time or a date, whole numbers are taken for the timer's too.
    """
    delimiter = min(_DELIMITERS, key=lambda mark: mark not in line)
    cells = [cell.strip() for cell in _cells(line, delimiter) if cell.strip()]
    others = [cell for cell in cells if not _TIMING.fullmatch(cell)]
    is_timed = len(others) < len(cells) or any(map(_TIMESTAMP.fullmatch, cells))
    if is_timed and len(others) > 1:
        others = [cell for cell in others if not cell.isdecimal()]
    return others[0] if len(others) == 1 else None


def _lines(text: str) -> Iterator[str]:
    """One at a time, since most batches are no sheets, and some are large."""
    return (found[0] for found in re.finditer("(?m)^.*", text))


def _cells(line: str, delimiter: str) -> list[str]:
    try:
        return next(csv.reader([line], **_dialect(delimiter)), [])
    except csv.Error:
        return []


def _dialect(delimiter: str) -> dict[str, Any]:
    return {"delimiter": delimiter, "skipinitialspace": True}
