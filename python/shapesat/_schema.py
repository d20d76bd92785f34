"""A schema, and the questions that it answers."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any, TypeAlias, TypedDict

from . import _answers, _native
from ._answers import Assignment, Explanation, Inspection, Report, Translation, Verification
from ._errors import warn
from ._graph import Data, Folders, Graph, Progress
from ._sources import Reading, Sources, StrPath, each
from ._terms import Name, Terms, spelling

if TYPE_CHECKING:
    from typing_extensions import Unpack

Names: TypeAlias = "Name | Sequence[Name]"


class Options(TypedDict, total=False):
    """The keywords that every question takes."""

    semantics: str | None
    """`lfp`, `gfp`, `brave`, `cautious`, `stable-brave`, `stable-cautious` or `well-founded`."""
    rules: bool
    """Runs the schema's SHACL rules on the data first."""
    inference: str | None
    """With `rdfs`, adds what RDFS entails to the data first."""
    solver: str | Sequence[str] | None
    """`auto`, `cadical`, `kissat` or `varisat`; or a DIMACS solver's command, as a list of words."""
    threads: int | None
    seed: int
    timeout: float | None
    """The seconds after which solving raises `LimitError`."""
    progress: Progress | None


class ValidationOptions(Options, total=False):
    """The keywords that validation takes."""

    allow_infos: bool
    """Reports results of severity `sh:Info`, but does not count them against conformance."""
    allow_warnings: bool
    """The same for `sh:Warning` and `sh:Info`."""
    focus: Names | None
    """Keeps only the targets at these nodes."""
    shapes: Names | None
    """Keeps only the targets of these shapes."""
    details: bool
    """Gives each result those of the shapes that it refers to."""
    fewest: bool
    """Under `brave` and `stable-brave`, reports as few violations as any assignment has."""


class ModelOptions(Options, total=False):
    """The keywords that listing and counting take."""

    conforming: bool
    """Keeps only the assignments in which every target holds."""
    stable: bool
    """Keeps only the stable assignments."""
    shapes: Names | None
    """Projects the assignments on these names."""
    limit: int | None


def _spellings(names: Names | None) -> list[str]:
    return [spelling(name) for name in ([*names] if isinstance(names, set | frozenset) else each(names))]


class _Question:
    """The native schema, graph and keywords of one question."""

    def __init__(self, schema: Schema, data: Data, options: Mapping[str, Any], known: type[Any] = Options) -> None:
        if unknown := options.keys() - known.__annotations__.keys():
            raise TypeError(f"unexpected keyword argument {min(unknown)!r}")
        self.keywords = keywords = dict(options)
        rules, inference = keywords.pop("rules", False), keywords.pop("inference", None) or "none"
        if inference not in ("none", "rdfs"):
            raise ValueError(f"inference is {inference!r}, and must be one of: none, rdfs")
        infos, warnings = keywords.pop("allow_infos", False), keywords.pop("allow_warnings", False)
        keywords["allow"] = "warnings" if warnings else "infos" if infos else None
        focus, shapes = _spellings(keywords.pop("focus", None)), _spellings(keywords.pop("shapes", None))
        if known is ModelOptions:
            keywords["projection"], shapes = shapes, []
        if not isinstance(data, Graph):
            data = Graph(data, threads=keywords.get("threads"), progress=keywords.get("progress"), **schema._reading)
        self.terms = Terms(schema._terms, data._terms)
        self.graph, self.derived = data._native, None
        if rules or inference == "rdfs":
            self.graph, self.derived, advice = schema._native.infer(self.graph, rules, inference == "rdfs", keywords)
            warn(advice)
        if not rules:
            warn(schema._rules_advice)
        self.schema = (
            schema._native.narrowed(self.graph, focus, shapes, keywords) if focus or shapes else schema._native
        )

    def asking(self, **more: object) -> dict[str, object]:
        return self.keywords | more


