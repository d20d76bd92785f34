//! An explanation for people. Every list is cut to a length, and says how much it leaves out.

use super::chain::{Chain, Ending, Step};
use super::conflict::{Conflict, Member};
use super::fault::{Fault, Missing};
use super::minimise::Stop;
use super::wording::{Words, counted, verb};
use super::{Explanation, Kind};
use crate::engine::solve::Semantics;
use crate::report::validation::one_line;
use crate::schema::{Instance, Pair};
use crate::support::source::Origin;
use std::ops::Range;

/// `shown` is the most entries of one list.
pub(crate) fn text(instance: &Instance<'_>, explanation: &Explanation, shown: usize) -> String {
    let mut page = Page { words: Words(instance), explanation, shown, lines: vec![headline(instance, explanation)] };
    let assignment = explanation.semantics.assignment();
    explanation.chains.iter().for_each(|chain| page.chain(chain));
    match (&explanation.conflict, explanation.kind) {
        (Some(conflict), _) if explanation.chains.is_empty() => page.conflict(conflict),
        (Some(_), _) => {
            page.paragraph(format!("Each target above fails in every {assignment}, so it is a minimal conflict alone."))
        }
        (None, Kind::Witness) => page.assignment(witness_title(explanation.semantics)),
        (None, Kind::CounterExample) => page.assignment(&format!("The counter-example, a {assignment} in which:")),
        (None, _) => {}
    }
    let left = explanation.violation_count.saturating_sub(explanation.chains.len());
    if left > 0 && !explanation.chains.is_empty() {
        page.paragraph(format!("Not explained: {} (see --limit, or --node with --shape).", counted(left, "violation")));
    }
    page.lines.join("\n") + "\n"
}

pub(super) fn headline(instance: &Instance<'_>, explanation: &Explanation) -> String {
    let Explanation { semantics, verdict, kind, targets, violation_count, .. } = explanation;
    let (all, plural) = (counted(targets.len(), "target"), *violation_count != 1);
    let head = match explanation.subject {
        Some(pair) if *kind != Kind::OddLoop => {
            let undefined = explanation.chains.iter().any(|chain| chain.undefined);
            return format!(
                "{} under {semantics} semantics",
                fact(Words(instance), pair, *kind == Kind::Witness, undefined)
            );
        }
        _ => format!("{verdict} under {semantics} semantics"),
    };
    let assignment = semantics.assignment();
    let failing = format!("{violation_count} of {all} {}", if plural { "fail" } else { "fails" });
    match kind {
        Kind::OddLoop => format!("{head}: no {assignment} exists"),
        Kind::Witness if targets.is_empty() => format!("{head}: no node is a target"),
        Kind::Witness => format!("{head}: {all} checked"),
        Kind::Failure => format!("{head}: {failing}"),
        Kind::Conflict => format!("{head}: no {assignment} meets all targets"),
        Kind::CounterExample if plural => format!("{head}: {failing}, each in some {assignment}"),
        Kind::CounterExample => format!("{head}: {failing} in some {assignment}"),
    }
}

fn fact(words: Words<'_>, pair: Pair, holds: bool, undefined: bool) -> String {
    if undefined {
        format!("{} is undefined at {}", words.name(pair.name), words.node(pair.node))
    } else {
        words.fact(pair, holds)
    }
}

fn witness_title(semantics: Semantics) -> &'static str {
    match semantics {
        Semantics::Lfp => "The least correct assignment:",
        Semantics::Gfp => "The greatest correct assignment:",
        Semantics::Brave => "A witness, one correct assignment in which it is so:",
        Semantics::Cautious => "It is so in every correct assignment. This is one:",
        Semantics::StableBrave => "A witness, one stable assignment in which it is so:",
        Semantics::StableCautious => "It is so in every stable assignment. This is one:",
        Semantics::WellFounded => "What is true in the well-founded model:",
    }
}

/// The middle of a long chain, which is left out.
pub(super) fn elided(length: usize, shown: usize) -> Range<usize> {
    if length > shown.saturating_add(1) { shown / 2..length - shown / 2 } else { 0..0 }
}

