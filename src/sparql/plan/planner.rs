//! Orders each group greedily, by sideways information passing: what makes the fewest rows from what is bound comes next.
//!
//! SPARQL evaluates a group by itself and then joins it. Starting it from the row gives the same solutions, except
//! where a filter, OPTIONAL, MINUS or BIND would see a variable that its own group need not bind. Those are hidden.

use super::agenda::{Agenda, Task};
use super::automaton::Resolver;
use super::known::Known;
use super::ops::{BlockId, DETACHED_ROWS, Exists, Op, PathSearch, Plan, Probe, Slot, Subplan};
use super::recall::Recall;
use super::table::Table;
use crate::graph::{Direction, Graph, Interner};
use crate::sparql::algebra::{
    Algebra, Element, Expr, ExprId, GroupId, Modifier, Path, PathId, Place, Scope, Selection, Subquery, Var, Vars,
};
use crate::sparql::dataset::{Dataset, NamedIndex, TermId};
use crate::sparql::function::{Function, Test};
use crate::support::stack::deep;
use foldhash::HashMap;
use std::sync::{Arc, OnceLock};

struct Planner<'a> {
    algebra: &'a Algebra,
    resolver: Resolver<'a>,
    blocks: Vec<Vec<Op>>,
    exists: HashMap<GroupId, Exists>,
}

/// `shapes` is the shapes graph, if the query may name it. The outputs in `given` have values from the start.
pub(in crate::sparql) fn plan(
    algebra: &Algebra,
    body: &Subquery,
    data: Dataset<'_>,
    shapes: Option<&Arc<Graph>>,
    given: &[Var],
) -> Plan {
    let named = if algebra.graph_names().next().is_some() { NamedIndex::of(data, shapes) } else { Arc::default() };
    let mut strangers = Interner::default();
    let mut intern = |text| {
        data.find(text).unwrap_or_else(|| {
            let past_data = named.terms.find(text).unwrap_or_else(|| named.terms.len() as u32 + strangers.intern(text));
            TermId(data.len() as u32 + past_data)
        })
    };
    let constants: Vec<TermId> =
        (0..algebra.constants.len() as u32).map(|id| intern(algebra.constants.get(id))).collect();
    let resolver = Resolver { algebra, data, constants: &constants };
    let mut planner = Planner { algebra, resolver, blocks: Vec::new(), exists: HashMap::default() };
    let mut known = Known::at_start(algebra);
    given.iter().for_each(|&var| known.bind(var));
    let body = planner.subquery(body, &known);
    let Planner { blocks, exists, .. } = planner;
    Plan { body, blocks, exists, constants, named, strangers }
}

impl Subplan {
    /// All that a block may bind, with nothing passed in and nothing kept.
    fn plain(block: BlockId, scope: &Scope, limit: Option<u64>) -> Self {
        let (named, passed, substituted) = Default::default();
        let modifier = Modifier::Select(Selection { limit, ..Selection::default() });
        let outputs = scope.possible.iter().copied().collect();
        Self { block, outputs, modifier, named, passed, substituted, solutions: None, recall: None }
    }
}

