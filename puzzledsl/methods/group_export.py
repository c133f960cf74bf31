"""A puzzle's group as portable data."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from puzzledsl.errors import OutOfBudget
from puzzledsl.model.holding import holding
from puzzledsl.model.parts import Turn
from puzzledsl.model.puzzle import Puzzle
from puzzledsl.portable.groups.cancelling import Cancelling
from puzzledsl.portable.groups.chain import StrongGenerators
from puzzledsl.portable.groups.group import MOST_PLACINGS, GoalHold, PuzzleGroup
from puzzledsl.portable.groups.painting import GoalView, Paintwork, RoleDemand
from puzzledsl.portable.groups.shapes import ShapeExits, ShapeMarks
from puzzledsl.portable.groups.step import GroupStep
from puzzledsl.portable.words import Letters, WordFinder
from puzzledsl.program.setting import Setting
from puzzledsl.runtime.arrays import Ints, Longs
from puzzledsl.runtime.budget import Budget
from puzzledsl.spaces.groups.alphabet import Alphabet
from puzzledsl.spaces.groups.chain import Chain, orbit_labels
from puzzledsl.spaces.groups.colours import zones
from puzzledsl.spaces.groups.reading import ANY, LABEL, TWIST, ColourReader, Paint
from puzzledsl.spaces.groups.shape_keys import label_classes
from puzzledsl.spaces.groups.shapes import VIRTUAL, ShapeGraph

MAX_SHAPES = 100_000
PROOF_SECONDS = 60  # If the chain is not proved by then, the export calls no state unsolvable.


def group_obstacle(setting: Setting) -> str | None:
    """Why the group cannot be exported, if it cannot."""
    space = setting.group.space
    if not space.is_closed:
        return "some solvable states have shapes that its tables do not know"
    if space.graph.size > MAX_SHAPES:
        return f"it has more than {MAX_SHAPES:,} shapes"
    return None


def group_step(setting: Setting, finder: WordFinder, compares: bool) -> GroupStep:
    locator = setting.locator
    is_one_each = locator.is_exact and locator.readers[0].is_unique
    positions = len(locator.readers) * (1 + len(locator.holds))
    has_all_positions = is_one_each and positions <= MOST_PLACINGS
    return GroupStep(
        group=portable_group(setting),
        finder=finder,
        compares=compares,
        proves_lengths=has_all_positions and setting.group_sees_all,
        least_cost=min((move.cost for move in setting.puzzle.moves), default=1),
    )


def portable_group(setting: Setting) -> PuzzleGroup:
    """It is one object for all who ask, so that it is packed once. Don't call its `prepared`."""
    return setting.kept(_group)


def portable_cancelling(setting: Setting) -> Cancelling:
    return setting.kept(_cancelling)


def portable_exits(setting: Setting) -> ShapeExits:
    return setting.kept(_exits)


def portable_letters(alphabet: Alphabet) -> Letters:
    return Letters(alphabet.perms.tolist(), alphabet.inverse.tolist(), alphabet.spellings)


def _cancelling(setting: Setting) -> Cancelling:
    alphabet = setting.group.space.alphabet
    commute = alphabet.commute.astype(int).tolist()
    return Cancelling(alphabet.merge.tolist(), commute, alphabet.cost.tolist())


def _group(setting: Setting) -> PuzzleGroup:
    space, locator = setting.group.space, setting.locator
    puzzle = locator.puzzle
    return PuzzleGroup(
        letters=portable_letters(space.alphabet),
        cancelling=portable_cancelling(setting),
        goal=space.goal.tolist(),
        levels=levels_for_colours(space.chain, space.goal, space.choices),
        paintwork=_paintwork(puzzle, locator.readers[0]),
        views=[_view(puzzle, reader) for reader in locator.readers],
        holds=[_hold(puzzle, hold, own) for hold, own in locator.holds.items() if own],
        exits=portable_exits(setting),
        marks=_marks(puzzle) if space.conditional else None,
        can_refute=_can_refute(setting),
        placer=None,
    )


def _can_refute(setting: Setting) -> bool:
    space, locator = setting.group.space, setting.locator
    if not (locator.is_exact and space.has_all_loops and setting.puzzle.goal_condition is None):
        return False
    try:
        space.chain.prove(Budget.of(PROOF_SECONDS))
    except OutOfBudget:
        return False
    return True


