import socket
import subprocess
import sys
from pathlib import Path

import pytest
from engine.oracle import random_puzzle

import puzzledsl
from puzzledsl import remote


@pytest.mark.slow
def test_a_cluster_gives_the_same_answers_though_a_worker_dies(cli, cluster, monkeypatch):
    from puzzledsl.cli.output import Output

    states = cli("scramble eight -n 200 --seed 1 --json").out
    Path("in.jsonl").write_text(states + '{"state": "2 1 3 8 _ 4 7 6 5"}\n')
    command = "solve eight --method macro --batch in.jsonl --json"
    alone = cli(command, 1).records
    result, killed = Output.result, []

    def kill_halfway(out, record, lines):
        if record["index"] == 100:
            killed.append(cluster.workers[0].process.process)
            cluster.sync(killed[0].kill)
        result(out, record, lines)

    monkeypatch.setattr(Output, "result", kill_halfway)
    shared = cli(f"{command} --scheduler {cluster.scheduler_address}", 1).records
    assert not killed[0].is_alive()
    assert [(r["index"], r.get("moves")) for r in shared] == [
        (r["index"], r.get("moves")) for r in alone
    ]


@pytest.mark.slow
def test_one_search_runs_on_a_cluster(cli, cluster):
    moves = "R U F2 D L"
    line = f"solve cube3 --scramble '{moves}' --optimal --json"
    (record,) = cli(f"{line} --scheduler {cluster.scheduler_address}").records
    assert (record["length"], record["optimal"]) == (5, True)
    assert puzzledsl.load("cube3").is_solved(
        puzzledsl.load("cube3").apply([moves, *record["moves"]])
    )


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["cube2", "likes", "one_way"])
def test_cosets_add_up_on_a_cluster_though_a_worker_dies(kind, cluster):
    puzzle = puzzledsl.load(kind) if kind == "cube2" else random_puzzle(kind, 1)
    subgroup = [move.name for move in puzzle.declared[: 1 + (kind == "cube2")]]
    killed = []

    def kill_once(doing, done):
        if doing.startswith("counting cosets") and not killed:
            killed.append(cluster.workers[0].process.process)
            cluster.sync(killed[0].kill)

    with cluster.get_client() as client:
        client.wait_for_workers(2)
        options = {"subgroup": subgroup, "all_cosets": True, "executor": client}
        found = puzzledsl.distances(puzzle, progress=kill_once, **options)
    assert killed and found.counts == puzzledsl.distances(puzzle).counts


@pytest.mark.slow
def test_a_set_of_algorithms_runs_on_a_cluster(cli, cluster):
    line = "algorithms cube2 --from layer --goal oll --adjust U --json"
    shared = cli(f"{line} --scheduler {cluster.scheduler_address}").records
    assert [r["shortest"] for r in shared] == [r["shortest"] for r in cli(line).records]


def test_an_unreachable_scheduler_is_named(cli, monkeypatch):
    monkeypatch.setattr(pytest.importorskip("puzzledsl.remote.cluster"), "CONNECT_SECONDS", 0.2)
    Path("in.txt").write_text("left\n")
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        outcome = cli(f"solve rings --method macro --batch in.txt --scheduler {address}", 2)
    assert f"cannot reach a Dask scheduler at {address}" in outcome.err


def test_a_missing_extra_is_named(cli, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    monkeypatch.delitem(sys.modules, "puzzledsl.remote.cluster", raising=False)
    monkeypatch.delattr(remote, "cluster", raising=False)
    Path("in.txt").write_text("left\n")
    outcome = cli("solve rings --method macro --batch in.txt --scheduler unused", 2)
    assert "puzzledsl[cluster]" in outcome.err


@pytest.mark.slow
def test_a_lost_scheduler_is_one_message(cli, cluster):
    """It closes the module's cluster, so it comes last."""
    cli("compile rings --method macro")
    Path("in.txt").write_text("left right\n" * 5000)
    line = f"solve rings.solver --batch in.txt --time 0.01 --scheduler {cluster.scheduler_address}"
    command = [sys.executable, "-c", "from puzzledsl.cli import main; main()", *line.split()]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        try:
            process.stdout.readline()
            cluster.close()
            err = process.communicate(timeout=600)[1]
        finally:
            process.kill()
    assert process.returncode == 2
    assert b"lost the Dask scheduler" in err and b"Traceback" not in err
