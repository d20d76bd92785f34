//! A checker for LRAT proofs in the text format (Cruz-Filipe et al., "Efficient Certified RAT Verification", 2017).
//! Each step is reverse unit propagation (RUP).
//!
//! Every clause that it holds follows from the formula: a step is accepted only if, with the new clause
//! false, the hinted clauses become units in turn and then one fails. It takes no RAT steps.

use crate::sat::{Cnf, Lit};
use crate::support::control::Cancel;
use crate::support::error::{Error, Result};
use foldhash::HashMap;
use std::io::BufRead;

/// Checks that a proof derives the empty clause. What is wrong with it is an [`Error::input`].
pub(crate) fn check(cnf: &Cnf, mut proof: impl BufRead, cancel: &Cancel) -> Result<()> {
    let (mut checker, mut line) = (Checker::new(cnf), Vec::new());
    for number in 1_u64.. {
        cancel.check()?;
        line.clear();
        if proof.read_until(b'\n', &mut line)? == 0 {
            break;
        }
        checker.step(&line).map_err(|cause| Error::input(format!("line {number} of the proof {cause}")))?;
    }
    if checker.refuted { Ok(()) } else { Err(Error::input("the proof ends before it derives the empty clause")) }
}

struct Checker<'c> {
    /// The formula's clauses, numbered from 1, are read where they are.
    cnf: &'c Cnf,
    is_deleted: Vec<bool>,
    derived: HashMap<i64, Box<[Lit]>>,
    last_id: i64,
    /// By literal: whether it is assumed or implied in this step.
    is_true: Vec<bool>,
    trail: Vec<Lit>,
    refuted: bool,
}

impl<'c> Checker<'c> {
    fn new(cnf: &'c Cnf) -> Self {
        let (last_id, is_true) = (cnf.clause_count() as i64, vec![false; 2 * cnf.variable_count()]);
        let (is_deleted, derived) = (vec![false; cnf.clause_count()], HashMap::default());
        Self { cnf, is_deleted, derived, last_id, is_true, trail: Vec::new(), refuted: false }
    }

    /// The place in the formula of the clause with this number, unless it is derived, deleted or no clause at all.
    fn original(&self, id: i64) -> Option<usize> {
        usize::try_from(id).ok()?.checked_sub(1).filter(|&place| self.is_deleted.get(place) == Some(&false))
    }

    fn clause(&self, id: i64) -> Option<&[Lit]> {
        self.original(id).map(|place| self.cnf.clause(place)).or_else(|| self.derived.get(&id).map(|it| &**it))
    }

    fn delete(&mut self, id: i64) -> Option<()> {
        self.original(id).map(|place| self.is_deleted[place] = true).or_else(|| self.derived.remove(&id).map(drop))
    }

    fn step(&mut self, line: &[u8]) -> Result<(), String> {
        let mut words = str::from_utf8(line).map_err(|_| "is not text")?.split_ascii_whitespace().peekable();
        let Some(first) = words.next().filter(|&first| first != "c") else { return Ok(()) };
        let id: i64 = first.parse().map_err(|_| "does not start with a clause number")?;
        if words.next_if_eq(&"d").is_some() {
            for deleted in numbers(&mut words)? {
                self.delete(deleted).ok_or_else(|| format!("deletes clause {deleted}, which is not there"))?;
            }
        } else {
            let (clause, hints) = (numbers(&mut words)?, numbers(&mut words)?);
            self.add(id, &clause, &hints)?;
        }
        words.next().map_or(Ok(()), |_| Err("goes on after its last 0".into()))
    }

