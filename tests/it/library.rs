//! The library gives the answers of the command line.

use crate::common::{Folder, shapesat};
use shapesat::{Cancel, ErrorKind, Graph, Inputs, Options, ReportFormat, Schema, Semantics, Verdict};

const CASES: [(&str, &[&str]); 2] = [("shapes", &["data"]), ("preferred", &["rivals", "ring"])];

#[test]
fn one_schema_validates_many_graphs_as_the_command_does() {
    let path = |name: &str| format!("examples/suppliers/{name}.ttl");
    for (shapes, graphs) in CASES {
        let schema = Schema::from_file(path(shapes)).unwrap();
        for data in graphs {
            let graph = Graph::from_file(path(data)).unwrap();
            for semantics in [Semantics::Lfp, Semantics::Gfp, Semantics::Brave, Semantics::Cautious] {
                let mut options = Options::default();
                (options.semantics, options.threads) = (Some(semantics), Some(1));
                let command = format!("validate -s {} -d {} --semantics {semantics}", path(shapes), path(data));
                let run = shapesat(command.split(' ').chain(["--format", "json", "--threads", "1"]));
                let report = match schema.validate(&graph, &options) {
                    Ok(report) => report,
                    Err(error) => {
                        run.exits(2).says(&error.to_string());
                        continue;
                    }
                };
                let json = run.json();
                assert_eq!(json["verdict"], report.verdict.to_string());
                assert_eq!(schema.verdict(&graph, &options).unwrap(), report.verdict);
                let listed = json["violations"].as_array().unwrap();
                assert_eq!(listed.len(), report.violations.len());
                for (entry, pair) in listed.iter().zip(&report.violations) {
                    assert_eq!(entry["shape"], pair.shape.to_string());
                    assert_eq!(entry["node"], pair.node.to_string());
                }
                assert_eq!(schema.consequences(&graph, &options).unwrap().is_some(), report.consistent);
            }
        }
    }
}

#[test]
fn inputs_loaded_together_give_the_very_same_report() {
    let (shapes, data) = ("examples/suppliers/shapes.ttl", "examples/suppliers/data.ttl");
    let (schema, graph) = Inputs::new().schema_file(shapes).data_file(data).load().unwrap();
    let (mut options, mut written) = (Options::default(), Vec::new());
    options.semantics = Some(Semantics::Lfp);
    assert_eq!(schema.write_report(&graph, &options, ReportFormat::Turtle, &mut written).unwrap(), Verdict::Violates);
    let run = shapesat(["validate", "-s", shapes, "-d", data, "--semantics", "lfp", "--format", "turtle"]);
    assert_eq!(String::from_utf8(written).unwrap(), run.stdout);
}

#[test]
fn a_schema_loaded_alone_shares_no_blank_node_with_later_data() {
    let shapes = "PREFIX sh: <http://www.w3.org/ns/shacl#>
        <urn:S> sh:targetNode _:x, [] ; sh:property [ sh:path <urn:p> ; sh:minCount 1 ] .";
    let schema = Schema::from_text("shapes.ttl", shapes).unwrap();
    let graph =
        Inputs::new().data_text("d.ttl", "_:x <urn:p> 1 . [] <urn:p> 1 . _:s1 <urn:p> 1 .").load_graph().unwrap();
    assert_eq!(schema.validate(&graph, &Options::default()).unwrap().violations.len(), 2);
}

#[test]
fn another_thread_can_stop_a_hard_search() {
    let folder = Folder::new();
    folder.run("generate sat --variables 2000 --clauses 10000 --output .").exits(0);
    let inputs = Inputs::new().schema_file(folder.path().join("schema.ssl")).data_file(folder.path().join("data.nt"));
    let (schema, graph) = inputs.load().unwrap();
    let options = Options::default();
    std::thread::scope(|scope| {
        let search = scope.spawn(|| schema.verdict(&graph, &options));
        std::thread::sleep(std::time::Duration::from_millis(500));
        options.cancel.cancel();
        assert_eq!(search.join().unwrap().unwrap_err().kind(), ErrorKind::Cancelled);
    });
    let cancel = Cancel::new();
    cancel.cancel();
    assert_eq!(inputs.cancel(cancel).load_graph().unwrap_err().kind(), ErrorKind::Cancelled);
}

