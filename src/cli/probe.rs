//! `probe`: the paper's 13 tests, run on any validator and under each semantics.

use super::flags::{Destination, require_distinct, seconds};
use super::folder::{self, Notation};
use super::output::{deliver, scratch_folder};
use super::session::Session;
use super::status::Status;
use crate::research::probe::{CASES, Case, Column, Reply, Study};
use crate::research::reading::Reading;
use crate::support::error::{Error, Result};
use crate::support::process::{self, Limits, Template};
use crate::{ErrorKind, Format, Inputs, Language, Options, Semantics};
use clap::{Args, ValueHint};
use indicatif::{ProgressBar, ProgressIterator};
use std::path::{Path, PathBuf};
use std::time::Duration;

const PLACEHOLDERS: [&str; 5] = ["data", "schema", "shacl", "shex", "map"];

/// Find which semantics of recursion fits a validator, by the 13 tests of the paper's study
#[derive(Args)]
#[command(after_help = AFTER_HELP)]
pub(super) struct Probe {
    /// A validator to run, with no shell; repeatable [default: none, so only the semantics are shown]
    #[arg(long, value_name = "[NAME=]COMMAND")]
    command: Vec<String>,
    /// The language of {schema} and of --keep
    #[arg(long, default_value = "shacl", value_name = "LANGUAGE", ignore_case = true)]
    to: Notation,
    /// The limit for one test; --timeout limits the whole command
    #[arg(long, value_name = "SECONDS", default_value = "5", value_parser = seconds)]
    time_limit: Duration,
    /// The limit on the resident memory of one test
    #[arg(long, value_name = "MB", default_value = "4096")]
    memory_limit: u64,
    /// Write the tests into this folder, one subfolder each, and keep them
    #[arg(long, value_name = "DIR", value_hint = ValueHint::DirPath)]
    keep: Option<PathBuf>,
    /// The form of the table
    #[arg(long, default_value = "text", ignore_case = true)]
    format: Format,
    #[command(flatten)]
    destination: Destination,
    #[command(flatten)]
    reading: Reading,
}

const AFTER_HELP: &str = "\
A command names its files by placeholders:
  {data}          the graph, as N-Triples
  {shacl}         the schema as SHACL in Turtle
  {shex} {map}    the schema as ShExC, and its targets as a shape map
  {schema}        the schema in the language of --to

Example:
  shapesat probe --command 'pyshacl --shacl {shacl} {data}'";

impl Probe {
    pub(super) fn run(&self, session: &Session) -> Result<Status> {
        let templates =
            self.command.iter().map(|text| Template::parse(text, &PLACEHOLDERS)).collect::<Result<Vec<_>>>()?;
        require_distinct(templates.iter().map(|template| template.name.as_str()))?;
        let output = self.destination.open()?;
        let scratch = scratch_folder()?;
        if let Some(keep) = &self.keep {
            CASES
                .iter()
                .try_for_each(|case| folder::write(&keep.join(case.name), case, self.to.into(), None).map(drop))?;
        }
        let tests = self.keep.as_deref().unwrap_or(scratch.path());
        let validators =
            templates.iter().map(|template| self.validator(template, tests, session)).collect::<Result<_>>()?;
        let own = |semantics: Semantics| -> Result<Column> {
            let replies = CASES.iter().map(|case| prescribed(case, semantics, scratch.path(), session));
            Ok(Column { name: semantics.to_string(), replies: replies.collect::<Result<_>>()? })
        };
        let semantics = [Semantics::Gfp, Semantics::Lfp, Semantics::Brave, Semantics::Cautious].map(own);
        let further = [Semantics::StableBrave, Semantics::StableCautious, Semantics::WellFounded].map(own);
        let study =
            Study { validators, semantics: Result::from_iter(semantics)?, further: Result::from_iter(further)? };
        let text = if self.format == Format::Json { format!("{}\n", study.json()) } else { study.text() };
        deliver(output, &text)?;
        Ok(Status::Success)
    }

    fn validator(&self, template: &Template, tests: &Path, session: &Session) -> Result<Column> {
        let language = match (template.uses("shacl"), template.uses("shex") || template.uses("map")) {
            (true, true) => return Err(Error::input("a command cannot take {shacl} together with {shex} or {map}")),
            (true, false) => Language::Shacl,
            (false, true) => Language::Shex,
            (false, false) => self.to.into(),
        };
        let limits = Limits { time: self.time_limit, megabytes: self.memory_limit };
        let reply = |case: &Case| {
            let files = folder::write(&tests.join(case.name), case, language, None)?;
            let mut values = vec![("data", files.data[0].clone().into())];
            values.extend(["schema", "shacl", "shex"].map(|name| (name, files.schemas[0].clone().into())));
            values.extend(files.maps.into_iter().map(|map| ("map", map.into())));
            let finished = process::run(template.command(&values), limits, &session.cancel)?;
            Ok(self.reading.verdict(&finished).map_or_else(|| Reply::Failure(finished.complaint()), Reply::Verdict))
        };
        let bar = ProgressBar::new(CASES.len() as u64).with_finish(indicatif::ProgressFinish::AndClear);
        Ok(Column {
            name: template.name.clone(),
            replies: CASES.iter().progress_with(bar).map(reply).collect::<Result<_>>()?,
        })
    }
}

/// The engine's own answer to a test.
fn prescribed(case: &Case, semantics: Semantics, scratch: &Path, session: &Session) -> Result<Reply> {
    let (schema, graph) =
        Inputs::from_request(folder::write(&scratch.join(case.name), case, Language::Ssl, None)?).load()?;
    match schema.verdict(&graph, &Options { semantics: Some(semantics), ..session.options() }) {
        // The one refusal that a test can meet: a fixpoint of a catalogue that is not stratified.
        Err(error) if error.kind() == ErrorKind::Refused => Ok(Reply::Undefined),
        verdict => verdict.map(Reply::Verdict),
    }
}