    fn add(&mut self, id: i64, clause: &[i64], hints: &[i64]) -> Result<(), String> {
        if id <= self.last_id {
            return Err(format!("numbers a clause {id}, although {} is taken", self.last_id));
        }
        let known = |&lit: &i64| {
            let variable = lit.unsigned_abs() - 1;
            (variable < self.cnf.variable_count() as u64).then(|| Lit::new(variable as u32, lit < 0))
        };
        let clause: Box<[Lit]> = clause.iter().map(known).collect::<Option<_>>().ok_or("has an unknown variable")?;
        self.derive(&clause, hints)?;
        self.trail.drain(..).for_each(|lit| self.is_true[lit.lidx()] = false);
        self.refuted |= clause.is_empty();
        self.last_id = id;
        self.derived.insert(id, clause);
        Ok(())
    }

    fn derive(&mut self, clause: &[Lit], hints: &[i64]) -> Result<(), String> {
        for &lit in clause {
            if self.is_true[lit.lidx()] {
                // The clause holds a literal and its negation.
                return Ok(());
            }
            self.assign(!lit);
        }
        for hint in hints {
            if *hint < 0 {
                return Err("is a RAT step, which this format does not allow".into());
            }
            let hinted = self.clause(*hint).ok_or_else(|| format!("uses clause {hint}, which is not there"))?;
            let mut open = hinted.iter().copied().filter(|&lit| !self.is_true[(!lit).lidx()]);
            let Some(unit) = open.next() else { return Ok(()) };
            if open.any(|other| other != unit) {
                return Err(format!("uses clause {hint}, which is not a unit there"));
            }
            self.assign(unit);
        }
        Err("does not follow from its hints".into())
    }

    fn assign(&mut self, lit: Lit) {
        self.is_true[lit.lidx()] = true;
        self.trail.push(lit);
    }
}

/// The numbers before the next 0.
fn numbers<'w>(words: &mut impl Iterator<Item = &'w str>) -> Result<Vec<i64>, &'static str> {
    let mut numbers = Vec::new();
    loop {
        match words.next().ok_or("is cut short")?.parse().map_err(|_| "has a word that is not a number")? {
            0 => return Ok(numbers),
            number => numbers.push(number),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::support::rng::Rng;

    const PROOF: &str = "5 1 0 1 2 0\n5 d 1 2 0\n6 0 5 3 4 0\n";

    fn checked(clauses: &[[i32; 2]], proof: &str) -> Result<(), String> {
        let mut cnf = Cnf::with_variables(2);
        clauses.iter().for_each(|clause| cnf.add(clause.map(|lit| Lit::from_ipasir(lit).unwrap())));
        check(&cnf, proof.as_bytes(), &Cancel::new()).map_err(|error| error.to_string())
    }

    #[test]
    fn each_fault_is_named() {
        let all = [[1, 2], [1, -2], [-1, 2], [-1, -2]];
        assert_eq!(checked(&all, PROOF), Ok(()));
        for (proof, cause) in [
            ("", "before it derives"),
            ("5 1 0 1 2 0", "before it derives"),
            ("5 1 0 1 2", "cut short"),
            ("5 1 0 1 0", "does not follow"),
            ("5 0 1 2 0", "not a unit"),
            ("4 1 0 1 2 0", "is taken"),
            ("5 3 0 1 2 0", "unknown variable"),
            ("5 -9223372036854775808 0 0", "unknown variable"),
            ("5 1 0 -1 2 0", "RAT"),
            ("4 d 1 0\n5 1 0 1 2 0", "not there"),
            ("4 d 9 0", "not there"),
            ("5 1 0 1 2 0 0", "goes on"),
            ("5 x", "not a number"),
        ] {
            assert!(checked(&all, proof).unwrap_err().contains(cause), "{proof}");
        }
    }

    #[test]
    fn nothing_refutes_a_satisfiable_formula() {
        let mut rng = Rng::new(1);
        for _ in 0..20_000 {
            let mut proof = PROOF.as_bytes().to_vec();
            for _ in 0..rng.below(4) {
                let at = rng.below(proof.len());
                proof[at] = b"0123456 -d\n"[rng.below(11)];
            }
            let proof = String::from_utf8(proof).unwrap();
            assert!(checked(&[[1, 2], [1, -2], [-1, 2], [2, 1]], &proof).is_err(), "{proof}");
        }
    }
}
