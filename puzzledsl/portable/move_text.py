"""Typed moves: words, groups, repeats, commutators and comments.

It is a short form of model/reader.py, which has worked out what each name stands for. It refuses
whatever that reader might take otherwise.
"""

from __future__ import annotations

from dataclasses import dataclass

from puzzledsl.portable.host import Ints, Lookup, is_match, matched, quoted, substituted, words_of
from puzzledsl.portable.typed_moves import MovePower, WrittenMove
from puzzledsl.portable.typed_text import tidy

_MOST_TYPED_MOVES = 2_000_000
_DEEPEST_BRACKETS = 50
_LONGEST_WORD = 2000
_POWER_SUFFIX = r"(?:\^?([0-9]{1,9}))?('?)$"
_SKIPPED_TEXT = r"(?://|#)[^\n]*|/\*[\s\S]*?\*/|@[0-9]+(?:\.[0-9]+)?(?:m?s(?!\S))?"
_WORD_LETTERS = r"(?:(?!//|/\*|@[0-9])[^\s()\[\],:])*"


@dataclass
class MoveName:
    name: str
    moves: list[MovePower]
    kind: int  # It is one of the three below.
    rank: int  # Names that are run together are cut into those of the lowest rank that will do.
    notation: int  # It is borrowed from the notation with this number, or it is -1.
    differs_in: Ints  # In these notations it means something else.


SINGLE_MOVE = 0
MOVE_SEQUENCE = 1
BARE_WORD = 2  # It takes no power.


@dataclass
class MoveSyntax:
    puzzle: str
    written: list[WrittenMove]
    names: list[MoveName]
    families: list[str]  # These are followed by an index, as in go[A,C].
    amounts: list[tuple[str, int, int]]  # Each is a form such as UR#-, its move and its sign.
    forms: list[tuple[str, list[str]]]  # Each is a pattern such as that of (1, 0), and its moves.
    has_odd_names: bool  # Do they have the characters that otherwise group and separate?
    may_run_together: bool


