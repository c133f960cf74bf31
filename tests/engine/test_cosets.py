"""Counting by cosets, against distances found by brute force."""

import json
import random
from collections import Counter
from concurrent.futures import ThreadPoolExecutor

import pytest
from engine.oracle import random_puzzle, true_distances

import puzzledsl
from puzzledsl import OutOfBudget, PuzzleError, State, Unsolvable
from puzzledsl.methods.optimal.cosets import CosetCounter

KINDS = ("plain", "likes", "one_way", "redundant", "redundant_one_way", "idle")
POCKET = (1, 9, 54, 321, 1847, 9992, 50136, 227536, 870072, 1887748, 623800, 2644)


def orbit(puzzle, cells, moves):
    found = [cells]
    for state in found:
        found += {puzzle.player.step(state, move) for move in moves} - set(found)
    return found


def as_counts(distances):
    counted = Counter(distances)
    return tuple(counted[depth] for depth in range(max(counted) + 1))


@pytest.mark.parametrize("seed", range(7))
@pytest.mark.parametrize("kind", KINDS)
def test_cosets_agree_with_brute_force(kind, seed, monkeypatch):
    if seed > 4:  # from some depth on, each element is searched for by itself
        monkeypatch.setattr(CosetCounter, "_is_cheaper_singly", lambda _, left, depth: depth > 2)
    puzzle, rng = random_puzzle(kind, seed), random.Random(seed)
    distance = true_distances(puzzle)
    names = [move.name for move in rng.sample(puzzle.moves, rng.choice((1, 2)))]
    everything = puzzledsl.distances(puzzle, subgroup=names, all_cosets=True)
    assert (everything.counts, everything.complete) == (as_counts(distance.values()), True)
    assert {distance[state.cells] for state in everything.farthest} == {max(distance.values())}
    for cells in [puzzle.home, *rng.sample(sorted(distance), min(2, len(distance)))]:
        true = sorted(distance[s] for s in orbit(puzzle, cells, puzzle.using(moves=names).moves))
        started = puzzle.using(start=State(puzzle, cells))
        assert puzzledsl.distances(started, subgroup=names).counts == as_counts(true)
        found = puzzledsl.distances(started, subgroup=names, max_depth=2)
        listed = [depth for depth, count in enumerate(found.counts) for _ in range(count)]
        exact_to = len(found.counts) if found.complete else found.exact_to
        assert exact_to >= 2 or found.complete
        assert [d for d in listed if d <= exact_to] == [d for d in true if d <= exact_to]
        assert all(bound >= depth for bound, depth in zip(listed, true, strict=False))
        assert len(listed) + found.uncounted == len(true)


def test_the_pocket_cubes_cosets_add_up_and_bound_its_diameter():
    puzzle = puzzledsl.load("cube2")
    subgroup = [puzzle.declared[0].name, puzzle.declared[1].name]
    assert puzzledsl.distances(puzzle, subgroup=subgroup, all_cosets=True).counts == POCKET
    rough = puzzledsl.distances(puzzle, subgroup=subgroup, all_cosets=True, max_depth=7)
    assert (rough.counts[:8], rough.exact_to, rough.complete) == (POCKET[:8], 7, False)
    assert sum(rough.counts) == sum(POCKET) and len(rough.counts) >= len(POCKET)


def test_the_square_group_of_the_cube_is_counted_in_all_moves():
    found = puzzledsl.distances(
        puzzledsl.load("cube3"), subgroup="U2,D2,R2,L2,F2,B2", max_depth=5, memory="30M"
    )
    assert found.counts[:4] == (1, 6, 27, 120)
    assert (sum(found.counts), found.uncounted) == (663_552, 0)


def test_a_count_goes_on_from_its_file(tmp_path, monkeypatch):
    puzzle, path = puzzledsl.load("pancakes", params={"n": 6}), tmp_path / "cosets.jsonl"
    options = {"subgroup": [m.name for m in puzzle.moves[:3]], "all_cosets": True, "resume": path}
    expected = puzzledsl.distances(puzzle, **options)
    assert expected.counts == (1, 5, 20, 79, 199, 281, 133, 2)
    whole = path.read_text()
    lines = whole.splitlines(keepends=True)
    path.write_text("".join(lines[:-2]) + lines[-2][:40])
    counted, count = [], CosetCounter.count
    monkeypatch.setattr(CosetCounter, "count", lambda *given: counted.append(1) or count(*given))
    with ThreadPoolExecutor(2) as pool:
        assert puzzledsl.distances(puzzle, executor=pool, **options) == expected
    assert (len(counted), path.read_text()) == (2, whole)
    with pytest.raises(PuzzleError, match=r"cosets.jsonl:1:1: .*same puzzle and options"):
        puzzledsl.distances(puzzle, max_depth=3, **options)
    record = json.loads(lines[0])
    for text in ("my notes", json.dumps(record | {"counts": [1]}) + "\n", "[]\n"):
        path.write_text(text)
        with pytest.raises(PuzzleError, match=":1:1: "):
            puzzledsl.distances(puzzle, **options)
        assert path.read_text() == text


def test_what_cannot_be_counted_says_why():
    cube = puzzledsl.load("cube3")
    with pytest.raises(OutOfBudget, match="subgroup of 19,508,428,800 elements needs 4"):
        puzzledsl.distances(cube, subgroup="U,D,R2,L2,F2,B2")
    with pytest.raises(OutOfBudget, match=r"a list of .* cosets needs"):
        puzzledsl.distances(cube, subgroup="U,R", all_cosets=True)
    with pytest.raises(PuzzleError, match="F is in no subgroup"):
        puzzledsl.distances(cube.using(moves="U,R"), subgroup="F")
    with pytest.raises(Unsolvable):
        puzzledsl.distances(cube.using(moves="U,R", start=cube.apply("F")), subgroup="U")
    eight = puzzledsl.load("eight")
    with pytest.raises(PuzzleError, match="moves depend on the state"):
        puzzledsl.distances(eight, subgroup=[eight.moves[0].name])


def test_the_command_marks_upper_bounds(cli):
    (record,) = cli("distances cube2 --subgroup U,R --max-depth 3 --json").records
    assert (record["counts"][:3], sum(record["counts"])) == ([1, 6, 18], 29_160)
    assert (record["exact_to"], record["upper_bound"]) == (3, 14)
    text = cli("distances cube2 --subgroup U,R --max-depth 3").out
    assert "<= 4" in text and "<= 3" not in text and "no state needs more than 14 moves" in text
    for flags in ("--all-cosets", "--subgroup U --resume x", "--subgroup U --from-start"):
        assert "cannot be used here" in cli(f"distances cube2 {flags}", 2).err
