//! A parsed query, in arenas, so that no drop or copy recurses on its nesting.
//!
//! This is the algebra of SPARQL 1.1, section 18.2, with each group kept as a flat list of its elements.

use super::function::Function;
use crate::graph::{Interner, id_type};
use std::collections::BTreeSet;
use std::ops::Index;

id_type!(
    /// A variable, a blank node of a pattern, or a value that the query does not name.
    Var
);
id_type!(ConstantId);
id_type!(ExprId);
id_type!(GroupId);
id_type!(PathId);

pub(super) type Vars = BTreeSet<Var>;

#[derive(Debug, Default)]
pub(super) struct Algebra {
    /// As it was written.
    pub(super) text: String,
    /// By variable.
    pub(super) names: Vec<Option<Box<str>>>,
    /// How many variables are pre-bound. They come first.
    pub(super) prebound: usize,
    /// The values of the first of those, which are the same in every run.
    pub(super) fixed: Vec<ConstantId>,
    /// In N-Triples syntax.
    pub(super) constants: Interner,
    pub(super) exprs: Vec<Expr>,
    pub(super) groups: Vec<Group>,
    pub(super) paths: Vec<Path>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Place {
    Var(Var),
    Constant(ConstantId),
}

#[derive(Debug)]
pub(super) enum Expr {
    Term(Place),
    Exists(GroupId),
    Apply(Function, Vec<ExprId>),
}

#[derive(Debug)]
pub(super) enum Path {
    Link(ConstantId),
    /// One edge forward with none of these predicates.
    Negated(Vec<ConstantId>),
    Inverse(PathId),
    Sequence(Vec<PathId>),
    Alternative(Vec<PathId>),
    ZeroOrMore(PathId),
    OneOrMore(PathId),
    ZeroOrOne(PathId),
}

#[derive(Debug)]
pub(super) struct Group {
    pub(super) elements: Vec<Element>,
    pub(super) filters: Vec<ExprId>,
    pub(super) scope: Scope,
}

#[derive(Debug)]
pub(super) enum Element {
    Triple([Place; 3]),
    /// A repetition or a negated set, whose matches are a set. Other paths are written out as patterns.
    Path(Place, PathId, Place),
    /// With one member, a nested group.
    Union(Vec<GroupId>),
    Graph(Place, GroupId),
    Values(Vec<Var>, Vec<Vec<Option<ConstantId>>>),
    Subquery(Box<Subquery>),
    Optional(GroupId),
    Minus(GroupId),
    Bind(ExprId, Var),
}

/// A pattern whose solutions are reshaped as a whole, and of which only `outputs` are seen outside.
#[derive(Debug)]
pub(super) struct Subquery {
    pub(super) pattern: GroupId,
    pub(super) outputs: Vec<Var>,
    pub(super) modifier: Modifier,
}

#[derive(Clone, Debug)]
pub(super) enum Modifier {
    Select(Selection),
    /// The outputs are the keys and then one for each aggregate.
    Group(Grouping),
}

#[derive(Clone, Debug, Default)]
pub(super) struct Selection {
    /// Each key, and whether it is descending.
    pub(super) order: Vec<(ExprId, bool)>,
    pub(super) distinct: bool,
    pub(super) offset: u64,
    pub(super) limit: Option<u64>,
}

#[derive(Clone, Debug)]
pub(super) struct Grouping {
    /// Without GROUP BY there is one group, even if it is empty.
    pub(super) is_implicit: bool,
    pub(super) keys: Vec<Var>,
    pub(super) aggregates: Vec<Aggregate>,
}

#[derive(Clone, Debug)]
pub(super) struct Aggregate {
    pub(super) function: SetFunction,
    pub(super) distinct: bool,
    /// `None` for `COUNT(*)`.
    pub(super) argument: Option<ExprId>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum SetFunction {
    Count,
    Sum,
    Avg,
    Min,
    Max,
    Sample,
    /// With its separator.
    GroupConcat(String),
}

/// The variables of a pattern or an expression.
#[derive(Clone, Debug, Default)]
pub(super) struct Scope {
    /// Those through which it can affect, or be affected by, what is around it.
    pub(super) mentioned: Vars,
    /// Those that some solution may bind: the specification's "in scope".
    pub(super) possible: Vars,
    /// Those that every solution binds.
    pub(super) certain: Vars,
    /// Whether it matters how often it is evaluated, since it draws a new value or can end the run with an error.
    pub(super) is_delicate: bool,
    /// Whether it draws a new value.
    pub(super) draws: bool,
    /// Whether an expression runs a query.
    pub(super) is_costly: bool,
}

impl Scope {
    pub(super) fn join(&mut self, other: &Self) {
        self.read(other);
        self.possible.extend(&other.possible);
        self.certain.extend(&other.certain);
    }

    fn read(&mut self, other: &Self) {
        self.mentioned.extend(&other.mentioned);
        self.is_delicate |= other.is_delicate;
        self.draws |= other.draws;
    }

    fn bind(&mut self, places: impl IntoIterator<Item = Place>) {
        for var in places.into_iter().filter_map(Place::var) {
            self.may_bind(var);
            self.certain.insert(var);
        }
    }

