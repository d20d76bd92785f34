//! Unit propagation over a problem, which can be undone, and which measures how much it tightens.

use crate::sat::Lit;
use crate::sat::problem::{Problem, code};
use crate::support::lists::Lists;

/// By how much a constraint counts less for each further literal that it can lose.
const SLACK_DISCOUNT: f32 = 0.4;
/// By slack. A constraint that is as tight as a binary clause counts 1.
const TIGHTNESS: [f32; 32] = {
    let (mut tightness, mut slack) = ([1.0 / SLACK_DISCOUNT; 32], 1);
    while slack < tightness.len() {
        tightness[slack] = tightness[slack - 1] * SLACK_DISCOUNT;
        slack += 1;
    }
    tightness
};
/// Forcing a literal counts this much more than making a binary clause.
const FORCING: f32 = 3.3;
const WEIGHING_ROUNDS: usize = 2;

/// How many more literals a long constraint can lose before its threshold fails, and its guards that are not false.
#[derive(Clone, Copy, Debug, Default)]
struct Room {
    lits: i32,
    guards: i32,
}

/// A place in a long constraint.
#[derive(Clone, Copy, Debug)]
struct Place {
    constraint: u32,
    is_guard: bool,
}

/// The lists are by the literal whose truth tightens their entries.
#[derive(Debug, Default)]
pub(super) struct Propagator {
    binary: Lists<Lit>,
    ternary: Lists<[Lit; 2]>,
    long: Lists<Place>,
    rooms: Vec<Room>,
    /// By literal: 1, -1, or 0 for none.
    values: Vec<i8>,
    pub(super) trail: Vec<Lit>,
    /// The literals of the trail before this place have been counted in `rooms`.
    counted: usize,
    /// By literal: how much making it true is likely to constrain.
    pub(super) weights: Vec<f32>,
    /// Grows with each constraint that is tightened but forces nothing yet.
    pub(super) tightening: f32,
    /// Grows with the entries visited.
    pub(super) work: u64,
}

impl Propagator {
    /// Starts afresh on a problem and draws its immediate consequences. Says whether they agree.
    pub(super) fn load(&mut self, problem: &Problem) -> bool {
        let codes = 2 * problem.variables;
        let Self { binary, ternary, long, rooms, .. } = self;
        binary.clear(codes);
        ternary.clear(codes);
        long.clear(codes);
        for constraint in problem.constraints() {
            match (constraint.binaries(), constraint.clause()) {
                (Some((a, others)), _) => others.iter().flat_map(|&b| [a, b]).for_each(|it| binary.announce(code(!it))),
                (_, Some(lits @ [_, _, _])) => lits.iter().for_each(|&lit| ternary.announce(code(!lit))),
                _ => constraint.all().for_each(|lit| long.announce(code(!lit))),
            }
        }
        binary.make_room(Lit::positive(0));
        ternary.make_room([Lit::positive(0); 2]);
        long.make_room(Place { constraint: 0, is_guard: false });
        rooms.resize(problem.len(), Room::default());
        let mut tight = Vec::new();
        for (at, constraint) in problem.constraints().enumerate() {
            match (constraint.binaries(), constraint.clause()) {
                (Some((a, others)), _) => {
                    for &b in others {
                        binary.insert(code(!a), b);
                        binary.insert(code(!b), a);
                    }
                }
                (_, Some(&[a, b, c])) => {
                    ternary.insert(code(!a), [b, c]);
                    ternary.insert(code(!b), [a, c]);
                    ternary.insert(code(!c), [a, b]);
                }
                _ => {
                    for (lits, is_guard) in [(constraint.guards, true), (constraint.lits, false)] {
                        lits.iter().for_each(|&lit| long.insert(code(!lit), Place { constraint: at as u32, is_guard }));
                    }
                    let room = Room {
                        lits: constraint.lits.len() as i32 - constraint.need as i32,
                        guards: constraint.guards.len() as i32,
                    };
                    rooms[at] = room;
                    tight.extend((room.lits + room.guards <= 0).then_some(at));
                }
            }
        }
        self.values.clear();
        self.values.resize(codes, 0);
        self.weights.resize(codes, 1.0);
        self.trail.clear();
        self.counted = 0;
        self.work += 3 * problem.size() as u64 + codes as u64;
        tight.into_iter().all(|at| force(problem, at, self.rooms[at], &mut self.values, &mut self.trail))
            && self.propagate(problem)
    }

    #[inline]
    pub(super) fn value(&self, lit: Lit) -> Option<bool> {
        Some(self.values[code(lit)]).filter(|&value| value != 0).map(|value| value > 0)
    }

    /// The literals that binary clauses derive from this one.
    pub(super) fn implied(&self, lit: Lit) -> &[Lit] {
        self.binary.of(code(lit))
    }

