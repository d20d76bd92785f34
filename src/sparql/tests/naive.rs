//! An evaluator that follows section 18 of SPARQL 1.1 clause by clause: bottom up, on whole bags of solutions. It
//! has its own syntax tree, and shares nothing with the parser or the planner.
//!
//! `given` holds the pre-bound variables and those that an EXISTS substitutes. Every solution includes it.

use std::collections::{BTreeMap, BTreeSet};

/// As a query writes it: `?x`, `:a`, `1` or `1.0`.
pub(super) type Term = String;
pub(super) type Solution = BTreeMap<Term, Term>;
pub(super) type Triples = BTreeSet<[Term; 3]>;

pub(super) const THIS: &str = "?this";

pub(super) struct Group {
    pub(super) elements: Vec<Element>,
    pub(super) filters: Vec<Condition>,
}

pub(super) enum Element {
    Triple([Term; 3]),
    Path(Term, Path, Term),
    Union(Vec<Group>),
    Optional(Group),
    Minus(Group),
    /// `IF(condition, one, other) AS variable`.
    Bind(Condition, [Term; 2], Term),
    Values(Vec<Term>, Vec<Vec<Option<Term>>>),
    Graph(Term, Group),
    /// With a limit, the solutions are ordered by the strings of all the variables.
    Select {
        variables: Vec<Term>,
        distinct: bool,
        limit: Option<usize>,
        pattern: Group,
    },
    Count {
        keys: Vec<Term>,
        counted: Term,
        result: Term,
        pattern: Group,
    },
}

pub(super) enum Path {
    Link(Term),
    Not(Term),
    Inverse(Box<Path>),
    Sequence(Box<[Path; 2]>),
    Alternative(Box<[Path; 2]>),
    /// With `*`, `+` or `?`.
    Repeat(Box<Path>, char),
}

pub(super) enum Condition {
    /// With `=`, `<` or `~`, which is `sameTerm`.
    Compare(char, Term, Term),
    Bound(Term),
    Not(Box<Condition>),
    And(Box<[Condition; 2]>),
    Or(Box<[Condition; 2]>),
    Exists(Group),
}

#[derive(Clone, Copy)]
pub(super) struct Naive<'a> {
    pub(super) active: &'a Triples,
    pub(super) named: &'a BTreeMap<Term, Triples>,
}

pub(super) fn is_variable(term: &str) -> bool {
    term.starts_with('?')
}

/// Section 18.2.1.
pub(super) fn in_scope(elements: &[Element]) -> BTreeSet<Term> {
    let of = |element: &Element| -> Vec<Term> {
        match element {
            Element::Triple(terms) => terms.to_vec(),
            Element::Path(start, _, end) => vec![start.clone(), end.clone()],
            Element::Union(groups) => groups.iter().flat_map(|group| in_scope(&group.elements)).collect(),
            Element::Optional(group) => in_scope(&group.elements).into_iter().collect(),
            Element::Minus(_) => Vec::new(),
            Element::Bind(.., variable) => vec![variable.clone()],
            Element::Graph(name, group) => in_scope(&group.elements).into_iter().chain([name.clone()]).collect(),
            Element::Values(variables, _) | Element::Select { variables, .. } => variables.clone(),
            Element::Count { keys, result, .. } => keys.iter().chain([result]).cloned().collect(),
        }
    };
    elements.iter().flat_map(of).filter(|term| is_variable(term)).collect()
}

fn value<'s>(term: &'s Term, solution: &'s Solution) -> Option<&'s Term> {
    if is_variable(term) { solution.get(term) } else { Some(term) }
}

/// The solution with each place made equal to its term, if it can be.
fn unified<'t>(solution: &Solution, pairs: impl IntoIterator<Item = (&'t Term, &'t Term)>) -> Option<Solution> {
    let mut solution = solution.clone();
    let mut agrees = |(place, term): (&Term, &Term)| {
        if is_variable(place) {
            solution.entry(place.clone()).or_insert_with(|| term.clone()) == term
        } else {
            place == term
        }
    };
    pairs.into_iter().all(&mut agrees).then_some(solution)
}

