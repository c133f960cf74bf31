"""Scramble files of ksolve and twsearch."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

from puzzledsl.errors import PuzzleError, move_suggestion, suggestion
from puzzledsl.formats.building import MAX_NAME, blaming, piece_numbers
from puzzledsl.formats.case import Case
from puzzledsl.formats.rows import Row, Vector, body_of, rows_of, vectors
from puzzledsl.model import state_text
from puzzledsl.model.parts import Goal
from puzzledsl.model.puzzle import Puzzle, State

_SCRAMBLES = ("Scramble", "ScrambleState", "StartState", "ScrambleAlg", "RandomScramble")
COMMANDS = (*_SCRAMBLES, "MoveLimits", "Slack", "MaxDepth", "QTM", "HTM", "CPOS")


def read(text: str, file: str, puzzle: Puzzle, notation: str | None = None) -> list[Case]:
    reader, cases = _Reader(puzzle, notation), []
    for head, *rest in _entries(text, file, puzzle):
        command, name = head.words[0], None
        try:
            if command in _SCRAMBLES:
                name = head.text.strip().removeprefix(command).strip() or None
                cases.append(replace(reader.case(head, rest), name=name, line=head.line))
            else:
                reader.setting(head, rest)
        except PuzzleError as error:
            cases.append(Case(name, head.line, puzzle, error=str(error)))
    return cases


def _entries(text: str, file: str, puzzle: Puzzle) -> Iterator[list[Row]]:
    """Cut the file at each End and each command, so that a fault spoils only its own entry."""
    names = {group.name for group in puzzle.sets} | {move.name for move in puzzle.declared}
    entry: list[Row] = []
    for row in rows_of(text, file):
        word = row.words[0]
        if entry and word in COMMANDS and word not in names:
            yield entry
            entry = []
        entry.append(row)
        if word == "End" or entry[0].words[0] in ("Slack", "MaxDepth", "QTM", "HTM"):
            yield entry
            entry = []
    if entry:
        yield entry


class _Reader:
    """Keeps the settings, each of which holds until the file changes it."""

    def __init__(self, puzzle: Puzzle, notation: str | None) -> None:
        self.notation = notation
        self.settings = Case(None, 0, puzzle)
        self.limits: list[tuple[Row, int]] = []
        self.sizes = {group.name: len(group.slots) for group in puzzle.sets}
        self.variants = {(puzzle.metric, puzzle.aim): puzzle}

    def variant(self, puzzle: Puzzle) -> Puzzle:
        """One object for equal puzzles, so that their cases share its look-ups."""
        return self.variants.setdefault((puzzle.metric, puzzle.aim), puzzle)

    def setting(self, head: Row, rest: list[Row]) -> None:
        command, settings = head.words[0], self.settings
        if command in ("QTM", "HTM"):
            head.expect(command)
            puzzle = settings.puzzle.using(metric="quarter" if command == "QTM" else "power")
            self.settings = replace(settings, puzzle=self.variant(puzzle))
        elif command == "Slack":
            head.expect("Slack NUMBER")
            self.settings = replace(settings, slack=head.number(1, 0))
        elif command == "MaxDepth":
            head.expect("MaxDepth NUMBER")
            self.settings = replace(settings, max_depth=head.number(1, 0))
        elif command == "MoveLimits":
            head.expect(command)
            body = body_of(head, iter(rest))
            for row in body:
                row.expect("MOVE NUMBER")
            self.limits = [(row, row.number(1, 0)) for row in body]
        elif command == "CPOS":
            raise head.error("CPOS, twsearch's compact encoding, cannot be honoured")
        else:
            hint = suggestion(command, COMMANDS)
            raise head.error(f"{command[:40]!r} is not a command of a scramble file{hint}")

    def case(self, head: Row, rest: list[Row]) -> Case:
        command, body, puzzle = head.words[0], body_of(head, iter(rest)), self.settings.puzzle
        limits = tuple((_limited(puzzle, row), most) for row, most in self.limits)
        case = replace(self.settings, move_limits=limits)
        if command == "RandomScramble":
            if body:
                raise body[0].error("RandomScramble is followed only by End")
            return replace(case, random=True)
        if command == "ScrambleAlg":
            with blaming(head.error):
                return case.after("\n".join(" ".join(row.words) for row in body), self.notation)
        given = vectors(body, self.sizes, wrapped=True)
        cells, aim = _position(puzzle, given, first=int(command == "Scramble"))
        with blaming(head.error):
            state_text.check_state(puzzle, tuple(cells))
        puzzle = self.variant(replace(puzzle, aim=aim))
        return replace(case, puzzle=puzzle, state=State(puzzle, cells))


def _limited(puzzle: Puzzle, row: Row) -> tuple[str, ...]:
    """The moves of an answer that a limit on `F2` or on `F*` counts."""
    name = row.words[0].removesuffix("*")
    found = puzzle.split_power(name) if len(name) <= MAX_NAME else None
    move = puzzle.find_move(name) if found else None
    if not (found and move):
        hint = move_suggestion(name, (known.name for known in puzzle.moves))
        raise row.error(f"MoveLimits names no move: {name[:40]!r}{hint}")
    family = [m for m in puzzle.moves if (puzzle.split_power(m.name) or (m,))[0] == found[0]]
    counted = tuple(m.name for m in family if row.words[0] != name or m.turn == move.turn)
    if family and not counted and puzzle.metric == "quarter":
        raise row.error(f"MoveLimits cannot be honoured for {name}, which is not one move in QTM")
    return counted


def _position(
    puzzle: Puzzle, given: dict[str, tuple[Vector, Vector]], first: int
) -> tuple[list[int], Goal | None]:
    """The cells, and a goal that leaves out the slots marked with `?`."""
    cells: list[int] = []
    any_piece, any_twist = set(), set()
    for number, group in enumerate(puzzle.sets):
        k, slots = group.orientations, puzzle.slots_of(number)
        pieces, twists = given.get(group.name, (Vector(), Vector()))
        wild = state_text.spellings(puzzle, slots[0]).get("?")  # the goal may have such pieces
        cells_at_home = _named_by_home(puzzle, number, pieces, first)
        if cells_at_home:
            labels, turned = ([cell // k for cell in cells_at_home], [c % k for c in cells_at_home])
        else:
            labels, turned = _labels(puzzle, number, pieces, first, wild), [0] * len(slots)
        if wild is None:
            any_piece |= {slots[i] for i, word in enumerate(pieces.words) if word[0] == "?"}
        for i, (row, word) in enumerate(twists.entries):
            if row.words[word] != "?":
                twist = turned[i] + row.number(word, 0, k - 1, hint=True)
                turned[i] = twist % group.period(labels[i])
            # twsearch writes ? beside a piece whose twist never counts, wherever that piece is.
            if row.words[word][0] == "?" and (group.period(labels[i]) > 1 or slots[i] in any_piece):
                any_twist.add(slots[i])
        any_twist |= any_piece & set(slots) if k == 1 else set()
        cells += [label * k + twist for label, twist in zip(labels, turned, strict=True)]
    if not (any_piece or any_twist):
        return cells, puzzle.aim
    aim = puzzle.aim or Goal("", frozenset(range(len(cells))))
    placed, oriented = (
        (aim.solved | aim.placed) - any_piece,
        (aim.solved | aim.oriented) - any_twist,
    )
    return cells, Goal(
        "scramble", placed & oriented, placed - oriented, oriented - placed, aim.any_rotation
    )


def _named_by_home(puzzle: Puzzle, number: int, pieces: Vector, first: int) -> list[int]:
    """Where like pieces are numbered apart, each by its home slot: the goal's cells of those."""
    group, slots = puzzle.sets[number], puzzle.slots_of(number)
    home = [puzzle.home[slot] for slot in slots]
    has_like_pieces = len({cell // group.orientations for cell in home}) < len(home)
    numbers = [str(first + i) for i in range(len(home))]
    if not has_like_pieces or sorted(pieces.words) != sorted(numbers):
        return []
    return [home[int(word) - first] for word in pieces.words]


def _labels(puzzle: Puzzle, number: int, pieces: Vector, first: int, wild: int | None) -> list[int]:
    """The label in each slot of a set. A bare `?` is `wild`, or one of those left over."""
    group = puzzle.sets[number]
    home = [puzzle.home[slot] // group.orientations for slot in puzzle.slots_of(number)]
    label_of = {piece + first: label for label, piece in enumerate(piece_numbers(group))}
    known: dict[int, int] = {}
    for i, (row, word) in enumerate(pieces.entries):
        if row.words[word] != "?":
            if (piece := row.number(word, 0, hint=True)) not in label_of:
                raise row.error(f"{group.name} has no piece {piece}", word)
            known[i] = label_of[piece]
        elif wild is not None:
            known[i] = wild // group.orientations
        elif puzzle.has_conditions:
            cause = "the legal moves depend on every piece, so give a hint after ?, as in ?2"
            raise row.error(cause, word)
    if len(known) in (0, len(home)):
        return list(known.values()) or home
    needed = Counter(home[i] for i, word in enumerate(pieces.words) if word[0] != "?")
    if hidden := needed - Counter(known.values()):
        piece = piece_numbers(group)[min(hidden)] + first
        raise pieces.error(f"piece {piece} of {group.name} must be solved, but is not given")
    spare = (Counter(home) - Counter(known.values())).elements()
    return [known[i] if i in known else next(spare) for i in range(len(home))]
