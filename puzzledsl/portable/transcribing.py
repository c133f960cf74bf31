"""Writing the puzzle's moves in one of its notations, as model/transcribing.py does."""

from __future__ import annotations

from dataclasses import dataclass

from puzzledsl.portable.host import Ints, ints

NO_FORM = -1


@dataclass
class NotationWord:
    order: int  # It is 0 for a word without powers.
    texts: list[str]  # For each amount below the order; or just the word. In a form, the amount.
    commuting: Ints  # These are other words.
    form: int  # It is written together with the other words of this form, or it is NO_FORM.


@dataclass
class JointForm:
    """Such as `(#, #)`."""

    parts: list[str]  # The amounts stand between these.
    members: Ints  # These are words.


@dataclass
class SpelledMove:
    base: int  # The powers of a declared move have the same.
    overtakes: Ints  # It commutes with the moves of these bases, and is written before them.
    powers: list[tuple[int, int]]  # Each is a word, and an amount that is not negative.


@dataclass
class NotationTable:
    name: str
    moves: list[SpelledMove]
    vocabulary: list[NotationWord]
    forms: list[JointForm]

    def words(self, moves: list[int]) -> list[str]:
        powers = self._merged([power for move in self._sorted(moves) for power in move.powers])
        texts = []
        amounts = ints(len(self.vocabulary))
        for at, power in enumerate(powers):
            number, amount = power
            word = self.vocabulary[number]
            if word.form == NO_FORM:
                texts.append(word.texts[amount])
                continue
            amounts[number] = (amounts[number] + amount) % word.order
            if at + 1 == len(powers) or self.vocabulary[powers[at + 1][0]].form != word.form:
                texts.append(self._filled(self.forms[word.form], amounts))
                amounts = ints(len(self.vocabulary))
        return texts

    def _sorted(self, moves: list[int]) -> list[SpelledMove]:
        found: list[SpelledMove] = []
        for number in moves:
            move, at = self.moves[number], len(found)
            while at > 0 and found[at - 1].base in move.overtakes:
                at -= 1
            found.insert(at, move)
        return found

    def _merged(self, powers: list[tuple[int, int]]) -> list[tuple[int, int]]:
        """Add up the powers of a word, also across words that commute with it."""
        found: list[tuple[int, int]] = []
        for number, amount in powers:
            word, at = self.vocabulary[number], len(found)
            while at > 0 and found[at - 1][0] in word.commuting:
                at -= 1
            if word.order == 0 or at == 0 or found[at - 1][0] != number:
                found.append((number, amount))
                continue
            total = (found[at - 1][1] + amount) % word.order
            kept = [(number, total)] if total > 0 else []
            found = [*found[: at - 1], *kept, *found[at:]]
        return found

    def _filled(self, form: JointForm, amounts: Ints) -> str:
        text = form.parts[0]
        for place, number in enumerate(form.members):
            text += self.vocabulary[number].texts[amounts[number]] + form.parts[place + 1]
        return text
