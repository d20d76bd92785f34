//! How far an exhaustive search has come, and a guess at what is left.

#[derive(Clone, Copy, Debug, Default)]
struct Mark {
    work: u64,
    /// The share of the tree that is closed, where the parts of a split count the same.
    closed: f64,
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Progress {
    now: Mark,
    /// Renewed whenever the work has doubled, so that the older one lies at least half of it back.
    earlier: [Mark; 2],
}

impl Progress {
    pub(super) fn note(&mut self, work: u64, closed: f64) {
        self.now = Mark { work: self.now.work + work, closed: self.now.closed + closed };
        if self.now.work >= 2 * self.earlier[1].work {
            self.earlier = [self.earlier[1], self.now];
        }
    }

    pub(super) fn work(&self) -> f64 {
        self.now.work as f64
    }

    /// The work that is left at the recent pace. A lopsided tree closes much at once and then
    /// stalls, so its overall pace would promise an end that does not come.
    pub(super) fn remaining(&self) -> f64 {
        let (now, then) = (self.now, self.earlier[0]);
        (now.work - then.work + 1) as f64 * (1.0 - now.closed).max(f64::EPSILON) / (now.closed - then.closed)
    }
}
