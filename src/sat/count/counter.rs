//! Exact model counting by component caching with clause learning.
//! Source: Sang et al., *Combining Component Caching and Clause Learning for Effective Model Counting*, SAT 2004.
//!
//! A component's count is the sum over both values of one variable, and each of those is a product over
//! smaller components. Learned clauses only prune. They follow from the whole formula, so where one component
//! has no model they can make the count of another too low. Whatever was cached during a branch that
//! turns out to have no model is therefore forgotten.

use super::cache::{Cache, Moment};
use super::components::{Component, Components, Height};
use super::natural::Natural;
use super::projected::Projected;
use crate::sat::Lit;
use crate::sat::cdcl::Cdcl;
use crate::support::control::Cancel;
use crate::support::error::Result;
use num_bigint::BigUint;

/// One recent conflict weighs as much as this many occurrences, as in the VSADS heuristic.
const ACTIVITY_WEIGHT: f64 = 1.0;

/// A component that is being counted. Frame `n` has decision level `n`.
#[derive(Debug)]
struct Frame {
    component: Component,
    /// The decision of the branch that is still to come.
    alternative: Option<Lit>,
    /// With no shown variable in it, its count is 1 as soon as it has a model.
    is_hidden: bool,
    /// Over the branches that are over.
    sum: Natural,
    /// Over the parts of the current branch that have been counted.
    product: Natural,
    /// As they were when the current branch began.
    height: Height,
    began: Moment,
}

#[derive(Debug)]
pub(super) struct Counter {
    cdcl: Cdcl,
    components: Components,
    cache: Cache,
    /// By variable. Those of least depth are decided first.
    depths: Vec<u32>,
    frames: Vec<Frame>,
}

impl Counter {
    pub(super) fn new(problem: &Projected, depths: Vec<u32>, cache_bytes: usize, cancel: &Cancel) -> Result<Self> {
        let (mut cdcl, cache, (mut components, whole)) =
            (Cdcl::default(), Cache::new(cache_bytes), Components::new(problem, cancel)?);
        let (height, is_consistent) = (components.height(), cdcl.load(&problem.cnf) && cdcl.propagate().is_none());
        let product = if is_consistent { components.split(whole, &cdcl) } else { Natural::ZERO };
        let root = Frame {
            component: whole,
            alternative: None,
            is_hidden: false,
            sum: Natural::ZERO,
            product,
            height,
            began: cache.now(),
        };
        Ok(Self { cdcl, components, cache, depths, frames: vec![root] })
    }

    /// The memory of the components on the way to the current one.
    pub(super) fn stack_bytes(&self) -> usize {
        self.components.bytes()
    }

    /// Does about so much work, and returns the count once it is known.
    pub(super) fn advance(&mut self, work: u64) -> Option<BigUint> {
        let until = self.cdcl.work + self.components.work + work;
        while self.cdcl.work + self.components.work < until {
            self.components.work += 20;
            let frame = self.frames.last_mut()?;
            match self.components.pop_above(frame.height).filter(|_| !frame.product.is_zero()) {
                Some(component) => match self.cache.get(self.components.key(component)) {
                    Some(count) => frame.product *= count,
                    None => self.open(component),
                },
                None if self.cdcl.level() == 0 => return Some(frame.product.clone().into()),
                None => self.end_branch(),
            }
        }
        None
    }

    fn open(&mut self, component: Component) {
        let variable = self.choose(component);
        let lit = self.cdcl.with_phase(variable);
        let (is_hidden, height, began) =
            (!self.components.is_shown(variable), self.components.height(), self.cache.now());
        let product = self.branch(component, lit);
        self.frames.push(Frame {
            component,
            alternative: Some(!lit),
            is_hidden,
            sum: Natural::ZERO,
            product,
            height,
            began,
        });
    }

    /// A shown variable if there is one; of those, one of least depth; of those, the busiest.
    fn choose(&self, component: Component) -> u32 {
        let mut best = ((true, u32::MAX), f64::MIN, 0);
        for &variable in self.components.variables(component) {
            let rank = (!self.components.is_shown(variable), self.depths[variable as usize]);
            if rank <= best.0 {
                let score =
                    f64::from(self.components.occurrences(variable)) + ACTIVITY_WEIGHT * self.cdcl.activity(variable);
                if rank < best.0 || score > best.1 {
                    best = (rank, score, variable);
                }
            }
        }
        best.2
    }

    /// Decides a literal and splits the component. Returns the count of all but the new components.
    fn branch(&mut self, component: Component, lit: Lit) -> Natural {
        self.cdcl.decide(lit);
        match self.cdcl.propagate() {
            None => self.components.split(component, &self.cdcl),
            Some(conflict) => {
                self.cdcl.learn(conflict);
                Natural::ZERO
            }
        }
    }

    fn end_branch(&mut self) {
        let Some(mut frame) = self.frames.pop() else { return };
        self.components.truncate(frame.height);
        self.cdcl.backtrack(self.cdcl.level() - 1);
        if frame.product.is_zero() {
            self.cache.forget_since(frame.began);
        }
        frame.sum += &frame.product;
        if let Some(lit) = frame.alternative.take().filter(|_| !frame.is_hidden || frame.sum.is_zero()) {
            frame.began = self.cache.now();
            frame.product = self.branch(frame.component, lit);
            self.frames.push(frame);
        } else if let Some(parent) = self.frames.last_mut() {
            parent.product *= &frame.sum;
            if !frame.sum.is_zero() {
                self.cache.insert(self.components.key(frame.component), frame.sum);
            }
        }
    }
}