pub(super) fn ending_text(words: Words<'_>, chain: &Chain, semantics: Semantics) -> String {
    let start = match &chain.ending {
        Ending::Cycle(start) => *start,
        Ending::Fault(Fault { constraint, node, holds, detail, .. }) => {
            let clash = if *holds && !chain.steps[0].holds { ", and must not" } else { "" };
            let detail = detail.as_ref().map_or(String::new(), |detail| format!(": {}", one_line(detail)));
            return format!("{} {} at {}{clash}{detail}", words.shape(*constraint), verb(*holds), words.node(*node));
        }
    };
    let all = |holds: bool| chain.steps[start..].iter().all(|step| step.holds == holds);
    let meaning = match semantics {
        _ if chain.undefined => "It passes through a negation, and nothing outside it decides it",
        Semantics::StableBrave | Semantics::StableCautious if all(false) => "It has no foundation, so it fails",
        Semantics::StableBrave | Semantics::StableCautious if all(true) => "It holds only because of itself",
        Semantics::Lfp => "It has no foundation, and the least fixpoint takes it to fail",
        Semantics::Gfp => "Nothing refutes it, and the greatest fixpoint takes it to hold",
        Semantics::Brave | Semantics::Cautious => "These values support each other in this assignment",
        Semantics::StableBrave | Semantics::StableCautious => {
            "It passes through a negation, and this assignment chooses these values"
        }
        Semantics::WellFounded => "It has no foundation, and the well-founded model takes it to fail",
    };
    let length = counted(chain.steps.len() - start, "step");
    format!("back to {}, a cycle of {length}. {meaning}", words.pair(chain.steps[start].pair))
}

pub(super) fn circular_text(conflict: &Conflict) -> String {
    let which = ["exist", "meet it", "meet them"][conflict.targets.len().min(2)];
    format!("Correct assignments {which}, but in each something holds only because of itself. In one of them:")
}

pub(super) fn stop_text(conflict: &Conflict) -> Option<String> {
    let limit = if conflict.stopped? == Stop::Time { "the time limit" } else { "its limit of work" };
    let parts = if conflict.targets_minimal { "definitions" } else { "targets and definitions" };
    Some(format!("Minimising stopped early, at {limit}: the conflict is real, but its {parts} may not be minimal."))
}

pub(super) fn clique_text(clique: &[Member]) -> Option<String> {
    let (members, options) = (clique.len(), clique.first()?.names.len());
    Some(format!("In a clique of {members}, each needs one of {options} options and no two can share one"))
}

fn place(origin: &Origin) -> String {
    origin.location().map_or(String::new(), |location| format!("  ({})", one_line(&location.to_string())))
}

struct Page<'a> {
    words: Words<'a>,
    explanation: &'a Explanation,
    shown: usize,
    lines: Vec<String>,
}

