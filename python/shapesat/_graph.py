"""Data that has been read."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import TypeAlias

from . import _native
from ._errors import warn
from ._sources import Reading, Sources, StrPath
from ._terms import Term, Terms

Progress: TypeAlias = Callable[[str, int | None, int | None], object]
"""Is called about 20 times a second with `reading`, the bytes read and the bytes in all, or with `solving`."""


class Graph:
    """An RDF graph, indexed for validation. Make one to ask several questions of the same data.

    `source` is a path, a text, an open file or an rdflib graph, or a list of them, which are merged.
    `format` overrides the extension and the content. `resolve` maps the URL of a JSON-LD context to a local path.
    """

    def __init__(
        self,
        source: Sources,
        *,
        format: str | None = None,
        base: str | None = None,
        lenient: bool = False,
        resolve: Mapping[str, StrPath] | None = None,
        threads: int | None = None,
        progress: Progress | None = None,
    ) -> None:
        reading = Reading(base=base, lenient=lenient, format=format, resolve=resolve)
        reading.add("data", source)
        self._native = reading.inputs.load_graph(threads, progress)
        self._terms = reading.terms
        warn(self._native.warnings())

    @classmethod
    def _of(cls, native: _native.Graph, terms: Terms) -> Graph:
        graph = cls.__new__(cls)
        graph._native, graph._terms = native, terms
        return graph

    def __len__(self) -> int:
        return self._native.triple_count()

    def __iter__(self) -> Iterator[tuple[Term, Term, Term]]:
        term = self._terms.term
        return ((term(subject), term(predicate), term(value)) for subject, predicate, value in self._native.triples())

    def __repr__(self) -> str:
        return f"<Graph of {len(self)} triples>"


Data: TypeAlias = "Graph | Sources"
Folders: TypeAlias = "StrPath | Sequence[StrPath]"
