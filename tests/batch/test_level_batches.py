import json
import os
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from types import SimpleNamespace

import pytest
from knobs import tune

import puzzledsl
from puzzledsl.batch import levels
from puzzledsl.batch.answers import Request

EASY = "oBBoooooDoooAADoooCCCooooooooooooooo"
WALLED_IN = "ooooooooooooAAoxoooooooooooooooooooo"
CARDS = f"03 {EASY} 260\n{EASY[:-1]}\n; walled in\n{WALLED_IN}\n{WALLED_IN.replace('x', 'o')}\n"
COMMAND = [sys.executable, "-m", "puzzledsl", "solve", "rush_hour", "--json", "--levels"]


def untimed(records):
    return [{key: each[key] for key in each.keys() - {"seconds"}} for each in records]


@pytest.fixture
def solve(cli):
    Path("cards.txt").write_text(CARDS)
    return lambda flags, status=2: cli(f"solve rush_hour --levels cards.txt {flags}", status)


@pytest.mark.parametrize("flags", ["--threads 1", "--threads 3 --optimal", "--method optimal"])
def test_each_level_gets_its_answer_or_its_error_in_order(solve, flags):
    outcome = solve(f"--json {flags}")
    easy, cut, walled_in, free = outcome.records
    assert [(each["index"], each["line"]) for each in outcome.records] == [
        (0, 1),
        (1, 2),
        (2, 4),
        (3, 5),
    ]
    assert (easy["cost"], easy["optimal"], easy["lower_bound"]) == (3, True, 3)
    puzzle = puzzledsl.load("rush_hour", level=EASY)
    assert puzzle.is_solved(puzzle.apply(easy["moves"]))
    assert cut["status"] == 2 and cut["error"].startswith("cards.txt:2: ")
    assert (walled_in["name"], walled_in["status"]) == ("walled in", 1)
    assert free["moves"] == ["A.right4"]
    assert "no answer for 2 of 4 levels" in outcome.err


def test_the_puzzle_s_options_hold_for_every_level(solve):
    assert solve("--json --metric step --optimal").records[3]["moves"] == ["A.right"] * 4


def test_a_search_lists_each_level_s_solutions(solve):
    records = solve("--json --limit 2 --threads 2").records
    assert [each["index"] for each in records] == [0, 0, 1, 2, 3, 3]


def test_python_gets_the_same_records_with_or_without_an_executor(solve):
    printed, puzzle = untimed(solve("--json --optimal").records), puzzledsl.load("rush_hour")
    assert untimed(puzzledsl.solve_levels(puzzle, "cards.txt", optimal=True)) == printed
    with ThreadPoolExecutor(2) as pool:
        found = puzzledsl.solve_levels(puzzle, "cards.txt", optimal=True, executor=pool)
        assert untimed(found) == printed


def test_a_cut_batch_resumes_but_not_after_a_level_has_changed(solve):
    whole = solve("--json --threads 2")
    lines = whole.out.splitlines(keepends=True)
    for kept in range(len(lines) + 1):
        Path("out").write_text("".join(lines[:kept]) + '{"ind')
        new = solve("--json --threads 2 --resume out").records
        assert untimed(new) == untimed(whole.records[kept:])
        assert len(Path("out").read_text().splitlines()) == len(lines)
    Path("cards.txt").write_text(CARDS.replace(WALLED_IN, EASY))
    assert "out:3:1: line 4 of the batch" in solve("--json --resume out").err


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("solve rings --levels cards.txt", "rings takes no levels"),
        (f"info rings --level {EASY}", "rings takes no levels"),
        ("solve rush_hour --levels none.txt", "none.txt: no such file"),
        ("solve rush_hour --levels empty.txt", "empty.txt has no levels"),
        ("solve rush_hour --levels cards.txt --random", "exactly one of"),
        (f"solve rush_hour --levels cards.txt --level {EASY}", "--level cannot be used here"),
        ("solve rush_hour --levels cards.txt --resume cards.txt", "will not write over"),
        ("solve rush_hour --levels cards.txt --method none", "none"),
        ("solve rush_hour --level cards.txt", "cards.txt has 4 levels"),
        ("solve rush_hour --level cards.txt#2", "cards.txt:2: "),
    ],
)
def test_a_fault_of_the_whole_command_is_one_error(cli, solve, line, cause):
    Path("empty.txt").write_text("; nothing yet\n")
    (record,) = cli(f"{line} --json", 2).records
    assert cause in record["error"] and "index" not in record


