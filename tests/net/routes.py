"""Making a tiny puzzle take the routes of a large one."""

from knobs import tune

from puzzledsl.spaces.groups import building
from puzzledsl.spaces.rules import sizing
from puzzledsl.spaces.rules import space as rule_space

# The algorithms that have to give an answer or a proof to some puzzle.
ROUTES = {
    "glance",
    "macros",
    "stages",
    "cycles",
    "beam",
    "IDA*",
    "linear algebra",
    "look-up",
    "macros on variables",
    "brief search",
    "narrow beam on the rules",
    "beam on the rules",
    "pruned search",
    "full search",
    "invariants",
}
# The same for games with levels.
LEVEL_ROUTES = {"blind search", "best-first search", "A*", "look-up", "full search", "invariants"}

# With these, no table holds every state, and each search looks at its budget after every few.
_LARGE = {
    "TABLED_STATES": 0,
    "NEARBY_STATES": 3,
    "BEAM_NEARBY_STATES": 3,
    "NEAR_STATES": 3,
    "NEAR_STATES_ALONE": 4,
    "BRIEF_STATES": 4,
    "COMPONENT_STATES": 0,
    "LISTED_STATES": 0,
    "GLANCE_STATES": (2, 10),
    "BREADTH_FIRST_STEPS": 3000,
    "DEPTH_FIRST_STEPS": 50,
    "TRIAL_SECONDS": 0.001,
    "BEAM_TRIAL_SECONDS": (0.001, 0.002),
    "NETWORK_INPUTS": 0,
    "PATCHES": (0.3, 0.02),
    "RULES_SECONDS": 0.002,
}
# Each of these opens a further route, and closes another.
_SOMETIMES = [
    {"SHORT_CHAIN": 0},
    {"MOST_GOALS": 3},
    {"PROJECTION_ENTRIES": 40, "LEAST_PROJECTION": 2},
    {"BRANCH_STATES": 1, "SYMMETRIC_STATES": 0},
    {"WALK_SECONDS": 0, "GLANCED_MOVES": 2},
    {"LOOKING_SECONDS": 0, "FOLDING_SECONDS": 0},
    {"HASHED_STATES": 1},
    {"KNOWN_LEAST": 0},
    {"MOST_POSITIONS": 3, "POSITIONS_COMPARED": 2},
]


def spare_the_polish(patch):
    """A strategy's macros are chosen from few candidates, since no claim rests on the choice."""
    tune(patch, COMMUTATOR_POINTS=1000)
    tune(patch, CANDIDATES=4)
    tune(patch, CHOICE_ROUNDS=2)


def as_if_a_hard_level(patch):
    """The blind search gives up at once, so that bounds, dead ends and symmetries are derived."""
    tune(patch, BLIND_STEPS=0, BLIND_STEPS_PER_ACTION=0)
    tune(patch, REASON_SECONDS=0.05)


def as_if_large(patch, rng):
    settings = dict(_LARGE)
    for each in _SOMETIMES:
        if rng.random() < 0.4:
            settings |= each
    tune(patch, **settings)
    patch.setattr(rule_space, "CHUNK_CELLS", 1 << 9)
    if rng.random() < 0.8:
        for module in (building, sizing):
            patch.setattr(module, "can_enumerate", lambda space, budget: False)
