//! Formulas in DIMACS CNF, and in QDIMACS with the prefix "for all, there is".

use super::{Header, Word, lines};
use crate::sat::{Cnf, Lit, Var};
use crate::support::error::{Result, Warning};
use crate::support::source::Source;
use foldhash::HashSet;
use std::io::{self, Write};
use std::sync::Arc;

/// For all `universal` there are `existential` that satisfy the matrix. The two blocks are
/// disjoint, and between them have every variable that occurs in it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Qbf {
    pub(crate) universal: Vec<Var>,
    pub(crate) existential: Vec<Var>,
    pub(crate) matrix: Cnf,
}

impl Qbf {
    pub(crate) fn write_qdimacs(&self, out: &mut dyn Write) -> io::Result<()> {
        writeln!(out, "p cnf {} {}", self.matrix.variable_count(), self.matrix.clause_count())?;
        for (letter, block) in [("a", &self.universal), ("e", &self.existential)] {
            if !block.is_empty() {
                let numbers: Vec<String> = block.iter().map(|var| var.to_ipasir().to_string()).collect();
                writeln!(out, "{letter} {} 0", numbers.join(" "))?;
            }
        }
        for clause in self.matrix.clauses() {
            clause.iter().try_for_each(|lit| write!(out, "{} ", lit.to_ipasir()))?;
            writeln!(out, "0")?;
        }
        Ok(())
    }
}

const PROBLEM_LINE: &str = "p cnf VARIABLES CLAUSES";

pub(crate) fn read_cnf(source: &Arc<Source>, warnings: &mut Vec<Warning>) -> Result<Cnf> {
    let mut lines = lines(source);
    let header = Header::read(source, lines.next(), &["cnf"], PROBLEM_LINE)?;
    clauses(&header, lines.flatten(), warnings, |_, _| Ok(()))
}

pub(crate) fn read_qdimacs(source: &Arc<Source>, warnings: &mut Vec<Warning>) -> Result<Qbf> {
    let mut lines = lines(source);
    let header = Header::read(source, lines.next(), &["cnf"], PROBLEM_LINE)?;
    let mut words = lines.flatten().peekable();
    let (mut universal, mut existential, mut bound) = (Vec::new(), Vec::new(), HashSet::default());
    while let Some(quantifier) = words.next_if(|word| matches!(word.text, "a" | "e")) {
        loop {
            let word = words.next().ok_or_else(|| quantifier.error("this block does not end with 0"))?;
            let Some(lit) = literal(&header, word)? else { break };
            if lit.is_neg() {
                return Err(word.unexpected("a variable, or the 0 that ends the block"));
            } else if !bound.insert(lit.var()) {
                return Err(word.error(format!("variable {} is quantified twice", word.text)));
            } else if quantifier.text == "e" {
                existential.push(lit.var());
            } else if existential.is_empty() {
                universal.push(lit.var());
            } else {
                return Err(quantifier.error("the prefix must be one `a` block and then one `e` block"));
            }
        }
    }
    let matrix = clauses(&header, words, warnings, |word, var| {
        // QDIMACS binds a free variable by an outermost `e`, which is harmless only with no `a` block.
        if bound.insert(var) {
            if !universal.is_empty() {
                let message =
                    format!("variable {} is free, which puts an `e` block before the `a` block", var.to_ipasir());
                return Err(word.error(message).help("add it to the `a` block or the `e` block"));
            }
            existential.push(var);
        }
        Ok(())
    })?;
    Ok(Qbf { universal, existential, matrix })
}

/// `None` for the 0 that ends a list.
fn literal(header: &Header<'_>, word: Word<'_>) -> Result<Option<Lit>> {
    if matches!(word.text, "a" | "e") {
        return Err(word.error("a quantifier cannot stand here").help("quantifiers open a QDIMACS file's body"));
    }
    let number: i64 = word.number("a literal")?;
    match number.unsigned_abs() {
        0 => Ok(None),
        var if var <= header.size as u64 => Ok(Some(Lit::new(var as u32 - 1, number < 0))),
        var => Err(word.error(format!("variable {var} is outside the declared range 1 to {}", header.size))),
    }
}

