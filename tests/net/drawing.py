"""Random sketches. Each feature is drawn by itself, so that every pair of them comes to meet."""

import random
from dataclasses import replace
from itertools import pairwise

from net.sketch import VALUES, WRITTEN, Branch, Cycle, Goal, Move, Sketch, Slot

# The size and the orientations of each set. None has more than 720 arrangements.
LAYOUTS = [[(5, 1)], [(6, 1)], [(4, 2)], [(3, 3)], [(3, 2), (3, 1)], [(4, 1), (4, 1)]]
SMALL_LAYOUTS = [[(4, 1)], [(5, 1)], [(3, 2)], [(3, 1), (3, 1)]]  # beside a variable
COSTS = [(0, 1, 2), (0, 1, 1), (1, 2, 3), (2, 2, 5), (1, 1, 9), (0, 3, 10_000)]
FAMILIES = ["turns", "turns", "symmetric", "commuting", "slides", "switches", "rewrites"]
NAMES = "ABCDEFGHIJKLMNOP"


def draw_sketch(seed):
    rng = random.Random(f"sketch {seed}")
    family = FAMILIES[seed % len(FAMILIES)]
    sketch = _pieces(rng, family)
    sketch = _MOVES[family](rng, sketch)
    features = [(_costs, 0.4), (_one_way, 0.3), (_quarter, 0.4), (_goal, 0.55)]
    if not sketch.regrip:  # the language refuses a regrip beside conditions
        features += [(_bond, 0.15), (_forbid, 0.15)]
    for add, chance in [*features, (_start, 0.2)]:
        if rng.random() < chance:
            sketch = add(rng, sketch)
    if not (sketch.regrip or sketch.bond) and rng.random() < 0.25:
        sketch = _repeats(rng, sketch, may_write=family == "rewrites")
    return sketch


def features_of(sketch):
    """The names of those that it has."""
    goal, labels = sketch.goal or Goal(), [label for label, _ in sketch.home]
    has = {
        "costs": any(move.cost != 1 for move in sketch.moves),
        "free moves": any(move.cost == 0 for move in sketch.moves),
        "one-way moves": any(move.is_one_way for move in sketch.moves),
        "conditions": not all(move.is_turn for move in sketch.moves),
        "repeats": any(move.repeats for move in sketch.moves),
        "like pieces": len(set(labels)) < len(labels),
        "hidden twists": sketch.hidden,
        "partial goal": sketch.goal and not goal.condition and len(goal.solved) < len(labels),
        "conditional goal": goal.condition,
        "rotations": goal.any_rotation and sketch.rotation,
        "regrips": goal.any_rotation and sketch.regrip,
        "bonds": sketch.bond,
        "forbidden positions": sketch.forbidden,
        "start": sketch.start,
    }
    return {name for name, value in has.items() if value}


def _pieces(rng, family):
    has_variable = family == "switches" and rng.random() < 0.5
    layout = rng.choice(SMALL_LAYOUTS if has_variable else LAYOUTS)
    if family == "rewrites":
        layout = [(rng.randint(6, 8), 1)]
    slots, home, hidden = [], [], set()
    for group, letters, (size, k) in zip("xy", ("abcdefhi", "pqst"), layout, strict=False):
        labels = list(letters[:size])
        if family == "rewrites":
            labels = [*WRITTEN, *rng.choices(WRITTEN, k=size - 2)]
        elif rng.random() < 0.5:
            labels = [*labels[:2], *rng.choices(labels[1:-1], k=size - 2)]
        rng.shuffle(labels)
        if k > 1 and rng.random() < 0.25:
            hidden.add(rng.choice(labels))
        slots += [Slot(f"{group}[{i + 1}]", group, k) for i in range(size)]
        home += [(label, 0) for label in labels]
    if has_variable:
        slots.append(Slot("u", "u", 1))
        home.append((rng.choice(VALUES), 0))
    return Sketch(tuple(slots), tuple(home), (), frozenset(hidden))


def _sets(sketch):
    return [slots for group, slots in sketch.groups.items() if group != "u"]


def _cycle(rng, sketch, slots):
    k = sketch.slots[slots[0]].orientations
    twists = [rng.choice((0, rng.randrange(k))) for _ in slots]
    return Cycle(tuple(zip(slots, [0, *twists[1:]], strict=True)), twists[0])


def _cycles(rng, sketch):
    chosen = (rng.sample(slots, rng.randint(2, min(len(slots), 4))) for slots in _sets(sketch))
    return tuple(_cycle(rng, sketch, slots) for slots in chosen)


