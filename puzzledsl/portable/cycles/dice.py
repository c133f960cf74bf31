"""Quick random numbers for a search. They are far too poor for a scramble."""

from __future__ import annotations

from puzzledsl.portable.host import times


class QuickDice:
    def __init__(self) -> None:
        self._state = 1

    def roll(self, bound: int) -> int:
        """A number from 0 to bound - 1, by a linear congruential generator's high bits."""
        self._state = times(self._state, 1103515245) + 12345 & 2147483647
        return int(self._state / 2147483648 * bound)