#[test]
fn a_time_limit_ends_a_hard_search_and_leaves_the_handle_alone() {
    let folder = Folder::new();
    folder.run("generate sat --variables 2000 --clauses 10000 --output .").exits(0);
    let inputs = Inputs::new().schema_file(folder.path().join("schema.ssl")).data_file(folder.path().join("data.nt"));
    let (schema, graph) = inputs.load().unwrap();
    let mut options = Options::default();
    options.time_limit = Some(std::time::Duration::from_millis(300));
    let error = schema.verdict(&graph, &options).unwrap_err();
    assert_eq!((error.kind(), error.message()), (ErrorKind::Limit, "the time limit of 0.3 s was reached"));
    assert!(!options.cancel.is_cancelled());
}

#[test]
fn typed_results_say_what_the_json_report_says() {
    let shapes = "PREFIX sh: <http://www.w3.org/ns/shacl#>
        <urn:S> sh:targetNode <urn:a> ; sh:property <urn:P>, <urn:Q> .
        <urn:P> sh:path <urn:p> ; sh:nodeKind sh:IRI ; sh:severity sh:Info ; sh:message 'kein IRI'@de, 'no IRI'@en .
        <urn:Q> sh:path [ sh:inversePath <urn:p> ] ; sh:minCount 1 .
        <urn:a> <urn:p> 'a\\nb', 2 .";
    let folder = Folder::with(&[("shapes.ttl", shapes)]);
    let (schema, graph) = Inputs::new().schema_file(folder.path().join("shapes.ttl")).load().unwrap();
    let results = schema.validate(&graph, &Options::default()).unwrap().results;
    let json = folder.run("validate -s shapes.ttl --format json").exits(1).json();
    let listed = json["violations"][0]["results"].as_array().unwrap();
    assert_eq!((results.len(), listed.len()), (3, 3));
    for (result, entry) in results.iter().zip(listed) {
        assert_eq!(entry["focus"], result.focus.to_string());
        assert_eq!(entry["path"], result.path.as_ref().unwrap().to_string());
        assert_eq!(entry["value"].as_str(), result.value.as_ref().map(ToString::to_string).as_deref());
        assert_eq!(entry["severity"], format!("<{}>", result.severity.iri()));
        assert_eq!(entry["component"], result.component.as_ref().unwrap().to_string());
        assert_eq!(entry["message"], result.message);
    }
}

#[test]
fn an_error_tells_its_place() {
    let error = Schema::from_text("s.ssl", "shape S = true\nshape T = and").unwrap_err();
    assert_eq!((error.file(), error.line(), error.column()), (Some("s.ssl"), Some(2), Some(11)));
}

#[test]
fn named_graphs_are_kept_for_the_queries_that_read_them() {
    let shapes = |pattern: &str| {
        let query = format!("SELECT $this {{ {pattern} {{ $this ?p ?o }} }}");
        let text = format!(
            "PREFIX sh: <http://www.w3.org/ns/shacl#> [] sh:targetNode <urn:a> ; sh:sparql [ sh:select '{query}' ] ."
        );
        Inputs::new().schema_text("shapes.ttl", text).data_text("data.trig", "<urn:g> { <urn:a> <urn:p> 1 }")
    };
    let verdict =
        |schema: &Schema, graph: &Graph| schema.verdict(graph, &Options::default()).map_err(|error| error.kind());
    let ((schema, kept), (_, discarded)) = (shapes("graph <urn:g>").load().unwrap(), shapes("").load().unwrap());
    assert_eq!(verdict(&schema, &kept), Ok(Verdict::Violates));
    assert_eq!(verdict(&schema, &shapes("").load_graph().unwrap()), Ok(Verdict::Violates));
    assert_eq!(verdict(&schema, &discarded), Err(ErrorKind::Refused));
    assert_eq!(verdict(&shapes("GRAPH <urn:other>").load_schema().unwrap(), &kept), Ok(Verdict::Conforms));
}
