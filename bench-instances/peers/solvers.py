"""The peers that come as Python packages, each as a command that prints its answer and its time.

    python3 solvers.py PEER ARGUMENT...

The clock starts after the import, so neither Python's start-up nor the import counts against a peer.
"""

import importlib
import os
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any


def yes_or_no(answer: object) -> str:
    return "yes" if answer else "no"


def ask_clingo(clingo: Any, program: str, question: str, threads: str = "1") -> str:
    """`question` is `exists`, or the most models to go through in silence, where 0 is all of them."""
    control = clingo.Control(["--parallel-mode", threads, "--models", "1" if question == "exists" else question])
    control.load(program)
    control.ground()
    result = control.solve()
    found = int(control.statistics["summary"]["models"]["enumerated"])
    return yes_or_no(result.satisfiable) if question == "exists" else str(found)


def ask_ganak(ganak: Any, formula: str) -> str:
    """Counts on the variables that `c atom` lines name, or on all if there are none."""
    counter, atoms, clauses = ganak.Counter(), set(), []
    for words in map(str.split, Path(formula).read_text().splitlines()):
        if words[0] == "p":
            counter.new_vars(int(words[2]))
        elif words[0] == "c":
            atoms.add(int(words[2]))
        else:
            clauses.append(list(map(int, words[:-1])))
    counter.add_clauses(clauses)
    if atoms:
        counter.set_sampling_set(sorted(atoms))
    return str(counter.count())


def ask_shacl(shacl: Any, shapes: str, data: str) -> str:
    return yes_or_no(shacl.validate(data, shapes).conforms)


def ask_shifty(shifty: Any, shapes: str, data: str) -> str:
    return yes_or_no(shifty.validate_algebra(Path(data), Path(shapes), infer=False, graph_mode="data").conforms)


PEERS: dict[str, tuple[str, Callable[..., str]]] = {
    "clingo": ("clingo", ask_clingo),
    "ganak": ("pyganak", ask_ganak),
    "shacl": ("shacl", ask_shacl),
    "shifty": ("shifty", ask_shifty),
}

if __name__ == "__main__":
    package, ask = PEERS[sys.argv[1]]
    module = importlib.import_module(package)
    start = time.perf_counter()
    answer = ask(module, *sys.argv[2:])
    print(f"\n{answer} {time.perf_counter() - start}", flush=True)
    # Freeing a large program takes a while, and is no part of the answer.
    os._exit(0)
