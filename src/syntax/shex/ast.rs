//! The abstract syntax of ShEx, which ShExC and ShExJ share.
//!
//! Expressions live in arenas, each after its operands, so nothing recurses when a document is
//! dropped. IRIs are absolute. Labels are not yet resolved: `structure` does that.

use crate::graph::{Direction, id_type};
use crate::schema::{Cardinality, Prefixes};
use crate::support::source::Origin;
use oxrdf::{Literal, NamedNode, NamedOrBlankNode, Term};
use std::ops::{Index, IndexMut};

id_type!(
    /// A shape expression of a [`Document`].
    ExprId
);
id_type!(
    /// A triple expression of a [`Document`].
    TriplesId
);

/// Names a shape expression or a triple expression.
pub(crate) type Label = NamedOrBlankNode;

/// A ShEx schema as written.
#[derive(Debug, Default)]
pub(crate) struct Document {
    exprs: Vec<(ShapeExpr, Origin)>,
    triples: Vec<(Triples, Origin)>,
    pub(crate) prefixes: Prefixes,
    pub(crate) imports: Vec<Import>,
    pub(crate) start_actions: Vec<Action>,
    pub(crate) start: Option<ExprId>,
    pub(crate) declarations: Vec<ShapeDecl>,
}

#[derive(Clone, Debug)]
pub(crate) struct Import {
    pub(crate) iri: NamedNode,
    /// The IRI before it was resolved against the base.
    pub(crate) written: String,
    pub(crate) origin: Origin,
}

#[derive(Clone, Debug)]
pub(crate) struct ShapeDecl {
    pub(crate) label: Label,
    pub(crate) is_abstract: bool,
    /// `None` for `EXTERNAL`.
    pub(crate) body: Option<ExprId>,
    pub(crate) origin: Origin,
}

#[derive(Clone, Debug)]
pub(crate) enum ShapeExpr {
    Or(Vec<ExprId>),
    And(Vec<ExprId>),
    Not(ExprId),
    Ref(Label),
    Node(NodeConstraint),
    /// The default one is `.`, which every node satisfies.
    Shape(ShapeDef),
    /// Stands in for the definition of an `EXTERNAL` shape that no file gives.
    External(Label),
}

#[derive(Clone, Debug, Default)]
pub(crate) struct ShapeDef {
    pub(crate) extends: Vec<Label>,
    pub(crate) closed: bool,
    pub(crate) extra: Vec<NamedNode>,
    pub(crate) expression: Option<TriplesId>,
    pub(crate) notes: Notes,
}

/// A node satisfies it by satisfying every part that is present.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct NodeConstraint {
    pub(crate) kind: Option<NodeKind>,
    pub(crate) datatype: Option<NamedNode>,
    pub(crate) values: Option<Vec<SetValue>>,
    pub(crate) facets: Vec<Facet>,
    pub(crate) notes: Notes,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum NodeKind {
    Iri,
    Blank,
    Literal,
    NonLiteral,
}

impl NodeKind {
    pub(crate) const ALL: [Self; 4] = [Self::Iri, Self::Blank, Self::Literal, Self::NonLiteral];

