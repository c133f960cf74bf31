"""States typed as one colour for each declared facelet, in any colour scheme."""

from __future__ import annotations

from dataclasses import dataclass

from puzzledsl.portable.host import Ints, Lookup, key_of, quoted
from puzzledsl.portable.schemes import (
    SCHEME_IS_OPEN,
    ColourScheme,
    counted_from_one,
    find_schemes,
    letters_at,
)
from puzzledsl.portable.slots import SlotLayout


@dataclass
class FaceletList:
    """One order of a puzzle's facelets. A position is a place in that order."""

    puzzle: str
    layout: SlotLayout
    colours: list[list[list[str]]]  # For each set and label, these are its stickers' colours.
    solved: list[str]  # This is the goal's colour at each position.
    fixed: Ints  # The facelets at these positions never move.
    slots: Ints  # These are seen.
    stickers: list[Ints]  # For each of those slots, these stickers are seen,
    positions: list[Ints]  # and at these positions.
    orbits: list[list[Ints]]  # See model/piece_orbits.py.
    has_regrips: bool
    holds: int  # There are so many ways to hold the puzzle.


def tally_of(words: list[str]) -> Lookup[str, int]:
    tally = Lookup[str, int]()
    for word in words:
        tally.set(word, (tally.get(word) or 0) + 1)
    return tally


def distinct_words(words: list[str]) -> list[str]:
    return list(tally_of(words).keys())


