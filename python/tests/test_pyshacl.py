"""`shapesat.pyshacl.validate` beside pySHACL's own."""

import os
from collections import Counter
from pathlib import Path
from urllib.parse import urlsplit
from urllib.request import url2pathname

import pytest
import rdflib
from rdflib import RDF, SH, BNode, Namespace

import shapesat
from shapesat.pyshacl import validate

pyshacl = pytest.importorskip("pyshacl")
pytestmark = pytest.mark.filterwarnings("ignore")

EX = Namespace("http://example.org/")
MF = Namespace("http://www.w3.org/2001/sw/DataAccess/tests/test-manifest#")
SHT = Namespace("http://www.w3.org/ns/shacl-test#")
PREFIXES = """@prefix ex: <http://example.org/> . @prefix sh: <http://www.w3.org/ns/shacl#> .
@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> . @prefix owl: <http://www.w3.org/2002/07/owl#> .
"""
SHAPES = f"""{PREFIXES}
ex:Person a sh:NodeShape ; sh:targetClass ex:Human ;
  sh:property [ sh:path ex:name ; sh:minCount 1 ; sh:message "no name"@en ] ;
  sh:rule [ a sh:TripleRule ; sh:subject sh:this ; sh:predicate ex:name ; sh:object [ sh:path ex:nick ] ] .
ex:Aged a sh:NodeShape ; sh:targetSubjectsOf ex:age ;
  sh:property [ sh:path ex:age ; sh:maxInclusive 150 ; sh:severity sh:Warning ] .
ex:Known a sh:NodeShape ; sh:targetNode ex:ann ;
  sh:property [ sh:path ( [ sh:inversePath ex:knows ] [ sh:alternativePath ( ex:p [ sh:oneOrMorePath ex:q ] ) ] ) ;
                sh:minCount 1 ; sh:severity sh:Info ] .
ex:Queried a sh:NodeShape ; sh:nodeKind sh:Literal ;
  sh:target [ a sh:SPARQLTarget ; sh:select "SELECT ?this {{ ?this <http://example.org/nick> ?nick }}" ] .
"""
DATA = f"""{PREFIXES}
ex:ann a ex:Human ; ex:nick "Annie" ; ex:age 200 .
ex:bob a ex:Student . ex:cy ex:studies ex:law . ex:di a ex:Human ; ex:name "Di" .
"""
ONTOLOGY = f"""{PREFIXES}
ex:Student rdfs:subClassOf ex:Human . ex:studies rdfs:domain ex:Student .
ex:plain a ex:Human . ex:named a owl:NamedIndividual, ex:Human .
"""


def parsed(text):
    return rdflib.Graph().parse(data=text, format="turtle")


def structure(graph, node):
    if not isinstance(node, BNode):
        return node
    return frozenset((predicate, structure(graph, value)) for predicate, value in graph.predicate_objects(node))


def results(graph, blank_nodes=True):
    """The results as a bag, without messages. Blank nodes from two readings of a file cannot be compared."""
    fields = [
        SH.focusNode,
        SH.value,
        SH.resultSeverity,
        SH.sourceShape,
        SH.sourceConstraintComponent,
        SH.sourceConstraint,
    ]
    return Counter(
        (
            structure(graph, graph.value(result, SH.resultPath)),
            *(
                it if blank_nodes or not isinstance(it, BNode) else "blank"
                for it in (graph.value(result, field) for field in fields)
            ),
        )
        for result in graph.objects(graph.value(None, RDF.type, SH.ValidationReport), SH.result)
    )


@pytest.mark.parametrize("as_graph", [True, False])
@pytest.mark.parametrize(
    "arguments",
    [
        {},
        {"advanced": True},
        {"advanced": True, "use_shapes": ["ex:Person"]},
        {"ont_graph": ONTOLOGY, "ont_graph_format": "turtle"},
        {"ont_graph": ONTOLOGY, "inference": "rdfs"},
        {"inference": "none", "js": False, "meta_shacl": False, "debug": False},
        {"use_shapes": ["ex:Aged", EX.Known]},
        {"use_shapes": ["ex:Aged", EX.Known], "allow_infos": True},
        {"use_shapes": ["ex:Aged", EX.Known], "allow_warnings": True},
        {"use_shapes": ["ex:Known"], "allow_infos": True},
        {"focus_nodes": ["ex:di"]},
        {"focus_nodes": [EX.ann, "http://example.org/absent"]},
        {"focus_nodes": ["ex:cy", "ex:di"], "use_shapes": ["ex:Person"]},
    ],
)
def test_arguments_mean_what_they_do_in_pyshacl(arguments, as_graph):
    data, shapes = (parsed(DATA), parsed(SHAPES)) if as_graph else (DATA, SHAPES)
    ours, theirs = (it(data, shacl_graph=shapes, **arguments) for it in (validate, pyshacl.validate))
    assert ours[0] is theirs[0]
    assert results(ours[1], as_graph) == results(theirs[1], as_graph)
    assert ours[2].split("\n")[:3] == theirs[2].split("\n")[:3]


