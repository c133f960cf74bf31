"""Writing moves in one of a puzzle's notations."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from itertools import groupby

from puzzledsl.errors import PuzzleError
from puzzledsl.model import turns
from puzzledsl.model.definition import Definition, fill, kept_with
from puzzledsl.model.notation import effect, read_moves
from puzzledsl.model.parts import Move, Notation, Turn
from puzzledsl.model.reader import power_name
from puzzledsl.model.vocabulary import Vocabulary, exponent

Power = tuple[str, int]  # a word of the notation, and how many times it is played


def transcribe(puzzle: Definition, moves: Sequence[Move], name: str, *, whole: bool = True) -> str:
    """Text that reads back, in that notation, as the same rearrangement.

    A `whole` answer leaves out any last rotation that the notation has added to it.
    """
    return " ".join(transcribed_words(puzzle, moves, name, whole=whole))


def transcribed_words(
    puzzle: Definition, moves: Sequence[Move], name: str, *, whole: bool
) -> list[str]:
    """That text in parts that can each be read alone, though one may have a space in it."""
    writer = NotationWriter(puzzle, puzzle.notation(name))
    powers = writer.merged(p for move in writer.sorted(moves) for p in writer.spelled(move))
    if effect(puzzle, read_moves(puzzle, writer.text(powers), name)) != effect(puzzle, moves):
        raise PuzzleError(f"the notation '{name}' of {puzzle.name} cannot write these moves")
    if whole and not any(map(writer.is_rotation, moves)):
        while powers and all(map(writer.is_rotation, read_moves(puzzle, powers[-1][0], name))):
            powers.pop()
    return list(writer.words(powers))


class NotationWriter:
    def __init__(self, puzzle: Definition, notation: Notation) -> None:
        self._puzzle, self._notation = puzzle, notation
        self._spellings = dict(notation.spellings)
        self._rank = {move.name: number for number, move in enumerate(puzzle.declared)}
        own = (form for other in puzzle.notations if not other.name for form in other.forms)
        self.forms = {
            m: form for form in (*[*own][::-1], *notation.forms[::-1]) for m in form.moves
        }
        self.turn = cache(self._turn_of)
        self.commute = cache(self._do_commute)

    def is_rotation(self, move: Move) -> bool:
        return self._puzzle.is_power_of(move, self._puzzle.rotations + self._puzzle.regrips)

    def sorted(self, moves: Sequence[Move]) -> list[Power]:
        """Moves that commute go in the file's order, which brings like spellings together."""
        found: list[Power] = []
        for move in moves:
            base, times = self._puzzle.split_power(move.name) or (move, 1)
            at = len(found)
            while at and self.overtakes(base.name, found[at - 1][0]):
                at -= 1
            found.insert(at, (base.name, times))
        return found

    def overtakes(self, name: str, other: str) -> bool:
        is_earlier = self._rank.get(name, 0) < self._rank.get(other, 0)
        return is_earlier and self.commute(other, name, None)

    def spelled(self, move: Power) -> list[Power]:
        name, times = move
        words = self._spellings.get(name, name).split()
        if len(words) == 1:
            return [(words[0], times)]
        powers = [self._split(word) for word in words]
        if times < 0:
            powers = [(word, -amount) for word, amount in reversed(powers)]
        return powers * abs(times)

    def merged(self, powers: Iterable[Power]) -> list[Power]:
        """Add up the powers of a word, also across words that commute with it."""
        found: list[Power] = []
        notation = self._notation.name
        for word, times in powers:
            at = len(found)
            while (
                at and found[at - 1][0] != word and self.commute(found[at - 1][0], word, notation)
            ):
                at -= 1
            turn = self.turn(word, notation)
            if turn and at and found[at - 1][0] == word:
                at, times = at - 1, times + found.pop(at - 1)[1]
            else:
                at = len(found)
            if turn:
                times = turns.nearest(times, turns.order(turn, self._puzzle.orientations))
            found[at:at] = [(word, times)] * (times != 0)
        return found

    def text(self, powers: Sequence[Power]) -> str:
        return " ".join(self.words(powers))

    def words(self, powers: Sequence[Power]) -> Iterator[str]:
        for form, run in groupby(powers, lambda power: self.forms.get(power[0])):
            if form is None:
                yield from (power_name(word, times) for word, times in run)
            elif len(form.moves) == 1:
                yield from (fill(form, [times]) for _, times in run)
            else:
                yield fill(form, self._amounts(form.moves, list(run)))

    def _amounts(self, names: tuple[str, ...], run: list[Power]) -> list[int]:
        amounts = []
        for name in names:
            turn = self.turn(name, None)
            assert turn, "a form's moves have powers"
            total = sum(times for word, times in run if word == name)
            amounts.append(turns.nearest(total, turns.order(turn, self._puzzle.orientations)))
        return amounts

    def _split(self, word: str) -> Power:
        stem, power = kept_with(self._puzzle, Vocabulary).split(word) or (word, "")
        found = None if power else self._puzzle.split_power(word)  # it may be written in a form
        return (found[0].name, found[1]) if found else (stem, exponent(power))

    def _turn_of(self, word: str, notation: str | None) -> Turn | None:
        """None unless the word has powers."""
        moves = read_moves(self._puzzle, word, notation)
        steps = [move.turn for move in moves if move.turn and move.powers]
        return turns.product(steps, self._puzzle.orientations) if len(steps) == len(moves) else None

    def _do_commute(self, first: str, second: str, notation: str | None) -> bool:
        """Never under conditions, where the order may decide whether they are legal."""
        one, other = self.turn(first, notation), self.turn(second, notation)
        if one is None or other is None or self._puzzle.has_conditions:
            return False
        return turns.commute(one, other, self._puzzle.orientations)
