//! Shapes as signed references to shared nodes, so that negation costs nothing.
//!
//! Equal nodes are one node. Every operator but `ExactlyOne` is monotone in its operands, so the
//! signs along a way down multiply to the polarity of an occurrence.

use super::catalogue::EntryId;
use super::route::{Route, RouteId};
use crate::schema::value::{Blanks, ValueTest};
use crate::schema::{Comparison, TripleExprId};
use crate::support::source::Origin;
use foldhash::{HashMap, HashSet};
use oxrdf::{NamedNode, Term};
use std::ops::Not;
use std::rc::Rc;

/// A conjunction with more operands stays nested in another, so that flattening stays linear.
const MAX_FLATTENED: usize = 64;

/// A node or its negation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Formula(pub(super) usize);

impl Formula {
    pub(super) const TRUE: Self = Self(0);
    pub(super) const FALSE: Self = Self(1);

    pub(super) fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }

    /// Negated once more if `other` is negated.
    pub(super) fn signed_as(self, other: Self) -> Self {
        Self(self.0 ^ other.0 & 1)
    }

    pub(super) fn unsigned(self) -> Self {
        self.signed_as(self)
    }
}

impl Not for Formula {
    type Output = Self;
    fn not(self) -> Self {
        Self(self.0 ^ 1)
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Operator {
    And,
    ExactlyOne,
    /// With one operand, and a count of at least 1.
    AtLeast(u64, RouteId),
    /// An [`Ordinary`](super::ordinary::Ordinary) expression of the source. The operands are its value shapes, in order.
    Triples(TripleExprId),
    Name(EntryId),
    Among(Vec<Term>),
    Value(ValueTest),
    Closed(Vec<NamedNode>),
    Compare(Comparison, RouteId, NamedNode),
    UniqueLanguages(RouteId),
}

#[derive(Debug, PartialEq, Eq, Hash)]
pub(super) struct Node {
    pub(super) operator: Operator,
    pub(super) operands: Vec<Formula>,
}

struct Stored {
    node: Rc<Node>,
    origin: Origin,
    has_names: bool,
}

pub(super) struct Formulas {
    stored: Vec<Stored>,
    index: HashMap<Rc<Node>, Formula>,
    /// Nodes and operands so far.
    pub(super) size: usize,
    /// Recorded with each new node.
    pub(super) cursor: Origin,
    pub(super) routes: super::route::Routes,
}

impl Formulas {
    pub(super) fn new() -> Self {
        let (stored, index, routes) = Default::default();
        let mut formulas = Self { stored, index, size: 0, cursor: Origin::Unknown, routes };
        formulas.intern(Operator::And, Vec::new());
        formulas
    }

    /// Formulas are numbered from 0 up to this.
    pub(super) fn count(&self) -> usize {
        2 * self.stored.len()
    }

    pub(super) fn node(&self, formula: Formula) -> &Rc<Node> {
        &self.stored[formula.0 / 2].node
    }

    /// The operator of a formula that is not negated.
    pub(super) fn affirmed(&self, formula: Formula) -> Option<&Operator> {
        (!formula.is_negated()).then(|| &self.node(formula).operator)
    }

    pub(super) fn origin(&self, formula: Formula) -> &Origin {
        &self.stored[formula.0 / 2].origin
    }

    pub(super) fn has_names(&self, formula: Formula) -> bool {
        self.stored[formula.0 / 2].has_names
    }

    /// The operands, signed so that the formula is monotone in them. Those of a negated `And` are its disjuncts.
    pub(super) fn operands(&self, formula: Formula) -> Vec<Formula> {
        self.node(formula).operands.iter().map(|operand| operand.signed_as(formula)).collect()
    }

    /// The formula with other [`Self::operands`].
    pub(super) fn with_operands(&mut self, formula: Formula, operands: Vec<Formula>) -> Formula {
        if operands == self.operands(formula) {
            return formula;
        }
        self.cursor = self.origin(formula).clone();
        let operands: Vec<_> = operands.into_iter().map(|operand| operand.signed_as(formula)).collect();
        let rebuilt = match self.node(formula).operator.clone() {
            Operator::And => self.and(operands),
            Operator::AtLeast(count, route) => self.at_least(count, route, operands[0]),
            operator => self.intern(operator, operands),
        };
        rebuilt.signed_as(formula)
    }

    pub(super) fn intern(&mut self, operator: Operator, operands: Vec<Formula>) -> Formula {
        self.size += 1 + operands.len();
        let node = Rc::new(Node { operator, operands });
        if let Some(&known) = self.index.get(&node) {
            return known;
        }
        let formula = Formula(self.count());
        let has_names =
            matches!(node.operator, Operator::Name(_)) || node.operands.iter().any(|&each| self.has_names(each));
        self.index.insert(Rc::clone(&node), formula);
        self.stored.push(Stored { node, origin: self.cursor.clone(), has_names });
        formula
    }

    pub(super) fn leaf(&mut self, operator: Operator) -> Formula {
        self.intern(operator, Vec::new())
    }

    pub(super) fn among<'t>(&mut self, terms: impl IntoIterator<Item = &'t Term>) -> Formula {
        let mut seen = HashSet::default();
        let terms: Vec<Term> = terms.into_iter().filter(|&term| seen.insert(term)).cloned().collect();
        if terms.is_empty() { Formula::FALSE } else { self.leaf(Operator::Among(terms)) }
    }

    pub(super) fn at_least(&mut self, count: u64, route: RouteId, far: Formula) -> Formula {
        match (count, &self.routes[route]) {
            (0, _) => Formula::TRUE,
            _ if far == Formula::FALSE => Formula::FALSE,
            (1, Route::Identity) => far,
            (_, Route::Identity) => Formula::FALSE,
            _ => self.intern(Operator::AtLeast(count, route), vec![far]),
        }
    }

    /// The operands of a conjunction, or else the formula alone.
    pub(super) fn conjuncts(&self, formula: Formula) -> Vec<Formula> {
        if self.affirmed(formula) == Some(&Operator::And) { self.operands(formula) } else { vec![formula] }
    }

    pub(super) fn or(&mut self, operands: impl IntoIterator<Item = Formula>) -> Formula {
        !self.and(operands.into_iter().map(Not::not))
    }

    pub(super) fn and(&mut self, operands: impl IntoIterator<Item = Formula>) -> Formula {
        let (mut flat, mut seen) = (Vec::new(), HashSet::default());
        for operand in operands {
            let parts =
                if self.node(operand).operands.len() > MAX_FLATTENED { vec![operand] } else { self.conjuncts(operand) };
            flat.extend(parts.into_iter().filter(|&part| seen.insert(part)));
        }
        let is_denied = |&operand: &Formula| self.conjuncts(!operand).iter().all(|part| seen.contains(part));
        if flat.iter().any(is_denied) {
            return Formula::FALSE;
        }
        self.merge_exclusions(&mut flat);
        self.merge_kinds(&mut flat);
        if let [only] = flat[..] { only } else { self.intern(Operator::And, flat) }
    }

    /// A term that is of neither of two kinds is of the third.
    fn merge_kinds(&mut self, conjuncts: &mut Vec<Formula>) {
        let denial =
            |kind: &Operator| conjuncts.iter().copied().find(|&conjunct| self.affirmed(!conjunct) == Some(kind));
        let kinds = [ValueTest::Iri, ValueTest::Blank, ValueTest::Literal].map(Operator::Value);
        let denials = kinds.each_ref().map(denial);
        if let [(third, _)] =
            &kinds.into_iter().zip(denials).filter(|(_, denial)| denial.is_none()).collect::<Vec<_>>()[..]
        {
            conjuncts.retain(|&conjunct| !denials.contains(&Some(conjunct)));
            conjuncts.insert(0, self.leaf(third.clone()));
        }
    }

    /// Makes one set of all the constants that a conjunction excludes, which is to say that a disjunction allows.
    fn merge_exclusions(&mut self, conjuncts: &mut Vec<Formula>) {
        let excludes = |&conjunct: &Formula| matches!(self.affirmed(!conjunct), Some(Operator::Among(_)));
        let (sets, others): (Vec<Formula>, Vec<Formula>) = conjuncts.iter().copied().partition(excludes);
        if sets.len() > 1 {
            let nodes: Vec<_> = sets.iter().map(|&set| Rc::clone(self.node(set))).collect();
            let merged = self.among(nodes.iter().flat_map(|node| node.operator.terms()));
            *conjuncts = [!merged].into_iter().chain(others).collect();
        }
    }
}

impl Operator {
    /// For a test that reads the labels of blank nodes, the same test failing them.
    pub(super) fn without_labels(&self) -> Option<ValueTest> {
        match self {
            Self::Value(ValueTest::MinLength(least, Blanks::ByLabel)) => {
                Some(ValueTest::MinLength(*least, Blanks::Fail))
            }
            Self::Value(ValueTest::MaxLength(most, Blanks::ByLabel)) => Some(ValueTest::MaxLength(*most, Blanks::Fail)),
            Self::Value(ValueTest::Pattern(pattern, Blanks::ByLabel)) => {
                Some(ValueTest::Pattern(pattern.clone(), Blanks::Fail))
            }
            _ => None,
        }
    }

    /// The terms that it compares the node with.
    pub(super) fn terms(&self) -> &[Term] {
        match self {
            Self::Among(terms) => terms,
            Self::Value(ValueTest::Is(term)) => std::slice::from_ref(term),
            _ => &[],
        }
    }
}

/// Whether no blank node passes the test.
pub(super) fn excludes_blanks(test: &ValueTest) -> bool {
    matches!(test, ValueTest::Iri | ValueTest::Literal | ValueTest::Datatype(_))
}
