"""States as text: the label in every slot, or the colours of the declared facelets."""

from __future__ import annotations

from dataclasses import dataclass

from puzzledsl.portable.facelet_orders import FaceletSource, split_order
from puzzledsl.portable.grids import Margins, are_mostly_among
from puzzledsl.portable.host import (
    Ints,
    Lookup,
    all_matches,
    decimal_text,
    is_match,
    matched,
    quoted,
)
from puzzledsl.portable.slots import PieceSet, SlotLayout
from puzzledsl.portable.typed_text import entries_of, letters_of, tidy

LIST_PUNCTUATION = "[]()|\"'“”"  # It separates, unless a label has it.

_TWISTED_LABEL = r"(.+)\+([0-9]{1,9})$"
_DECIMAL = r"-?[0-9]+\.[0-9]*(?:[Ee][-+][0-9]+)?"  # as numpy and spreadsheets write 3
_NUMBER_RANGE = r"(?<![^\s,\[(])([0-9]{1,4})[ ,]*(?:\.{2,3}|…)[ ,]*([0-9]{1,4})(?![^\s,\])])"


@dataclass
class StateSyntax:
    puzzle: str
    layout: SlotLayout
    spellings: list[list[tuple[str, int]]]  # Each set has these words beside its labels' own.
    characters: str  # These are all that the words have.
    runs_together: bool  # Has every label a spelling of one character?
    area: int  # There are so many slots, and holes where those may be typed.
    margins: Margins
    facelets: FaceletSource | None
    order_names: list[str]
    order_lengths: Ints
    facelets_are_labels: bool  # Then a list of labels is a facelet string too.
    has_regrips: bool
    count_advice: str  # It follows the message about a wrong count.


