//! The hash join behind `FILTER (?a = ?b)`, which compares values and so cannot just look up a term.

use super::operand::Operand;
use super::run::{Run, Then};
use crate::schema::value::{Number, Value};
use crate::sparql::dataset::{Flow, TermId};
use crate::sparql::plan::{Probe, Slot};
use foldhash::quality::FixedState;
use smallvec::{SmallVec, smallvec};
use std::hash::BuildHasher;
use std::ops::ControlFlow::Continue;

#[derive(Clone, Copy, PartialEq)]
enum Side {
    Stored,
    Wanted,
}

/// Equal operands on opposite sides share a key.
fn keys(run: &Run<'_>, operand: &Operand<'_>, side: Side) -> SmallVec<[u64; 2]> {
    let hasher = FixedState::default();
    let Operand::Value(Value::Number(number)) = operand else {
        return smallvec![match operand {
            Operand::Iri(text) | Operand::Tagged(text, _) | Operand::Value(Value::String(text)) =>
                hasher.hash_one(text),
            Operand::Value(Value::Moment(moment)) => hasher.hash_one(moment.instant()),
            Operand::Value(Value::Boolean(truth)) => hasher.hash_one(truth),
            // By its text, since the id of a computed term holds only in one run.
            Operand::Stored(term) => hasher.hash_one(run.text(*term)),
            Operand::Value(_) => 0,
        }];
    };
    // A float equals every decimal that rounds to it, so a pair with a float meets at the precision of floats.
    let narrow = |is_stored_float: bool| hasher.hash_one((is_stored_float, (number.float() + 0.0).to_bits()));
    match (matches!(number, Number::Float(_)), side) {
        (true, Side::Stored) => smallvec![narrow(true)],
        (true, Side::Wanted) => smallvec![narrow(true), narrow(false)],
        (false, _) => smallvec![narrow(side == Side::Wanted), hasher.hash_one((number.double() + 0.0).to_bits())],
    }
}

impl<'a> Run<'a> {
    pub(super) fn probe(&mut self, probe: &'a Probe, next: Then<'_, 'a>) -> Flow {
        let Some(wanted) = self.opened(probe.wanted) else { return self.unless_failed() };
        let index = match probe.index.get() {
            Some(index) => index,
            None => {
                let index = self.index(probe);
                self.unless_failed()?;
                probe.index.get_or_init(|| index)
            }
        };
        let under = |key: u64| {
            index[index.partition_point(|&(other, _)| other < key)..]
                .iter()
                .take_while(move |&&(other, _)| other == key)
        };
        let mut terms: Vec<TermId> =
            keys(self, &wanted, Side::Wanted).into_iter().flat_map(under).map(|&(_, term)| term).collect();
        terms.sort_unstable();
        terms.dedup();
        terms.into_iter().try_for_each(|term| self.with([(Slot::Var(probe.var), term)], next))
    }

    fn index(&mut self, probe: &Probe) -> Vec<(u64, TermId)> {
        let (mut index, link) = (Vec::new(), self.data.predicate(probe.predicate));
        _ = self.source().scan([TermId::NONE, probe.predicate, TermId::NONE], link, |triple| {
            let term = triple[probe.place];
            self.with([(Slot::Var(probe.var), term)], &mut |run| {
                let key = run.opened(probe.key);
                index.extend(key.iter().flat_map(|key| keys(run, key, Side::Stored)).map(|key| (key, term)));
                Continue(())
            })
        });
        index.sort_unstable();
        index.dedup();
        index
    }
}
