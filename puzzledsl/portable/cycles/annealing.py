"""Anneal a word into a rough answer, which brings most pieces home more cheaply than cycles would.

A patch is a short word that leaves the skeleton as it is, and so may be put anywhere. The energy of
a word is its cost plus a price for each piece that it leaves unsolved, and a patch is accepted by
Metropolis's rule. The price rises with time, until it is what cycles take to solve a piece.

A sweep moves a gap along the word, and keeps two colourings true: `lying` is what lies on each
point at the gap, and `wanted` is what has to lie there for the rest of the word to bring it home.
So a patch is judged by the few points that it moves, however long the word is.
"""

from __future__ import annotations

from dataclasses import dataclass

from puzzledsl.portable.cycles.dice import QuickDice
from puzzledsl.portable.groups.cancelling import Cancelling
from puzzledsl.portable.groups.perms import effect_of, followed_by, undoing_word
from puzzledsl.portable.host import Ints, as_ints, ints, now
from puzzledsl.portable.words import Letters

_FIRST_PIECE_PRICE = 0.1  # The price begins at this share of the last.
_PIECE_PRICE_CURVE = 3  # It rises with this power of the time.
_PLANNED_SWEEPS = 60  # If time is short, fewer patches are tried at each gap.
_SHELF_MEMORY = 0.9  # After each sweep, this share of the earlier gains is remembered.
_SHELF_GREED = 1.5  # A shelf gets work in proportion to this power of its gains.
_BOILING_RISE = 2  # A word boils if its energy exceeds the lowest by so many square roots of that.
_COOLING_SHARE = 0.8  # The slacks are then multiplied by this.


@dataclass
class PatchWords:
    kinds: list[list[list[int]]]  # The patches of a kind are about as long, and move about as much.
    anchors: list[int]  # Each piece has this one of the points.
    families: list[int]  # Letters that may merge share a family.
    slacks: list[float]  # The energy may rise by one of these amounts, drawn at random.
    piece_price: float


class PatchKind:
    """Some patches with their inverses, and what they do."""

    def __init__(self, words: list[list[int]], anchors: list[int], letters: Letters) -> None:
        self.words = [*words, *[undoing_word(letters, word) for word in words]]
        starts, origins, targets = [0], [], []
        for word in self.words:
            for anchor in anchors:
                point = anchor
                for letter in word:
                    point = letters.perms[letter][point]
                if point != anchor:
                    origins.append(anchor)
                    targets.append(point)
            starts.append(len(origins))
        # Each patch has a run of these, with an item for each piece that it moves.
        self.starts = as_ints(starts)
        self.origins, self.targets = as_ints(origins), as_ints(targets)


class PatchShelf:
    """A kind's patches, listed by the family with which their first or last letter cancels."""

    def __init__(self, kind: PatchKind, side: int, families: list[int]) -> None:
        self.kind = kind
        self.side = side  # It is -1 for the gap's left, 1 for its right, and 0 for a single list.
        lists: list[list[int]] = [[] for _ in families]
        for patch, word in enumerate(kind.words):
            lists[0 if side == 0 else families[word[0] if side < 0 else word[-1]]].append(patch)
        self.lists = [as_ints(patches) for patches in lists]
        self.pieces = 4 + len(kind.origins) / len(kind.words)  # This is the work of one try.
        self.tries, self.work, self.gain = 1.0, 0.0, 0.0


