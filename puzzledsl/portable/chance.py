"""Random numbers. With a seed, both languages draw the same ones."""

from __future__ import annotations

from puzzledsl.portable.host import system_random

_RANGE = 2147483648  # This is 2**31.
# These are the moduli of L'Ecuyer's generator MRG32k3a (1999), whose products stay below 2**53.
_FIRST_MODULUS = 4294967087
_SECOND_MODULUS = 4294944443


class Chance:
    """Without a seed, every number comes from the system's source of randomness."""

    def __init__(self, seed: int | None) -> None:
        self._is_seeded = seed is not None
        low = (seed or 0) % _RANGE
        high = (seed or 0) // _RANGE % _RANGE
        self._first = [low, high, 12345]
        self._second = [12345, low, high]
        for _ in range(10):  # Near seeds have parted by then.
            self._seeded_bits()

    def below(self, bound: int) -> int:
        """Each number from 0 to bound - 1 is equally likely. The bound is at most 2**31."""
        while True:
            bits = self._seeded_bits() if self._is_seeded else system_random()
            if bits < _RANGE - _RANGE % bound:
                return bits % bound

    def _seeded_bits(self) -> int:
        """About half of these are 2**31 or more, and `below` draws again."""
        x, y = self._first, self._second
        one = _residue(1403580 * x[1] - 810728 * x[0], _FIRST_MODULUS)
        two = _residue(527612 * y[2] - 1370589 * y[0], _SECOND_MODULUS)
        self._first = [x[1], x[2], one]
        self._second = [y[1], y[2], two]
        return _residue(one - two, _FIRST_MODULUS)


def _residue(number: int, modulus: int) -> int:
    """In JavaScript, the remainder of a negative number is negative."""
    return (number % modulus + modulus) % modulus
