//! Tabu search on choices, after TabuCol (Hertz and de Werra, *Using tabu search techniques for graph coloring*, 1987).
//!
//! It takes one option of each choice, and mends conflicts. Each step makes the best change among the choices in conflict. An option that was just given up
//! is taboo for a while, unless taking it beats the best state so far.

use super::conflicts::Conflicts;
use crate::support::rng::Rng;

/// The most steps for which an option stays taboo, beyond a share of the conflicts. Short suits
/// tight instances, and long gets sparse ones off their plateaus, so the search goes through all.
const TENURES: [usize; 4] = [10, 10, 10, 100];
const STEPS_PER_TENURE: u64 = 200_000;
/// Looking at a choice in conflict costs this much, and one more for each option.
const WORK_PER_CHOICE: usize = 12;

pub(super) struct Tabu<'c> {
    conflicts: &'c Conflicts,
    /// By choice.
    taken: Vec<u32>,
    /// For each option, how many taken options conflict with it.
    clashes: Vec<i32>,
    taboo_until: Vec<u64>,
    /// Holds every choice whose option is in conflict, and perhaps some that no longer are.
    troubled: Vec<u32>,
    listed: Vec<bool>,
    total: i64,
    best: i64,
    step: u64,
    /// The changes that are equally good in this step.
    ties: Vec<u32>,
    rng: Rng,
}

impl<'c> Tabu<'c> {
    pub(super) fn new(conflicts: &'c Conflicts, seed: u64) -> Self {
        let (choices, options) = (conflicts.choice_count(), conflicts.owners.len());
        let mut tabu = Self {
            conflicts,
            taken: vec![u32::MAX; choices],
            clashes: vec![0; options],
            taboo_until: vec![0; options],
            troubled: (0..choices as u32).collect(),
            listed: vec![true; choices],
            total: 0,
            best: i64::MAX,
            step: 0,
            ties: Vec::new(),
            rng: Rng::new(seed),
        };
        for choice in 0..choices {
            let calmest = conflicts.options(choice).min_by_key(|&option| tabu.clashes[option]);
            calmest.into_iter().for_each(|option| tabu.take(option));
        }
        tabu
    }

    fn take(&mut self, option: usize) {
        let Conflicts { owners, rivals, .. } = self.conflicts;
        self.taken[owners[option] as usize] = option as u32;
        self.total += i64::from(self.clashes[option]);
        rivals.of(option).iter().for_each(|&rival| self.clashes[rival as usize] += 1);
        if self.clashes[option] > 0 {
            for &rival in rivals.of(option) {
                let owner = owners[rival as usize] as usize;
                if self.taken[owner] == rival && !std::mem::replace(&mut self.listed[owner], true) {
                    self.troubled.push(owner as u32);
                }
            }
        }
    }

    fn give_up(&mut self, option: usize) {
        self.total -= i64::from(self.clashes[option]);
        self.conflicts.rivals.of(option).iter().for_each(|&rival| self.clashes[rival as usize] -= 1);
        let spread = TENURES[(self.step / STEPS_PER_TENURE) as usize % TENURES.len()];
        self.taboo_until[option] = self.step + (self.rng.below(spread) + self.troubled.len() * 3 / 5) as u64;
    }

    /// Does about so much work, and gives a model if it comes upon one.
    pub(super) fn advance(&mut self, work: u64) -> Option<Vec<bool>> {
        let mut done = 0;
        while self.total > 0 && done < work {
            self.step += 1;
            let Self { troubled, listed, clashes, taken, .. } = self;
            troubled.retain(|&choice| {
                listed[choice as usize] = clashes[taken[choice as usize] as usize] > 0;
                listed[choice as usize]
            });
            done += 8 + (self.troubled.len() * (WORK_PER_CHOICE + self.clashes.len() / self.taken.len())) as u64;
            let Some(option) = self.best_change() else { continue };
            self.give_up(self.taken[self.conflicts.owners[option] as usize] as usize);
            self.take(option);
            self.best = self.best.min(self.total);
            done += 2 * self.conflicts.rivals.of(option).len() as u64;
        }
        (self.total == 0).then(|| self.conflicts.model(self.taken.iter().map(|&option| option as usize)))
    }

    fn best_change(&mut self) -> Option<usize> {
        let mut best_gain = i32::MIN / 2;
        self.ties.clear();
        for &choice in &self.troubled {
            let (taken, options) = (self.taken[choice as usize] as usize, self.conflicts.options(choice as usize));
            let now = self.clashes[taken];
            for (option, &clashes) in options.clone().zip(&self.clashes[options]) {
                let gain = now - clashes;
                if gain < best_gain || option == taken {
                    continue;
                }
                if self.taboo_until[option] < self.step || self.total - i64::from(gain) < self.best {
                    if gain > best_gain {
                        self.ties.clear();
                    }
                    best_gain = gain;
                    self.ties.push(option as u32);
                }
            }
        }
        self.ties.get(self.rng.below(self.ties.len())).map(|&option| option as usize)
    }
}
