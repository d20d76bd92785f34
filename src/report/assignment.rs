//! Assignments as JSON and as text. Every name of the catalogue is listed, even one that holds nowhere.

use crate::engine::solve::Semantics;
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

    /// One line of a listing.
    pub(crate) fn model(&self, number: u64, pairs: &[Pair], out: &mut impl Write) -> io::Result<()> {
        match self.format {
            Format::Json => self.json(pairs, out)?,
            Format::Text => {
                write!(out, "model {number}: ")?;
                self.text(pairs, "; ", out)?;
            }
        }
        writeln!(out)
    }

    pub(crate) fn consequences(
        &self,
        semantics: Semantics,
        pairs: Option<&[Pair]>,
        out: &mut impl Write,
    ) -> io::Result<()> {
        match (self.format, pairs) {
            (Format::Json, Some(pairs)) => self.json(pairs, out)?,
            (Format::Json, None) => write!(
                out,
                r#"{{"assignment": null, "semantics": "{semantics}", "verdict": "vacuous", "reason": "{NO_MODEL}"}}"#
            )?,
            (Format::Text, Some(pairs)) => {
                writeln!(out, "{semantics} semantics: {}", meaning(semantics))?;
                self.text(pairs, "\n", out)?;
            }
            (Format::Text, None) => write!(out, "vacuous under {semantics} semantics: {NO_MODEL}")?,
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

    fn json(&self, pairs: &[Pair], out: &mut impl Write) -> io::Result<()> {
        out.write_all(br#"{"assignment": {"#)?;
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
        out.write_all(b"}}")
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

const NO_MODEL: &str = "no correct assignment exists";

fn meaning(semantics: Semantics) -> &'static str {
    match semantics {
        Semantics::Lfp => "the least correct assignment, from a fixpoint",
        Semantics::Gfp => "the greatest correct assignment, from a fixpoint",
        Semantics::Brave => "what holds in some correct assignment",
        Semantics::Cautious => "what holds in every correct assignment",
    }
}
