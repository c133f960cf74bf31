"""A cache and a clock of the tests' own, the command line in this process, and a local cluster."""

import atexit
import json
import os
import shlex
import shutil
import tempfile
from typing import NamedTuple

import pytest
from draw.browser import CHROMIUM, Browser
from loopback import LOOPBACK

from puzzledsl import tuning

if not os.environ.get("PUZZLEDSL_CACHE"):
    # Set on import, before any test module can look for its kernels.
    os.environ["PUZZLEDSL_CACHE"] = tempfile.mkdtemp(prefix="puzzledsl-tests-")
    atexit.register(shutil.rmtree, os.environ["PUZZLEDSL_CACHE"], ignore_errors=True)


def pytest_sessionstart(session):
    """Before the tests spread over processes, so that no two compile one kernel."""
    if getattr(session.config.option, "numprocesses", None):
        from puzzledsl.planning import kernels

        kernels.compile_all()


USERS_TUNING = dict(vars(tuning))


@pytest.fixture
def full_effort(monkeypatch):
    """The tuning that users get, for a test of how good a solver is."""
    for name in filter(str.isupper, USERS_TUNING):
        monkeypatch.setattr(tuning, name, USERS_TUNING[name])


@pytest.fixture(scope="session", autouse=True)
def counted_time():
    """Every time budget counts work, so that the load decides no result.

    Searches that only polish a solver get less of it than users give them.
    """
    from puzzledsl.runtime import budget, clock

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(budget, "for_solving", clock.WorkClock)
        patch.setattr(tuning, "TRIAL_SECONDS", 0.02)  # no test asks how well rivals are told apart
        patch.setattr(tuning, "SYMMETRIES", (0.05, 0.3))
        patch.setattr(tuning, "BREEDING_PATIENCE", 0.1)
        patch.setattr(tuning, "THOROUGH_STATES", 400_000)
        patch.setattr(tuning, "TIE_TRIALS", 3)
        patch.setattr(tuning, "MACRO_SEARCH", (0.1, 0.1))
        patch.setattr(tuning, "BEAM_TRIAL_SECONDS", (0.003, 0.02))
        patch.setattr(tuning, "BEAM_NEARBY_STATES", 20_000)
        patch.setattr(tuning, "LED_TRIAL_SECONDS", (0.02, 0.2))
        patch.setattr(tuning, "LONG_PATCHES", (0.5, 0.1))
        patch.setattr(tuning, "NETWORK_SAMPLES", 20_000)
        yield


class Outcome(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def records(self):
        return [json.loads(line) for line in self.out.splitlines()]


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Run a command line in an empty folder, and check its exit status."""
    from puzzledsl.cli.app import run

    monkeypatch.chdir(tmp_path)

    def call(line, status=0):
        outcome = Outcome(run(shlex.split(line)), *capsys.readouterr())
        assert outcome.status == status, outcome
        return outcome

    return call


@pytest.fixture(scope="module")
def cluster():
    """Two Dask worker processes on loopback."""
    distributed = pytest.importorskip("distributed")
    with distributed.LocalCluster(n_workers=2, threads_per_worker=1, **LOOPBACK) as running:
        yield running


@pytest.fixture(scope="module")
def chromium(tmp_path_factory):
    browser = Browser(CHROMIUM, tmp_path_factory.mktemp("browser"))
    yield browser
    browser.close()


@pytest.fixture
def browser(chromium):
    yield chromium
    assert chromium.problems == []
