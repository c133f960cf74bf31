"""What each name stands for in typed moves, as the product's reader has it."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import permutations

from puzzledsl.errors import PuzzleError
from puzzledsl.exporting.rules import named_effect
from puzzledsl.model import turns
from puzzledsl.model.definition import Definition, kept_with
from puzzledsl.model.holding import holding
from puzzledsl.model.notation import changes_meaning, read_defined
from puzzledsl.model.parts import Move, NamedAxis, Turn
from puzzledsl.model.vocabulary import Vocabulary
from puzzledsl.portable.move_text import BARE_WORD, MOVE_SEQUENCE, SINGLE_MOVE, MoveName, MoveSyntax
from puzzledsl.portable.rules import Mechanics, NamedEffect
from puzzledsl.portable.typed_moves import CellRenaming, MovePower, WaysToHold, WrittenMove

_UNRANKED = 3  # Such a name is never cut from a longer word.
_MOST_NAMED_LAYERS = 4  # Deeper layers of an axis are typed by the puzzle's own names.


def move_syntax(puzzle: Definition, mechanics: Mechanics) -> MoveSyntax:
    return _Names(puzzle).syntax(mechanics)


def ways_to_hold(puzzle: Definition) -> WaysToHold:
    ways = holding(puzzle)
    if not (puzzle.regrips and ways.fixed_slots):
        return WaysToHold([], [])
    return WaysToHold(ways.fixed_slots, [_renaming(puzzle, hold) for hold in ways.holds])


def _renaming(puzzle: Definition, hold: Turn) -> CellRenaming:
    return [
        [names.get(cell, cell) for cell in range(len(group.labels) * group.orientations)]
        for group, names in zip(puzzle.sets, holding(puzzle).renaming(hold), strict=True)
    ]


class _Names:
    def __init__(self, puzzle: Definition) -> None:
        self._puzzle, self._vocabulary = puzzle, kept_with(puzzle, Vocabulary)
        self._written = puzzle.written
        self._numbers = {name: number for number, name in enumerate(self._written)}

    def syntax(self, mechanics: Mechanics) -> MoveSyntax:
        puzzle, vocabulary = self._puzzle, self._vocabulary
        axes = [axis for notation in puzzle.notations for axis in notation.axes]
        words = {*vocabulary.every, *self._written}
        words.update(filter(vocabulary.borrowed, (w for axis in axes for w in _axis_words(axis))))
        names = []
        for word in sorted(words):
            with suppress(PuzzleError):  # The product cannot read it either.
                names.append(self._name(word))
        shared = {move.name: move for move in mechanics.moves}
        return MoveSyntax(
            puzzle=puzzle.name,
            written=[self._move(move, shared.get(name)) for name, move in self._written.items()],
            names=names,
            families=sorted(vocabulary.families),
            amounts=[(text, self._numbers[m.name], n) for text, (m, n) in puzzle.amounts.items()],
            forms=[(_portable(pattern), list(form.moves)) for pattern, form in vocabulary.forms],
            has_odd_names=vocabulary.has_odd_names,
            # Letters that are run together may spell an axis which the names leave out.
            may_run_together=all(len(axis.faces) == 1 for axis in axes),
        )

    def _move(self, move: Move, shared: NamedEffect | None) -> WrittenMove:
        puzzle, turn = self._puzzle, move.turn
        regrip = turn if move in puzzle.regrips else None
        return WrittenMove(
            move=shared or named_effect(puzzle, move),
            has_powers=bool(turn and move.powers),
            order=turns.order(regrip, puzzle.orientations) if regrip else 0,
            undoing=self._undoing(turn) if turn and not move.powers else None,
            is_rotation=move in puzzle.rotations,
            renaming=_renaming(puzzle, regrip) if regrip else None,
        )

    def _undoing(self, turn: Turn) -> MovePower | None:
        back = turns.inverse(turn, self._puzzle.orientations)
        return next((self._power(m) for m in self._vocabulary.written if m.turn == back), None)

    def _power(self, move: Move) -> MovePower:
        base, times = self._puzzle.split_power(move.name) or (move, 1)
        return self._numbers[base.name], times

    def _name(self, word: str) -> MoveName:
        puzzle, vocabulary = self._puzzle, self._vocabulary
        notations, borrowed = puzzle.notations, vocabulary.borrowed(word)
        meant = borrowed[1] if borrowed else word
        if meant in self._written and meant not in vocabulary.shorthands:
            moves, kind = [(self._numbers[meant], 1)], SINGLE_MOVE
        else:
            text = vocabulary.shorthands.get(meant, meant)
            moves = [self._power(move) for move in read_defined(puzzle, text)]
            kind = MOVE_SEQUENCE if moves else BARE_WORD
        ranks = vocabulary.names, vocabulary.own, vocabulary.every
        rivals = enumerate(notations) if word in vocabulary.own else ()
        return MoveName(
            name=word,
            moves=moves,
            kind=kind,
            rank=next((n for n, names in enumerate(ranks) if word in names), _UNRANKED),
            notation=notations.index(borrowed[0]) if borrowed else -1,
            differs_in=[
                n for n, own in rivals if own.name and changes_meaning(puzzle, word, own.name)
            ],
        )


def _axis_words(axis: NamedAxis) -> Iterator[str]:
    """The usual ones among the many that model/axes.py reads."""
    orders = permutations(axis.faces) if len(axis.faces) <= 3 else [axis.faces]
    for faces in orders:
        name = ("" if all(len(face) == 1 for face in faces) else "_").join(faces)
        yield from (name, name.lower(), f"{name}v", f"{name}w")
        for layer in range(2, min(len(axis.layers), _MOST_NAMED_LAYERS) + 1):
            yield from (f"{layer}{name}", f"{layer}{name}w", f"{layer}{name.lower()}")


def _portable(pattern: re.Pattern[str]) -> str:
    """JavaScript refuses the escapes that Python's `re.escape` adds needlessly."""
    return re.sub(
        r"\\(.)", lambda found: found[1] if found[1] in "-&~#" else found[0], pattern.pattern
    )
