//! What a query reads, as moves of an automaton.
//!
//! A variable is anchored in a state if only its values that are found in that state can matter to the answer.
//! The arguments are, and each triple pattern or path of a group passes that on from one of its variables to the others.
//! A pattern without an anchor may match anywhere.

use super::automaton::{Automaton, Operator, State, Step};
use crate::sparql::algebra::{Algebra, Element, Expr, ExprId, GroupId, Modifier, Path, PathId, Place, Subquery, Var};
use crate::sparql::function::Function;
use crate::sparql::parse::{Form, Parsed};
use crate::sparql::query::Query;
use crate::support::stack::deep;
use foldhash::HashMap;

type Anchors = HashMap<Var, State>;

struct Layer<'a> {
    automaton: &'a mut Automaton,
    algebra: &'a Algebra,
    anywhere: State,
    arguments: Anchors,
    /// The group whose triple patterns [`Query::construct_with`] can start from.
    seedable: Option<GroupId>,
}

/// `arguments` has the state of each argument. What has no anchor concerns every node in the state `from`.
pub(super) fn lay(automaton: &mut Automaton, query: &Query, from: State, arguments: &[State]) {
    let Parsed { algebra, body, .. } = &*query.parsed;
    let anywhere = automaton.after(from, Step::Jump);
    let arguments = (algebra.fixed.len()..).map(Var::new).zip(arguments.iter().copied()).collect();
    let seedable = query.is_plain_construct().then_some(body.pattern);
    Layer { automaton, algebra, anywhere, arguments, seedable }.subquery(body);
}

impl Query {
    pub(super) fn calls_functions(&self) -> bool {
        self.parsed.algebra.exprs.iter().any(|expr| matches!(expr, Expr::Apply(Function::Defined(_), _)))
    }

    /// Whether it makes the same triples of a solution, whatever other solutions there are.
    fn is_plain_construct(&self) -> bool {
        let Parsed { algebra, body, template, form } = &*self.parsed;
        let draws = |expr: &Expr| matches!(expr, Expr::Apply(function, _) if function.draws());
        *form == Form::Construct
            && matches!(&body.modifier, Modifier::Select(all) if all.limit.is_none() && all.offset == 0)
            && template.iter().flatten().filter_map(|place| place.var()).all(|var| algebra.name(var).is_some())
            && !algebra.exprs.iter().any(draws)
    }

    /// Whether a CONSTRUCT query makes the same triples for all values of its arguments.
    pub(crate) fn ignores_arguments(&self) -> bool {
        let Parsed { algebra, body, template, .. } = &*self.parsed;
        let vars = template.iter().flatten().filter_map(|place| place.var()).chain(algebra.inner_scope(body).mentioned);
        let arguments = algebra.fixed.len()..algebra.prebound;
        self.is_plain_construct() && !vars.into_iter().any(|var| arguments.contains(&var.index()))
    }
}

/// The places of a triple pattern, or the ends of a path.
fn places(element: &Element) -> Vec<Place> {
    match *element {
        Element::Triple(places) => places.to_vec(),
        Element::Path(start, _, end) => vec![start, end],
        _ => Vec::new(),
    }
}

