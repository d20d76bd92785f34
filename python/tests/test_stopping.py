"""Long work leaves Python free, and can be stopped."""

import multiprocessing
import os
import signal
import threading

import pytest

import shapesat

COLOURS = [f"C{number}" for number in range(8)]


@pytest.fixture(scope="module")
def hard():
    """Eight colours for a Mycielski graph that needs ten, which no solver refutes in a lifetime."""
    size, edges = 2, [(0, 1)]
    for _ in range(8):
        copies = [pair for u, v in edges for pair in ((u, v + size), (u + size, v))]
        size, edges = 2 * size + 1, edges + copies + [(u + size, 2 * size) for u in range(size)]
    schema = "".join(f"shape {it} = {it} " for it in COLOURS)
    proper = " or ".join(f"{it} and forall <urn:e>|^<urn:e> . not {it}" for it in COLOURS)
    data = "".join(f"<urn:{u}> <urn:e> <urn:{v}> .\n" for u, v in edges)
    return shapesat.Schema(f"{schema} shape Ok = {proper} target Ok on iri"), shapesat.Graph(data)


def test_a_timeout_raises(hard):
    schema, graph = hard
    with pytest.raises(shapesat.LimitError, match="time limit"):
        schema.verdict(graph, timeout=0.2)


def test_ctrl_c_stops_a_search_from_a_thread_that_needs_the_gil(hard):
    schema, graph = hard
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