class Schema:
    """A schema in SHACL, ShEx or `.ssl`. Load it once, and ask about any number of graphs, from any thread.

    `source` is a path, a text, an open file or an rdflib graph, or a list of them in one language. `map` adds the
    targets of a ShEx shape map. `resolve` maps URLs to local paths, and `imports` names folders of ontologies.
    `base`, `lenient` and `resolve` also apply to data that is given to the methods unread.
    """

    def __init__(
        self,
        source: Sources,
        *,
        map: Sources | None = None,
        base: str | None = None,
        lenient: bool = False,
        resolve: Mapping[str, StrPath] | None = None,
        imports: Folders | None = None,
    ) -> None:
        self._reading: dict[str, Any] = {"base": base, "lenient": lenient, "resolve": resolve}
        reading = Reading(imports=imports, **self._reading)
        reading.add("schema", source)
        reading.add("map", map)
        self._adopt(reading.inputs.load_schema(None, None), reading.terms)

    def _adopt(self, native: _native.Schema, terms: Terms) -> None:
        self._native, self._terms = native, terms
        advice = native.warnings(True)
        warn(advice)
        # That the rules are not run is said only when a question leaves them out.
        self._rules_advice = sorted(set(native.warnings(False)) - set(advice))

    @classmethod
    def _of(cls, native: _native.Schema, terms: Terms) -> Schema:
        schema = cls.__new__(cls)
        schema._reading = {}
        schema._adopt(native, terms)
        return schema

    @property
    def language(self) -> str:
        """`shacl`, `shex` or `ssl`."""
        return self._native.language()

    def __repr__(self) -> str:
        return f"<Schema in {self.language}>"

    def validate(
        self, data: Data, *, certificate: StrPath | None = None, **options: Unpack[ValidationOptions]
    ) -> Report:
        """Whether the data conforms, which targets fail, and why. `certificate` names a folder for the evidence."""
        question = _Question(self, data, options, ValidationOptions)
        raw = question.schema.validate(question.graph, certificate, question.asking(brief=True))
        warn(raw["warnings"])
        return _answers.report(raw, question.terms)

    def verdict(self, data: Data, **options: Unpack[ValidationOptions]) -> str:
        """`conforms`, `violates` or `vacuous`. This can be much cheaper than `validate`."""
        question = _Question(self, data, options, ValidationOptions)
        return question.schema.verdict(question.graph, question.keywords)

    def report(self, data: Data, format: str = "turtle", **options: Unpack[ValidationOptions]) -> str:
        """The whole report as the command writes it: `text`, `json`, `turtle` or `shapemap`."""
        question = _Question(self, data, options, ValidationOptions)
        text, advice = question.schema.write_report(question.graph, format, question.keywords)
        warn(advice)
        return text

    def consequences(self, data: Data, **options: Unpack[Options]) -> Assignment | None:
        """What holds under the semantics, at every node. None if no correct assignment exists."""
        question = _Question(self, data, options)
        pairs = question.schema.consequences(question.graph, question.keywords)
        return None if pairs is None else _answers.assignment(pairs, question.terms)

    def well_founded(self, data: Data, **options: Unpack[Options]) -> tuple[Assignment, Assignment]:
        """The well-founded model: what is true, and what is undefined. All else is false."""
        question = _Question(self, data, options)
        true, undefined = question.schema.well_founded(question.graph, question.keywords)
        return _answers.assignment(true, question.terms), _answers.assignment(undefined, question.terms)

    def models(self, data: Data, **options: Unpack[ModelOptions]) -> Iterator[Assignment]:
        """The correct assignments, found as they are asked for. The search ends when the iterator is dropped."""
        question = _Question(self, data, options, ModelOptions)
        listing = question.schema.models(question.graph, question.keywords)
        return (_answers.assignment(pairs, question.terms) for pairs in iter(listing.next, None))

    def count(self, data: Data, **options: Unpack[ModelOptions]) -> int:
        """The number of correct assignments, or `limit` if there are more."""
        question = _Question(self, data, options, ModelOptions)
        return int.from_bytes(question.schema.count(question.graph, question.keywords), "little")

    def encode(self, data: Data, query: str = "models", **options: Unpack[Options]) -> str:
        """A question as DIMACS CNF: `models`, `brave` or `cautious`."""
        question = _Question(self, data, options)
        return question.schema.encode(question.graph, query, question.keywords)

    def explain(
        self,
        data: Data,
        *,
        shape: Name | None = None,
        node: Name | None = None,
        limit: int = 5,
        show_all: bool = False,
        **options: Unpack[Options],
    ) -> Explanation:
        """Explains the verdict by at most `limit` violations, or else one `shape` at one `node`."""
        if (shape is None) != (node is None):
            raise TypeError("shape and node go together")
        subject = None if shape is None or node is None else (spelling(shape), spelling(node))
        question = _Question(self, data, options)
        texts = question.schema.explain(question.graph, subject, question.asking(limit=limit, brief=not show_all))
        return Explanation(*_answers.forms(texts))

    def inspect(self, data: Data | None = None, *, show_all: bool = False, **options: Unpack[Options]) -> Inspection:
        """Describes the schema's recursion and, given data, compares the semantics on it."""
        question = _Question(self, [] if data is None else data, options)
        graph = None if data is None else question.graph
        texts, advice = question.schema.inspect(graph, question.asking(brief=not show_all))
        warn(advice)
        return Inspection(*_answers.forms(texts))

    def verify(self, data: Data, certificate: StrPath, **options: Unpack[Options]) -> Verification:
        """Checks the certificate in a folder, without the solver."""
        question = _Question(self, data, options)
        proved, text = question.schema.verify(question.graph, certificate, question.keywords)
        semantics, verdict = proved or (None, None)
        return Verification(proved is not None, semantics, verdict, text)

    def infer(self, data: Data, **options: Unpack[Options]) -> Graph:
        """The triples that `rules` and `inference` add to the data. With neither keyword, the rules are run."""
        asked = options if {"rules", "inference"} & options.keys() else {**options, "rules": True}
        question = _Question(self, data, asked)
        return Graph([]) if question.derived is None else Graph._of(question.derived, question.terms)

    def dual(self, *, keep_verdict: bool = False) -> str:
        """The dual catalogue as `.ssl`. With `keep_verdict` the targets are negated too."""
        return self._native.dual(keep_verdict)

    def translate(self, to: str, *, semantics: str | None = None) -> Translation:
        """A schema in `shacl`, `shex` or `ssl` with the same verdicts. `semantics` says how to read this one."""
        texts, advice = self._native.translate(to, {"semantics": semantics})
        warn(advice)
        return Translation(*texts)