class StateReader:
    """It asks neither whether the state has the goal's pieces, nor how the puzzle is held."""

    def __init__(self, syntax: StateSyntax) -> None:
        self._syntax, self._layout, self._size = syntax, syntax.layout, len(syntax.layout.home)
        self._known = [_cells_by_word(syntax, n) for n in range(len(syntax.layout.sets))]

    def read(self, text: str, as_written: bool) -> Ints:
        syntax, words = self._syntax, entries_of(text)
        if len(words) != self._size or not all(self._at(s).has(w) for s, w in enumerate(words)):
            return self._read_loosely(tidy(text).strip(), as_written)
        cells = [self._cell(slot, word) for slot, word in enumerate(words)]
        if syntax.facelets is None or not (syntax.has_regrips and syntax.facelets_are_labels):
            return cells
        labels, lines = self._layout.words_for(cells), _line_lengths(text, True)
        return syntax.facelets.chooser().read(labels, lines, as_written, True)

    def is_as_long_as_a_state(self, text: str) -> bool:
        """Has the text as many words, or letters, as some way of writing a state?"""
        syntax, words = self._syntax, entries_of(self._spaced(text))
        letters = letters_of(words)
        if len(words) in [self._size, syntax.area, *syntax.order_lengths]:
            return True
        if len(letters) in syntax.order_lengths:
            return True
        if len(letters) != self._size:
            return len(letters) == syntax.area  # The holes may be marked with anything.
        if not syntax.runs_together:
            return False
        marks = ["#", *[word for known in self._known for word in known.keys() if len(word) == 1]]  # noqa: SIM118
        upper, lower = [mark.upper() for mark in letters], [mark.lower() for mark in letters]
        return any(are_mostly_among(case, marks) for case in (letters, upper, lower))

    def unescaped(self, text: str) -> str:
        """Only the product's own output has escapes, so only the product undoes them."""
        return text

    def hint(self, label: str, group: PieceSet) -> str:
        more = " …" if len(group.labels) > 24 else ""
        return f"; its labels are {' '.join(group.labels[:24])}{more}"

    def _at(self, slot: int) -> Lookup[str, int]:
        return self._known[self._layout.set_of[slot]]

    def _read_loosely(self, text: str, as_written: bool) -> Ints:
        syntax, facelets = self._syntax, self._syntax.facelets
        order, text = split_order(syntax.order_names, text)
        text = self._without_punctuation(self._bare(text.strip()))
        words = entries_of(text)
        if facelets is not None:
            if order != "":
                return facelets.chooser().read_as(order, words, as_written)
            in_words = len(words) in syntax.order_lengths
            letters = words if in_words else letters_of(words)
            if len(letters) in syntax.order_lengths and not self._are_labels(words):
                lines = _line_lengths(text, in_words)
                return facelets.chooser().read(letters, lines, as_written, len(words) == self._size)
        words = syntax.margins.without_holes(words)
        if len(words) != self._size:
            if not (syntax.runs_together and len(letters_of(words)) == self._size):
                raise ValueError(self._wrong_count(words))
            words = letters_of(words)
        return [self._cell(slot, word) for slot, word in enumerate(words)]

    def _are_labels(self, words: list[str]) -> bool:
        """With a word for each slot, is this a list of labels rather than of facelets?

        It is unless the words have the lengths of another order's pieces, as in Reid's notation.
        """
        if len(words) != self._size or self._syntax.facelets_are_labels:
            return False
        if len(self._syntax.order_names) == 0 or not all(word.isalpha() for word in words):
            return True
        return all(len(w) == self._layout.set_at(slot).orientations for slot, w in enumerate(words))

    def _bare(self, text: str) -> str:
        """The state without comments and the board's size, and with `1 … 15` written out."""
        margins = self._syntax.margins
        if not margins.has_margins(text) and self.is_as_long_as_a_state(text):
            return text
        text = "\n".join(margins.without_comment(line) for line in text.split("\n"))
        text = margins.without_size(text.strip())
        return text if "." in self._syntax.characters else _with_ranges(text, self._size)

    def _without_punctuation(self, text: str) -> str:
        used = self._syntax.characters
        text = text if "\\" in used else self.unescaped(text)
        text = text if "−" in used else text.replace("−", "-")
        if text[:1] + text[-1:] in ("[]", "()") and any(mark in used for mark in "[]()"):
            return text[1:-1]
        self._syntax.margins.check_rows(text)
        return self._spaced(text)

    def _spaced(self, text: str) -> str:
        for mark in LIST_PUNCTUATION:
            if mark not in self._syntax.characters:
                text = text.replace(mark, " ")
        return text

    def _cell(self, slot: int, word: str) -> int:
        known, group = self._at(slot), self._layout.set_at(slot)
        cell = known.get(word)
        if cell is None:
            cell = _respelled_cell(known, word)
        if cell is not None:
            return cell
        place = f"position {slot + 1} of the state ({self._layout.slot_name(slot)})"
        twisted = matched(_TWISTED_LABEL, word)
        label = word if twisted is None else twisted[1]
        cell = known.get(label)
        if twisted is None or cell is None:
            cause = f"which is not a label of {group.name}{self.hint(label[:60], group)}"
            raise ValueError(f"{place} is {quoted(label[:60])}, {cause}")
        if int(twisted[2]) < group.orientations:
            return group.twisted(cell, int(twisted[2]))
        limit = f"twists go up to {group.orientations - 1}"
        cause = limit if group.orientations > 1 else "there are no twists"
        raise ValueError(f"{place} is '{word}', but in {group.name} {cause}")

    def _wrong_count(self, words: list[str]) -> str:
        syntax, size, given = self._syntax, self._size, len(words)
        cause = f"a state of {syntax.puzzle} has {size} labels, not {given}"
        if given < size:
            name = self._layout.slot_name(given)
            cause += f": nothing is given from position {given + 1} ({name}) on"
        else:
            cause += f": {quoted(words[size][:60])}, at position {size + 1}, is the first too many"
        cause += syntax.count_advice
        if syntax.facelets is not None:
            letters = len(letters_of(words))
            cause += f"; a facelet string has {syntax.order_lengths[0]} letters, not {letters}"
        return cause


def _cells_by_word(syntax: StateSyntax, number: int) -> Lookup[str, int]:
    known, group = Lookup[str, int](), syntax.layout.sets[number]
    for word, cell in syntax.spellings[number]:
        known.set(word, cell)
    for cell in range(len(group.labels) * group.orientations):
        known.set(group.cell_text(cell), group.twisted(cell, 0))
    return known


def _respelled_cell(known: Lookup[str, int], word: str) -> int | None:
    """For a word in the other case, or for a whole number with a decimal point."""
    lower = word.lower()
    alike = [
        cell for own, cell in zip(known.keys(), known.values(), strict=True) if own.lower() == lower
    ]
    if len(alike) > 0 and min(alike) == max(alike):
        return alike[0]
    return known.get(decimal_text(word)) if is_match(_DECIMAL, word) else None


def _line_lengths(text: str, in_words: bool) -> Ints:
    lines = [entries_of(line) for line in tidy(text).split("\n")]
    return [len(words if in_words else letters_of(words)) for words in lines if len(words) > 0]


def _with_ranges(text: str, most: int) -> str:
    parts: list[str] = []
    end = 0
    for found in all_matches(_NUMBER_RANGE, text)[:most]:
        start = int(found[-1])
        numbers = " ".join(str(n) for n in range(int(found[1]), int(found[2]) + 1))
        parts.append(text[end:start] + (numbers or found[0]))
        end = start + len(found[0])
    return "".join(parts) + text[end:]
