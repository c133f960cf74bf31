"""Judging the candidates of one round by their answers to the same trial states.

An erratic algorithm, such as a beam, loses more than others do when a solve has little time. So it
wins only with a clear lead. With a smaller one, it shares the time with its rival.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace

from puzzledsl.planning.entry import Candidate, Entry
from puzzledsl.planning.trials import Result, Trials

# A lead is clear if the answers are shorter by this factor.
CLEAR_LEAD = 0.88

Built = dict[Entry, Candidate]


class Contest:
    def __init__(
        self, built: Built, trials: Callable[[Entry], Trials], rejected: dict[str, str]
    ) -> None:
        """It adds to `rejected` why each loser has lost."""
        self._built, self._trials, self._rejected = built, trials, rejected
        self._mains = {entry: each.main for entry, each in built.items() if each.main}
        self._erratic = [entry for entry, main in self._mains.items() if main.is_erratic]

    def survivors(self) -> Built:
        """Without the erratic ones that fail a trial state."""
        doubtful = (entry for entry in self._erratic if not self._built[entry].is_sure)
        failed = [entry for entry in doubtful if self._result(entry).mean == math.inf]
        for entry in failed:
            self._rejected[entry.name] = "it did not solve the trial states"
        return {entry: each for entry, each in self._built.items() if entry not in failed}

    def winner(self, *, may_share: bool) -> tuple[Entry, Candidate]:
        """Of two that do equally well, the later one wins."""
        winner = min(reversed(self._mains), key=self._figure)
        shortest = min(self._mains, key=lambda entry: self._result(entry).mean)
        for entry in self._mains:
            self._rejected[entry.name] = f"on trial states it took {self._took(entry)}"
        why = self._rejected.pop(winner.name)
        if shortest in self._erratic and self._result(shortest).mean < self._result(winner).mean:
            is_steady = winner not in self._erratic and not self._mains[winner].is_complete
            if may_share and is_steady:
                return shortest, self._sharing(shortest, winner)
            self._rejected[shortest.name] += ", but on most it had no clear lead"
        return winner, replace(self._built[winner], why=why)

    def _sharing(self, entry: Entry, rival: Entry) -> Candidate:
        why = f"{self._rejected.pop(entry.name)}, and {rival.name} {self._took(rival)}; both run"
        return replace(self._built[entry], why=why, rival=self._mains[rival])

    def _figure(self, entry: Entry) -> float:
        """Beside an erratic one it is the median, so that one bad state does not decide."""
        if not self._erratic:
            return self._result(entry).mean
        return self._result(entry).median / (CLEAR_LEAD if entry in self._erratic else 1)

    def _took(self, entry: Entry) -> str:
        mean = self._result(entry).mean
        return f"{mean:.0f} moves" if mean < math.inf else "too long"

    def _result(self, entry: Entry) -> Result:
        return self._trials(entry).of(self._mains[entry])
