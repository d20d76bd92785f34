//! An explanation as a picture of the part of the graph that it speaks of. A colour stands for a shape.

use super::chain::{Chain, Ending};
use super::claims::edges_at;
use super::conflict::Conflict;
use super::text::{circular_text, clique_text, elided, ending_text, headline, stop_text};
use super::wording::{Words, counted};
use super::{Explanation, Kind};
use crate::graph::{Direction, IdTriple, NodeId};
use crate::report::picture::{Line, Outline, Picture};
use crate::report::validation::excerpt::clipped;
use crate::schema::{Instance, Pair};
use foldhash::{HashMap, HashSet};

/// The steps of one chain that are drawn, unless the picture has no limit.
const STEPS: usize = 6;

/// `room` is the most nodes of the graph that are drawn.
pub(crate) fn picture(instance: &Instance<'_>, explanation: &Explanation, room: usize, whole_chains: bool) -> Picture {
    let picture = Picture::new(headline(instance, explanation));
    let (places, ghosts) = Default::default();
    let mut canvas = Canvas { words: Words(instance), picture, places, ghosts, room, is_cut: false };
    match (&explanation.conflict, explanation.kind) {
        (_, Kind::Witness) => canvas.witness(explanation),
        (Some(conflict @ Conflict { circular: Some(chain), .. }), _) => {
            canvas.chain(chain, if whole_chains { usize::MAX } else { STEPS });
            conflict.targets.iter().for_each(|pair| canvas.outline(pair.node, Outline::Bold));
            canvas.picture.captions.extend([circular_text(conflict), "the red cycle.".to_owned()]);
        }
        (Some(conflict), _) if explanation.chains.is_empty() => canvas.conflict(conflict),
        _ => {
            explanation.chains.iter().for_each(|it| canvas.chain(it, if whole_chains { usize::MAX } else { STEPS }));
            if explanation.chains.iter().any(|chain| chain.undefined) {
                canvas.picture.legend_title = "undefined, or else with its value";
            }
            if let [only] = &explanation.chains[..] {
                let lead = if matches!(only.ending, Ending::Cycle(_)) { "The chain leads" } else { "At fault:" };
                canvas
                    .picture
                    .captions
                    .push(format!("{lead} {}.", ending_text(canvas.words, only, explanation.semantics)));
            }
            if explanation.kind == Kind::CounterExample {
                canvas.counter_example(explanation);
            }
        }
    }
    if canvas.is_cut {
        canvas.picture.captions.push(format!("Only {} are drawn.", counted(room, "node")));
    }
    canvas.picture
}

struct Canvas<'a> {
    words: Words<'a>,
    picture: Picture,
    places: HashMap<NodeId, usize>,
    /// The missing triples that are drawn, by place and path.
    ghosts: HashSet<(usize, String)>,
    room: usize,
    is_cut: bool,
}