    /// As ShExC writes it. ShExJ has it in lower case, as it has the facets.
    pub(crate) fn keyword(self) -> &'static str {
        match self {
            Self::Iri => "IRI",
            Self::Blank => "BNODE",
            Self::Literal => "LITERAL",
            Self::NonLiteral => "NONLITERAL",
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Facet {
    Count(Count, u64),
    /// The literal is an `xsd:integer`, an `xsd:decimal` or an `xsd:double`.
    Bound(Bound, Literal),
    Pattern {
        regex: String,
        flags: String,
    },
}

impl Facet {
    pub(crate) fn keyword(&self) -> &'static str {
        match self {
            Self::Count(count, _) => count.keyword(),
            Self::Bound(bound, _) => bound.keyword(),
            Self::Pattern { .. } => "PATTERN",
        }
    }

    /// Whether only numbers can satisfy it.
    pub(crate) fn is_numeric(&self) -> bool {
        matches!(self, Self::Bound(..) | Self::Count(Count::TotalDigits | Count::FractionDigits, _))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Count {
    Length,
    MinLength,
    MaxLength,
    TotalDigits,
    FractionDigits,
}

impl Count {
    pub(crate) const ALL: [Self; 5] =
        [Self::Length, Self::MinLength, Self::MaxLength, Self::TotalDigits, Self::FractionDigits];

    pub(crate) fn keyword(self) -> &'static str {
        match self {
            Self::Length => "LENGTH",
            Self::MinLength => "MINLENGTH",
            Self::MaxLength => "MAXLENGTH",
            Self::TotalDigits => "TOTALDIGITS",
            Self::FractionDigits => "FRACTIONDIGITS",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Bound {
    MinInclusive,
    MinExclusive,
    MaxInclusive,
    MaxExclusive,
}

impl Bound {
    pub(crate) const ALL: [Self; 4] = [Self::MinInclusive, Self::MinExclusive, Self::MaxInclusive, Self::MaxExclusive];

    pub(crate) fn keyword(self) -> &'static str {
        match self {
            Self::MinInclusive => "MININCLUSIVE",
            Self::MinExclusive => "MINEXCLUSIVE",
            Self::MaxInclusive => "MAXINCLUSIVE",
            Self::MaxExclusive => "MAXEXCLUSIVE",
        }
    }
}

/// One member of a value set.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum SetValue {
    /// An IRI or a literal.
    Term(Term),
    /// Any literal with this language tag, which is in lower case.
    Language(String),
    /// What starts with the stem, but for the exclusions. No stem is the wildcard, which needs an exclusion.
    Range { kind: StemKind, stem: Option<String>, exclusions: Vec<Exclusion> },
}

/// The part of a term that a stem is compared with.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum StemKind {
    Iri,
    Literal,
    Language,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Exclusion {
    pub(crate) text: String,
    pub(crate) is_stem: bool,
}

/// A triple expression.
#[derive(Clone, Debug)]
pub(crate) struct Triples {
    pub(crate) form: Form,
    pub(crate) cardinality: Cardinality,
    pub(crate) label: Option<Label>,
    pub(crate) notes: Notes,
}

impl ShapeExpr {
    /// The labels that it refers to or extends.
    pub(crate) fn labels(&self) -> &[Label] {
        match self {
            Self::Ref(label) => std::slice::from_ref(label),
            Self::Shape(shape) => &shape.extends,
            _ => &[],
        }
    }
}

impl Triples {
    pub(crate) fn new(form: Form, cardinality: Cardinality) -> Self {
        Self { form, cardinality, label: None, notes: Notes::default() }
    }
}

#[derive(Clone, Debug)]
pub(crate) enum Form {
    /// Never empty.
    EachOf(Vec<TriplesId>),
    /// Never empty.
    OneOf(Vec<TriplesId>),
    Constraint {
        direction: Direction,
        predicate: NamedNode,
        value: Option<ExprId>,
    },
    /// It has no cardinality, label or notes of its own.
    Include(Label),
}

/// What may follow an expression.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Notes {
    pub(crate) annotations: Vec<(NamedNode, Term)>,
    pub(crate) actions: Vec<Action>,
}

impl Notes {
    pub(crate) fn is_empty(&self) -> bool {
        self.annotations.is_empty() && self.actions.is_empty()
    }
}

/// A semantic action.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Action {
    pub(crate) extension: NamedNode,
    pub(crate) code: Option<String>,
}

impl Document {
    pub(crate) fn add(&mut self, expr: ShapeExpr) -> ExprId {
        self.add_at(expr, Origin::Unknown)
    }

    pub(crate) fn add_at(&mut self, expr: ShapeExpr, origin: Origin) -> ExprId {
        self.exprs.push((expr, origin));
        ExprId::new(self.exprs.len() - 1)
    }

    pub(crate) fn add_triples(&mut self, triples: Triples) -> TriplesId {
        self.add_triples_at(triples, Origin::Unknown)
    }

    pub(crate) fn add_triples_at(&mut self, triples: Triples, origin: Origin) -> TriplesId {
        self.triples.push((triples, origin));
        TriplesId::new(self.triples.len() - 1)
    }

    pub(crate) fn declare(&mut self, label: Label, body: ExprId) {
        self.declarations.push(ShapeDecl { label, is_abstract: false, body: Some(body), origin: Origin::Unknown });
    }

    pub(crate) fn expr_ids(&self) -> impl ExactSizeIterator<Item = ExprId> + use<> {
        (0..self.exprs.len()).map(ExprId::new)
    }

    pub(crate) fn triples_ids(&self) -> impl ExactSizeIterator<Item = TriplesId> + use<> {
        (0..self.triples.len()).map(TriplesId::new)
    }

    pub(crate) fn origin(&self, expr: ExprId) -> &Origin {
        &self.exprs[expr.index()].1
    }

    pub(crate) fn triples_origin(&self, triples: TriplesId) -> &Origin {
        &self.triples[triples.index()].1
    }
}

impl Index<ExprId> for Document {
    type Output = ShapeExpr;
    fn index(&self, expr: ExprId) -> &ShapeExpr {
        &self.exprs[expr.index()].0
    }
}

impl Index<TriplesId> for Document {
    type Output = Triples;
    fn index(&self, triples: TriplesId) -> &Triples {
        &self.triples[triples.index()].0
    }
}

impl IndexMut<TriplesId> for Document {
    fn index_mut(&mut self, triples: TriplesId) -> &mut Triples {
        &mut self.triples[triples.index()].0
    }
}
