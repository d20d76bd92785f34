//! Any match as a circuit over free numbers: how often each term is used, and how many edges of
//! each type go to each slot. The circuit can be made true exactly when the edges match.
//! This is the Parikh image of the expression in linear arithmetic (Verma, Seidl and Schwentick, "On the Complexity of
//! Equational Horn Clauses"), written in binary.
//!
//! No repetition need ever match the empty set, so no number exceeds the number of edges.

use super::bag::{Fits, OpenBag};
use super::pattern::{Pattern, Term, TermId};
use crate::engine::circuit::{Circuit, Number, Signal};
use crate::schema::Cardinality;

pub(crate) struct Derivation {
    pub(crate) valid: Signal,
    /// By term.
    pub(super) uses: Vec<Number>,
    /// The variables that choose an option, or whether to use a term, once. Any other variable is a bit of a count.
    pub(super) choices: Vec<Signal>,
}

struct Encoder<'a, 's> {
    circuit: &'a mut Circuit,
    pattern: &'a Pattern<'s>,
    edges: u64,
    uses: Vec<Number>,
    /// An upper bound on each term's uses.
    most: Vec<u64>,
    /// By slot: how many edges may fit it, and in how many groups.
    offers: Vec<(u64, usize)>,
    /// For a slot that may take any number of its edges, and so needs no count: whether its repetition is used at all.
    absorbs: Vec<Option<Signal>>,
    /// The part or, numbered after the parts, the restriction that each term lies in.
    owner: Vec<usize>,
    /// For each slot, the amounts that it receives.
    received: Vec<Vec<Number>>,
    conditions: Vec<Signal>,
    choices: Vec<Signal>,
}

impl Derivation {
    pub(crate) fn new(circuit: &mut Circuit, pattern: &Pattern<'_>, bag: &OpenBag) -> Self {
        let (groups, terms) = (bag.groups(), pattern.terms.len());
        let mut offers = vec![(0, 0); terms];
        for (slot, count) in groups.iter().flat_map(|(fits, count)| fits.iter().map(move |fit| (fit.0.index(), count)))
        {
            offers[slot] = (offers[slot].0 + count, offers[slot].1 + 1);
        }
        let mut encoder = Encoder {
            circuit,
            pattern,
            edges: groups.iter().map(|(_, count)| count).sum(),
            uses: vec![Number::default(); terms],
            most: vec![0; terms],
            offers,
            absorbs: vec![None; terms],
            owner: vec![0; terms],
            received: vec![Vec::new(); terms],
            conditions: Vec::new(),
            choices: Vec::new(),
        };
        let roots = pattern.parts.iter().chain(pattern.restrictions.iter().map(|(_, root)| root));
        for (owner, &root) in roots.enumerate() {
            encoder.set(root, Number::constant(1), 1);
            for term in pattern.below(root) {
                encoder.owner[term.index()] = owner;
                encoder.pass_down(term);
            }
        }
        groups.iter().for_each(|(fits, count)| encoder.distribute(fits, *count));
        for (slot, ..) in pattern.slots().filter(|(slot, ..)| encoder.absorbs[slot.index()].is_none()) {
            let total = encoder.circuit.sum(&encoder.received[slot.index()]);
            encoder.conditions.push(encoder.circuit.equal(&total, &encoder.uses[slot.index()]));
        }
        Self { valid: encoder.circuit.and(encoder.conditions), uses: encoder.uses, choices: encoder.choices }
    }
}

impl Encoder<'_, '_> {
    fn set(&mut self, term: TermId, uses: Number, most: u64) {
        (self.uses[term.index()], self.most[term.index()]) = (uses, most);
    }

