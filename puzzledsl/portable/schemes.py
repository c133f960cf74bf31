"""Colour schemes: which of a puzzle's own colours each typed letter stands for.

Stickers that the same moves carry form a piece. Whatever the moves, the pieces of one orbit show
the same colours as in the goal, in the same order round each piece. A scheme is a renaming of the
letters under which that is so.
"""

from __future__ import annotations

from puzzledsl.portable.host import Ints, Lookup, quoted

MAX_SCHEMES = 5000
SCHEME_IS_OPEN = "the pieces do not tell which colour is which"


class ColourScheme:
    """Each of these typed letters stands for one of the puzzle's own colours."""

    def __init__(self, letters: list[str], colours: list[str]) -> None:
        self.letters = letters
        self.colours = colours

    def colour_of(self, letter: str) -> str:
        """Another letter stands for itself, or for nothing if its colour has been given away."""
        if letter in self.letters:
            return self.colours[self.letters.index(letter)]
        return "" if letter in self.colours else letter

    def covers(self, letters: list[str]) -> bool:
        return all(letter in self.letters for letter in letters)

    def keeps_the_letters(self) -> bool:
        return all(letter == self.colours[n] for n, letter in enumerate(self.letters))

    def extended(self, typed: list[str], colours: list[str]) -> ColourScheme | None:
        known, taken = self.letters, self.colours
        for n, letter in enumerate(typed):
            if letter in known:
                if taken[known.index(letter)] != colours[n]:
                    return None
            elif colours[n] in taken:
                return None
            else:
                known, taken = [*known, letter], [*taken, colours[n]]
        return ColourScheme(known, taken)


def find_schemes(
    orbits: list[list[Ints]], solved: list[str], letters: list[str], known: ColourScheme
) -> list[ColourScheme]:
    """Every scheme that extends the known one. Raises ValueError, with a place, if none does."""
    schemes = [known]
    for orbit in orbits:
        real = [letters_at(solved, piece) for piece in _unlike_pieces(orbit, solved)]
        for piece in _unlike_pieces(orbit, letters):
            typed = letters_at(letters, piece)
            tried = [scheme.extended(typed, colours) for scheme in schemes for colours in real]
            schemes = [scheme for scheme in tried if scheme is not None]
            if len(schemes) == 0:
                raise ValueError(
                    f"facelets {counted_from_one(piece)} show {quoted(''.join(typed))}, "
                    "which fits no piece in a colour scheme that suits the others"
                )
            if len(schemes) > MAX_SCHEMES:
                raise ValueError(SCHEME_IS_OPEN)
    return schemes


def letters_at(letters: list[str], positions: Ints) -> list[str]:
    return [letters[at] for at in positions]


def counted_from_one(positions: Ints) -> str:
    return ", ".join(str(at + 1) for at in positions)


def _unlike_pieces(orbit: list[Ints], letters: list[str]) -> list[Ints]:
    shown = Lookup[str, Ints]()
    for piece in orbit:
        shown.set(" ".join(letters_at(letters, piece)), piece)
    return list(shown.values())
