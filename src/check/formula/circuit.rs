//! Gates over the atoms. A gate is monotone in its inputs, which are older than it; gate `n` is variable `n`.

use super::bags::Match;
use crate::sat::Lit;
use crate::schema::Pair;
use foldhash::HashMap;
use std::rc::Rc;

pub(super) const TRUE: Lit = Lit::positive(0);
pub(super) const FALSE: Lit = Lit::negative(0);

pub(super) fn constant(value: bool) -> Lit {
    if value { TRUE } else { FALSE }
}

pub(super) enum Gate {
    True,
    Atom(Pair),
    /// At least this many of the inputs hold. They are sorted, and a repeated one counts each time.
    AtLeast(usize, Rc<[Lit]>),
    /// No clause defines it but lemmas.
    Match(Box<Match>),
}

impl Gate {
    pub(super) fn inputs(&self) -> &[Lit] {
        match self {
            Self::True | Self::Atom(_) => &[],
            Self::AtLeast(_, inputs) => inputs,
            Self::Match(edges) => &edges.conditions,
        }
    }
}

pub(super) struct Circuit {
    pub(super) gates: Vec<Gate>,
    thresholds: HashMap<(usize, Rc<[Lit]>), Lit>,
}

impl Circuit {
    pub(super) fn new() -> Self {
        Self { gates: vec![Gate::True], thresholds: HashMap::default() }
    }

    pub(super) fn push(&mut self, gate: Gate) -> Lit {
        self.gates.push(gate);
        Lit::positive(self.gates.len() as u32 - 1)
    }

    pub(super) fn and(&mut self, inputs: Vec<Lit>) -> Lit {
        self.at_least(inputs.len() as u64, inputs)
    }

    pub(super) fn or(&mut self, inputs: Vec<Lit>) -> Lit {
        self.at_least(1, inputs)
    }

    /// Folds constants, and makes the first input positive, so that a gate and its dual are one.
    pub(super) fn at_least(&mut self, need: u64, mut inputs: Vec<Lit>) -> Lit {
        let need = need.saturating_sub(inputs.iter().filter(|&&input| input == TRUE).count() as u64);
        inputs.retain(|&input| input != TRUE && input != FALSE);
        if need == 0 || need > inputs.len() as u64 {
            return constant(need == 0);
        }
        inputs.sort_unstable();
        let mut need = need as usize;
        if need == 1 || need == inputs.len() {
            inputs.dedup();
            need = need.min(inputs.len());
        }
        match inputs[..] {
            [only] => only,
            [one, other] if one == !other => constant(need == 1),
            _ if inputs[0].is_neg() => {
                let mut negated = Vec::from_iter(inputs.iter().map(|&input| !input));
                negated.sort_unstable();
                !self.threshold(inputs.len() - need + 1, negated.into())
            }
            _ => self.threshold(need, inputs.into()),
        }
    }

    /// The gate or the negated gate that says that at least `need` of these inputs hold, if there is one.
    pub(super) fn find(&self, need: usize, inputs: Vec<Lit>) -> Option<Lit> {
        let known = |need: usize, mut inputs: Vec<Lit>| {
            inputs.sort_unstable();
            self.thresholds.get(&(need, inputs.into())).copied()
        };
        let (dual_need, negated) = (inputs.len() - need + 1, inputs.iter().map(|&input| !input).collect());
        known(need, inputs).or_else(|| known(dual_need, negated).map(|dual| !dual))
    }

    fn threshold(&mut self, need: usize, inputs: Rc<[Lit]>) -> Lit {
        let key = (need, Rc::clone(&inputs));
        self.thresholds.get(&key).copied().unwrap_or_else(|| {
            let gate = self.push(Gate::AtLeast(need, inputs));
            *self.thresholds.entry(key).or_insert(gate)
        })
    }
}
