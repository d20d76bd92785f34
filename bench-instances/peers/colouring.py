"""clingo with the textbook encoding, on what `reduce colouring` writes. Needs `pip install clingo`.

    python3 colouring.py DATA.nt SCHEMA.ssl THREADS

The exit status is 0 if the graph can be coloured, and 1 if not.
"""
import os
import sys
from pathlib import Path

import clingo

data, schema, threads = sys.argv[1:]
colours = Path(schema).read_text().count("\nshape Colour")
triples = map(str.split, Path(data).read_text().splitlines())
edges = "".join(f'edge("{start}","{end}").' for start, predicate, end, _ in triples if predicate.endswith("/edge>"))
control = clingo.Control(["--parallel-mode", threads])
control.add(f"""{edges}
    vertex(U; V) :- edge(U, V).
    1 {{ has(V, 1..{colours}) }} :- vertex(V).
    :- edge(U, V), has(U, C), has(V, C).""")
control.ground()
# Freeing a large program takes a while, and is no part of the answer.
os._exit(0 if control.solve().satisfiable else 1)
