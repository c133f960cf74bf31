"""A solution as what changes at each move, and the pieces that each step places."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate, count, pairwise
from typing import Any

from puzzledsl.draw import text, vector
from puzzledsl.draw.scene import Scene
from puzzledsl.draw.script import script
from puzzledsl.draw.shapes import Shape
from puzzledsl.errors import IllegalMove, PuzzleError
from puzzledsl.model import turns
from puzzledsl.model.motions import Motion
from puzzledsl.model.parts import Cells, Move, Rule
from puzzledsl.model.play import is_true
from puzzledsl.solution import Solution

MAX_MOVES = 50_000
MAX_CHANGES = 1_000_000  # of one slot or one shape, over all the moves

Carries = tuple[tuple[int, int, int], ...]  # to slot, from slot, twist


@dataclass(frozen=True)
class Frame:
    """The effect of one move."""

    cells: dict[int, int]  # the slots that change, with their new cells
    origins: dict[int, int]  # for each slot that gets a piece, the slot that it came from
    carries: Carries


class Film:
    def __init__(self, solution: Solution, notation: str | None = None) -> None:
        if len(solution) > MAX_MOVES:
            raise _too_long(solution, f"a page plays at most {MAX_MOVES:,}")
        self._solution = solution
        self._puzzle = solution.start.puzzle
        written = script(solution, notation)
        self.steps = [step for step, _ in written]
        self.words = [word for _, words in written for word in words]
        ends = list(accumulate((len(words) for _, words in written), initial=0))
        self._spans = [range(start, stop) for start, stop in pairwise(ends)]
        self._frames, states = self._replay(set(ends))
        self.end = states[ends[-1]]
        self.placed: list[set[int]] = [set()]  # for each step, the slots that it settles
        if solution.steps:
            settled = zip(self.steps, self._settled([states[end] for end in ends]), strict=True)
            # A step with another aim places pieces only by chance.
            self.placed = [set() if step.achieves else slots for step, slots in settled]

    def data(self, scene: Scene) -> dict[str, Any]:
        """What player.js reads. Each name, word and look is stored once."""
        names: dict[str, int] = defaultdict(count().__next__)
        words: dict[str, int] = defaultdict(count().__next__)
        looks: dict[tuple[Shape, bool], int] = defaultdict(count().__next__)
        carries: dict[Carries, int] = defaultdict(count().__next__)
        cells, marks = list(self._solution.start.cells), self._marks()
        marked = next(marks)

        def look(number: int, state: Cells) -> int:
            shape = scene.drawers[number](state)
            return looks[shape, shape.slot in marked and shape.kind != "crust"]

        state = tuple(cells)
        start = [look(number, state) for number in range(len(scene.drawers))]
        shown, changes, size = list(start), [], 0
        for frame, now in zip(self._frames, marks, strict=True):
            for slot, cell in frame.cells.items():
                cells[slot] = cell
            slots, marked, state = frame.cells.keys() | (marked ^ now), now, tuple(cells)
            change = []
            for number in sorted({n for slot in slots for n in scene.readers[slot]}):
                if (new := look(number, state)) != shown[number]:
                    shown[number] = new
                    change += [number, new]
            changes.append(change)
            self._limit(size := size + len(change) // 2)
        return {
            "moves": [names[text.printable(word.text)] for word in self.words],
            "names": list(names),
            "lengths": [len(span) for span in self._spans],
            "looks": [[words[word] for word in _attributes(*one)] for one in looks],
            "words": list(words),
            "start": start,
            "changes": changes,
            "carries": [carries[frame.carries] for frame in self._frames],
            "journeys": [self._journeys(each, scene) for each in carries],
        }

    def _replay(self, kept: set[int]) -> tuple[list[Frame], dict[int, Cells]]:
        puzzle, cells = self._puzzle, self._solution.start.cells
        frames, states, size = [], {0: cells}, 0
        known: dict[str, tuple[dict[int, int], Carries]] = {}
        for number, (name, moves) in enumerate(self.words, 1):
            try:
                after = puzzle.player.play(cells, moves)
            except IllegalMove:
                cause = f"move {number}, {name}, cannot be played in that position"
                raise PuzzleError(cause) from None
            if name not in known or any(move.turn is None for move in moves):
                carries = self._carries(moves, cells)
                known[name] = {slot: origin for slot, origin, _ in carries}, carries
            changed = {slot: cell for slot, cell in enumerate(after) if cell != cells[slot]}
            frames.append(Frame(changed, *known[name]))
            self._limit(size := size + len(changed))
            cells = after
            if number in kept:
                states[number] = cells
        return frames, states

    def _journeys(self, carries: Carries, scene: Scene) -> list[int]:
        """Each shape that gets a sticker, followed by the shape that it comes from."""
        found, windows = [], scene.windows
        for slot, origin, twist in carries:
            for sticker in range(k := self._puzzle.orientations[slot]):
                ends = (slot, (sticker + twist) % k), (origin, sticker)
                found += [windows[end] for end in ends] if windows.keys() >= {*ends} else []
            if (slot, 0) not in windows and scene.readers[slot] and scene.readers[origin]:
                found += [scene.readers[slot][0], scene.readers[origin][0]]
        return found

    def _carries(self, moves: list[Move], cells: Cells) -> Carries:
        if all(move.turn for move in moves):
            turn = turns.product((m.turn for m in moves if m.turn), self._puzzle.orientations)
            return tuple((s, turn.source[s], turn.twist[s]) for s in sorted(turns.touched(turn)))
        if len(moves) > 1 or moves[0].repeats:  # Later rules read other states, so pieces jump.
            return ()
        rules: Iterable[Rule] = moves[0].rules
        if isinstance(motion := moves[0].rules, Motion):  # All its rules would be very many.
            origins = (slot for slot in motion.origins() if cells[slot] in motion.movers)
            rules = (rule for origin in origins for rule in motion.rules_from(origin))
        fired = (rule for rule in rules if is_true(self._puzzle, rule.when, cells))
        return tuple(carry for rule in fired for carry in rule.carries)

    def _settled(self, states: Sequence[Cells]) -> list[set[int]]:
        """A step places a piece that was wrong before it, and is right after it and all later."""
        aim = self._puzzle.aim
        right = set(aim.solved | aim.placed | aim.oriented) if aim else set(range(len(self.end)))
        placed = []
        for before in reversed(states[:-1]):
            placed.append({slot for slot in right if before[slot] != self.end[slot]})
            right -= placed[-1]
        return placed[::-1]

    def _marks(self) -> Iterator[set[int]]:
        """Where the current step's pieces are: at the start, and after each move."""
        if not self._frames:
            yield set()
        for span, slots in zip(self._spans, self.placed, strict=True):
            trail = [slots]
            for number in reversed(span):
                origins = self._frames[number].origins
                trail.append({origins.get(slot, slot) for slot in trail[-1]})
            if span:
                yield from reversed(trail if span.start == 0 else trail[:-1])

    def _limit(self, changes: int) -> None:
        if changes > MAX_CHANGES:
            raise _too_long(self._solution, f"they change over {MAX_CHANGES:,} stickers in all")


def _attributes(shape: Shape, marked: bool) -> tuple[str, ...]:
    drawing = vector.outline(shape), shape.fill or "none", shape.caption
    return *drawing, *vector.lettering(shape), shape.kind, "marked" if marked else ""


def _too_long(solution: Solution, cause: str) -> PuzzleError:
    return PuzzleError(f"{len(solution):,} moves are too many for a page: {cause}")
