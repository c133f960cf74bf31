"""The method of cycles as the data of an exported solver (see portable/cycles/)."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import replace
from itertools import compress
from typing import NamedTuple

import numpy as np

from puzzledsl.contract import Allowance
from puzzledsl.methods.cycles.insert import GRAIN
from puzzledsl.methods.cycles.patches import Patches
from puzzledsl.methods.cycles.rough import ANNEALING_HEAT, SHORT_PATCH, SLACKS
from puzzledsl.methods.cycles.skeleton import SKELETON_SHARE, Skeleton, has_twins
from puzzledsl.methods.cycles.table import CYCLE_VARIANTS, UNKNOWN, UNUSED, CycleTable
from puzzledsl.methods.group_export import portable_cancelling, portable_letters
from puzzledsl.methods.on_group import GroupAlgorithm
from puzzledsl.portable.cycles.annealing import PatchWords
from puzzledsl.portable.cycles.search import CycleFinder
from puzzledsl.portable.cycles.skeleton import ParityFixer, PieceOrbit, SkeletonMap, SkeletonPuzzle
from puzzledsl.portable.cycles.table import CycleSeeds
from puzzledsl.program.setting import GroupTables, Setting
from puzzledsl.runtime.arrays import Flags
from puzzledsl.spaces.groups.alphabet import Word
from puzzledsl.spaces.groups.pieces import Orbit
from puzzledsl.spaces.groups.space import GroupSpace

# The parts get these shares of the start-up's time.
SKELETON_START, TABLES_START, PATCHES_START = 0.4, 0.4, 0.15
SKELETON_BYTES, PATCHES_BYTES = 0.4, 0.2  # And these shares of the file.
# As a kernel, it would take so long to conjugate a cycle's word by a letter, and to follow a piece
# through a letter of a patch.
CONJUGATION_SECONDS = 2e-8
PATCH_STEP_SECONDS = 1.5e-9
PATCH_LETTER_BYTES = 1.0  # In the file, once it is deflated and written as text.


class CycleParts(NamedTuple):
    """What an export needs of a CycleAlgorithm."""

    orbits: tuple[Orbit, ...]
    tables: tuple[CycleTable, ...]
    early: int
    skeleton: Skeleton
    skeleton_methods: tuple[GroupAlgorithm, ...]
    patches: Patches | None
    prices: list[int]
    piece_price: float


def cycle_finder(method: CycleParts, setting: Setting, allowance: Allowance) -> CycleFinder | None:
    space = setting.group.space
    seconds = allowance.start_seconds / allowance.slowness
    cycles = sum(np.count_nonzero(table.cost < UNKNOWN) for table in method.tables)
    variant_seconds = cycles * len(space.alphabet.perms) * CONJUGATION_SECONDS
    skeleton = _skeleton(method, setting, skeleton_allowance(allowance))
    if skeleton is None or variant_seconds > seconds:
        return None
    variants = int(np.clip(TABLES_START * seconds / variant_seconds, 1, CYCLE_VARIANTS))
    goal = space.likes.copy()
    for orbit in method.orbits:
        if not has_twins(space, orbit):  # The skeleton sets its parity for one labelling.
            goal[orbit.start : orbit.end] = np.arange(orbit.end - orbit.start)
    parts = zip(method.orbits, method.tables, method.prices, strict=True)
    return CycleFinder(
        skeleton=skeleton,
        seeds=[CycleSeeds(_orbit(o), _seeds(t), variants, price / GRAIN) for o, t, price in parts],
        early=method.early,
        goal=goal.tolist(),
        cancelling=portable_cancelling(setting),
        patches=_patches(method, space, allowance),
    )


def skeleton_allowance(allowance: Allowance) -> Allowance:
    return replace(
        allowance,
        size=int(SKELETON_BYTES * allowance.size),
        start_seconds=SKELETON_START * allowance.start_seconds,
        solve_seconds=SKELETON_SHARE * allowance.solve_seconds,
    )


def _orbit(orbit: Orbit) -> PieceOrbit:
    return PieceOrbit(orbit.start, orbit.places, orbit.twists)


def _seeds(table: CycleTable) -> list[Word]:
    """Only those that have a place in the table."""
    roots = table.parent[(table.parent < 0) & (table.ends[:, 0] != UNUSED)]
    words = np.split(table.seeds, table.seed_start[1:-1])
    return [words[number].tolist() for number in np.unique(-1 - roots)]


def _skeleton(method: CycleParts, setting: Setting, allowance: Allowance) -> SkeletonPuzzle | None:
    """Its methods see a setting whose space is the skeleton's. They use nothing else of it."""
    skeleton, small = method.skeleton, method.skeleton.space
    inner = replace(setting, group_tables=GroupTables(small, setting.group.nearby))
    finders = [each.word_finder(inner, allowance) for each in method.skeleton_methods]
    if finders and finders[0] is None:
        return None
    projection = skeleton.projection
    signed = [_orbit(orbit) for orbit in projection.signed]
    return SkeletonPuzzle(
        projection=SkeletonMap(
            kept=projection.kept.tolist(),
            summed=[_orbit(orbit) for orbit in projection.summed],
            switches=[list(compress(signed, row)) for row in projection.switches],
            stickers=[members[0] for members in small.pieces.stickers] if finders else [],
            points=small.pieces.point_of.tolist(),
        ),
        letters=portable_letters(small.alphabet),
        goal=small.goal.tolist(),
        finders=[finder for finder in finders if finder is not None],
        letter_of=skeleton.letter_of.tolist(),
        fixers=_fixers(skeleton, setting.group.space),
    )


