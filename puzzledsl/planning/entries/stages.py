"""Chains of subgroups: those that are found, those that a file declares, and evolution."""

from __future__ import annotations

from puzzledsl import tuning
from puzzledsl.methods import effort
from puzzledsl.methods.evolve import compile_evolution
from puzzledsl.methods.stages import declared
from puzzledsl.methods.stages.algorithm import StageAlgorithm
from puzzledsl.methods.stages.route import find_stages
from puzzledsl.model import parts
from puzzledsl.model.puzzle import Puzzle
from puzzledsl.planning import kernels
from puzzledsl.planning.entries.on_group import FIRST_RIVAL_SHARE, GroupEntry
from puzzledsl.planning.entry import Candidate, Round
from puzzledsl.planning.outline import Unbuilt
from puzzledsl.planning.workshop import Workshop
from puzzledsl.runtime.budget import write_count, write_size
from puzzledsl.spaces.groups.subgroup import Subgroup

# A long chain has up to so many rivals. Each is begun only while half of the stages' work is left.
RIVAL_CHAINS = 3
# Evolution gets so many seconds for a state, when the caller names no time.
EVOLUTION_SECONDS = 5.0


class Stages(GroupEntry):
    name = "stages"
    aim = "a chain of subgroups with pruning tables"
    is_portable = True
    is_scalable = True
    shown = Unbuilt.like(StageAlgorithm)

    def verdict(self, shop: Workshop) -> str:
        return "looks for a chain of steps that are small enough for tables"

    def round(self, shop: Workshop) -> Round:
        fits = effort.stages_fit(shop.group.space, shop.group.budget)
        return Round.CONTEST if fits else Round.RESERVE

    def build(self, shop: Workshop, is_last: bool) -> Candidate:
        group, chains = shop.group, 1
        kernels.prepare("stages")
        if not (effort.has_short_chain(group.space) or shop.is_for_export):
            kernels.prepare("beam stages")
            chains = RIVAL_CHAINS
        symmetries = group.symmetries
        budget = group.budget.share(tuning.LAST_SHARE if is_last else FIRST_RIVAL_SHARE)
        if shop.is_for_export and (allowance := shop.recipe.allowance):
            from puzzledsl.methods.stages.fitting import portable_stages

            rivals = portable_stages(group.space, symmetries, allowance, budget)
        else:
            rivals = find_stages(group.space, symmetries, group.for_tables(budget), chains)
        method = group.trials.best(rivals)
        return Candidate(method, "a chain of small steps exists", _details(method))


class DeclaredStages(GroupEntry):
    aim = "declared in the file"
    is_automatic = False
    is_portable = True
    is_scalable = True
    why_if_asked = "it is declared in the file"

    def __init__(self, method: parts.DeclaredMethod) -> None:
        self.name, self._method = method.name, method

    def build(self, shop: Workshop, is_last: bool) -> Candidate:
        group = shop.group
        kernels.prepare("stages")
        size = None
        if shop.is_for_export and (allowance := shop.recipe.allowance):
            from puzzledsl.methods.stages.fitting import first_table_size

            size = first_table_size(allowance, len(self._method.stages))
        method = declared.compile_method(
            group.space,
            shop.puzzle,
            self._method,
            group.symmetries,
            group.for_tables(group.budget),
            size,
        )
        return Candidate(method, self.why_if_asked, _details(method))


def _details(method: StageAlgorithm) -> tuple[str, ...]:
    lines = []
    for stage in (stage for route in method.routes for stage in route.stages):
        facts = [f"index {write_count(stage.index)}"]
        if stage.depth is not None:
            facts.append(f"depth {stage.depth}")
        if stage.handover:
            facts.append("led by a beam")
        facts.append(f"tables of {write_size(stage.tables.distances.nbytes)}")
        lines.append(f"{stage.aim.name}: {', '.join(facts)}")
    return tuple(lines)


def subgroup_chains(puzzle: Puzzle) -> list[parts.DeclaredMethod]:
    """The declared methods whose stages are all subgroups."""
    return [method for method in puzzle.methods if all(stage.moves for stage in method.stages)]


class Evolve(GroupEntry):
    title = "evolve"
    aim = "an evolution strategy"
    is_automatic = False

    def __init__(self, puzzle: Puzzle, chain: parts.DeclaredMethod | None = None) -> None:
        """Without a chain, it takes the longest."""
        self.name, self.is_listed = f"evolve:{chain.name}" if chain else "evolve", chain is None
        self._chains = subgroup_chains(puzzle)
        self._chain = chain or max(self._chains, key=lambda each: len(each.stages), default=None)
        if self._chain:
            self.why_if_asked = f"it was asked for, over the stages of {self._chain.name}"

    def obstacle(self, shop: Workshop) -> str | None:
        return None if self._chain else "it needs a declared method of <move> stages"

    def verdict(self, shop: Workshop) -> str:
        return f"over {' or '.join(chain.name for chain in self._chains)}"

    def build(self, shop: Workshop, is_last: bool) -> Candidate:
        assert self._chain
        space, budget = shop.group.space, shop.group.budget
        chain, outer = [], Subgroup(space, space.chain.generators, budget)
        for stage in self._chain.stages:
            outer = Subgroup(
                space, declared.stage_generators(space, shop.puzzle, stage, outer), budget
            )
            chain.append((stage.name, outer))
        chain.append(("goal", Subgroup(space, space.chain.generators[:0], budget)))
        evolution = compile_evolution(space, chain, budget)
        return Candidate(evolution, self.why_if_asked, seconds=EVOLUTION_SECONDS, is_tried=False)
