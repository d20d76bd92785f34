//! Local search on partial assignments, after the conflict optimiser of Crombez, da Fonseca, Gerard and
//! Gonzalez-Lorenzo (*Shadoks approach to minimum partition into plane subgraphs*, 2022).
//!
//! The options that are taken never conflict. A choice that has none takes the one whose taken rivals weigh
//! least, and evicts them. Each eviction makes a choice heavier, so the hard ones settle and the easy ones give way.

use super::conflicts::Conflicts;
use crate::support::rng::Rng;
use std::collections::VecDeque;

const NONE: u32 = u32::MAX;
/// The first weight. An eviction adds between this and twice this, at random, so that the search does not go in circles.
const STEP: usize = 64;

pub(super) struct Eviction<'c> {
    conflicts: &'c Conflicts,
    /// By choice. A weight changes only while its choice has no option.
    taken: Vec<u32>,
    weights: Vec<u64>,
    /// By option: the weight of its taken rivals.
    prices: Vec<u64>,
    /// The choices without an option: at first all, those with the most rivals in front.
    waiting: VecDeque<u32>,
    rng: Rng,
}

impl<'c> Eviction<'c> {
    pub(super) fn new(conflicts: &'c Conflicts, seed: u64) -> Self {
        let choices = conflicts.choice_count();
        let mut waiting = Vec::from_iter(0..choices as u32);
        let rivals =
            |choice: u32| conflicts.options(choice as usize).map(|it| conflicts.rivals.of(it).len()).sum::<usize>();
        waiting.sort_by_cached_key(|&choice| std::cmp::Reverse(rivals(choice)));
        let prices = vec![0; conflicts.owners.len()];
        Self {
            conflicts,
            taken: vec![NONE; choices],
            weights: vec![STEP as u64; choices],
            prices,
            waiting: waiting.into(),
            rng: Rng::new(seed),
        }
    }

    /// Does about so much work, and gives a model if it comes upon one.
    pub(super) fn advance(&mut self, work: u64) -> Option<Vec<bool>> {
        let (Conflicts { owners, rivals, .. }, mut done) = (self.conflicts, 0);
        while done < work
            && let Some(choice) = self.waiting.pop_front()
        {
            let options = self.conflicts.options(choice as usize);
            let first = self.rng.below(options.len()) + options.start;
            let option = (first..options.end).chain(options.start..first).min_by_key(|&option| self.prices[option])?;
            done += 30 + 2 * options.len() as u64 + 3 * rivals.of(option).len() as u64;
            for &rival in rivals.of(option) {
                if self.prices[option] == 0 {
                    break;
                }
                let owner = owners[rival as usize] as usize;
                if self.taken[owner] == rival {
                    let weight = self.weights[owner];
                    rivals.of(rival as usize).iter().for_each(|&other| self.prices[other as usize] -= weight);
                    self.taken[owner] = NONE;
                    self.weights[owner] += (STEP + self.rng.below(STEP)) as u64;
                    self.waiting.push_back(owner as u32);
                    self.waiting.swap(self.waiting.len() - 1, self.rng.below(self.waiting.len()));
                }
            }
            self.taken[choice as usize] = option as u32;
            let weight = self.weights[choice as usize];
            rivals.of(option).iter().for_each(|&other| self.prices[other as usize] += weight);
        }
        self.waiting.is_empty().then(|| self.conflicts.model(self.taken.iter().map(|&option| option as usize)))
    }
}
