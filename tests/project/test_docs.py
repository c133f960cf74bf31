"""The manual's examples and the scripts in examples/ run as they are written."""

import re
import runpy
from pathlib import Path

import pytest

import puzzledsl

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def blocks(page):
    return re.findall(
        r"^```(puzzle|console|python)\n(.*?)^```", page.read_text("utf-8"), re.S | re.M
    )


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page)], ids=lambda p: p.name)
def test_a_pages_examples_run_in_order(page, cli, tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)
    for kind, text in blocks(page):
        if kind == "puzzle":
            Path(f"{puzzledsl.parse(text).name}.puzzle").write_text(text, "utf-8")
        elif kind == "python":
            exec(text, {})
        else:
            for line in text.splitlines():
                assert line.startswith("$ puzzledsl ")
                cli(line.removeprefix("$ puzzledsl "))


def test_the_tutorials_count():
    puzzle = puzzledsl.parse(blocks(ROOT / "docs" / "tutorial.md")[0][1])
    assert f"{puzzledsl.info(puzzle).states:,} states" in (ROOT / "docs" / "tutorial.md").read_text(
        "utf-8"
    )


@pytest.mark.parametrize("page", PAGES, ids=lambda p: p.name)
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / file if file else page
        assert target.exists(), file
        if anchor:
            titles = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", t).lower().replace(" ", "-") for t in titles]


def test_the_api_page_names_everything_public():
    page = (ROOT / "docs" / "api.md").read_text("utf-8")
    members = [name for name in vars(puzzledsl.Solver) if not name.startswith("_")]
    assert [
        name for name in (*puzzledsl.__all__, *members) if not re.search(rf"[`.]{name}\b", page)
    ] == []


@pytest.mark.parametrize(
    ("script", "expected"),
    [
        ("embed_a_solver", "two pieces are swapped"),
        ("korf_table", "35 macros, mean 39.78, worst 64"),
        ("own_puzzle", "1920 states"),
    ],
)
def test_example_scripts(script, expected, capsys, full_effort):
    runpy.run_path(str(ROOT / "examples" / f"{script}.py"))
    assert expected in capsys.readouterr().out