def test_files_formats_and_the_serialised_report(tmp_path):
    parsed(DATA).serialize(tmp_path / "data", format="xml")
    parsed(SHAPES).serialize(tmp_path / "shapes", format="json-ld")
    arguments = {"shacl_graph": str(tmp_path / "shapes"), "data_graph_format": "xml", "shacl_graph_format": "json-ld"}
    ours, theirs = (
        it(str(tmp_path / "data"), serialize_report_graph="nt", **arguments)[1] for it in (validate, pyshacl.validate)
    )
    assert isinstance(ours, bytes) and results(parsed(ours), False) == results(parsed(theirs), False)


def test_abort_on_first_gives_one_result_that_counts():
    conforms, graph, text = validate(DATA, shacl_graph=SHAPES, abort_on_first=True, allow_warnings=True)
    assert not conforms and list(graph.objects(None, SH.resultSeverity)) == [SH.Violation]
    assert "Results (1)" in text and "Message: no name" in text


def test_only_inplace_changes_the_data():
    ours, theirs, arguments = parsed(DATA), parsed(DATA), {"shacl_graph": SHAPES, "advanced": True}
    validate(ours, **arguments)
    assert set(ours) == set(theirs)
    validate(ours, inplace=True, **arguments)
    pyshacl.validate(theirs, inplace=True, **arguments)
    assert set(ours) == set(theirs) != set(parsed(DATA))


def test_imports_are_followed_only_if_asked_and_local(tmp_path):
    (tmp_path / "shapes.ttl").write_text(SHAPES)
    importing = f"{PREFIXES} ex:all owl:imports <{(tmp_path / 'shapes.ttl').as_uri()}> ."
    assert validate(DATA, shacl_graph=importing)[0]
    assert not validate(DATA, shacl_graph=importing, do_owl_imports=True)[0]
    with pytest.raises(shapesat.RefusedError, match="not a local file"):
        validate(DATA, shacl_graph=f"{PREFIXES} ex:all owl:imports ex:other .", do_owl_imports=True)


@pytest.mark.parametrize(
    "arguments",
    [
        {"js": True},
        {"inference": "owlrl"},
        {"inference": "both"},
        {"meta_shacl": True},
        {"sparql_mode": True},
        {"max_validation_depth": 3},
    ],
)
def test_what_cannot_be_honoured_raises(arguments):
    with pytest.raises(shapesat.RefusedError, match=next(iter(arguments))):
        validate(DATA, shacl_graph=SHAPES, **arguments)


def suite():
    folder = os.environ.get("SHAPESAT_SHACL_SUITE")
    if folder is None:
        yield pytest.param(None, None, marks=pytest.mark.skip(reason="SHAPESAT_SHACL_SUITE is not set"))
        return
    pending = [(Path(folder).resolve() / "manifest.ttl").as_uri()]
    while pending:
        manifest = read(pending.pop())
        pending += map(str, manifest.objects(None, MF.include))
        for test in manifest.subjects(RDF.type, SHT.Validate):
            yield pytest.param(manifest, test, id="/".join(test.split("/")[-3:]))


def read(url):
    """Keeps literals as they are written, which rdflib does not by default."""
    before, rdflib.NORMALIZE_LITERALS = rdflib.NORMALIZE_LITERALS, False
    try:
        return rdflib.Graph().parse(Path(url2pathname(urlsplit(url).path)), format="turtle")
    finally:
        rdflib.NORMALIZE_LITERALS = before


# Where pySHACL departs from the suite. Ours is compared with the suite everywhere.
PYSHACL_DEPARTS = {
    "shapesGraph-001",  # It has no $shapesGraph.
    "uniqueLang-002",  # It takes "1"^^xsd:boolean for the term true.
}


@pytest.mark.parametrize(("manifest", "test"), list(suite()))
def test_the_w3c_suite(manifest, test):
    action, expected = manifest.value(test, MF.action), manifest.value(test, MF.result)
    graphs = {url: read(url) for url in {manifest.value(action, role) for role in (SHT.dataGraph, SHT.shapesGraph)}}
    data, shapes = (graphs[manifest.value(action, role)] for role in (SHT.dataGraph, SHT.shapesGraph))
    try:
        theirs = pyshacl.validate(data, shacl_graph=shapes)
    except NotImplementedError:
        theirs = None, None
    if expected == SHT.Failure:
        with pytest.raises(shapesat.Error):
            validate(data, shacl_graph=shapes)
        agrees = isinstance(theirs[1], Exception)
    else:
        conforms, graph, _ = validate(data, shacl_graph=shapes)
        assert conforms is manifest.value(expected, SH.conforms).toPython()
        assert results(graph, False) == results(manifest, False)
        agrees = conforms is theirs[0] and results(graph) == results(theirs[1])
    assert agrees != (test.split("/")[-1] in PYSHACL_DEPARTS)
