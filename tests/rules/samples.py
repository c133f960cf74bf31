"""Small puzzles built from the model's parts, and brute force written from the definition."""

import itertools
import random
from collections import deque

from puzzledsl import Solver, State, export, proofs
from puzzledsl.contract import Recipe
from puzzledsl.errors import Unsolvable
from puzzledsl.model.parts import AllOf, AnyOf, Goal, Holds, Move, Rule, SlotSet, Turn
from puzzledsl.model.puzzle import Puzzle
from puzzledsl.planning.compiling import compile_puzzle
from puzzledsl.planning.rule_census import RuleCensus
from puzzledsl.planning.rule_workshop import RuleWorkshop
from puzzledsl.runtime.budget import Budget


def variables(count, labels, name="v"):
    slots = tuple(f"{name}[{n + 1}]" for n in range(count))
    return SlotSet(name, slots, tuple(labels), variable=True)


def among(slot, *labels):
    return Holds(slot, frozenset(labels))


def hanoi(disks, pegs="ABC"):
    moves = []
    for src, dst in itertools.permutations(range(len(pegs)), 2):
        others = set(range(len(pegs))) - {src, dst}
        rules = tuple(
            Rule(AllOf((among(d, src), *(among(s, *others) for s in range(d)))), (), ((d, dst),))
            for d in range(disks)
        )
        moves.append(Move(f"go[{pegs[src]},{pegs[dst]}]", rules=rules))
    sets = (variables(disks, pegs, "disk"),)
    return Puzzle("hanoi", sets, (len(pegs) - 1,) * disks, tuple(moves))


def marble_toy(exits, entries):
    """A marble flips each gate it passes; exits[gate] is where it goes for left and for right."""

    def rules(gate, path):
        for side in (0, 1) if gate is not None else ():
            reached = (*path, among(gate, side))
            yield Rule(AllOf(reached), (), ((gate, 1 - side),))
            yield from rules(exits[gate][side], reached)

    moves = tuple(Move(f"drop{gate}", rules=tuple(rules(gate, ()))) for gate in entries)
    return Puzzle("toy", (variables(len(exits), ("left", "right")),), (0,) * len(exits), moves)


def think_a_dot():
    out = (None, None)
    return marble_toy([(5, 3), (3, 4), (4, 7), (5, 6), (6, 7), out, out, out], range(3))


def wide_toy(width, rows):
    def below(row, column):
        return (row + 1) * width + column % width if row + 1 < rows else None

    exits = [(below(r, c), below(r, c + 1)) for r in range(rows) for c in range(width)]
    return marble_toy(exits, range(width))


def chinese_rings(count):
    moves = []
    for ring in range(count):
        free = [among(ring - 1, 1), *(among(s, 0) for s in range(ring - 1))] if ring else []
        rules = tuple(Rule(AllOf((*free, among(ring, v))), (), ((ring, 1 - v),)) for v in (0, 1))
        moves.append(Move(f"ring{ring}", rules=rules))
    return Puzzle("rings", (variables(count, ("off", "on")),), (0,) * count, tuple(moves))


def counter(digits, base):
    rules = tuple(
        Rule(
            AllOf((among(d, v), *(among(s, base - 1) for s in range(d)))),
            (),
            ((d, (v + 1) % base),),
        )
        for d in range(digits)
        for v in range(base)
    )
    sets = (variables(digits, map(str, range(base))),)
    return Puzzle("counter", sets, (0,) * digits, (Move("tick", rules=rules),))


def solitaire(holes, last):
    moves = tuple(
        Move(
            f"jump[{a},{c}]",
            rules=(
                Rule(AllOf((among(a, 1), among(b, 1), among(c, 0))), (), ((a, 0), (b, 0), (c, 1))),
            ),
        )
        for b in range(1, holes - 1)
        for a, c in ((b - 1, b + 1), (b + 1, b - 1))
    )
    home = tuple(int(hole == last) for hole in range(holes))
    return Puzzle("solitaire", (variables(holes, ("_", "peg")),), home, moves)


def random_condition(rng, sizes, slots, depth=2):
    if not slots:
        return AllOf(())
    if depth == 0 or rng.random() < 0.5:
        slot = rng.choice(slots)
        return among(slot, *rng.sample(range(sizes[slot]), rng.randint(1, max(1, sizes[slot] - 1))))
    parts = [random_condition(rng, sizes, slots, depth - 1) for _ in range(rng.randint(1, 2))]
    return rng.choice((AllOf, AnyOf))(tuple(parts))


def random_serial(seed):
    """Variables that mostly read only those before them in a hidden order."""
    rng = random.Random(seed)
    count, size = rng.randint(1, 5), rng.randint(2, 3)
    order, bijective = rng.sample(range(count), count), rng.random() < 0.5
    moves = []
    for number in range(rng.randint(1, 4)):
        rules = []
        for place, slot in enumerate(order):
            if rng.random() < 0.65:
                seen = order[:place] if rng.random() < 0.9 else order
                when = random_condition(rng, [size] * count, seen)
                image = (rng.sample if bijective else rng.choices)(range(size), k=size)
                for old, new in enumerate(image):
                    if new != old or rng.random() < 0.5:
                        rules.append(Rule(AllOf((when, among(slot, old))), (), ((slot, new),)))
        moves.append(Move(f"m{number}", rules=tuple(rules)))
    home = tuple(rng.randrange(size) for _ in range(count))
    aim = Goal("part", frozenset(order[1:] if seed % 2 else order[:-1])) if seed % 7 == 0 else None
    return Puzzle("serial", (variables(count, "xyz"[:size]),), home, tuple(moves), aim=aim)


