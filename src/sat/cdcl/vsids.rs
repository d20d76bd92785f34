//! VSIDS: variables in a binary heap, ordered by their part in recent conflicts.
//! Source: Moskewicz et al., *Chaff: Engineering an Efficient SAT Solver*, DAC 2001.

const DECAY: f64 = 0.95;
const RESCALE_ABOVE: f64 = 1e100;
/// Scales a first rank so that one conflict outweighs it.
const FIRST_RANK_WEIGHT: f64 = 1e-9;
const ABSENT: u32 = u32::MAX;

#[derive(Debug)]
pub(super) struct Vsids {
    activities: Vec<f64>,
    /// Grows with each conflict, which is the same as letting all activities decay.
    increment: f64,
    heap: Vec<u32>,
    places: Vec<u32>,
}

impl Default for Vsids {
    fn default() -> Self {
        Self { activities: Vec::new(), increment: 1.0, heap: Vec::new(), places: Vec::new() }
    }
}

impl Vsids {
    /// Adds variables until there are so many. Of two that have had no conflict, the one of higher `rank` is first.
    pub(super) fn grow(&mut self, variables: usize, rank: impl Fn(usize) -> usize) {
        for variable in self.places.len()..variables {
            self.activities.push(rank(variable) as f64 * FIRST_RANK_WEIGHT);
            self.places.push(ABSENT);
            self.insert(variable as u32);
        }
    }

    #[inline]
    pub(super) fn activity(&self, variable: u32) -> f64 {
        self.activities[variable as usize] / self.increment
    }

    #[inline]
    pub(super) fn bump(&mut self, variable: u32) {
        self.activities[variable as usize] += self.increment;
        if self.places[variable as usize] != ABSENT {
            self.lift(variable, self.places[variable as usize] as usize);
        }
    }

    pub(super) fn decay(&mut self) {
        self.increment /= DECAY;
        if self.increment > RESCALE_ABOVE {
            self.activities.iter_mut().for_each(|activity| *activity /= RESCALE_ABOVE);
            self.increment /= RESCALE_ABOVE;
        }
    }

    #[inline]
    pub(super) fn insert(&mut self, variable: u32) {
        if self.places[variable as usize] == ABSENT {
            self.heap.push(variable);
            self.lift(variable, self.heap.len() - 1);
        }
    }

    pub(super) fn pop(&mut self) -> Option<u32> {
        let last = self.heap.pop()?;
        let top = self.heap.first().copied().unwrap_or(last);
        if top != last {
            self.sink(last);
        }
        self.places[top as usize] = ABSENT;
        Some(top)
    }

    #[inline]
    fn put(&mut self, variable: u32, place: usize) {
        self.heap[place] = variable;
        self.places[variable as usize] = place as u32;
    }

    #[inline]
    fn activity_at(&self, place: usize) -> f64 {
        self.activities[self.heap[place] as usize]
    }

    fn lift(&mut self, variable: u32, mut place: usize) {
        while place > 0 && self.activity_at((place - 1) / 2) < self.activities[variable as usize] {
            self.put(self.heap[(place - 1) / 2], place);
            place = (place - 1) / 2;
        }
        self.put(variable, place);
    }

    /// Puts a variable in the place of the top one.
    fn sink(&mut self, variable: u32) {
        let mut place = 0;
        while 2 * place + 1 < self.heap.len() {
            let left = 2 * place + 1;
            let child =
                left + usize::from(left + 1 < self.heap.len() && self.activity_at(left + 1) > self.activity_at(left));
            if self.activity_at(child) <= self.activities[variable as usize] {
                break;
            }
            self.put(self.heap[child], place);
            place = child;
        }
        self.put(variable, place);
    }
}
