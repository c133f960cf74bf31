"""Small puzzles for scrambles, the states that those may lead to, and a chi-squared test."""

import math

PUZZLES = {
    "twisted": """puzzle twisted
        pieces p[1..3] orientations 2
        move A = (p[1] p[2])+1
        move B = (p[2] p[3])
        goal first { solved p[1] }
        notation words { A = "left"  B = "right" }""",
    "beads": """puzzle beads
        pieces p[1..5]
        goal p = [a a b b c]
        oneway move A = (p[1] p[2] p[3])
        oneway move B = (p[3] p[4] p[5])""",
    "wheels": """puzzle wheels
        pieces p[1..4]
        oneway move A = (p[1] p[2] p[3])
        oneway move B = (p[2] p[3] p[4])""",
    "tiles": """puzzle tiles
        pieces p[1..4]
        goal p = [a b c _]
        for i in 1..4, j in 1..4 if i != j and i + j != 5 {
            move m[i, j] { if p[i] == _ { (p[i] p[j]) } }
        }""",
    "towers": """puzzle towers
        type Peg = { A B C }
        var d[1..3]: Peg
        goal d = C
        for f in Peg, t in Peg if f != t {
            move go[f, t] {
                for i in 1..3 {
                    if d[i] == f and all(d[j] != f and d[j] != t for j in 1..i - 1) { d[i] := t }
                }
            }
        }""",
    # Nothing leads to `before`, and nothing leads back from `lost`.
    "trap": """puzzle trap
        type Place = { home a b c before lost }
        var v: Place
        goal v = home
        move on { if v == home { v := a }  if v == a { v := b }  if v == b { v := c } }
        move back { if v == c or v == before { v := home } }
        move fall { if v == a { v := lost } }""",
    "dials": """puzzle dials
        pieces p[1..3] orientations 3
        move A = (p[1])+1 (p[2])+1
        move B = (p[2])+1 (p[3])+2""",
    "turning": """puzzle turning
        pieces p[1..4]
        move A = (p[1] p[2])
        move B = (p[2] p[3] p[4])
        rotation y = (p[1..4])""",
    "held": """puzzle held
        pieces p[1..4]
        for i in 1..4 { move m[i] = (p[i] p[i % 4 + 1]) }
        regrip y = (p[1..4])
        goal first { solved p[1] }""",
}
# Each has a puzzle, a least distance and a named goal.
CASES = [
    ("twisted", 0, None),
    ("twisted", 4, None),
    ("twisted", 0, "first"),
    ("twisted", 4, "first"),
    ("beads", 4, None),
    ("tiles", 2, None),
    ("towers", 5, None),
    ("trap", 1, None),
    ("dials", 2, None),
]


def wanted_states(puzzle, at_least=0, goal=None, any_rotation=False):
    states, after = [puzzle.goal], {}
    for state in states:
        after[state] = {puzzle.apply([move], state) for move in puzzle.legal_moves(state)}
        states += after[state].difference(states)
    aimed = puzzle.using(any_rotation=any_rotation)
    layers = [set(filter(aimed.is_solved, states))]
    while layers[-1]:
        layers.append({s for s in states if after[s] & layers[-1]}.difference(*layers))
    wanted = set().union(*layers[at_least:])
    if goal is not None:
        wanted = set(filter(puzzle.using(goal=goal, any_rotation=any_rotation).is_solved, wanted))
    assert len(wanted) > 1
    return wanted


def is_uniform(counts, wanted):
    """Are just the wanted ones drawn, with a chi-squared that chance passes once in 1,000 times?

    That limit is Wilson and Hilferty's approximation.
    """
    expected, freedom = counts.total() / len(wanted), len(wanted) - 1
    statistic = sum((counts[each] - expected) ** 2 / expected for each in wanted)
    spread = 2 / (9 * freedom)
    limit = freedom * (1 - spread + 3.09 * math.sqrt(spread)) ** 3
    return set(counts) == wanted and statistic < limit
