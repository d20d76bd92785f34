//! An explanation for programs. Nodes and names are written in full, and no chain is shortened.

use super::chain::{Chain, Ending};
use super::conflict::{Conflict, Member};
use super::text::{ending_text, headline, stop_text};
use super::wording::Words;
use super::{Explanation, Kind};
use crate::engine::solve::Semantics;
use crate::graph::IdTriple;
use crate::schema::{Instance, Pair};
use serde_json::{Value, json};

pub(crate) fn json(instance: &Instance<'_>, explanation: &Explanation) -> Value {
    let writer = Writer { instance, explanation };
    let kind = match explanation.kind {
        Kind::Witness => "witness",
        Kind::Failure => "failure",
        Kind::Conflict => "conflict",
        Kind::CounterExample => "counter-example",
        Kind::OddLoop => "odd-loop",
    };
    let mut value = json!({
        "semantics": explanation.semantics.to_string(),
        "verdict": explanation.verdict.to_string(),
        "kind": kind,
        "summary": headline(instance, explanation),
        "subject": explanation.subject.map(|pair| writer.pair(pair)),
        "violation_count": explanation.violation_count,
    });
    value["chains"] = explanation.chains.iter().map(|chain| writer.chain(chain)).collect();
    if let Some(conflict) = &explanation.conflict {
        value["conflict"] = writer.conflict(conflict);
    }
    if matches!(explanation.kind, Kind::Witness | Kind::CounterExample) {
        value["assignment"] = writer.assignment(&explanation.holding);
    }
    if explanation.kind == Kind::CounterExample {
        value["unassigned"] = writer.assignment(&explanation.failing);
    }
    value
}

struct Writer<'a> {
    instance: &'a Instance<'a>,
    explanation: &'a Explanation,
}

impl Writer<'_> {
    fn name(&self, pair: Pair) -> String {
        self.instance.schema[pair.name].name.to_string()
    }

    fn pair(&self, pair: Pair) -> Value {
        json!({"shape": self.name(pair), "node": self.instance.domain.text(pair.node)})
    }

    fn pairs(&self, pairs: &[Pair]) -> Value {
        pairs.iter().map(|&pair| self.pair(pair)).collect()
    }

    fn triples<'t>(&self, triples: impl IntoIterator<Item = &'t IdTriple>) -> Value {
        let domain = &self.instance.domain;
        let triple = |&(s, p, o)| json!([domain.text(s), domain.graph.predicate_iri(p).to_string(), domain.text(o)]);
        triples.into_iter().map(triple).collect()
    }

    fn assignment(&self, pairs: &[Pair]) -> Value {
        let nodes = |pairs: &[Pair]| Value::from_iter(pairs.iter().map(|pair| self.instance.domain.text(pair.node)));
        pairs.chunk_by(|one, other| one.name == other.name).map(|pairs| (self.name(pairs[0]), nodes(pairs))).collect()
    }

    fn chain(&self, chain: &Chain) -> Value {
        let (words, mut value) = (Words(self.instance), self.pair(chain.steps[0].pair));
        let steps = chain.steps.iter().map(|step| {
            let mut value = self.pair(step.pair);
            value["holds"] = step.holds.into();
            value["triples"] = self.triples(step.links.iter().flat_map(|link| &link.triples));
            value
        });
        value["steps"] = steps.collect();
        if self.explanation.semantics == Semantics::WellFounded {
            value["truth"] = if chain.undefined { "undefined".into() } else { chain.steps[0].holds.to_string().into() };
        }
        value["founded"] = chain.founded.into();
        value["message"] = ending_text(words, chain, self.explanation.semantics).into();
        match &chain.ending {
            Ending::Cycle(start) => value["cycle"] = json!({"start": start}),
            Ending::Fault(fault) => {
                let missing = fault.missing.iter().map(|it| json!({"path": it.path, "shape": it.far}));
                value["fault"] = json!({
                    "node": self.instance.domain.text(fault.node),
                    "constraint": words.shape(fault.constraint),
                    "holds": fault.holds,
                    "triples": self.triples(&fault.triples),
                    "missing": Value::from_iter(missing),
                });
            }
        }
        value
    }

    fn conflict(&self, conflict: &Conflict) -> Value {
        let odd_loop = conflict.odd_loop.iter().map(|&(pair, negative)| {
            let mut value = self.pair(pair);
            value["negative"] = negative.into();
            value
        });
        let clique = conflict.clique.iter().map(|&Member { node, ref names, holds }| {
            let shapes = Value::from_iter(names.iter().map(|&name| self.name(Pair { name, node })));
            json!({"node": self.instance.domain.text(node), "shapes": shapes, "holds": holds})
        });
        json!({
            "targets": self.pairs(&conflict.targets),
            "definitions": self.pairs(&conflict.definitions),
            "triples": self.triples(&conflict.triples),
            "loop": Value::from_iter(odd_loop),
            "clique": Value::from_iter(clique),
            "circular": conflict.circular.as_ref().map(|chain| self.chain(chain)),
            "targets_minimal": conflict.targets_minimal,
            "definitions_minimal": conflict.definitions_minimal,
            "stopped_early": conflict.stopped.is_some(),
            "note": stop_text(conflict),
        })
    }
}