class PatchAnnealer:
    def __init__(self, patches: PatchWords, letters: Letters, cancelling: Cancelling) -> None:
        perms = [as_ints(perm) for perm in letters.perms]
        self._letters = Letters(perms, letters.inverse, letters.spellings)
        self._patches, self._cancelling = patches, cancelling
        kinds = [PatchKind(words, patches.anchors, self._letters) for words in patches.kinds]
        families = patches.families
        self._shelves = [PatchShelf(kind, side, families) for kind in kinds for side in (-1, 1, 0)]
        self._dice = QuickDice()
        self._word: list[int] = []
        self._gap = 0
        self._lying, self._wanted = ints(0), ints(0)
        self._price, self._warmth = 0.0, 1.0

    def annealed(self, colours: Ints, goal: Ints, word: list[int], deadline: float) -> list[int]:
        """The word still solves the skeleton, whenever the time ends."""
        began, share, work = now(), _FIRST_PIECE_PRICE, 100.0
        self._word, self._warmth = word, 1.0
        best_moves, best_unsolved = self._cancelling.moves_in(word), len(self._patches.anchors)
        while now() < deadline:
            started = now()
            progress = ((started - began) / (deadline - began)) ** _PIECE_PRICE_CURVE
            self._price = self._patches.piece_price * (share + (1 - share) * progress)
            self._share_out(work)
            unsolved = self._sweep(colours, goal, deadline)
            planned = (deadline - began) / _PLANNED_SWEEPS
            work = min(1e6, max(10, work * min(2, planned / max(now() - started, 1e-6))))
            moves = self._cancelling.moves_in(self._word)
            least = best_moves + self._price * best_unsolved
            rise = moves + self._price * unsolved - least
            is_boiling = rise > _BOILING_RISE * max(least, 1) ** 0.5
            if rise < 0 or is_boiling:
                best_moves, best_unsolved = moves, unsolved
            if is_boiling:
                self._warmth *= _COOLING_SHARE
        return self._word

    def _share_out(self, work: float) -> None:
        """Share out so much work for a gap, by what each shelf has lately gained."""
        merits = [((each.gain + 1) / (each.work + 1000)) ** _SHELF_GREED for each in self._shelves]
        total = sum(merits)
        for number, shelf in enumerate(self._shelves):
            shelf.tries = work * merits[number] / total / shelf.pieces
            shelf.work *= _SHELF_MEMORY
            shelf.gain *= _SHELF_MEMORY

    def _sweep(self, colours: Ints, goal: Ints, deadline: float) -> int:
        """It returns how many pieces the word leaves unsolved."""
        letters = self._letters
        self._lying = colours
        self._wanted = followed_by(effect_of(letters, self._word, len(goal)), goal)
        self._gap = 0
        while now() < deadline:
            gap = self._gap
            patch = self._accepted_patch(gap)
            if patch is not None:
                self._put_in(patch)
            if gap >= len(self._word):
                break
            self._move_gap(gap + 1)
        return len([x for x in self._patches.anchors if self._lying[x] != self._wanted[x]])

    def _put_in(self, patch: list[int]) -> None:
        """The gap goes back to where the word is still the same after cancelling."""
        word, gap = self._word, self._gap
        patched = self._cancelling.reduced([*word[:gap], *patch, *word[gap:]])
        effect = effect_of(self._letters, patch, len(self._wanted))
        self._wanted = followed_by(effect, self._wanted)
        same = 0
        while same < min(gap, len(patched)) and patched[same] == word[same]:
            same += 1
        self._move_gap(same)
        self._word = patched

    def _move_gap(self, to: int) -> None:
        perms, inverse = self._letters.perms, self._letters.inverse
        while self._gap != to:
            if self._gap < to:
                sources = perms[inverse[self._word[self._gap]]]
                self._gap += 1
            else:
                self._gap -= 1
                sources = perms[self._word[self._gap]]
            self._lying = followed_by(sources, self._lying)
            self._wanted = followed_by(sources, self._wanted)

    def _accepted_patch(self, gap: int) -> list[int] | None:
        word, families = self._word, self._patches.families
        for shelf in self._shelves:
            beside = gap - 1 if shelf.side < 0 else gap
            if shelf.side == 0 or 0 <= beside < len(word):
                patches = shelf.lists[0 if shelf.side == 0 else families[word[beside]]]
                patch = self._accepted_among(shelf, patches, gap)
                if patch is not None:
                    return patch
        return None

    def _accepted_among(self, shelf: PatchShelf, patches: Ints, gap: int) -> list[int] | None:
        """Try a run of the patches, from a random one on."""
        count = min(len(patches), int(shelf.tries + self._dice.roll(64) / 64))
        if count == 0:
            return None
        kind, lying, wanted, slacks = shelf.kind, self._lying, self._wanted, self._patches.slacks
        starts, origins, targets = kind.starts, kind.origins, kind.targets
        first = self._dice.roll(len(patches))
        slack = self._warmth * slacks[self._dice.roll(len(slacks))]
        shelf.work += count * shelf.pieces
        for tried in range(count):
            patch, solved = patches[(first + tried) % len(patches)], 0
            for pair in range(starts[patch], starts[patch + 1]):
                colour = lying[origins[pair]]
                solved += (colour == wanted[targets[pair]]) - (colour == wanted[origins[pair]])
            word, reward = kind.words[patch], self._price * solved
            if (1 if shelf.side == 0 else -1) * len(word) >= reward + slack:
                continue
            cost = self._cancelling.moves_in(word)
            cost -= self._cancelling.saved_within(self._word, gap, word, cost - reward - slack)
            if cost < reward + slack:
                shelf.gain += max(0, reward - cost)
                return word
        return None