    fn may_bind(&mut self, var: Var) {
        self.mentioned.insert(var);
        self.possible.insert(var);
    }
}

impl Place {
    pub(super) fn var(self) -> Option<Var> {
        if let Self::Var(var) = self { Some(var) } else { None }
    }
}

impl Element {
    /// Whether it is joined with the elements before it. The others read the solutions of those.
    pub(super) fn is_join(&self) -> bool {
        !matches!(self, Self::Optional(_) | Self::Minus(_) | Self::Bind(..))
    }
}

impl Modifier {
    pub(super) fn expressions(&self) -> Vec<ExprId> {
        match self {
            Self::Select(selection) => selection.order.iter().map(|&(key, _)| key).collect(),
            Self::Group(grouping) => grouping.aggregates.iter().filter_map(|aggregate| aggregate.argument).collect(),
        }
    }
}

impl Algebra {
    pub(super) fn is_prebound(&self, var: Var) -> bool {
        var.index() < self.prebound
    }

    pub(super) fn name(&self, var: Var) -> Option<&str> {
        self.names[var.index()].as_deref()
    }

    pub(super) fn elements(&self) -> impl Iterator<Item = &Element> {
        self.groups.iter().flat_map(|group| &group.elements)
    }

    /// What follows each GRAPH.
    pub(super) fn graph_names(&self) -> impl Iterator<Item = Place> + '_ {
        self.elements().filter_map(|element| if let Element::Graph(name, _) = element { Some(*name) } else { None })
    }

    pub(super) fn add_var(&mut self, name: Option<&str>) -> Var {
        self.names.push(name.map(Box::from));
        Var::new(self.names.len() - 1)
    }

    pub(super) fn add_expr(&mut self, expr: Expr) -> ExprId {
        self.exprs.push(expr);
        ExprId::new(self.exprs.len() - 1)
    }

    pub(super) fn add_path(&mut self, path: Path) -> PathId {
        self.paths.push(path);
        PathId::new(self.paths.len() - 1)
    }

    pub(super) fn add_group(&mut self, elements: Vec<Element>, filters: Vec<ExprId>) -> GroupId {
        let mut scope = self.expression_scope(&filters);
        elements.iter().for_each(|element| scope.join(&self.element_scope(element)));
        self.groups.push(Group { elements, filters, scope });
        GroupId::new(self.groups.len() - 1)
    }

    pub(super) fn expression_scope(&self, exprs: &[ExprId]) -> Scope {
        let (mut scope, mut pending) = (Scope::default(), exprs.to_vec());
        while let Some(expr) = pending.pop() {
            match &self[expr] {
                Expr::Term(place) => scope.mentioned.extend(place.var()),
                Expr::Exists(group) => {
                    scope.read(&self[*group].scope);
                    scope.is_costly = true;
                }
                Expr::Apply(function, arguments) => {
                    scope.is_delicate |= function.is_delicate();
                    scope.draws |= function.draws();
                    // A replacement from the data can end the run, as a pattern can.
                    scope.is_delicate |= matches!(function, Function::Text(super::function::TextFunction::Replace(_)))
                        && !matches!(self[arguments[2]], Expr::Term(Place::Constant(_)));
                    scope.is_costly |= matches!(function, Function::Defined(_));
                    pending.extend(arguments);
                }
            }
        }
        scope
    }

    /// What the pattern and the modifier of a subquery read.
    pub(super) fn inner_scope(&self, subquery: &Subquery) -> Scope {
        let mut scope = self.expression_scope(&subquery.modifier.expressions());
        scope.join(&self[subquery.pattern].scope);
        scope
    }

    pub(super) fn element_scope(&self, element: &Element) -> Scope {
        let mut scope = Scope::default();
        match element {
            Element::Triple(places) => scope.bind(*places),
            Element::Path(start, _, end) => scope.bind([*start, *end]),
            Element::Union(groups) => {
                let scopes = || groups.iter().map(|&group| &self[group].scope);
                scopes().for_each(|member| scope.join(member));
                scope.certain.retain(|var| scopes().all(|member| member.certain.contains(var)));
            }
            Element::Graph(name, group) => {
                scope.join(&self[*group].scope);
                scope.bind([*name]);
            }
            Element::Values(vars, rows) => {
                for (column, &var) in vars.iter().enumerate() {
                    scope.may_bind(var);
                    scope.certain.extend(rows.iter().all(|row| row[column].is_some()).then_some(var));
                }
            }
            Element::Subquery(subquery) => {
                let inner = self.inner_scope(subquery);
                scope.read(&inner);
                if let Modifier::Select(_) = subquery.modifier {
                    scope.mentioned.retain(|&var| self.is_prebound(var));
                }
                scope.mentioned.extend(subquery.outputs.iter().filter(|&&var| !self.is_prebound(var)));
                scope.possible.extend(&subquery.outputs);
                scope.certain.extend(scope.possible.intersection(&inner.certain));
            }
            Element::Optional(group) => {
                scope.read(&self[*group].scope);
                scope.possible.clone_from(&self[*group].scope.possible);
            }
            Element::Minus(group) => scope.read(&self[*group].scope),
            Element::Bind(expr, var) => {
                scope = self.expression_scope(&[*expr]);
                scope.may_bind(*var);
            }
        }
        scope
    }
}

impl Index<ExprId> for Algebra {
    type Output = Expr;
    fn index(&self, id: ExprId) -> &Expr {
        &self.exprs[id.index()]
    }
}

impl Index<GroupId> for Algebra {
    type Output = Group;
    fn index(&self, id: GroupId) -> &Group {
        &self.groups[id.index()]
    }
}

impl Index<PathId> for Algebra {
    type Output = Path;
    fn index(&self, id: PathId) -> &Path {
        &self.paths[id.index()]
    }
}
