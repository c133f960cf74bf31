"""The orders in which a puzzle's facelets may be typed. portable/facelet_orders.py reads them."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

from puzzledsl.errors import PuzzleError
from puzzledsl.model.definition import Definition, kept_with
from puzzledsl.model.facelets import facelet_list
from puzzledsl.model.parts import Cells
from puzzledsl.portable.facelet_orders import NamedFacelets, OrderChooser


class FaceletOrders:
    def __init__(self, definition: Definition) -> None:
        self._definition, usual = definition, definition.facelets
        self._orders = dict(definition.facelet_orders)
        if usual and usual not in self._orders.values():
            self._orders = {"": usual} | self._orders
        self.lengths = set(map(len, self._orders.values()))
        # Then a list of labels is a facelet string too.
        self.are_the_slots = usual == tuple((slot, 0) for slot in range(len(definition.home)))

    @cached_property
    def portable(self) -> list[NamedFacelets]:
        """The usual order comes first."""
        definition, usual = self._definition, self._definition.facelets
        found = [
            NamedFacelets(name, facelet_list(definition, order), order == usual)
            for name, order in self._orders.items()
        ]
        return sorted(found, key=lambda order: not order.is_usual)

    def split(self, text: str) -> tuple[str | None, str]:
        """The order that the text names before a colon, if it does, and the rest of the text."""
        head, colon, rest = text.partition(":")
        name = self._find(head.strip()) if colon else None
        return (name, rest) if name else (None, text)

    def require(self, name: str) -> None:
        if not self._find(name):
            known = ", ".join(filter(None, self._orders)) or "none"
            cause = f"{self._definition.name} has no order of facelets '{name}'"
            raise PuzzleError(f"{cause}; it declares {known}")

    def named(self, name: str, text: str) -> str:
        """The text with the order's name before it, unless it names one itself."""
        return text if self.split(text)[0] else f"{name}: {text}"

    def read_as(self, name: str, words: Sequence[str], *, as_written: bool) -> Cells:
        try:
            return tuple(self._chooser.read_as(name, list(words), as_written))
        except ValueError as error:
            raise PuzzleError(str(error)) from None

    def read(
        self, letters: Sequence[str], lines: Sequence[int], *, as_written: bool, as_labels: bool
    ) -> Cells:
        """Read as many letters as some order has; `lines` says how many stand on each line."""
        try:
            return tuple(self._chooser.read(list(letters), list(lines), as_written, as_labels))
        except ValueError as error:
            raise PuzzleError(str(error)) from None

    @cached_property
    def _chooser(self) -> OrderChooser:
        return OrderChooser(self.portable, ", or give solve --facelets")

    def _find(self, typed: str) -> str | None:
        alike = (name for name in self._orders if name.casefold() == typed.casefold())
        return typed if typed in self._orders else next(alike, None)


def orders_of(definition: Definition) -> FaceletOrders:
    return kept_with(definition, FaceletOrders)
