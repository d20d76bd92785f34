//! Assignments as JSON and as text. Every name of the catalogue is listed, even one that holds nowhere.

use crate::schema::{Instance, NameId, Pair};
use crate::support::error::printable;
use std::io::{self, Write};

/// Writes assignments whose pairs are in the order of [`Instance::sort`].
pub(super) struct AssignmentWriter<'a> {
    instance: &'a Instance<'a>,
    /// Each name with its text, in that order.
    names: Vec<(String, NameId)>,
}

impl<'a> AssignmentWriter<'a> {
    pub(super) fn new(instance: &'a Instance<'a>) -> Self {
        let schema = instance.schema;
        let mut names: Vec<_> = schema.names().map(|name| (schema[name].name.to_string(), name)).collect();
        names.sort();
        Self { instance, names }
    }

    /// Each name with its pairs.
    fn groups<'p>(&self, mut pairs: &'p [Pair]) -> impl Iterator<Item = (&str, NameId, &'p [Pair])> {
        self.names.iter().map(move |(text, name)| {
            let group;
            (group, pairs) = pairs.split_at(pairs.iter().take_while(|pair| pair.name == *name).count());
            (text.as_str(), *name, group)
        })
    }

    /// The value of the `assignment` field.
    pub(super) fn json(&self, pairs: &[Pair], out: &mut impl Write) -> io::Result<()> {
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
    pub(super) fn text(&self, pairs: &[Pair], separator: &str, out: &mut impl Write) -> io::Result<()> {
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