def _condition(rng, sketch):
    """Its tests read different slots, so that the product cannot fold it to a constant."""
    tests = [_test(rng, sketch, slot) for slot in rng.sample(range(len(sketch.slots)), 2)]
    return rng.choice([tests[0], tests[0], ("and", *tests), ("or", *tests)])


def _test(rng, sketch, slot):
    group = sketch.slots[slot].group
    labels = VALUES if group == "u" else sorted({sketch.home[s][0] for s in sketch.groups[group]})
    test = ("in", slot, tuple(rng.sample(labels, rng.randint(1, min(2, len(labels) - 1)))))
    return ("not", test) if rng.random() < 0.4 else test


def _with_moves(sketch, moves):
    """Each is given as its branches."""
    named = (Move(name, tuple(branches)) for name, branches in zip(NAMES, moves, strict=False))
    return replace(sketch, moves=tuple(named))


def _turns(rng, sketch):
    turns = (_cycles(rng, sketch) for _ in range(rng.choice((2, 2, 3))))
    return _with_moves(sketch, ([Branch(None, cycles)] for cycles in turns))


def _symmetric(rng, sketch):
    """A move and its images under a regrip, of which one may be missing."""
    # A regrip must take like pieces to like pieces, so it turns none that has a twin or no twist.
    labels = [label for label, _ in sketch.home]
    single = {x for x in labels if labels.count(x) == 1} - sketch.hidden
    whole = [slot for slot in rng.choice(_sets(sketch)) if labels[slot] in single]
    if len(whole) < 2:
        return _symmetric(rng, _pieces(rng, "symmetric"))
    turned = rng.sample(whole, min(len(whole), rng.randint(2, 3)))
    regrip = (Cycle(_cycle(rng, sketch, turned).stickers),)
    base, images = _cycles(rng, sketch), []
    for hold in sketch.powers(regrip):
        goes = {origin: (slot, twist) for slot, (origin, twist) in enumerate(hold)}

        def image(slot, sticker, goes=goes):
            return goes[slot][0], (sticker + goes[slot][1]) % sketch.slots[slot].orientations

        cycles = tuple(Cycle(tuple(image(*s) for s in c.stickers), c.closing) for c in base)
        images.append([Branch(None, cycles)])
    if rng.random() < 0.3:
        images.pop()
    return _goal(rng, replace(_with_moves(sketch, images), regrip=regrip))


def _commuting(rng, sketch):
    """Each move twists some pieces of one set, or else turns all of a set."""
    moves = []
    for slots in _sets(sketch):
        k = sketch.slots[slots[0]].orientations
        for _ in range(rng.randint(2, 5) if k > 1 else 0):
            chosen = rng.sample(slots, rng.randint(1, len(slots)))
            moves.append(tuple(Cycle(((slot, 0),), rng.randrange(1, k)) for slot in chosen))
        if k == 1:
            moves += [(_cycle(rng, sketch, part),) for part in (slots[:2], slots[2:]) if part[1:]]
    return _with_moves(sketch, ([Branch(None, cycles)] for cycles in moves))


def _slides(rng, sketch):
    """A gap goes along the edges of a ring with a chord. Some edges may lead only one way."""
    slots, gap = _sets(sketch)[0], ("a",)
    edges = {*zip(slots, slots[1:] + slots[:1], strict=True), (slots[0], rng.choice(slots[2:]))}
    kept = rng.choice((1, 1, 0.7))
    edges |= {(b, a) for a, b in sorted(edges) if rng.random() < kept}
    moves = [[Branch(("in", a, gap), (Cycle(((a, 0), (b, 0))),))] for a, b in sorted(edges)]
    moves += [[Branch(None, (_cycle(rng, sketch, other),))] for other in _sets(sketch)[1:]]
    return _with_moves(sketch, moves)


def _switches(rng, sketch):
    """What a move does, and whether it is legal, depends on the state."""

    def branch(condition):
        sets_variable = "u" in sketch.groups and rng.random() < 0.6
        writes = ((len(sketch.slots) - 1, rng.choice(VALUES)),) if sets_variable else ()
        return Branch(condition, _cycles(rng, sketch), writes)

    shapes = [(True,), (True, False), (True, True), (False,)]
    chosen = [(True,), *rng.choices(shapes, k=rng.randint(1, 3))]
    moves = ([branch(_condition(rng, sketch) if c else None) for c in shape] for shape in chosen)
    return _with_moves(sketch, moves)


