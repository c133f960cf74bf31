"""The moves of one level. As in model/motions.py, a verb is only written out where it is needed."""

from __future__ import annotations

from dataclasses import dataclass

from puzzledsl.portable.games.conditions import (
    ALWAYS_TRUE,
    GameTest,
    SlotTest,
    joined_tests,
    unordered_text,
)
from puzzledsl.portable.host import Ints, key_of

Carry = tuple[int, int, int]  # A slot gets the piece from another, twisted further by so much.
Write = tuple[int, int]  # A slot gets a cell.

NO_ORIGIN = -1  # A rule that no one piece sets off has this, and the mover 0.


@dataclass
class GameCase:
    """One way in which a motion can go from one slot. No two of a slot's cases apply together."""

    tests: list[SlotTest]
    guard: GameTest  # This is the rest of its condition.
    carries: list[Carry]
    writes: list[Write]

    def applies(self, cells: Ints) -> bool:
        for test in self.tests:
            if not test.accepted[cells[test.slot]]:
                return False
        return self.guard.holds(cells)


def carrying_case(tests: list[SlotTest], carries: list[Carry]) -> GameCase:
    return GameCase(tests, ALWAYS_TRUE, carries, [])


class GameMotion:
    """A piece on one of its origins sets it off, if `movers` accepts that piece."""

    movers: list[int]

    def origins(self) -> list[int]:
        raise NotImplementedError

    def cases(self, origin: int, mover: int) -> list[GameCase]:
        raise NotImplementedError

    def writes(self) -> list[Write]:
        return []

    def has_one_mover(self) -> bool:
        """Can only one piece set it off in a state, however many are on the board?"""
        return False

    def tells_apart(self, one: int, other: int) -> bool:
        """May it matter which of these is on a slot other than the origin?"""
        raise NotImplementedError

    def text(self, image: list[int]) -> str:
        """As for a test. It says nothing of the movers."""
        raise NotImplementedError


@dataclass
class GameRule(GameMotion):
    """Effects that happen under a condition."""

    movers: list[int]
    origin: int
    effect: GameCase

    def origins(self) -> list[int]:
        return [self.origin]

    def cases(self, origin: int, mover: int) -> list[GameCase]:
        return [self.effect]

    def writes(self) -> list[Write]:
        return self.effect.writes

    def has_one_mover(self) -> bool:
        return True

    def tells_apart(self, one: int, other: int) -> bool:
        is_tested = any(test.tells_apart(one, other) for test in self.effect.tests)
        return is_tested or self.effect.guard.tells_apart(one, other)

    def text(self, image: list[int]) -> str:
        effect = self.effect
        parts = [
            "always" if self.origin == NO_ORIGIN else f"from {image[self.origin]}",
            effect.guard.text(image),
            *[test.text(image) for test in effect.tests],
            *[f"{image[to]} gets {image[source]}+{twist}" for to, source, twist in effect.carries],
            *[f"{image[slot]} is {cell}" for slot, cell in effect.writes],
        ]
        return unordered_text(parts)


def game_rule(
    when: GameTest, carries: list[Carry], writes: list[Write], counts: list[int]
) -> GameRule:
    """Its test for the rarest pieces sets it off. `counts` says how often each cell occurs."""
    tests = [part for part in when.conjuncts() if isinstance(part, SlotTest)]
    guard = joined_tests(True, [p for p in when.conjuncts() if not isinstance(p, SlotTest)])
    for_pieces = [test for test in tests if not test.accepted[0]]
    if len(for_pieces) == 0:
        nobody = [1 if cell == 0 else 0 for cell in range(len(counts))]
        return GameRule(nobody, NO_ORIGIN, GameCase(tests, guard, carries, writes))
    trigger = min(for_pieces, key=lambda test: accepted_count(test.accepted, counts))
    others = [test for test in tests if test is not trigger]
    return GameRule(trigger.accepted, trigger.slot, GameCase(others, guard, carries, writes))


def accepted_count(accepted: list[int], counts: list[int]) -> int:
    return sum(flag * counts[cell] for cell, flag in enumerate(accepted))


class LineMotion(GameMotion):
    """A motion in one direction. `onward` has the next slot for each, or -1 at a wall."""

    def __init__(self, movers: list[int], onward: list[int], empty: list[int]) -> None:
        self.movers, self._onward, self._empty = movers, onward, empty

    def origins(self) -> list[int]:
        return list(range(len(self._onward)))

    def _way_text(self, image: list[int]) -> str:
        return key_of([slot + 1 for slot in self._onward]) + key_of(image)


