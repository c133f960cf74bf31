"""A puzzle's notations as portable data."""

from __future__ import annotations

from puzzledsl.errors import PuzzleError
from puzzledsl.model import turns
from puzzledsl.model.definition import MAX_POWERS
from puzzledsl.model.puzzle import Puzzle
from puzzledsl.model.transcribing import NotationWriter, Power, transcribe
from puzzledsl.portable.transcribing import (
    NO_FORM,
    JointForm,
    NotationTable,
    NotationWord,
    SpelledMove,
)


def notation_tables(puzzle: Puzzle) -> list[NotationTable]:
    """Of those notations that can write every move."""
    tables = (_table(puzzle, notation.name) for notation in puzzle.notations if notation.name)
    return [table for table in tables if table]


def _table(puzzle: Puzzle, name: str) -> NotationTable | None:
    try:
        for move in puzzle.moves:
            transcribe(puzzle, [move], name)
    except PuzzleError:
        return None
    writer = NotationWriter(puzzle, puzzle.notation(name))
    powers = [writer.sorted([move])[0] for move in puzzle.moves]
    spellings = [writer.merged(writer.spelled(power)) for power in powers]
    vocabulary = _Vocabulary(puzzle, writer, name, spellings)
    if max(vocabulary.orders.values(), default=0) > MAX_POWERS:
        return None
    bases = list(dict.fromkeys(base for base, _ in powers))
    moves = [
        SpelledMove(
            bases.index(base),
            [number for number, other in enumerate(bases) if writer.overtakes(base, other)],
            [numbered for power in spelling for numbered in vocabulary.numbered(power)],
        )
        for (base, _), spelling in zip(powers, spellings, strict=True)
    ]
    return NotationTable(name, moves, vocabulary.entries(), vocabulary.joint_forms())


class _Vocabulary:
    def __init__(
        self, puzzle: Puzzle, writer: NotationWriter, name: str, spellings: list[list[Power]]
    ) -> None:
        self._writer, self._name = writer, name
        used = [word for spelling in spellings for word, _ in spelling]
        forms = (writer.forms.get(word) for word in used)
        self._forms = list(dict.fromkeys(form for form in forms if form and len(form.moves) > 1))
        self._words = list(dict.fromkeys([*used, *(w for form in self._forms for w in form.moves)]))
        self.orders = {
            word: turns.order(turn, puzzle.orientations) if (turn := writer.turn(word, name)) else 0
            for word in self._words
        }

    def numbered(self, power: Power) -> list[tuple[int, int]]:
        word, times = power
        number, order = self._words.index(word), self.orders[word]
        return [(number, times % order)] if order else [(number, 0)] * times

    def entries(self) -> list[NotationWord]:
        return [self._entry(word) for word in self._words]

    def joint_forms(self) -> list[JointForm]:
        return [
            JointForm(form.text.split("#"), [self._words.index(word) for word in form.moves])
            for form in self._forms
        ]

    def _entry(self, word: str) -> NotationWord:
        writer, order, form = self._writer, self.orders[word], self._writer.forms.get(word)
        commuting = [
            number
            for number, other in enumerate(self._words)
            if other != word and writer.commute(other, word, self._name)
        ]
        amounts = [turns.nearest(amount, order) for amount in range(order)] or [1]
        if form in self._forms:
            return NotationWord(order, list(map(str, amounts)), commuting, self._forms.index(form))
        texts = [writer.text([(word, amount)]) for amount in amounts]
        return NotationWord(order, texts, commuting, NO_FORM)
