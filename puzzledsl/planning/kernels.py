"""Which kernels each method will call, so that on a new machine they compile side by side.

They are in the order of their first use. One that is missing here is compiled when it is called.
"""

from __future__ import annotations

from puzzledsl.estimates.on_actions import pulling
from puzzledsl.estimates.on_actions.expansion import Boards
from puzzledsl.estimates.on_group import additive, coset, coset_score, training
from puzzledsl.estimates.on_group.additive_search import AdditivePaths
from puzzledsl.estimates.on_group.folded_search import FoldedPaths
from puzzledsl.estimates.on_group.hashed import HashedPaths
from puzzledsl.estimates.on_group.scored import Colourings, TermPaths
from puzzledsl.estimates.on_group.sliding import Slides
from puzzledsl.estimates.on_rules.beam import Projected
from puzzledsl.methods import evolve
from puzzledsl.methods.components import on_actions
from puzzledsl.methods.cycles import anneal, discover, insert, table
from puzzledsl.methods.macro import batch, compose, matching
from puzzledsl.methods.macro.few import transitions
from puzzledsl.methods.macro.few.conjugates import Carried
from puzzledsl.methods.optimal import filling
from puzzledsl.runtime import jit
from puzzledsl.search import (
    beam,
    best_first,
    breadth_first,
    dense,
    depth_first,
    lookup,
    perfect,
    waves,
)
from puzzledsl.spaces.groups import chain, colours, coordinates, ranking
from puzzledsl.spaces.groups.neighbourhood import Placements
from puzzledsl.spaces.linear import decoding
from puzzledsl.spaces.rules import edges, expansion, hashing, likeness, rule_code, wandering

# A family is a module's kernels, or a search together with the problem that it is compiled for.
_MACRO: list[jit.Family] = [lookup, compose, (breadth_first, Placements), matching]
_STAGES: list[jit.Family] = [
    colours,
    coordinates,
    lookup,
    (breadth_first, coordinates.Values),
    (dense, dense.ByteDistances),
    coset,
    (depth_first, coset.CosetPaths),
]
_NEEDS: dict[str, list[jit.Family]] = {
    "analysis": [chain, colours],
    "macro": _MACRO,
    "few macros": [*_MACRO, (breadth_first, Carried), transitions],
    "stages": [*_STAGES, *_MACRO],
    "cycles": [
        lookup,
        (breadth_first, Placements),
        discover,
        table,
        insert,
        anneal,
    ],
    "beam stages": [coset_score, (beam, coset_score.CosetLayers)],
    "folded": [
        coordinates,
        (breadth_first, coordinates.Values),
        perfect,
        waves,
        filling,
        (dense, waves.Waves),
        (depth_first, FoldedPaths),
    ],
    "patterns": [additive, *_MACRO, (beam, Slides)],
    "scores": [lookup, (breadth_first, Placements), (beam, Colourings), training, *_MACRO],
}
# No compile waits for these, so only `compile_all` asks for them.
_OTHERS: list[jit.Family] = [
    evolve,
    batch,
    rule_code,
    hashing,
    (breadth_first, expansion.Forward),
    (breadth_first, expansion.Backward),
    (dense, dense.Remainders),
    (depth_first, HashedPaths),
    (depth_first, AdditivePaths),
    (depth_first, TermPaths),
    (beam, Projected),
    (best_first, Boards),
    (pulling, Boards),
    (breadth_first, on_actions.Listing),
    on_actions,
    (wandering, expansion.Forward),
    (wandering, expansion.Backward),
    edges,
    likeness,
    decoding,
    ranking,
]


def prepare(method: str) -> None:
    """Start compiling the kernels of a method that are not in the cache."""
    jit.prepare(*_NEEDS[method])


def compile_all() -> None:
    """Compile every kernel that is not in the cache, and wait for them."""
    jit.prepare(*(family for needs in _NEEDS.values() for family in needs), *_OTHERS, wait=True)
