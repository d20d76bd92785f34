//! The two places where the output may be read otherwise than its source. Each language has one.

use super::catalogue::Catalogue;
use super::formula::{Formula, Operator};
use crate::schema::Language;
use crate::support::error::Warning;
use crate::support::source::Origin;
use foldhash::HashSet;

pub(super) struct Caveat {
    pub(super) cause: &'static str,
    advice: &'static str,
    origin: Origin,
}

impl Caveat {
    pub(super) fn warning(&self) -> Warning {
        Warning::new(self.cause).at(&self.origin).help(self.advice)
    }
}

impl Catalogue<'_> {
    pub(super) fn caveat(&self) -> Option<Caveat> {
        if self.language == Language::Shacl { self.label_test() } else { self.negated_recursion() }
    }

    fn label_test(&self) -> Option<Caveat> {
        let (mut pending, mut seen): (Vec<Formula>, HashSet<Formula>) = Default::default();
        pending.extend(self.entries().map(|entry| self[entry].body));
        while let Some(formula) = pending.pop() {
            let node = self.formulas.node(formula);
            if node.operator.without_labels().is_some() {
                return Some(Caveat {
                    cause: "a blank node fails a length or a pattern in SHACL, where the source tests its label",
                    advice: "for the same verdict on blank nodes too, put LITERAL, IRI or a datatype beside it",
                    origin: self.formulas.origin(formula).clone(),
                });
            }
            pending.extend(node.operands.iter().filter(|operand| seen.insert(operand.unsigned())));
        }
        None
    }

    /// A `NOT { ... }` on a cycle. ShEx has no other way to bound incoming edges.
    fn negated_recursion(&self) -> Option<Caveat> {
        let needs_negation = |formula: &Formula| match self.formulas.affirmed(!*formula) {
            Some(Operator::AtLeast(_, route)) => self.outgoing(*route).is_none(),
            operator => matches!(operator, Some(Operator::Triples(_))),
        };
        let components = self.cycles(|_| true);
        let on_cycles = components.iter().filter(|members| members.len() > 1).flatten();
        let formula = on_cycles.map(|&member| Formula(member as usize)).find(needs_negation)?;
        Some(Caveat {
            cause: "a recursion passes through two negations, which other ShEx validators may refuse or read otherwise",
            advice: "shapesat reads them as cancelling; ShEx needs them to bound incoming edges or to deny a shape",
            origin: self.formulas.origin(formula).clone(),
        })
    }
}