impl Planner<'_> {
    fn add_block(&mut self, ops: Vec<Op>) -> BlockId {
        self.blocks.push(ops);
        BlockId::new(self.blocks.len() - 1)
    }

    /// For the whole pattern of a query, a subquery or an EXISTS.
    fn body(&mut self, group: GroupId, known: &Known) -> BlockId {
        let mut ops = Vec::new();
        self.group(group, known, false, &mut ops);
        self.add_block(ops)
    }

    /// For a group within another.
    fn block(&mut self, group: GroupId, known: &Known, is_optional: bool) -> BlockId {
        let mut ops = Vec::new();
        self.nested(group, known, is_optional, &mut ops);
        self.add_block(ops)
    }

    /// A group that draws values does not start from the row, or it would draw others for each row that it joins.
    fn nested(&mut self, id: GroupId, outer: &Known, is_optional: bool, ops: &mut Vec<Op>) {
        let (algebra, group) = (self.algebra, &self.algebra[id]);
        let elements_draw = || group.elements.iter().any(|element| algebra.element_scope(element).draws);
        if !group.scope.draws || is_optional && !elements_draw() {
            return self.group(id, outer, is_optional, ops);
        }
        let (mut agenda, mut inner) = (Agenda::new(algebra, group), Vec::new());
        let later = if is_optional { std::mem::take(&mut agenda.filters) } else { Vec::new() };
        let is_substituted = |&var: &Var| !algebra.is_prebound(var) && outer.may_be_pinned(var);
        let substituted = Vec::from_iter(group.scope.mentioned.iter().copied().filter(is_substituted));
        deep(|| self.schedule(agenda, outer.inside_subquery(algebra, &[], &substituted), &mut inner));
        let subplan = Subplan { substituted, ..Subplan::plain(self.add_block(inner), &group.scope, None) };
        ops.push(Op::Subquery(Box::new(subplan)));
        self.late_filters(later, outer, &group.scope, ops);
    }

    /// The filters of an optional group that was evaluated apart from the row.
    fn late_filters(&mut self, filters: Vec<(ExprId, Scope)>, outer: &Known, group: &Scope, ops: &mut Vec<Op>) {
        let mut known = outer.clone();
        known.learn(group);
        self.filters(filters.into_iter().map(|(filter, _)| filter).collect(), &known, ops);
    }

    /// The filters of an optional group see the row as well.
    fn group(&mut self, group: GroupId, outer: &Known, is_optional: bool, ops: &mut Vec<Op>) {
        let group = &self.algebra[group];
        let mut agenda = Agenda::new(self.algebra, group);
        let filtered = agenda
            .filters
            .iter()
            .filter(|_| !is_optional)
            .flat_map(|(_, scope)| scope.mentioned.difference(&group.scope.certain));
        let loose: Vars = agenda.loose().chain(filtered.copied()).collect();
        let hidden: Vec<Var> =
            loose.into_iter().filter(|&var| outer.may_be_bound(var) && !outer.is_pinned(var)).collect();
        if hidden.is_empty() {
            return deep(|| self.schedule(agenda, outer.clone(), ops));
        }
        let (later, mut inner) =
            (if is_optional { std::mem::take(&mut agenda.filters) } else { Vec::new() }, Vec::new());
        deep(|| self.schedule(agenda, outer.without(&hidden), &mut inner));
        ops.push(Op::Hide(hidden, self.add_block(inner)));
        self.late_filters(later, outer, &group.scope, ops);
    }

    fn schedule(&mut self, mut agenda: Agenda<'_>, mut known: Known, ops: &mut Vec<Op>) {
        loop {
            self.filters(agenda.take_filters(&known, false), &known, ops);
            let options = agenda.ready(&known).map(|(place, task)| match self.probe(task.element, &agenda, &known) {
                Some((rows, probe)) => (rows, place, Some(probe)),
                None if agenda.tasks.len() == 1 && agenda.filters.is_empty() => (1.0, place, None),
                None => (self.resolver.estimate(task.element, &known), place, None),
            });
            let best = options.min_by(|one, other| one.0.total_cmp(&other.0));
            // A filter that runs a query waits for the look-ups that are more likely to drop the row than to add one.
            if best.as_ref().is_none_or(|&(rows, ..)| rows >= 1.0) {
                self.filters(agenda.take_filters(&known, true), &known, ops);
            }
            let Some((_, place, probe)) = best else { return };
            if probe.is_none() && !known.runs_once && self.detach(&mut agenda, place, &mut known, ops) {
                continue;
            }
            let Some(task) = agenda.take(place) else { return };
            ops.extend(probe.map(|probe| Op::Probe(Box::new(probe))));
            self.task(&task, &known, ops);
            known.learn(&task.scope);
        }
    }

    /// Plans the part of the agenda around a task by itself, if that part has the same solutions for every row.
    fn detach(&mut self, agenda: &mut Agenda<'_>, place: usize, known: &mut Known, ops: &mut Vec<Op>) -> bool {
        let is_free = |scope: &Scope| self.is_constant(scope, known);
        let Some(places) = agenda.component(place, known, is_free) else { return false };
        let is_filtered = agenda.filters.iter().any(|(_, scope)| is_free(scope));
        if places.len() == 1
            && !is_filtered
            && !matches!(agenda.tasks[place].element, Element::Path(..) | Element::Union(_))
        {
            return false;
        }
        let ((part, scope), mut inside, mut block) = (agenda.split_off(&places, is_free), known.clone(), Vec::new());
        inside.runs_once = true;
        self.schedule(part, inside, &mut block);
        let subplan = Subplan::plain(self.add_block(block), &scope, Some(DETACHED_ROWS as u64));
        ops.push(Op::Detached(Box::new(Subplan { solutions: Some(OnceLock::new()), ..subplan })));
        known.learn(&scope);
        true
    }

    fn filters(&mut self, filters: Vec<ExprId>, known: &Known, ops: &mut Vec<Op>) {
        self.expressions(filters.clone(), known);
        ops.extend(filters.into_iter().map(Op::Filter));
    }

    /// Plans each EXISTS.
    fn expressions(&mut self, mut pending: Vec<ExprId>, known: &Known) {
        while let Some(expr) = pending.pop() {
            match &self.algebra[expr] {
                Expr::Term(_) => {}
                Expr::Apply(_, arguments) => pending.extend(arguments),
                &Expr::Exists(group) => {
                    let scope = &self.algebra[group].scope;
                    let pins = scope
                        .mentioned
                        .iter()
                        .copied()
                        .filter(|&var| known.may_be_bound(var) && !known.is_pinned(var))
                        .collect();
                    let answer = self.is_constant(scope, known).then(OnceLock::new);
                    let mut inside = known.inside_exists();
                    inside.runs_once |= answer.is_some();
                    let block = self.body(group, &inside);
                    let inputs = scope.mentioned.iter().copied().filter(|&var| known.may_be_bound(var));
                    let recall = self.may_recur(scope, known).then(|| (inputs.collect(), Recall::new()));
                    self.exists.insert(group, Exists { block, pins, answer, recall });
                }
            }
        }
    }

    /// Whether a pattern has the same solutions for every row of every run.
    fn is_constant(&self, scope: &Scope, known: &Known) -> bool {
        let varies = |var: &Var| known.may_be_bound(*var) && var.index() >= self.algebra.fixed.len();
        !scope.is_delicate && !known.in_named_graph && !scope.mentioned.iter().any(varies)
    }

    /// Whether a pattern reads no argument, so that runs for other focus nodes can ask the same of it.
    fn may_recur(&self, scope: &Scope, known: &Known) -> bool {
        let is_argument = |var: &Var| (self.algebra.fixed.len()..self.algebra.prebound).contains(&var.index());
        !scope.is_delicate && !known.in_named_graph && !scope.mentioned.iter().any(is_argument)
    }

    fn task(&mut self, task: &Task<'_>, known: &Known, ops: &mut Vec<Op>) {
        let op = match task.element {
            Element::Triple(places) => {
                let slots = places.map(|place| self.resolver.slot(place));
                Op::Triple(
                    slots,
                    if let Slot::Term(predicate) = slots[1] { self.resolver.data.predicate(predicate) } else { None },
                )
            }
            &Element::Path(start, path, end) => Op::Path(Box::new(self.path([start, end], path, known))),
            Element::Union(groups) if groups.len() == 1 => return self.nested(groups[0], known, false, ops),
            Element::Union(groups) => Op::Union(groups.iter().map(|&group| self.block(group, known, false)).collect()),
            &Element::Graph(name, group) => self.graph(name, group, known),
            Element::Values(vars, rows) => {
                let mut table = Table::new(vars.clone());
                let constants = self.resolver.constants;
                rows.iter().for_each(|row| {
                    table.push(row.iter().map(|cell| cell.map_or(TermId::NONE, |constant| constants[constant.index()])))
                });
                Op::Values(Box::new(table))
            }
            Element::Subquery(subquery) => Op::Subquery(Box::new(self.subquery(subquery, known))),
            &Element::Optional(group) => Op::Optional(self.block(group, known, true)),
            &Element::Minus(group) => match &task.shared {
                (shared, _) if shared.is_empty() => return,
                (_, true) => Op::Minus(self.block(group, known, false), Vec::new()),
                (shared, false) => Op::Minus(self.block(group, &known.without(shared), false), shared.clone()),
            },
            &Element::Bind(expr, var) => {
                self.expressions(vec![expr], known);
                Op::Bind(expr, var)
            }
        };
        ops.push(op);
    }

    fn path(&self, places: [Place; 2], path: PathId, known: &Known) -> PathSearch {
        let ends = places.map(|place| self.resolver.slot(place));
        let automata =
            [Direction::Forward, Direction::Backward].map(|direction| self.resolver.automaton(path, direction));
        let are_bound = places.into_iter().filter_map(Place::var).all(|var| known.may_be_bound(var));
        PathSearch {
            ends,
            cheaper_end: usize::from(
                are_bound && 2.0 * self.resolver.spread(&automata[1]) < self.resolver.spread(&automata[0]),
            ),
            automata,
            stays_outside: self.resolver.stays_outside(path),
            seeks_cycles: ends[0] == ends[1] && matches!(self.algebra[path], Path::OneOrMore(_)),
            matches: OnceLock::new(),
            effort: 0.into(),
        }
    }

    fn graph(&mut self, name: Place, group: GroupId, known: &Known) -> Op {
        let ends = self.algebra[group].elements.iter().flat_map(|element| match *element {
            Element::Triple([subject, _, object]) => vec![subject, object],
            _ => Vec::new(),
        });
        let anchor =
            ends.filter(|end| end.var().is_none_or(|var| known.is_bound(var))).min_by_key(|end| end.var().is_none());
        let mut inside = known.clone();
        inside.in_named_graph = true;
        name.var().into_iter().for_each(|var| inside.bind(var));
        Op::Graph(
            self.resolver.slot(name),
            anchor.map(|end| self.resolver.slot(end)),
            self.block(group, &inside, false),
        )
    }

    fn subquery(&mut self, subquery: &Subquery, outer: &Known) -> Subplan {
        let (algebra, scope) = (self.algebra, self.algebra.inner_scope(subquery));
        let is_sliced = matches!(&subquery.modifier, Modifier::Select(selection) if selection.offset > 0 || selection.limit.is_some());
        let outputs = subquery.outputs.iter().copied().filter(|&var| !algebra.is_prebound(var));
        let passed: Vec<Var> = outputs
            .clone()
            .filter(|&var| !is_sliced && scope.certain.contains(&var) && outer.may_be_bound(var))
            .collect();
        let visible: Vec<Var> = match subquery.modifier {
            Modifier::Select(_) => outputs.collect(),
            Modifier::Group(_) => scope.mentioned.iter().copied().filter(|&var| !algebra.is_prebound(var)).collect(),
        };
        let substituted: Vec<Var> = visible.into_iter().filter(|&var| outer.may_be_pinned(var)).collect();
        let mut known = outer.inside_subquery(algebra, &passed, &substituted);
        let is_constant = substituted.is_empty() && self.is_constant(&scope, &known);
        known.runs_once |= is_constant;
        let block = self.body(subquery.pattern, &known);
        known.learn(&scope);
        self.expressions(subquery.modifier.expressions(), &known);
        Subplan {
            block,
            outputs: subquery.outputs.clone(),
            modifier: subquery.modifier.clone(),
            named: scope.possible.iter().copied().filter(|&var| algebra.name(var).is_some()).collect(),
            passed,
            substituted,
            solutions: is_constant.then(OnceLock::new),
            recall: self.may_recur(&scope, outer).then(Recall::new),
        }
    }

    /// For a triple pattern that would scan all edges of its predicate, but one of whose ends a filter ties to the row.
    fn probe(&self, element: &Element, agenda: &Agenda<'_>, known: &Known) -> Option<(f64, Probe)> {
        let &Element::Triple([subject, predicate, object]) = element else { return None };
        let predicate =
            if let Slot::Term(predicate) = self.resolver.slot(predicate) { predicate } else { TermId::NONE };
        if known.in_named_graph
            || [subject, object].into_iter().filter_map(Place::var).any(|var| known.may_be_bound(var))
        {
            return None;
        }
        let equations = agenda.filters.iter().filter(|(_, scope)| !scope.is_costly && !scope.is_delicate);
        let mut sides = equations.flat_map(|&(filter, _)| match &self.algebra[filter] {
            Expr::Apply(Function::Test(Test::Equal | Test::SameTerm), sides) => {
                vec![(sides[0], sides[1]), (sides[1], sides[0])]
            }
            _ => Vec::new(),
        });
        sides.find_map(|(key, wanted)| {
            let mentioned = self.algebra.expression_scope(&[key]).mentioned;
            let (var, place, direction) = [(object, 2, Direction::Backward), (subject, 0, Direction::Forward)]
                .into_iter()
                .find_map(|(end, place, direction)| {
                    Some((end.var().filter(|var| mentioned.iter().eq([var]))?, place, direction))
                })?;
            let probe = Probe { var, predicate, place, key, wanted, index: OnceLock::new() };
            let is_usable = agenda.is_settled(&self.algebra.expression_scope(&[wanted]), known);
            is_usable.then(|| {
                (
                    2.0 + 2.0 * predicate.get().map_or(16.0, |predicate| self.resolver.fan_out(predicate, direction)),
                    probe,
                )
            })
        })
    }
}
