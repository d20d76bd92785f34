"""RDF terms: this package's own, or rdflib's if the caller gave an rdflib graph."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, TypeAlias

if TYPE_CHECKING:
    import rdflib

Parts: TypeAlias = tuple[str, str, str | None, str | None]
"""A term as the native module has it: kind, text, datatype and language."""


@dataclass(frozen=True, slots=True)
class IRI:
    """An IRI."""

    value: str

    def __str__(self) -> str:
        return self.value

    def n3(self) -> str:
        """The term in N-Triples syntax."""
        return f"<{self.value}>"


@dataclass(frozen=True, slots=True)
class BlankNode:
    """A blank node, by its label."""

    value: str

    def __str__(self) -> str:
        return self.value

    def n3(self) -> str:
        """The term in N-Triples syntax."""
        return f"_:{self.value}"


_ESCAPES = {code: f"\\u{code:04X}" for code in (*range(0x20), 0x7F, 0xFFFE, 0xFFFF)} | {
    ord(plain): f"\\{mark}" for plain, mark in zip('\b\t\n\f\r"\\', 'btnfr"\\', strict=True)
}


@dataclass(frozen=True, slots=True)
class Literal:
    """A literal, by its lexical form. A plain string has neither a datatype nor a language."""

    value: str
    datatype: IRI | None = None
    language: str | None = None

    def __str__(self) -> str:
        return self.value

    def n3(self) -> str:
        """The term in N-Triples syntax."""
        suffix = f"@{self.language}" if self.language else f"^^{self.datatype.n3()}" if self.datatype else ""
        return f'"{self.value.translate(_ESCAPES)}"{suffix}'


Term: TypeAlias = "IRI | BlankNode | Literal | rdflib.term.Identifier"
Name: TypeAlias = "Term | str"
"""The name of a shape. In `.ssl` it can be a bare word, which is a `str`."""

# The labels of the caller's blank nodes start so. No label is then taken for that of a node in a file.
_PLAIN, _CODED = "rdflib-", "rdflib_"


class Terms:
    """Hands terms back in the form in which the caller gave them."""

    def __init__(self, *sources: Terms) -> None:
        self.is_rdflib: bool = any(source.is_rdflib for source in sources)
        # rdflib tells a string with its datatype written out from one without, and RDF does not.
        self._typed_strings: set[str] = set()
        self._sources: list[Terms] = [self, *(inner for source in sources for inner in source._sources)]

    @staticmethod
    def label(node: str) -> str:
        """The label under which a blank node of rdflib's is known."""
        text = str(node)
        return _PLAIN + text if text.isascii() and text.isalnum() else _CODED + text.encode().hex()

    def keep(self, literal: str) -> None:
        """Notes a literal of rdflib's that has the datatype `xsd:string`."""
        self._typed_strings.add(str(literal))

    def term(self, parts: Parts) -> Any:
        """A term or a shape name."""
        kind, text, datatype, language = parts
        if kind == "name":
            return text
        if self.is_rdflib:
            return self._rdflib_term(parts)
        if kind == "literal":
            return Literal(text, None if datatype is None else IRI(datatype), language)
        return IRI(text) if kind == "iri" else BlankNode(text)

    def optional(self, parts: Parts | None) -> Any:
        """As `term`, for one that may be missing."""
        return None if parts is None else self.term(parts)

    def _rdflib_term(self, parts: Parts) -> rdflib.term.Identifier:
        import rdflib

        kind, text, datatype, language = parts
        if kind == "iri":
            return rdflib.URIRef(text)
        if kind == "blank":
            coded = text.startswith(_CODED)
            return rdflib.BNode(bytes.fromhex(text[len(_CODED) :]).decode() if coded else text.removeprefix(_PLAIN))
        if datatype is None and language is None and any(text in it._typed_strings for it in self._sources):
            datatype = rdflib.XSD.string
        return rdflib.Literal(text, lang=language, datatype=datatype, normalize=False)


def spelling(term: Name) -> str:
    """A term as the command line would name it. A plain string is passed on as it is."""
    if isinstance(term, IRI | BlankNode | Literal):
        return term.n3()
    if type(term) is str:
        return term
    import rdflib

    if isinstance(term, rdflib.BNode):
        return f"_:{Terms.label(term)}"
    if isinstance(term, rdflib.Literal):
        datatype = None if term.datatype in (None, rdflib.XSD.string) else IRI(str(term.datatype))
        return Literal(str(term), datatype, term.language and term.language.lower()).n3()
    return f"<{term}>"
