//! What can be said of a schema as it is written, and whether the choice of semantics matters for a graph.

mod comparison;
mod json;
mod text;

pub(crate) use comparison::Comparison;
pub(crate) use json::json;
pub(crate) use text::text;

use crate::engine::solve::Semantics;
use crate::report::picture::{Line, Outline, Picture};
use crate::report::validation::counted;
use crate::schema::{NameId, Polarity, Schema, Strata};
use crate::transform::Fragments;
use foldhash::HashMap;

pub(crate) struct Profile<'a> {
    schema: &'a Schema,
    strata: Strata,
    fragments: Fragments,
}

/// How a semantics is decided, whatever the graph.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Plan {
    Refused,
    Direct,
    Fixpoint,
    Search,
}

impl Plan {
    fn name(self) -> &'static str {
        match self {
            Self::Refused => "refused",
            Self::Direct => "direct",
            Self::Fixpoint => "fixpoint",
            Self::Search => "search",
        }
    }
}

impl<'a> Profile<'a> {
    pub(crate) fn new(schema: &'a Schema) -> Self {
        Self { schema, strata: Strata::new(schema), fragments: Fragments::new(schema) }
    }

    fn plan(&self, semantics: Semantics) -> Plan {
        match (self.strata.is_stratified(), semantics) {
            _ if !self.strata.is_recursive() => Plan::Direct,
            (false, Semantics::Lfp | Semantics::Gfp) => Plan::Refused,
            (_, Semantics::WellFounded) => Plan::Fixpoint,
            (false, _) => Plan::Search,
            (true, Semantics::Brave | Semantics::Cautious) if self.strata.is_two_sided(self.schema) => Plan::Search,
            (true, _) => Plan::Fixpoint,
        }
    }

    fn short(&self, name: NameId) -> String {
        self.schema.prefixes.name(&self.schema[name].name)
    }

    fn summary(&self) -> &'static str {
        match (self.strata.is_recursive(), self.strata.is_positive(), self.strata.is_stratified()) {
            (false, ..) => "not recursive",
            (true, true, _) => "recursive and positive",
            (true, false, true) => "recursive and stratified",
            (true, false, false) => "recursive and not stratified",
        }
    }

    /// Which name uses which, for at most `room` names. The highest strata come first.
    pub(crate) fn picture(&self, room: usize) -> Picture {
        let mut picture = Picture::new(format!("{}: {}", counted(self.schema.names().len(), "shape"), self.summary()));
        picture.captions.push("An arrow leads to a name that is used; a red one negatively. Targets are bold.".into());
        let cycle = self.strata.negative_cycle().unwrap_or_default();
        let highest_first = self.strata.strata.iter().rev().flat_map(|stratum| &stratum.names);
        let (mut places, mut drawn) = (HashMap::default(), Vec::new());
        for &name in cycle.iter().chain(highest_first) {
            if drawn.len() < room && !places.contains_key(&name) {
                places.insert(name, picture.add_node(self.short(name)));
                drawn.push(name);
            }
        }
        let targeted = self.schema.targets.iter().map(|target| (target.name, Outline::Bold));
        for (name, outline) in targeted.chain(cycle.iter().map(|&name| (name, Outline::Fault))) {
            places.get(&name).into_iter().for_each(|&place| picture.nodes[place].outline = outline);
        }
        for (place, &name) in drawn.iter().enumerate() {
            let (stratum, level) = (self.strata.of(name), self.strata.level(name) + 1);
            let entry = match (stratum.recursive, stratum.monotone) {
                (false, _) => "not recursive".to_owned(),
                (true, true) => format!("stratum {level}, recursive"),
                (true, false) => format!("stratum {level}, through negation"),
            };
            picture.paint(place, &entry, false);
            for (&to, sign) in self.strata.uses(name).iter().filter_map(|(used, sign)| Some((places.get(used)?, *sign)))
            {
                let (label, line) = match sign {
                    Polarity::POSITIVE => ("", Line::Plain),
                    Polarity::NEGATIVE => ("not", Line::Fault),
                    _ => ("both ways", Line::Fault),
                };
                picture.add_arrow(place, to, label.to_owned(), line);
            }
        }
        picture.captions.extend((self.schema.names().len() > room).then(|| format!("Only {room} names are drawn.")));
        picture
    }
}