class PushMotion(LineMotion):
    def __init__(
        self, movers: list[int], onward: list[int], empty: list[int], pushed: list[list[int]]
    ) -> None:
        super().__init__(movers, onward, empty)
        self._pushed = pushed

    def cases(self, origin: int, mover: int) -> list[GameCase]:
        tests: list[SlotTest] = []
        carries: list[Carry] = []
        slot = origin
        for accepted in [*self._pushed, self._empty]:
            following = self._onward[slot]
            if following < 0:
                return []
            tests.append(SlotTest(following, accepted))
            carries.append((following, slot, 0))
            slot = following
        return [carrying_case(tests, [*carries, (origin, slot, 0)])]

    def tells_apart(self, one: int, other: int) -> bool:
        return any(accepted[one] != accepted[other] for accepted in self._pushed)

    def text(self, image: list[int]) -> str:
        return "step " + ",".join(key_of(own) for own in self._pushed) + self._way_text(image)


class SlideMotion(LineMotion):
    def __init__(
        self,
        movers: list[int],
        onward: list[int],
        empty: list[int],
        stoppers: list[int],
        walls_stop: bool,
    ) -> None:
        super().__init__(movers, onward, empty)
        self._stoppers, self._walls_stop = stoppers, walls_stop

    def cases(self, origin: int, mover: int) -> list[GameCase]:
        found: list[GameCase] = []
        free: list[SlotTest] = []
        end = self._onward[origin]
        while end >= 0:
            free = [*free, SlotTest(end, self._empty)]
            carries, beyond = [(end, origin, 0), (origin, end, 0)], self._onward[end]
            if beyond >= 0:
                found.append(carrying_case([*free, SlotTest(beyond, self._stoppers)], carries))
            elif self._walls_stop:
                found.append(carrying_case(free, carries))
            end = beyond
        return found

    def tells_apart(self, one: int, other: int) -> bool:
        return self._stoppers[one] != self._stoppers[other]

    def text(self, image: list[int]) -> str:
        word = "slide " if self._walls_stop else "bump "
        return word + key_of(self._stoppers) + self._way_text(image)


class StackMotion(GameMotion):
    """`take` or `pour`. For each mover, `onto` has what it may lie on, and `only` has itself."""

    def __init__(
        self,
        movers: list[int],
        stacks: tuple[list[int], list[int]],
        onto: list[list[int]],
        only: list[list[int]],
        is_poured: bool,
    ) -> None:
        self.movers, self._onto, self._only, self._is_poured = movers, onto, only, is_poured
        self._source, self._target = stacks
        self._onto_text = ",".join(key_of(own) for own in onto)

    def origins(self) -> list[int]:
        return self._source

    def has_one_mover(self) -> bool:
        return True

    def cases(self, origin: int, mover: int) -> list[GameCase]:
        target, empty, level = self._target, self._only[0], self._source.index(origin)
        free = [SlotTest(slot, empty) for slot in self._source[level + 1 :]]
        found: list[GameCase] = []
        for height in range(len(target) - 1, -1, -1):
            free = [*free, SlotTest(target[height], empty)]
            tests = [*free, SlotTest(target[height - 1], self._onto[mover])] if height else free
            most = min(level + 1, len(target) - height) if self._is_poured else 1
            carries: list[Carry] = []
            for count in range(1, most + 1):
                source, to = self._source[level + 1 - count], target[height + count - 1]
                carries = [*carries, (to, source, 0), (source, to, 0)]
                if count == most:
                    found.append(carrying_case(tests, carries))
                else:
                    like = SlotTest(self._source[level - count], self._only[mover])
                    unlike = SlotTest(like.slot, [1 - flag for flag in like.accepted])
                    found.append(carrying_case([*tests, unlike], carries))
                    tests = [*tests, like]
        return found

    def tells_apart(self, one: int, other: int) -> bool:
        is_below = any(own[one] != own[other] for own in self._onto)
        return self._is_poured or is_below or key_of(self._onto[one]) != key_of(self._onto[other])

    def text(self, image: list[int]) -> str:
        source = ",".join(str(image[slot]) for slot in self._source)
        target = ",".join(str(image[slot]) for slot in self._target)
        word = "pour" if self._is_poured else "take"
        return f"{word} {source} to {target} onto {self._onto_text}"


@dataclass
class GameMove:
    """It is legal where one of its motions fires. Each repeat then goes on until all is still."""

    name: str
    cost: int
    motions: list[GameMotion]
    repeats: list[list[GameMotion]]
