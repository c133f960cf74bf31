"""Move sequences as text: plain names, and the notation that cubers type."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from itertools import groupby

from puzzledsl.model import turns
from puzzledsl.model.definition import Definition, kept_with
from puzzledsl.model.parts import Move, Turn
from puzzledsl.model.reader import MAX_WORD, Reader
from puzzledsl.model.vocabulary import Vocabulary
from puzzledsl.portable.typed_text import tidy
from puzzledsl.textfile import unescaped

_TYPED = str.maketrans({"`": "'", "−": "-", "–": "-", "²": "2", "³": "3"})
_NAME = re.compile(r"(?:\[[^\[\]]*\]|[^\s,])+")


def read_moves(definition: Definition, text: str, notation: str | None = None) -> list[Move]:
    """The moves that the text stands for, in order, with brackets and repeats written out."""
    if notation is None and (moves := _plain_moves(definition, text)) is not None:
        return moves
    reader = Reader(definition, _tidied(definition, text), notation, is_typed=True)
    moves = reader.read()
    if notation is None:
        _refuse_mixed_notations(reader)
    return moves


def read_defined(definition: Definition, text: str, notation: str | None = None) -> list[Move]:
    """The same for a sequence in a puzzle's file, whose author knows what its names are."""
    if notation is None and (moves := _plain_moves(definition, text)) is not None:
        return moves
    return Reader(definition, _tidied(definition, text), notation).read()


def _plain_moves(definition: Definition, text: str) -> list[Move] | None:
    """The quick way, for text in which every word is simply a move."""
    words = text.split()
    distinct = {word: len(word) <= MAX_WORD and definition.find_move(word) for word in set(words)}
    found = {word: move for word, move in distinct.items() if move}
    if len(found) < len(distinct) or _shadows(definition, found):
        return None
    return list(map(found.__getitem__, words))


def _tidied(definition: Definition, text: str) -> str:
    if "\\" in text and not any("\\" in move.name for move in definition.declared):
        text = unescaped(text)
    return tidy(text).translate(_TYPED)


def effect(puzzle: Definition, moves: Sequence[Move]) -> list[Turn | str]:
    """Each run of turns as its product, and the conditional moves between them by name."""
    found: list[Turn | str] = []
    for is_turn, run in groupby(moves, lambda move: move.turn is not None):
        if not is_turn:
            found += [move.name for move in run]
        elif turns.touched(
            net := turns.product((m.turn for m in run if m.turn), puzzle.orientations)
        ):
            found.append(net)
    return found


def changes_meaning(definition: Definition, word: str, notation: str) -> bool:
    """Does one of the puzzle's own words do something else under the notation?"""
    text = kept_with(definition, Vocabulary).meaning(word, definition.notation(notation))
    if text in (None, word):
        return False
    ours, theirs = read_defined(definition, word), read_defined(definition, word, notation)
    return effect(definition, ours) != effect(definition, theirs)


def _refuse_mixed_notations(reader: Reader) -> None:
    """A borrowed word hints at a notation in which other words here may mean other moves."""
    definition, vocabulary, checked = reader.definition, reader.vocabulary, set[str]()
    own = [stem for stem in reader.stems if stem in vocabulary.own]
    for word in reader.stems:
        borrowed = vocabulary.borrowed(word)
        if borrowed is None or borrowed[0].name in checked:
            continue
        notation, text = borrowed
        checked.add(notation.name)
        for other in own:
            if changes_meaning(definition, other, notation.name):
                cause = (
                    f"{word} belongs to the notation '{notation.name}', in which {other} is "
                    f"{definition.name}'s {vocabulary.meaning(other, notation)}; "
                    f"name that notation, or write {text} for {word}"
                )
                raise reader.error(cause, reader.stems[other])


def plain_move(definition: Definition, word: str) -> Move | None:
    """The move that a word is in any text without a notation, unless it turns the whole puzzle."""
    move = definition.find_move(word) if len(word) <= MAX_WORD else None
    if move is None or _shadows(definition, [word]):
        return None
    return None if definition.is_power_of(move, definition.rotations + definition.regrips) else move


def _shadows(definition: Definition, words: Iterable[str]) -> bool:
    """Is one of them, though it reads as a power of a move, a longer name of another kind?"""
    if not (definition.shorthands or definition.notations):
        return False
    vocabulary = kept_with(definition, Vocabulary)
    stems = ((vocabulary.split(word) or ("",))[0] for word in words)
    return any(stem in vocabulary.shorthands or vocabulary.borrowed(stem) for stem in stems)


def split_names(text: str) -> list[str]:
    """Split `U,R,go[A,C]` at the commas and spaces that lie outside square brackets."""
    return ["".join(name.split()) for name in _NAME.findall(tidy(text))]
