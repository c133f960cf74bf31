import tracemalloc

import pytest

from puzzledsl import PuzzleError
from puzzledsl.formats.levels import read_level_file, read_one_level
from puzzledsl.model.levels import LevelFormat

CRATES = LevelFormat("board", "# .$*@+", is_framed=True)
ROBOTS = LevelFormat("board", "# .ABCDabcdelov", is_framed=True)
COLOURS = LevelFormat("board", "RGB123")
BLOCKS = LevelFormat("blocks")

FIRST = "#####\n#@$.#\n#####"
SECOND = "  ####\n###  #\n#+$* #\n######"
CARD = "03 oBBoooooDoooAADoooCCCooooooooooooooo 260"


@pytest.fixture
def levels(tmp_path):
    def read(content, level_format=CRATES):
        path = tmp_path / "levels.txt"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return list(read_level_file(path, level_format))

    return read


@pytest.mark.parametrize(
    "layout",
    [
        "; one\n\n{}\n\n; two\n\n{}\n",
        "; one\n{}\n; two\n{}",
        "one\n{}\ntwo\n{}\n",
        "{}\n; one\n\n{}\n; two\n",
        "; My collection\n\n{}\n; one\n\n{}\n; two\n",
        "; one\n'A subtitle'\n\n{}\n; a remark\n\n; two\n\n{}\n",
        "Title: My collection\nAuthor: me\n\n{}\nTitle: one\nAuthor: me\n\n{}\nTitle: two\n",
        "Title: one\nAuthor: me\n{}\n\nTitle: two\n{}\n",
        "1\n\n{}\nTitle: one\n\n2\n\n{}\nAuthor: me\nTitle: two\n",
        "::::::\n:: #@$.# ::\n::::::\n\none\n\n{}\nan easy start\n\ntwo\n\n{}\n",
        "one\n\n{}\n\nSolution\nrRR3(ul)\n\nSolver: me\n\ntwo\n\n{}\n\nSolution\nLd\n",
        "one\n{}\nComment:\n#####\n#@$.#\n#####\n\nas above\nComment-End:\n\ntwo\n{}\n",
        "one\n{}\nComment: this has no end\n\ntwo\n{}\nComment:\n####\nComment_End:\n",
        "##########\n# My own #\n##########\n\none\n{}\n\n--------\n\n* * *\n\ntwo\n{}\n",
        "# one\n\n```\n{}\n```\n\n# two\n\n```text\n{}\n```\n",
    ],
)
def test_pictures_and_titles_are_found_among_the_notes(levels, layout):
    found = [(level.name, level.text) for level in levels(layout.format(FIRST, SECOND))]
    assert found == [("one", FIRST), ("two", SECOND)]


@pytest.mark.parametrize("title", ["1", "#12", "12.", "(c) 1985.", "Level 1", "*** Start ***"])
def test_a_title_that_has_signs_or_counts_is_no_row(levels, title):
    assert [(level.name, level.text) for level in levels(f"{title}\n{FIRST}")] == [(title, FIRST)]


def test_a_saved_solution_is_no_title(levels):
    found = levels(f"{FIRST}\n\nSolution\nR\n\n{SECOND}")
    assert [(level.name, level.line) for level in found] == [(None, 1), (None, 8)]


@pytest.mark.parametrize(
    "written",
    [
        "--####\n###--#\n#+$*_#\n######",
        "2-4#|3#2-#|#+$*-#|6#",
        "2-4#|3#2-#|\n#+$*-#|3(2#)",
        "2-2(2(#))\n3#2-#\n#+$*-#\n6#",
        "  ####/###  #/#+$* #/######",
        "  ####  \n###  # ; a remark\n#+$* #\n######",
    ],
)
def test_other_spellings_of_a_picture(levels, written):
    assert [level.text for level in levels(written)] == [SECOND]


def test_encoded_levels_need_no_line_between_them(levels):
    assert [level.text for level in levels("5#|#@$.#|5#\n" * 2)] == [FIRST, FIRST]


