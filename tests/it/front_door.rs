//! The library and the command give the same bytes.

use crate::common::Folder;
use shapesat::{Format, Graph, Inputs, Language, Options, Query, ReportFormat, Result, Schema, Semantics};
use std::path::PathBuf;

struct Case {
    folder: Folder,
    files: [PathBuf; 2],
    schema: Schema,
    graph: Graph,
    options: Options,
}

impl Case {
    fn each() -> impl Iterator<Item = Self> {
        let cases = [
            ("shapes", "data", Semantics::Lfp),
            ("shapes", "data", Semantics::Cautious),
            ("preferred", "rivals", Semantics::Brave),
            ("preferred", "ring", Semantics::Cautious),
        ];
        cases.into_iter().map(|(shapes, data, semantics)| {
            let files =
                [shapes, data].map(|name| std::path::absolute(format!("examples/suppliers/{name}.ttl")).unwrap());
            let (schema, graph) = Inputs::new().schema_file(&files[0]).data_file(&files[1]).load().unwrap();
            let mut options = Options::default();
            (options.semantics, options.threads, options.brief) = (Some(semantics), Some(1), true);
            Self { folder: Folder::new(), files, schema, graph, options }
        })
    }

    /// What the command prints, given the schema alone.
    fn on_schema(&self, arguments: &str) -> String {
        let run = self.folder.run(&format!("{arguments} --threads 1 --schema '{}'", self.files[0].display()));
        assert!(run.status != 2 && !run.stdout.is_empty(), "{run:?}");
        run.stdout
    }

    fn on_data(&self, arguments: &str) -> String {
        self.on_schema(&format!("{arguments} --data '{}'", self.files[1].display()))
    }

    fn under_semantics(&self, arguments: &str) -> String {
        self.on_data(&format!("{arguments} --semantics {}", self.schema.semantics(&self.options)))
    }
}

fn written<T>(write: impl FnOnce(&mut Vec<u8>) -> Result<T>) -> String {
    let mut bytes = Vec::new();
    write(&mut bytes).unwrap();
    String::from_utf8(bytes).unwrap()
}

const FORMATS: [(Format, &str); 2] = [(Format::Text, "text"), (Format::Json, "json")];
const FORMS: [&str; 4] = ["text", "json", "dot", "svg"];

#[test]
fn validate() {
    use ReportFormat::*;
    for case @ Case { schema, graph, options, .. } in &Vec::from_iter(Case::each()) {
        for (format, name) in [(Text, "text"), (Json, "json"), (Turtle, "turtle"), (ShapeMap, "shapemap")] {
            let report = written(|out| schema.write_report(graph, options, format, out));
            assert_eq!(report, case.under_semantics(&format!("validate --format {name}")));
        }
    }
}

#[test]
fn models_and_consequences() {
    for case @ Case { schema, graph, options, .. } in &Vec::from_iter(Case::each()) {
        let count = schema.count(graph, options).unwrap();
        assert_eq!(format!("{count}\n"), case.on_data("models --count"));
        for (format, name) in FORMATS {
            let consequences = written(|out| schema.write_consequences(graph, options, format, out));
            assert_eq!(consequences, case.under_semantics(&format!("consequences --format {name}")));
            let models = written(|out| schema.write_models(graph, options, format, out));
            assert_eq!(count.to_u128(), Some(models.lines().count() as u128));
            if !models.is_empty() {
                assert_eq!(models, case.on_data(&format!("models --format {name}")));
            }
        }
    }
}

#[test]
fn encode() {
    for case @ Case { schema, graph, options, .. } in &Vec::from_iter(Case::each()) {
        for (query, name) in [(Query::Models, "models"), (Query::Brave, "brave"), (Query::Cautious, "cautious")] {
            let (encoding, command) = (schema.encode(graph, query, options).unwrap(), format!("encode --query {name}"));
            assert_eq!(written(|out| encoding.write_dimacs(out)), case.on_data(&command));
            assert_eq!(written(|out| encoding.write_json(out)), case.on_data(&format!("{command} --format json")));
        }
    }
}

#[test]
fn explain_and_inspect() {
    for case @ Case { schema, graph, options, .. } in &Vec::from_iter(Case::each()) {
        let it = schema.explain(graph, options).unwrap();
        let printed = FORMS.map(|form| case.under_semantics(&format!("explain --format {form}")));
        assert_eq!([it.text(), it.json(), it.dot(), it.svg()], printed);
        let it = schema.inspect(Some(graph), options).unwrap();
        let printed = FORMS.map(|form| case.on_data(&format!("inspect --format {form}")));
        assert_eq!([it.text(), it.json(), it.dot(), it.svg()], printed);
        assert_eq!(schema.inspect(None, options).unwrap().text(), case.on_schema("inspect"));
    }
}

#[test]
fn certify_and_verify() {
    for case @ Case { schema, graph, options, folder, .. } in &Vec::from_iter(Case::each()) {
        let ours = folder.path().join("library");
        let verdict = schema.validate_with(graph, options, |it| it.certify(&ours).map(|()| it.verdict())).unwrap();
        case.under_semantics("validate --certificate command");
        assert_eq!(folder.read("library/SHA256SUMS"), folder.read("command/SHA256SUMS"));
        let verification = schema.verify(graph, &ours, options).unwrap();
        assert_eq!(verification.proved(), Some((schema.semantics(options), verdict)));
        let printed = FORMATS.map(|(_, name)| case.on_data(&format!("verify --certificate library --format {name}")));
        assert_eq!([verification.text(), verification.json()], printed);
    }
}

#[test]
fn dual_and_translate() {
    for case @ Case { schema, folder, .. } in &Vec::from_iter(Case::each()) {
        assert_eq!(schema.dual(false).unwrap(), case.on_schema("dual"));
        assert_eq!(schema.dual(true).unwrap(), case.on_schema("dual --keep-verdict"));
        for (language, name) in [(Language::Shex, "shex"), (Language::Shacl, "shacl"), (Language::Ssl, "ssl")] {
            let command = format!("translate --to {name} --semantics lfp --output-map map");
            let translation = match schema.translate(language, Some(Semantics::Lfp)) {
                Ok(translation) => translation,
                Err(error) => {
                    assert!(case.files[0].ends_with("preferred.ttl"), "{error}");
                    folder
                        .run(&format!("{command} -s '{}'", case.files[0].display()))
                        .exits(2)
                        .says(&error.to_string());
                    continue;
                }
            };
            let printed = case.on_schema(&command);
            assert_eq!((translation.schema, translation.map), (printed, folder.read("map")));
        }
    }
}
