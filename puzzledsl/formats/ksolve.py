"""Definitions in ksolve's format (.def) and in twsearch's dialect of it (.tws)."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import product as pairs_of

from puzzledsl.errors import error_at, move_suggestion, suggestion
from puzzledsl.formats import building
from puzzledsl.formats.building import Blame, Draft, Role, blaming
from puzzledsl.formats.rows import Row, Vector, body_of, entries_of, rows_of, sections, vectors
from puzzledsl.model import state_text
from puzzledsl.model.parts import Metric, Move, Turn
from puzzledsl.model.puzzle import Puzzle
from puzzledsl.textfile import unescaped

MAX_GROUP = 100  # moves on one line of ForbiddenGroups
WILD = 255  # twsearch reads a piece written ? as this number, so all such pieces are alike


def read(text: str, file: str, name: str, *, twsearch: bool) -> Puzzle:
    """Either dialect may use the other's commands; only twsearch has rotations."""
    reader = _Reader(text, file, name, twsearch)
    for row in reader.rows:
        word = row.words[0]
        if word not in reader.commands:
            hint = suggestion(word, reader.commands)
            raise row.error(f"{word[:40]!r} is not a command of a definition{hint}")
        reader.commands[word](row)
    last = text.rstrip().count("\n") + 1
    puzzle = reader.finish(partial(error_at, file, text, last, 1))
    old_names = re.findall(rf"^{building.RENAMED} (\S+) from (\S+)$", text, re.MULTILINE)
    return building.with_old_names(puzzle, {new: unescaped(old) for new, old in old_names})


