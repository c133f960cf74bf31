"""All that is tried on the puzzle of one seed."""

import random
from collections import Counter
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field

import pytest
from net import claims, routes
from net.claims import Question
from net.cutting import Cutter
from net.drawing import draw_sketch, features_of
from net.games import draw_game
from net.writing import puzzle_text, state_text

import puzzledsl
from puzzledsl import OutOfBudget, PuzzleError, Solver
from puzzledsl.loading import with_level
from puzzledsl.planning.compiling import for_level

SECONDS = 0.02  # of counted work, for a state
COMPILE_SECONDS = 2
OTHER_METHODS = ["macro", "macro:few", "macro:split", "stages", "cycles", "beam", "linear"]


@dataclass
class Tally:
    puzzles: int = 0
    cuts: int = 0
    lines: set = field(default_factory=set)  # of the source, at which the time was cut
    outcomes: Counter = field(default_factory=Counter)
    routes: Counter = field(default_factory=Counter)  # the answers and proofs that each gave
    with_repeats: set = field(default_factory=set)  # the routes of puzzles whose moves repeat

    def __str__(self):
        return (
            f"{self.puzzles:,} puzzles, {self.outcomes.total():,} calls, "
            f"{self.cuts:,} cut-off points on {len(self.lines)} lines\n"
            f"outcomes: {dict(self.outcomes)}\nroutes: {dict(self.routes)}"
        )

    def add(self, other):
        self.puzzles += other.puzzles
        self.cuts += other.cuts
        self.lines |= other.lines
        self.outcomes += other.outcomes
        self.routes += other.routes
        self.with_repeats |= other.with_repeats


def try_seed(seed, most_cuts):
    """Raises AssertionError for a false claim. No call is cut at more than so many points."""
    with pytest.MonkeyPatch.context() as patch:
        return _Trial(seed, patch, most_cuts).run()


def try_level(seed, most_cuts):
    """The same for a game with a level."""
    with pytest.MonkeyPatch.context() as patch:
        return _LevelTrial(seed, patch, most_cuts).run()


class _Asking:
    seconds = SECONDS

    def __init__(self, seed, text, patch, most_cuts):
        self.rng, self.text = random.Random(f"trial {seed}"), text
        self.tally, self.most_cuts = Tally(puzzles=1), most_cuts
        self.cutter = Cutter(patch, repeats=4)

    def _finished(self, has_repeats):
        self.tally.cuts, self.tally.lines = self.cutter.cuts, self.cutter.lines
        self.tally.with_repeats = set(self.tally.routes) if has_repeats else set()
        return self.tally

    def _ask(self, ask, solver, most_cuts=None, **options):
        """Once for each point at which the time can end, and some of that in very little memory."""

        def attempt():
            memory = "1M" if self.rng.random() < 0.2 else "64M"
            with self._noting(f"{ask.__name__} of {ask.__self__}, {options}, in {memory}"):
                outcome = ask(solver, time=self.seconds, memory=memory, threads=1, **options)
            self.tally.outcomes[outcome] += 1
            self.tally.routes.update(ask.__self__.routes)

        most_cuts = self.most_cuts if most_cuts is None else most_cuts
        self.cutter.at_each_point(attempt, self.seconds, most_cuts)

    @contextmanager
    def _noting(self, doing):
        try:
            yield
        except Exception as error:
            if not getattr(error, "__notes__", None):
                error.add_note(self.text)
            error.add_note(doing)
            raise


class _LevelTrial(_Asking):
    seconds = 5 * SECONDS  # A level's analysis is part of its solve.

    def __init__(self, seed, patch, most_cuts):
        self.game = draw_game(seed)
        super().__init__(seed, f"{self.game.text}\n{self.game.level}", patch, most_cuts)
        if self.rng.random() < 0.75:
            routes.as_if_large(patch, self.rng)
            routes.as_if_a_hard_level(patch)

    def run(self):
        game, rng = self.game, self.rng
        with self._noting("reading"):
            puzzle = with_level(puzzledsl.parse(game.text), game.level)
            assert puzzle.start == puzzle.state(state_text(game.start))
            claims.check_invariants(game, puzzle, rng)
            compiled = puzzledsl.compile(puzzle, time=COMPILE_SECONDS, threads=1)
        for solver in (Solver(for_level(puzzle)), Solver.from_bytes(compiled.to_bytes())):
            for state in (game.start, *game.solvable[-1:]):  # That is the farthest from the goal.
                question = Question(game, state)
                self._ask(question.solve, solver, optimal=True)
                self._ask(question.solve, solver)
            listing = {"slack": rng.choice((0, 1)), "limit": 3, "max_depth": None}
            self._ask(question.search, solver, **listing)
        return self._finished(puzzle.has_repeats)