fn clauses<'a>(
    header: &Header<'_>,
    words: impl Iterator<Item = Word<'a>>,
    warnings: &mut Vec<Warning>,
    mut occurs: impl FnMut(Word<'a>, Var) -> Result<()>,
) -> Result<Cnf> {
    let (mut cnf, mut clause) = (Cnf::with_variables(header.size), Vec::new());
    let mut words = words.peekable();
    while let Some(word) = words.next() {
        match literal(header, word)? {
            Some(lit) => {
                occurs(word, lit.var())?;
                clause.push(lit);
            }
            None if clause.is_empty() && cnf.clause_count() == header.count && words.peek().is_none() => {
                let message = "this 0 follows the last declared clause, so it is read as the end of the file";
                warnings.push(
                    Warning::new(message)
                        .at(&word.origin())
                        .help("to mean an empty clause, count it in the problem line"),
                );
            }
            None => cnf.add(clause.drain(..)),
        }
    }
    // The original format separates clauses by 0, so the last one needs none.
    if !clause.is_empty() {
        cnf.add(clause);
    }
    if cnf.clause_count() != header.count {
        let message =
            format!("the problem line declares {} clauses, but the file has {}", header.count, cnf.clause_count());
        warnings.push(Warning::new(message).at(&header.count_word.origin()));
    }
    Ok(cnf)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn cnf(text: &str) -> Result<(Vec<Vec<i32>>, usize)> {
        let mut warnings = Vec::new();
        let cnf = read_cnf(&Source::new("f.cnf", text), &mut warnings)?;
        Ok((cnf.clauses().map(|clause| clause.iter().map(|lit| lit.to_ipasir()).collect()).collect(), warnings.len()))
    }

    fn qbf(text: &str) -> Result<Qbf> {
        read_qdimacs(&Source::new("f.qdimacs", text), &mut Vec::new())
    }

    #[test]
    fn takes_files_as_they_are_found() {
        for (text, warnings) in [
            ("p cnf 3 2\n1 -2 0\n3 0\n", 0),
            ("c x\np cnf 3  2 \n 1\nc inside\n-2 0 3\n0\n", 0),
            ("p cnf 3 2\n1 -2 0\n3 0\n%\n0\n\n", 0),
            ("p cnf 3 2\n1 -2 0\n3 0\n%\n\u{1a}", 0),
            ("p cnf 3 2\r\n1 -2 0 c why\r\n3", 0),
            ("p cnf 3 2\n1 -2 0\n3 0\n0\n", 1),
            ("p cnf 3 5\n1 -2 0\n3 0\n", 1),
        ] {
            assert_eq!(cnf(text).unwrap(), (vec![vec![1, -2], vec![3]], warnings), "{text}");
        }
        assert_eq!(cnf("p cnf 1 2\n1 0\n0\n").unwrap(), (vec![vec![1], vec![]], 0));
    }

    #[test]
    fn quantifier_lines_of_one_kind_are_one_block() {
        let read = qbf("p cnf 5 1\na 3 0\nc\na 1 0\ne 2 0\na 0\ne 4 0\n1 2 -4 0\n").unwrap();
        let mut written = Vec::new();
        read.write_qdimacs(&mut written).unwrap();
        assert_eq!(String::from_utf8(written).unwrap(), "p cnf 5 1\na 3 1 0\ne 2 4 0\n1 2 -4 0\n");
        assert_eq!(qbf("p cnf 2 1\n2 0\n").unwrap().existential, [Var::new(1)]);
    }

    #[test]
    fn errors_name_line_and_cause() {
        for (error, expected) in [
            (cnf("p cnf 2 1\n1 -3 0\n").err(), "f.cnf:2:3: variable 3 is outside"),
            (cnf("p cnf 2 1\n1 x 0\n").err(), "expected a literal, found `x`"),
            (cnf("p cnf 1 1\n1 0\n% more\n-1 0\n").err(), "f.cnf:3:1: expected a literal, found `%`"),
            (cnf("p cnf 2 1\na 1 0\n").err(), "a quantifier cannot stand here"),
            (qbf("p cnf 2 1\ne 1 0\na 2 0\n").err(), "f.qdimacs:3:1: the prefix must be"),
            (qbf("p cnf 2 1\na 1 0\ne 1 0\n").err(), "quantified twice"),
            (qbf("p cnf 2 1\na 1 0\n1 2 0\n").err(), "f.qdimacs:3:3: variable 2 is free"),
            (qbf("p cnf 2 1\na -1 0\n").err(), "expected a variable"),
            (qbf("p cnf 2 1\na 1").err(), "does not end with 0"),
        ] {
            let error = error.unwrap().to_string();
            assert!(error.contains(expected), "{error}");
        }
    }
}
