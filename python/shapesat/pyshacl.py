"""pySHACL's `validate`, answered by shapesat. Changing one import moves a program over.

An argument that cannot be honoured raises `shapesat.RefusedError`. This module needs rdflib.
"""

from __future__ import annotations

import logging
from collections.abc import Sequence
from typing import Any

import rdflib
from rdflib import RDF, SH

from . import _pyshacl_inputs as inputs
from ._errors import RefusedError
from ._graph import Graph
from ._pyshacl_report import results_graph, results_text
from ._schema import Schema
from ._sources import Sources, each

__all__ = ["validate"]


def validate(
    data_graph: Sources,
    *,
    shacl_graph: Sources | None = None,
    ont_graph: Sources | None = None,
    advanced: bool | None = False,
    inference: str | None = None,
    inplace: bool | None = False,
    abort_on_first: bool | None = False,
    allow_infos: bool | None = False,
    allow_warnings: bool | None = False,
    focus_nodes: Sequence[str] | None = None,
    use_shapes: Sequence[str] | None = None,
    data_graph_format: str | None = None,
    shacl_graph_format: str | None = None,
    ont_graph_format: str | None = None,
    serialize_report_graph: bool | str = False,
    do_owl_imports: bool = False,
    iterate_rules: bool = False,
    abort_on_error: bool = False,
    debug: bool = False,
    multi_data_graphs_mode: str | None = None,
    max_validation_depth: int | None = None,
    meta_shacl: bool = False,
    sparql_mode: bool | None = False,
    js: bool | None = False,
    check_dash_result: bool = False,
    semantics: str | None = None,
) -> tuple[bool, Any, str]:
    """Returns whether the data conforms, the report as an rdflib graph, and the report as text.

    The arguments are pySHACL's, and `semantics` says what recursive shapes mean. Rules always run to a
    fixpoint, as with `iterate_rules=True`. With `serialize_report_graph` the graph is returned as bytes.
    """
    refusals = {
        "js: SHACL-JS is not supported": js,
        "sparql_mode: nothing reaches the network": sparql_mode,
        "meta_shacl: shapes are always checked as they are read, so leave it out": meta_shacl,
        "check_dash_result: test cases are not supported": check_dash_result,
        "max_validation_depth: shapes are followed to any depth, so leave it out": max_validation_depth is not None,
        f"inference={inference!r}: only 'none' and 'rdfs' are supported": (inference or "none") not in ("none", "rdfs"),
        f"multi_data_graphs_mode={multi_data_graphs_mode!r}: call validate for each graph": (
            (multi_data_graphs_mode or "combine").lower() != "combine"
        ),
    }
    for cause in (cause for cause, applies in refusals.items() if applies):
        raise RefusedError(f"cannot honour {cause}")

    if shacl_graph is None:
        data_graph = shacl_graph = inputs.as_rdflib(data_graph, data_graph_format)
    written_shapes = inputs.with_imports(shacl_graph, shacl_graph_format, follow=do_owl_imports)
    sources = each(data_graph)
    if not sources:
        raise RefusedError("no data graph was given")
    axioms = rdflib.Graph()
    if ont_graph is not None:
        axioms = inputs.axioms(inputs.with_imports(ont_graph, ont_graph_format, follow=do_owl_imports))
    data = Graph([*sources, axioms], format=data_graph_format)

    focus = [inputs.expanded(node, dict(data._native.prefixes())) for node in focus_nodes or ()]
    chosen = [inputs.expanded(shape, dict(written_shapes.namespaces())) for shape in use_shapes or ()]
    shapes = inputs.active_shapes(written_shapes, bool(advanced), chosen, focus)
    schema = Schema(shapes)
    rules = bool(advanced) and ((None, SH.rule, None) in shapes or (None, SH.entailment, None) in shapes)
    if inplace and isinstance(data_graph, rdflib.Graph):
        for triple in [*axioms, *schema.infer(data, rules=rules, inference=inference)]:
            data_graph.add(triple)
    report = schema.validate(
        data,
        semantics=semantics,
        rules=rules,
        inference=inference,
        allow_infos=bool(allow_infos),
        allow_warnings=bool(allow_warnings),
        focus=focus,
        shapes=chosen,
    )
    if debug:
        logging.getLogger(__name__).warning("seconds: %s; sizes: %s", report.seconds, report.sizes)

    results = report.results
    if (abort_on_first or abort_on_error) and not report.conforms:
        allowed = {SH.Info, SH.Warning} if allow_warnings else {SH.Info} if allow_infos else set()
        results = [result for result in results if result.severity not in allowed][:1]
    described_in = [graph for graph in (written_shapes, *sources) if isinstance(graph, rdflib.Graph)]
    graph = results_graph(report.conforms, results, described_in)
    if not report.consistent:
        graph.add(
            (next(graph.subjects(RDF.type, SH.ValidationReport)), rdflib.RDFS.comment, rdflib.Literal(report.text))
        )
    text = results_text(report.conforms, results, graph) + ("" if report.consistent else report.text)
    if serialize_report_graph:
        format = serialize_report_graph if isinstance(serialize_report_graph, str) else "turtle"
        return report.conforms, graph.serialize(format=format, encoding="utf-8"), text
    return report.conforms, graph, text
