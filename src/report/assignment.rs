//! Assignments as JSON and as text. Every name of the catalogue is listed, even one that holds nowhere.

use crate::engine::solve::{Semantics, Valuation};
use crate::schema::{Instance, NameId, Pair};
use crate::support::error::printable;
use std::io::{self, Write};

/// The form in which assignments are written.
///
/// ```
/// use shapesat::{Format, Inputs, Schema};
///
/// let schema = Schema::from_text("s.ssl", "shape S = exists <urn:p> . true")?;
/// let graph = Inputs::new().data_text("edge.nt", "<urn:a> <urn:p> <urn:b> .").load_graph()?;
/// let mut text = Vec::new();
/// schema.write_models(&graph, &Default::default(), Format::Text, &mut text)?;
/// assert_eq!(text, b"model 1: S = {<urn:a>}\n");
/// # Ok::<(), shapesat::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// For people.
    #[default]
    Text,
    /// One JSON object a line.
    Json,
}

/// Writes assignments whose pairs are in the order of [`Instance::sort`].
pub(crate) struct AssignmentWriter<'a> {
    instance: &'a Instance<'a>,
    format: Format,
    /// Each name with its text, in that order.
    names: Vec<(String, NameId)>,
}

impl<'a> AssignmentWriter<'a> {
    pub(crate) fn new(instance: &'a Instance<'a>, format: Format) -> Self {
        let schema = instance.schema;
        let mut names: Vec<_> = schema.names().map(|name| (schema[name].name.to_string(), name)).collect();
        names.sort();
        Self { instance, format, names }
    }

    pub(crate) fn consequences(
        &self,
        semantics: Semantics,
        pairs: Option<&Valuation>,
        out: &mut impl Write,
    ) -> io::Result<()> {
        let (three_valued, none) =
            (semantics == Semantics::WellFounded, format!("no {} exists", semantics.assignment()));
        match (self.format, pairs) {
            (Format::Json, Some(Valuation { holding, undefined })) if three_valued => {
                self.json(&[("assignment", holding), ("undefined", undefined)], out)?
            }
            (Format::Json, Some(pairs)) => self.json(&[("assignment", &pairs.holding)], out)?,
            (Format::Json, None) => write!(
                out,
                r#"{{"assignment": null, "semantics": "{semantics}", "verdict": "vacuous", "reason": "{none}"}}"#
            )?,
            (Format::Text, Some(pairs)) => {
                writeln!(out, "{semantics} semantics: {}", meaning(semantics))?;
                self.text(&pairs.holding, "\n", out)?;
                if !pairs.undefined.is_empty() {
                    writeln!(out, "\nundefined, so neither true nor false:")?;
                    self.text(&pairs.undefined, "\n", out)?;
                }
            }
            (Format::Text, None) => write!(out, "vacuous under {semantics} semantics: {none}")?,
        }
        writeln!(out)
    }

    /// Each name with its pairs.
    fn groups<'p>(&self, mut pairs: &'p [Pair]) -> impl Iterator<Item = (&str, NameId, &'p [Pair])> {
        self.names.iter().map(move |(text, name)| {
            let group;
            (group, pairs) = pairs.split_at(pairs.iter().take_while(|pair| pair.name == *name).count());
            (text.as_str(), *name, group)
        })
    }

    /// An object with an assignment in each field.
    fn json(&self, fields: &[(&str, &[Pair])], out: &mut impl Write) -> io::Result<()> {
        for (index, (field, pairs)) in fields.iter().enumerate() {
            write!(out, r#"{}"{field}": "#, if index == 0 { "{" } else { ", " })?;
            self.json_field(pairs, out)?;
        }
        out.write_all(b"}")
    }

    fn json_field(&self, pairs: &[Pair], out: &mut impl Write) -> io::Result<()> {
        out.write_all(b"{")?;
        for (index, (name, _, group)) in self.groups(pairs).enumerate() {
            out.write_all(if index == 0 { b"" } else { b", " })?;
            serde_json::to_writer(&mut *out, name)?;
            out.write_all(b": [")?;
            for (index, pair) in group.iter().enumerate() {
                out.write_all(if index == 0 { b"" } else { b", " })?;
                serde_json::to_writer(&mut *out, self.instance.domain.text(pair.node))?;
            }
            out.write_all(b"]")?;
        }
        out.write_all(b"}")
    }

    /// `Name = {node, node}` for each name, with `separator` between them.
    fn text(&self, pairs: &[Pair], separator: &str, out: &mut impl Write) -> io::Result<()> {
        let Instance { schema, domain, .. } = self.instance;
        for (index, (_, name, group)) in self.groups(pairs).enumerate() {
            let name = schema.prefixes.name(&schema[name].name);
            write!(out, "{}{} = {{", if index == 0 { "" } else { separator }, printable(&name))?;
            for (index, pair) in group.iter().enumerate() {
                let node = schema.prefixes.term(domain.text(pair.node));
                write!(out, "{}{}", if index == 0 { "" } else { ", " }, printable(&node))?;
            }
            out.write_all(b"}")?;
        }
        Ok(())
    }
}

fn meaning(semantics: Semantics) -> &'static str {
    match semantics {
        Semantics::Lfp => "the least correct assignment, from a fixpoint",
        Semantics::Gfp => "the greatest correct assignment, from a fixpoint",
        Semantics::Brave => "what holds in some correct assignment",
        Semantics::Cautious => "what holds in every correct assignment",
        Semantics::StableBrave => "what holds in some stable assignment",
        Semantics::StableCautious => "what holds in every stable assignment",
        Semantics::WellFounded => "what is true in the well-founded model",
    }
}
