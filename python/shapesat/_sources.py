"""What can be read: paths, texts, open files and rdflib graphs."""

from __future__ import annotations

import os
import re
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import IO, TYPE_CHECKING, Any, TypeAlias

from . import _native
from ._errors import InputError
from ._terms import Terms

if TYPE_CHECKING:
    import rdflib

StrPath: TypeAlias = "str | os.PathLike[str]"


@dataclass(frozen=True)
class Text:
    """The content of a file. `name` appears in messages, and its extension can fix the language."""

    content: str
    name: str | None = None


Source: TypeAlias = "StrPath | bytes | Text | IO[str] | IO[bytes] | rdflib.Graph"
Sources: TypeAlias = "Source | Sequence[Source]"

_FORMATS = {
    "turtle": ("ttl", "n3", "text/turtle", "text/n3"),
    "ntriples": ("nt", "nt11", "n-triples", "application/n-triples"),
    "trig": ("application/trig",),
    "nquads": ("nq", "n-quads", "application/n-quads"),
    "rdfxml": ("xml", "rdf", "rdf/xml", "application/rdf+xml"),
    "jsonld": ("json-ld", "json", "application/ld+json"),
}
_URL = re.compile(r"[A-Za-z][A-Za-z0-9+.-]+://\S*|file:\S*")
# Every document in a language that is read has one of these marks, unless it is empty or a short shape map.
_TEXT_MARK = re.compile(r'[\n<{"]|^\s*(\[\s*\]\s*$|#|$)|\s=|=\s|^shape\s.*=|:\S*@\S*:')


def is_rdflib_graph(value: object) -> bool:
    """Does not import rdflib, since a caller who has such a graph has done so."""
    rdflib = sys.modules.get("rdflib")
    return rdflib is not None and isinstance(value, rdflib.Graph)


def each(sources: object) -> list[Any]:
    """One source, several or none, as a list."""
    if sources is None:
        return []
    return list(sources) if isinstance(sources, list | tuple) else [sources]


class Reading:
    """Gathers sources for one load."""

    def __init__(
        self,
        *,
        base: str | None = None,
        lenient: bool = False,
        format: str | None = None,
        resolve: Mapping[str, StrPath] | None = None,
        imports: StrPath | Sequence[StrPath] | None = None,
    ) -> None:
        if format is not None:
            format = next((name for name, aliases in _FORMATS.items() if format.lower() in aliases), format.lower())
        self.inputs = _native.Inputs(base, lenient, format, list((resolve or {}).items()), each(imports))
        self.terms = Terms()

    def add(self, role: str, sources: Sources | None) -> None:
        """Adds sources as `schema`, `map` or `data`."""
        listed = each(sources)
        for number, source in enumerate(listed, 1):
            self._add(role, f"{role}-{number}" if len(listed) > 1 else role, source)

    def _add(self, role: str, name: str, source: Any) -> None:
        if is_rdflib_graph(source) and role != "map":
            self.terms.is_rdflib = True
            prefixes = [(prefix, str(namespace)) for prefix, namespace in source.namespaces()]
            self.inputs.add_statements(role, f"{name}-graph", _statements(source), prefixes, self.terms)
        elif isinstance(source, Text):
            self.inputs.add_text(role, source.name or f"{name}-text", source.content)
        elif isinstance(source, bytes):
            self._add(role, name, Text(_decoded(source, name)))
        elif hasattr(source, "read"):
            content, path = source.read(), getattr(source, "name", None)
            text = _decoded(content, name) if isinstance(content, bytes) else content
            self._add(role, name, Text(text, path.removesuffix(".gz") if isinstance(path, str) else None))
        elif isinstance(source, str) and _URL.fullmatch(source):
            raise InputError(f"{source} is a URL, and nothing is fetched: give a local path or the text itself")
        elif isinstance(source, str) and _TEXT_MARK.search(source):
            self._add(role, name, Text(source))
        elif isinstance(source, str | os.PathLike):
            self.inputs.add_file(role, source)
        else:
            raise TypeError(f"a {type(source).__name__} cannot be read as {role}")


def _decoded(content: bytes, name: str) -> str:
    try:
        return content.decode("utf-16" if content[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8")
    except UnicodeDecodeError as error:
        raise InputError(f"the bytes given as {name} are not UTF-8: {error}") from None


def _statements(graph: rdflib.Graph) -> Iterable[tuple[Any, ...]]:
    """Triples or, from a dataset, quads. The graph of a quad is None for the default graph."""
    import rdflib

    if isinstance(graph, rdflib.ConjunctiveGraph):
        return _quads(graph)
    # The default store's own index is several times quicker to walk than its `triples`, which jumps about in memory.
    # The index has at least the graph's triples, so with equal counts it has just those.
    index = getattr(graph.store, "_Memory__spo", None) if type(graph) is rdflib.Graph else None
    if isinstance(index, dict) and sum(map(len, chain.from_iterable(map(dict.values, index.values())))) == len(graph):
        return (
            (subject, it, value) for subject, edges in index.items() for it, ends in edges.items() for value in ends
        )
    return graph.triples((None, None, None))


def _quads(dataset: rdflib.ConjunctiveGraph) -> Iterator[tuple[Any, ...]]:
    from rdflib.graph import DATASET_DEFAULT_GRAPH_ID

    for *triple, graph in dataset.quads((None, None, None, None)):
        name = getattr(graph, "identifier", graph)
        yield (*triple, None if name == DATASET_DEFAULT_GRAPH_ID else name)