def _fixers(skeleton: Skeleton, space: GroupSpace) -> list[ParityFixer]:
    """Bring the fixers' changes of parity into echelon form, by Gauss's elimination."""
    words, signed = skeleton.fixer_words, skeleton.projection.signed
    basis: list[tuple[Flags, Word]] = []
    for change, word in zip(
        skeleton.projection.signs(space.alphabet.perms_of(words)), words, strict=True
    ):
        for other, other_word in basis:
            if change[other.argmax()]:
                change, word = change ^ other, word + other_word
        if change.any():
            basis.append((change, word))
    return [ParityFixer(_orbit(signed[change.argmax()]), word) for change, word in basis]


def _patches(method: CycleParts, space: GroupSpace, allowance: Allowance) -> PatchWords | None:
    """As many as fit: the short ones, and then those that move the fewest pieces."""
    if (patches := method.patches) is None:
        return None
    alphabet, anchors = space.alphabet, space.pieces.anchors
    seconds = PATCHES_START * allowance.start_seconds / allowance.slowness
    room = min(
        PATCHES_BYTES * allowance.size / PATCH_LETTER_BYTES,
        seconds / (2 * len(anchors) * PATCH_STEP_SECONDS),
    )
    is_long = np.diff(patches.word_start) > SHORT_PATCH
    octaves = np.log2(np.diff(patches.pair_start)).astype(int)
    kinds: dict[tuple[bool, int], set[tuple[int, ...]]] = defaultdict(set)
    for patch in np.argsort(is_long, kind="stable").tolist():
        word = patches.letters[patches.word_start[patch] : patches.word_start[patch + 1]].tolist()
        if len(word) > room:
            break
        kind = kinds[is_long[patch], octaves[patch]]
        if tuple(alphabet.undo(word)) not in kind:  # Inverses are added at start-up.
            kind.add(tuple(word))
            room -= len(word)
    if not kinds:
        return None
    return PatchWords(
        kinds=[[list(word) for word in sorted(kind)] for kind in kinds.values()],
        anchors=anchors.tolist(),
        families=alphabet.family.tolist(),
        slacks=(ANNEALING_HEAT * SLACKS).round(3).tolist(),
        piece_price=method.piece_price,
    )
