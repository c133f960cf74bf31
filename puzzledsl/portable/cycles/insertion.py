"""Insert one 3-cycle into a word, at the place where it adds the fewest moves.

A cycle of the final state can be played at any point of the word, on the places where its three
pieces then are. So the place can be chosen by how many moves cancel. Each insertion raises the
worth of the orbit's pieces, so repeating it comes to an end.
"""

from __future__ import annotations

from puzzledsl.portable.cycles.dice import QuickDice
from puzzledsl.portable.cycles.table import CycleWords
from puzzledsl.portable.groups.cancelling import Cancelling
from puzzledsl.portable.groups.perms import followed_by, unmoved
from puzzledsl.portable.host import ENDLESS, Ints, as_ints

WORTH_AT_HOME = 3  # A piece is worth this when it is solved, and 0 when it is in another place.
WORTH_TWISTED = -2  # One that is twisted in its own place is worth less, since it must leave first.
_LIKELY_SAVING = 5  # A cycle is not tried if it could only win by cancelling more moves than this.


class GainingCycle:
    """The cycle p -> q -> r -> p of the final state, and the worth that it gains."""

    def __init__(self, p: int, q: int, r: int, gain: int) -> None:
        self.p, self.q, self.r, self.gain = p, q, r, gain


class Inserted:
    def __init__(self, word: list[int], cycle: GainingCycle) -> None:
        self.word, self.cycle = word, cycle


class OrbitInserter:
    """Its colours are those of one orbit."""

    def __init__(
        self, table: CycleWords, goal: Ints, cancelling: Cancelling, inverse: Ints
    ) -> None:
        self.table, self._cancelling, self._inverse = table, cancelling, inverse
        self._goal = self.own(goal)
        # For each colour, this is what a piece is worth whose sticker of that colour is on a point.
        self._worths = [self._worths_of(colour) for colour in range(max(self._goal) + 1)]

    def own(self, colours: Ints) -> Ints:
        return colours[self.table.start : self.table.start + self.table.size]

    def shortfall(self, colours: Ints) -> int:
        """The worth that the orbit still has to gain."""
        anchors = range(0, len(colours), self.table.twists)
        return sum(WORTH_AT_HOME - self._worths[colours[point]][point] for point in anchors)

    def after(self, colours: Ints, cycle: GainingCycle) -> Ints:
        table, moved = self.table, colours.copy()
        for twist in range(table.twists):
            p, q, r = [table.turned(point, twist) for point in (cycle.p, cycle.q, cycle.r)]
            moved[q], moved[r], moved[p] = colours[p], colours[q], colours[r]
        return moved

    def candidates(self, colours: Ints) -> list[GainingCycle]:
        """The cycles that gain the most, or one piece less. If any can, they solve one."""
        found = self._gaining(colours, True)
        if len(found) == 0:
            found = self._gaining(colours, False)
        best = max([0, *[cycle.gain for cycle in found]])
        return [cycle for cycle in found if cycle.gain >= best - WORTH_AT_HOME]

    def inserted(
        self, word: list[int], cycles: list[GainingCycle], first_gap: int, dice: QuickDice
    ) -> Inserted:
        """The best of these cycles at the best gap, from that one on. Chance breaks ties.

        The word is walked from its end, while `place` follows where each final point then is.
        """
        table, cancelling = self.table, self._cancelling
        best, best_gap, best_word, best_cycle = ENDLESS, 0, word, cycles[0]
        place = unmoved(table.size)
        for gap in range(len(word), first_gap - 1, -1):
            for cycle in cycles:
                number = table.number(place[cycle.p], place[cycle.q], place[cycle.r])
                plain = table.costs[number] - table.price * cycle.gain
                if plain - _LIKELY_SAVING >= best:
                    continue
                for variant in table.words[number]:
                    score = plain - cancelling.saved_within(word, gap, variant, plain - best)
                    score += dice.roll(16) / 16 if score < best else 0
                    if score < best:
                        best, best_gap, best_word, best_cycle = score, gap, variant, cycle
            if gap > 0:
                place = followed_by(place, table.perms[self._inverse[word[gap - 1]]])
        longer = [*word[:best_gap], *best_word, *word[best_gap:]]
        return Inserted(cancelling.reduced(longer), best_cycle)

    def _worths_of(self, colour: int) -> Ints:
        goal, table = self._goal, self.table
        worths = []
        for point in range(table.size):
            shown = [goal[table.turned(point, twist)] for twist in range(table.twists)]
            is_home = colour == goal[point]
            worths.append(WORTH_AT_HOME if is_home else WORTH_TWISTED if colour in shown else 0)
        return as_ints(worths)

    def _gaining(self, colours: Ints, must_solve: bool) -> list[GainingCycle]:
        size, twists = self.table.size, self.table.twists
        worths = [self._worths[colour] for colour in colours]
        unsolved = [point for point in range(size) if worths[point][point] < WORTH_AT_HOME]
        found = []
        for q in unsolved:
            for p in range(size if q % twists == 0 else 0):
                is_solving = worths[p][q] == WORTH_AT_HOME and worths[p][p] < WORTH_AT_HOME
                if p // twists == q // twists or (must_solve and not is_solving):
                    continue
                first = worths[p][q] - worths[p][p] - worths[q][q]
                for r in range(size):
                    gain = first + worths[q][r] + worths[r][p] - worths[r][r]
                    if gain > 0 and r // twists != p // twists and r // twists != q // twists:
                        found.append(GainingCycle(p, q, r, gain))
        return found