    /// Makes a literal true and propagates. After a conflict only [`Self::undo`] may follow.
    #[inline]
    pub(super) fn assume(&mut self, problem: &Problem, lit: Lit) -> bool {
        set(&mut self.values, &mut self.trail, lit) && self.propagate(problem)
    }

    fn propagate(&mut self, problem: &Problem) -> bool {
        let (values, trail) = (&mut self.values[..], &mut self.trail);
        while let Some(&lit) = trail.get(self.counted) {
            let (binary, ternary, long) =
                (self.binary.of(code(lit)), self.ternary.of(code(lit)), self.long.of(code(lit)));
            self.work += (2 + binary.len() + ternary.len() + 2 * long.len()) as u64;
            if !binary.iter().all(|&implied| set(values, trail, implied)) {
                return false;
            }
            for &[a, b] in ternary {
                match values[code(a)] + values[code(b)] {
                    -2 => return false,
                    -1 => {
                        set(values, trail, if values[code(a)] == 0 { a } else { b });
                    }
                    0 if values[code(a)] == 0 => self.tightening += self.weights[code(a)] * self.weights[code(b)],
                    _ => {}
                }
            }
            self.counted += 1;
            let mut consistent = true;
            for place in long {
                let room = &mut self.rooms[place.constraint as usize];
                *(if place.is_guard { &mut room.guards } else { &mut room.lits }) -= 1;
                let slack = room.lits.max(-1) + room.guards;
                if slack > 0 {
                    self.tightening += TIGHTNESS[slack.min(31) as usize];
                } else {
                    consistent &= force(problem, place.constraint as usize, *room, values, trail);
                }
            }
            if !consistent {
                return false;
            }
        }
        true
    }

    /// Takes back all but the first `length` literals of the trail.
    #[inline]
    pub(super) fn undo(&mut self, length: usize) {
        for &lit in &self.trail[length..self.counted.max(length)] {
            for place in self.long.of(code(lit)) {
                let room = &mut self.rooms[place.constraint as usize];
                *(if place.is_guard { &mut room.guards } else { &mut room.lits }) += 1;
            }
        }
        for lit in self.trail.drain(length..) {
            (self.values[code(lit)], self.values[code(!lit)]) = (0, 0);
        }
        self.counted = self.counted.min(length);
    }

    /// Weighs each literal by the constraints that it would tighten, and those by their other literals.
    pub(super) fn weigh(&mut self) {
        let codes = self.values.len();
        self.weights.fill(1.0);
        let mut next = vec![0.0; codes];
        for _ in 0..WEIGHING_ROUNDS {
            for (at, next) in next.iter_mut().enumerate() {
                let weight = |lit: Lit| self.weights[code(lit)];
                let slack = |place: &Place| self.rooms[place.constraint as usize];
                let occurs = self.binary.of(at).len() + self.ternary.of(at).len() + self.long.of(at).len() > 0;
                *next = if occurs { 0.1 } else { 0.0 }
                    + FORCING * self.binary.of(at).iter().map(|&lit| weight(lit)).sum::<f32>()
                    + self.ternary.of(at).iter().map(|&[a, b]| weight(a) * weight(b)).sum::<f32>()
                    + self
                        .long
                        .of(at)
                        .iter()
                        .map(slack)
                        .map(|room| TIGHTNESS[(room.lits + room.guards - 1).clamp(0, 31) as usize])
                        .sum::<f32>();
            }
            let (total, used) = next
                .iter()
                .filter(|&&weight| weight > 0.0)
                .fold((0.0, 0.0), |(total, used), weight| (total + weight, used + 1.0));
            let scale = if total > 0.0 { used / total } else { 1.0 };
            self.weights.iter_mut().zip(&next).for_each(|(weight, next)| *weight = next * scale);
        }
    }

    /// What is left of the problem under the trail.
    pub(super) fn residue(&self, problem: &Problem) -> Problem {
        problem.under(|lit| self.values[code(lit)])
    }
}

/// Says whether the literal can be true.
#[inline]
fn set(values: &mut [i8], trail: &mut Vec<Lit>, lit: Lit) -> bool {
    let value = values[code(lit)];
    if value == 0 {
        (values[code(lit)], values[code(!lit)]) = (1, -1);
        trail.push(lit);
    }
    value >= 0
}

/// A constraint with no slack needs all the literals, or else the one guard, that it has left.
fn force(problem: &Problem, at: usize, room: Room, values: &mut [i8], trail: &mut Vec<Lit>) -> bool {
    let constraint = problem.constraint(at);
    // One that is false already but not yet counted will fail the constraint when it is.
    for &lit in if room.lits < 0 { constraint.guards } else { constraint.lits } {
        set(values, trail, lit);
    }
    room.lits >= 0 || room.guards > 0
}
