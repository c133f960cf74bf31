import multiprocessing
import os
from itertools import count, islice

import pytest
from knobs import tune

from puzzledsl.remote import processes
from puzzledsl.runtime import workers

pytestmark = pytest.mark.skipif(processes.START_METHOD != "fork", reason="Closures are sent.")


def results(function, items):
    return processes.in_processes(10, function, items, processes=2, if_lost=lambda n: f"lost {n}")


def test_results_keep_their_order_while_later_items_overtake():
    overtaken = multiprocessing.Event()

    def work(shared, item):
        if item == 3:
            overtaken.set()
        assert item or overtaken.wait(60)
        return [shared * item] * (item % 3)

    assert list(results(work, range(6))) == [10, 20, 20, 40, 50, 50]


def test_a_worker_s_death_costs_only_its_item():
    def work(shared, item):
        return [os._exit(1) if item in (1, 2) else item]

    assert list(results(work, range(5))) == [0, "lost 1", "lost 2", 3, 4]


def test_a_bug_in_a_worker_is_raised():
    with pytest.raises(RuntimeError, match="ZeroDivisionError"):
        list(results(lambda shared, item: [1 / item], range(3)))


def test_endless_work_is_taken_as_needed_and_ends_when_closed(monkeypatch):
    tune(monkeypatch, MOST_WAITING=5)
    others = set(multiprocessing.active_children())
    found = results(lambda shared, item: count(), count())
    assert list(islice(found, 50)) == list(range(50))
    found.close()
    assert set(multiprocessing.active_children()) <= others


def test_without_further_processes_the_work_is_done_here(monkeypatch):
    def refuse():
        raise BlockingIOError

    monkeypatch.setattr(os, "fork", refuse)
    assert list(results(lambda shared, item: [os.getpid()], range(2))) == [os.getpid()] * 2


def test_kernels_are_compiled_by_the_parent(monkeypatch):
    class Compilers:
        def result(self, request, progress):
            return f"{request} by {os.getpid()}".encode()

    monkeypatch.setattr(workers, "pool", Compilers())
    found = results(lambda shared, item: [workers.pool.result("kernel", None)], range(2))
    assert list(found) == [f"kernel by {os.getpid()}".encode()] * 2
