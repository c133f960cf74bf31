"""The playground's server and tasks, without a browser."""

import socket
import sys
from pathlib import Path

import pytest
from playground.client import Client

import puzzledsl
from puzzledsl import PuzzleError, State, Unsolvable
from puzzledsl.cli import playing
from puzzledsl.draw.painting import Misfit, Palette
from puzzledsl.draw.scene import Scene
from puzzledsl.loading import bundled_names, bundled_text
from puzzledsl.playground import tasks

RING = "puzzle ring  pieces x[1..4]  move R = (x)  move S = (x[1] x[2])"


@pytest.fixture
def client(playground):
    return Client(playground.url)


def done(task, text, **fields):
    return {k: v for event in task(tasks.PageRequest(text, **fields)) for k, v in event.items()}


def test_only_its_own_page_is_answered(client, playground):
    assert playground._server.socket.getsockname()[0] == "127.0.0.1"
    page, port = f"/?token={client.token}", playground.port
    assert client.send("GET", page)[0] == client.send("POST", "/open", {})[0] == 200
    assert client.send("GET", page, Host=f"localhost:{port}")[0] == 200
    for path in ("/", "/?token=", "/?token=%C3%A9", page[:-1], "/play.js"):
        assert client.send("GET", path)[0] == 403
    other = f"other.example:{port}"
    assert client.send("GET", page, Host=other)[0] == 403
    for changes in (
        {"X_Token": None},
        {"X_Token": "guess"},
        {"Origin": None},
        {"Origin": "null"},
        {"Origin": f"http://127.0.0.1:{port + 1}"},
        {"Host": other, "Origin": f"http://{other}"},
    ):
        assert client.send("POST", "/open", {}, **changes)[0] == 403


def test_it_reads_no_file_that_a_request_names(client, tmp_path):
    (path := tmp_path / "private.puzzle").write_text(RING)
    for name in (str(path), "../puzzles/eight", ["eight"]):
        assert client.send("POST", "/open", {"name": name})[0] == 404
    assert client.post("/open", {"name": "eight"})[0]["text"] == bundled_text("eight")
    assert "a file starts with 'puzzle'" in client.task("check", text=str(path))["error"]
    (path := tmp_path / "state").write_text("2 1 3 4")
    assert "error" in client.task("play", text=RING, state=str(path))


def test_a_malformed_request_is_refused(client):
    bodies = (
        [],
        {},
        {"text": 1},
        {"text": RING, "memory": "1T"},
        {"text": RING, "painted": {"a": 1}},
    )
    assert {client.send("POST", "/task/check", body)[0] for body in bodies} == {400}
    assert client.send("POST", "/task/nothing", {"text": RING})[0] == 404
    assert "not of this puzzle" in client.task("paint", text=RING, painted={"9": 0})["error"]


def test_an_error_has_its_place(client):
    found = client.task("check", text="puzzle p\npieces x[1..3]\n  mvoe R = (x)")
    assert (found["line"], found["column"]) == (3, 3) and "did you mean 'move'" in found["error"]


def test_a_page_that_leaves_stops_its_task(client, playground):
    request = {"text": "puzzle big solid dodecahedron { cut face 0.64 cut face 0.82 }"}
    connection = client.connect("POST", "/task/solve", request | {"seconds": 3600, "state": None})
    response = connection.getresponse()
    while b"doing" not in response.readline():
        pass
    process = playground._processes["solver"]._worker[0]
    assert client.task("play", text=RING, moves="R")["view"]["state"] == "4 1 2 3"
    response.close()
    connection.close()
    assert client.task("scramble", text=RING)["view"]["state"].count(" ") == 3
    assert process.exitcode not in (None, 0)


def test_each_answer_is_shorter_than_the_last():
    cube = puzzledsl.load("pancakes", params={"n": 14})
    text = bundled_text("pancakes").replace("n = 8", "n = 14")
    (state,) = puzzledsl.scramble(cube, seed=1)
    events = list(tasks.solve(tasks.PageRequest(text, str(state), seconds=0.1)))
    ranks = [(event["length"], not event["optimal"]) for event in events]
    assert ranks == sorted(set(ranks), reverse=True) and "<svg" in events[-1]["page"]
    assert all(cube.is_solved(cube.apply(event["answer"], state)) for event in events)


def test_keys_are_the_moves_initials():
    keys = {m["name"]: m["key"] for m in done(tasks.check, bundled_text("cube3"))["moves"]}
    assert (keys["R"], keys["R'"], keys["R2"]) == ("r", "R", "")


@pytest.mark.parametrize("name", bundled_names())
def test_every_bundled_puzzle_opens_and_a_painted_state_is_read_back(name):
    puzzle = puzzledsl.load(name)
    assert done(tasks.check, bundled_text(name))["view"]["state"] == str(puzzle.apply(""))
    cells, palette = puzzle.origin, Palette(puzzle, Scene(puzzle))
    for move in puzzle.moves[:: 1 + len(puzzle.moves) // 7]:
        cells = puzzle.player.step(cells, move) or cells
    if name in ("hanoi", "bridge"):
        assert not palette.brushes or palette.read(palette.painted(cells), puzzle.origin) == cells
    elif name == "square1":  # half of a corner has the colours of an edge
        with pytest.raises(Misfit, match="several pieces do, so type the state"):
            palette.read(palette.painted(cells), puzzle.origin)
    else:
        assert palette.read(palette.painted(cells), puzzle.origin) == cells


def test_a_wrong_painting_is_told_what_is_wrong():
    cube = puzzledsl.load("cube3")
    scene, slot = Scene(cube), cube.slot_names.index
    palette = Palette(cube, scene)
    solved, brush = palette.painted(cube.home), [each.name for each in palette.brushes].index
    top, side = (scene.windows[slot("UR"), sticker] for sticker in range(2))
    with pytest.raises(Misfit, match="UR shows white, yellow; no piece does") as caught:
        palette.read(solved | {side: brush("yellow")}, cube.home)
    assert sorted(caught.value.shapes) == [top, side]
    with pytest.raises(Misfit, match="UF appears twice and UR is missing") as caught:
        palette.read(solved | {side: brush("green")}, cube.home)
    assert len(caught.value.shapes) == 4
    flipped = palette.read(solved | {top: brush("red"), side: brush("white")}, cube.home)
    with pytest.raises(Unsolvable, match=r"twist|flip"):
        done(tasks.verify, bundled_text("cube3"), state=str(State(cube, flipped)))


def test_any_format_opens_as_puzzle_text(cli):
    Path("typo.puzzle").write_text("puzzle p  mvoe")
    cli("convert rings -o rings.tws")
    cli("compile eight --method macro")
    assert playing._text_of("typo.puzzle", None) == "puzzle p  mvoe"
    for name, slots in (("rings.tws", 10), ("eight.solver", 9), ("c f 0", 8)):
        assert len(puzzledsl.parse(playing._text_of(name, None)).home) == slots
    with pytest.raises(PuzzleError, match="no such file"):
        playing._text_of("missing.puzzle", None)


def test_a_taken_port_and_a_missing_extra_are_named(cli, monkeypatch):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        line = f"play --no-browser --port {taken.getsockname()[1]}"
        assert "cannot listen on port" in cli(line, 2).err
        monkeypatch.setitem(sys.modules, "puzzledsl.playground.server", None)
        assert "puzzledsl[play]" in cli(line, 2).err
