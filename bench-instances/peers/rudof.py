"""rudof as a command, for `shapesat probe` and `shapesat bench`. Needs `pip install pyrudof`.

    python3 rudof.py DATA SHAPES.ttl
    python3 rudof.py DATA SCHEMA.shex MAP

The exit status is 0 for "conforms" and 1 for "violates". An error ends in a traceback, which both commands
read as no verdict.
"""

import sys
from pathlib import Path

import pyrudof

data, schema, *shape_map = map(Path, sys.argv[1:])
rudof = pyrudof.Rudof(pyrudof.RudofConfig())
rudof.read_data(data)
if shape_map:
    rudof.read_shex(schema)
    rudof.read_shapemap(shape_map[0])
    conforms = rudof.validate_shex().conforms
else:
    rudof.read_shacl(schema)
    conforms = rudof.validate_shacl().conforms
sys.exit(0 if conforms else 1)
