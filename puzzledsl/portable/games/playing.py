"""The rules of one level, on which answers and typed moves are played."""

from __future__ import annotations

from puzzledsl.portable.games.actions import ActionGame, ActionRules, MotionGame
from puzzledsl.portable.games.blocks import BlocksGame, SlidingBlocks
from puzzledsl.portable.games.conditions import GameTest
from puzzledsl.portable.games.motions import NO_ORIGIN, GameCase, GameMotion, GameMove
from puzzledsl.portable.games.pictures import LevelLayout
from puzzledsl.portable.games.values import LevelNames
from puzzledsl.portable.host import Ints, key_of, words_of

_MOST_REPEAT_PASSES = 10_000
STATE_LINE = "; state:"


def state_line(names: LevelNames, cells: Ints) -> str:
    return " ".join([STATE_LINE, *[_cell_word(names, cell) for cell in cells]])


def cells_in_line(names: LevelNames, line: str) -> Ints:
    words = words_of(line[len(STATE_LINE) :])
    if len(words) != len(names.domains):
        raise ValueError(f"the state has {len(words)} labels for {len(names.domains)} slots")
    known = [_cell_word(names, cell) for cell in range(len(names.labels) * names.orientations)]
    for slot, word in enumerate(words):
        if word not in known or word.split("+")[0] not in names.domains[slot]:
            raise ValueError(f"in the state, {names.slot_names[slot]} cannot hold '{word[:40]}'")
    return [known.index(word) for word in words]


def _cell_word(names: LevelNames, cell: int) -> str:
    label, twist = names.labels[cell // names.orientations], cell % names.orientations
    return f"{label}+{twist}" if twist else label


class LevelBasis:
    """All that a level has beside its moves."""

    def __init__(self, layout: LevelLayout, names: LevelNames, start: Ints, goal: GameTest) -> None:
        self.layout, self.names, self.start, self.goal = layout, names, start, goal


class _LevelRules(ActionRules):
    def __init__(self, basis: LevelBasis) -> None:
        self._basis = basis

    def named(self, name: str) -> int:
        """It is -1 if there is no such move."""
        raise NotImplementedError

    def is_solved(self, cells: Ints) -> bool:
        return self._basis.goal.holds(cells)

    def text_of(self, cells: Ints) -> str:
        """Where no picture can show the state, the level is given as it was, with a state line."""
        basis, names = self._basis, self._basis.names
        variables = len(names.drawing.squares)
        shows_variables = key_of(cells[variables:]) == key_of(basis.start[variables:])
        picture = self._picture(cells) if shows_variables else None
        return picture or f"{self._picture(basis.start) or ''}\n{state_line(names, cells)}"

    def _picture(self, cells: Ints) -> str | None:
        names = self._basis.names
        labels = [names.word_in(cells, slot).text for slot in range(len(cells))]
        twists = [cell % names.orientations for cell in cells]
        return self._basis.layout.written(names.drawing, labels, twists)

    def played(self, cells: Ints, text: str) -> Ints:
        for place, name in enumerate(words_of(text)):
            move = self.named(name)
            if move < 0:
                raise ValueError(f"move {place + 1}: this level has no move '{name[:40]}'")
            following = self.after(cells, move)
            if following is None:
                raise ValueError(f"move {place + 1}, {name}, is not legal in that position")
            cells = following
        return cells


class BlockLevel(_LevelRules):
    def __init__(self, basis: LevelBasis, blocks: SlidingBlocks) -> None:
        super().__init__(basis)
        self._blocks = blocks

    def after(self, cells: Ints, move: int) -> Ints | None:
        return self._blocks.after(cells, move)

    def move_count(self) -> int:
        return self._blocks.move_count()

    def name_of(self, move: int) -> str:
        return self._blocks.name_of(move)

    def named(self, name: str) -> int:
        return self._blocks.named(name)

    def cost_of(self, move: int) -> int:
        return 1

    def action_game(self, cells: Ints) -> ActionGame | None:
        return BlocksGame(self._blocks, cells, self._basis.goal)


class MotionLevel(_LevelRules):
    def __init__(self, basis: LevelBasis, moves: list[GameMove]) -> None:
        super().__init__(basis)
        self._moves, self._move_names = moves, [move.name for move in moves]

    def move_count(self) -> int:
        return len(self._moves)

    def name_of(self, move: int) -> str:
        return self._move_names[move]

    def named(self, name: str) -> int:
        return self._move_names.index(name) if name in self._move_names else -1

    def cost_of(self, move: int) -> int:
        return self._moves[move].cost

    def after(self, cells: Ints, move: int) -> Ints | None:
        own = self._moves[move]
        result = self._after_pass(cells, own.motions, own.name)
        for motions in own.repeats:
            result = None if result is None else self._at_rest(result, motions, own.name)
        return result

    def action_game(self, cells: Ints) -> ActionGame | None:
        names = self._basis.names
        if names.orientations > 1 or any(len(move.repeats) for move in self._moves):
            return None
        game = MotionGame(cells, len(names.labels), self._basis.goal, self._moves, False)
        if names.drawing.has_stacks:
            height = names.drawing.width
            bottoms = range(0, len(names.drawing.squares), height)
            game.stacks = [list(range(bottom, bottom + height)) for bottom in bottoms]
        return game

    def _at_rest(self, cells: Ints, motions: list[GameMotion], name: str) -> Ints:
        for _ in range(_MOST_REPEAT_PASSES):
            following = self._after_pass(cells, motions, name)
            if following is None or key_of(following) == key_of(cells):
                return cells
            cells = following
        raise ValueError(f"move {name} does not come to rest in that position")

    def _after_pass(self, cells: Ints, motions: list[GameMotion], name: str) -> Ints | None:
        fired = _fired_cases(cells, motions)
        if len(fired) == 0:
            return None
        modulus, result = self._basis.names.orientations, cells.copy()
        changed: list[int] = []
        for effect in fired:
            carried = [
                (to, cells[source] - cells[source] % modulus + (cells[source] + twist) % modulus)
                for to, source, twist in effect.carries
            ]
            for slot, cell in [*carried, *effect.writes]:
                if slot in changed:
                    slot_name = self._basis.names.slot_names[slot]
                    raise ValueError(f"move {name} has two effects on {slot_name} in that position")
                changed.append(slot)
                result[slot] = cell
        return result


def _fired_cases(cells: Ints, motions: list[GameMotion]) -> list[GameCase]:
    return [
        effect
        for motion in motions
        for origin in motion.origins()
        if origin == NO_ORIGIN or motion.movers[cells[origin]]
        for effect in motion.cases(origin, 0 if origin == NO_ORIGIN else cells[origin])
        if effect.applies(cells)
    ]
