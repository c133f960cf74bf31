"""Small games with levels, each with a meaning of its own and the text that a user would write.

Nothing here calls puzzledsl. A game answers the same questions as a sketch, so a state is a pair of
a label and a twist of 0 for each square, in reading order. Only the start's states are listed.
"""

import random
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import permutations, product
from typing import NamedTuple

from net.sketch import dijkstra

EMPTY = "_"
STEPS = {"up": (-1, 0), "down": (1, 0), "left": (0, -1), "right": (0, 1)}
COSTS = [(1,), (1,), (0, 1), (1, 2, 3)]
FEATURES = {
    *("walls", "thin walls", "free moves"),
    *("walk", "push", "shove", "trot", "skate", "run", "bump", "lean", "drift", "tilt"),
    *("take", "repeated take", "pour", "onto any", "onto same", "onto fits"),
}


class GameMove(NamedTuple):
    name: str
    text: str  # its statements
    play: Callable  # from a list of labels to the next, or to None where it is not legal
    cost: int = 1


@dataclass(frozen=True)
class Game:
    head: str  # the declarations, with a level that is not the drawn one
    moves: tuple
    goal: str
    meets_goal: Callable
    level: str
    labels: tuple  # of the start
    features: frozenset

    @property
    def text(self):
        moves = (f"move {m.name} cost {m.cost} {{ {m.text} }}" for m in self.moves)
        return "\n".join(["puzzle drawn", self.head, *moves, f"goal if {self.goal}"])

    @property
    def start(self):
        return tuple((label, 0) for label in self.labels)

    @property
    def options(self):
        return [(move, 1) for move in self.moves]

    def option(self, name):
        return next(option for option in self.options if option[0].name == name)

    def step(self, state, option):
        after = option[0].play([label for label, _ in state])
        return after and tuple((label, 0) for label in after)

    def is_solved(self, state):
        return self.meets_goal([label for label, _ in state])

    @cached_property
    def distances(self):
        queue, backwards = [self.start], defaultdict(list, {self.start: []})
        for state in queue:
            for option in self.options:
                if after := self.step(state, option):
                    if after not in backwards:
                        queue.append(after)
                    backwards[after].append((state, option[0].cost))
        return dijkstra(filter(self.is_solved, queue), backwards)

    @property
    def solvable(self):
        return list(self.distances)


def draw_game(seed):
    rng = random.Random(f"game {seed}")
    draw = _stacks if seed % 4 == 3 else _board
    while (game := draw(rng)).is_solved(game.start):
        continue
    costs = rng.choice(COSTS)
    # The moves of one verb cost the same, as the walks and the pushes of a game do.
    cost_of = defaultdict(partial(rng.choice, costs))
    moves = tuple(move._replace(cost=cost_of[move.name.partition("_")[0]]) for move in game.moves)
    free = {"free moves"} if any(move.cost == 0 for move in moves) else set()
    return replace(game, moves=moves, features=game.features | free)


def _until_at_rest(play, labels):
    if (after := play(labels)) is None:
        return None
    return _until_at_rest(play, after) or after


# Boards.

LEGEND = """legend {
    "#" = wall  "." = empty  "o" = empty on target  "$" = box  "*" = box on target
    "@" = man  "+" = man on target  "&" = dog  "%" = dog on target
}"""
_SIGNS = {EMPTY: ".o", "box": "$*", "man": "@+", "dog": "&%"}