def random_mixed(seed):
    """Pieces with twists and like labels, variables, bonds, forbidden positions and any goal."""
    rng = random.Random(seed)
    count, k, flags = rng.randint(2, 4), rng.choice((1, 1, 2)), rng.randint(1, 2)
    labels = tuple("pqr"[: rng.randint(2, min(3, count))])
    periods = tuple(rng.choice((1, k)) for _ in labels) if rng.random() < 0.4 else ()
    pieces = SlotSet("piece", tuple(f"s{n}" for n in range(count)), labels, k, periods)
    size, sizes = count + flags, [len(labels)] * count + [2] * flags
    home = tuple([n % len(labels) * k for n in range(count)] + [0] * flags)

    def carries():
        cycle = rng.sample(range(count), rng.randint(1, count))
        return tuple((to, cycle[n - 1], rng.randrange(k)) for n, to in enumerate(cycle))

    def turn():
        source, twist = list(range(size)), [0] * size
        for to, origin, amount in carries():
            source[to], twist[to] = origin, amount
        return Turn(tuple(source), tuple(twist))

    moves = []
    for name in "ABCD"[: rng.randint(2, 4)]:
        if rng.random() < 0.3:
            grips = frozenset(rng.sample(range(count), rng.randint(0, 1)))
            moves.append(Move(name, turn(), powers=rng.random() < 0.5, grips=grips))
            continue
        when = [random_condition(rng, sizes, list(range(size))) for _ in range(3)]
        rules = [Rule(when[0], (), ((count + rng.randrange(flags), rng.randrange(2)),))]
        if rng.random() < 0.15:
            rules.append(
                Rule(when[1], (), ((rng.randrange(count), rng.randrange(len(labels)) * k),))
            )
        else:
            rules.append(Rule(when[2], carries()))
        moves.append(Move(name, rules=tuple(rules)))
    some = [frozenset(rng.sample(range(count), rng.randint(0, 2))) for _ in range(3)]
    return Puzzle(
        "mixed",
        (pieces, variables(flags, ("no", "yes"))),
        home,
        tuple(moves),
        rotations=(Move("spin", turn()),),
        bonds=(frozenset({(0, 0), (0, 1)}),) if rng.random() < 0.25 else (),
        forbidden=frozenset({(0, 1)} if rng.random() < 0.25 else ()),
        aim=Goal("part", *some, any_rotation=rng.random() < 0.5) if rng.random() < 0.4 else None,
    )


def arrangements(puzzle):
    """Every state: pieces keep their labels unless a move writes into their set."""
    written = {puzzle.set_of[s] for m in puzzle.moves for r in m.rules for s, _ in r.writes}
    options = []
    for number, group in enumerate(puzzle.sets):
        k = group.orientations
        cells = [n * k + t for n in range(len(group.labels)) for t in range(group.period(n))]
        rows = itertools.product(cells, repeat=len(group.slots))
        wanted = sorted(puzzle.home[s] // k for s in puzzle.slots_of(number))
        free = group.variable or number in written
        options.append([row for row in rows if free or sorted(c // k for c in row) == wanted])
    return [sum(rows, ()) for rows in itertools.product(*options)]


def brute_distances(puzzle):
    """The distance to the goal of every solvable state."""
    states, before = arrangements(puzzle), {}
    for cells in states:
        for move in puzzle.moves:
            before.setdefault(puzzle.player.step(cells, move), []).append(cells)
    found = {cells: 0 for cells in states if puzzle.player.is_solved(cells, puzzle.home)}
    queue = deque(found)
    while queue:
        cells = queue.popleft()
        for earlier in before.get(cells, ()):
            if earlier not in found:
                found[earlier] = found[cells] + 1
                queue.append(earlier)
    return found


def solves(puzzle, cells, moves):
    end = puzzle.player.play(cells, (puzzle.moves[move] for move in moves))
    return puzzle.player.is_solved(end, puzzle.home)


def on_rules(puzzle, method="auto", order="korf", seconds=None):
    """A solver that uses neither a group nor linear algebra."""
    recipe = Recipe(method, order, without=("commuting", "group"))
    return Solver(compile_puzzle(puzzle, recipe, seconds, Budget()))


def census(puzzle):
    return RuleCensus(RuleWorkshop(puzzle, Recipe(), Budget()))


def exported(solver):
    """The exported module's `solve` on cells and move numbers, with the library's Unsolvable."""
    puzzle, module = solver.puzzle, {"__name__": "exported"}
    names = [move.name for move in puzzle.moves]
    exec(export(solver), module)

    def solve(cells):
        try:
            return [names.index(name) for name in module["solve"](str(State(puzzle, cells)))]
        except module["Unsolvable"] as error:
            raise Unsolvable(str(error)) from None

    return solve


def is_optimal(answer):
    return proofs.is_optimal(len(answer.moves), answer.lower_bound)