class MoveParser:
    """Recursive descent over: sequence = (word | (sequence)n | [sequence ,or: sequence]n)*."""

    def __init__(self, syntax: MoveSyntax, text: str) -> None:
        self._syntax, self._at, self._count = syntax, 0, 0
        self._names = Lookup[str, MoveName]()
        for name in syntax.names:
            self._names.set(name.name, name)
        self._met = Lookup[str, MoveName]()
        if any(self._split(word) is None for word in words_of(text)):  # A name may have such marks.
            text = substituted("[−–]", "-", tidy(text)).replace("`", "'")
            text = text.replace("²", "2").replace("³", "3")
        self._text = text

    def read(self) -> list[MovePower]:
        moves = self._sequence(0, True)
        if self._at < len(self._text):
            raise self._error(f"unexpected {quoted(self._text[self._at])}", self._at)
        for word in self._met.values():
            for other in self._met.values():
                if word.notation in other.differs_in:
                    cause = (
                        f"{word.name} belongs to a notation in which {other.name} is another move"
                    )
                    raise ValueError(cause)
        return moves

    def _error(self, cause: str, at: int) -> ValueError:
        lines = self._text[:at].split("\n")
        line = f"line {len(lines)}, " if len(lines) > 1 else ""
        return ValueError(f"{cause} (at {line}column {len(lines[-1]) + 1} of the moves)")

    def _peek(self, pattern: str) -> str:
        found = matched(pattern, self._text, self._at)
        return "" if found is None else found[0]

    def _take(self, pattern: str) -> str:
        found = self._peek(pattern)
        self._at += len(found)
        return found

    def _sequence(self, depth: int, has_commas: bool) -> list[MovePower]:
        moves: list[MovePower] = []
        while True:
            self._take(r"\s*")
            start, sign = self._at, self._text[self._at : self._at + 1]
            if self._syntax.has_odd_names and self._split(self._peek(r"\S+")) is not None:
                moves.extend(self._spelled(self._take(r"\S+"), start))
            elif self._take(_SKIPPED_TEXT) != "" or self._take_form(moves):
                continue
            elif sign == "," and has_commas:
                self._at += 1
            elif sign in ")],:":  # The end of the text is among them.
                return moves
            elif sign in "([":
                moves.extend(self._repeated(self._group(depth + 1), start))
            else:
                moves.extend(self._spelled(self._word(), start))

    def _take_form(self, moves: list[MovePower]) -> bool:
        for pattern, names in self._syntax.forms:
            found = matched(pattern, self._text, self._at)
            if found is not None:
                for name, amount in zip(names, found[1:], strict=True):
                    if int(amount) != 0:
                        moves.extend(
                            self._spelled(f"{name}^{abs(int(amount))}{_prime(amount)}", self._at)
                        )
                self._at += len(found[0])
                return True
        return False

    def _word(self) -> str:
        if self._peek("[0-9A-Za-z]") == "":
            for pattern, _ in self._syntax.forms:
                if matched(pattern, self._text, self._at + 1) is not None:  # as in 1,0/-3,3
                    return self._take(".")
        word = self._take(_WORD_LETTERS) or self._take(r"\S+")
        while any(word.endswith(family) for family in self._syntax.families):
            index = self._take(r"\[[^\[\]]*\]")
            if index == "":
                break
            word += substituted(r"\s", "", index) + self._take(_WORD_LETTERS)
        return word

    def _group(self, depth: int) -> list[MovePower]:
        start, is_round = self._at, self._text[self._at] == "("
        rotation = matched(r"\[\s*(\w+?)([0-9^']*)\s*\]", self._text, start)  # such as [r']
        if rotation is not None and self._names.has(f"[{rotation[1]}]"):
            self._at += len(rotation[0])
            return self._spelled(f"[{rotation[1]}]{rotation[2]}", start)
        if depth > _DEEPEST_BRACKETS:
            raise self._error("the brackets are nested too deeply", start)
        if depth == 1 and self._peek(r"\([0-9]+[fqhse]?\)[ \t]*(?:\n|$|//|#)") != "":
            raise self._error("this may be the length or a move", start)
        self._at += 1
        moves = self._sequence(depth, is_round)
        joint = "" if is_round else self._take("[,:]")
        if joint != "":
            second = self._sequence(depth, False)
            undone = moves if joint == ":" else [*second, *moves]
            moves = [*moves, *second, *self._times(undone, -1, start)]
        if self._take(r"\)" if is_round else r"\]") == "":
            raise self._error(f"this '{self._text[start]}' is not closed", start)
        return moves

    def _repeated(self, moves: list[MovePower], start: int) -> list[MovePower]:
        at, amount = self._at, self._take("'?(?:[*^]?[0-9]+)?'?")
        for name in self._syntax.names:
            if (
                amount != ""
                and len(name.name) > len(amount)
                and self._text[at:].startswith(name.name)
            ):
                raise self._error("this number may repeat the group or begin a move's name", at)
        digits = substituted("[^0-9]", "", amount)
        # A rotation is written x2 often enough, but hardly ever x3, or against a bracket.
        if (
            digits == ""
            and self._peek("(?:[xX][0-9]|[ \t]+[xX](?![12](?![0-9]))[0-9])[0-9]*(?![0-9'])") != ""
        ):
            raise self._error("to repeat a group, write the number right after its bracket", at)
        sign = -1 if len(amount.split("'")) == 2 else 1
        return self._times(moves, sign * int(digits[:10] or "1"), start)

    def _spelled(self, word: str, at: int) -> list[MovePower]:
        if len(word) > _LONGEST_WORD:
            raise self._error("a word is too long", at)
        whole = self._split(word)
        parts = [whole] if whole is not None else self._run_together(word, at)
        return [move for name, suffix in parts for move in self._named(name, suffix, at)]

    def _split(self, typed: str) -> tuple[MoveName, str] | None:
        """A word as its longest name and a power: R and ' for Ri, and R and 2' for R'2."""
        late = matched("(.*)(?:i|'([0-9]{1,9}))$", typed)
        for word in [typed] if late is None else [typed, f"{late[1]}{late[2]}'"]:
            amount = matched("([^0-9]*)([0-9]{1,9})(.*)", word)
            for form, number, sign in self._syntax.amounts:
                if (
                    amount is not None
                    and form == f"{amount[1]}#{amount[3]}"
                    and not self._names.has(word)
                ):
                    return MoveName(
                        word, [(number, sign * int(amount[2]))], BARE_WORD, 0, -1, []
                    ), ""
            for cut in range(len(word), max(0, len(word) - 12), -1):
                name = self._names.get(word[:cut])
                if name is not None and is_match(_POWER_SUFFIX, word[cut:]):
                    return name, word[cut:]
        return None

    def _run_together(self, word: str, at: int) -> list[tuple[MoveName, str]]:
        """Whoever puts spaces between moves means one move by `BR`, and not B and then R."""
        is_spaced = matched(r"[^\s,]*[\s,]", self._text.strip()) is not None
        is_like_a_name = is_match(r"[-0-9]*(?:(?![0-9])\w)+[0-9^']*", word)
        may_be_one = is_like_a_name and (is_spaced or not self._syntax.may_run_together)
        for rank in range(0 if may_be_one else 3):
            readings = self._readings(word, rank)
            if len(readings) > 1:
                raise self._error(f"{quoted(word)} has several readings; add spaces", at)
            if len(readings) == 1:
                return readings[0]
        if word == ".":  # It is a pause.
            return []
        raise self._error(f"{self._syntax.puzzle} has no move {quoted(word[:60])}", at)

    def _readings(self, word: str, rank: int) -> list[list[tuple[MoveName, str]]]:
        """Up to two ways to cut the word into names."""
        found: list[list[list[tuple[MoveName, str]]]] = [[] for _ in range(len(word) + 1)]
        found[0].append([])
        names = [name.name for name in self._syntax.names if name.rank <= rank]
        for start in range(len(word)):
            ends: list[int] = []
            for name in names:
                if len(found[start]) > 0 and word[start : start + len(name)] == name:
                    stop = start + len(name)
                    suffix = matched("['i^0-9]{0,11}", word, stop)
                    last = stop if suffix is None else stop + len(suffix[0])
                    ends.extend([end for end in range(stop, last + 1) if end not in ends])
            for end in ends:
                part = self._split(word[start:end])
                if part is not None:
                    found[end] = [*found[end], *[[*parts, part] for parts in found[start]]][:2]
        return found[len(word)]

    def _named(self, name: MoveName, suffix: str, at: int) -> list[MovePower]:
        """A power is one move if the puzzle has it, and otherwise a repeat."""
        self._met.set(name.name, name)
        times = int(substituted("[^0-9]", "", suffix) or "1") * (-1 if "'" in suffix else 1)
        if name.kind == BARE_WORD and suffix != "":
            raise self._error(f"{name.name} takes no amount", at)
        if name.kind == SINGLE_MOVE:
            if self._syntax.written[name.moves[0][0]].has_powers:
                return [(name.moves[0][0], times)]
            if name.notation < 0 and is_match("[0-9]{2}", name.name[-1] + suffix[:1]):
                raise self._error(f"to repeat {name.name}, write {name.name}^{suffix}", at)
        return self._times(name.moves, times, at)

    def _times(self, moves: list[MovePower], times: int, at: int) -> list[MovePower]:
        self._count += max(len(moves) * (abs(times) - 1), len(moves) if times < 0 else 0)
        if self._count > _MOST_TYPED_MOVES:
            raise self._error("the sequence expands to too many moves", at)
        once = [self._undoing(move, at) for move in reversed(moves)] if times < 0 else moves
        return [move for _ in range(abs(times) if len(once) > 0 else 0) for move in once]

    def _undoing(self, move: MovePower, at: int) -> MovePower:
        written = self._syntax.written[move[0]]
        if written.has_powers:
            return move[0], -move[1]
        if written.undoing is None:
            raise self._error(f"{written.move.name} has no inverse", at)
        return written.undoing


def _prime(amount: str) -> str:
    return "'" if amount.startswith("-") else ""
