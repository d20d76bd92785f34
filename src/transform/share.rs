//! Gives a name to each large formula that is used more than once, so that the text stays linear.
//!
//! The name stands for the formula with the sign that it has in its declaration. So it occurs
//! positively, and a stratified catalogue stays stratified.

use super::catalogue::{Catalogue, EntryId};
use super::formula::Formula;
use crate::support::stack::deep;
use foldhash::HashMap;

/// A formula of up to this many operators and constants is written out at each use.
const MAX_COPIED: usize = 40;

impl Catalogue<'_> {
    pub(super) fn name_shared_parts(&mut self) {
        let mut uses: HashMap<Formula, usize> = HashMap::default();
        let mut pending: Vec<Formula> = self.entries().map(|entry| self[entry].body).collect();
        while let Some(formula) = pending.pop() {
            if *uses.entry(formula).and_modify(|count| *count += 1).or_insert(1) == 1 {
                pending.extend(self.formulas.operands(formula));
            }
        }
        let mut sharing = Sharing { catalogue: self, uses, done: HashMap::default() };
        for entry in sharing.catalogue.entries() {
            sharing.catalogue[entry].body = sharing.shorten(entry, sharing.catalogue[entry].body).0;
        }
    }
}

struct Sharing<'a, 's> {
    catalogue: &'a mut Catalogue<'s>,
    uses: HashMap<Formula, usize>,
    done: HashMap<Formula, (Formula, usize)>,
}

impl Sharing<'_, '_> {
    /// The formula with names for its shared parts, and its size as a tree.
    fn shorten(&mut self, owner: EntryId, formula: Formula) -> (Formula, usize) {
        if let Some(&known) = self.done.get(&formula) {
            return known;
        }
        let operands = self.catalogue.formulas.operands(formula).into_iter();
        let (operands, sizes): (Vec<_>, Vec<usize>) =
            operands.map(|operand| deep(|| self.shorten(owner, operand))).unzip();
        let size = 1 + sizes.iter().sum::<usize>() + self.catalogue.formulas.node(formula).operator.terms().len();
        let mut short = (self.catalogue.formulas.with_operands(formula, operands), size);
        if size > MAX_COPIED && self.uses[&formula] > 1 {
            let helper = self.catalogue.helper(owner, "_part", short.0);
            short = (self.catalogue.reference(helper), 1);
        }
        self.done.insert(formula, short);
        short
    }
}
