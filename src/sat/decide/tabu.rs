//! Local search for problems that are all choices: take one option of each, and mend conflicts.
//!
//! Each step makes the best change among the choices in conflict. An option that was just given up
//! is taboo for a while, unless taking it beats the best state so far.

use super::choices::Choices;
use super::problem::Lists;
use crate::sat::Lit;
use crate::support::rng::Rng;

/// The most steps for which an option stays taboo, beyond a share of the conflicts. Short suits
/// tight instances, and long gets sparse ones off their plateaus, so the search goes through all.
const TENURES: [usize; 4] = [10, 10, 10, 100];
const STEPS_PER_TENURE: u64 = 200_000;

/// Options go by their variables.
pub(super) struct Tabu {
    options: Lists<Lit>,
    rivals: Lists<u32>,
    owners: Vec<u32>,
    taken: Vec<Lit>,
    /// For each option, how many taken options conflict with it.
    conflicts: Vec<i32>,
    taboo_until: Vec<u64>,
    /// Holds every choice whose option is in conflict, and perhaps some that no longer are.
    troubled: Vec<u32>,
    listed: Vec<bool>,
    total: i64,
    best: i64,
    step: u64,
    rng: Rng,
}

impl Tabu {
    pub(super) fn new(choices: &Choices<'_>, variables: usize, seed: u64) -> Self {
        let all = || {
            (0..choices.len()).flat_map(|choice| choices.options(choice).iter().map(move |&option| (choice, option)))
        };
        let rivals = choices.conflicts().map(|(option, rival)| (option.vidx(), rival.vidx32()));
        let mut owners = vec![0; variables];
        all().for_each(|(choice, option)| owners[option.vidx()] = choice as u32);
        let mut tabu = Self {
            options: Lists::new(choices.len(), &all().collect::<Vec<_>>()),
            rivals: Lists::new(variables, &rivals.collect::<Vec<_>>()),
            owners,
            taken: Vec::new(),
            conflicts: vec![0; variables],
            taboo_until: vec![0; variables],
            troubled: (0..choices.len() as u32).collect(),
            listed: vec![true; choices.len()],
            total: 0,
            best: i64::MAX,
            step: 0,
            rng: Rng::new(seed),
        };
        for choice in 0..choices.len() {
            let calmest = choices.options(choice).iter().min_by_key(|option| tabu.conflicts[option.vidx()]);
            tabu.taken.extend(calmest);
            calmest.into_iter().for_each(|&option| tabu.count(option, 1));
        }
        tabu
    }

    fn count(&mut self, option: Lit, change: i32) {
        self.total += i64::from(change * self.conflicts[option.vidx()]);
        for &rival in self.rivals.of(option.vidx()) {
            self.conflicts[rival as usize] += change;
            let owner = self.owners[rival as usize] as usize;
            if change > 0 && !self.listed[owner] && self.taken[owner].vidx32() == rival {
                self.listed[owner] = true;
                self.troubled.push(owner as u32);
            }
        }
    }

    /// Does about so much work, and gives a model if it comes upon one.
    pub(super) fn advance(&mut self, work: u64) -> Option<Vec<bool>> {
        let mut done = 0;
        while self.total > 0 && done < work {
            self.step += 1;
            let Self { troubled, listed, conflicts, taken, .. } = self;
            troubled.retain(|&choice| {
                listed[choice as usize] = conflicts[taken[choice as usize].vidx()] > 0;
                listed[choice as usize]
            });
            done += 8 + (self.troubled.len() * self.conflicts.len() / self.taken.len()) as u64;
            let Some((choice, option)) = self.best_change() else { continue };
            let old = std::mem::replace(&mut self.taken[choice], option);
            self.count(old, -1);
            self.count(option, 1);
            self.best = self.best.min(self.total);
            let spread = TENURES[(self.step / STEPS_PER_TENURE) as usize % TENURES.len()];
            self.taboo_until[old.vidx()] = self.step + (self.rng.below(spread) + self.troubled.len() * 3 / 5) as u64;
            done += 2 * self.rivals.of(option.vidx()).len() as u64;
        }
        (self.total == 0).then(|| self.model())
    }

    fn best_change(&mut self) -> Option<(usize, Lit)> {
        let (mut best, mut best_gain, mut ties) = (None, i32::MIN, 0);
        for &choice in &self.troubled {
            let taken = self.taken[choice as usize];
            for &option in self.options.of(choice as usize) {
                let gain = self.conflicts[taken.vidx()] - self.conflicts[option.vidx()];
                if gain < best_gain || option == taken {
                    continue;
                }
                if self.taboo_until[option.vidx()] < self.step || self.total - i64::from(gain) < self.best {
                    ties = if gain > best_gain { 1 } else { ties + 1 };
                    best_gain = gain;
                    best = if self.rng.below(ties) == 0 { Some((choice as usize, option)) } else { best };
                }
            }
        }
        best
    }

    fn model(&self) -> Vec<bool> {
        let mut model = vec![false; self.conflicts.len()];
        for (choice, &taken) in self.taken.iter().enumerate() {
            self.options
                .of(choice)
                .iter()
                .for_each(|&option| model[option.vidx()] = (option == taken) == option.is_pos());
        }
        model
    }
}
