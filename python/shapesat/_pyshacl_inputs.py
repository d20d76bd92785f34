"""The graphs that pySHACL's arguments stand for."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import rdflib
from rdflib import OWL, RDF, RDFS, SH, BNode, URIRef
from rdflib.term import Node

from ._errors import InputError, RefusedError, warn
from ._graph import Graph
from ._sources import Sources

Triple = tuple[Any, Any, Any]

_TARGETS = {SH.target, SH.targetNode, SH.targetClass, SH.targetSubjectsOf, SH.targetObjectsOf}
_AXIOMATIC = (str(RDFS), str(OWL))


def _copy(triples: Iterable[Triple], prefixes: Iterable[tuple[str, str]]) -> rdflib.Graph:
    graph = rdflib.Graph(bind_namespaces="core")
    for prefix, namespace in prefixes:
        graph.bind(prefix, namespace)
    for triple in triples:
        graph.add(triple)
    return graph


def as_rdflib(source: Sources, format: str | None) -> rdflib.Graph:
    """One graph with all the triples. Our own readers read a file, since rdflib's may reach the network."""
    if isinstance(source, rdflib.ConjunctiveGraph):
        return _copy((quad[:3] for quad in source.quads((None, None, None, None))), source.namespaces())
    if isinstance(source, rdflib.Graph):
        return source
    graph = Graph(source, format=format)
    graph._terms.is_rdflib = True
    # Labels in files are not unique beyond one reading, and rdflib's must be.
    fresh: dict[Any, BNode] = {}

    def unique(term: Any) -> Any:
        return fresh.setdefault(term, BNode()) if isinstance(term, BNode) else term

    triples = ((unique(subject), predicate, unique(value)) for subject, predicate, value in graph)
    return _copy(triples, graph._native.prefixes())


def with_imports(source: Sources, format: str | None, follow: bool) -> rdflib.Graph:
    """The graph and, if asked, the local files that it imports."""
    graph = as_rdflib(source, format)
    if not follow:
        return graph
    from urllib.request import url2pathname

    graph = _copy(graph, graph.namespaces())
    seen: set[Node] = set()
    while pending := set(graph.objects(None, OWL.imports)) - seen - set(graph.subjects(RDF.type, OWL.Ontology)):
        seen |= pending
        for iri in sorted(map(str, pending)):
            address = urlsplit(iri)
            if address.scheme != "file" or address.netloc:
                raise RefusedError(f"cannot honour do_owl_imports: <{iri}> is not a local file, and nothing is fetched")
            graph += as_rdflib(Path(url2pathname(address.path)), None)
    return graph


def description(graph: rdflib.Graph, roots: Iterable[Node], seen: set[Node], through: type = BNode) -> Iterator[Triple]:
    """The triples about some nodes, and about the nodes of a class that those lead to."""
    pending = list(roots)
    while pending:
        if (node := pending.pop()) not in seen:
            seen.add(node)
            for triple in graph.triples((node, None, None)):
                yield triple
                pending.extend([triple[2]] if isinstance(triple[2], through) else [])


def axioms(ontology: rdflib.Graph) -> rdflib.Graph:
    """What pySHACL adds to the data from an ontology: its RDFS and OWL statements, and its named individuals."""
    kept = [it for it in ontology if str(it[2] if it[1] == RDF.type else it[1]).startswith(_AXIOMATIC)]
    individuals = list(ontology.subjects(RDF.type, OWL.NamedIndividual))
    kept += description(ontology, individuals, set(), rdflib.term.IdentifiedNode)
    kept += [triple for individual in individuals for triple in ontology.triples((None, None, individual))]
    kept += description(ontology, [term for triple in kept for term in triple if isinstance(term, BNode)], set())
    return _copy(kept, ontology.namespaces())


def expanded(name: str, prefixes: Mapping[str, str]) -> Any:
    """An IRI, from itself or from a prefixed name."""
    if isinstance(name, Node):
        return name
    prefix, _, local = name.partition(":")
    is_short = prefix in prefixes and prefix.lower() not in ("http", "https", "urn", "file")
    return URIRef(str(prefixes[prefix]) + local if is_short else name)


def active_shapes(shapes: rdflib.Graph, advanced: bool, chosen: Sequence[Node], focus: Sequence[Node]) -> rdflib.Graph:
    """The part of a shapes graph that pySHACL would use. Chosen shapes with chosen nodes need no targets."""
    for shape in (shape for shape in chosen if (shape, None, None) not in shapes):
        raise InputError(f"use_shapes names <{shape}>, which is not in the shapes graph")
    idle = set() if advanced else {SH.target, SH.expression}
    used = [shapes.qname(it) for it in sorted(idle) if (None, it, None) in shapes]
    warn((f"{it} is left out, as pySHACL does without advanced=True", False) for it in used)
    dropped = idle | {OWL.imports} | (_TARGETS if chosen and focus else set())
    triples: list[Triple] = [
        (subject, predicate, value)
        for subject, predicate, value in shapes
        if predicate not in dropped and (predicate != SH.rule or advanced and (not chosen or subject in chosen))
    ]
    # A shape without constraints makes a node known that the data may lack, which would else be an error.
    triples += [(shape, SH.targetNode, node) for shape in chosen or [BNode()] for node in focus]
    return _copy(triples, shapes.namespaces())