def levels_for_colours(chain: Chain, goal: Ints, choices: Longs) -> list[StrongGenerators]:
    levels = chain_levels(chain)
    if len(np.unique(goal)) == len(goal):
        return levels
    return [
        replace(level, choices=int(count), zones=own.tolist())
        for level, count, own in zip(levels, choices, zones(chain), strict=False)
    ]


def chain_levels(chain: Chain) -> list[StrongGenerators]:
    """For distinct pieces. A level keeps only the generators that it needs to reach its rows."""
    levels = []
    kept: list[int] = []
    for level, home in reversed(list(enumerate(chain.base.tolist()))):
        own = []
        for number in np.flatnonzero(chain.generator_levels == level).tolist():
            labels = orbit_labels(chain.generators[kept])
            if np.count_nonzero(labels == labels[home]) < np.diff(chain.first)[level]:
                kept.append(number)
                own.append(chain.generators[number].tolist())
        levels.append(StrongGenerators(home, own, 1, []))
    return levels[::-1]


def _paintwork(puzzle: Puzzle, reader: ColourReader) -> Paintwork:
    numbers: dict[Paint, int] = {}
    paints = []
    for number, group in enumerate(puzzle.sets):
        roles = {reader.roles[slot] for slot in puzzle.slots_of(number)}
        roles |= {0} if puzzle.aim else set()
        by_role: list[list[list[int]]] = [[] for _ in range(LABEL + TWIST + 1)]
        for role in sorted(roles):
            for cell in range(len(group.labels) * group.orientations):
                shown = reader.paint(number, cell, role)
                by_role[role].append([numbers.setdefault(paint, len(numbers)) for paint in shown])
        paints.append(by_role)
    return Paintwork(list(puzzle.set_of), paints, reader.roles, reader.faces, reader.still)


def _view(puzzle: Puzzle, reader: ColourReader) -> GoalView:
    demands = []
    for slots, label, role, pieces in reader.demands:
        number = puzzle.set_of[slots[0]]
        labels = range(len(puzzle.sets[number].labels)) if label == ANY else [label]
        demands.append(RoleDemand(slots, _cells(puzzle, number, list(labels)), role, pieces))
    return GoalView(list(reader.target), demands if puzzle.aim else None)


def _hold(puzzle: Puzzle, hold: Turn, own_moves: tuple[int, ...]) -> GoalHold:
    renaming, renamed = holding(puzzle).renaming(hold), []
    for slot, number in enumerate(puzzle.set_of):
        cells = range(len(puzzle.sets[number].labels) * puzzle.orientations[slot])
        turned = (puzzle.twisted(slot, cell, hold.twist[slot]) for cell in cells)
        renamed.append([renaming[number].get(cell, cell) for cell in turned])
    return GoalHold(list(hold.source), renamed, list(own_moves))


def _cells(puzzle: Puzzle, set_number: int, labels: list[int]) -> list[int]:
    twists = puzzle.sets[set_number].orientations
    return [label * twists + twist for label in labels for twist in range(twists)]


def _exits(setting: Setting) -> ShapeExits:
    return shape_exits(setting.group.space.graph)


def shape_exits(graph: ShapeGraph) -> ShapeExits:
    exits = ShapeExits([], [], [], [])
    for shape in range(graph.size):
        real = {letter: end for letter, end in graph.exits(shape).items() if end[1] != VIRTUAL}
        exits.letters.append(list(real))
        exits.targets.append([target for target, _ in real.values()])
        exits.moves.append([move for _, move in real.values()])
        toward = list(real).index(graph.edges.letter[graph.toward[shape]]) if shape else 0
        exits.toward.append(toward)
    return exits


def _marks(puzzle: Puzzle) -> ShapeMarks:
    sets = range(len(puzzle.sets))
    classes = label_classes(puzzle)
    return ShapeMarks(
        set_of=list(puzzle.set_of),
        classes=[np.repeat(classes[n], puzzle.sets[n].orientations).tolist() for n in sets],
        bonds=[
            [_cells(puzzle, n, [label for owner, label in bond if owner == n]) for n in sets]
            for bond in puzzle.bonds
        ],
    )
