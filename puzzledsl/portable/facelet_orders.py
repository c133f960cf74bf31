"""Which of a puzzle's orders a facelet string is in.

The text may name its order, as in `net: …`. Otherwise the pieces tell: in a wrong order, stickers
meet that no piece has together. Text that shows real pieces in two orders is in the puzzle's usual
one, and is refused if that is neither of them.
"""

from __future__ import annotations

from dataclasses import dataclass

from puzzledsl.portable.facelets import FaceletList, FaceletReader
from puzzledsl.portable.host import Ints, message_of
from puzzledsl.portable.slots import are_same_cells
from puzzledsl.portable.typed_text import letters_of


@dataclass
class NamedFacelets:
    name: str
    facelets: FaceletList
    is_usual: bool


def split_order(names: list[str], text: str) -> tuple[str, str]:
    """The order that the text names before a colon, or else nothing, and the rest of the text."""
    colon = text.find(":")
    name = order_called(names, text[:colon].strip()) if colon >= 0 else ""
    return name, text if name == "" else text[colon + 1 :]


def order_called(names: list[str], typed: str) -> str:
    alike = [name for name in names if name.casefold() == typed.casefold()]
    return typed if typed in names else "".join(alike[:1])


class FaceletSource:
    def chooser(self) -> OrderChooser:
        raise NotImplementedError


@dataclass
class ShippedFacelets(FaceletSource):
    orders: list[NamedFacelets]

    def chooser(self) -> OrderChooser:
        return OrderChooser(self.orders, "")


class OrderChooser:
    def __init__(self, orders: list[NamedFacelets], advice: str) -> None:
        """The usual order is the first. The advice ends the message about rival orders."""
        self._orders, self._advice = orders, advice
        self._readers = [FaceletReader(order.facelets) for order in orders]

    def read_as(self, name: str, words: list[str], as_written: bool) -> Ints:
        number = [order.name for order in self._orders].index(name)
        length = len(self._orders[number].facelets.solved)
        letters = words if len(words) == length else letters_of(words)
        if len(letters) != length:
            raise ValueError(f"the order {name} has {length} facelets, not {len(letters)}")
        return self._read(number, letters, as_written, False)

    def read(self, letters: list[str], lines: Ints, as_written: bool, as_labels: bool) -> Ints:
        """Read as many letters as some order has; `lines` says how many stand on each line."""
        readers = self._readers
        fitting = [
            n for n, own in enumerate(self._orders) if len(own.facelets.solved) == len(letters)
        ]
        has_rival = any(len(readers[n].schemes_of(letters)) > 0 for n in fitting[1:])
        # A state that was printed must read back, whatever else it could be.
        is_printed = as_labels and len(lines) == 1 and fitting[0] == 0
        if has_rival and not (is_printed and len(readers[0].schemes_of(letters)) > 0):
            return self._only_reading(fitting, letters, lines, as_written)
        try:
            return self._read(fitting[0], letters, as_written, as_labels)
        except ValueError as error:
            # No order fits, so a sticker is wrong. It is best named in the order that was meant,
            # which is another if that shows more pieces than one wrong sticker could spoil.
            kinds = [readers[n].count_kinds(letters) for n in fitting]
            if max(kinds) > kinds[0] + 1:
                self._read(fitting[kinds.index(max(kinds))], letters, as_written, as_labels)
            raise error

    def _only_reading(
        self, fitting: Ints, letters: list[str], lines: Ints, as_written: bool
    ) -> Ints:
        """An order wins if the lines suit it, or if the puzzle's own letters keep their meaning."""
        likely: list[int] = []
        ranks: list[int] = []
        for n in fitting:
            schemes = self._readers[n].schemes_of(letters)
            if len(schemes) > 0:
                suits = self._readers[n].suits_lines(lines)
                is_plain = any(scheme.keeps_the_letters() for scheme in schemes)
                likely.append(n)
                ranks.append(4 * int(suits) + 2 * int(is_plain) + int(self._orders[n].is_usual))
        likely = [n for at, n in enumerate(likely) if ranks[at] == max(ranks)]
        states = [self._read(n, letters, as_written, False) for n in likely]
        if not all(are_same_cells(own, states[0]) for own in states):
            choices = " or ".join(f"'{self._orders[n].name}:'" for n in likely)
            raise ValueError(
                "these facelets show different states in different orders; "
                f"begin the state with {choices}{self._advice}"
            )
        return states[0]

    def _read(self, number: int, letters: list[str], as_written: bool, as_labels: bool) -> Ints:
        order, reader = self._orders[number], self._readers[number]
        if order.is_usual:
            return reader.read(letters, as_written, as_labels)
        try:
            if len(self._orders[0].facelets.fixed) > 0 and len(order.facelets.fixed) == 0:
                # Without the centres of a cube, say, nothing tells how it is held.
                reader.require_own_letters(letters)
                as_written = True
            return reader.read(letters, as_written, False)
        except ValueError as error:
            raise ValueError(f"in the order {order.name}, {message_of(error)}") from None
