"""The bundled puzzles against published counts and against their own geometry."""

from collections import Counter
from math import factorial

import pytest

from puzzledsl.draw.scene import Scene
from puzzledsl.language import parse
from puzzledsl.model import turns
from puzzledsl.resources import bundled

FILES = sorted(bundled("puzzles").glob("*.puzzle"))


def load(name, **params):
    return parse((bundled("puzzles") / f"{name}.puzzle").read_text("utf-8"), params=params)


def distances(puzzle, key=lambda cells: cells):
    """How many states, told apart by `key`, lie at each distance."""
    seen, layer, counts = {key(puzzle.home)}, [puzzle.home], []
    while layer:
        counts.append(len(layer))
        after = [puzzle.player.step(cells, move) for cells in layer for move in puzzle.moves]
        fresh = {key(cells): cells for cells in after if cells is not None}
        layer = [cells for name, cells in fresh.items() if name not in seen]
        seen.update(fresh)
    return counts


@pytest.mark.parametrize("path", FILES, ids=lambda path: path.stem)
def test_has_a_description_and_a_look_that_shows_every_slot(path):
    puzzle = load(path.stem)
    assert path.read_text("utf-8").startswith("# ")
    assert puzzle.name == path.stem
    look = puzzle.look
    if puzzle.has_levels and not puzzle.blocks:
        assert sorted(Scene(puzzle).windows) == [(slot, 0) for slot in range(len(puzzle.home))]
        return
    shown = [(patch.slot, patch.sticker) for patch in look.patches if patch.slot >= 0]
    if not (look.pegs or look.stacks):
        every = [(slot, n) for slot, k in enumerate(puzzle.orientations) for n in range(k)]
        assert sorted(shown) == every


@pytest.mark.parametrize(
    ("name", "params", "order"),
    [
        ("cube2", {}, 3_674_160),
        ("cube3", {}, 43_252_003_274_489_856_000),
        ("cube", {"n": 2}, 24 * 3_674_160),
        ("cube", {"n": 3}, 43_252_003_274_489_856_000),
        ("pyraminx", {}, 75_582_720),
        ("skewb", {}, 3_149_280),
        ("pancakes", {}, factorial(8)),
        ("burnt_pancakes", {"n": 5}, 2**5 * factorial(5)),
        ("topspin", {}, factorial(20)),
        ("lights_out", {}, 2**23),
        ("loopover", {}, factorial(25) // 2),
        ("loopover", {"rows": 3, "cols": 4}, factorial(12)),
    ],
)
def test_group_order(name, params, order):
    assert load(name, **params).group().order() == order


@pytest.mark.parametrize(
    ("name", "params", "states", "farthest"),
    [
        ("hanoi", {"n": 5}, 3**5, 31),
        ("think_a_dot", {}, 128, 9),
        ("burnt_pancakes", {"n": 5}, 3840, 10),
        ("pancakes", {"n": 6}, 720, 7),
        ("sliding", {"rows": 2, "cols": 3}, 360, 21),
        ("sliding", {"rows": 1, "cols": 4}, 4, 3),
    ],
)
def test_states_and_diameter(name, params, states, farthest):
    counts = distances(load(name, **params))
    assert (sum(counts), len(counts) - 1) == (states, farthest)


def test_like_beads_count_as_one():
    assert sum(distances(load("rings"))) == 3150


@pytest.mark.parametrize(
    ("name", "shapes"), [("bicube", 440), pytest.param("square1", 19_305, marks=pytest.mark.slow)]
)
def test_bandaged_shapes(name, shapes):
    puzzle = load(name).using(metric="quarter")
    bond_of = {piece: n for n, bond in enumerate(puzzle.bonds) for piece in bond}

    def shape(cells):
        blocks = {}
        for slot, cell in enumerate(cells):
            piece = puzzle.set_of[slot], cell // puzzle.orientations[slot]
            if piece in bond_of:
                blocks.setdefault(bond_of[piece], []).append(slot)
        return frozenset(map(tuple, blocks.values()))

    assert sum(distances(puzzle, shape)) == shapes


def test_square1_cannot_cut_a_corner():
    puzzle = load("square1")
    assert puzzle.player.step(puzzle.apply("U'").cells, puzzle.find_move("/")) is None
    assert puzzle.apply("U / / U'") == puzzle.goal


def test_facelets_agree_with_the_cube_made_of_stickers():
    moves = "R U2 F' L D B2 R' F U L2 D' B"
    letters = str(load("cube", n=3).apply(moves)).replace(" ", "")
    cube3 = load("cube3")
    assert cube3.state(letters) == cube3.apply(moves)
    assert cube3.state("UUFUUFUUFRRRRRRRRRFFDFFDFFDDDBDDBDDBLLLLLLLLLUBBUBBUBB") == cube3.apply("R")


@pytest.mark.parametrize("face", "URFDLB")
def test_inner_layers_turn_with_their_face(face):
    puzzle, opposite = load("cube", n=6), "DLBURF"["URFDLB".index(face)]
    colours = str(puzzle.apply(f"3{face}w 3{opposite}w'")).split()
    assert [len(set(colours[n : n + 36])) for n in range(0, 216, 36)] == [1] * 6
    assert colours != str(puzzle.goal).split()


def test_megaminx_is_a_dodecahedron():
    puzzle = load("megaminx")
    faces, k = [move.turn for move in puzzle.declared], puzzle.orientations
    orders = Counter(turns.order(turns.compose(a, b, k), k) for a in faces for b in faces)
    assert sorted(orders.values()) == [12 * 5, 12 * 7]  # neighbours, and faces that commute
    assert puzzle.apply("(R U R' U')6") == puzzle.goal


def test_hanoi_grows_with_the_disks_and_not_with_the_states():
    assert [len(move.rules) for move in load("hanoi", n=20).declared] == [20] * 6


def test_goal_order_of_sliding_tiles():
    assert str(load("sliding", rows=2, cols=3).goal) == "1 2 3 4 5 _"
    assert load("sliding").declared == load("fifteen").declared
