import json
import runpy
from pathlib import Path

import pytest

import puzzledsl
from puzzledsl.cli.output import digits
from puzzledsl.cli.tables import grid_lines
from puzzledsl.contract import Column, MacroGrid

DASHED = {"central_state": [0, 1, 2], "generators": {"r0": [1, 2, 0], "-r0": [2, 0, 1]}}


def test_version_help_and_list(cli):
    assert cli("--version").out.split()[1][0].isdigit()
    assert "--scheduler" in cli("solve --help").out
    assert "eight" in [record["name"] for record in cli("list --json").records]


def test_compile_then_table_gives_korfs_figures(cli):
    assert "eight.solver" in cli("compile eight --order '_ 1 2 3 8 7 4 5 6'").out
    (record,) = cli("table eight.solver --json").records
    assert (record["macros"], record["worst_length"]) == (35, 64)
    assert record["mean_length"] == pytest.approx(39.78, abs=0.005)
    assert record["order"][:3] == ["_", "1", "2"]
    assert "mean length: 39.78" in cli("table eight.solver").out
    assert cli("info eight.solver --json").records[0]["solver"]["method"] == "macro"
    cli("table eight.solver --html sheet.html")
    assert "tile[3,3]" in Path("sheet.html").read_text(encoding="utf-8")


def test_a_wide_grid_is_cut_into_blocks_that_fit():
    columns = tuple(
        Column(f"p{n}", (f"s{n}", "s9"), (0, 2), ("", f"first{n} second{n}")) for n in range(9)
    )
    lines = list(grid_lines(MacroGrid((), columns), 40))
    assert max(map(len, lines)) <= 40
    titles = [line for line in lines if line.startswith("place")]
    rows = [line for line in lines if line.startswith("s9")]
    for n in range(9):
        assert titles[n // 2].index(f"piece p{n}") == rows[n // 2].index(f"first{n} second{n}")


def test_info(cli):
    (record,) = cli("info burnt_pancakes -D n=3 --json").records
    assert (record["states"], record["group_order"]) == ("48", "48")
    assert set(record["move_orders"].values()) == {2}
    text = cli("info rings").out
    assert "states: 3,150" in text
    assert "order 6: left right" in text


def test_numbers_of_any_size_print():
    assert digits(10**5000) == "1" + "0" * 5000
    assert digits(10**6000, ",") == "1" + ",000" * 2000


def test_distances(cli):
    (record,) = cli("distances hanoi -D n=2 --json").records
    assert (record["counts"], record["complete"]) == ([1, 2, 2, 4], True)
    assert "A A" in record["farthest"]
    assert "depth limit" in cli("distances hanoi --max-depth 1").out


def test_apply_and_scramble(cli):
    assert cli("apply hanoi go[A,B] --state 'A A A'").out == "B A A\n"
    states = cli("scramble rings -n 5 --seed 1 --json").records
    assert states == cli("scramble rings -n 5 --seed 1 --json").records
    assert len({record["state"] for record in states}) > 1


def test_moves_may_start_with_a_dash(cli):
    Path("p.json").write_text(json.dumps(DASHED))
    assert cli("apply p.json '-r0 -r0'").out == cli("apply p.json r0").out
    assert cli("solve p.json --method macro --scramble -r0").out == "r0\n"


def test_show_convert_and_export(cli):
    assert cli("show eight").out != cli("show eight --scramble U").out
    assert "\x1b" not in cli("show cube3").out
    cli("show eight --svg eight.svg")
    assert "<svg" in Path("eight.svg").read_text(encoding="utf-8")
    cli("convert rings -o rings.tws")
    assert cli("info rings.tws --json").records[0]["states"] == "3150"
    assert len(puzzledsl.parse(cli("convert hanoi -D n=4").out).home) == 4
    cli("export hanoi -o towers.py")
    hanoi = puzzledsl.load("hanoi")
    assert hanoi.is_solved(hanoi.apply(runpy.run_path("towers.py")["solve"]("A A A"), "A A A"))


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("info eigth", "did you mean 'eight'"),
        ("info hanoi -D n", "-D takes"),
        ("info rings --time 1", "--time cannot be used"),
        ("info rings --memory lots", "a size such as"),
        ("info rings --bogus", "--bogus"),
        ("compile rings -o nowhere/x.solver", "there is no folder"),
        ("compile own.puzzle -o own.puzzle", "will not write over"),
        ("convert rings -o rings.doc", "add --to"),
        ("show rings --state x --scramble left", "not both"),
        ("solve rings", "exactly one of"),
        ("solve rings --random --scramble left", "exactly one of"),
        ("solve rings --random --resume out", "--resume cannot"),
        ("solve rings --random --scheduler unused", "--scheduler cannot"),
        ("solve rings --random --optimal --steps", "--steps cannot"),
        ("solve rings --random --limit 0", "--limit"),
        ("solve rings --random --time -1", "0 or more"),
        ("solve own.solver --random", "not a solver file"),
        ("solve gone.solver --random", "cannot read"),
        ("solve own.solver --random -D n=3", "-D needs a puzzle file"),
    ],
)
def test_bad_usage_exits_2_with_its_cause(cli, line, cause):
    for name in ("own.puzzle", "own.solver"):
        Path(name).write_text("puzzle own pieces p { a b } move m = (a b)")
    outcome = cli(line, 2)
    assert cause in outcome.err
    assert not outcome.out


def test_export_refuses_what_it_cannot_write(cli):
    assert "export writes Python or JavaScript" in cli("export rings -o rings.c", 2).err
    assert "it has no exported form" in cli("export rings --method beam -o rings.js", 2).err
    assert not list(Path().glob("rings.*"))
    cli("compile rings")
    assert "longer than by optimal" in cli("export rings.solver -o rings.py").err