    /// Gives the operands of a term their numbers of uses.
    fn pass_down(&mut self, term: TermId) {
        let (uses, most) = (self.uses[term.index()].clone(), self.most[term.index()]);
        match self.pattern.term(term) {
            Term::Slot(..) => {}
            Term::EachOf(members) => members.iter().for_each(|&member| self.set(member, uses.clone(), most)),
            Term::OneOf(options) if most <= 1 && !options.is_empty() => {
                let mut unspent = self.circuit.is_positive(&uses);
                for (at, &option) in options.iter().enumerate() {
                    let taken = if at + 1 == options.len() { Signal::TRUE } else { self.circuit.variable() };
                    self.choices.extend((taken != Signal::TRUE).then_some(taken));
                    let used = self.circuit.and([unspent, taken]);
                    self.set(option, Number(vec![used]), most);
                    unspent = self.circuit.and([unspent, !taken]);
                }
            }
            Term::OneOf(options) => {
                let shares: Vec<Number> = options.iter().map(|_| self.circuit.number(most)).collect();
                let total = self.circuit.sum(&shares);
                self.conditions.push(self.circuit.equal(&total, &uses));
                options.iter().zip(shares).for_each(|(&option, share)| self.set(option, share, most));
            }
            &Term::Repeat(slot, Cardinality { min: 0, max })
                if self.pattern.slot(slot).is_some()
                    && self.pattern.root().is_some()
                    && max.is_none_or(|max| max >= self.offers[slot.index()].0) =>
            {
                self.absorbs[slot.index()] = Some(self.circuit.is_positive(&uses));
            }
            &Term::Repeat(operand, bounds) => self.repeat(operand, bounds, &uses, most),
        }
    }

    fn repeat(&mut self, operand: TermId, bounds: Cardinality, uses: &Number, most: u64) {
        let max = bounds.max.unwrap_or(u64::MAX);
        let most = most.saturating_mul(max).min(self.edges);
        let rounds = self.circuit.number(most);
        self.choices.extend(rounds.0.first().filter(|_| most == 1));
        let fewest = self.circuit.scale(uses, bounds.min.min(self.edges + 1));
        self.conditions.push(self.circuit.at_most(&fewest, &rounds));
        self.conditions.push(self.circuit.at_most(&rounds, &Number::constant(most)));
        let upper = if max >= self.edges {
            let (repeated, used) = (self.circuit.is_positive(&rounds), self.circuit.is_positive(uses));
            self.circuit.implies(repeated, used)
        } else {
            let ceiling = self.circuit.scale(uses, max);
            self.circuit.at_most(&rounds, &ceiling)
        };
        self.conditions.push(upper);
        self.set(operand, rounds, most);
    }

    /// Sends `count` interchangeable edges to the slots of the parts, and again to those of the restrictions.
    fn distribute(&mut self, fits: &Fits, count: u64) {
        let parts = self.pattern.parts.len();
        let mut sent = vec![Vec::new(); parts + self.pattern.restrictions.len()];
        let mut absorbed = Vec::new();
        for &(slot, condition) in fits {
            if let Some(used) = self.absorbs[slot.index()] {
                absorbed.push(self.circuit.and([used, condition]));
                continue;
            }
            // A slot that no other edges fit gets all of its uses from these.
            let amount = match self.offers[slot.index()] {
                (_, 1) => self.uses[slot.index()].clone(),
                _ => self.circuit.number(count.min(self.most[slot.index()])),
            };
            let any = self.circuit.is_positive(&amount);
            self.conditions.push(self.circuit.implies(any, condition));
            self.received[slot.index()].push(amount.clone());
            sent[self.owner[slot.index()]].push(amount);
        }
        if sent.iter().all(Vec::is_empty) {
            return self.conditions.push(self.circuit.or(absorbed));
        }
        let (total, count) = (self.circuit.sum(sent[..parts].iter().flatten()), Number::constant(count));
        self.conditions.push(self.circuit.at_most(&total, &count));
        absorbed.push(self.circuit.at_most(&count, &total));
        self.conditions.push(self.circuit.or(absorbed));
        for ((listed, _), again) in self.pattern.restrictions.iter().zip(&sent[parts..]) {
            let (shares, again) =
                (self.circuit.sum(listed.iter().flat_map(|&part| &sent[part])), self.circuit.sum(again));
            self.conditions.push(self.circuit.equal(&shares, &again));
        }
    }
}