def test_other_commands_take_a_level(cli, solve):
    assert cli("apply rush_hour A.right4 --level cards.txt#4 --json").records[0]["solved"]
    cli("compile rush_hour --level cards.txt#4 -o free.solver")
    assert cli("solve free.solver --json").records[0]["cost"] == 1
    assert cli(f"solve free.solver --level {EASY} --optimal --json").records[0]["cost"] == 3
    assert cli("solve free.solver --levels cards.txt --json", 2).records[0]["cost"] == 3


def test_a_single_level_is_solved_without_a_compile(cli, monkeypatch):
    monkeypatch.setattr("puzzledsl.planning.planner.plan", None)
    monkeypatch.setattr("puzzledsl.cli.options.search_near", None)
    (record,) = cli(f"solve rush_hour --level {EASY} --optimal --json").records
    assert (record["cost"], record["optimal"]) == (3, True)


@pytest.mark.parametrize(
    ("count", "memory", "shares"),
    [
        (1, "1G", ("1G", 4)),
        (2, "1G", (512 << 20, 4)),
        (17, "1G", (256 << 20, 1)),
        (17, "256M", (128 << 20, 2)),
        (17, "64M", ("64M", 4)),
    ],
)
def test_memory_and_threads_are_shared_out(monkeypatch, tmp_path, count, memory, shares):
    def report(solver, request, task, executor):
        yield {"shares": (request.memory, request.threads)}

    monkeypatch.setattr(levels, "answer", report)
    monkeypatch.setattr("puzzledsl.remote.processes.START_METHOD", "fork")
    (path := tmp_path / "cards.txt").write_text(f"{EASY}\n" * count)
    cases = levels.level_cases(puzzledsl.load("rush_hour"), path)
    found = levels.level_answers(cases, levels.level_solver, Request(memory=memory, threads=4))
    assert list(found) == [{"shares": shares}] * count


def test_levels_reach_processes_that_are_not_forked(solve, monkeypatch):
    expected = untimed(solve("--json --optimal --threads 1").records)
    tune(monkeypatch, START_METHOD="spawn")
    assert untimed(solve("--json --optimal --threads 2").records) == expected


def test_levels_are_read_from_the_standard_input():
    done = subprocess.run([*COMMAND, "-"], input=CARDS, capture_output=True, text=True)
    records = list(map(json.loads, done.stdout.splitlines()))
    assert [each.get("cost") for each in records] == [3, None, None, 1]
    assert records[1]["error"].startswith("<stdin>:2: ")


@pytest.mark.skipif(sys.platform == "win32", reason="It has no process groups.")
def test_ctrl_c_ends_every_process_without_a_traceback(tmp_path):
    (path := tmp_path / "cards.txt").write_text(f"{EASY}\n" * 100_000)
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    command = [*COMMAND, path, "--threads", "2"]
    heeding = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)  # A runner may ignore it.
    with subprocess.Popen(command, start_new_session=True, preexec_fn=heeding, **pipes) as process:
        for _ in range(20):
            assert json.loads(process.stdout.readline())["cost"] == 3
        os.killpg(process.pid, signal.SIGINT)
        _, errors = process.communicate(timeout=60)  # The workers hold the pipes open too.
    assert process.returncode == 130
    assert errors.endswith("interrupted\n") and "Traceback" not in errors


def test_the_playground_opens_on_a_level(cli, monkeypatch):
    server = pytest.importorskip("puzzledsl.playground.server", exc_type=ImportError)
    texts = []

    def playground(text, port, budgets):
        texts.append(text)
        return SimpleNamespace(url="", serve=lambda: None)

    monkeypatch.setattr(server, "Playground", playground)
    cli(f"play rush_hour --level {EASY} --no-browser")
    assert puzzledsl.parse(texts[0]).start == puzzledsl.load("rush_hour", level=EASY).start


def test_a_collection_of_boards_with_a_bad_one(cli):
    Path("set.sok").write_text(
        "Author: me\n\nShort\n5#|#@$.#|5#\n\nSolution\nR\n\n"
        "Mistyped\n#####\n#@$x#\n#####\n\n"
        "######\n#.$-@#\n######\nTitle: Longer\n"
    )
    short, mistyped, longer = cli("solve sokoban --levels set.sok --json", 2).records
    assert (short["name"], short["moves"]) == ("Short", ["R"])
    assert mistyped["error"].startswith("set.sok:10: row 2, column 4: 'x'")
    assert (longer["name"], longer["moves"], longer["cost"]) == ("Longer", ["l", "L"], 1)
