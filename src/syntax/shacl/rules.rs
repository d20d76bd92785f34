//! The rules of a shapes graph. What is wrong with them is kept until somebody asks to run them.

use super::Reader;
use super::queries::Prebinding;
use super::vocabulary::sh;
use crate::graph::NodeId;
use crate::schema::outline::OutlineId;
use crate::schema::{Path, PathId, Prefixes, Schema};
use crate::sparql::rules::{Action, Focus, Holder, NodeExpression, Rule, RuleSet};
use crate::sparql::{Context, Form, Query, SHAPES_GRAPH};
use crate::support::error::{Error, Result, Warning};
use oxrdf::NamedNode;
use std::sync::Arc;

/// How much of its query names a rule that has no other name.
const QUOTED_CHARS: usize = 70;

impl Reader<'_> {
    /// Every shape has been lowered. `None` if there are no rules.
    pub(super) fn rules(&mut self) -> Option<RuleSet> {
        let graph = self.graph;
        let mut shapes = Vec::from_iter(graph.pairs(graph.predicate("rule")?).map(|(shape, _)| shape));
        shapes.dedup();
        let mut set = RuleSet { functions: Arc::clone(&self.functions), ..RuleSet::default() };
        let earlier = std::mem::take(&mut self.schema.warnings);
        for shape in shapes {
            match self.survey.find(shape).filter(|_| self.survey.has_target(graph, shape)) {
                Some(id) => {
                    self.schema.cursor = self.survey.origin_of(graph, id, graph.predicate("rule").as_slice());
                    let read = self.holder(id, &mut set);
                    set.errors.extend(read.err().map(|error| error.at(&self.schema.cursor)));
                }
                None => {
                    let origin = graph.origin(shape, &[], &format!("shape {}", graph.show(shape)));
                    set.warnings
                        .push(Warning::note("these rules never run, since their shape has no target").at(&origin));
                }
            }
        }
        set.warnings.extend(std::mem::replace(&mut self.schema.warnings, earlier));
        Warning::merge_alike(&mut set.warnings);
        set.rules.sort_by(|one, other| one.order.partial_cmp(&other.order).expect("orders are finite"));
        set.demand = graph.predicate("entailment").and_then(|predicate| {
            let (holder, _) = graph.pairs(predicate).find(|&(_, regime)| graph.term(regime) == sh("Rules").into())?;
            Some(graph.origin(holder, &[predicate], ""))
        });
        Some(set)
    }

    fn holder(&mut self, id: OutlineId, set: &mut RuleSet) -> Result<()> {
        let (graph, shape) = (self.graph, self.survey.shapes[id.index()].node);
        // These were warned of when the shape was lowered.
        let warned = self.schema.warnings.len();
        let (is_off, targets) = (self.flag(shape, "deactivated")?, self.focus(shape)?);
        self.schema.warnings.truncate(warned);
        if is_off {
            return Ok(());
        }
        let (holder, order) = (set.holders.len(), self.order(shape)?);
        set.holders.push(Holder { targets, origin: self.schema.cursor.clone() });
        for &node in graph.values(shape, "rule") {
            match self.rule(node, shape, holder, order) {
                Ok(rule) => set.rules.extend(rule),
                Err(error) => set.errors.push(error.within(&self.rule_label(node)).at(&self.schema.cursor)),
            }
        }
        Ok(())
    }

    fn focus(&mut self, shape: NodeId) -> Result<Vec<Focus>> {
        let graph = self.graph;
        let texts = |parameter| graph.values(shape, parameter).iter().map(|&value| graph.store.text(value).into());
        let mut targets = Vec::from_iter(texts("targetNode").map(Focus::Node));
        targets.extend(texts("targetClass").map(Focus::Class));
        targets.extend(self.survey.is_class(shape).then(|| Focus::Class(graph.store.text(shape).into())));
        targets.extend(texts("targetSubjectsOf").map(Focus::SubjectsOf));
        targets.extend(texts("targetObjectsOf").map(Focus::ObjectsOf));
        for &target in graph.values(shape, "target") {
            targets.extend(self.sparql_target(target)?.and_then(|query| Focus::of_query(&*query)));
        }
        Ok(targets)
    }

    fn rule(&mut self, node: NodeId, shape: NodeId, holder: usize, shape_order: f64) -> Result<Option<Rule>> {
        let graph = self.graph;
        if self.flag(node, "deactivated")? {
            return Ok(None);
        }
        let mut conditions = Vec::new();
        for &condition in graph.values(node, "condition") {
            // Some write several conditions as a list.
            let is_list = !graph.objects(condition, oxrdf::vocab::rdf::FIRST.as_str()).is_empty();
            for condition in if is_list { graph.list("condition", condition)? } else { vec![condition] } {
                match self.survey.find(condition) {
                    Some(_) => conditions.push(self.reference(condition)),
                    None => self.check_idle_shape("condition", condition)?,
                }
            }
        }
        let action =
            match (graph.has(node, "construct"), ["subject", "predicate", "object"].map(|it| graph.has(node, it))) {
                (true, [false, false, false]) => self.sparql_rule(node, shape)?,
                (false, [true, true, true]) => self.triple_rule(node)?,
                _ if graph.has(node, "jsFunctionName") => return Err(Error::refused("SHACL-JS is not run")),
                _ => {
                    let error =
                        Error::input("it needs either an sh:construct, or an sh:subject, sh:predicate and sh:object");
                    return Err(self.with_typo_hint(node, error));
                }
            };
        Ok(Some(Rule {
            holder,
            order: [shape_order, self.order(node)?],
            conditions,
            action,
            label: self.rule_label(node),
        }))
    }

    fn sparql_rule(&mut self, node: NodeId, shape: NodeId) -> Result<Action> {
        let constants = [
            ("shapesGraph".into(), NamedNode::new_unchecked(SHAPES_GRAPH).into()),
            ("currentShape".into(), self.graph.term(shape)),
        ];
        let prebinding = Prebinding { constants: &constants, arguments: &["this"], ..Prebinding::default() };
        let query = self.query(node, "construct", &prebinding)?;
        if query.form() != Form::Construct {
            return Err(Error::input("sh:construct takes a CONSTRUCT query"));
        }
        Ok(Action::Construct(query))
    }

    /// A rule that copies the ends of a short path becomes a query, which can be run for new triples alone.
    fn triple_rule(&mut self, node: NodeId) -> Result<Action> {
        use NodeExpression::{Constant, Path as Ends, This};
        let mut part = |parameter| self.node_expression(self.graph.one(node, parameter)?.unwrap_or(node));
        let parts = [part("subject")?, part("predicate")?, part("object")?];
        let (template, predicate, path) = match &parts {
            [This, Constant(predicate), Ends(path, starts)] if matches!(**starts, This) => {
                ("$this $predicate ?end", predicate, *path)
            }
            [Ends(path, starts), Constant(predicate), This] if matches!(**starts, This) => {
                ("?end $predicate $this", predicate, *path)
            }
            _ => return Ok(Action::Triples(parts.into())),
        };
        if !is_short(self.schema, path) {
            return Ok(Action::Triples(parts.into()));
        }
        let none = Prefixes::default();
        let context = Context {
            constants: &[("predicate".into(), crate::graph::TermView::of(predicate).to_term())],
            arguments: &["this"],
            path: Some((self.schema, path)),
            ..Context::new(&none)
        };
        Ok(Action::Construct(Query::new(&format!("CONSTRUCT {{ {template} }} {{ $this $PATH ?end }}"), &context)?.0))
    }

    fn rule_label(&self, node: NodeId) -> String {
        let graph = self.graph;
        match (graph.values(node, "construct"), graph.values(node, "predicate")) {
            _ if !graph.is_blank(node) => format!("the rule {}", graph.show(node)),
            (&[text, ..], _) => {
                let text = graph.string("construct", text).unwrap_or_default();
                let start = text.to_ascii_uppercase().find("CONSTRUCT").unwrap_or(0);
                let words = text[start..].split_whitespace().collect::<Vec<_>>().join(" ");
                let cut = words.char_indices().nth(QUOTED_CHARS).map(|(end, _)| format!("{}...", &words[..end]));
                format!("the rule `{}`", cut.unwrap_or(words))
            }
            (_, &[predicate]) if !graph.is_blank(predicate) => format!("the rule for {}", graph.show(predicate)),
            _ => "a rule".to_owned(),
        }
    }
}

/// Whether it is at most two edges. On longer paths a query could find one end in too many ways.
fn is_short(schema: &Schema, path: PathId) -> bool {
    let is_edge = |path: PathId| match schema[path] {
        Path::Inverse(inner) => matches!(schema[inner], Path::Predicate(_)),
        ref other => matches!(other, Path::Predicate(_)),
    };
    is_edge(path)
        || matches!(&schema[path], Path::Sequence(steps) if steps.len() == 2 && steps.iter().all(|&it| is_edge(it)))
}
