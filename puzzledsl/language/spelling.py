"""How names, lists and the slots of any puzzle are spelt in the language."""

from __future__ import annotations

import re
import textwrap
from collections.abc import Iterable
from dataclasses import replace
from itertools import groupby, islice, product

from puzzledsl.language.source import tidy
from puzzledsl.language.syntax import keywords
from puzzledsl.language.values import Label, as_label
from puzzledsl.model.definition import Definition
from puzzledsl.model.parts import SlotSet

_WIDTH = 100

# These are keywords only in places where no name could stand, so they need no quotes.
_PLAIN = """legend board stacks level has thin around named on of step slide take pour from to onto
    pushing then against"""


def is_name(text: str) -> bool:
    plain = re.fullmatch(r"(?![0-9]+$)\w+'*", text) and tidy(text) == text
    return bool(plain) and (text not in keywords() or text in _PLAIN.split())


def quoted(text: str) -> str:
    def escape(c: str) -> str:
        if (tidy(c) != c or not c.isprintable()) and ord(c) < 0x10000:
            return f"\\u{ord(c):04x}"
        return "\\" + c if c in '"\\{' else c

    return f'"{"".join(map(escape, text))}"'


def word(text: str) -> str:
    return text if is_name(text) or re.fullmatch("0|[1-9][0-9]{0,17}", text) else quoted(text)


def move_word(name: str) -> str:
    found = re.fullmatch(r"-?([^\[]+)(\[(0|[1-9][0-9]{0,8})(,(0|[1-9][0-9]{0,8}))*\])?", name)
    return name if found and is_name(found[1]) else word(name.replace(" ", "_"))


def abridged(words: Iterable[str]) -> list[str]:
    """Shorten long runs of equal words to `a*9`, and of rising numbers to `1..9`."""
    repeats = []
    for text, equal in groupby(words):
        count = len(list(equal))
        repeats += [f"{text}*{count}"] if count > 3 else [text] * count
    found = []
    for _, pairs in groupby(enumerate(repeats), lambda p: p[1].isdecimal() and (int(p[1]) - p[0],)):
        run = [text for _, text in pairs]
        rising = len(run) > 3 and all(text.isascii() and text.isdecimal() for text in run)
        found += [f"{run[0]}..{run[-1]}"] if rising else run
    return found


def wrapped(start: str, words: Iterable[str], end: str = "") -> str:
    """One line, or several indented ones; no word is split, even at a space."""
    text = start + " ".join(word.replace(" ", "\0") for word in words) + end
    indent = " " * (len(start) - len(start.lstrip()) + 4)
    lines = textwrap.wrap(
        text, _WIDTH, subsequent_indent=indent, break_long_words=False, break_on_hyphens=False
    )
    return "\n".join(lines).replace("\0", " ")