class _Reader:
    def __init__(self, text: str, file: str, name: str, twsearch: bool) -> None:
        self.rows, self.twsearch, self.draft = rows_of(text, file), twsearch, Draft(name)
        self.sizes: dict[str, int] = {}
        self.orientations: dict[str, int] = {}
        self.points = 0
        self.sequences: dict[str, tuple[str, Blame]] = {}
        self.alias_names: set[str] = set()
        # These wait for the labels, which Solved may give after them.
        self.moves: list[tuple[Row, Move]] = []
        self.illegal: list[Row] = []
        self.blocks: list[list[Row]] = []
        self.undefined: list[tuple[Row, int]] = []
        self.disallowed: list[tuple[Row, int]] = []
        self.metric: Metric = "power"
        self.wild: list[tuple[int, str]] = []  # the sets with pieces written ?, and their label
        self.pairs: dict[tuple[str, str], tuple[str, Row]] = {}
        self.commands: dict[str, Callable[[Row], object]] = {
            "Name": self.name,
            "Set": self.declare_set,
            "Solved": self.solved,
            "StartState": self.solved,
            "Move": self.move,
            "MoveTransformation": self.move,
            "MoveAlias": self.sequence,
            "MoveSequence": self.sequence,
            "Illegal": self.illegal.append,
            "Block": lambda row: self.blocks.append(self.body(row)),
            "Ignore": self.ignore,
            "ForbiddenPairs": self.forbid,
            "ForbiddenGroups": self.forbid,
            "MoveLimits": self.move_limits,
            # Powers and parallel moves are worked out, so ksolve itself skips these two.
            "Multiplicators": self.body,
            "ParallelMoves": self.body,
            # ksolve++
            "MoveCombinations": self.combinations,
            "UndefineMoves": lambda row: self.undefined.extend(entries_of(self.body(row))),
            "DisallowMoves": lambda row: self.disallowed.extend(entries_of(self.body(row))),
            "PruningTables": lambda row: self.skip(row, self.body(row)),
            **dict.fromkeys(("MoveDelimiter", "Scrambler", "SkipQuadSearch"), self.skip),
            **dict.fromkeys(("HTM", "QTM"), self.choose_metric),
            **dict.fromkeys(("UTM", "UTM_L", "UTM_S", "MoveWeights", "MoveNames"), self.refuse),
        }

    def body(self, row: Row, words: int = 1) -> list[Row]:
        if not self.sizes:
            raise row.error(f"a Set must come before {row.words[0]}")
        # Some published ksolve files stop before the End of their last move.
        body = body_of(row, self.rows, () if self.twsearch else self.sizes)
        return [row.part(words)] * (len(row.words) > words) + body

    def vectors(self, row: Row, words: int = 1) -> dict[str, tuple[Vector, Vector]]:
        return vectors(self.body(row, words), self.sizes, wrapped=not self.twsearch)

    def name(self, row: Row) -> None:
        self.draft.name = " ".join(row.words[1:]) or self.draft.name

    def declare_set(self, row: Row) -> None:
        row.expect("Set NAME PIECES ORIENTATIONS")
        name = row.words[1]
        if self.draft.sets or self.moves:
            raise row.error("every Set must come before Solved and the moves")
        if name in self.sizes:
            raise row.error(f"the set {name} is declared twice", 1)
        self.sizes[name] = row.number(2, 1)
        self.orientations[name] = row.number(3, int(self.twsearch)) or 1
        self.points += self.sizes[name] * self.orientations[name]
        with blaming(row.error):
            building.check_name(name, "the name of a set")
            building.check_points(self.points)

    def solved(self, row: Row) -> None:
        if self.draft.sets:
            raise row.error("the solved state is given twice")
        first, given = int(row.words[0] == "Solved"), self.vectors(row)
        for name, size in self.sizes.items():
            k = self.orientations[name]
            pieces, twists = given.get(name, (Vector(), Vector()))
            wild = WILD - 1 + first
            labels = [wild if r.words[i] == "?" else r.number(i, first) for r, i in pieces.entries]
            labels = labels or list(range(first, first + size))
            self.wild += [(len(self.draft.sets), str(wild))] * ("?" in pieces.words)
            periods = [1 if word == "?" else k for word in twists.words]
            known = [0 if r.words[i] == "?" else r.number(i, 0, k - 1) for r, i in twists.entries]
            with blaming(twists.error):
                made = building.make_set(
                    name, labels, first, orientations=k, twists=known, periods=periods
                )
            self.draft.add_set(*made)

    def move(self, row: Row) -> None:
        if self.twsearch or len(row.words) < 2:
            row.expect(f"{row.words[0]} NAME")
        first, given = int(row.words[0] == "Move"), self.vectors(row, 2)
        source: list[int] = []
        twist: list[int] = []
        grips = []
        for name, size in self.sizes.items():
            k, start = self.orientations[name], len(source)
            pieces, twists = given.get(name, (Vector(), Vector()))
            numbers = pieces.numbers(first) or list(range(first, first + size))
            with blaming(pieces.error):
                building.check_permutation(numbers, first)
            added = (twists.numbers(0, k - 1) if self.twsearch else twists.numbers(0)) or [0] * size
            if first:  # Move lists a twist under the slot that the piece leaves
                added = [added[number - 1] for number in numbers]
            source += [start + number - first for number in numbers]
            twist += [amount % k for amount in added]
            grips += [start + i for i, amount in enumerate(added) if amount and not amount % k]
        move = Move(row.words[1], Turn(tuple(source), tuple(twist)), grips=frozenset(grips))
        self.moves.append((row, move))
        if len(self.moves) * len(source) > building.MAX_WORK:
            raise row.error(f"slots times moves come to more than {building.MAX_WORK:,}")

    def sequence(self, row: Row) -> None:
        if len(row.words) < 3:
            row.expect(f"{row.words[0]} NAME MOVES")
        name = row.words[1]
        if name in self.sequences:
            raise row.error(f"the move {name} is defined twice", 1)
        self.sequences[name] = " ".join(row.words[2:]), partial(row.error, word=2)
        if row.words[0] == "MoveAlias":
            self.alias_names.add(name)

    def combinations(self, head: Row) -> None:
        for row in self.body(head):
            name, equals, moves = (part.strip() for part in " ".join(row.words).partition("="))
            if not (equals and name and moves):
                raise row.error("expected 'NAME = MOVES'")
            if name in self.sequences:
                raise row.error(f"the move {name} is defined twice")
            self.sequences[name] = moves, row.error

    def skip(self, row: Row, body: object = None) -> None:
        note = f"line {row.line}: skipped {row.words[0]}, which does not change the puzzle"
        self.draft.notes.append(note)

    def choose_metric(self, row: Row) -> None:
        row.expect(row.words[0])
        self.metric = "quarter" if row.words[0] == "QTM" else "power"

    def refuse(self, row: Row) -> None:
        raise row.error(f"{row.words[0]} cannot be honoured")

    def withdraw_moves(self) -> None:
        """A disallowed move may still be typed; an undefined one only served to define others."""
        moves = self.draft.moves
        for row, word in (*self.disallowed, *self.undefined):
            if (name := row.words[word]) not in moves:
                raise row.error(f"{name[:40]!r} is not a move that the file defines", word)
            moves[name] = moves[name][0], "alias"
        for row, word in self.undefined:
            moves.pop(row.words[word], None)

    def ignore(self, row: Row) -> None:
        """Ignore only permits `?` in scrambles, and here that is always permitted."""
        for pieces, twists in self.vectors(row).values():
            pieces.numbers(0, 1)
            twists.numbers(0, 1)

    def forbid(self, head: Row) -> None:
        command = head.words[0]
        for row in self.body(head):
            if command == "ForbiddenPairs":
                if len(row.words) % 2:
                    raise row.error("ForbiddenPairs takes moves in pairs", len(row.words))
                pairs = list(zip(row.words[::2], row.words[1::2], strict=True))
            elif len(row.words) > MAX_GROUP:
                raise row.error(f"a line of ForbiddenGroups has at most {MAX_GROUP} moves")
            else:
                pairs = list(pairs_of(row.words, row.words))
            self.pairs |= dict.fromkeys(pairs, (command, row))

    def move_limits(self, row: Row) -> None:
        raise row.error("MoveLimits has no effect in a definition; put it in the scramble file")

    def role(self, name: str) -> Role:
        if self.twsearch and building.is_rotation(name):
            return "rotation"
        return "alias" if name in self.alias_names else "move"

    def finish(self, at_end: Blame) -> Puzzle:
        if not self.draft.sets:
            raise at_end(f"the definition has no {'Solved' if self.sizes else 'Set'}")
        for row, move in self.moves:
            with blaming(partial(row.error, word=1)):
                self.draft.add_move(move, self.role(move.name))
        self.draft.add_sequences(self.sequences, lambda name, _: self.role(name))
        self.withdraw_moves()
        puzzle = self.draft.puzzle()
        if not puzzle.declared:
            raise at_end("the definition has no Move")
        puzzle = replace(
            puzzle,
            bonds=tuple(self.bond(puzzle, block) for block in self.blocks if block),
            forbidden=frozenset(x for row in self.illegal for x in self.forbidden(puzzle, row)),
            metric=self.metric,
            spellings=tuple(
                (n, "?", puzzle.sets[n].labels.index(label) * puzzle.sets[n].orientations)
                for n, label in self.wild
            ),
        )
        if puzzle.forbidden:
            with blaming(lambda cause: self.illegal[0].error(f"in the solved state, {cause}")):
                state_text.check_state(puzzle, puzzle.home)
        self.check_pairs(puzzle)
        return puzzle

    def forbidden(self, puzzle: Puzzle, row: Row) -> list[tuple[int, int]]:
        if len(row.words) < 4:
            row.expect("Illegal SET POSITION PIECES")
        name = row.words[1]
        if name not in self.sizes:
            raise row.error(f"there is no set {name[:40]!r}{suggestion(name, self.sizes)}", 1)
        number = list(self.sizes).index(name)
        slot = puzzle.slots_of(number)[row.number(2, 1, self.sizes[name]) - 1]
        banned = {row.number(word, 1) - 1 for word in range(3, len(row.words))}
        pieces = building.piece_numbers(puzzle.sets[number])
        return [(slot, label) for label, piece in enumerate(pieces) if piece in banned]

    def bond(self, puzzle: Puzzle, block: list[Row]) -> frozenset[tuple[int, int]]:
        bond = set()
        for name, (head, rows) in sections(block, self.sizes).items():
            if not rows:
                raise head.error(f"Block needs the pieces of {name} that it joins")
            number = list(self.sizes).index(name)
            group = puzzle.sets[number]
            home = [puzzle.home[slot] // group.orientations for slot in puzzle.slots_of(number)]
            pieces = building.piece_numbers(group)
            for row, word in entries_of(rows):
                piece = row.number(word, 1) - 1
                if piece not in pieces:
                    raise row.error(f"{name} has no piece {piece + 1}", word)
                if home.count(pieces.index(piece)) > 1:
                    cause = f"Block cannot be honoured for {piece + 1}, which several pieces share"
                    raise row.error(cause, word)
                bond.add((number, pieces.index(piece)))
        return frozenset(bond)

    def check_pairs(self, puzzle: Puzzle) -> None:
        """Accept forbidden pairs only if they cost no solution, since answers may use any pair."""
        if not self.pairs:
            return
        single = {building.product(puzzle, []), *(move.turn for move in puzzle.moves)}
        for (first, second), (command, row) in self.pairs.items():
            moves = [self.named(puzzle, row, name) for name in (first, second)]
            both = building.product(puzzle, moves)
            commute = both == building.product(puzzle, moves[::-1])
            if both not in single and not (commute and (second, first) not in self.pairs):
                cause = f"{command} cannot be honoured: forbidding '{first} {second}' would rule "
                raise row.error(cause + "out solutions, as no other spelling has the same effect")

    def named(self, puzzle: Puzzle, row: Row, name: str) -> Move:
        move = puzzle.find_move(name) if len(name) <= building.MAX_NAME else None
        if move is None:
            cause = f"there is no move {name[:40]!r}{move_suggestion(name, self.draft.moves)}"
            raise row.error(cause, row.words.index(name))
        return move
