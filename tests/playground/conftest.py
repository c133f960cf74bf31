import threading

import pytest

from puzzledsl import loading


@pytest.fixture(scope="module")
def playground():
    server = pytest.importorskip("puzzledsl.playground.server")
    running = server.Playground(loading.bundled_text("cube3"), 0, {})
    thread = threading.Thread(target=running.serve)
    thread.start()
    yield running
    running.stop()
    thread.join()
