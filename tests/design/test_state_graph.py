import json
import re
import shutil
import subprocess
from pathlib import Path

import pytest
from design.brute import SOKOBAN, TILT, Graph, level

import puzzledsl
from puzzledsl.planning.state_graph import _quoted


def marked(dot, mark):
    return len(re.findall(rf'class="[^"]*{mark}', dot))


def moves_in(dot):
    labels = re.findall(r'\d+ -> \d+ \[label="([^"]*)"', dot)
    return sorted(name for label in labels for name in re.split(", | / ", label))


@pytest.mark.parametrize("make", [lambda: level("sokoban", SOKOBAN), lambda: puzzledsl.parse(TILT)])
def test_the_graph_has_every_state_and_move_once(make):
    puzzle = make()
    dot, graph = puzzledsl.state_graph(puzzle), Graph(puzzle)
    assert len(re.findall(r"(?m)^  \d+ \[", dot)) == len(graph.edges)
    assert moves_in(dot) == sorted(name for edges in graph.edges.values() for name in edges)
    assert marked(dot, "start") == 1
    assert marked(dot, "goal") == sum(map(puzzle.is_solved, graph.edges))
    assert marked(dot, "dead_end") == len(graph.edges) - len(graph.distance)


def test_a_move_with_a_way_back_is_one_edge(cli):
    cli("distances hanoi -D n=2 --graph h.dot")
    dot = Path("h.dot").read_text()
    assert dot.count("->") == dot.count("dir=both") == 12
    assert (marked(dot, "start"), marked(dot, "goal")) == (0, 1)


def test_an_unsolvable_level_is_drawn_too(cli):
    cli("distances sokoban --level '#####|#$@.#|#####' --graph s.dot", status=1)
    assert marked(Path("s.dot").read_text(), "dead_end") == 2


@pytest.mark.parametrize("name", ["eight", "sokoban"])
def test_a_large_graph_is_refused_with_the_limit(cli, name):
    assert "at most 5,000 states" in cli(f"distances {name} --graph g.dot", status=3).err
    assert not Path("g.dot").exists()


def test_a_graph_has_no_depth_limit(cli):
    assert "--max-depth" in cli("distances hanoi --graph g.dot --max-depth 2", status=2).err


@pytest.mark.skipif(not shutil.which("dot"), reason="Graphviz is not installed")
def test_graphviz_shows_names_as_they_are():
    name = 'a "b" \\N &lt; \\'
    dot = puzzledsl.state_graph(level("sokoban", "#####\n#@$.#\n#####"))
    dot = dot.replace('"R"', _quoted(name))
    drawn = subprocess.run(["dot", "-Tjson"], input=dot, text=True, capture_output=True, check=True)
    shown = json.loads(drawn.stdout)
    (label,) = (each["text"] for each in shown["edges"][0]["_ldraw_"] if "text" in each)
    assert label == name
    rows = [each["text"] for each in shown["objects"][0]["_ldraw_"] if "text" in each]
    assert rows == ["#####", "#@$.#", "#####"]
