"""Long work leaves Python free, and can be stopped."""

import multiprocessing
import os
import random
import signal
import threading

import pytest

import shapesat


@pytest.fixture(scope="module")
def hard():
    """A random formula with too many clauses to be satisfiable, and far too large to be refuted."""
    rng = random.Random(0)
    signs = ["<urn:pos>", "<urn:neg>"]
    data = "".join(f"<urn:c{n // 3}> {rng.choice(signs)} <urn:x{rng.randrange(2000)}> .\n" for n in range(30_000))
    schema = """shape On = On  shape Met = exists <urn:pos> . On or exists <urn:neg> . not On
        target Met on exists <urn:pos>|<urn:neg> . true"""
    return shapesat.Schema(schema), shapesat.Graph(data)


def test_a_timeout_raises(hard):
    schema, graph = hard
    with pytest.raises(shapesat.LimitError, match="time limit"):
        schema.verdict(graph, timeout=0.2)


def test_ctrl_c_stops_a_search_from_a_thread_that_needs_the_gil(hard):
    schema, graph = hard
    # A process that a shell starts in the background ignores the signal.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Timer(0.3, os.kill, [os.getpid(), signal.SIGINT]).start()
    with pytest.raises(KeyboardInterrupt):
        schema.verdict(graph, timeout=60)


def test_progress_is_told_and_can_stop_the_work(hard):
    def stop(*progress):
        raise InterruptedError(*progress[:1])

    schema, graph = hard
    with pytest.raises(InterruptedError, match="solving"):
        schema.verdict(graph, timeout=60, progress=stop)


def violations(size):
    data = "".join(f"<urn:{node}> <urn:p> {node} .\n" for node in range(size))
    return len(shapesat.validate(data, "shape S = forall <urn:p> . iri  target S on iri").violations)


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_a_forked_process_can_validate():
    assert violations(50_000) == 50_000
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(violations, [50_000]).get(timeout=120) == 50_000
