"""A report in the two forms that pySHACL returns."""

from __future__ import annotations

import re
from collections.abc import Sequence
from functools import cache
from typing import Any

import rdflib
from rdflib import RDF, SH, BNode, Literal, URIRef
from rdflib.collection import Collection
from rdflib.term import Node

from ._answers import Result
from ._pyshacl_inputs import description

_PATH_TOKEN = re.compile(r"<[^>]*>|.")
_REPEATS = {"*": SH.zeroOrMorePath, "+": SH.oneOrMorePath, "?": SH.zeroOrOnePath}


def results_graph(conforms: bool, results: Sequence[Result], sources: Sequence[rdflib.Graph]) -> rdflib.Graph:
    """A SHACL report. It also has what the sources say of its blank nodes. The first source has the shapes."""
    graph, report = rdflib.Graph(bind_namespaces="core"), BNode()
    for prefix, namespace in [("sh", SH), *(binding for source in sources for binding in source.namespaces())]:
        graph.bind(prefix, namespace, override=False)
    graph.add((report, RDF.type, SH.ValidationReport))
    graph.add((report, SH.conforms, Literal(conforms)))
    long_path = cache(lambda text: _path(text, graph))
    blank_nodes: set[Node] = set()
    for result in results:
        fields: list[tuple[URIRef, Any]] = [
            (RDF.type, SH.ValidationResult),
            (SH.focusNode, result.focus),
            (SH.value, result.value),
            (SH.resultPath, long_path(result.path) if type(result.path) is str else result.path),
            (SH.resultSeverity, result.severity),
            (SH.sourceConstraintComponent, result.component),
            (SH.sourceShape, result.source_shape),
            (SH.sourceConstraint, result.source_constraint),
            *((SH.resultMessage, message) for message in result.messages or [Literal(result.message)]),
        ]
        node = BNode()
        graph.add((report, SH.result, node))
        graph.addN((node, predicate, value, graph) for predicate, value in fields if value is not None)
        blank_nodes.update(value for _, value in fields if isinstance(value, BNode))
    for source in sources:
        graph.addN((*triple, graph) for triple in description(source, blank_nodes, set()))
    return graph


def _path(text: str, graph: rdflib.Graph) -> Node:
    """Adds a path in the syntax of SPARQL, in which every operand that is no tighter than its operator has brackets."""

    def wrapped(predicate: URIRef, inner: Node) -> Node:
        node = BNode()
        graph.add((node, predicate, inner))
        return node

    def joined(parts: list[Node]) -> Node:
        return parts[0] if len(parts) == 1 else Collection(graph, BNode(), parts).uri

    def step(items: list[Any]) -> Node:
        return wrapped(SH.inversePath, items[1]) if len(items) == 2 else items[0]

    def whole(group: list[list[list[Any]]]) -> Node:
        options = [joined([step(items) for items in steps]) for steps in group]
        return options[0] if len(options) == 1 else wrapped(SH.alternativePath, joined(options))

    # For each open bracket: its alternatives, each a sequence of steps, each an optional ^ and a path.
    groups: list[list[list[list[Any]]]] = [[[[]]]]
    for token in _PATH_TOKEN.findall(text):
        if token == "(":
            groups.append([[[]]])
        elif token == ")":
            inner = whole(groups.pop())
            groups[-1][-1][-1].append(inner)
        elif token == "|":
            groups[-1].append([[]])
        elif token == "/":
            groups[-1][-1].append([])
        elif token in _REPEATS:
            items = groups[-1][-1][-1]
            items[-1] = wrapped(_REPEATS[token], items[-1])
        else:
            groups[-1][-1][-1].append(token if token == "^" else URIRef(token[1:-1]))
    return whole(groups[0])


def results_text(conforms: bool, results: Sequence[Result], graph: rdflib.Graph) -> str:
    """The lines that pySHACL prints, shortened with the graph's prefixes."""
    prefixes = sorted(((str(space), prefix) for prefix, space in graph.namespaces()), reverse=True)

    @cache
    def short(term: Any) -> str:
        if isinstance(term, URIRef):
            names = (f"{prefix}:{term[len(space) :]}" for space, prefix in prefixes if term.startswith(space))
            return next((name for name in names if not re.search("[/#]", name)), f"<{term}>")
        if isinstance(term, Literal):
            suffix = f"@{term.language}" if term.language else f"^^{short(term.datatype)}" if term.datatype else ""
            return f'"{term}"{suffix}'
        return f"_:{term}" if isinstance(term, BNode) else str(term)

    def entry(result: Result) -> str:
        kind = "Constraint Violation" if result.severity == SH.Violation else "Validation Result"
        fields = {
            "Severity": result.severity,
            "Source Shape": result.source_shape,
            "Focus Node": result.focus,
            "Value Node": result.value,
            "Result Path": result.path,
            "Source Constraint": result.source_constraint,
        }
        lines = [f"{name}: {short(term)}" for name, term in fields.items() if term is not None]
        lines += [f"Message: {message}" for message in sorted(map(str, result.messages)) or [result.message]]
        name = re.split("[/#]", str(result.component))[-1]
        return f"{kind} in {name} ({result.component}):\n" + "".join(f"\t{_one_line(line)}\n" for line in lines)

    heading = f"Results ({len(results)}):\n" if results else ""
    return f"Validation Report\nConforms: {conforms}\n{heading}" + "".join(sorted(map(entry, results)))


def _one_line(text: str) -> str:
    """Users' text can neither drive a terminal nor pass for a line of the report."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f]", lambda mark: f"\\u{ord(mark[0]):04X}", text)
