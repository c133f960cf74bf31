"""Small random puzzles, and slow answers about them written straight from the definitions."""

import itertools
import random
from collections import defaultdict
from functools import cache

from puzzledsl import Puzzle, parse
from puzzledsl.model import turns
from puzzledsl.model.parts import Goal, Holds, Move, Rule, SlotSet, Turn

KINDS = ("plain", "likes", "one_way", "aimed", "forbidden", "bonded", "sliding", "rotated")
KINDS += ("switched", "dials", "redundant", "idle", "redundant_one_way", "gaps")


def random_puzzle(kind, seed):
    rng = random.Random(f"{kind} {seed}")
    if kind in ("switched", "dials"):
        return parse(_with_variables(kind, rng))
    if kind == "gaps":
        return parse(_with_two_gaps(rng))
    layout = rng.choice([[(6, 1)], [(4, 2)], [(3, 3)], [(3, 2), (3, 1)], [(4, 1), (4, 1)]])
    if kind == "sliding":
        layout = [(6, 1)] if seed % 2 else [(4, 2)]
    sets, home = [], []
    for number, (size, k) in enumerate(layout):
        alike = kind != "plain" and kind != "rotated" and rng.random() < 0.7
        labels = [rng.randrange(size - 1) for _ in range(size)] if alike else list(range(size))
        if kind == "sliding":
            labels = [0, *(max(label, 1) for label in labels[1:])]
        periods = tuple(rng.choice((1, k, k)) for _ in range(size)) if kind == "likes" else ()
        names = tuple(f"s{number}_{i}" for i in range(size))
        sets.append(SlotSet(f"set{number}", names, tuple("abcdef"[:size]), k, periods))
        home += [label * k for label in labels]
    moves = [
        Move("ABC"[i], _random_turn(layout, rng), powers="one_way" not in kind)
        for i in range(rng.choice((2, 2, 3)))
    ]
    extra = {"metric": rng.choice(("power", "quarter"))}
    slots = list(range(len(home)))
    if kind == "aimed":
        chosen = [rng.choice((0, 0, 1, 2, 3, 3)) for _ in slots]
        parts = (frozenset(s for s in slots if chosen[s] == role) for role in range(3))
        extra["aim"] = Goal("part", *parts)
    elif kind == "forbidden":
        labels = [cell // layout[0][1] for cell in home[: layout[0][0]]]
        extra["forbidden"] = frozenset((0, label) for label in labels[1:2] if label != labels[0])
    elif kind == "bonded":
        extra["bonds"] = (frozenset((0, cell // layout[0][1]) for cell in home[:2]),)
    elif kind == "sliding":
        moves = _slides(len(home), layout[0][1], rng, one_way=seed % 3 == 0)
    elif kind.startswith("redundant"):
        k = [k for size, k in layout for _ in range(size)]
        first, second = moves[0].turn, moves[1].turn
        spare = [first, turns.inverse(first, k), turns.compose(first, second, k)]
        spare = rng.sample([*spare, turns.power(second, 2, k)], 2)
        moves += [
            Move(n, turn, powers=moves[0].powers) for n, turn in zip("XY", spare, strict=True)
        ]
        rng.shuffle(moves)
    elif kind == "idle":
        moves.insert(rng.randrange(3), Move("I", turns.identity(len(home))))
    elif kind == "rotated":
        extra["rotations"] = (Move("x", _random_turn(layout, rng)),)
        extra["aim"] = Goal("any", frozenset(slots), any_rotation=True)
    return Puzzle(kind, tuple(sets), tuple(home), tuple(moves), **extra)


def _with_variables(kind, rng):
    """Variables that decide how pieces move, or that only cycle and trade their values."""

    def cycle():
        return "(" + " ".join(f"x[{i}]" for i in rng.sample(range(1, 5), rng.randint(2, 4))) + ")"

    head = f"puzzle {kind}  pieces x[1..4]  goal x = [a b c {rng.choice('cd')}]  var u, v: 0..2\n"
    if kind == "dials":
        return (
            head
            + f"""
            move A {{ {cycle()}  u := (u + 1) % 3 }}
            move B {{ {cycle()}  u := v  v := (u * {rng.choice((1, 2))}) % 3 }}"""
        )
    change = rng.choice(["(u v)", "v := 2 - v", "v := u"])
    switch = f"move A {{ if u == 0 {{ {cycle()} }} else {{ {cycle()} }}  u := (u + 1) % 3 }}"
    return f"{head} {switch}  move B {{ if u != {rng.randrange(3)} {{ {cycle()}  {change} }} }}"


def _with_two_gaps(rng):
    """Tiles slide along the edges of a graph into either of two gaps, which may be alike."""
    edges = {(i, i % 6 + 1) for i in range(1, rng.choice((6, 7)))} | {(1, rng.randint(3, 5))}
    other = rng.choice("XYY")
    labels = ["X", other, "a", "b", "c", rng.choice("cd")]
    rng.shuffle(labels)
    moves = (
        f"move e[{a}, {b}] {{ if (p[{a}] in (X, {other}) and not p[{b}] in (X, {other})) "
        f"or (p[{b}] in (X, {other}) and not p[{a}] in (X, {other})) {{ (p[{a}] p[{b}]) }} }}"
        for a, b in sorted(edges)
    )
    return f"puzzle gaps  pieces p[1..6]  goal p = [{' '.join(labels)}]  {' '.join(moves)}"


def _random_turn(layout, rng):
    source, twist = [], []
    for size, k in layout:
        start, block = len(source), list(range(len(source), len(source) + size))
        chosen = rng.sample(range(size), rng.randint(2, min(size, 4)))
        for here, there in zip(chosen, chosen[1:] + chosen[:1], strict=True):
            block[here] = start + there
        source += block
        twist += [
            rng.randrange(k) if i in chosen and rng.random() < 0.5 else 0 for i in range(size)
        ]
    return Turn(tuple(source), tuple(twist))


def _slides(size, k, rng, one_way):
    """A blank on a ring with a chord. Each move is named for the slot that the blank goes to."""
    arrows = {(i, (i + 1) % size) for i in range(size)} | {(0, rng.randrange(2, size - 1))}
    arrows |= set() if one_way else {(b, a) for a, b in arrows}
    twists = {frozenset(arrow): rng.randrange(k) for arrow in sorted(arrows)}
    rules = defaultdict(list)
    for a, b in sorted(arrows):
        swap = ((a, b, twists[frozenset((a, b))]), (b, a, 0))
        rules[b].append(Rule(Holds(a, frozenset([0])), swap))
    return [Move(f"to{b}", rules=tuple(found)) for b, found in rules.items()]


def every_state(puzzle):
    per_set = []
    for number, group in enumerate(puzzle.sets):
        k = group.orientations
        labels = [puzzle.home[slot] // k for slot in puzzle.slots_of(number)]
        if group.variable:
            per_set.append(list(itertools.product(range(len(group.labels)), repeat=len(labels))))
            continue
        per_set.append(
            [
                cells
                for order in sorted(set(itertools.permutations(labels)))
                for cells in itertools.product(
                    *(range(label * k, label * k + group.period(label)) for label in order)
                )
            ]
        )
    states = (sum(parts, ()) for parts in itertools.product(*per_set))
    return [cells for cells in states if not puzzle.player.is_forbidden(cells)]


def true_distances(puzzle):
    """The distance to the goal of every solvable state."""
    states, before = every_state(puzzle), defaultdict(list)
    for cells in states:
        for move in puzzle.moves:
            before[puzzle.player.step(cells, move)].append(cells)
    queue = [cells for cells in states if puzzle.player.is_solved(cells, puzzle.home)]
    distance = dict.fromkeys(queue, 0)
    for cells in queue:
        for earlier in before[cells]:
            if earlier not in distance:
                distance[earlier] = distance[cells] + 1
                queue.append(earlier)
    return distance


def solutions_within(puzzle, cells, length, distance):
    """Every sequence of at most so many moves that meets the goal at its end, and not before."""
    if distance[cells] == 0:
        return [()]
    steps = ((move.name, puzzle.player.step(cells, move)) for move in puzzle.moves)
    return [
        (name, *rest)
        for name, after in steps
        if distance.get(after, length) < length
        for rest in solutions_within(puzzle, after, length - 1, distance)
    ]


def irreducible_classes(puzzle, cells, solutions):
    """The solutions, grouped by swaps and stand-ins that lead through the same states.

    A class is left out if any member has a shortcut across two moves, or meets the goal early.
    """
    moves = {move.name: move for move in puzzle.moves}

    @cache
    def step(cells, name):
        return cells and puzzle.player.step(cells, moves[name])

    def neighbours(names):
        states = list(itertools.accumulate(names, step, initial=cells))
        if len(set(states)) < len(states) or names not in whole:
            yield None
        for i, here in enumerate(states[:-1]):
            for other in moves:
                if step(here, other) == states[i + 1]:
                    yield (*names[:i], other, *names[i + 1 :])
                if states[i + 2 : i + 3] == [step(here, other)]:
                    yield None
            if states[i + 2 :] and step(step(here, names[i + 1]), names[i]) == states[i + 2]:
                yield (*names[:i], names[i + 1], names[i], *names[i + 2 :])

    whole, seen = set(solutions), set()
    for first in solutions:
        if first not in seen:
            members, known = [first], {first}
            for member in members:
                new = set(neighbours(member)) - known if member else ()
                members += new
                known.update(new)
            seen |= known
            if None not in known:
                yield known


def length_of_effect(puzzle, names):
    """The fewest moves that rearrange the stickers as these do."""
    k = puzzle.orientations
    wanted = turns.product((puzzle.find_move(name).turn for name in names), k)
    layer = seen = {turns.identity(len(k))}
    for length in itertools.count():
        if wanted in layer:
            return length
        layer = {turns.compose(turn, m.turn, k) for turn in layer for m in puzzle.moves} - seen
        seen = seen | layer
