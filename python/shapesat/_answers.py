"""What the questions return."""

from __future__ import annotations

import html
import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeAlias

from ._terms import Name, Parts, Term, Terms

Assignment: TypeAlias = "dict[Name, list[Term]]"
"""For each shape name that holds anywhere, the nodes at which it holds."""

_ROWS_SHOWN = 100


class Violation(NamedTuple):
    """A target that fails."""

    shape: Name
    node: Term


@dataclass(frozen=True)
class Result:
    """One thing that is at fault, as in a SHACL report. ShEx and `.ssl` have no path, value or component."""

    shape: Name
    """The shape of the target that fails."""
    focus: Term
    path: Term | str | None
    """The predicate, or for a longer path a `str` in the syntax of SPARQL."""
    value: Term | None
    severity: Term
    component: Term | None
    source_shape: Term | None
    source_constraint: Term | None
    message: str
    """The author's message, in English if there is a choice, or else what the constraint asks."""
    messages: tuple[Term, ...]
    """All of the author's messages."""
    details: tuple[Result, ...]
    """With `details=True`, the results of the shapes that the constraint refers to."""


@dataclass(frozen=True, repr=False)
class Report:
    """What validation found. It prints as the command's text report, and is true if the graph conforms."""

    verdict: str
    """`conforms`, `violates` or `vacuous`. With `fewest=True` and a timeout, it can be `unknown`."""
    semantics: str
    violations: list[Violation]
    results: list[Result]
    """What is at fault. Results of an allowed severity are here too."""
    undefined: list[Violation]
    """Under `well-founded`, the violations that are undefined rather than false."""
    consistent: bool
    """Whether any correct assignment exists. If none does, there are no violations, and yet no conformance."""
    target_count: int
    fewest: tuple[int, int] | None
    """With `fewest=True`, the bounds on the fewest violations. They are equal unless time ran out."""
    seconds: dict[str, float] = field(compare=False)
    """The time in each phase."""
    sizes: dict[str, int] = field(compare=False)
    text: str = field(compare=False)

    @property
    def conforms(self) -> bool:
        """Whether the verdict is `conforms`."""
        return self.verdict == "conforms"

    def __bool__(self) -> bool:
        return self.conforms

    def __str__(self) -> str:
        return self.text

    def __repr__(self) -> str:
        return f"<Report: {self.verdict}, {len(self.violations)} of {self.target_count} targets fail>"

    def _repr_html_(self) -> str:
        def row(tag: str, cells: Iterable[object]) -> str:
            return "<tr>" + "".join(f"<{tag}>{_escaped(cell)}</{tag}>" for cell in cells) + "</tr>"

        summary = "<p>" + _escaped(self.text.partition("\n")[0]) + "</p>"
        if not self.results:
            return summary
        rows = [row("th", ["Severity", "Shape", "Focus node", "Path", "Value", "Message"])]
        for it in self.results[:_ROWS_SHOWN]:
            severity = str(it.severity).rpartition("#")[2]
            rows.append(row("td", [severity, it.shape, it.focus, it.path, it.value, it.message]))
        hidden = len(self.results) - _ROWS_SHOWN
        return f"{summary}<table>{''.join(rows)}</table>" + (f"<p>and {hidden} more results</p>" if hidden > 0 else "")


def _escaped(cell: object) -> str:
    """A notebook would read what stands between dollar signs as mathematics."""
    return "" if cell is None else html.escape(str(cell)).replace("$", "<span>$</span>")


@dataclass(frozen=True, repr=False)
class _Forms:
    text: str
    json: dict[str, Any]
    dot: str
    """The picture, for Graphviz to lay out."""
    svg: str

    def __str__(self) -> str:
        return self.text

    def __repr__(self) -> str:
        return self.text

    def _repr_svg_(self) -> str:
        return self.svg


class Explanation(_Forms):
    """Why a verdict is what it is, as `text`, `json`, `dot` and `svg`. A notebook shows the picture."""


class Inspection(_Forms):
    """A schema's recursion and how the semantics differ, as `text`, `json`, `dot` and `svg`."""


@dataclass(frozen=True)
class Verification:
    """What checking a certificate found. It is true if the certificate was accepted, whatever its verdict."""

    accepted: bool
    semantics: str | None
    verdict: str | None
    text: str
    """What was checked, or why the certificate was rejected."""

    def __bool__(self) -> bool:
        return self.accepted


@dataclass(frozen=True)
class Translation:
    """A schema in another language, which under `semantics` gives the verdicts of its source."""

    schema: str
    map: str
    """For ShEx, the targets as a shape map."""
    semantics: str


def forms(texts: list[str]) -> tuple[str, dict[str, Any], str, str]:
    """The fields of an explanation or an inspection."""
    return texts[0], json.loads(texts[1]), texts[2], texts[3]


def assignment(pairs: Iterable[tuple[Parts, Parts]], terms: Terms) -> Assignment:
    """The nodes of each name."""
    groups: dict[Parts, list[Term]] = {}
    for name, node in pairs:
        groups.setdefault(name, []).append(terms.term(node))
    return {terms.term(name): nodes for name, nodes in groups.items()}


def report(raw: Mapping[str, Any], terms: Terms) -> Report:
    """A report from the native module's fields."""

    def violations(key: str) -> list[Violation]:
        return [Violation(terms.term(shape), terms.term(node)) for shape, node in raw[key]]

    return Report(
        violations=violations("violations"),
        undefined=violations("undefined"),
        results=[_result(result, terms) for result in raw["results"]],
        seconds=dict(raw["phases"]),
        sizes=dict(raw["sizes"]),
        **{key: raw[key] for key in ("verdict", "semantics", "consistent", "target_count", "fewest", "text")},
    )


def _result(raw: Mapping[str, Any], terms: Terms) -> Result:
    plain = ("shape", "focus", "value", "severity", "component", "source_shape", "source_constraint")
    return Result(
        path=raw["path"] if raw["predicate"] is None else terms.term(raw["predicate"]),
        message=raw["message"],
        messages=tuple(map(terms.term, raw["messages"])),
        details=tuple(_result(detail, terms) for detail in raw["details"]),
        **{key: terms.optional(raw[key]) for key in plain},
    )