def validate(
    data: Data,
    schema: Schema | Sources | None = None,
    *,
    map: Sources | None = None,
    format: str | None = None,
    base: str | None = None,
    lenient: bool = False,
    resolve: Mapping[str, StrPath] | None = None,
    imports: Folders | None = None,
    certificate: StrPath | None = None,
    **options: Unpack[ValidationOptions],
) -> Report:
    """Validates data against a schema. Without a schema, the data holds its own SHACL shapes.

    `format` is that of the data. The other keywords are those of `Schema` and `Schema.validate`.
    """
    for_both: dict[str, Any] = {"base": base, "lenient": lenient, "resolve": resolve}
    threads, progress = options.get("threads"), options.get("progress")
    if isinstance(schema, Schema) and (map is not None or imports is not None):
        raise TypeError("map and imports cannot change a Schema that is already loaded")
    if isinstance(data, Graph) and format is not None:
        raise TypeError("format cannot change a Graph that is already loaded")
    if isinstance(schema, Schema):
        if not isinstance(data, Graph):
            data = Graph(data, format=format, threads=threads, progress=progress, **for_both)
    elif isinstance(data, Graph):
        if schema is None:
            raise TypeError("a Graph that is already loaded needs a schema")
        schema = Schema(schema, map=map, imports=imports, **for_both)
    else:
        # Read together, as by the command, the two share the blank nodes of a file that is both.
        reading = Reading(format=format, imports=imports, **for_both)
        is_own = schema is None or schema is data
        reading.add("schema", data if schema is None else schema)
        reading.add("map", map)
        reading.add("data", None if is_own else each(data) or "")
        native_schema, native_graph = reading.inputs.load_both(threads, progress)
        schema, data = Schema._of(native_schema, reading.terms), Graph._of(native_graph, reading.terms)
    return schema.validate(data, certificate=certificate, **options)