class Floor(NamedTuple):
    size: tuple
    squares: list
    thin_walls: set  # each is the set of the two places that it parts

    def ahead(self, slot, way):
        """The slots from this one to the next wall."""
        here = self.squares[slot]
        there = here[0] + STEPS[way][0], here[1] + STEPS[way][1]
        if there not in self.squares or {here, there} in self.thin_walls:
            return []
        return [self.squares.index(there), *self.ahead(self.squares.index(there), way)]

    def step(self, movers, way, pushed, labels):
        after = list(labels)
        for slot in (slot for slot, label in enumerate(labels) if label in movers):
            row = self.ahead(slot, way)[: len(pushed) + 1]
            if [labels[other] for other in row] == [*pushed, EMPTY]:
                for other, label in zip([slot, *row], [EMPTY, labels[slot], *pushed], strict=True):
                    after[other] = label
        return after if after != labels else None

    def slide(self, movers, way, against, labels):
        after = list(labels)
        for slot in (slot for slot, label in enumerate(labels) if label in movers):
            end, stopper = slot, "wall"
            for other in self.ahead(slot, way):
                if labels[other] != EMPTY:
                    stopper = labels[other]
                    break
                end = other
            if end != slot and (not against or stopper in against):
                after[slot], after[end] = EMPTY, labels[slot]
        return after if after != labels else None

    def picture(self, labels, targets, is_thin):
        signs = {
            square: _SIGNS[label][slot in targets]
            for slot, (square, label) in enumerate(zip(self.squares, labels, strict=True))
        }
        height, width = self.size
        if not is_thin:
            rows = ((signs.get((r, c), "#") for c in range(width)) for r in range(height))
            return "\n".join(map("".join, rows))
        rows = [[" "] * (2 * width + 1) for _ in range(2 * height + 1)]
        for r, c in product(range(2 * height + 1), range(2 * width + 1)):
            if r in (0, 2 * height) or c in (0, 2 * width):
                rows[r][c] = "#"
            elif r % 2 and c % 2:
                rows[r][c] = signs.get((r // 2, c // 2), "#")
        for (r, c), (s, d) in self.thin_walls:
            rows[r + s + 1][c + d + 1] = "#"
        return "\n".join(map("".join, rows))


def verbs_of(floor, way):
    """For each way to move, its statement and its meaning."""
    step, slide = floor.step, floor.slide
    return {
        "walk": (f"step man {way}", partial(step, ["man"], way, [])),
        "push": (f"step man {way} pushing box", partial(step, ["man"], way, ["box"])),
        "shove": (f"step man {way} pushing box then box", partial(step, ["man"], way, ["box"] * 2)),
        "trot": (f"step dog {way}", partial(step, ["dog"], way, [])),
        "skate": (f"slide man {way}", partial(slide, ["man"], way, [])),
        "run": (f"slide dog {way}", partial(slide, ["dog"], way, [])),
        "bump": (f"slide man {way} against box", partial(slide, ["man"], way, ["box"])),
        "lean": (
            f"slide dog {way} against wall or man",
            partial(slide, ["dog"], way, ["wall", "man"]),
        ),
        "drift": (f"slide box {way}", partial(slide, ["box"], way, [])),
        "tilt": (
            f"repeat {{ step box {way} }}",
            partial(_until_at_rest, partial(step, ["box"], way, [])),
        ),
    }


# Each has its verbs and its pieces.
_KINDS = [
    (["walk", "push"], ["man", "box", "box"]),
    (["walk", "push", "shove"], ["man", "box", "box"]),
    (["walk", "push", "trot"], ["man", "dog", "box"]),
    (["skate", "run"], ["man", "dog", "box"]),
    (["skate", "push"], ["man", "box", "box"]),
    (["walk", "bump", "lean"], ["man", "dog", "box"]),
    (["walk", "drift"], ["man", "box", "box"]),
    (["walk", "tilt"], ["man", "box", "box"]),
]
_MOVING_BOXES = {"push", "drift", "tilt"}


def _board(rng):
    size, is_thin = (rng.randint(3, 4), rng.randint(3, 5)), rng.random() < 0.4
    places = list(product(*map(range, size)))
    squares = sorted(rng.sample(places, len(places) - rng.randint(0, 3)))
    sides = [{(r, c), (r + n, c + 1 - n)} for r, c in places for n in (0, 1)]
    inner = [frozenset(side) for side in sides if side <= set(places)]
    floor = Floor(size, squares, set(rng.sample(inner, 3 if is_thin else 0)))
    verbs, pieces = rng.choice(_KINDS)
    ways = rng.sample(list(STEPS), rng.choice((4, 4, 4, 3)))
    moves = [GameMove(f"{v}_{way}", *verbs_of(floor, way)[v]) for v in verbs for way in ways]
    labels = [*pieces, *[EMPTY] * (len(squares) - len(pieces))]
    rng.shuffle(labels)
    end = wandered(rng, moves, labels) if rng.random() < 0.6 else rng.sample(labels, len(labels))
    wanted = rng.choice([piece for piece in pieces if piece != "box" or set(verbs) & _MOVING_BOXES])
    targets = [slot for slot, label in enumerate(end) if label == wanted][: rng.choice((1, 2, 2))]
    quantifier = rng.choice((all, all, any))
    own = '"#######" "#@ o &#" "#######"' if is_thin else '"@o$&"'
    features = {*verbs, "thin walls"} if is_thin else set(verbs)
    return Game(
        head=f"{LEGEND}\nboard floor {'thin' if is_thin else ''} {{ {own} }}",
        moves=tuple(moves),
        goal=f"{quantifier.__name__}(square == {wanted} for square in target)",
        meets_goal=lambda labels: quantifier(labels[slot] == wanted for slot in targets),
        level=floor.picture(labels, targets, is_thin),
        labels=tuple(labels),
        features=frozenset(features | ({"walls"} if len(squares) < len(places) else set())),
    )


def wandered(rng, moves, labels):
    for move in rng.choices(moves, k=200):
        labels = move.play(labels) or labels
    return labels


# Stacks.

_ONTO = {
    "": lambda ball, below: True,
    "onto same": lambda ball, below: ball == below,
    "onto fits": lambda ball, below: ball <= below,
}


def _take(height, fits, source, target, labels):
    tubes = [labels[start : start + height] for start in range(0, len(labels), height)]
    tubes = [[ball for ball in tube if ball != EMPTY] for tube in tubes]
    if not tubes[source] or len(tubes[target]) == height:
        return None
    if tubes[target] and not fits(tubes[source][-1], tubes[target][-1]):
        return None
    tubes[target].append(tubes[source].pop())
    return [ball for tube in tubes for ball in tube + [EMPTY] * (height - len(tube))]


def _pour(height, fits, source, target, labels):
    after = _take(height, fits, source, target, labels)
    rest = partial(_take, height, _ONTO["onto same"], source, target)
    return after and (_until_at_rest(rest, after) or after)


def _stacks(rng):
    colours, height, count = rng.choice([(2, 3, 3), (2, 3, 4), (3, 2, 4), (2, 4, 3)])
    balls = [str(colour + 1) for colour in range(colours)] * height
    rng.shuffle(balls)
    labels = balls + [EMPTY] * (height * (count - colours))
    onto, manner = rng.choice(list(_ONTO)), rng.choice(["take", "repeated take", "pour"])
    pairs, moves = list(permutations(range(count), 2)), []
    for a, b in rng.sample(pairs, len(pairs) - rng.choice((0, 0, 2))):
        text = f"{manner.split()[-1]} ball from tube[{a + 1}] to tube[{b + 1}] {onto}"
        play = partial(_pour if manner == "pour" else _take, height, _ONTO[onto], a, b)
        if manner == "repeated take":
            text, play = f"repeat {{ {text} }}", partial(_until_at_rest, play)
        moves.append(GameMove(f"from{a}_{b}", text, play))
    starts, own = range(0, len(labels), height), ['"1 2"'] + ['"_ _"'] * (count - 1)
    return Game(
        head=f"stacks tube of ball {{ {' '.join(own)} }}\nlet fits(a, b) = a <= b",
        moves=tuple(moves),
        goal="all(alike(tube[t]) for t in 1..stacks(tube))",
        meets_goal=lambda labels: all(len(set(labels[s : s + height])) == 1 for s in starts),
        level="\n".join(" ".join(labels[start : start + height]) for start in starts),
        labels=tuple(labels),
        features=frozenset({manner, onto or "onto any"}),
    )
