//! `dual` and `translate` on the command line, and what the suite harnesses need to try translations.

use crate::common::{Folder, Run};
use std::collections::BTreeMap;
use std::io::Write;

/// The outcomes of translating the tests of a public suite.
#[derive(Default)]
pub(crate) struct Survey {
    kept: usize,
    refusals: BTreeMap<String, usize>,
    failures: Vec<String>,
}

impl Survey {
    /// Translates a schema, and validates the data against the result. Both are given as flags.
    pub(crate) fn add(&mut self, to: &str, schema: &[String], data: &[String], status: i32) {
        let (outputs, inputs) = match to {
            "shex" => ("-o out.shex --output-map out.sm", "-s out.shex -m out.sm --semantics gfp"),
            _ => ("-o out.ttl", "-s out.ttl --semantics lfp"),
        };
        let folder = Folder::new();
        let run = |command: String, flags: &[String]| Run::from(folder.command(&command).args(flags).output().unwrap());
        let translation = run(format!("translate --to {to} {outputs}"), schema);
        let refusal = regex::Regex::new(r"(?m)^error: \S.*: ([^:]+|[^:]* \(.*\)) cannot be translated to").unwrap();
        if let Some(found) = refusal.captures(&translation.stderr).filter(|_| translation.status == 2) {
            *self.refusals.entry(found[1].to_owned()).or_default() += 1;
            return;
        }
        match run(format!("validate --quiet {inputs}"), data) {
            validation if translation.status == 0 && validation.status == status => self.kept += 1,
            validation => self.failures.push(format!("{schema:?}: {translation:?}, then {validation:?}")),
        }
    }

    /// Reports the counts. Every test must have been kept or refused, and most of them kept.
    pub(crate) fn finish(self, suite: &str) {
        let refused: usize = self.refusals.values().sum();
        let _ = writeln!(
            std::io::stderr(),
            "{suite} translated: {} keep their verdict, {refused} are refused: {:#?}",
            self.kept,
            self.refusals
        );
        assert!(self.failures.is_empty() && self.kept > refused, "{}", self.failures.join("\n"));
    }
}

const SAFE: &str =
    "prefix : <http://example.org/>\nshape Safe = not test(:a) and forall :p . Safe\ntarget Safe on test(:c)\n";
const LOOP: &str = "prefix : <http://example.org/>\n:c :p :c .\n";

#[test]
fn the_dual_keeps_the_verdict_only_when_asked() {
    let folder = Folder::with(&[("safe.ssl", SAFE), ("loop.ttl", LOOP)]);
    folder.run("validate -s safe.ssl -d loop.ttl --semantics gfp").exits(0);
    for (flag, status) in [("", 1), ("--keep-verdict", 0)] {
        folder.run(&format!("dual -s safe.ssl -o dual.ssl {flag}")).exits(0);
        assert!(folder.read("dual.ssl").contains("shape Safe = test(:a) or exists :p . Safe\n"));
        folder.run("validate -s dual.ssl -d loop.ttl --semantics lfp").exits(status);
    }
}

#[test]
fn a_literal_pattern_becomes_one_that_standard_shex_has() {
    let schema = r#"prefix : <http://example.org/>
        shape S = forall :p . (literal and pattern("a. [b]*", "qix"))  target S on test(:c)"#;
    for (value, status) in [("-A. [b]*-", 0), ("ax b", 1), ("a.[b]*", 1)] {
        let data = format!("prefix : <http://example.org/>\n:c :p \"{value}\" .\n");
        let folder = Folder::with(&[("s.ssl", schema), ("d.ttl", &data)]);
        folder.run("translate -s s.ssl --to shex -o out.shex --output-map out.sm").exits(0);
        assert!(folder.read("out.shex").contains("/i "), "{}", folder.read("out.shex"));
        folder.run("validate -s s.ssl -d d.ttl").exits(status);
        folder.run("validate -s out.shex -m out.sm -d d.ttl").exits(status);
    }
}

#[test]
fn the_semantics_of_the_source_decides_the_translation() {
    let folder = Folder::with(&[("safe.ssl", SAFE), ("loop.ttl", LOOP)]);
    for (flag, shacl, shex) in [("--semantics gfp", 0, 0), ("--semantics lfp", 1, 1), ("", 0, 1)] {
        let run = folder.run(&format!("translate -s safe.ssl --to shacl -o out.ttl {flag}")).exits(0);
        assert_eq!(run.stderr.contains("was read under gfp"), flag.is_empty());
        folder.run(&format!("translate -s safe.ssl --to shex -o out.shex --output-map out.sm {flag}")).exits(0);
        assert!(
            folder.read("out.ttl").starts_with("# Semantics: lfp")
                && folder.read("out.shex").starts_with("# Semantics: gfp")
        );
        folder.run("validate -s out.ttl -d loop.ttl --semantics lfp").exits(shacl);
        folder.run("validate -s out.shex -m out.sm -d loop.ttl").exits(shex);
    }
}

#[test]
fn targets_are_not_lost_for_want_of_a_map_file() {
    let run = Folder::with(&[("safe.ssl", SAFE)]).run("translate -s safe.ssl --to shex --semantics gfp");
    assert!(
        run.exits(0).says("--output-map").stdout.ends_with("# <http://example.org/c> @<http://example.org/Safe>\n")
    );
}

#[test]
fn a_refusal_leaves_the_files_as_they_were() {
    let folder = Folder::with(&[("eq.ssl", "shape S = eq(a, a)"), ("out.shex", "old"), ("out.sm", "old")]);
    folder.run("translate -s eq.ssl --to shex -o out.shex --output-map out.sm").exits(2).says("eq.ssl:1:11: eq");
    folder.run("translate -s eq.ssl --to shex -o out.shex --output-map ./out.shex").exits(2).says("the same file");
    assert_eq!([folder.read("out.shex"), folder.read("out.sm")], ["old", "old"]);
}

#[test]
fn json_holds_the_same_texts() {
    let folder = Folder::with(&[("safe.ssl", SAFE)]);
    let command = "translate -s safe.ssl --to shex --semantics gfp";
    let text = folder.run(&format!("{command} --output-map out.sm")).exits(0).stdout;
    let expected = serde_json::json!({"semantics": "gfp", "schema": text, "map": folder.read("out.sm")});
    assert_eq!(folder.run(&format!("{command} --format json --strict")).exits(0).json(), expected);
    assert_eq!(folder.run("dual -s safe.ssl --format json").json()["schema"], folder.run("dual -s safe.ssl").stdout);
}
