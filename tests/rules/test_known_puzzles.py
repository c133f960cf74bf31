"""Published figures, puzzles too large to enumerate, orders, budgets and saved solvers."""

import itertools
import pickle
import tracemalloc
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pytest
from knobs import tune
from programs import program_of, serial_table, with_changed, with_program
from rules import samples
from rules.samples import (
    among,
    brute_distances,
    census,
    exported,
    hanoi,
    is_optimal,
    on_rules,
    solves,
)

from puzzledsl import Solver
from puzzledsl.contract import Query
from puzzledsl.errors import OutOfBudget, PuzzleError, Unfinished, Unsolvable
from puzzledsl.methods.serial.prover import Prover
from puzzledsl.model.parts import AllOf, Move, Rule
from puzzledsl.model.puzzle import Puzzle
from puzzledsl.planning import outline
from puzzledsl.program.runner import Runner
from puzzledsl.program.setting import RuleTables
from puzzledsl.runtime.budget import Budget
from puzzledsl.spaces.rules.space import RuleSpace

BUDGET = Budget()


def compiled(puzzle, method="macro", order="korf"):
    return on_rules(puzzle, method, order)


def test_hanoi_with_twenty_disks():
    puzzle = hanoi(20)
    counting = census(puzzle)
    solver = on_rules(
        puzzle,
    )
    assert counting.count() == 3**20
    assert [c.lengths for c in solver.table().columns] == [
        (0, 2**k - 1, 2**k - 1) for k in range(1, 21)
    ]
    assert len(serial_table(solver).joins) < 400
    assert 2**20 - 1 <= len(solver._runner.solve((0,) * 20, BUDGET).moves) < 2**21
    near = solver._runner.solve((0,) * 4 + (2,) * 16, BUDGET)
    assert (len(near.moves), is_optimal(near)) == (15, True)
    assert counting.distances(3).counts == (1, 2, 2, 4)
    with pytest.raises(OutOfBudget, match=r"at least 2,097,1\d\d moves"):
        solver._runner.solve((0,) * 20, Budget(memory=1 << 20))
    with pytest.raises(Unfinished) as stopped:
        next(solver._runner.search((0,) * 20, Query(), Budget.of(0.3)))
    assert 1 <= stopped.value.lower_bound < 2**20


@pytest.mark.parametrize(("method", "disks", "moves"), [("optimal", 12, 4095), ("macro", 10, 1023)])
def test_hanois_tower_takes_its_known_number_of_moves(method, disks, moves):
    puzzle = hanoi(disks)
    [answer] = compiled(puzzle, method)._runner.search((0,) * disks, Query(), BUDGET)
    assert (len(answer.moves), is_optimal(answer)) == (moves, True)
    assert solves(puzzle, (0,) * disks, answer.moves)


def test_think_a_dot():
    puzzle = samples.think_a_dot()
    solver, truth = compiled(puzzle), brute_distances(puzzle)
    assert (len(truth), max(truth.values()), program_of(solver).rules.distances) == (128, 9, None)
    for cells in itertools.product((0, 1), repeat=8):
        if cells in truth:
            assert solves(puzzle, cells, solver._runner.solve(cells, BUDGET).moves)
        else:
            with pytest.raises(Unsolvable, match=r"never bring v\[\d\] to left"):
                solver._runner.solve(cells, BUDGET)


def test_sifting_completes_a_table_and_proves_it(monkeypatch):
    tune(monkeypatch, CONTRACTION_WORK=40)
    puzzle = samples.wide_toy(4, 3)
    macros = serial_table(compiled(puzzle))
    assert not macros.shortest
    assert macros.count(RuleSpace(puzzle)) == len(brute_distances(puzzle))


@pytest.mark.parametrize(
    ("puzzle", "states"),
    [
        (samples.chinese_rings(14), 2**14),
        (samples.counter(4, 10), 10**4),
        pytest.param(hanoi(15, "ABCD"), 4**15, marks=pytest.mark.slow),
        pytest.param(samples.wide_toy(6, 4), 2**19, marks=pytest.mark.slow),
    ],
)
def test_macros_alone_solve_random_states(puzzle, states):
    counting = census(puzzle)
    solver = on_rules(puzzle, "macro")
    assert (
        serial_table(solver).count(RuleSpace(puzzle)),
        program_of(solver).rules.distances,
    ) == (states, None)
    for cells in itertools.islice(counting.random_states(0), 3):
        assert solves(puzzle, cells, solver._runner.solve(cells, BUDGET).moves)


def test_tidied_answers_repeat_no_state():
    puzzle = hanoi(4, "ABCD")
    solver, saved = compiled(puzzle), 0
    for cells in samples.arrangements(puzzle):
        moves = solver._runner.solve(cells, BUDGET).moves
        path = itertools.accumulate(
            (puzzle.moves[move] for move in moves), puzzle.player.step, initial=cells
        )
        assert len(set(path)) == len(moves) + 1
        saved += len(solver._runner.explain(cells, BUDGET).moves) - len(moves)
    assert saved > 0


def test_proofs_about_moves_are_true():
    proved = 0
    for puzzle in map(samples.random_serial, range(150)):
        prover, states = Prover(RuleSpace(puzzle), BUDGET), samples.arrangements(puzzle)
        maps = [{s: puzzle.player.step(s, move) or s for s in states} for move in puzzle.moves]
        commute = all(f[g[s]] == g[f[s]] for f in maps for g in maps for s in states)
        assert prover.moves_commute() == commute
        for f, other in zip(maps, prover.undoing_moves(), strict=True):
            assert other < 0 or all(s in (f[s], maps[other][f[s]]) for s in states)
            proved += other >= 0
    assert proved > 50


