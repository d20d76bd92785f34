"""Each question, against the command's answer or a known one."""

import json
import subprocess
import sysconfig
from pathlib import Path

import pytest

import shapesat
from shapesat import IRI

SUPPLIERS = Path(__file__).parents[2] / "examples" / "suppliers"
SHAPES, DATA, PREFERRED = (SUPPLIERS / f"{name}.ttl" for name in ("shapes", "data", "preferred"))
SEMANTICS = ["lfp", "gfp", "brave", "cautious", "stable-brave", "stable-cautious", "well-founded"]
FREE = "shape S = exists <urn:p> . S  shape T = not S  target S on test(<urn:0>)"


def loops(count):
    return "".join(f"<urn:{node}> <urn:p> <urn:{node}> .\n" for node in range(count))


def command(*arguments):
    program = Path(sysconfig.get_path("scripts")) / "shapesat"
    return subprocess.run([program, *map(str, arguments)], capture_output=True, text=True, check=False)


@pytest.mark.parametrize("semantics", SEMANTICS)
def test_a_report_is_that_of_the_command(semantics):
    report = shapesat.validate(DATA, SHAPES, semantics=semantics)
    arguments = ["validate", "-s", SHAPES, "-d", DATA, "--semantics", semantics]
    run = command(*arguments, "--format", "json")
    expected = json.loads(run.stdout)
    assert (report.verdict, report.conforms, bool(report)) == (expected["verdict"], *[run.returncode == 0] * 2)
    assert [(shape.n3(), node.n3()) for shape, node in report.violations] == [
        (it["shape"], it["node"]) for it in expected["violations"]
    ]
    assert [(it.focus.n3(), it.path.n3(), it.value.n3(), it.message) for it in report.results] == [
        (it["focus"], it["path"], it["value"], it["message"])
        for pair in expected["violations"]
        for it in pair["results"]
    ]
    assert str(report) == command(*arguments).stdout
    schema = shapesat.Schema(SHAPES)
    assert schema.verdict(shapesat.Graph(DATA), semantics=semantics) == report.verdict
    assert json.loads(schema.report(DATA, "json", semantics=semantics))["verdict"] == report.verdict


def test_vacuous_is_not_conformance():
    report = shapesat.validate(SUPPLIERS / "ring.ttl", PREFERRED, semantics="cautious")
    assert (report.verdict, report.conforms, report.consistent, report.violations) == ("vacuous", False, False, [])
    assert shapesat.Schema(PREFERRED).consequences(SUPPLIERS / "ring.ttl") is None


def test_counts_are_integers_of_any_size():
    schema = shapesat.Schema(FREE)
    assert schema.count(loops(20_000)) == 2**20_000
    assert schema.count(loops(5), conforming=True) == 16
    assert schema.count(loops(5), limit=7) == 7
    assert schema.count(loops(5), stable=True) == 1
    assert schema.count(loops(5), shapes="T") == 32


def test_models_are_lazy():
    models = shapesat.Schema(FREE).models(loops(200))
    first, second = next(models), next(models)
    assert first != second and len(first.get("S", [])) + len(first.get("T", [])) == 200
    assert sorted(len(it.get("S", [])) for it in shapesat.Schema(FREE).models(loops(2))) == [0, 1, 1, 2]


def test_consequences_and_the_well_founded_model():
    assert shapesat.Schema(FREE).consequences(loops(1), semantics="lfp") == {"T": [IRI("urn:0")]}
    game = shapesat.Schema("shape Win = exists <urn:p> . not Win  target Win on iri")
    moves = loops(1) + "<urn:a> <urn:p> <urn:b> ."
    assert game.well_founded(moves) == ({"Win": [IRI("urn:a")]}, {"Win": [IRI("urn:0")]})
    assert game.validate(moves, semantics="well-founded").undefined == [("Win", IRI("urn:0"))]


def test_dimacs_explanations_and_inspection_are_those_of_the_command():
    schema, files = shapesat.Schema(SHAPES), ["-s", SHAPES, "-d", DATA]
    assert schema.encode(DATA, "cautious") == command("encode", *files, "--query", "cautious").stdout
    explanation = schema.explain(DATA, semantics="lfp", shape=":Trusted", node=IRI("http://example.org/mill"))
    asked = ["explain", *files, "--semantics", "lfp", "--shape", ":Trusted", "--node", ":mill"]
    assert explanation.text == command(*asked).stdout
    assert explanation._repr_svg_() == command(*asked, "--format", "svg").stdout
    assert schema.inspect(DATA).json == json.loads(command("inspect", *files, "--format", "json").stdout)
    assert schema.inspect().text == command("inspect", "-s", SHAPES).stdout
    assert schema.dual() == command("dual", "-s", SHAPES).stdout


def test_a_certificate_holds_for_its_data_alone(tmp_path):
    schema = shapesat.Schema(PREFERRED)
    report = schema.validate(SUPPLIERS / "ring.ttl", certificate=tmp_path / "evidence")
    verification = schema.verify(SUPPLIERS / "ring.ttl", tmp_path / "evidence")
    assert (bool(verification), verification.semantics, verification.verdict) == (True, "brave", report.verdict)
    assert not schema.verify(SUPPLIERS / "rivals.ttl", tmp_path / "evidence")


def test_a_translation_keeps_the_verdict():
    translation = shapesat.Schema(SHAPES).translate("shex", semantics="lfp")
    translated = shapesat.Schema(translation.schema, map=translation.map)
    assert (translated.language, translated.verdict(DATA, semantics=translation.semantics)) == ("shex", "violates")


def test_rules_and_inference():
    shapes = """PREFIX : <urn:> PREFIX sh: <http://www.w3.org/ns/shacl#>
        :S sh:targetClass :C ; sh:property [ sh:path :q ; sh:minCount 1 ] ;
          sh:rule [ a sh:TripleRule ; sh:subject sh:this ; sh:predicate :q ; sh:object 1 ] ."""
    data = "<urn:a> <urn:p> <urn:b> . <urn:p> <http://www.w3.org/2000/01/rdf-schema#domain> <urn:C> ."
    schema = shapesat.Schema(shapes)
    assert schema.verdict(data, inference="rdfs") == "violates"
    assert schema.verdict(data, inference="rdfs", rules=True) == "conforms"
    derived = {
        (subject.value, predicate.value) for subject, predicate, _ in schema.infer(data, inference="rdfs", rules=True)
    }
    assert derived == {("urn:a", "urn:q"), ("urn:a", "http://www.w3.org/1999/02/22-rdf-syntax-ns#type")}


def test_a_notebook_table_escapes_what_users_wrote():
    shapes = "PREFIX sh: <http://www.w3.org/ns/shacl#> <urn:S> sh:targetNode '<i>$x$' ; sh:nodeKind sh:IRI ; sh:message '<script>' ."
    table = shapesat.validate(shapes)._repr_html_()
    assert "<table>" in table and "&lt;script&gt;" in table
    assert "<script>" not in table and "<i>" not in table and "$x$" not in table


def test_the_command_can_start_itself(tmp_path):
    manifest = SUPPLIERS.parents[1] / "bench-instances" / "manifest.json"
    run = command("bench", manifest, "--only", "petersen", "--output", tmp_path / "results.csv")
    assert run.returncode == 0, run.stderr
    assert "conforms" in (tmp_path / "results.csv").read_text()