def _rewrites(rng, sketch):
    """Moves put in new pieces, as a jump takes a peg."""
    moves = [[Branch(None, _cycles(rng, sketch))]]
    for _ in range(rng.randint(2, 5)):
        slots = rng.sample(range(len(sketch.slots)), rng.randint(1, 3))
        writes = tuple((slot, rng.choice(WRITTEN)) for slot in slots)
        moves.append([Branch(_condition(rng, sketch), (), writes)])
    return _with_moves(sketch, moves)


_MOVES = {
    "turns": _turns,
    "symmetric": _symmetric,
    "commuting": _commuting,
    "slides": _slides,
    "switches": _switches,
    "rewrites": _rewrites,
}


def _costs(rng, sketch):
    costs = rng.choice(COSTS)
    return replace(sketch, moves=tuple(m._replace(cost=rng.choice(costs)) for m in sketch.moves))


def _one_way(rng, sketch):
    moves = (move._replace(is_one_way=move.is_turn and rng.random() < 0.6) for move in sketch.moves)
    return replace(sketch, moves=tuple(moves))


def _quarter(rng, sketch):
    return replace(sketch, is_quarter=True)


def _goal(rng, sketch):
    kind = rng.choice(["condition", "partial", "partial", "rotated", "partial and rotated"])
    if sketch.regrip and rng.random() < 0.7:
        kind = "partial and held"
    if kind == "condition":
        parts = [_condition(rng, sketch) for _ in range(2)]
        own = [("in", s, (sketch.home[s][0],)) for s in rng.sample(range(len(sketch.slots)), 3)]
        left, right = rng.choice([parts, own[:2], [("and", *own[:2]), own[2]], [own[0], parts[0]]])
        return replace(sketch, goal=Goal(condition=("and", left, right)))
    roles = ["solved"] * len(sketch.slots)
    if "partial" in kind:
        # Beside hidden twists, the product refuses `oriented` as ambiguous.
        choices = ["solved", "solved", "placed", None, None if sketch.hidden else "oriented"]
        roles = [rng.choice(choices) for _ in roles]
        roles[rng.randrange(len(roles))] = "solved"
    parts = (tuple(s for s, role in enumerate(roles) if role == name) for name in Goal._fields[:3])
    rotation = _cycles(rng, sketch) if "rotated" in kind else ()
    return replace(sketch, goal=Goal(*parts, any_rotation=kind != "partial"), rotation=rotation)


def _bond(rng, sketch):
    bond = tuple(rng.sample(_sets(sketch)[0], 2))
    return replace(sketch, bond=bond, bonded=frozenset(sketch.home[slot][0] for slot in bond))


def _forbid(rng, sketch):
    slot = rng.choice(_sets(sketch)[0])
    others = {sketch.home[other][0] for other in _sets(sketch)[0]} - {sketch.home[slot][0]}
    return replace(sketch, forbidden=((slot, rng.choice(sorted(others))),))


def _repeats(rng, sketch, may_write):
    """One move goes on to repeat, or a new one does nothing else, or both."""

    def blocks():
        kinds = rng.choices(
            [_falling, _spreading] if may_write else [_falling], k=rng.randint(1, 2)
        )
        return tuple(kind(rng, sketch, _path(rng, sketch)) for kind in kinds)

    moves, choice = list(sketch.moves), rng.randrange(3)
    if choice != 0:
        number = rng.randrange(len(moves))
        moves[number] = moves[number]._replace(repeats=blocks(), is_one_way=False)
    if choice != 1:
        moves.append(Move("R", (), rng.choice(moves).cost, repeats=blocks()))
    return replace(sketch, moves=tuple(moves))


def _path(rng, sketch):
    slots = rng.choice(_sets(sketch))
    return rng.sample(slots, rng.randint(3, len(slots)))


def _falling(rng, sketch, path):
    """Some pieces go down the path, past all the others."""
    labels = _test(rng, sketch, path[0])
    heavy = (labels[1] if labels[0] == "not" else labels)[2]
    return tuple(
        Branch(("and", ("in", a, heavy), ("not", ("in", b, heavy))), (_cycle(rng, sketch, [a, b]),))
        for a, b in pairwise(path)
    )


def _spreading(rng, sketch, path):
    """A label spreads down the path. It is also written where it stands already."""
    label = rng.choice(WRITTEN)
    return tuple(Branch(("in", a, (label,)), (), ((b, label),)) for a, b in pairwise(path))


def _start(rng, sketch):
    return replace(sketch, start=rng.choice(sketch.typable))
