"""A digest of all that a record's claims depend on, by which a resumed batch knows its own."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Callable
from dataclasses import fields, is_dataclass
from functools import lru_cache

from puzzledsl.model.definition import Definition, kept_with
from puzzledsl.model.level_text import game_of


def digests(puzzle: Definition, options: tuple[object, ...]) -> Callable[[bytes], str]:
    """For a puzzle and the options of a solve: from a packed state to the digest of all three."""
    return _digests(kept_with(puzzle, _meaning), options)


@lru_cache(maxsize=8)  # Most batches ask the same of every state.
def _digests(meaning: bytes, options: tuple[object, ...]) -> Callable[[bytes], str]:
    common = hashlib.blake2b(meaning + _encoded(options), digest_size=6)

    def digest(state: bytes) -> str:
        whole = common.copy()
        whole.update(state)
        return whole.hexdigest()

    return digest


def _meaning(puzzle: Definition) -> bytes:
    """What decides a state's solutions. A change to the look or the notations changes nothing."""
    turns = (*puzzle.rotations, *puzzle.regrips) if puzzle.aim and puzzle.aim.any_rotation else ()
    moves = [(m.name, m.turn, m.rules, m.powers, m.grips, m.cost) for m in puzzle.declared]
    repeats = [move.repeats for move in puzzle.declared if puzzle.has_repeats]
    sets = [(group.labels, group.orientations, group.periods) for group in puzzle.sets]
    rules = [*moves, *repeats], puzzle.metric, puzzle.allowed, puzzle.bonds, puzzle.forbidden
    goal = puzzle.home, puzzle.aim, [move.turn for move in turns]
    return hashlib.blake2b(_encoded((sets, rules, goal))).digest()


def level_question(puzzle: Definition, text: str) -> bytes:
    """What stands for the state of a level. Its rules may be ones that the puzzle's own lacks."""
    return kept_with(puzzle, _rules_as_written) + text.encode(errors="replace")


def _rules_as_written(puzzle: Definition) -> bytes:
    game = game_of(puzzle)
    return hashlib.blake2b(_encoded((game.text, game.params))).digest()


def _encoded(value: object) -> bytes:
    return json.dumps(value, default=_plain).encode()


def _plain(value: object) -> object:
    """A set's order depends on how it was made, and a record's class tells `and` from `or`."""
    if isinstance(value, frozenset):
        return sorted(value)
    assert is_dataclass(value)
    return [type(value).__name__, *(getattr(value, field.name) for field in fields(value))]