class Slots:
    """The puzzle's sets, renamed where the language would find their names ambiguous."""

    def __init__(self, puzzle: Definition) -> None:
        self._puzzle = puzzle
        self.sets: list[SlotSet] = []
        self.axes: list[str] = []  # for each set: `[1..3, 1..3]`, or nothing if slots have names
        self._words: list[str] = []
        taken: set[str] = set()
        for group in puzzle.sets:
            name = group.name or "set"
            lone = group.slots == (name,)
            while name in taken or (name in group.slots and not lone):
                name += "_"
            axes, count = _axes(group), len(group.slots)
            places = group.places if axes else ()
            spellings = [_spellings(slot, group) for slot in group.slots]
            every = set[str]().union(*spellings)
            if not axes and (every & taken or len(every) < sum(map(len, spellings))):
                axes = [list(range(1, count + 1))]
            lengths = {len(text) for text in (*(() if axes else group.slots), *group.labels)}
            stickers = group.stickers and lengths == {group.orientations}
            self.sets.append(replace(group, name=name, stickers=stickers))
            taken |= {name} if axes else {name, *every}
            if axes:
                head = name if is_name(name) else quoted(name)
                indices = list(product(*axes))
                indices = [indices[place] for place in places] or indices
                self.axes.append(_extent(axes, indices if places else []))
                self._words += (f"{head}[{','.join(map(_index, i))}]" for i in indices)
            else:
                self.axes.append("")
                self._words += map(word, group.slots)

    def sticker(self, slot: int, sticker: int = 0) -> str:
        if not sticker:
            return self._words[slot]
        name = self._puzzle.slot_names[slot]
        spelling = name[sticker:] + name[:sticker]
        number = self._puzzle.set_of[slot]
        if (
            self.sets[number].stickers
            and not self.axes[number]
            and (name * 2).find(spelling) == sticker
        ):
            return word(spelling)
        return f"{self._words[slot]}+{sticker}"

    def operand(self, slot: int) -> str:
        """A slot in an expression, where a number or quoted text would be a label."""
        text = self._words[slot]
        return text if is_name(text) or text.endswith("]") else f"slot({text})"

    def several(self, slots: Iterable[int]) -> list[str]:
        """The slots in order, with a set's name for all of its slots."""
        found: list[str] = []
        for number, members in groupby(sorted(slots), self._puzzle.set_of.__getitem__):
            group, chosen = self.sets[number], list(members)
            named = is_name(group.name) and (self.axes[number] or not group.variable)
            whole = named and len(chosen) == len(group.slots)
            found += [group.name] if whole else map(self.sticker, chosen)
        return found


def _spellings(slot: str, group: SlotSet) -> set[str]:
    return {slot[n:] + slot[:n] for n in range(group.orientations if group.stickers else 1)}


def _axes(group: SlotSet) -> list[list[Label]]:
    """The values of each index, if the slots' names are those of an indexed set."""
    indices = [slot[len(group.name) + 1 : -1].split(",") for slot in group.slots]
    if group.places:
        return _axes_with_holes(group, indices)
    axes = [list(dict.fromkeys(map(as_label, column))) for column in zip(*indices, strict=False)]
    names = (f"{group.name}[{','.join(map(str, index))}]" for index in product(*axes))
    fits = tuple(islice(names, len(group.slots) + 1)) == group.slots
    return axes if fits and all(isinstance(axis[0], int) or axis[1:] for axis in axes) else []


def _axes_with_holes(group: SlotSet, indices: list[list[str]]) -> list[list[Label]]:
    """A row that is all holes has left no name, so any unused one serves."""
    every = list(product(*map(range, group.shape)))
    axes: list[list[Label]] = []
    for axis, size in enumerate(group.shape):
        pairs = zip(group.places, indices, strict=True)
        known = {every[place][axis]: as_label(index[axis]) for place, index in pairs}
        shifts = {label - n if isinstance(label, int) else None for n, label in known.items()}
        shift = shifts.pop() if len(shifts) == 1 else None
        axes.append([known.get(n, f"hole{n}") if shift is None else n + shift for n in range(size)])
    return axes


def _extent(axes: list[list[Label]], kept: list[tuple[Label, ...]]) -> str:
    """With `kept`, all other places are holes."""
    if not kept:
        return f"[{', '.join(map(_axis, axes))}]"
    names = [f"i{n}" for n in range(1, len(axes) + 1)]
    rows = []
    for leading, run in groupby(kept, lambda index: index[:-1]):
        tests = [f"{name} == {_index(value)}" for name, value in zip(names, leading, strict=False)]
        last = _axis([index[-1] for index in run])
        rows.append(" and ".join([*tests, f"{names[-1]} in {last}"]))
    ranges = (f"{name} in {_axis(axis)}" for name, axis in zip(names, axes, strict=True))
    return f"[{', '.join(ranges)} if {' or '.join(rows)}]"


def _axis(values: list[Label]) -> str:
    first = values[0]
    if isinstance(first, int) and values == list(range(first, first + len(values))):
        return f"{first}..{values[-1]}"
    return f"({', '.join(map(_index, values))})"


def _index(value: Label) -> str:
    return str(value) if isinstance(value, int) else quoted(value)
