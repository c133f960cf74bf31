"""From a user's options to a recipe. Outside the registry, only this file knows methods by name.

It does not import the registry, since a solver that is found in the cache starts sooner without it.
"""

from __future__ import annotations

import re
from collections.abc import Iterable
from decimal import Decimal

from puzzledsl import strategy
from puzzledsl.contract import Recipe
from puzzledsl.errors import PuzzleError
from puzzledsl.model.puzzle import Puzzle

MACROS = "macro"
OPTIMAL = "optimal"

_FILE_SIZE = re.compile(r"([0-9]{1,18}\.?[0-9]*)\s*([KMGT]?)(?:(I)?B)?")


def recipe_for(
    method: str, order: str | Iterable[str], macro_price: float | None, *, has_cache: bool
) -> Recipe:
    """An order or a price implies the method that it is for."""
    if not (isinstance(order, str) and order in ("korf", "search")):
        order = tuple(order.split() if isinstance(order, str) else map(str, order))
    if order != "korf" and method == "cycles":
        raise PuzzleError("an order is for a macro table, and the method 'cycles' has none")
    if macro_price is not None:
        method, macro_price = strategy.METHOD if method == "auto" else method, float(macro_price)
        if method != strategy.METHOD:
            raise PuzzleError(f"a macro's price is for the method '{strategy.METHOD}'")
        if not 0 <= macro_price <= 1000:
            raise PuzzleError(f"a macro's price is from 0 to 1000 percent, not {macro_price}")
    if method == "auto" and order != "korf":
        method = MACROS
    # With a cache, an optimal search keeps the tables that it grows, so it needs none beforehand.
    return Recipe(method, order, method == OPTIMAL and not has_cache, macro_price)


def read_file_size(size: int | str) -> int:
    """A megabyte is 1,000,000 bytes here, so that the file is within either reading of 3M."""
    found = _FILE_SIZE.fullmatch(str(size).strip().upper())
    if not found:
        raise PuzzleError(f"the size is such as 3M or 150K, or a number of bytes, not '{size}'")
    return int(Decimal(found[1]) * (1024 if found[3] else 1000) ** " KMGT".index(found[2] or " "))


def is_macro_table(method: str) -> bool:
    return method.partition(":")[0] == MACROS


def carried_over(recipe: Recipe, changed: Puzzle) -> str:
    """The method for a saved solver's puzzle after a change. Most methods may not apply to that."""
    is_declared = any(method.name == recipe.method for method in changed.methods)
    serves_any = is_macro_table(recipe.method) or recipe.method == OPTIMAL
    return recipe.method if is_declared or serves_any else "auto"
