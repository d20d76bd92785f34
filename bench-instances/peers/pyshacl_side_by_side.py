"""Times pySHACL's `validate` and shapesat's on the same rdflib graphs. Needs `pip install pyshacl .`.

python3 pyshacl_side_by_side.py DATA SHAPES
"""

import importlib
import sys
import time

import rdflib

data, shapes = (rdflib.Graph().parse(path) for path in sys.argv[1:])
for module in ("shapesat.pyshacl", "pyshacl"):
    validate = importlib.import_module(module).validate
    start = time.perf_counter()
    _, report, _ = validate(data, shacl_graph=shapes)
    seconds = time.perf_counter() - start
    print(f"{module}: {seconds:.2f} s, {len(list(report.objects(None, rdflib.SH.result)))} results")