class FaceletReader:
    def __init__(self, facelets: FaceletList) -> None:
        self._list, self._solved = facelets, facelets.solved
        self._own = distinct_words(facelets.solved)
        self._known_looks = Lookup[str, Lookup[str, list[int]]]()

    def read(self, letters: list[str], as_written: bool, as_labels: bool) -> Ints:
        """With `as_written`, only facelets that never move may rename the colours."""
        letters = self._in_one_case(letters)
        scheme = self._by_fixed_letters(letters)
        if not scheme.covers(letters):
            scheme = self._by_pieces(letters, scheme, as_written, as_labels)
        colours = [scheme.colour_of(letter) for letter in letters]
        cells = self._list.layout.home.copy()  # A slot without a facelet is unseen, so stays home.
        for n, slot in enumerate(self._list.slots):
            cells[slot] = self._cell(n, colours, letters)
        return cells

    def schemes_of(self, letters: list[str]) -> list[ColourScheme]:
        """The colour schemes in which every piece that the letters show is a real one."""
        letters = self._in_one_case(letters)
        try:
            known = self._by_fixed_letters(letters)
            return find_schemes(self._list.orbits, self._solved, letters, known)
        except ValueError:
            return []

    def suits_lines(self, lengths: Ints) -> bool:
        """Does each line stay on one face, or else both start and end where the face changes?"""
        start = 0
        for length in lengths:
            is_whole = self._is_edge(start) and self._is_edge(start + length)
            if not is_whole and tally_of(self._solved[start : start + length]).size() != 1:
                return False
            start += length
        return True

    def count_kinds(self, letters: list[str]) -> int:
        """How many different pieces show no colour twice. A wrong order leaves fewer of them."""
        pieces = [sorted(letters_at(letters, way)) for orbit in self._list.orbits for way in orbit]
        sound = [" ".join(piece) for piece in pieces if tally_of(piece).size() == len(piece)]
        return tally_of(sound).size()

    def require_own_letters(self, letters: list[str]) -> None:
        for letter in self._in_one_case(letters):
            if letter not in self._own:
                own = " ".join(self._own)
                raise ValueError(f"the letters are {own}, and not {quoted(letter[:20])}")

    def _is_edge(self, at: int) -> bool:
        """Does a face begin or end here?"""
        solved = self._solved
        return at in (0, len(solved)) or (at < len(solved) and solved[at] != solved[at - 1])

    def _in_one_case(self, letters: list[str]) -> list[str]:
        folded = Lookup[str, str]()
        for colour in self._own:
            folded.set(colour.casefold(), colour)
        typed = [letter.casefold() for letter in letters]
        if folded.size() == len(self._own) and all(folded.has(letter) for letter in typed):
            return [folded.get(letter) or "" for letter in typed]
        is_mixed = tally_of(typed).size() <= len(self._own) < tally_of(letters).size()
        return [letter.upper() for letter in letters] if is_mixed else letters

    def _by_fixed_letters(self, letters: list[str]) -> ColourScheme:
        scheme = ColourScheme([], [])
        for at in self._list.fixed:
            wider = scheme.extended([letters[at]], [self._solved[at]])
            if wider is None:
                raise ValueError(
                    f"facelet {at + 1} never moves and stands for {self._solved[at]}, "
                    f"but its letter {quoted(letters[at])} disagrees with an earlier fixed facelet"
                )
            scheme = wider
        return scheme

    def _by_pieces(
        self, letters: list[str], known: ColourScheme, as_written: bool, as_labels: bool
    ) -> ColourScheme:
        """The scheme that the pieces show. The puzzle's own letters stand unless it has regrips."""
        typed = distinct_words(letters)
        is_own = all(letter in known.letters or letter in self._own for letter in typed)
        may_be_held_otherwise = self._list.has_regrips and not as_written
        if len(known.colours) == len(self._own) or (is_own and not may_be_held_otherwise):
            return known
        if as_written:
            raise ValueError(
                f"{self._list.puzzle} has no fixed facelets to tie the colours of a state to those "
                f"of a target; write both in its own letters, {' '.join(self._own)}"
            )
        try:
            self._check_counts(letters)
            found = find_schemes(self._list.orbits, self._solved, letters, known)
            if len(found) > self._list.holds or not found[0].covers(typed):
                raise ValueError(SCHEME_IS_OPEN)
        except ValueError as error:
            if is_own:  # Its faults, if it has any, are best told in its own letters.
                return known
            raise error
        return self._likeliest(letters, found, as_labels)

    def _likeliest(
        self, letters: list[str], found: list[ColourScheme], as_labels: bool
    ) -> ColourScheme:
        """Of the ways to hold the puzzle, that in which most is solved.

        The puzzle's own letters keep their meaning unless most facelets, or in a list of labels
        all of them, speak for another way.
        """
        solved = [
            sum(int(scheme.colour_of(own) == self._solved[at]) for at, own in enumerate(letters))
            for scheme in found
        ]
        most, needed = max(solved), len(letters) if as_labels else len(letters) // 2 + 1
        for n, scheme in enumerate(found):
            if scheme.keeps_the_letters() and (most < needed or solved[n] == most):
                return scheme
        return found[solved.index(most)]

    def _check_counts(self, letters: list[str]) -> None:
        have = tally_of(letters)
        sizes = [str(size) for size in sorted(tally_of(self._solved).values())]
        if " ".join(str(size) for size in sorted(have.values())) != " ".join(sizes):
            common = sorted(have.keys(), key=lambda letter: -(have.get(letter) or 0))[:13]
            counts = ", ".join(f"{have.get(letter) or 0} {letter[:20]}" for letter in common)
            raise ValueError(
                f"the facelets show {counts}; there must be {len(sizes)} colours, "
                f"{' or '.join(distinct_words(sizes))} of each"
            )

    def _cell(self, seen: int, colours: list[str], letters: list[str]) -> int:
        layout, slot, positions = (
            self._list.layout,
            self._list.slots[seen],
            self._list.positions[seen],
        )
        looks = self._looks(layout.set_of[slot], self._list.stickers[seen])
        fitting = looks.get(" ".join(letters_at(colours, positions)))
        if fitting is not None and layout.home[slot] in fitting:
            return layout.home[slot]
        if fitting is None or min(fitting) != max(fitting):
            raise ValueError(
                f"facelets {counted_from_one(positions)} ({layout.slot_name(slot)}) show "
                f"{quoted(''.join(letters_at(letters, positions)))}, which fits "
                f"{'no piece' if fitting is None else 'more than one piece'} "
                f"of {layout.set_at(slot).name}"
            )
        return fitting[0]

    def _looks(self, number: int, stickers: Ints) -> Lookup[str, list[int]]:
        """The cells that show each row of colours on these stickers of a slot of this set."""
        key = key_of([number, *stickers])
        looks = self._known_looks.get(key)
        if looks is None:
            looks, group = Lookup[str, list[int]](), self._list.layout.sets[number]
            k = group.orientations
            for label, colours in enumerate(self._list.colours[number]):
                for twist in range(k):
                    shown = " ".join(colours[(sticker + k - twist) % k] for sticker in stickers)
                    alike = looks.get(shown)
                    cell = group.twisted(label * k, twist)
                    looks.set(shown, [cell] if alike is None else [*alike, cell])
            self._known_looks.set(key, looks)
        return looks