class _Trial(_Asking):
    def __init__(self, seed, patch, most_cuts):
        self.sketch = draw_sketch(seed)
        super().__init__(seed, puzzle_text(self.sketch), patch, most_cuts)
        self.puzzle = puzzledsl.parse(self.text)
        routes.spare_the_polish(patch)
        if self.rng.random() < 0.75:
            routes.as_if_large(patch, self.rng)

    def run(self):
        with self._noting("counting"):
            claims.check_counts(self.sketch, self.puzzle)
        with self._noting("invariants"):
            claims.check_invariants(self.sketch, self.puzzle, random.Random(self.text))
        self._try_method(self.rng.choice(("auto", "optimal")))
        for method in self.rng.sample(OTHER_METHODS, 3):
            if self._try_method(method):
                break
        return self._finished(self.puzzle.has_repeats)

    def _try_method(self, method):
        """Does it apply?"""
        with self._noting(f"the method {method}"):
            try:
                solver = self._compiled(method)
            except PuzzleError as error:
                assert method in OTHER_METHODS, error
                return False
            self._try_solver(solver, may_refuse=method in OTHER_METHODS)
            if self.rng.random() < 0.3:
                self._cut_the_compile(method)
            return True

    def _compiled(self, method, seconds=None):
        """The solver as it comes from its file."""
        solver = puzzledsl.compile(self.puzzle, method=method, time=seconds, threads=1)
        # A solver that has been loaded blames its file for a fault, and would hide it from us.
        return Solver(Solver.from_bytes(solver.to_bytes())._compiled)

    def _cut_the_compile(self, method):
        solvers = []

        def attempt():
            with suppress(OutOfBudget):
                solvers.append(self._compiled(method, COMPILE_SECONDS))

        with self._noting("a compile whose time was cut"):
            self.cutter.at_each_point(attempt, COMPILE_SECONDS, self.most_cuts // 2)
            for solver in solvers:
                question = Question(self.sketch, self.rng.choice(self.sketch.typable))
                self._ask(question.solve, solver, most_cuts=0, optimal=self.rng.random() < 0.5)

    def _try_solver(self, solver, may_refuse):
        rng = self.rng
        for question in self._questions():
            if may_refuse and question.is_refused_by(solver):
                continue
            self._ask(question.solve, solver, optimal=True)
            self._ask(question.solve, solver)
            self._ask(question.solve, solver, most_cuts=1, steps=True)
            max_depth = rng.choice((None, None, 2, 6))
            listing = {"slack": rng.choice((0, 0, 1, 2)), "limit": rng.choice((1, 6))}
            self._ask(question.search, solver, max_depth=max_depth, **listing)
        self._shorten(solver)

    def _questions(self):
        """Of a solvable state, of any state, and then with a target or with adjusting moves."""
        rng, sketch = self.rng, self.sketch
        solvable = sketch.solvable or sketch.typable
        yield Question(sketch, rng.choice(solvable))
        yield Question(sketch, rng.choice(sketch.typable))
        state = rng.choice(rng.choice((solvable, sketch.typable)))
        turns = [move.name for move in sketch.moves if move.is_turn]
        goal = sketch.goal
        is_plain = not (goal and (goal.condition or goal.any_rotation))
        if turns and is_plain and not (sketch.bond or sketch.forbidden) and rng.random() < 0.7:
            yield Question(sketch, state, adjusters=(rng.choice(turns),))
        elif not (sketch.regrip and features_of(sketch) & {"like pieces", "hidden twists"}):
            yield Question(sketch, state, target=rng.choice(solvable))

    def _shorten(self, solver):
        sketch, names = self.sketch, []
        start = state = self.rng.choice(sketch.typable)
        for move in self.rng.choices(self.puzzle.moves, k=self.rng.choice((5, 30))):
            if (after := sketch.step(state, sketch.option(move.name))) is not None:
                state = after
                names.append(move.name)

        def attempt():
            claims.check_shortening(sketch, solver, start, names, SECONDS)

        with self._noting(f"shortening {' '.join(names)} from {start}"):
            self.cutter.at_each_point(attempt, SECONDS, self.most_cuts)
