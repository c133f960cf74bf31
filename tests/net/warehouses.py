"""Games that set off the forward search's prunings: a walker, many like pieces, mirrored boards."""

import random
from functools import partial
from itertools import product

from net.games import EMPTY, LEGEND, STEPS, Floor, Game, GameMove, verbs_of, wandered

# Each has its verbs with their costs, and its pieces beside the man.
_KINDS = [
    ({"walk": 0, "push": 1}, ["box"] * 3),
    ({"walk": 0, "push": 1}, ["box"] * 4),
    ({"walk": 0, "push": 2}, ["box"] * 3),
    ({"walk": 0, "push": 1, "shove": 1}, ["box"] * 3),
    ({"walk": 0, "push": 1, "pull": 2}, ["box"] * 3),
    ({"walk": 0, "pull": 1}, ["box"] * 3),
    ({"walk": 0, "push": 1, "lead": 1}, ["box", "box", "dog"]),
    ({"walk": 0, "push": 1}, ["box", "box", "box", "dog"]),
    ({"walk": 1, "push": 1}, ["box"] * 2),
    ({"skate": 1, "run": 1}, ["dog", "box"]),
]


def draw_warehouse(seed):
    rng = random.Random(f"warehouse {seed}")
    while (game := _drawn(rng, *_KINDS[seed % len(_KINDS)])).is_solved(game.start):
        continue
    return game


def _drawn(rng, costs, pieces):
    size, is_mirrored = (4, rng.randint(4, 5)), rng.random() < 0.4

    def images(places):
        return {*places, *((r, size[1] - 1 - c) for r, c in places if is_mirrored)}

    places = list(product(*map(range, size)))
    floor = Floor(size, sorted(set(places) - images(rng.sample(places, rng.randint(1, 2)))), set())
    moves = [
        GameMove(f"{verb}_{way}", *_verbs(floor, way)[verb], cost)
        for verb, cost in costs.items()
        for way in rng.sample(list(STEPS), rng.choice((4, 4, 4, 4, 4, 3)))
    ]
    labels = ["man", *pieces, *[EMPTY] * (len(floor.squares) - len(pieces) - 1)]
    rng.shuffle(labels)
    wanted = "box" if "walk" in costs else "man"
    ends = [slot for slot, label in enumerate(wandered(rng, moves, labels)) if label == wanted]
    if is_mirrored and len(ends) > 1:
        pairs = images([floor.squares[slot] for slot in ends[: len(ends) // 2]])
        middle = [slot for slot, (_, c) in enumerate(floor.squares) if 2 * c == size[1] - 1]
        ends = sorted({*map(floor.squares.index, pairs), *middle[: len(ends) % 2]})
    targets = ends[: len(ends) - (len(ends) > 1 and rng.random() < 0.15)]
    return Game(
        head=f'{LEGEND}\nboard floor {{ "@o$&" }}',
        moves=tuple(moves),
        goal=f"all(square == {wanted} for square in target)",
        meets_goal=lambda labels: all(labels[slot] == wanted for slot in targets),
        level=floor.picture(labels, targets, False),
        labels=tuple(labels),
        features=frozenset(costs),
    )


def _verbs(floor, way):
    """Pulling has no verb in the language, so it is written as a general rule."""
    back = f"opposite({way})"
    pull = (
        f"for s in floor if has(s, {way}) and has(s, {back}) {{"
        f" if s == man and next(s, {way}) == empty and next(s, {back}) == box"
        f" {{ (next(s, {back}) s next(s, {way})) }} }}"
    )
    return verbs_of(floor, way) | {
        "pull": (pull, partial(_pull, floor, way)),
        "lead": (f"step man {way} pushing dog", partial(floor.step, ["man"], way, ["dog"])),
    }


def _pull(floor, way, labels):
    back = next(other for other, step in STEPS.items() if step == tuple(-n for n in STEPS[way]))
    man = labels.index("man")
    row = [*floor.ahead(man, back)[:1], man, *floor.ahead(man, way)[:1]]
    if [labels[slot] for slot in row] != ["box", "man", EMPTY]:
        return None
    moved = dict(zip(row, [EMPTY, "box", "man"], strict=True))
    return [moved.get(slot, label) for slot, label in enumerate(labels)]