def test_a_row_of_floor_alone_keeps_its_picture_together(levels):
    assert [level.text for level in levels("###\n-\n#@#\n---\n")] == ["###\n \n#@#"]


@pytest.mark.parametrize("row", ["#@X.#", "X@$.#", "#@$.x", "# ? #", "#xyz#", "#@\t.#"])
def test_a_mistyped_row_stays_in_its_level(levels, row):
    for picture in (f"#####\n{row}\n#####", f"{row}\n#####", f"#####\n{row}"):
        assert [level.text for level in levels(f"{picture}\n\n{FIRST}")] == [picture, FIRST]


def test_a_word_in_a_row_does_not_cut_its_level(levels):
    picture = "#########\n#@ oops #\n#########"
    assert [level.text for level in levels(picture)] == [picture]


def test_endless_runs_are_one_level_s_fault(levels):
    bad, good = levels(f"99999(99999(99999#))|#@#|3#\n{FIRST}")
    assert "more than 250,000 characters" in bad.fault
    assert (good.fault, good.text) == (None, FIRST)


def test_the_legend_decides_what_is_a_row(levels):
    board = "#####\n#A a#\n#####"
    found = levels(f"A. Bold\n{board}\nCold\n{board}\n\n# a cold cave\n{board}", ROBOTS)
    assert [each.name for each in found] == ["A. Bold", "Cold", "a cold cave"]
    assert {each.text for each in found} == {board}
    found = levels("; one\nRGB\n3RX\n\nthe next\nBB\n", COLOURS)
    assert [(each.name, each.text) for each in found] == [("one", "RGB\n3RX"), ("the next", "BB")]


def test_every_line_of_a_list_is_a_level_or_a_marked_note(levels):
    lines = [CARD, "oops", "again", "AB/..", "#A./#.."]
    text = "# my cards\nAuthor: me\n\n{}\n{}\n{}\n; last but one\n{}\n{} ; a remark\n".format(
        *lines
    )
    found = levels(text, BLOCKS)
    assert [level.text for level in found] == lines
    assert (found[3].name, found[3].line) == ("last but one", 8)


def test_blocks_may_be_drawn(levels):
    found = levels("; one\nA B\n# .\n\n; two\nAA\n..\n", BLOCKS)
    assert [level.text for level in found] == ["A B\n# .", "AA\n.."]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends(levels, encoding, end):
    text = f"; Café\n{FIRST}\n\n{SECOND}\n".replace("\n", end)
    found = [(level.name, level.line, level.text) for level in levels(text.encode(encoding))]
    assert found == [("Café", 2, FIRST), (None, 6, SECOND)]


def test_a_long_file_is_not_kept_in_memory(tmp_path):
    (path := tmp_path / "levels.sok").write_text(f"{FIRST}\nComment: no end\n\n" * 5000)
    tracemalloc.start()
    try:
        assert sum(1 for _ in read_level_file(path, CRATES)) == 5000
        assert tracemalloc.get_traced_memory()[1] < 500_000  # All the levels take over a megabyte.
    finally:
        tracemalloc.stop()


def test_one_level_is_text_or_a_file_or_one_of_a_file(tmp_path):
    (one := tmp_path / "one.xsb").write_text(FIRST)
    (both := tmp_path / "both.xsb").write_text(f"{FIRST}\n\n{SECOND}")
    for given in (FIRST, "5#|#@$.#|5#", one, str(one), f"{both}#1"):
        assert read_one_level(given, CRATES).text == FIRST
    assert read_one_level(f"{both}#2", CRATES).place == f"{both}:5"
    assert read_one_level("ab.../c..dd/e.fff", BLOCKS).text == "ab.../c..dd/e.fff"
    for given, cause in [
        (both, "has 2 levels; choose one, as in"),
        (f"{both}#3", "has no level 3: it has 2"),
        (f"{FIRST}\n\n{SECOND}", "the text has 2 levels"),
        ("levels/none.xsb#2", "levels/none.xsb: no such file"),
        (tmp_path, "this is a folder"),
    ]:
        with pytest.raises(PuzzleError, match=cause):
            read_one_level(given, CRATES)
