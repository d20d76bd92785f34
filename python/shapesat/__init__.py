"""An exact solver for recursive RDF shape schemas: SHACL, ShEx and the text language `.ssl`.

>>> import shapesat
>>> schema = "shape Sociable = exists <urn:knows> . Sociable  target Sociable on test(<urn:alice>)"
>>> data = "<urn:alice> <urn:knows> <urn:alice> ."
>>> shapesat.validate(data, schema, semantics="gfp").conforms
True
>>> shapesat.validate(data, schema, semantics="lfp").violations
[Violation(shape='Sociable', node=IRI(value='urn:alice'))]

`shapesat.pyshacl.validate` takes the arguments of pySHACL.
"""

from ._answers import Assignment, Explanation, Inspection, Report, Result, Translation, Verification, Violation
from ._errors import Error, FileError, InputError, InputNote, InputWarning, LimitError, RefusedError
from ._graph import Graph
from ._native import __version__
from ._schema import ModelOptions, Options, Schema, ValidationOptions, validate
from ._sources import Text
from ._terms import IRI, BlankNode, Literal

__all__ = [
    "IRI",
    "Assignment",
    "BlankNode",
    "Error",
    "Explanation",
    "FileError",
    "Graph",
    "InputError",
    "InputNote",
    "InputWarning",
    "Inspection",
    "LimitError",
    "Literal",
    "ModelOptions",
    "Options",
    "RefusedError",
    "Report",
    "Result",
    "Schema",
    "Text",
    "Translation",
    "ValidationOptions",
    "Verification",
    "Violation",
    "__version__",
    "validate",
]
