"""Move sequences as text: plain names, and the notation that cubers type."""

from __future__ import annotations

import re
from collections.abc import Iterable

from puzzledsl.errors import PuzzleError, move_suggestion
from puzzledsl.model import turns
from puzzledsl.model.definition import Definition, kept_with
from puzzledsl.model.parts import Move
from puzzledsl.model.vocabulary import Vocabulary, exponent, renames
from puzzledsl.textfile import tidy, unescaped

MAX_EXPANSION = 2_000_000  # moves that repeats and brackets may add to those written out
MAX_NESTING = 50
MAX_WORD = 2_000  # characters in one name, or in names run together

_TYPED = str.maketrans({"`": "'", "−": "-", "–": "-", "²": "2", "³": "3"})
_BLANK = re.compile(r"\s*")
_CHUNK = re.compile(rf"\S{{1,{MAX_WORD}}}(?!\S)")
_LETTERS = re.compile(r"(?:(?!//)[^\s()\[\],:])*+")
_INDEX = re.compile(r"\[[^\[\]]*\]")
_AMOUNT = re.compile(r"('?)(?:[*^]?([0-9]+))?('?)")
_NAME = re.compile(r"(?:\[[^\[\]]*\]|[^\s,])+")
# Solvers end a line with its length: (18f), (20f*), (17f, 24q), (21 HTM) or (19).
_LENGTH = r"[0-9]{1,6} ?(?:[fqhse]|[HQSEF]TM|[hqsef]tm|moves?)?\*?"
_LENGTH_NOTE = re.compile(rf"\({_LENGTH}(?:, ?{_LENGTH})*\)(?=[ \t]*(?:$|//|#))", re.MULTILINE)


def read_moves(definition: Definition, text: str, notation: str | None = None) -> list[Move]:
    """The moves that the text stands for, in order, with brackets and repeats written out."""
    words = text.split()
    distinct = {word: len(word) <= MAX_WORD and definition.find_move(word) for word in set(words)}
    found = {word: move for word, move in distinct.items() if move}
    if notation is None and len(found) == len(distinct) and not _shadows(definition, found):
        return list(map(found.__getitem__, words))
    if "\\" in text and not any("\\" in move.name for move in definition.declared):
        text = unescaped(text)
    return _Reader(definition, tidy(text).translate(_TYPED), notation).read()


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
    return any(stem in vocabulary.shorthands or stem in vocabulary.borrowed for stem in stems)


def split_names(text: str) -> list[str]:
    """Split `U,R,go[A,C]` at the commas and spaces that lie outside square brackets."""
    return ["".join(name.split()) for name in _NAME.findall(tidy(text))]


