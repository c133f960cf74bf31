"""The orders in which a puzzle's facelets may be typed. portable/facelet_orders.py reads them."""

from __future__ import annotations

from functools import cached_property

from puzzledsl.errors import PuzzleError
from puzzledsl.model.definition import Definition, kept_with
from puzzledsl.model.facelets import facelet_list
from puzzledsl.portable.facelet_orders import (
    FaceletSource,
    NamedFacelets,
    OrderChooser,
    order_called,
    split_order,
)


class FaceletOrders(FaceletSource):
    def __init__(self, definition: Definition) -> None:
        self._definition, usual = definition, definition.facelets
        self._orders = dict(definition.facelet_orders)
        if usual and usual not in self._orders.values():
            self._orders = {"": usual} | self._orders
        self.names = list(filter(None, self._orders))
        # The usual order's is the first.
        self.lengths = list(
            dict.fromkeys(len(own) for own in (usual, *self._orders.values()) if own)
        )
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
        name, rest = split_order(self.names, text)
        return name or None, rest

    def require(self, name: str) -> None:
        if not order_called(self.names, name):
            known = ", ".join(self.names) or "none"
            cause = f"{self._definition.name} has no order of facelets '{name}'"
            raise PuzzleError(f"{cause}; it declares {known}")

    def named(self, name: str, text: str) -> str:
        """The text with the order's name before it, unless it names one itself."""
        return text if self.split(text)[0] else f"{name}: {text}"

    def chooser(self) -> OrderChooser:
        return self._chooser

    @cached_property
    def _chooser(self) -> OrderChooser:
        return OrderChooser(self.portable, ", or give solve --facelets")


def orders_of(definition: Definition) -> FaceletOrders:
    return kept_with(definition, FaceletOrders)