impl Layer<'_> {
    fn subquery(&mut self, subquery: &Subquery) {
        self.group(subquery.pattern, self.arguments.clone());
        self.expressions(&subquery.modifier.expressions(), &self.arguments.clone());
    }

    fn group(&mut self, id: GroupId, mut anchors: Anchors) {
        let group = &self.algebra[id];
        let mut atoms = Vec::from_iter(group.elements.iter().map(places).enumerate().filter(|it| !it.1.is_empty()));
        while !atoms.is_empty() {
            // A predicate is the worst anchor, since it has the most triples.
            let anchor_of = |places: &[Place]| {
                [0, places.len() - 1, 1].into_iter().find_map(|at| Some((at, *anchors.get(&places[at].var()?)?)))
            };
            let anchored = atoms.iter().enumerate().find_map(|(at, (_, places))| Some((at, anchor_of(places)?)));
            let (next, anchor) = anchored.map_or((0, None), |(at, anchor)| (at, Some(anchor)));
            let (number, _) = atoms.remove(next);
            let (near, from) = anchor.unwrap_or((0, self.anywhere));
            let reached = match group.elements[number] {
                Element::Triple(places) => {
                    self.triple(places, near, from, (self.seedable == Some(id)).then_some(number))
                }
                Element::Path(start, path, end) => self.path(id, [start, end], path, near, from),
                _ => Vec::new(),
            };
            for (var, state) in reached.into_iter().filter(|_| anchor.is_some()) {
                anchors.entry(var).or_insert(state);
            }
        }
        // OPTIONAL, MINUS and expressions see only what their own group has bound by then.
        let mut bound = self.arguments.clone();
        for element in &group.elements {
            let vars = places(element).into_iter().filter_map(Place::var);
            bound.extend(vars.filter_map(|var| Some((var, *anchors.get(&var)?))));
            deep(|| match element {
                Element::Union(members) => members.iter().for_each(|&member| self.group(member, anchors.clone())),
                Element::Optional(inner) | Element::Minus(inner) => self.group(*inner, bound.clone()),
                Element::Bind(expr, _) => self.expressions(&[*expr], &bound),
                Element::Subquery(subquery) => self.subquery(subquery),
                // Rules add nothing to named graphs.
                Element::Graph(..) | Element::Triple(_) | Element::Path(..) | Element::Values(..) => {}
            });
        }
        self.expressions(&group.filters, &bound);
    }

    fn expressions(&mut self, exprs: &[ExprId], anchors: &Anchors) {
        let mut pending = exprs.to_vec();
        while let Some(expr) = pending.pop() {
            match &self.algebra[expr] {
                Expr::Term(_) => {}
                Expr::Exists(group) => deep(|| self.group(*group, anchors.clone())),
                Expr::Apply(_, operands) => pending.extend(operands),
            }
        }
    }

    fn constant(&self, place: Place) -> Option<Box<str>> {
        let constant = match place {
            Place::Constant(constant) => constant,
            Place::Var(var) => *self.algebra.fixed.get(var.index())?,
        };
        Some(self.algebra.constants.get(constant.0).into())
    }

    /// Lays a move to each other variable, or else one that leads nowhere new.
    fn triple(&mut self, places: [Place; 3], near: usize, from: State, atom: Option<usize>) -> Vec<(Var, State)> {
        let pattern = places.map(|place| self.constant(place));
        let mut fars = Vec::from_iter((0..3).filter(|&far| far != near && pattern[far].is_none()));
        if fars.is_empty() {
            fars.push(near);
        }
        let lay = |far: usize| {
            let state = self.automaton.after(from, Step::Triple { pattern: pattern.clone(), near, far, atom });
            Some((places[far].var()?, state))
        };
        fars.into_iter().filter_map(lay).collect()
    }

    fn path(&mut self, group: GroupId, ends: [Place; 2], path: PathId, near: usize, from: State) -> Vec<(Var, State)> {
        let algebra = self.algebra;
        let operator = |path: PathId| match &algebra[path] {
            Path::Link(predicate) => Operator::Link(Some(algebra.constants.get(predicate.0).into())),
            Path::Negated(_) => Operator::Link(None),
            Path::Inverse(inner) => Operator::Inverse(*inner),
            Path::Sequence(steps) => Operator::Sequence(steps),
            Path::Alternative(options) => Operator::Alternative(options),
            Path::ZeroOrMore(inner) => Operator::ZeroOrMore(*inner),
            Path::OneOrMore(inner) => Operator::OneOrMore(*inner),
            Path::ZeroOrOne(inner) => Operator::ZeroOrOne(*inner),
        };
        let far = self.automaton.lay(from, path, near == 1, &operator);
        // Between two variables the empty path matches only nodes of the graph, and any triple can make a term one.
        let is_node = |end: &Place| {
            let has_end = |element: &Element| matches!(element, Element::Triple([s, _, o]) if s == end || o == end);
            end.var().is_none_or(|var| algebra.is_prebound(var)) || algebra[group].elements.iter().any(has_end)
        };
        let has_edge = |path: PathId| matches!(algebra[path], Path::Link(_) | Path::Negated(_));
        let needs_edge = has_edge(path) || matches!(algebra[path], Path::OneOrMore(inner) if has_edge(inner));
        if !needs_edge && !ends.iter().any(is_node) {
            self.automaton.after_edge(from, None, false);
            self.automaton.after_edge(from, None, true);
        }
        Vec::from_iter(ends[1 - near].var().map(|var| (var, far)))
    }
}