def test_orders():
    puzzle = samples.think_a_dot()
    names = tuple(f"v[{n}]" for n in range(1, 9))
    assert compiled(puzzle, order=names).table().order == names
    assert compiled(puzzle, order=("3", "2")).table().order[:2] == ("v[3]", "v[2]")
    for order, message in [
        (("v[4]",), r"what drop\d does to v\[4\] depends on v\[\d\]"),
        (("v[1]", "v[1]"), "twice"),
        (("V[1]",), r"did you mean 'v\[1\]'"),
    ]:
        with pytest.raises(PuzzleError, match=message):
            compiled(puzzle, order=order)
    with pytest.raises(PuzzleError, match="auto, beam, macro, macro:few and optimal"):
        compiled(puzzle, "cycles")


def test_searching_for_an_order_never_loses():
    gains = []
    for puzzle in map(samples.random_serial, range(25)):
        found, best = (compiled(puzzle, order=order) for order in ("korf", "search"))
        if all(serial_table(each).decisive for each in (found, best)):
            gains.append(found.table().mean_length - best.table().mean_length)
    assert min(gains) > -1e-9
    assert max(gains) > 0


def test_a_condition_that_changes_nothing_is_no_dependence():
    rules = tuple(
        Rule(AllOf((among(0, old), among(1, other))), (), ((0, 1 - old),))
        for old in (0, 1)
        for other in (0, 1)
    )
    puzzle = Puzzle("idle", (samples.variables(2, "ab"),), (0, 0), (Move("flip", rules=rules),))
    assert compiled(puzzle, order=("1", "2")).table().order == ("v[1]", "v[2]")


def test_a_puzzle_with_no_order_is_searched():
    puzzle = samples.solitaire(70, 1)  # wider than one word of a key
    solver = compiled(puzzle, "auto")
    assert serial_table(solver) is None
    assert "depend on each other" in solver.summary.details[0]
    cells = (0, 0, 1, 0, 1, 1) + (0,) * 64
    assert len(solver._runner.solve(cells, BUDGET).moves) == 2
    assert len(list(solver._runner.search(cells, Query(), BUDGET))) == 1
    with pytest.raises(Unsolvable):
        solver._runner.solve((0,) * 68 + (1, 1), BUDGET)


def test_a_solver_serves_threads_and_other_processes():
    puzzle = hanoi(5)
    solver, truth = compiled(puzzle, "auto"), brute_distances(puzzle)
    with ThreadPoolExecutor(4) as pool:
        answers = pool.map(lambda cells: solver._runner.solve(cells, BUDGET), truth)
        assert [len(answer.moves) for answer in answers] == list(truth.values())
    copy = pickle.loads(pickle.dumps(solver))
    assert len(copy._runner.solve((0,) * 5, Budget.of(0)).moves) == 31


def test_damaged_tables_are_noticed():
    puzzle = hanoi(3)
    solver = compiled(puzzle, "auto")
    tables, macros = program_of(solver).rules, serial_table(solver)
    fewer_keys = replace(tables.distances, keys=tables.distances.keys[1:])
    for damaged in (
        with_changed(solver, "first", table=replace(macros, joins=((99,), *macros.joins[1:]))),
        with_changed(solver, "first", table=replace(macros, undo=())),
        with_program(solver, rules=replace(tables, distances=fewer_keys)),
    ):
        with pytest.raises(PuzzleError, match="does not fit"):
            damaged._compiled.checked("it")


def test_exported_names_stay_text():
    puzzle = samples.think_a_dot()
    labels = ('"""\\{x}\'', "right")
    puzzle = replace(puzzle, sets=(replace(puzzle.sets[0], labels=labels),))
    with pytest.raises(Unsolvable) as refused:
        exported(compiled(puzzle))((1,) + (0,) * 7)
    assert labels[0] in str(refused.value)


@pytest.mark.parametrize("puzzle", [hanoi(4), samples.solitaire(70, 1)])
def test_a_solver_survives_the_solver_file(puzzle, tmp_path):
    solver = compiled(puzzle, "auto")
    solver.save(tmp_path / "saved")
    loaded = Solver.load(tmp_path / "saved")
    [cells] = census(puzzle).distances(2).farthest[:1]
    assert len(loaded._runner.solve(cells, Budget.of(0)).moves) == 2
    assert serial_table(loaded) == serial_table(solver)


def test_a_search_keeps_to_its_memory():
    puzzle, memory = hanoi(13, "ABCD"), 4 << 20
    runner = Runner(
        outline.on_rules(RuleTables(), None, has_beam=False).program(None), puzzle, None
    )
    tracemalloc.start()
    try:
        with pytest.raises(Unfinished, match="memory") as stopped:
            runner.solve((0,) * 13, Budget(memory=memory))
        assert tracemalloc.get_traced_memory()[1] < memory
    finally:
        tracemalloc.stop()
    assert 10 < stopped.value.lower_bound <= 97  # Frame and Stewart's solution has 97 moves


@pytest.mark.parametrize("method", ["auto", "macro"])
def test_a_compile_without_time_gives_no_useless_solver(method):
    with pytest.raises(OutOfBudget, match="the time ran out"):
        on_rules(hanoi(20), method, seconds=0)