class _Reader:
    """Recursive descent over: sequence = (names | (sequence)n | [sequence ,or: sequence]n)*."""

    def __init__(
        self,
        definition: Definition,
        text: str,
        notation: str | None = None,
        within: tuple[str, ...] = (),
    ) -> None:
        self.definition, self.text, self.at, self.added = definition, text, 0, 0
        self.vocabulary = kept_with(definition, Vocabulary)
        self.renames = None if notation is None else renames(definition.notation(notation))
        self.within = within  # the shorthands of which this is the text
        self.words: dict[str, tuple[list[Move], int]] = {}  # and how many moves each one adds
        self.stems: dict[str, int] = {}  # the names met, and where each first stands
        self.inverses: dict[str, Move] = {}

    def read(self) -> list[Move]:
        moves = self.sequence(0, commas=True)
        if self.at < len(self.text):
            raise self.error(f"unexpected '{self.text[self.at]}'", self.at)
        if self.renames is None:
            self.refuse_mixed_notations()
        return moves

    def refuse_mixed_notations(self) -> None:
        """A borrowed word hints at a notation in which other words here may mean other moves."""
        borrowed = self.vocabulary.borrowed
        for word in (stem for stem in self.stems if stem in borrowed):
            notation = borrowed[word][0]
            for other, move in renames(notation).items():
                if other in self.stems and other not in borrowed and other != move:
                    cause = (
                        f"{word} belongs to the notation '{notation.name}', in which {other} is "
                        f"{self.definition.name}'s {move}; name that notation, or write "
                        f"{borrowed[word][1]} for {word}"
                    )
                    raise self.error(cause, self.stems[other])

    def error(self, cause: str, at: int) -> PuzzleError:
        line, column = self.text.count("\n", 0, at) + 1, at - self.text.rfind("\n", 0, at)
        place = f"line {line}, column {column}" if line > 1 else f"column {column}"
        return PuzzleError(f"{cause} (at {place} of the moves)")

    def take(self, pattern: re.Pattern[str]) -> str:
        match = pattern.match(self.text, self.at)
        self.at = match.end() if match else self.at
        return match[0] if match else ""

    def sequence(self, depth: int, *, commas: bool) -> list[Move]:
        moves: list[Move] = []
        while True:
            self.take(_BLANK)
            start, char = self.at, self.text[self.at : self.at + 1]
            chunk = _CHUNK.match(self.text, start) if self.vocabulary.has_odd_names else None
            if chunk and self.vocabulary.split(chunk[0]):
                self.at = chunk.end()
                moves += self.spelled(chunk[0], start)
            elif self.text.startswith(("//", "#"), start):
                end = self.text.find("\n", start)
                self.at = len(self.text) if end < 0 else end
            elif found := self.vocabulary.form_at(self.text, start):
                self.at = found[0].end()
                for name, amount in zip(found[1].moves, map(int, found[0].groups()), strict=True):
                    moves += self.powered(name, _power_text(amount), start) if amount else []
            elif char == "," and commas:
                self.at += 1
            elif char in ("", ")", "]", ",", ":"):
                return moves
            elif char == "(" and depth == 0 and self.skip_length_note(len(moves)):
                continue
            elif char in "([":
                moves += self.group(depth + 1)
            else:
                moves += self.spelled(self.word(), start)

    def skip_length_note(self, count: int) -> bool:
        note = _LENGTH_NOTE.match(self.text, self.at)
        if note is None:
            return False
        inside = note[0][1:-1]
        if not self.vocabulary.readings(inside):
            self.at = note.end()
            return True
        if inside.rstrip("fqhse") == str(count):
            raise self.error(f"{note[0]} may be the length or the move {inside}", self.at)
        return False

    def group(self, depth: int) -> list[Move]:
        start, opener = self.at, self.text[self.at]
        if depth > MAX_NESTING:
            raise self.error(f"brackets are nested more than {MAX_NESTING} deep", start)
        self.at += 1
        moves = self.sequence(depth, commas=opener == "(")
        joint = self.text[self.at : self.at + 1]
        if opener == "[" and joint in (",", ":"):
            self.at += 1
            second = self.sequence(depth, commas=False)
            undone = moves if joint == ":" else second + moves
            self.grow(len(undone), start)
            moves = moves + second + self.inverse(undone, start)
        closer = ")" if opener == "(" else "]"
        if self.at == len(self.text):
            raise self.error(f"this '{opener}' is never closed", start)
        if self.text[self.at] != closer:
            raise self.error(f"expected '{closer}', not '{self.text[self.at]}'", self.at)
        self.at += 1
        return self.repeated(moves, start)

    def repeated(self, moves: list[Move], start: int) -> list[Move]:
        amount = _AMOUNT.match(self.text, self.at)
        if not amount or not amount[0]:
            return moves
        rest = self.text[self.at : self.at + MAX_WORD]
        if any(len(n) > len(amount[0]) and rest.startswith(n) for n in self.vocabulary.names):
            raise self.error("this number may repeat the group or begin a move's name", self.at)
        self.at = amount.end()
        digits = amount[2] or "1"
        times = int(digits) if len(digits) < 10 else 10**9
        self.grow(len(moves) * max(times - 1, 0), start)
        return (self.inverse(moves, start) if amount[1] != amount[3] else moves) * times

    def grow(self, count: int, at: int) -> None:
        self.added += count
        if self.added > MAX_EXPANSION:
            raise self.error(f"the sequence expands to more than {MAX_EXPANSION:,} moves", at)

    def inverse(self, moves: list[Move], at: int) -> list[Move]:
        for name, move in {move.name: move for move in moves}.items():
            if name not in self.inverses:
                self.inverses[name] = self.undoing(move, at)
        return [self.inverses[move.name] for move in reversed(moves)]

    def undoing(self, move: Move, at: int) -> Move:
        if move.turn is None:
            raise self.error(f"{move.name} depends on the state, so it has no inverse", at)
        back = turns.inverse(move.turn, self.definition.orientations)
        base, times = self.definition.split_power(move.name) or (move, 1)
        spellings = (power_name(base.name, -times), base.name + _power_text(-times))
        for other in (*map(self.definition.find_move, spellings), *self.vocabulary.written):
            if other and other.turn == back:
                return other
        raise self.error(f"{move.name} is one-way, so it has no inverse", at)

    def word(self) -> str:
        char, after = self.text[self.at], self.at + 1
        if not char.isalnum() and self.vocabulary.form_at(self.text, after):  # as in 1,0/-3,3
            self.at = after
            return char
        parts = [self.take(_LETTERS)]
        while parts[-1].endswith(self.vocabulary.families) and (index := self.take(_INDEX)):
            parts += ["".join(index.split()), self.take(_LETTERS)]
        return "".join(parts)

    def spelled(self, word: str, at: int) -> list[Move]:
        if word in self.words:
            self.grow(self.words[word][1], at)
        else:
            before = self.added
            parts = self.parts(word, at)
            moves = [move for stem, power in parts for move in self.named(stem, power, at)]
            self.words[word] = moves, self.added - before
        return self.words[word][0]

    def parts(self, word: str, at: int) -> list[tuple[str, str]]:
        if len(word) > MAX_WORD:
            raise self.error(f"a word is longer than {MAX_WORD:,} characters", at)
        whole = self.vocabulary.split(word)
        readings = [[whole]] if whole else self.vocabulary.readings(word)
        if len(readings) > 1:
            first, second = (" ".join(map("".join, reading)) for reading in readings)
            raise self.error(f"'{word}' may be '{first}' or '{second}'; add spaces", at)
        if not readings and word != ".":  # a dot is a pause
            raise self.error(self.unknown(word), at)
        return readings[0] if readings else []

    def named(self, stem: str, power: str, at: int) -> list[Move]:
        self.stems.setdefault(stem, at)
        if self.renames and stem in self.renames:
            return self.powered(self.renames[stem], _power_text(exponent(power)), at)
        if stem in self.vocabulary.borrowed:
            return self.powered(self.vocabulary.borrowed[stem][1], _power_text(exponent(power)), at)
        return self.powered(stem, power, at)

    def powered(self, name: str, power: str, at: int) -> list[Move]:
        """A power is one move if the puzzle has it, and otherwise a repeat."""
        definition, times = self.definition, exponent(power)
        if name in self.vocabulary.shorthands:
            moves = self.expanded(name, at)
            if power and not moves:
                raise self.error(f"{name} turns nothing, so it takes no amount", at)
        else:
            for spelling in (power_name(name, times), name + power) if "^" in power else ():
                found = definition.split_power(spelling)
                if found and (found[0].name, found[1]) == (name, times):
                    power = spelling[len(name) :]
                    break
            if move := definition.find_move(name + power):
                return [move]
            moves = [move for move in [definition.find_move(name)] if move]
            if name[-1].isdigit() and power[:1].isdigit():
                cause = f"{definition.name} has no move '{name}{power}': {name} is one-way or "
                raise self.error(f"{cause}conditional, so repeat it as {name}^{power}", at)
        self.grow(max(len(moves) * abs(times) - 1, 0), at)
        return (self.inverse(moves, at) if times < 0 else moves) * abs(times)

    def expanded(self, name: str, at: int) -> list[Move]:
        if name in self.within or len(self.within) > MAX_NESTING:
            raise self.error(f"{name} is defined in terms of itself, or too deeply", at)
        known = self.vocabulary.expansions
        if name not in known:
            text = self.vocabulary.shorthands[name]
            known[name] = _Reader(self.definition, text, within=(*self.within, name)).read()
        return known[name]

    def unknown(self, word: str) -> str:
        shown = repr(word[:60])[1:-1] if not word.isprintable() else word[:60]
        names = [move.name for move in self.vocabulary.written]
        listed = " ".join(names[:20]) + " …" * (len(names) > 20)
        hint = move_suggestion(word, names) or f"; its moves are {listed or 'none'}"
        return f"{self.definition.name} has no move '{shown}'{hint}"


def power_name(name: str, times: int) -> str:
    """The usual spelling of a power: R, R2, R' or R2'."""
    return name + (str(abs(times)) if abs(times) != 1 else "") + "'" * (times < 0)


def _power_text(times: int) -> str:
    """The suffix that no declared name can shadow."""
    return f"^{abs(times)}" + "'" * (times < 0)