impl Canvas<'_> {
    /// The place of a node, which is added if there is room.
    fn place(&mut self, node: NodeId) -> Option<usize> {
        if !self.places.contains_key(&node) {
            self.is_cut |= self.places.len() >= self.room;
            (!self.is_cut).then_some(())?;
            self.places.insert(node, self.picture.add_node(self.words.node(node)));
        }
        self.places.get(&node).copied()
    }

    fn outline(&mut self, node: NodeId, outline: Outline) {
        self.places.get(&node).into_iter().for_each(|&place| self.picture.nodes[place].outline = outline);
    }

    /// Colours a node for a name, and says whether the name holds if that is given.
    fn paint(&mut self, pair: Pair, holds: Option<bool>) {
        let (Some(place), name) = (self.place(pair.node), self.words.name(pair.name)) else { return };
        let label = if holds == Some(false) { format!("not {name}") } else { name };
        self.picture.paint(place, &label, true);
    }

    fn triple(&mut self, (subject, predicate, object): IdTriple, line: Line) {
        if let (Some(from), Some(to)) = (self.place(subject), self.place(object)) {
            self.picture.add_arrow(from, to, self.words.predicate(predicate), line);
        }
    }

    /// As much of the graph as there is room for, breadth first from some nodes.
    fn surroundings(&mut self, starts: impl Iterator<Item = NodeId>) {
        let (instance, mut drawn, mut next) = (self.words.0, Vec::new(), 0);
        for start in starts.chain(instance.domain.nodes()) {
            let mut reached = vec![start];
            loop {
                drawn.extend(
                    reached.drain(..).filter(|&node| !self.places.contains_key(&node) && self.place(node).is_some()),
                );
                let Some(&node) = drawn.get(next) else { break };
                reached.extend(edges_at(instance, node).into_iter().map(|(_, _, far)| far));
                next += 1;
            }
        }
        drawn.into_iter().for_each(|node| self.triples_from(node));
    }

    fn triples_from(&mut self, node: NodeId) {
        for (predicate, far) in self.words.0.domain.graph.edges(node, Direction::Forward).iter() {
            if self.places.contains_key(&far) {
                self.triple((node, predicate, far), Line::Plain);
            }
        }
    }

    fn chain(&mut self, chain: &Chain, shown: usize) {
        let elided = elided(chain.steps.len(), shown);
        let cycle = if let Ending::Cycle(start) = chain.ending { start } else { usize::MAX };
        for (at, step) in chain.steps.iter().enumerate().filter(|(at, _)| !elided.contains(at)) {
            self.paint(step.pair, Some(step.holds).filter(|_| !chain.undefined));
            let line = if at >= cycle { Line::Fault } else { Line::Plain };
            step.links.iter().flat_map(|link| &link.triples).for_each(|&triple| self.triple(triple, line));
        }
        // A cycle that starts in the part left out must still be seen to close.
        let stops = [Some(elided.start), Some(cycle).filter(|start| elided.contains(start)), Some(elided.end)];
        for leg in Vec::from_iter(stops.into_iter().flatten()).windows(2).filter(|leg| leg[0] < leg[1]) {
            let [from, to] = [leg[0], leg[1]].map(|at| {
                self.paint(chain.steps[at].pair, Some(chain.steps[at].holds).filter(|_| !chain.undefined));
                self.place(chain.steps[at].pair.node)
            });
            if let (Some(from), Some(to)) = (from, to) {
                self.picture.add_arrow(from, to, counted(leg[1] - leg[0], "step"), Line::Dashed);
            }
        }
        self.outline(chain.steps[0].pair.node, Outline::Bold);
        let Ending::Fault(fault) = &chain.ending else { return };
        fault.triples.iter().for_each(|&triple| self.triple(triple, Line::Fault));
        self.outline(fault.node, Outline::Fault);
        let Some(place) = self.place(fault.node) else { return };
        for missing in fault.missing.iter().filter(|it| self.ghosts.insert((place, it.path.clone()))) {
            let ghost = self.picture.add_node("missing".to_owned());
            self.picture.nodes[ghost].outline = Outline::Missing;
            self.picture.add_arrow(place, ghost, missing.path.clone(), Line::Missing);
        }
    }

    /// A shape that holds at every node would only dilute the colours of the others, so it is named in words.
    fn witness(&mut self, explanation: &Explanation) {
        self.picture.legend_title = "holds";
        self.surroundings(explanation.targets.iter().map(|pair| pair.node));
        let drawn = Vec::from_iter(explanation.holding.iter().filter(|pair| self.places.contains_key(&pair.node)));
        let by_name = drawn.chunk_by(|one, other| one.name == other.name);
        let (mut everywhere, mut painted): (Vec<_>, Vec<_>) = by_name.partition(|it| it.len() == self.places.len());
        if painted.is_empty() {
            painted = std::mem::take(&mut everywhere);
        }
        painted.concat().into_iter().for_each(|&pair| self.paint(pair, None));
        let names = Vec::from_iter(everywhere.iter().map(|pairs| self.words.name(pairs[0].name))).join(", ");
        self.picture.captions.extend((!names.is_empty()).then(|| format!("At every node drawn: {}.", clipped(names))));
        explanation.targets.iter().for_each(|pair| self.outline(pair.node, Outline::Bold));
    }

    fn counter_example(&mut self, explanation: &Explanation) {
        explanation.holding.iter().for_each(|&pair| self.paint(pair, Some(true)));
        explanation.failing.iter().for_each(|&pair| self.paint(pair, Some(false)));
        let mut drawn = Vec::from_iter(self.places.keys().copied());
        drawn.sort_unstable();
        drawn.into_iter().for_each(|node| self.triples_from(node));
    }

    fn conflict(&mut self, conflict: &Conflict) {
        self.picture.legend_title = "definition of";
        let pairs = conflict.targets.iter().chain(conflict.odd_loop.iter().map(|(pair, _)| pair));
        pairs.chain(&conflict.definitions).for_each(|&pair| self.paint(pair, None));
        conflict.targets.iter().for_each(|pair| self.outline(pair.node, Outline::Bold));
        conflict.odd_loop.iter().for_each(|(pair, _)| self.outline(pair.node, Outline::Fault));
        let next = conflict.odd_loop.iter().cycle().skip(1);
        for (&(pair, negative), &(next, _)) in conflict.odd_loop.iter().zip(next) {
            if let (Some(from), Some(to)) = (self.place(pair.node), self.place(next.node)) {
                let label = format!("{}{}", if negative { "not " } else { "" }, self.words.name(next.name));
                self.picture.add_arrow(from, to, label, Line::Fault);
            }
        }
        conflict.triples.iter().for_each(|&triple| self.triple(triple, Line::Plain));
        self.picture.captions.push(match conflict.targets.len() {
            0 => "The red loop passes through negation an odd number of times.".to_owned(),
            count => format!(
                "These definitions alone rule out {} in bold.",
                if count == 1 { "the target" } else { "the targets" }
            ),
        });
        self.picture.captions.extend(clique_text(&conflict.clique).map(|text| text + "."));
        self.picture.captions.extend(stop_text(conflict));
    }
}