impl Page<'_> {
    fn paragraph(&mut self, line: impl Into<String>) {
        self.lines.extend([String::new(), line.into()]);
    }

    /// The first few texts, and then how many are left.
    fn capped(&self, texts: impl ExactSizeIterator<Item = String>) -> Vec<String> {
        let left = texts.len().saturating_sub(self.shown);
        texts
            .take(self.shown)
            .chain((left > 0).then(|| format!("... and {left} more (--show-all lists them)")))
            .collect()
    }

    fn list(&mut self, indent: &str, texts: impl ExactSizeIterator<Item = String>) {
        self.lines.extend(self.capped(texts).into_iter().map(|text| format!("{indent}{text}")));
    }

    fn chain(&mut self, chain: &Chain) {
        let (words, elided) = (self.words, elided(chain.steps.len(), self.shown));
        self.lines.push(String::new());
        for (at, step) in chain.steps.iter().enumerate() {
            if !elided.contains(&at) {
                self.step(step, chain.undefined, if at == 0 { "" } else { "  because " });
            } else if at == elided.start {
                self.lines.push(format!("  ... {} (--show-all lists them)", counted(elided.len(), "more step")));
            }
        }
        let ending = ending_text(words, chain, self.explanation.semantics);
        let Ending::Fault(fault) = &chain.ending else { return self.lines.push(format!("  and so {ending}.")) };
        self.lines.push(format!("  because {ending}{}", place(words.0.schema.origin(fault.constraint))));
        let present = if chain.steps[0].holds { "triple" } else { "triple at fault" };
        self.list("    ", fault.triples.iter().map(|&triple| format!("{present}: {}", words.triple(triple))));
        let missing = |Missing { path, far, is_further }: &Missing| {
            let absent = match (chain.steps[0].holds, is_further) {
                (false, _) => "missing triple",
                (true, false) => "no such triple",
                (true, true) => "no further triple",
            };
            let wanted = far.as_ref().map_or(String::new(), |far| format!(", where ? satisfies {far}"));
            format!("{absent}: {} {} ?{wanted}", words.node(fault.node), one_line(path))
        };
        self.list("    ", fault.missing.iter().map(missing));
    }

    fn step(&mut self, step: &Step, undefined: bool, lead: &str) {
        let words = self.words;
        self.lines.push(format!("{lead}{}", fact(words, step.pair, step.holds, undefined)));
        for link in step.links.iter().filter(|link| !link.triples.is_empty()) {
            let triples = self.capped(link.triples.iter().map(|&triple| words.triple(triple))).join(", ");
            self.lines.push(format!("    through {triples}  [{}]", words.shape(link.constraint)));
        }
    }

    fn conflict(&mut self, conflict: &Conflict) {
        let words = self.words;
        if conflict.targets.is_empty() && conflict.circular.is_none() {
            self.paragraph("This loop passes through negation an odd number of times:");
            let next = conflict.odd_loop.iter().cycle().skip(1);
            let edges = Vec::from_iter(conflict.odd_loop.iter().zip(next));
            let line = |(&(pair, negative), &(next, _))| {
                format!(
                    "{} depends {} on {}",
                    words.pair(pair),
                    if negative { "negatively" } else { "positively" },
                    words.pair(next)
                )
            };
            self.list("  ", edges.into_iter().map(line));
        } else if !conflict.targets.is_empty() {
            self.paragraph(match (conflict.targets.len(), conflict.targets_minimal) {
                (1, _) => "This target cannot hold:".to_owned(),
                (count, true) => {
                    format!("These {count} targets cannot hold together, though any {} of them can:", count - 1)
                }
                (count, false) => format!("These {count} targets cannot hold together:"),
            });
            self.list("  ", conflict.targets.iter().map(|&pair| words.pair(pair)));
        }
        self.clique(&conflict.clique);
        if let Some(chain) = &conflict.circular {
            self.paragraph(circular_text(conflict));
            self.chain(chain);
            return stop_text(conflict).into_iter().for_each(|note| self.paragraph(note));
        }
        self.paragraph(format!("The contradiction needs only {}:", counted(conflict.definitions.len(), "definition")));
        for pairs in conflict.definitions.chunk_by(|one, other| one.name == other.name) {
            let declaration = &words.0.schema[pairs[0].name];
            self.lines.push(format!("  {} at {}", words.name(pairs[0].name), self.nodes(pairs)));
            self.lines.push(format!("    = {}{}", words.shape(declaration.body), place(&declaration.origin)));
        }
        if !conflict.triples.is_empty() {
            self.paragraph("These triples tie them together:");
            self.list("  ", conflict.triples.iter().map(|&triple| words.triple(triple)));
        }
        stop_text(conflict).into_iter().for_each(|note| self.paragraph(note));
    }

    fn clique(&mut self, clique: &[Member]) {
        let words = self.words;
        clique_text(clique).into_iter().for_each(|title| self.paragraph(title + ":"));
        for alike in clique.chunk_by(|one, other| (&one.names, one.holds) == (&other.names, other.holds)) {
            let nodes = self.capped(alike.iter().map(|member| words.node(member.node))).join(", ");
            let sign = if alike[0].holds { "" } else { "not " };
            let options = self.capped(alike[0].names.iter().map(|&name| format!("{sign}{}", words.name(name))));
            self.lines.extend([format!("  nodes: {nodes}"), format!("    options: {}", options.join(", "))]);
        }
    }

    fn nodes(&self, pairs: &[Pair]) -> String {
        self.capped(pairs.iter().map(|pair| self.words.node(pair.node))).join(", ")
    }

    fn assignment(&mut self, title: &str) {
        let Explanation { holding, failing, .. } = self.explanation;
        self.paragraph(title);
        for (pairs, holds) in [(holding, true), (failing, false)] {
            for pairs in pairs.chunk_by(|one, other| one.name == other.name) {
                self.lines.push(format!(
                    "  {} {} at {}",
                    self.words.name(pairs[0].name),
                    verb(holds),
                    self.nodes(pairs)
                ));
            }
        }
        self.lines.extend((holding.is_empty() && failing.is_empty()).then(|| "  no shape holds anywhere".to_owned()));
    }
}
