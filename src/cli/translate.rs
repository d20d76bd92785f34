//! `translate`: a schema in another language, with the same verdict on every graph.

use super::flags::Destination;
use super::inputs::SchemaInput;
use super::output::{Output, finish_together};
use super::session::Session;
use super::status::Status;
use crate::{Error, Format, Language, Result, Semantics, Translation, Warning};
use clap::{Args, ValueEnum, ValueHint};
use serde_json::json;
use std::io::Write;
use std::path::PathBuf;

/// Write a schema in another language, with the same verdict on every graph
///
/// SHACL under lfp becomes ShEx under gfp, and back.
#[derive(Args)]
#[command(
    after_help = "Example:\n  shapesat translate --schema shapes.ttl --to shex --output shapes.shex --output-map targets.sm"
)]
pub(super) struct Translate {
    #[command(flatten)]
    input: SchemaInput,
    /// The language to write
    #[arg(long, value_name = "LANGUAGE", ignore_case = true)]
    to: Goal,
    /// How to read the source; brave and cautious carry over to the output
    ///
    /// [default: lfp for SHACL and gfp for ShEx; for .ssl, lfp with --to shex and gfp with --to shacl]
    #[arg(long, ignore_case = true)]
    semantics: Option<Semantics>,
    /// With json, one object that holds the text
    #[arg(long, default_value = "text", ignore_case = true)]
    format: Format,
    #[command(flatten)]
    destination: Destination,
    /// With --to shex, write the targets to this file as a shape map
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    output_map: Option<PathBuf>,
}

#[derive(ValueEnum, Clone, Copy, Debug, PartialEq, Eq)]
enum Goal {
    /// ShExC, to be read under gfp
    Shex,
    /// SHACL in Turtle, to be read under lfp
    Shacl,
    /// .ssl, to be read as the source is
    Ssl,
}

impl Translate {
    pub(super) fn run(&self, session: &Session) -> Result<Status> {
        let absolute = |path: &Option<PathBuf>| {
            path.as_ref().and_then(|path| path.canonicalize().or_else(|_| std::path::absolute(path)).ok())
        };
        if self.output_map.is_some() && absolute(&self.output_map) == absolute(&self.destination.output) {
            return Err(Error::input("--output and --output-map name the same file"));
        }
        let mut output = self.destination.open()?;
        let mut map_output = self.output_map.as_deref().map(|path| Output::open(Some(path))).transpose()?;
        let source = self.input.load(session)?;
        let language = match self.to {
            Goal::Shex => Language::Shex,
            Goal::Shacl => Language::Shacl,
            Goal::Ssl => Language::Ssl,
        };
        let translation = source.translate(language, self.semantics)?;
        session.warn(&self.warnings(&translation))?;
        self.write(&translation, &mut output)?;
        if let Some(map_output) = &mut map_output {
            map_output.write_all(translation.map.as_bytes())?;
        }
        finish_together([output].into_iter().chain(map_output).collect()).map(|()| Status::Success)
    }

    /// Whether there are targets that have no place of their own to go.
    fn strands_targets(&self, translation: &Translation) -> bool {
        self.format == Format::Text && self.output_map.is_none() && !translation.map.is_empty()
    }

    fn write(&self, translation: &Translation, output: &mut Output) -> Result<()> {
        let Translation { schema, map, semantics, .. } = translation;
        match self.format {
            Format::Text => output.write_all(schema.as_bytes())?,
            Format::Json => {
                writeln!(output, "{}", json!({"semantics": semantics.to_string(), "schema": schema, "map": map}))?
            }
        }
        if self.strands_targets(translation) {
            writeln!(output, "\n# The targets, as a shape map:")?;
            map.lines().try_for_each(|line| writeln!(output, "# {line}"))?;
        }
        Ok(())
    }

    fn warnings(&self, translation: &Translation) -> Vec<Warning> {
        let mut warnings = translation.warnings.clone();
        if self.strands_targets(translation) {
            let cause = "a ShEx schema has no targets, so they are only in a comment at its end";
            warnings.push(Warning::new(cause).help("write them to a shape map with --output-map"));
        }
        if self.output_map.is_some() && self.to != Goal::Shex {
            warnings.push(Warning::new("the targets are in the schema itself, so the shape map is empty"));
        }
        warnings
    }
}