fn join(left: &[Solution], right: &[Solution]) -> Vec<Solution> {
    left.iter().flat_map(|one| right.iter().filter_map(move |other| unified(one, other))).collect()
}

pub(super) fn projected(solution: &Solution, variables: &[Term]) -> Solution {
    solution.clone().into_iter().filter(|(variable, _)| variable == THIS || variables.contains(variable)).collect()
}

impl Naive<'_> {
    pub(super) fn group(self, group: &Group, given: &Solution) -> Vec<Solution> {
        self.filtered(self.elements(&group.elements, given), &group.filters)
    }

    fn filtered(self, mut solutions: Vec<Solution>, filters: &[Condition]) -> Vec<Solution> {
        solutions.retain(|solution| filters.iter().all(|filter| self.truth(filter, solution) == Some(true)));
        solutions
    }

    fn elements(self, elements: &[Element], given: &Solution) -> Vec<Solution> {
        let Some((last, before)) = elements.split_last() else { return vec![given.clone()] };
        let left = self.elements(before, given);
        match last {
            Element::Optional(group) => {
                let right = self.elements(&group.elements, given);
                let extended =
                    |one: Solution| match self.filtered(join(std::slice::from_ref(&one), &right), &group.filters) {
                        none if none.is_empty() => vec![one],
                        some => some,
                    };
                left.into_iter().flat_map(extended).collect()
            }
            Element::Minus(group) => {
                let (right, shared) = (self.group(group, given), &in_scope(before) & &in_scope(&group.elements));
                let removes = |one: &Solution, other: &Solution| {
                    unified(one, other).is_some()
                        && shared.iter().any(|name| one.contains_key(name) && other.contains_key(name))
                };
                left.into_iter().filter(|one| !right.iter().any(|other| removes(one, other))).collect()
            }
            Element::Bind(condition, terms, variable) => {
                let extended = |one: &Solution| {
                    let chosen = self.truth(condition, one).and_then(|truth| value(&terms[usize::from(!truth)], one));
                    unified(one, chosen.map(|term| (variable, term)))
                };
                left.iter().filter_map(extended).collect()
            }
            _ => join(&left, &self.joined(last, given)),
        }
    }

    fn joined(self, element: &Element, given: &Solution) -> Vec<Solution> {
        match element {
            Element::Triple(places) => {
                self.active.iter().filter_map(|triple| unified(given, places.iter().zip(triple))).collect()
            }
            Element::Path(start, path, end) => {
                let pairs = self.path(value(start, given), path, value(end, given));
                pairs.iter().filter_map(|(from, to)| unified(given, [(start, from), (end, to)])).collect()
            }
            Element::Union(groups) => groups.iter().flat_map(|group| self.group(group, given)).collect(),
            Element::Values(variables, rows) => {
                let solution = |row: &Vec<Option<Term>>| {
                    unified(given, variables.iter().zip(row).filter_map(|(name, cell)| Some((name, cell.as_ref()?))))
                };
                rows.iter().filter_map(solution).collect()
            }
            Element::Graph(place, group) => {
                let inside = |(name, active)| {
                    join(&Self { active, ..self }.group(group, given), unified(given, [(place, name)]).as_slice())
                };
                self.named.iter().flat_map(inside).collect()
            }
            Element::Select { variables, distinct, limit, pattern } => {
                let solutions = self.group(pattern, &projected(given, variables));
                let mut solutions: Vec<Solution> =
                    solutions.iter().map(|solution| projected(solution, variables)).collect();
                let string = |term: &Term| term.replace(':', "http://example.org/");
                solutions.sort_by_key(|solution| {
                    Vec::from_iter(variables.iter().map(|name| solution.get(name).map(string)))
                });
                if *distinct {
                    solutions.dedup();
                }
                solutions.truncate(limit.unwrap_or(usize::MAX));
                solutions
            }
            Element::Count { keys, counted, result, pattern } => {
                let inner = projected(given, &[keys, std::slice::from_ref(result)].concat());
                let mut counts = BTreeMap::from_iter(keys.is_empty().then(|| (projected(&inner, keys), 0)));
                for solution in self.group(pattern, &inner) {
                    *counts.entry(projected(&solution, keys)).or_default() +=
                        usize::from(solution.contains_key(counted));
                }
                counts.iter().filter_map(|(key, count)| unified(key, [(result, &count.to_string())])).collect()
            }
            Element::Optional(_) | Element::Minus(_) | Element::Bind(..) => unreachable!("these are no joins"),
        }
    }

    /// Section 18.4. An end is a term, or `None` for a variable.
    fn path(self, start: Option<&Term>, path: &Path, end: Option<&Term>) -> Vec<(Term, Term)> {
        let edges = |fits: &dyn Fn(&Term) -> bool| {
            Vec::from_iter(self.active.iter().filter(|[_, p, _]| fits(p)).map(|[s, _, o]| (s.clone(), o.clone())))
        };
        let mut pairs = match path {
            Path::Link(predicate) => edges(&|other| other == predicate),
            Path::Not(predicate) => BTreeSet::from_iter(edges(&|other| other != predicate)).into_iter().collect(),
            Path::Inverse(inner) => self.path(end, inner, start).into_iter().map(|(from, to)| (to, from)).collect(),
            Path::Alternative(options) => options.iter().flat_map(|option| self.path(start, option, end)).collect(),
            Path::Sequence(steps) => {
                let (first, second) = (self.path(start, &steps[0], None), self.path(None, &steps[1], end));
                let pairs = first.iter().flat_map(|one| second.iter().map(move |other| (one, other)));
                pairs
                    .filter(|(one, other)| one.1 == other.0)
                    .map(|(one, other)| (one.0.clone(), other.1.clone()))
                    .collect()
            }
            Path::Repeat(inner, mark) => {
                let nodes: BTreeSet<&Term> = self.active.iter().flat_map(|[s, _, o]| [s, o]).collect();
                let starts =
                    start.map_or_else(|| nodes.iter().copied().chain(end).collect(), |start| BTreeSet::from([start]));
                starts
                    .into_iter()
                    .flat_map(|start| self.repeated(start, inner, *mark).into_iter().map(|to| (start.clone(), to)))
                    .collect()
            }
        };
        pairs.retain(|(from, to)| start.is_none_or(|start| start == from) && end.is_none_or(|end| end == to));
        pairs
    }

    /// The function ALP.
    fn repeated(self, start: &Term, path: &Path, mark: char) -> BTreeSet<Term> {
        let step = |from: &Term| Vec::from_iter(self.path(Some(from), path, None).into_iter().map(|(_, to)| to));
        let (mut reached, mut pending) = (BTreeSet::new(), step(start));
        while let Some(node) = pending.pop() {
            if reached.insert(node.clone()) && mark != '?' {
                pending.extend(step(&node));
            }
        }
        reached.extend((mark != '+').then(|| start.clone()));
        reached
    }

    fn truth(self, condition: &Condition, solution: &Solution) -> Option<bool> {
        let connective = |parts: &[Condition; 2], decisive: bool| {
            let truths = parts.each_ref().map(|part| self.truth(part, solution));
            if truths.contains(&Some(decisive)) { Some(decisive) } else { truths[0].and(truths[1]) }
        };
        match condition {
            Condition::Compare(mark, one, other) => {
                let (one, other) = (value(one, solution)?, value(other, solution)?);
                match (mark, one.parse::<f64>().ok().zip(other.parse::<f64>().ok())) {
                    ('<', numbers) => numbers.map(|(one, other)| one < other),
                    ('=', Some((one, other))) => Some(one == other),
                    _ => Some(one == other),
                }
            }
            Condition::Bound(variable) => Some(solution.contains_key(variable)),
            Condition::Not(inner) => self.truth(inner, solution).map(|truth| !truth),
            Condition::And(parts) => connective(parts, false),
            Condition::Or(parts) => connective(parts, true),
            Condition::Exists(group) => Some(!self.group(group, solution).is_empty()),
        }
    }
}
