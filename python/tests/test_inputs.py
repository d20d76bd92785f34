"""What can be read, what comes back, and what goes wrong."""

import io
import pickle
import subprocess
import sys
import warnings

import pytest
import rdflib
from rdflib import SH, XSD, BNode, Literal, URIRef

import shapesat

SHAPES = """PREFIX sh: <http://www.w3.org/ns/shacl#>
<urn:S> sh:targetSubjectsOf <urn:p> ; sh:property [ sh:path <urn:p> ; sh:nodeKind sh:IRI ] ."""
DATA = "<urn:a> <urn:p> 1 ."


def test_every_kind_of_source_gives_the_same_report(tmp_path):
    path = tmp_path / "data file.ttl"
    path.write_text(DATA)
    sources = [
        path,
        str(path),
        DATA,
        DATA.encode(),
        io.StringIO(DATA),
        shapesat.Text(DATA, "d.ttl"),
        [path],
        shapesat.Graph(path),
    ]
    for source in sources:
        for schema in (SHAPES, shapesat.Schema(SHAPES)):
            if hasattr(source, "seek"):
                source.seek(0)
            (result,) = shapesat.validate(source, schema).results
            assert result.value == shapesat.Literal("1", shapesat.IRI(str(XSD.integer)))


def test_rdflib_terms_come_back_as_they_went_in():
    values = [
        Literal("01", datatype=XSD.integer, normalize=False),
        Literal("typed", datatype=XSD.string),
        Literal('plain "\n'),
        Literal("colour", lang="en-GB"),
        BNode("b1"),
        BNode("not a label: é"),
        BNode(),
    ]
    subjects = [BNode("b1"), URIRef("urn:é"), URIRef("relative")]
    data = rdflib.Graph()
    data.addN((subject, URIRef("urn:p"), value, data) for subject in subjects for value in values)
    shapes = rdflib.Graph().parse(data=SHAPES, format="turtle")
    for report in (shapesat.validate(data, shapes), shapesat.Schema(shapes).validate(data)):
        assert {(it.focus, it.path, it.value) for it in report.results} == set(data)
        assert {it.source_shape for it in report.results} == set(shapes.objects(None, SH.property))
    assert len(shapesat.validate(data, SHAPES, focus=BNode("b1")).violations) == 1


def test_a_blank_node_is_one_node_in_all_rdflib_graphs_and_in_no_file():
    node, shapes, data = BNode("x"), rdflib.Graph(), rdflib.Graph()
    shapes.parse(
        data="PREFIX sh: <http://www.w3.org/ns/shacl#> <urn:S> sh:path <urn:p> ; sh:minCount 1 .", format="turtle"
    )
    shapes.add((URIRef("urn:S"), SH.targetNode, node))
    data.add((node, URIRef("urn:p"), Literal(1)))
    assert shapesat.validate(data, shapes).conforms and shapesat.Schema(shapes).validate(data).conforms
    assert shapesat.validate("_:x <urn:p> 1 .", shapes).violations == [(URIRef("urn:S"), node)]


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_a_dataset_keeps_its_named_graphs():
    data = rdflib.Dataset().parse(data="<urn:g> { <urn:a> <urn:p> 1 } <urn:b> <urn:p> 1 .", format="trig")
    shapes = """PREFIX sh: <http://www.w3.org/ns/shacl#>
        <urn:S> sh:targetSubjectsOf <urn:p> ; sh:sparql [ sh:select "SELECT $this { GRAPH ?g { $this ?p ?o } }" ] ."""
    report = shapesat.validate(data, shapes)
    assert (report.target_count, [it.node for it in report.violations]) == (2, [URIRef("urn:a")])


def test_a_graph_has_only_its_own_triples_of_a_store():
    one = rdflib.Graph().parse(data=f"{DATA} <urn:b> <urn:p> 2 .", format="turtle")
    one.remove((URIRef("urn:b"), None, None))
    assert set(shapesat.Graph(one)) == set(one)
    other = rdflib.Graph(one.store).parse(data="<urn:c> <urn:p> 3 .", format="turtle")
    assert [set(shapesat.Graph(graph)) for graph in (one, other)] == [set(one), set(other)]


def test_rdflib_is_not_imported_unless_it_is_used():
    code = f"import shapesat, sys; shapesat.validate({DATA!r}, {SHAPES!r}); sys.exit('rdflib' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


@pytest.mark.parametrize("url", ["https://example.org/data.ttl", "file:///data.ttl"])
def test_a_string_is_never_a_url(url):
    with pytest.raises(shapesat.InputError, match="nothing is fetched"):
        shapesat.validate(url, SHAPES)


def test_a_text_reads_no_file_unless_asked(tmp_path):
    (tmp_path / "other.shex").write_text("<urn:T> {}")
    url = (tmp_path / "other.shex").as_uri()
    schema = f"IMPORT <{url}>\n<urn:S> @<urn:T> AND {{}}"
    with pytest.raises(shapesat.Error):
        shapesat.Schema(schema)
    assert shapesat.Schema(schema, resolve={url: tmp_path / "other.shex"}).language == "shex"


def test_an_error_has_its_file_line_and_cause(tmp_path):
    (tmp_path / "data.ttl").write_text(f"{DATA}\n<urn:a> ex:p 1 .")
    with pytest.raises(shapesat.InputError) as caught:
        shapesat.validate(tmp_path / "data.ttl", SHAPES)
    for error in (caught.value, pickle.loads(pickle.dumps(caught.value))):
        assert (error.file, error.line) == (str(tmp_path / "data.ttl"), 2)
        assert "ex" in error.cause and error.cause in str(error)
    with pytest.raises(shapesat.FileError, match="absent.ttl"):
        shapesat.Graph("absent.ttl")
    with pytest.raises(shapesat.RefusedError, match="stratified"):
        shapesat.validate(DATA, "shape S = not S  target S on iri", semantics="lfp")


@pytest.mark.parametrize(
    ("keywords", "error"),
    [
        ({"semantics": "bold"}, ValueError),
        ({"inference": "owlrl"}, ValueError),
        ({"timeout": -1}, ValueError),
        ({"threads": 0}, ValueError),
        ({"conforming": True}, TypeError),
        ({"semantic": "lfp"}, TypeError),
    ],
)
def test_no_keyword_is_ignored(keywords, error):
    with pytest.raises(error):
        shapesat.validate(DATA, SHAPES, **keywords)


def test_warnings_point_at_the_caller():
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        shapesat.validate("<urn:a> <urn:q> 1 .", SHAPES)
    assert [(it.category, it.filename) for it in caught] == [(shapesat.InputWarning, __file__)]
    assert "select nothing" in str(caught[0].message)
