//! A schema on its way to SHACL or ShEx: named formulas, with targets of the kinds that the language has.
//!
//! The first entries are the source's names, in order of id, and they keep their meaning in every pass.

use super::formula::{Formula, Formulas, Operator};
use super::language_name;
use super::targets::Pick;
use crate::engine::solve::Semantics;
use crate::graph::components::Condensation;
use crate::graph::id_type;
use crate::schema::{Language, NameId, Schema, ShapeName};
use crate::support::error::{Error, Result};
use crate::syntax::layout::{Labels, declaration_order};
use oxrdf::NamedNode;
use std::ops::{Index, IndexMut};

/// The operators and operands that a translation may build, beyond twenty for each shape of its source.
const MAX_GROWTH: usize = 1_000_000;

/// For bare and blank names, where the source has no prefix `:`.
const FALLBACK_NAMESPACE: &str = "urn:shapesat:";

id_type!(EntryId);

pub(super) struct Entry {
    pub(super) iri: NamedNode,
    pub(super) body: Formula,
    pub(super) picks: Vec<Pick>,
    /// Its place in the output. A helper follows the name that it serves.
    rank: usize,
}

pub(super) struct Catalogue<'a> {
    pub(super) source: &'a Schema,
    pub(super) language: Language,
    /// The one that the output is to be read under.
    pub(super) semantics: Semantics,
    pub(super) formulas: Formulas,
    entries: Vec<Entry>,
    labels: Labels,
}

impl<'a> Catalogue<'a> {
    pub(super) fn new(source: &'a Schema, language: Language, semantics: Semantics) -> Self {
        let mut labels = Labels::default();
        for name in source.names() {
            if let ShapeName::Iri(iri) = &source[name].name {
                labels.fresh(iri.as_str());
            }
        }
        let namespace = source.prefixes.namespace("").unwrap_or(FALLBACK_NAMESPACE);
        let entry = |name: NameId| {
            let iri = match &source[name].name {
                ShapeName::Iri(iri) => iri.as_str().to_owned(),
                ShapeName::Bare(text) => labels.fresh(&extended(namespace, text)),
                ShapeName::Blank(node) => labels.fresh(&extended(namespace, &format!("shape_{}", node.as_str()))),
            };
            Entry { iri: NamedNode::new_unchecked(iri), body: Formula::TRUE, picks: Vec::new(), rank: 0 }
        };
        let mut entries: Vec<Entry> = source.names().map(entry).collect();
        declaration_order(source).into_iter().enumerate().for_each(|(rank, name)| entries[name.index()].rank = rank);
        Self { source, language, semantics, formulas: Formulas::new(), entries, labels }
    }

    pub(super) fn has_fixpoint(&self) -> bool {
        self.semantics.is_fixpoint()
    }

    pub(super) fn entries(&self) -> impl Iterator<Item = EntryId> + use<> {
        (0..self.entries.len()).map(EntryId::new)
    }

    pub(super) fn in_order(&self) -> Vec<&Entry> {
        let mut entries: Vec<&Entry> = self.entries.iter().collect();
        entries.sort_by_key(|entry| entry.rank);
        entries
    }

    /// A new entry, named after the one that it serves.
    pub(super) fn helper(&mut self, owner: EntryId, suffix: &str, body: Formula) -> EntryId {
        let iri =
            NamedNode::new_unchecked(self.labels.fresh(&extended(self.entries[owner.index()].iri.as_str(), suffix)));
        self.entries.push(Entry { iri, body, picks: Vec::new(), rank: self[owner].rank });
        EntryId::new(self.entries.len() - 1)
    }

    pub(super) fn reference(&mut self, entry: EntryId) -> Formula {
        self.formulas.leaf(Operator::Name(entry))
    }

    /// The entry that a formula refers to, negated or not.
    pub(super) fn referent(&self, formula: Formula) -> Option<EntryId> {
        if let Operator::Name(entry) = self.formulas.node(formula).operator { Some(entry) } else { None }
    }

    /// The components of the graph in which a name leads to its body, and an operator that passes to its signed operands.
    pub(super) fn cycles(&self, passes: impl Fn(&Operator) -> bool) -> Condensation {
        Condensation::new(self.formulas.count(), |at| {
            let successors = match self.referent(Formula(at)) {
                Some(entry) => vec![self[entry].body],
                None if passes(&self.formulas.node(Formula(at)).operator) => self.formulas.operands(Formula(at)),
                None => Vec::new(),
            };
            successors.into_iter().map(|formula| formula.0)
        })
    }

    /// Counts some work towards the size of the translation, and refuses one that has grown too large.
    pub(super) fn spend(&mut self, amount: usize) -> Result<()> {
        self.formulas.size = self.formulas.size.saturating_add(amount).min(usize::MAX / 2);
        if self.formulas.size > MAX_GROWTH + 20 * self.source.shapes().len() {
            let cause = format!("the translation would grow the schema by more than {MAX_GROWTH} operators");
            return Err(Error::refused(cause).at(&self.formulas.cursor));
        }
        Ok(())
    }

    /// The refusal of the construct that is being lowered.
    pub(super) fn outside(&self, construct: &str) -> Error {
        Error::refused(format!("{construct} cannot be translated to {}", language_name(self.language)))
            .at(&self.formulas.cursor)
    }

    /// The refusal of a formula.
    pub(super) fn outside_at(&self, formula: Formula, construct: &str) -> Error {
        self.outside(construct).at(self.formulas.origin(formula))
    }
}

/// An IRI with some text added, less what an IRI cannot hold.
fn extended(iri: &str, text: &str) -> String {
    let text = text.replace(|c: char| !c.is_alphanumeric() && c != '-', "_");
    let joined = format!("{iri}{text}");
    if oxiri::Iri::parse(joined.as_str()).is_ok() {
        joined
    } else {
        format!("{iri}/{}", text.replace(|c: char| !c.is_ascii(), "_"))
    }
}

impl Index<EntryId> for Catalogue<'_> {
    type Output = Entry;
    fn index(&self, entry: EntryId) -> &Entry {
        &self.entries[entry.index()]
    }
}

impl IndexMut<EntryId> for Catalogue<'_> {
    fn index_mut(&mut self, entry: EntryId) -> &mut Entry {
        &mut self.entries[entry.index()]
    }
}
