//! Property paths, by breadth-first search in the product of the graph and an automaton.

use super::run::{Run, Source, Then};
use crate::graph::Direction;
use crate::graph::components::Condensation;
use crate::sparql::dataset::{Flow, TermId};
use crate::sparql::plan::{Automaton, Move, PathSearch, Slot};
use foldhash::HashSet;
use smallvec::SmallVec;
use std::ops::ControlFlow::{Break, Continue};
use std::sync::atomic::Ordering::Relaxed;

/// A search that has seen fewer places needs no hash table.
const FEW: usize = 32;
/// How many places the searches for one constant may see before its whole reach is found instead.
const PATIENCE: usize = 512;

/// A node in a state.
type Place = (TermId, u32);

/// The places that a search has seen, in order.
#[derive(Default)]
struct Queue {
    places: SmallVec<[Place; FEW]>,
    seen: Option<HashSet<Place>>,
}

impl Queue {
    #[inline]
    fn push(&mut self, place: Place) {
        let is_new = match self.places.len() < FEW {
            true => !self.places.contains(&place),
            false => self.seen.get_or_insert_with(|| self.places.iter().copied().collect()).insert(place),
        };
        if is_new {
            self.places.push(place);
        }
    }
}

#[inline]
fn successors(source: Source<'_>, automaton: &Automaton, (node, state): Place, mut visit: impl FnMut(Place)) {
    for (step, target) in &automaton.moves[state as usize] {
        let (direction, predicate, link, excluded) = match step {
            Move::Stay => {
                visit((node, *target));
                continue;
            }
            &Move::Link(direction, predicate, link) => (direction, predicate, link, &[][..]),
            Move::Other(direction, excluded) => (*direction, TermId::NONE, None, &excluded[..]),
        };
        let (pattern, far) = match direction {
            Direction::Forward => ([node, predicate, TermId::NONE], 2),
            Direction::Backward => ([TermId::NONE, predicate, node], 0),
        };
        _ = source.scan(pattern, link, |triple| {
            if !excluded.contains(&triple[1]) {
                visit((triple[far], *target));
            }
            Continue(())
        });
    }
}

impl<'a> Run<'a> {
    pub(super) fn path(&mut self, search: &'a PathSearch, next: Then<'_, 'a>) -> Flow {
        let ends = search.ends.map(|end| self.get(end));
        match ends.map(TermId::is_some) {
            [true, true] if self.connects(search, ends) => next(self),
            [true, true] => self.unless_failed(),
            [false, false] => self
                .starts(&search.automata[0])
                .into_iter()
                .try_for_each(|start| self.with([(search.ends[0], start)], &mut |run| run.path(search, next))),
            [_, is_backward] => {
                let (near, far) = (usize::from(is_backward), search.ends[usize::from(!is_backward)]);
                self.reach(search, near, ends[near], &mut Queue::default(), &mut |run, end| {
                    run.with([(far, end)], next)
                })
            }
        }
    }

    /// Visits once each node that the path leads to from one of its ends.
    fn reach(
        &mut self,
        search: &PathSearch,
        near: usize,
        start: TermId,
        queue: &mut Queue,
        visit: &mut dyn FnMut(&mut Self, TermId) -> Flow,
    ) -> Flow {
        let (source, automaton) = (self.source(), &search.automata[near]);
        let is_constant = |end: &Slot| if let Slot::Var(var) = *end { self.is_pinned(var) } else { true };
        let needs_no_node = search.stays_outside && search.ends.iter().any(is_constant);
        queue.push((start, 0));
        let mut done = 0;
        while let Some(&(node, state)) = queue.places.get(done) {
            self.step()?;
            if state == automaton.accepting && (node != start || needs_no_node || source.is_node(start)) {
                visit(self, node)?;
            }
            successors(source, automaton, (node, state), |place| queue.push(place));
            done += 1;
        }
        Continue(())
    }

    /// The answer means nothing if the run has failed.
    fn connects(&mut self, search: &PathSearch, ends: [TermId; 2]) -> bool {
        let constant = search.ends.iter().position(|end| matches!(end, Slot::Term(_)));
        let tested = ends[constant.map_or(0, |near| 1 - near)];
        let may_remember = self.active.is_none() && (constant.is_some() || search.seeks_cycles);
        if let Some(matches) = search.matches.get().filter(|_| may_remember) {
            return matches.contains(&tested);
        }
        let (near, mut queue) = (search.cheaper_end, Queue::default());
        let is_goal = &mut |_: &mut Self, node| if node == ends[1 - near] { Break(()) } else { Continue(()) };
        let is_connected = self.reach(search, near, ends[near], &mut queue, is_goal).is_break();
        let exceeds = |limit: usize| search.effort.fetch_add(queue.places.len(), Relaxed) > limit;
        if let Some(near) = constant.filter(|_| may_remember && exceeds(PATIENCE)) {
            let mut matches = HashSet::default();
            let collect = &mut |_: &mut Self, node| Continue(_ = matches.insert(node));
            if self.reach(search, near, ends[near], &mut Queue::default(), collect).is_continue() {
                search.matches.get_or_init(|| matches);
            }
        } else if may_remember
            && constant.is_none()
            && !search.stays_outside
            && queue.places.len() > FEW
            && exceeds(self.data.len())
        {
            search.matches.get_or_init(|| self.on_cycles(&search.automata[0]));
        }
        is_connected
    }

    /// The accepting state of `path+` leads back to the first, so a node reaches itself if it is in one strongly
    /// connected component in both states.
    fn on_cycles(&self, automaton: &Automaton) -> HashSet<TermId> {
        let (source, states) = (self.source(), automaton.moves.len());
        let number = |(node, state): Place| node.index() * states + state as usize;
        let following = |place: usize| {
            let mut numbers = SmallVec::<[usize; 4]>::new();
            successors(source, automaton, (TermId::new(place / states), (place % states) as u32), |place| {
                numbers.push(number(place))
            });
            numbers.into_iter()
        };
        let component = Condensation::new(self.data.len() * states, following).component;
        let is_on_cycle =
            |&node: &TermId| component[number((node, 0))] == component[number((node, automaton.accepting))];
        (0..self.data.len()).map(TermId::new).filter(|node| is_on_cycle(node) && source.is_node(*node)).collect()
    }

    /// The nodes at which a match can start, and perhaps more.
    fn starts(&self, automaton: &Automaton) -> Vec<TermId> {
        let mut starts = Vec::new();
        let mut add = |predicate, link, places: &[usize]| {
            _ = self.source().scan([TermId::NONE, predicate, TermId::NONE], link, |triple| {
                starts.extend(places.iter().map(|&place| triple[place]));
                Continue(())
            });
        };
        match automaton.moves[0][..] {
            [(Move::Link(direction, predicate, link), _)] if automaton.accepting != 0 => {
                add(predicate, link, &[if direction == Direction::Forward { 0 } else { 2 }]);
            }
            _ => add(TermId::NONE, None, &[0, 2]),
        }
        starts.sort_unstable();
        starts.dedup();
        starts
    }
}
