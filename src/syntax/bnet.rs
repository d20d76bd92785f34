//! Boolean networks in the `.bnet` format of BoolNet and PyBoolNet: one line `variable, formula` for each variable.

use crate::support::error::{Error, Result};
use crate::support::source::Source;
use crate::support::stack::{MAX_NESTING, deep};
use foldhash::HashMap;
use std::sync::Arc;

/// A place in [`Network::formulas`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct FormulaId(pub(crate) usize);

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Formula {
    Constant(bool),
    /// A place in [`Network::variables`].
    Variable(usize),
    Not(FormulaId),
    And(Vec<FormulaId>),
    Or(Vec<FormulaId>),
}

#[derive(Clone, Debug)]
pub(crate) struct Variable {
    pub(crate) name: String,
    /// `None` for an input, which is read but has no line of its own.
    pub(crate) update: Option<FormulaId>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Network {
    /// In the order in which the file first names them.
    pub(crate) variables: Vec<Variable>,
    /// Each comes after its operands.
    pub(crate) formulas: Vec<Formula>,
}

impl Network {
    /// Whether no update changes this state, which has a value for each variable.
    pub(crate) fn is_fixed_point(&self, state: &[bool]) -> bool {
        let mut values: Vec<bool> = Vec::with_capacity(self.formulas.len());
        for formula in &self.formulas {
            values.push(match formula {
                Formula::Constant(value) => *value,
                Formula::Variable(at) => state[*at],
                Formula::Not(operand) => !values[operand.0],
                Formula::And(operands) => operands.iter().all(|operand| values[operand.0]),
                Formula::Or(operands) => operands.iter().any(|operand| values[operand.0]),
            });
        }
        self.variables
            .iter()
            .zip(state)
            .all(|(variable, &value)| variable.update.is_none_or(|it| values[it.0] == value))
    }
}

pub(crate) fn read(source: &Arc<Source>) -> Result<Network> {
    let mut reader = Reader { source, rest: "", network: Network::default(), places: HashMap::default() };
    let lines = source.text.split(['\n', '\r']).map(|line| line.split('#').next().unwrap_or(line).trim());
    for (index, line) in lines.filter(|line| !line.is_empty()).enumerate() {
        reader.rest = line;
        let columns: Vec<String> = line.split(',').take(3).map(|column| column.trim().to_lowercase()).collect();
        match &columns.iter().map(String::as_str).collect::<Vec<_>>()[..] {
            ["targets", "factors" | "functions"] if index == 0 => {}
            ["targets", _, "probabilities"] => {
                return Err(Error::refused("probabilistic networks are not supported").at(&source.at(reader.offset())));
            }
            _ => reader.update()?,
        }
    }
    if reader.network.variables.is_empty() {
        return Err(Error::input("the file has no line of the form `variable, formula`").at(&source.at(0)));
    }
    Ok(reader.network)
}

struct Reader<'s> {
    source: &'s Arc<Source>,
    /// What is left of the line, from its next token on.
    rest: &'s str,
    network: Network,
    places: HashMap<&'s str, usize>,
}

fn constant(word: &str) -> Option<bool> {
    let is = |digit, name| word == digit || word.eq_ignore_ascii_case(name);
    if is("1", "true") { Some(true) } else { is("0", "false").then_some(false) }
}

impl<'s> Reader<'s> {
    fn offset(&self) -> usize {
        self.rest.as_ptr().addr() - self.source.text.as_ptr().addr()
    }

    fn error(&self, message: impl Into<String>) -> Error {
        Error::input(message).at(&self.source.at(self.offset()))
    }

    fn unexpected(&self, wanted: &str) -> Error {
        let token = self.word().map(str::to_owned).or_else(|| self.rest.chars().next().map(String::from));
        let found = token.map_or("the end of the line".to_owned(), |token| format!("`{token}`"));
        self.error(format!("expected {wanted}, found {found}"))
    }

    fn word(&self) -> Option<&'s str> {
        self.rest.split(|c: char| !(c.is_alphanumeric() || "_.".contains(c))).next().filter(|word| !word.is_empty())
    }

    fn eat(&mut self, token: &str) -> bool {
        self.rest.strip_prefix(token).map(|rest| self.rest = rest.trim_start()).is_some()
    }

    fn place(&mut self, name: &'s str) -> usize {
        *self.places.entry(name).or_insert_with(|| {
            self.network.variables.push(Variable { name: name.to_owned(), update: None });
            self.network.variables.len() - 1
        })
    }

    fn add(&mut self, formula: Formula) -> FormulaId {
        self.network.formulas.push(formula);
        FormulaId(self.network.formulas.len() - 1)
    }

    fn update(&mut self) -> Result<()> {
        let name = self.word().filter(|word| constant(word).is_none()).ok_or_else(|| self.unexpected("a variable"))?;
        let place = self.place(name);
        if self.network.variables[place].update.is_some() {
            return Err(self.error(format!("`{name}` has a formula already")));
        }
        self.eat(name);
        if !self.eat(",") {
            return Err(self.unexpected("a comma and then the variable's formula"));
        }
        let formula = self.disjunction(0)?;
        if !self.rest.is_empty() {
            return Err(self.unexpected("`&`, `|` or the end of the line"));
        }
        self.network.variables[place].update = Some(self.add(formula));
        Ok(())
    }

    /// Brackets around an operand of the same kind are dropped.
    fn disjunction(&mut self, depth: usize) -> Result<Formula> {
        let mut formula = self.conjunction(depth)?;
        while self.eat("||") || self.eat("|") {
            let operands = [formula, self.conjunction(depth)?].map(|operand| match operand {
                Formula::Or(operands) => operands,
                other => vec![self.add(other)],
            });
            formula = Formula::Or(joined(operands));
        }
        Ok(formula)
    }

    fn conjunction(&mut self, depth: usize) -> Result<Formula> {
        let mut formula = self.operand(depth)?;
        while self.eat("&&") || self.eat("&") {
            let operands = [formula, self.operand(depth)?].map(|operand| match operand {
                Formula::And(operands) => operands,
                other => vec![self.add(other)],
            });
            formula = Formula::And(joined(operands));
        }
        Ok(formula)
    }

    fn operand(&mut self, depth: usize) -> Result<Formula> {
        if depth > MAX_NESTING {
            return Err(self.error(format!("the formula is nested more than {MAX_NESTING} levels deep")));
        }
        if self.eat("!") {
            let operand = deep(|| self.operand(depth + 1))?;
            return Ok(Formula::Not(self.add(operand)));
        }
        if self.eat("(") {
            let inner = deep(|| self.disjunction(depth + 1))?;
            return if self.eat(")") { Ok(inner) } else { Err(self.unexpected("`&`, `|` or `)`")) };
        }
        let word = self.word().ok_or_else(|| self.unexpected("a variable, a constant, `!` or `(`"))?;
        if self.rest[word.len()..].trim_start().starts_with(['(', '[']) {
            let error =
                self.error(format!("`{word}` is used as a function or with a time delay, which is not supported"));
            return Err(error.help("write the formula with !, & and | alone"));
        }
        self.eat(word);
        Ok(constant(word).map_or_else(|| Formula::Variable(self.place(word)), Formula::Constant))
    }
}

fn joined([mut first, second]: [Vec<FormulaId>; 2]) -> Vec<FormulaId> {
    first.extend(second);
    first
}
